"""A table with a figure for pairs of things: a row a pair, or a row and a column for each.

Tools name their columns in many ways, so the columns are found by the labels that they hold.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations
from typing import NamedTuple

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.amounts import NO_AMOUNTS, by_words, likely_amounts, without_negatives
from hubfinder.tables.cells import are_units, shown
from hubfinder.tables.columns import text_column
from hubfinder.tables.headers import Layout, Role, header_words, list_headers
from hubfinder.tables.numbers import holds_numbers, is_number, with_decimal_mark
from hubfinder.tables.reader import read_source
from hubfinder.tables.table import Table
from hubfinder.text import fold, quoted

Knows = Callable[[str], bool]
# A column of figures, with a row of the two labels for each of its cells.
Figures = tuple[int, pd.DataFrame]

_SAMPLE = 2000


class Kind(NamedTuple):
    """A kind of such table.

    Attributes:
        name: Its keyword.
        words: For the two labels and then the figure, the words by which a header names that role.
        no_figures: The words by which a header says that it is not the figure.
        option: That with which a user names the columns.
        labels: A sentence on what a label may be.
    """

    name: str
    words: Mapping[str, str]
    no_figures: str
    option: str
    labels: str


@dataclass(frozen=True)
class Pairs:
    """Such a table as read, with the columns that were named, by role."""

    kind: Kind
    table: Table
    named: Mapping[str, int]


def read_pairs(
    source: object, kind: Kind, named: Mapping[str, str] | None, reporter: Reporter
) -> Pairs:
    """Read a file or a frame. `named` holds the headers that were named, by role."""
    roles = [
        Role(role, [words], header=(named or {}).get(role)) for role, words in kind.words.items()
    ]
    # An index of row numbers labels nothing, unless the columns are numbered too.
    if isinstance(source, pd.DataFrame) and source.index.names == [None]:
        has_labels = source.index.dtype.kind not in "iu" or source.columns.dtype.kind in "iu"
        source = source.rename_axis(roles[0].name) if has_labels else source
    table, _ = read_source(source, kind.name, Layout(roles, pairs=True), reporter)
    if not len(table):
        raise InputError(f"{table.origin.name} has no {kind.name}.")
    if len(table) > 1 and any(table.row(0)) and are_units(table.row(0)):
        reporter.notice(f"{table.origin.where(0)}: taken for units and not read.")
        table = table.take(range(1, len(table)))
    table = _with_halves(with_decimal_mark(table, table.columns))
    found = table.find(Layout([role for role in roles if role.header is not None]))
    if len(set(found.values())) < len(found):
        raise InputError(f"{kind.option} names one column twice.")
    return Pairs(kind, table, found)


def _with_halves(table: Table) -> Table:
    """ArcGIS names a pair "A - B". Give each half of such a column a column of its own."""
    headers, columns = list(table.headers), list(table.columns)
    for header, cells in zip(table.headers, table.columns, strict=True):
        if all(cell.count(" - ") == 1 for cell in cells[:_SAMPLE]):
            headers += [f"{header} (before the dash)", f"{header} (after the dash)"]
            columns += [[cell.partition(" - ")[side] for cell in cells] for side in (0, 2)]
    return replace(table, headers=headers, columns=columns)


def wide_figures(pairs: Pairs, knows: Mapping[str, Knows], reporter: Reporter) -> list[Figures]:
    """Return the columns of a table half of whose headers are labels, and none of any other."""
    table, roles, columns = pairs.table, list(knows), range(len(pairs.table.headers))
    is_text = [table.mostly(at, r"(?i)(?!(?:nan?|null|inf)$)[^\W\d].*", 1) for at in columns]
    for down, across in permutations(roles):
        if pairs.named.keys() - {down} or 2 * is_text.count(False) < max(
            len(columns) - 1, 3 * (len(columns) > 2)
        ):
            continue
        label = pairs.named.get(down, is_text.index(any(is_text)))
        own = set(map(fold, table.text(label)[:_SAMPLE]))
        is_label = [fold(header) in own or knows[across](header) for header in table.headers]
        count = sum(is_label[at] and not is_text[at] for at in columns)
        if 2 * count < len(columns) - (count > 2):
            continue
        if down not in pairs.named:
            others = [at for at in columns if is_text[at] or not is_label[at]] or [0]
            label = max(others, key=lambda at: (_fit(table.text(at), knows[down]), is_text[at]))
        name, header = table.origin.name, shown(table.headers[label])
        reporter.reading(
            f"{name}: a row for each {down}, by {header}, and a column for each {across}"
        )
        read = [at for at in columns if at != label and (is_label[at] or not is_text[at])]
        if unread := [table.headers[at] for at in columns if at != label and at not in read]:
            reporter.notice(f"{name}: not read, for lack of numbers: {list_headers(unread)}.")
        labels = pd.DataFrame({down: text_column(table.text(label)).array})
        return [(at, labels.assign(**{across: table.headers[at]})) for at in read]
    return []


def long_figures(
    pairs: Pairs, found: Mapping[str, int], knows: Mapping[str, Knows], reporter: Reporter
) -> Figures:
    """Return the column of a table with a row a pair. `found` are the columns that are known."""
    table, kind, (*ends, figure) = pairs.table, pairs.kind, pairs.kind.words
    if any(role not in found for role in ends):
        found = {**found, **_label_columns(pairs, found, knows, reporter)}
    if figure not in found:
        found = {**found, figure: _figure_column(pairs, found, reporter)}
    name, found = table.origin.name, {role: found[role] for role in kind.words}
    is_figure = is_number(table.headers[found[figure]]) and not table.typed
    if is_figure and all(knows[role](table.headers[found[role]]) for role in ends):
        raise InputError(f"{name} has no header. Add one, such as {','.join(found)}")
    reporter.reading(f"{name}: {table.list_roles(found)}")
    labels = {role: text_column(table.text(found[role])).array for role in ends}
    return found[figure], pd.DataFrame(labels)


def _fit(cells: Sequence[str], knows: Knows) -> float:
    """Return how well a column's values name things: many of them, and little else."""
    labels = set(cells[:: len(cells) // _SAMPLE + 1])
    return sum(map(knows, labels)) ** 2 / len(labels)


def _label_columns(
    pairs: Pairs, found: Mapping[str, int], knows: Mapping[str, Knows], reporter: Reporter
) -> dict[str, int]:
    """Return the two columns that name the most things. Names beat mere numbers."""
    table, kind, headers = pairs.table, pairs.kind, pairs.table.headers
    fit = cache(lambda role, at: 1 if found.get(role) == at else _fit(table.text(at), knows[role]))
    free = [at for at in range(len(headers)) if at not in found.values()]
    numeric = _with_numbers(table, free)
    if len(numeric) == 1 and by_words(table, numeric, [*kind.words.values()][-1]):
        free.remove(numeric[0])  # These are the figures, though some may equal an id.
    fits = {
        role: [found[role]] if role in found else [at for at in free if fit(role, at)]
        for role in knows
    }
    first, second = knows
    labels = cache(lambda at: set(table.text(at)[:: len(table) // _SAMPLE + 1]))

    def merit(pair: tuple[int, int]) -> tuple[int, bool, float]:
        roles = zip(knows, pair, strict=True)
        is_said = sum(role in header_words(headers[at]) for role, at in roles)
        # Where both ends are of one kind, their columns have labels in common.
        are_alike = knows[first] is knows[second] and not labels(pair[0]).isdisjoint(
            labels(pair[1])
        )
        are_names = sum(not holds_numbers(table.columns[at]) for at in pair)
        return (
            is_said,
            are_alike,
            fit(first, pair[0]) * fit(second, pair[1]) * (1 + are_names / 100),
        )

    choices = [(a, b) for a in fits[first] for b in fits[second] if a != b]
    if not choices:
        lacking = " or the ".join(f"{role}s" for role in knows if not fits[role]) or f"{second}s"
        raise InputError(
            f"{table.origin.name}: no column names the {lacking}. {kind.labels} "
            f"Its columns are {list_headers(headers)}."
        )
    best = max(choices, key=merit)
    if knows[first] is knows[second]:
        is_doubtful = len({at for pair in choices for at in pair}) > 2
    else:
        is_doubtful = best[::-1] in choices and merit(best[::-1]) == merit(best)
    if is_doubtful:
        reporter.notice(
            f"{table.origin.name}: {shown(headers[best[0]])} was taken for the {first} and "
            f"{shown(headers[best[1]])} for the {second}, though that is not the only choice. "
            f"{kind.option} can name another."
        )
    return dict(zip(knows, best, strict=True))


def _with_numbers(table: Table, columns: list[int]) -> list[int]:
    return [at for at in columns if any(map(is_number, table.columns[at][:_SAMPLE]))]


def _figure_column(pairs: Pairs, found: Mapping[str, int], reporter: Reporter) -> int:
    table, kind, (*ends, figure) = pairs.table, pairs.kind, pairs.kind.words
    name, headers = table.origin.name, table.headers
    free = [at for at in range(len(headers)) if at not in found.values()]
    numeric = _with_numbers(table, free)
    if not numeric and len(free) != 1:
        raise InputError(f"{name} has no column of numbers beside its {ends[0]}s and {ends[1]}s.")
    unless = f"{NO_AMOUNTS} {kind.no_figures}"
    said = by_words(table, numeric, kind.words[figure], unless=unless)
    fits = free if len(free) == 1 else said or likely_amounts(table, numeric, unless)
    fits = by_words(table, fits, "total") or fits
    if len(fits) == 1:
        if len(numeric) > 1 and not said:
            reporter.notice(
                f"{name}: {shown(headers[fits[0]])} was taken for the {figure}. "
                f"{kind.option} can name another."
            )
        return fits[0]
    listed = fits or numeric
    advised = without_negatives(table, listed) or listed
    example = {role: found[role] for role in ends} | {figure: advised[0]}
    flag = ",".join(f"{role}={headers[at]}" for role, at in example.items())
    raise InputError(
        f"{name} has {'more than one' if fits else 'no'} column that may be the {figure}: "
        f"{list_headers([headers[at] for at in listed])}. "
        f"Name one, as in {kind.option} {quoted(flag)}"
    )
