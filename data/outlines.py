"""Builds the map's background from Natural Earth's 1:10m states and provinces.

The source is world_map.gpkg, which QGIS ships (Debian's package qgis-common). Two files beside
it supply what it lacks, also from Natural Earth: the lakes, and the land along 180 degrees.
`hubfinder.output.map.outlines` reads the target and describes its fields.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from shapely.affinity import translate

from hubfinder.planning.polyline import STEPS_PER_DEGREE, encode

# The source stops this many degrees short of the 180th meridian and of the South Pole.
MARGIN = 0.1
COARSE_TOLERANCE = 0.12
COARSE_LEAST_AREA = 0.1
MERIDIAN_FILE = "countries-10m.json"
LAKES_FILE = "world_50m.json"
LAKE_LEAST_AREA = 0.1
# The lakes come rounded to a grid of about this many degrees, which shows as stairs on a shore.
LAKE_TOLERANCE = 0.02
# A parallel is a curve in the polar view, so no edge may be longer than this many degrees.
LONGEST_EDGE = 2.0
# Areas to which the source gives no code go with the country that ISO 3166 lists them under.
UNCODED = {
    "Baykonur Cosmodrome": "KZ",
    "Northern Cyprus": "CY",
    "Somaliland": "SO",
    "US Naval Base Guantanamo Bay": "CU",
}


def build_outlines(source: Path, target: Path) -> None:
    """Write the outlines of every country in `source` to `target`, the same bytes each time."""
    lakes_source = source.with_name(LAKES_FILE)
    for path in (source, lakes_source, source.with_name(MERIDIAN_FILE)):
        if not path.is_file():
            raise FileNotFoundError(f"{path} is missing. docs/map.md says where to get it.")
    countries = ",\n".join(
        f"{json.dumps(code)}:{json.dumps(_country(states), separators=(',', ':'))}"
        for code, states in sorted(_states_by_country(source).items())
    )
    lakes = json.dumps(_lakes(lakes_source), separators=(",", ":"))
    target.write_bytes(f'{{"countries":{{\n{countries}\n}},\n"lakes":{lakes}}}\n'.encode("ascii"))


def _lakes(source: Path) -> list[str]:
    lakes = pyogrio.read_dataframe(source, layer="lakes").geometry.to_numpy()
    parts = shapely.get_parts(shapely.union_all(shapely.make_valid(lakes)))
    large = parts[shapely.area(parts) >= LAKE_LEAST_AREA]
    shores = shapely.normalize(shapely.multipolygons(shapely.simplify(large, LAKE_TOLERANCE)))
    return _encoded(_rings([shores]))


def _states_by_country(source: Path) -> dict[str, list[Any]]:
    states = pyogrio.read_dataframe(source, layer="states_provinces")
    shapes, codes = defaultdict(list), {}
    for code, admin, shape in zip(states["iso_a2"], states["admin"], states.geometry, strict=True):
        codes[admin] = UNCODED.get(admin, code)
        shapes[codes[admin]].append(shapely.make_valid(shape))
    countries = pyogrio.read_dataframe(source.with_name(MERIDIAN_FILE), layer="countries")
    for name, shape in zip(countries["name"], countries.geometry, strict=True):
        if name in codes and codes[name] != "AQ":
            _add_meridian_land(shapes[codes[name]], shape)
    # Antarctica rings the pole, so it has no side to be cut from. Its ends are drawn together.
    if "AQ" in shapes:
        shapes["AQ"] = list(shapely.transform(shapes["AQ"], _close_cuts))
    return shapes


def _add_meridian_land(states: list[Any], country: Any) -> None:
    """Join the country's land near 180 degrees to the nearest of its states, in their stead."""
    strip = shapely.box(180 - 2 * MARGIN, -90, 180 + 2 * MARGIN, 90)
    sides = [shapely.box(0, -90, 180, 90), shapely.box(180, -90, 360, 90)]
    pieces = []
    for part in shapely.get_parts(country):
        longitude, latitude = shapely.get_coordinates(part.exterior).T
        if np.abs(longitude).max() > 180 - 2 * MARGIN:
            land = shapely.make_valid(shapely.Polygon(np.column_stack([longitude % 360, latitude])))
            near, beyond = shapely.intersection(land.intersection(strip), sides)
            pieces += [*shapely.get_parts([near, translate(beyond, -360)])]
    pieces = [piece for piece in pieces if piece.area > 0]
    owners = [shapely.distance(piece, states).argmin() for piece in pieces]
    for owner in set(owners):
        own = [piece for piece, other in zip(pieces, owners, strict=True) if other == owner]
        rest = states[owner].difference(strip).difference(translate(strip, -360))
        # A hair's overlap, so that rounding leaves no seam between the two sources.
        grown = shapely.union_all(own).buffer(1e-6, join_style="mitre")
        states[owner] = shapely.clip_by_rect(rest.union(grown), -180, -90, 180, 90)


def _close_cuts(points: Any) -> Any:
    limits = np.array([180.0, 90.0])
    return np.where(np.abs(points) > limits - MARGIN - 1e-4, np.sign(points) * limits, points)


def _country(states: list[Any]) -> dict[str, Any]:
    states = list(shapely.make_valid(states))
    land = shapely.normalize(shapely.union_all(states))
    parts = [part for part in shapely.get_parts(land) if part.area > 0]
    edges = shapely.union_all([ring for state in states for ring in _rings([state])])
    borders = shapely.line_merge(edges.difference(shapely.union_all(_rings(parts))))
    largest = max(part.area for part in parts)
    large = [part for part in parts if part.area >= min(COARSE_LEAST_AREA, largest)]
    bounds = shapely.bounds(parts)
    boxes = np.column_stack([np.floor(bounds[:, :2]), np.ceil(bounds[:, 2:])]).astype(int)
    return {
        "boxes": _outermost(np.unique(boxes, axis=0)),
        "coarse": _encoded(_rings(shapely.simplify(large, COARSE_TOLERANCE))),
        "fine": _encoded(_rings(parts)),
        "borders": _encoded(shapely.get_parts(shapely.normalize(borders))),
    }


def _rings(shapes: Iterable[Any]) -> list[Any]:
    return list(shapely.get_rings(shapely.get_parts(list(shapes))))


def _outermost(boxes: Any) -> list[list[int]]:
    """Drop each box that lies within another."""
    low, high = boxes[:, :2], boxes[:, 2:]
    within = ((low[:, None] >= low) & (high[:, None] <= high)).all(axis=2)
    return [box.tolist() for box in boxes[within.sum(axis=1) == 1]]


def _encoded(lines: Iterable[Any]) -> list[str]:
    texts = []
    for line in lines:
        points = shapely.get_coordinates(shapely.segmentize(line, LONGEST_EDGE))
        steps = np.rint(points * STEPS_PER_DEGREE).astype(int)
        if len(steps) and np.ptp(steps, axis=0).any():
            moved = np.append(True, np.diff(steps, axis=0).any(axis=1))
            texts.append(encode(steps[moved]))
    return texts
