"""A user's own distances from places to sites, long or wide.

Tools name their columns in many ways, so the columns are found by the labels that they hold.
"""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options.groups import DISTANCE_ROLES
from hubfinder.reporting import Reporter
from hubfinder.sources.pairs import read_pairs
from hubfinder.tables.cells import is_placeholder, shown
from hubfinder.tables.columns import text_column
from hubfinder.tables.headers import Layout, Role, header_words, list_headers
from hubfinder.tables.numbers import is_number, read_numbers
from hubfinder.tables.table import Table
from hubfinder.text import fold

Knows = Callable[[str], bool]

_HEADERS = {
    "place": "place customer origin originid originname inputid from",
    "site": "site depot destination destinationid destinationname targetid",
    "value": "value distance duration time minutes km totalcost",
}
_VALUE_WORDS = {*_HEADERS["value"].split(), "cost", "min", "seconds", "kilometers", "miles"}
_NO_VALUE_WORDS = {"id", "oid", "fid", "objectid", "rank", "shape", "column"}
# What routing tools write where they found no way.
_NO_WAY = {"na", "nan", "null", "none", "inf", "infinity", "<null>"}
_SAMPLE = 2000


def read_distances(source: object, named: Mapping[str, str], reporter: Reporter) -> Table:
    """Read the table. `named` holds the headers that were named, by role."""
    roles = [Role(role, [_HEADERS[role]], header=named.get(role)) for role in DISTANCE_ROLES]
    return read_pairs(source, "distances", roles, reporter)


def distances_in(
    table: Table, named: Mapping[str, str], knows: Mapping[str, Knows], reporter: Reporter
) -> pd.DataFrame:
    """Return the labels of each `place` and `site` that have a `value`, and its `row`.

    `knows` says, for "place" and for "site", whether a label is one.
    """
    found = table.find(Layout([Role(role, (), header=header) for role, header in named.items()]))
    if "value" not in found and not {"place", "site"} <= found.keys():
        for across, down in (("site", "place"), ("place", "site")):
            if across not in found and 2 * sum(map(knows[across], table.headers)) >= len(
                table.headers
            ):
                return _wide(table, found, knows, (across, down), reporter)
    table = _with_halves(table)
    found |= _label_columns(table, found, knows, reporter)
    at = found["value"] if "value" in found else _value_column(table, found)
    taken = (
        f"{role} {shown(table.headers[(found | {'value': at})[role]])}" for role in DISTANCE_ROLES
    )
    reporter.reading(f"{table.origin.name}: {', '.join(taken)}")
    pairs = _values(table, at, reporter)
    return pairs.assign(**{role: _labels(table, found[role], pairs) for role in knows})


def _labels(table: Table, at: int, pairs: pd.DataFrame) -> object:
    return text_column(table.text(at)).array.take(pairs["row"].to_numpy())


def _fit(cells: Sequence[str], knows: Knows) -> float:
    """Return how well a column's values name things: many of them, and little else."""
    labels = set(cells[:_SAMPLE])
    return sum(map(knows, labels)) ** 2 / len(labels)


def _wide(
    table: Table,
    found: Mapping[str, int],
    knows: Mapping[str, Knows],
    roles: tuple[str, str],
    reporter: Reporter,
) -> pd.DataFrame:
    (across, down), columns = roles, range(len(table.headers))
    label = found.get(
        down,
        max(
            columns,
            key=lambda at: (
                not knows[across](table.headers[at]),
                _fit(table.text(at), knows[down]),
            ),
        ),
    )
    reporter.reading(
        f"{table.origin.name}: a row a {down}, by {shown(table.headers[label])}, "
        f"and a column a {across}"
    )
    parts = []
    for at, header in enumerate(table.headers):
        if at != label and (knows[across](header) or any(map(is_number, table.columns[at][:20]))):
            pairs = _values(table, at, reporter)
            parts.append(pairs.assign(**{across: header, down: _labels(table, label, pairs)}))
    return pd.concat(parts, ignore_index=True)


def _with_halves(table: Table) -> Table:
    """ArcGIS names a pair "A - B". Give each half of such a column a column of its own."""
    headers, columns = list(table.headers), list(table.columns)
    for header, cells in zip(table.headers, table.columns, strict=True):
        if all(cell.count(" - ") == 1 for cell in cells[:_SAMPLE]):
            headers += [f"{header} (before the dash)", f"{header} (after the dash)"]
            columns += [[cell.partition(" - ")[side] for cell in cells] for side in (0, 2)]
    return replace(table, headers=headers, columns=columns)


def _label_columns(
    table: Table, found: Mapping[str, int], knows: Mapping[str, Knows], reporter: Reporter
) -> dict[str, int]:
    """Return the two columns that name the most places and sites. Names beat mere numbers."""
    name, headers = table.origin.name, table.headers
    texts = [table.text(at)[:: len(table) // _SAMPLE + 1] for at in range(len(headers))]
    fits = {role: [_fit(cells, knows[role]) for cells in texts] for role in knows}

    def merit(pair: tuple[int, ...]) -> tuple[int, float]:
        roles = list(zip(knows, pair, strict=True))
        is_sure = sum(
            role in header_words(headers[at]) or found.get(role) == at for role, at in roles
        )
        are_names = sum(not is_number(texts[at][0]) for at in pair)
        both = np.prod([fits[role][at] or float(found.get(role) == at) for role, at in roles])
        return (is_sure * bool(both), float(both) * (1 + are_names / 100))

    free = [at for at in range(len(headers)) if at != found.get("value")]
    pairs = [
        pair
        for pair in permutations(
            [at for at in free if at in found.values() or any(each[at] for each in fits.values())],
            2,
        )
        if all(found.get(role, at) == at for role, at in zip(knows, pair, strict=True))
    ]
    best = max(pairs, key=merit, default=None)
    if best is None or not merit(best)[1]:
        lacking = [role for role in knows if not any(fits[role])] or ["site"]
        raise InputError(
            f"{name}: no column names the {' or the '.join(f'{role}s' for role in lacking)}. A "
            "place goes by its id or its name, which --demand-columns can name, and a site by its "
            f"id, code or name. Its columns are {list_headers(headers)}."
        )
    if best[::-1] in pairs and merit(best[::-1]) == merit(best):
        reporter.notice(
            f"{name}: {shown(headers[best[0]])} was taken for the place and "
            f"{shown(headers[best[1]])} for the site, though both fit both. "
            "--distance-columns can turn that round."
        )
    return dict(zip(knows, best, strict=True))


def _value_column(table: Table, found: Mapping[str, int]) -> int:
    headers = table.headers
    words = list(map(header_words, headers))
    fits = [
        at
        for at, cells in enumerate(table.columns)
        if at not in found.values() and any(map(is_number, cells[:_SAMPLE]))
    ]
    for narrower in (
        lambda at: not words[at] & _NO_VALUE_WORDS,
        lambda at: words[at] & _VALUE_WORDS,
        lambda at: "total" in words[at],
    ):
        fits = list(filter(narrower, fits)) or fits
    if len(fits) == 1:
        return fits[0]
    if not fits:
        raise InputError(
            f"{table.origin.name} has no column of numbers beside its places and sites."
        )
    raise InputError(
        f"{table.origin.name} has more than one column that may be the value: "
        f"{list_headers([headers[at] for at in fits])}. Name one, as in --distance-columns "
        + shlex.quote(f"value={headers[fits[0]]}")
    )


def _values(table: Table, at: int, reporter: Reporter) -> pd.DataFrame:
    """Return the `row` and the `value` of each cell of a column that holds one."""
    texts = text_column(table.text(at))
    doubtful = texts[~texts.str[-1:].str.isdigit()].unique()
    blanks = [
        text for text in doubtful if not text or is_placeholder(text) or fold(text) in _NO_WAY
    ]
    rows = np.flatnonzero(~texts.isin(blanks))
    given, what = table, f"value in {shown(table.headers[at])}"
    if len(rows) < len(table):
        given, at = Table(table.origin, [""], [table.columns[at]]).take(rows.tolist()), 0
    values = read_numbers(given.columns[at], what, given.origin, reporter)
    given.origin.refuse(
        (
            row,
            f"the {what} is {values[row]:g}, but it cannot be negative or over 1e100.",
        )
        for row in np.flatnonzero((values < 0) | (values > 1e100))
    )
    return pd.DataFrame({"row": rows, "value": values + 0.0})
