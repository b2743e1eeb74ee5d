"""Finding where a table keeps its coordinates: in a geometry, in one column, or in several."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.cells import Number, shown
from hubfinder.tables.coordinates import Axis, read_coordinates
from hubfinder.tables.geometry import Cells, read_wkt, to_degrees
from hubfinder.tables.headers import ONE_CELL_HEADERS, Layout, Role, header_key, header_words
from hubfinder.tables.numbers import plain, read_numbers
from hubfinder.tables.table import Table

AXES: tuple[Axis, Axis] = ("latitude", "longitude")
_STEMS = {"latitude": "(?:lat|latitude)", "longitude": "(?:lon|lng|long|longitude)"}
_SIDES = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_PARTS = ("(?:m|min|mins|minutes?)", "(?:s|sec|secs|seconds?)")
_SIDE_HEADER = (
    r"(?:h|hem|hemi|hemisphere|dir|direction|ref|ns|ew|sn|we|northsouth|eastwest|column\d+)"
)
_WKT = re.compile(
    r"(?:SRID=\d+;)?\s*(?:MULTI)?(?:POINT|POLYGON|LINESTRING)\s*Z?M?\s*\(", re.IGNORECASE
)
# Between the two halves of a cell: the first of these that parts it in two.
_GAPS = (r"\s*[;/|]\s*", r",\s+", ",", r"(?<=[NSns])\s+(?=[-+\d])", r"\s+(?=[EW]\s?\d)", r"\s+")
_BETWEEN = tuple(map(re.compile, _GAPS))
_LONGITUDE_FIRST = re.compile("^(?:.*(?:lon|lng).*lat|xy)")


class Positions(NamedTuple):
    """The cells of the latitudes and longitudes, the columns that hold them, and in words how."""

    cells: Cells
    columns: dict[str, int]
    how: str


def find_positions(
    table: Table, roles: Mapping[str, Role], crs: str | None, reporter: Reporter
) -> Positions:
    """Return a table's coordinates. A geometry wins over columns, unless the user named those."""
    named = [roles[axis].header for axis in AXES]
    if table.points is not None and named == [None, None]:
        return Positions(table.points, {}, "the geometry")
    layout = Layout([roles[axis] for axis in AXES])
    matches = layout.matches(table.headers)
    if named == [None, None] and len(matches) < len(AXES):
        for at in range(len(table.headers)):
            if found := _in_one_column(table, at, crs, reporter, is_named=False):
                return found
    columns = table.find(layout)
    if columns["latitude"] == columns["longitude"]:
        if found := _in_one_column(table, columns["latitude"], crs, reporter, is_named=True):
            return found
        raise InputError("Latitude and longitude cannot be the same column.")
    if crs is not None:
        names = {at: shown(table.headers[at]) for at in (columns[axis] for axis in AXES)}
        north, east = (
            read_numbers(table.columns[at], f"coordinate in {name}", table.origin, reporter)
            for at, name in names.items()
        )
        cells = to_degrees(east.tolist(), north.tolist(), crs, table.origin.name)
        return Positions(cells, columns, f"{' and '.join(reversed(names.values()))} in {crs}")
    (north_cells, first), (east_cells, second) = (_axis(table, axis, columns) for axis in AXES)
    return Positions((north_cells, east_cells), columns, f"{first} and {second}")


def _in_one_column(
    table: Table, at: int, crs: str | None, reporter: Reporter, *, is_named: bool
) -> Positions | None:
    header = table.headers[at]
    sample = [cell.strip() for cell in table.columns[at][:50] if cell.strip()]
    if sample and 2 * sum(bool(_WKT.match(cell)) for cell in sample) > len(sample):
        cells = read_wkt(table.text(at), crs, table.origin, reporter)
        return Positions(cells, {"geometry": at}, shown(header))
    if not (is_named or header_key(header) in ONE_CELL_HEADERS) or crs is not None:
        return None
    first, second = ([pair[half] for pair in map(_halves, table.text(at))] for half in (0, 1))

    def valid(north: Sequence[str], east: Sequence[str]) -> int:
        sums = read_coordinates(north, "latitude") + read_coordinates(east, "longitude")
        return int(np.isfinite(sums).sum())

    as_given, turned = valid(first, second), valid(second, first)
    if 2 * max(as_given, turned) <= len(table):
        return None
    if turned > as_given or (turned == as_given and _LONGITUDE_FIRST.match(header_key(header))):
        return Positions((second, first), {"geometry": at}, f"{shown(header)} (longitude first)")
    return Positions((first, second), {"geometry": at}, f"{shown(header)} (latitude first)")


def _halves(cell: str) -> list[str]:
    text = cell.strip("()[] ")
    splits = (between.split(text) for between in _BETWEEN)
    return next((halves for halves in splits if len(halves) == 2), [cell, ""])


def _axis(table: Table, axis: Axis, columns: Mapping[str, int]) -> tuple[Sequence[str], str]:
    """Join a column of degrees with those of its minutes, seconds and hemisphere."""
    at = columns[axis]
    cells, used, stem = table.columns[at], [at], _STEMS[axis]
    taken = columns.values()
    keys = ["" if i in taken else header_key(header) for i, header in enumerate(table.headers)]

    def companion(ending: str) -> int | None:
        """Return the column named as this axis with an ending, or as that alone if it is next."""
        pattern = f"{stem}{ending}|{ending}{stem}"
        named = [i for i, key in enumerate(keys) if re.fullmatch(pattern, key)]
        near = [used[-1] + 1, at - 1] if ending == _SIDE_HEADER else [used[-1] + 1]
        beside = [i for i in near if 0 <= i < len(keys) and re.fullmatch(rf"{ending}\d?", keys[i])]
        return next((i for i in named + beside if i not in used), None)

    if companion(_PARTS[0]) is not None and all(
        re.fullmatch(r"[-+−]?\d*°?", cell) for cell in table.text(at)
    ):
        for part in _PARTS:
            # One at a time, as the seconds may be known only by standing after the minutes.
            used += [found for found in [companion(part)] if found is not None]
        cells = [_with_marks(*row) for row in zip(*map(table.text, used), strict=True)]
    how = "+".join(shown(table.headers[i]) for i in used)
    side = _side_column(table, axis, keys, companion(_SIDE_HEADER))
    if side is not None and not re.search("[-−A-Za-z]", "".join(cells)):
        sides = zip(cells, table.text(side), strict=True)
        how += f"+{shown(table.headers[side])}"
        return [cell and f"{cell} {each}" for cell, each in sides], how
    negative = _SIDES[axis][1]
    says_negative = header_words(table.headers[at]) & {negative, negative[0]}
    if says_negative and not re.search("[NSEWnsw]", "".join(cells)):
        degrees = read_coordinates(cells, axis)
        # Where every sign is already that of the header, it is not meant twice.
        if (degrees > 0).any():
            values = zip(cells, degrees.tolist(), strict=True)
            cells = [cell if np.isnan(value) else Number(-value) for cell, value in values]
            how += f" (counted {negative})"
    return cells, how


def _with_marks(degrees: str, *rest: str) -> str:
    parts = (f"{part.rstrip(mark) or 0}{mark}" for part, mark in zip(rest, "'\"", strict=False))
    return degrees and f"{degrees.rstrip('°')}°{''.join(parts)}"


def _side_column(table: Table, axis: Axis, keys: list[str], companion: int | None) -> int | None:
    """Return the column that is plainly this axis's hemisphere, else the companion if it is one."""
    first, second = _SIDES[axis]
    own = (first[0] + second[0], second[0] + first[0], first + second, "hemisphere")
    named = [i for i, key in enumerate(keys) if key in own]
    for at in named if companion is None else [*named, companion]:
        words = {plain(cell).lower() for cell in set(table.columns[at])}
        if words & {first, second, first[0], second[0]}:
            return at
    return None


def wrap_longitudes(cells: Sequence[str], table: Table, reporter: Reporter) -> Sequence[str]:
    """Bring longitudes that count east up to 360, and so are never negative, into range."""
    degrees = read_coordinates(cells, "longitude", bound=360)
    if not (beyond := degrees > 180).any() or (degrees < 0).any():
        return cells
    row = int(beyond.argmax())
    reporter.notice(
        f"{table.origin.where(row)}: the longitude {degrees[row]:g} was read as "
        f"{degrees[row] - 360:g}, and likewise all that count east beyond 180."
    )
    return [
        Number(round(value - 360, 12)) if value > 180 else cell
        for cell, value in zip(cells, degrees.tolist(), strict=True)
    ]
