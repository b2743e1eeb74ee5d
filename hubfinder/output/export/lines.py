"""A geodesic as a GIS draws it: in short straight steps, and cut at 180 degrees."""

import math
from itertools import pairwise

import pandas as pd

from hubfinder.planning.geometry import WGS84

Point = tuple[float, float]  # longitude, latitude
Line = list[list[Point]]

_STEP_M = 25_000


def lines_of(table: pd.DataFrame) -> list[Line]:
    """Return the line of each row of one of `contents.lines`."""
    ends = table[["from_longitude", "from_latitude", "to_longitude", "to_latitude"]]
    return [geodesic((a, b), (c, d)) for a, b, c, d in ends.to_numpy(dtype=float).tolist()]


def geodesic(start: Point, end: Point) -> Line:
    """Return the parts of the shortest way between two places."""
    between = math.floor(WGS84.inv(*start, *end)[2] / _STEP_M)
    points = [start, *(WGS84.npts(*start, *end, between) if between else []), end]
    parts = [[start]]
    for before, after in pairwise(points):
        if abs(after[0] - before[0]) > 180:
            edge, latitude = math.copysign(180, before[0]), _crossing(before, after)
            parts[-1].append((edge, latitude))
            parts.append([(-edge, latitude)])
        parts[-1].append(after)
    # An end that lies on the cut leaves a part of no length on the other side.
    return [part for part in parts if len(set(part)) > 1] or parts[:1]


def _crossing(before: Point, after: Point) -> float:
    """Return the latitude at which a step meets 180 degrees."""
    for longitude, latitude in (before, after):
        if abs(longitude) == 180:
            return latitude
    for _ in range(30):
        (middle,) = WGS84.npts(*before, *after, 1)
        before, after = (middle, after) if middle[0] * before[0] > 0 else (before, middle)
    return before[1]
