"""Finding where a table keeps its coordinates: in a geometry, in one column, or in several."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.hemispheres import with_hemispheres
from hubfinder.tables.cells import shown
from hubfinder.tables.coordinates import AXES, Axis, read_coordinates
from hubfinder.tables.geometry import Cells, read_wkt, to_degrees
from hubfinder.tables.headers import ONE_CELL_HEADER, Layout, Role, header_key
from hubfinder.tables.numbers import is_number, read_numbers
from hubfinder.tables.table import Table

_STEMS = {"latitude": "(?:lat|latitude)", "longitude": "(?:lon|lng|long|longitude)"}
_PARTS = ("(?:m|min|mins|minutes?)", "(?:s|sec|secs|seconds?)")
_SIXTIETHS = r"[0-5]?\d(?:[.,]\d+)?['\"]?"
_LETTERED = {
    "latitude": r"(?=(?:\D*\d){4})(?:[NS].*|.*[NS])",
    "longitude": r"(?=(?:\D*\d){4})(?:[EW].*|.*[EW])",
}
_WKT = r"(?is)(?:SRID=\d+;)?\s*(?:MULTI)?(?:POINT|POLYGON|LINESTRING)\s*Z?M?\s*\(.*"
# Between the two halves of a cell: the first of these that parts it in two.
_GAPS = (r"\s*[;/|]\s*", r",\s+", ",", r"(?<=[NSns])\s+(?=[-+\d])", r"\s+(?=[EW]\s?\d)", r"\s+")
_BETWEEN = tuple(map(re.compile, _GAPS))
_LONGITUDE_FIRST = re.compile("^(?:.*(?:lon|lng).*lat|xy)")
# Two columns agree if they differ by no more degrees than rounding to minutes explains.
_ROUNDING = 1 / 60


class Positions(NamedTuple):
    """The cells of the coordinates, their main columns, all of their columns, and in words how."""

    cells: Cells
    columns: dict[str, int]
    used: list[int]
    how: str


def find_positions(
    table: Table, roles: Mapping[str, Role], crs: str | None, reporter: Reporter
) -> Positions:
    """Return a table's coordinates. A geometry wins over columns, unless the user named those."""
    is_named, columns = any(roles[axis].header for axis in AXES), range(len(table.headers))
    if table.points is not None and not is_named:
        return Positions(table.points, {}, [], "the geometry")
    matches = Layout([roles[axis] for axis in AXES]).matches(table.headers)
    if not is_named and len(matches) < len(AXES):
        for at in columns:
            if found := _in_one_column(table, at, crs, reporter, is_named=False):
                return found
        for axis in AXES:
            matches.setdefault(axis, [at for at in columns if table.mostly(at, _LETTERED[axis])])
    for axis in AXES:
        if not matches.get(axis):
            raise table.missing(roles[axis])
    if matches["latitude"] == matches["longitude"]:
        if found := _in_one_column(table, matches["latitude"][0], crs, reporter, is_named=True):
            return found
        raise InputError("Latitude and longitude cannot be the same column.")
    if crs is not None:
        return _projected(table, table.find(Layout([roles[axis] for axis in AXES])), crs, reporter)
    taken = {
        at for fits in Layout(list(roles.values())).matches(table.headers).values() for at in fits
    }
    taken |= {*matches["latitude"], *matches["longitude"]}
    # Under any headers, minutes and seconds are the like columns that follow both whole degrees.
    depth = min(max(_followers(table, at, taken) for at in matches[axis]) for axis in AXES)
    forms = {axis: [_parts(table, axis, at, taken, depth) for at in matches[axis]] for axis in AXES}
    parts = [_agreed(table, roles[axis], axis, forms[axis]) for axis in AXES]
    used = [at for axis in AXES for form in forms[axis] for at in form]
    north, east = (_joined(table, each) for each in parts)
    cells, hows = with_hemispheres(table, (north, east), parts, {*taken, *used}, reporter)
    main: dict[str, int] = {axis: each[0] for axis, each in zip(AXES, parts, strict=True)}
    return Positions(cells, main, used, " and ".join(hows))


def _projected(table: Table, columns: dict[str, int], crs: str, reporter: Reporter) -> Positions:
    names, values = [shown(table.headers[at]) for at in columns.values()], []
    for at, name in zip(columns.values(), names, strict=True):
        what = f"coordinate in {name}"
        numbers, flaws = read_numbers(table.columns[at], what, table.origin, reporter, signed=True)
        # A blank is named later, unless the plan can do without its row.
        flaws.refuse(table.text(at).__getitem__)
        values.append(numbers.tolist())
    cells = to_degrees(values[1], values[0], crs, table.origin.name)
    return Positions(cells, columns, [*columns.values()], f"{names[1]} and {names[0]} in {crs}")


def _in_one_column(
    table: Table, at: int, crs: str | None, reporter: Reporter, *, is_named: bool
) -> Positions | None:
    header = table.headers[at]
    if table.mostly(at, _WKT):
        cells = read_wkt(table.text(at), crs, table.origin, reporter)
        return Positions(cells, {}, [at], shown(header))
    is_named = is_named or bool(ONE_CELL_HEADER.fullmatch(header_key(header)))
    if crs is not None or not (
        is_named or table.mostly(at, r"\W*\d+[.,]\d{2,}[ ,;/|]+\W?\d+[.,]\d{2,}\W*|.*°.*°.*")
    ):
        return None
    first, second = ([pair[half] for pair in map(_halves, table.text(at))] for half in (0, 1))
    as_given, turned = (
        np.isfinite(read_coordinates(north, "latitude") + read_coordinates(east, "longitude")).sum()
        for north, east in ((first, second), (second, first))
    )
    if 2 * max(as_given, turned) <= len(table):
        return None
    if turned > as_given or (turned == as_given and _LONGITUDE_FIRST.match(header_key(header))):
        return Positions((second, first), {}, [at], f"{shown(header)} (longitude first)")
    return Positions((first, second), {}, [at], f"{shown(header)} (latitude first)")


def _halves(cell: str) -> list[str]:
    text = cell.strip("()[] ")
    splits = (between.split(text) for between in _BETWEEN)
    return next((halves for halves in splits if len(halves) == 2), [cell, ""])


def _followers(table: Table, at: int, taken: Collection[int]) -> int:
    """Count the columns after this one that may hold its minutes and its seconds."""
    after = range(at + 1, min(at + 3, len(table.headers)))
    return len(list(takewhile(lambda i: i not in taken and table.mostly(i, _SIXTIETHS), after)))


def _parts(table: Table, axis: Axis, at: int, taken: Collection[int], depth: int) -> list[int]:
    """Return a column of degrees and, if those are whole, its minutes and seconds."""
    used, stem = [at], _STEMS[axis]
    keys = ["" if i in taken else header_key(header) for i, header in enumerate(table.headers)]
    for count, part in enumerate(_PARTS):
        fits = [i for i, key in enumerate(keys) if re.fullmatch(f"{stem}{part}|{part}{stem}", key)]
        if (
            (after := used[-1] + 1) < len(keys)
            and keys[after]
            and (count < depth or re.fullmatch(rf"{part}\d?", keys[after]))
        ):
            fits.append(after)
        if not fits or not all(re.fullmatch(r"[-+−]?\d*[°']?", c) for c in table.text(used[-1])):
            break
        used.append(fits[0])
    return used


def _joined(table: Table, parts: Sequence[int]) -> Sequence[str]:
    if len(parts) == 1:
        return table.columns[parts[0]]
    return [
        row[0]
        and "".join(
            f"{part.rstrip(mark) or 0}{mark}" for part, mark in zip(row, "°'\"", strict=False)
        )
        for row in zip(*map(table.text, parts), strict=True)
    ]


def _agreed(table: Table, role: Role, axis: Axis, forms: list[list[int]]) -> list[int]:
    """Return the fullest of several forms of one coordinate, or refuse them if they disagree."""
    if len(forms) == 1:
        return forms[0]
    degrees = np.array([read_coordinates(_joined(table, form), axis, 360) for form in forms])
    # A form without signs may have its hemisphere in a column of its own.
    has_signs = np.array([(each < 0).any() for each in degrees])
    spreads = (
        np.fmax.reduce(each) - np.fmin.reduce(each)
        for each in (abs(degrees), degrees[has_signs])
        if len(each)
    )
    if any((spread > _ROUNDING).any() for spread in spreads):
        raise table.rivals(role, [form[0] for form in forms])
    # Decimals are more exact than minutes and seconds, and long ones than short ones.
    lengths = [sum(len(c) for c in _joined(table, form)[:50] if is_number(c)) for form in forms]
    return max(zip(has_signs, np.isfinite(degrees).sum(axis=1), lengths, forms, strict=True))[-1]
