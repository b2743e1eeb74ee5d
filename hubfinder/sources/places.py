"""A user's table of places, sites or demand: its columns, its rows and its coordinates."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.hemispheres import Degrees, is_mistaken
from hubfinder.sources.positions import Positions, find_positions
from hubfinder.sources.total_rows import NAMED, UNLABELLED, find_totals, says_total
from hubfinder.tables.cells import are_units, filled, garbled_example, is_placeholder, shown
from hubfinder.tables.columns import text_column, to_floats
from hubfinder.tables.coordinates import AXES, decimal_mark, explain_fault, read_coordinates
from hubfinder.tables.files import File
from hubfinder.tables.geometry import Cells
from hubfinder.tables.headers import Layout, Role, header_key
from hubfinder.tables.numbers import holds_numbers, is_number
from hubfinder.tables.reader import read_source
from hubfinder.tables.table import Flaws, Origin, Table


def read_places(
    source: object, what: str, layout: Layout, reporter: Reporter
) -> tuple[Table, File | None]:
    """Read a table without the rows that are plainly no places: units, and totals by name."""
    table, file = read_source(source, what, layout, reporter)
    matches = layout.matches(table.headers)
    if table.points is not None or len(table) < 2 or not all(axis in matches for axis in AXES):
        return table, file
    axes, last = [matches[axis][0] for axis in AXES], len(table) - 1
    north, east = map(table.text, axes)
    aside = {0: "units"} if _is_units_row(table.row(0), axes) else {}
    for row in [row for row, cell in enumerate(east) if not cell] if "" in east else []:
        if not re.search(r"\d", north[row]) and any(map(says_total, table.row(row))):
            aside[row] = "a total"
    if any(map(says_total, table.row(last))) and _sums_up(north, aside) and _sums_up(east, aside):
        aside[last] = "a total"
    if not aside:
        return table, file
    origin = table.origin
    rows = ", ".join(
        f"{origin.unit} {origin.rows[row]} ({kind})" for row, kind in list(aside.items())[:8]
    )
    reporter.notice(
        f"{origin.name}: taken for no place and not read: {rows}{', and more' * (len(aside) > 8)}."
    )
    return table.take([row for row in range(len(table)) if row not in aside]), file


def _is_units_row(cells: list[str], axes: list[int]) -> bool:
    """Such a row has no figure. Where a dash stands under the coordinates, it has no name."""
    if any(is_number(cell) for cell in cells) or any(
        re.match(r"\W*\w?\W*\d|$", cells[at]) for at in axes
    ):
        return False
    return are_units(cells) or not any(is_placeholder(cells[at]) for at in axes)


def _sums_up(cells: Sequence[str], aside: dict[int, str]) -> bool:
    """Say whether the last cell is the sum or the mean of the others, as a spreadsheet puts it."""
    kept = [cell.replace(",", ".") for row, cell in enumerate(cells) if row not in aside]
    with suppress(ValueError):
        *rest, last = to_floats(kept)
        return len(rest) > 1 and any(abs(last - sum(rest) / n) < 0.006 for n in (1, len(rest)))
    return False


def totals_among(
    table: Table,
    amounts: Degrees,
    columns: Iterable[int],
    cells: Cells,
    reporter: Reporter,
    by_labels: bool = False,
) -> list[int]:
    """Return the places whose amounts sum up those of others, and name them.

    Any of the `columns` may group them. If `by_labels`, it speaks for a total that a row lacks a
    label which its parts have, or has the label of their group for its own.
    """
    texts = [table.text(at) for at in columns]
    repeating = [each for each in texts if len(set(each[:2000])) < len(each[:2000])]

    def rarity(row: int, parts: Sequence[int]) -> float:
        own = [each[row] for each in texts]
        if not re.search(r"\d", cells[1][row]) or any(map(says_total, own)):
            return NAMED
        for cell, each in zip(own, texts, strict=True) if by_labels else ():
            theirs = {each[part] for part in parts[:100]}
            is_odd = is_placeholder(cell) or (own.count(cell) > 1 and not is_number(cell))
            if is_odd and cell not in theirs and not any(map(is_placeholder, theirs)):
                return UNLABELLED
        return 1

    totals, doubtful = find_totals(amounts, map(text_column, repeating), rarity)
    origin = table.origin
    if totals:
        reporter.notice(
            f"{origin.name}: taken for a total and not read, as the sum of other rows: "
            f"{origin.list_rows(totals)}."
        )
    if doubtful and by_labels:
        reporter.notice(
            f"{origin.name}: kept, though the sum of other rows or nearly so: "
            f"{origin.list_rows(doubtful)}. If that is a total, delete it."
        )
    return totals


def find_coordinates(
    table: Table, roles: Mapping[str, Role], what: str, crs: str | None, reporter: Reporter
) -> tuple[Table, Positions]:
    """Return the table with the decimal mark of its coordinates, and those."""
    if not len(table) and not table.headers:
        raise InputError(f"{table.origin.name} has no {what}.")
    positions = find_positions(table, roles, crs, reporter)
    if not len(table):
        raise InputError(f"{table.origin.name} has a header but no {what}.")
    origin = replace(table.origin, decimal_mark=decimal_mark(*positions.cells))
    return replace(table, origin=origin), positions


def is_extent(table: Table, at: int) -> bool:
    """Say whether a column called "area" measures one, and so names no region."""
    if header_key(table.headers[at]) != "area" or not holds_numbers(table.columns[at]):
        return False
    given = filled(table.columns[at][:1000])
    is_each_its_own = len(set(given)) == len(given) > 2 and max(map(len, given)) > 3
    return is_each_its_own or any(re.search(r"[.,]\d\d", text) for text in given)


def locate(
    table: Table, cells: Cells, crs_option: str, reporter: Reporter
) -> tuple[Degrees, Degrees, Flaws]:
    """Return the latitudes and longitudes in these cells, both NaN in the rows with flaws."""
    north, east = cells
    latitudes, longitudes = (
        read_coordinates(north, "latitude"),
        read_coordinates(east, "longitude", 360),
    )
    # Longitudes that count east up to 360 are never negative.
    if (
        (beyond := longitudes > 180).any()
        and not (longitudes < 0).any()
        and not np.isnan(latitudes[beyond]).any()
    ):
        first = longitudes[row := int(beyond.argmax())]
        reporter.notice(
            f"{table.origin.where(row)}: the longitude {first:g} was read as "
            f"{first - 360:g}, and likewise all that count east beyond 180."
        )
        longitudes[beyond] = (longitudes[beyond] - 360).round(12)
    is_bad = np.isnan(latitudes) | ~(np.abs(longitudes) <= 180)
    latitudes[is_bad] = longitudes[is_bad] = np.nan
    flaws = Flaws(
        table.origin,
        np.flatnonzero(is_bad).tolist(),
        lambda row: explain_fault(north[row], east[row], crs_option),
    )
    # Where every row is bad they have one cause.
    if len(flaws.rows) == len(table) > 2:
        raise InputError(
            f"{table.origin.where(0)}: {flaws.explain(0)} No other row can be read either."
        )
    return latitudes, longitudes, flaws


def doubts_about(north: Degrees, east: Degrees, origin: Origin) -> Iterator[str]:
    """Say which sites may not be where they were meant to be."""
    for row in np.flatnonzero((north == 0) & (east == 0))[:1]:
        yield (
            f"{origin.where(row)}: the site is at (0, 0), which often stands for an unknown place. "
            "It was kept."
        )
    # Within 90 degrees of Greenwich a swap is valid too, and only geography can tell.
    if len(north) > 2 and not (abs(east) > 90).any() and is_mistaken((north, east), (east, north)):
        yield (
            f"{origin.name}: latitude and longitude may be swapped. As given, most sites lie at "
            "sea or far from any airfield, and swapped they do not. They were read as given."
        )


def report_columns(table: Table, found: Mapping[str, int], how: str, reporter: Reporter) -> None:
    """Say which columns were taken for what, and whether their text is garbled."""
    taken = [table.list_roles(found), f"place from {how}"]
    reporter.reading(f"{table.origin.name}: {', '.join(filter(None, taken))}")
    examples = (
        garbled_example(table.columns[at]) for role, at in found.items() if role != "amount"
    )
    if example := next(filter(None, examples), None):
        reporter.notice(
            f"{table.origin.name}: {shown(example[0])} looks garbled, and may be "
            f"{shown(example[1])}. It was kept. Get the file again from its source, as UTF-8."
        )
