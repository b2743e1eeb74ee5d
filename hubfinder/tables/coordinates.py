"""Latitudes and longitudes as people write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.tables.cells import clean, shown
from hubfinder.tables.columns import Decimals, holds_only, to_floats
from hubfinder.tables.numbers import LONGEST_NUMBER, plain

Axis = Literal["latitude", "longitude"]

AXES: tuple[Axis, Axis] = ("latitude", "longitude")
_BOUNDS = {"latitude": 90, "longitude": 180}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_SIGNS = str.maketrans(dict.fromkeys("º˚∘", "°") | dict.fromkeys("″”“", '"') | {",": "."})

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_DECIMAL = re.compile(rf"[-+]?{_NUMBER}(?:[eE][-+]?[0-9]+)?")
_SIDE = r"(?i:north|south|east|west|[nsew])"
_DEGREE = r"(?:°|(?i:degrees?|deg\.?))"
_SECONDS = rf'(?: ?(?P<s>{_NUMBER}) ?"?)?'
# Only the first form takes a small s for seconds. Elsewhere it means south.
_FORMS = [
    re.compile(rf"(?:(?P<before>{_SIDE}) ?)?(?P<sign>[-+]?) ?{form} ?(?P<after>{_SIDE})?")
    for form in (
        rf"(?P<d>{_NUMBER}) ?d(?: ?(?P<m>{_NUMBER}) ?m(?: ?(?P<s>{_NUMBER}) ?s?)?)?",
        rf"(?P<d>{_NUMBER})(?: ?{_DEGREE}(?: ?(?P<m>{_NUMBER})(?: ?'{_SECONDS})?)?)?",
        rf"(?P<d>[0-9]+)(?P<by>[ :-])(?P<m>[0-9]{{1,2}}(?:\.[0-9]*)?)(?:(?P=by)(?P<s>{_NUMBER}))?",
        rf"(?P<d>[0-9]+) (?P<m>{_NUMBER})'(?: ?(?P<s>{_NUMBER})\")?",
    )
]
# Aviation writes 45°30'36" N as 453036N, and 73°34' W as 07334W.
_PACKED = {
    axis: re.compile(
        rf"(?P<before>[NSEW])?(?P<sign>)(?P<d>[0-9]{{{width}}})(?P<m>[0-9]{{2}}(?:\.[0-9]+)?)"
        r"(?P<s>[0-9]{2}(?:\.[0-9]+)?)? ?(?P<after>(?(before)|[NSEW]))"
    )
    for axis, width in (("latitude", 2), ("longitude", 3))
}


def parse_coordinate(cell: str, axis: Axis, bound: int | None = None) -> float:
    """Return the degrees in a cell. The error names the cause but not the place."""
    written = clean(cell)
    if not written:
        raise InputError(f"the {axis} is missing")
    try:
        degrees = _degrees(written, axis)
    except ValueError as error:
        raise InputError(f"the {axis} {shown(written)} {error}") from None
    if not abs(degrees) <= (bound := bound or _BOUNDS[axis]):
        raise InputError(f"the {axis} {shown(written)} is not between -{bound} and {bound}")
    return degrees


def _degrees(written: str, axis: Axis) -> float:
    if len(written) > LONGEST_NUMBER:
        raise ValueError("is not a coordinate")
    text = " ".join(plain(written).translate(_SIGNS).replace("''", '"').split()).removeprefix("'")
    if _DECIMAL.fullmatch(text):
        return float(text)
    if text.endswith("-") and re.fullmatch(_NUMBER, text[:-1]):
        return -float(text[:-1])  # as ERP systems write it
    match = next(filter(None, (form.fullmatch(text) for form in (_PACKED[axis], *_FORMS))), None)
    if match is None or (match["before"] and match["after"]):
        raise ValueError("is not a coordinate such as -73.57 or 73°34'12\"W")
    side = (match["before"] or match["after"] or "")[:1].upper()
    if side not in _HEMISPHERES[axis]:
        raise ValueError(f"has the hemisphere {side}")
    negative = side in {"S", "W"} if side else match["sign"] == "-"
    if match["sign"] and negative != (match["sign"] == "-"):
        raise ValueError("has a sign and a hemisphere that disagree")
    return _magnitude(match["d"], match["m"], match["s"]) * (-1 if negative else 1)


def _magnitude(*parts: str | None) -> float:
    given = [part for part in parts if part is not None]
    if any("." in part for part in given[:-1]):
        raise ValueError("has a fraction before its last part")
    degrees, minutes, seconds = (float(part or 0) for part in parts)
    # 60 seconds is what rounding makes of 59.999.
    if minutes >= 60 or seconds > 60:
        raise ValueError("has more than 59 minutes or seconds")
    return degrees + minutes / 60 + seconds / 3600


def read_coordinates(
    cells: Sequence[str], axis: Axis, bound: int | None = None
) -> NDArray[np.float64]:
    """Return a column of degrees, with NaN for each cell that `parse_coordinate` refuses."""
    if isinstance(cells, Decimals) or holds_only(cells, b"0123456789.eE+-"):
        with suppress(ValueError):
            degrees = to_floats(cells)
            return np.where(np.abs(degrees) <= (bound or _BOUNDS[axis]), degrees, np.nan)
    return np.array([_or_nan(cell, axis, bound) for cell in cells], dtype=np.float64)


def _or_nan(cell: str, axis: Axis, bound: int | None = None) -> float:
    try:
        return parse_coordinate(cell, axis, bound)
    except InputError:
        return np.nan


def explain_fault(latitude: str, longitude: str, crs_option: str = "") -> str:
    """Say what is wrong with a pair of cells of which at least one was refused."""
    try:
        parse_coordinate(latitude, "latitude")
        parse_coordinate(longitude, "longitude")
    except InputError as error:
        cause = f"{error}."
    else:
        raise AssertionError("both coordinates are valid")
    if not np.isnan(_or_nan(longitude, "latitude") + _or_nan(latitude, "longitude")):
        return f"{cause} Are latitude and longitude swapped?"
    with suppress(ValueError):
        north, east = _degrees(latitude, "latitude"), _degrees(longitude, "longitude")
        if min(abs(north), abs(east)) > 1000 and crs_option:
            return f"{cause} If they are projected, name their CRS, as in {crs_option} EPSG:25830."
        # Beside a negative longitude, it was not taken to count so.
        if abs(north) <= 90 and 180 < east <= 360:
            return f"{cause} If it counts east up to 360, write {east - 360:.10g}."
    return cause


def decimal_mark(*columns: Sequence[str]) -> str:
    """Return the decimal mark of these coordinates, or "" if they show none or both."""
    text = "".join(cell for column in columns for cell in column[:1000] if type(cell) is str)
    marks = [mark for mark in ".," if mark in text]
    return marks[0] if len(marks) == 1 else ""
