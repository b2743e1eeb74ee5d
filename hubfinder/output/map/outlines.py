"""Choosing the outlines that a page embeds."""

from typing import Any

import numpy as np
import pandas as pd

from hubfinder.output.map.names import are_airports, texts
from hubfinder.planning.atlas import outlines, rings_of
from hubfinder.planning.geometry import Floats
from hubfinder.planning.polyline import decode

# The outlines are generalised, so a site on the coast may lie this many degrees out at sea.
_OFFSHORE = 0.25
_FEW = 20
# A map with a site beyond this latitude shows land of every longitude.
_POLAR = 84.0


def coast(sites: pd.DataFrame) -> Floats:
    """Return rows of latitude and longitude around the first few countries of some airports."""
    countries = outlines()["countries"]
    codes = sorted(set(texts(sites, "country")) & countries.keys()) if are_airports(sites) else []
    rings = [decode(ring) for code in codes[:_FEW] for ring in countries[code]["coarse"]]
    return np.vstack([np.empty((0, 2)), *rings])[:, ::-1]


def background(sites: pd.DataFrame, view: tuple[float, float, float, float]) -> dict[str, Any]:
    """Return the land of the plan's countries, their inner borders, and the rest of the world.

    Args:
        sites: The candidates.
        view: West, south, east and north. Only the countries that meet it get full detail.
    """
    countries = outlines()["countries"]
    codes = texts(sites, "country") if are_airports(sites) else [""] * len(sites)
    unknown = np.array([code not in countries for code in codes])
    places = sites[["longitude", "latitude"]].to_numpy(dtype=float)[unknown]
    planned = (set(codes) & countries.keys()) | _countries_at(places)
    if sites["latitude"].abs().max() > _POLAR:
        view = (-180, view[1], 180, view[3])
    return {
        "planned": [countries[code]["fine"] for code in sorted(planned)],
        "borders": [line for code in sorted(planned) for line in countries[code]["borders"]],
        "lakes": outlines()["lakes"],
        "others": [
            country["fine" if _meets(country["boxes"], view) else "coarse"]
            for code, country in countries.items()
            if code not in planned
        ],
    }


def _meets(boxes: list[list[int]], view: tuple[float, float, float, float]) -> bool:
    return any(
        south <= view[3] and north >= view[1] and west + turn <= view[2] and east + turn >= view[0]
        for west, south, east, north in boxes
        for turn in (-360, 0, 360)
    )


def _countries_at(places: Floats) -> set[str]:
    """Return the countries in which, or just off which, some (longitude, latitude) lies."""
    if not len(places):
        return set()
    import shapely  # Most runs know their countries by code, and need not pay for this import.

    view = (*(places.min(axis=0) - _OFFSHORE), *(places.max(axis=0) + _OFFSHORE))
    codes: list[str] = []
    rings: list[Any] = []
    for code, country in outlines()["countries"].items():
        if _meets(country["boxes"], view):
            rings.extend(rings_of(code))
            codes += [code] * len(rings_of(code))
    if not rings:
        return set()
    points = shapely.points(places)
    ring_of, point_of = shapely.STRtree(points).query(rings, predicate="intersects")
    # An enclave also lies in the outer ring and in the hole of the country around it: in two.
    names, country_of = np.unique(codes, return_inverse=True)
    pairs, counts = np.unique(point_of * len(names) + country_of[ring_of], return_counts=True)
    found = set(names[pairs[counts % 2 == 1] % len(names)].tolist())
    at_sea = np.delete(points, point_of)
    nearest = shapely.STRtree(rings).query_nearest(at_sea, max_distance=_OFFSHORE)[1]
    return found | {codes[ring] for ring in nearest}
