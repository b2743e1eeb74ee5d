"""The world's countries and regions as the bundled data knows them: their names, and their land."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hubfinder.planning import aliases
from hubfinder.planning.distances import Spots, roughly_nearest
from hubfinder.planning.polyline import decode
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.ourairports.countries import country_index, country_key

Mask = NDArray[np.bool_]

# A place lies in a region if it is so near to the middle of a square that holds one of its
# airfields. Where airfields are rare it may be as far as _EMPTY_KM, if no other is much nearer.
_REGION_KM = 250
_EMPTY_KM = 1000
# Labels that anyone may give to regions of their own, though some country has such a region.
_COMMONPLACE = re.compile(
    r"\w?|[\d ]+|[nsew]{2}|(?:(?:north|south|east|west|nord|sud|ost|est|ouest|norte|sur|sul|"
    r"cent(?:ral|re|er|ro)|mid|upper|lower|coast|capital|highland|island|lake)(?:ern|s)? ?)+"
)


@cache
def _member(name: str) -> Any:
    return open_snapshot().member(name)


@cache
def _countries() -> dict[str, str]:
    names = open_snapshot().names
    return country_index(names.countries, names.aliases)


@cache
def outlines() -> dict[str, Any]:
    """Return the rings of the large `lakes`, and the `countries` by ISO code.

    A country has `fine` and `coarse`, the rings of its land at two levels of detail; `borders`, the
    lines between its states; and `boxes`, which together cover its land.
    """
    return dict(json.loads((files("hubfinder_data") / "outlines.json").read_bytes()))


def country_of(label: str, widely: bool = False) -> str | None:
    """Return the code of the country of this code or English name, or `widely` in any language."""
    code = _countries().get(country_key(label))
    if code is None and widely and len(label) > 1 and not re.search(r"\d", label):
        found = aliases.translated_countries(label)
        return found[0] if len(found) == 1 else None
    return code


def regions_of(labels: Iterable[str]) -> dict[str, list[str]]:
    """Return the regions that each of a column's labels may stand for, if there are any.

    A short code fits in many countries, so it counts only in one that most of the labels fit.
    """
    keys = {
        label: key for label in labels if not _COMMONPLACE.fullmatch(key := aliases.stem(label))
    }
    fits = {label: _member("region_keys.json").get(key, []) for label, key in keys.items()}
    counts = Counter(country for codes in fits.values() for country in {c[:2] for c in codes})
    kept = {
        label: [c for c in codes if len(label) > 3 or 2 * counts[c[:2]] > len(fits)]
        for label, codes in fits.items()
    }
    return {label: codes for label, codes in kept.items() if codes}


def lie_in(codes: Collection[str], spots: Spots, degrees: float) -> Mask:
    """Mark the places in any of some regions and countries, or within `degrees` of the latter."""
    known = _member("region_squares.json") if any(len(code) > 2 for code in codes) else {}
    # Of a region with no airfield, only the country is known.
    countries = {code[:2] for code in codes if code not in known}
    if countries and not countries <= outlines()["countries"].keys():
        return np.ones(len(spots), dtype=bool)
    inside = in_countries(countries, spots, degrees)
    if squares := [known[code] for code in codes if code in known]:
        km = roughly_nearest(spots, _middles(np.concatenate(squares)))[1]
        inside |= km <= _REGION_KM
        if (far := ~inside & (km <= _EMPTY_KM)).any():
            least = roughly_nearest(spots[far], _middles(np.array(_member("squares.json"))))[1]
            inside[far] = km[far] <= 3 * least
    return inside


def _middles(squares: NDArray[np.int64]) -> Spots:
    return Spots.at(np.minimum(squares // 360 - 89.5, 90), squares % 360 - 179.5)


def countries_near(spots: Spots) -> list[str]:
    """Return the countries that have one of the places in a box around some of their land."""
    places = np.column_stack([spots.longitude, spots.latitude])[:, None]
    boxes = {code: np.array(country["boxes"]) for code, country in outlines()["countries"].items()}
    return [
        code
        for code, own in boxes.items()
        if ((places >= own[:, :2]) & (places <= own[:, 2:])).all(axis=2).any()
    ]


def in_countries(codes: Collection[str], spots: Spots, degrees: float) -> Mask:
    """Mark the places that lie within the outline of one of some countries, or so near to it."""
    inside = np.zeros(len(spots), dtype=bool)
    for code in outlines()["countries"].keys() & codes if codes else ():
        import shapely  # Most runs never ask, and need not pay for this import.

        rest = np.flatnonzero(~inside)
        points = shapely.STRtree(shapely.points(spots.longitude[rest], spots.latitude[rest]))
        # An enclave lies in the outer ring and in a hole of the country around it: in two.
        rings = np.bincount(points.query(rings_of(code), "intersects")[1], minlength=len(rest))
        inside[rest[rings % 2 == 1]] = True
        if len(rest := np.flatnonzero(~inside)):
            points = shapely.STRtree(shapely.points(spots.longitude[rest], spots.latitude[rest]))
            edges = shapely.boundary(rings_of(code))
            inside[rest[points.query(edges, "dwithin", degrees)[1]]] = True
    return inside


@cache
def rings_of(code: str) -> Any:
    """Return a polygon for each ring of a country's fine outline, its holes included."""
    import shapely

    lines = map(decode, outlines()["countries"][code]["fine"])
    return np.array([shapely.Polygon(line) for line in lines if len(line) > 3], dtype=object)
