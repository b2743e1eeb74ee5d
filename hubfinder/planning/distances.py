"""Many distances on the ellipsoid at once: exact ones, quick lower bounds, and the nearest."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hubfinder.planning.geometry import WGS84, Floats, Metric, geodesic_km

Rows = NDArray[np.intp]

# A geodesic is at most this many times its lower bound (between the poles), plus SHORTFALL_KM.
MOST_STRETCH = 1.08
SHORTFALL_KM = 0.002
MOST_OWN_DISTANCES = 100_000_000
# The ellipsoid's largest radius of curvature.
_FLATTEST_KM = WGS84.a**2 / WGS84.b / 1000
# A squared chord comes from terms of up to 1e8 km2, so rounding moves it by less than this.
_ROUNDING_KM2 = 1e-6
# Numbers in one block of work: few enough for the processor's cache.
_BLOCK = 1 << 17
# Up to so many pairs, trying them all is quicker than importing SciPy's tree.
_FEW_PAIRS = 50_000_000


@dataclass(frozen=True)
class Spots:
    """Places on the Earth, in degrees and as geocentric points in km."""

    latitude: Floats
    longitude: Floats
    points: Floats

    @classmethod
    def at(cls, latitude: ArrayLike, longitude: ArrayLike) -> "Spots":
        """Return the places with these coordinates."""
        north, east = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
        return cls(north, east, Metric().project(north, east))

    @classmethod
    def of(cls, places: pd.DataFrame) -> "Spots":
        """Return the places in the columns `latitude` and `longitude`."""
        return cls.at(places["latitude"], places["longitude"])

    def __len__(self) -> int:
        return len(self.latitude)

    def __getitem__(self, rows: "Rows | NDArray[np.bool_] | slice | list[int]") -> "Spots":
        return Spots(self.latitude[rows], self.longitude[rows], self.points[rows])

    def km_to(self, others: "Spots") -> Floats:
        """Return the geodesic from each place to the one other, or to its own."""
        return geodesic_km(self.latitude, self.longitude, (others.latitude, others.longitude))

    def at_least_km(self, others: "Spots") -> Floats:
        """Return a lower bound on the geodesic from each place (a row) to each other (a column).

        The ellipsoid is an intersection of balls of its largest radius of curvature. So it holds
        the spindle that an arc of that radius sweeps around a chord, and no way around the spindle
        is shorter than the arc. The bound is within 2e-5 of the geodesic at 1,000 km.
        """
        scale = (2 * _FLATTEST_KM) ** -2
        own, theirs = (np.einsum("nt,nt->n", each.points, each.points) for each in (self, others))
        left = np.column_stack([-2 * self.points, own - _ROUNDING_KM2, np.ones(len(own))])
        right = np.column_stack([others.points, np.ones(len(theirs)), theirs])
        km: Floats = (scale * left) @ right.T
        np.arcsin(np.sqrt(np.maximum(km, 0, out=km), out=km), out=km)
        km *= 2 * _FLATTEST_KM * (1 - 1e-12)
        return km


class GroundDistances(Protocol):
    """How far each place is from each candidate, by their rows. It need be no metric."""

    def between(self, places: Rows, sites: Rows) -> Floats:
        """Return the distance from each place to its own site."""

    def at_least(self, places: Rows, sites: Rows) -> Floats:
        """Return a quick lower bound for each place (a row) and each site (a column)."""

    def among(self, sites: Rows) -> "GroundDistances":
        """Return the distances to some of the sites."""


@dataclass(frozen=True, eq=False)
class Geodesics:
    """Ground distances in km on the ellipsoid."""

    places: Spots
    sites: Spots

    def between(self, places: Rows, sites: Rows) -> Floats:
        """Return the geodesic from each place to its own site."""
        return self.places[places].km_to(self.sites[sites])

    def at_least(self, places: Rows, sites: Rows) -> Floats:
        """Return the bounds that the chords give."""
        return self.places[places].at_least_km(self.sites[sites])

    def among(self, sites: Rows) -> "Geodesics":
        """Return the geodesics to some of the sites."""
        return Geodesics(self.places, self.sites[sites])


@dataclass(frozen=True, eq=False)
class OwnDistances:
    """A user's value for each place (a row) and each site, or infinity where there is no way."""

    values: Floats

    def between(self, places: Rows, sites: Rows) -> Floats:
        """Return the value of each place with its own site."""
        return self.values[places, sites]

    def at_least(self, places: Rows, sites: Rows) -> Floats:
        """Return the values themselves."""
        return self.values[np.ix_(places, sites)]

    def among(self, sites: Rows) -> "OwnDistances":
        """Return the values of some of the sites."""
        return OwnDistances(self.values[:, sites])


def blocks(count: int, width: int) -> Iterator[slice]:
    """Cut `count` rows of `width` numbers each into blocks of work."""
    step = max(_BLOCK // max(width, 1), 1)
    return (slice(start, start + step) for start in range(0, count, step))


def nearest_points(points: Floats, others: Floats) -> Rows:
    """Return the row of `others` that is nearest to each point, in a straight line."""
    if len(points) * len(others) > _FEW_PAIRS:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(others).query(points)[1], dtype=np.intp)
    left = np.column_stack([points, np.ones(len(points))])
    right = np.column_stack([-2 * others, np.einsum("nt,nt->n", others, others)]).T.copy()
    found = np.empty(len(points), dtype=np.intp)
    for block in blocks(len(points), len(others)):
        found[block] = (left[block] @ right).argmin(axis=1)
    return found


def roughly_nearest(spots: Spots, others: Spots) -> tuple[Rows, Floats]:
    """Return the row of `others` that is nearest to each place, and its km, in a straight line."""
    found = nearest_points(spots.points, others.points)
    return found, np.linalg.norm(spots.points - others.points[found], axis=1)


def nearest(spots: Spots, others: Spots) -> tuple[Rows, Floats]:
    """Return the first row of `others` that is nearest to each place, and its geodesic km."""
    if len(spots) * len(others) > _FEW_PAIRS:
        from scipy.spatial import KDTree

        chords, two = KDTree(others.points).query(spots.points, k=2)
        found, second = two[:, 0].astype(np.intp), chords[:, 1] - SHORTFALL_KM
    else:
        found, second = nearest_points(spots.points, others.points), np.zeros(len(spots))
    least = spots.km_to(others[found])
    # A geodesic is no shorter than its chord, so the other places have no rival.
    doubtful = np.flatnonzero(second <= least)
    for block in blocks(len(doubtful), len(others)) if len(others) > 1 else ():
        at = doubtful[block]
        rivals = spots[at].at_least_km(others) <= least[at, None]
        rivals[np.arange(len(at)), found[at]] = False
        rows, columns = rivals.nonzero()
        rows = at[rows]
        for row, column, km in zip(rows, columns, spots[rows].km_to(others[columns]), strict=True):
            if (km, column) < (least[row], found[row]):
                least[row], found[row] = km, column
    return found, least


def pair_up(one: Spots, other: Spots) -> tuple[Rows, Rows]:
    """Pair two sets of places by the least distance in all. What is left over pairs with -1."""
    from scipy.optimize import linear_sum_assignment

    count = max(len(one), len(other))
    km = np.zeros((count, count))
    km[: len(one), : len(other)] = one.at_least_km(other)
    first, second = linear_sum_assignment(km)
    return np.where(first < len(one), first, -1), np.where(second < len(other), second, -1)
