"""The rows of a table of places that are no places: units under the header, and totals."""

import re
from collections.abc import Sequence
from contextlib import suppress

from hubfinder.reporting import Reporter
from hubfinder.sources.positions import AXES
from hubfinder.tables.cells import is_placeholder
from hubfinder.tables.columns import to_floats
from hubfinder.tables.headers import Layout
from hubfinder.tables.table import Table
from hubfinder.text import listing

_UNIT = re.compile(
    r"[(\[]?(?:°|(?:decimal |dec\.? ?)?deg(?:rees?)?|dd|wgs ?84|m|metres|meters)"
    r"[ _]?(?:north|east|[ne])?[)\]]?",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt|insgesamt|ensemble|razem|"
    r"итого|всего|合計|合计|总计)\W*|\w[\w ]* (?:sub)?total",
    re.IGNORECASE,
)


def only_places(table: Table, layout: Layout, reporter: Reporter) -> Table:
    """Return the table without such rows, and name them."""
    matches = layout.matches(table.headers)
    if table.points is not None or len(table) < 2 or not all(axis in matches for axis in AXES):
        return table
    axes, last = [matches[axis][0] for axis in AXES], len(table) - 1
    north, east = map(table.text, axes)
    blank = [row for row, cell in enumerate(east) if not cell] if "" in east else []
    aside = {0: "units"} if _are_units(_row(table, 0), axes) else {}
    for row in blank:
        if not re.search(r"\d", north[row]) and _says_total(table, row):
            aside[row] = "a total"
    if _says_total(table, last) and _sums_up(north, aside) and _sums_up(east, aside):
        aside[last] = "a total"
    if not aside:
        return table
    origin = table.origin
    rows = listing(f"{origin.unit} {origin.rows[row]} ({kind})" for row, kind in aside.items())
    reporter.notice(f"{origin.name}: taken for no place and not read: {rows}.")
    return table.take([row for row in range(len(table)) if row not in aside])


def _row(table: Table, row: int) -> list[str]:
    return [column[row : row + 1][0].strip() for column in table.columns]


def says_total(cell: str) -> bool:
    """Say whether a cell is the label of a total."""
    return len(cell) < 100 and bool(_TOTAL.fullmatch(cell))


def _says_total(table: Table, row: int) -> bool:
    return any(says_total(cell) for cell in _row(table, row))


def _are_units(cells: list[str], axes: list[int]) -> bool:
    """Where only a dash stands under the coordinates, a site would have a name or a number."""
    if all(_UNIT.fullmatch(cells[at]) for at in axes):
        return True
    is_bare = all(is_placeholder(cell) or re.fullmatch(r"\D{1,3}", cell) for cell in cells)
    return is_bare and all(cells[at] == "-" for at in (0, *axes))


def _sums_up(cells: Sequence[str], aside: dict[int, str]) -> bool:
    """Say whether the last cell is the sum or the mean of the others, as a spreadsheet puts it."""
    kept = [cell.replace(",", ".") for row, cell in enumerate(cells) if row not in aside]
    with suppress(ValueError):
        *rest, last = to_floats(kept)
        return len(rest) > 1 and any(abs(last - sum(rest) / n) < 0.006 for n in (1, len(rest)))
    return False
