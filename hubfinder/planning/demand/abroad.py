"""Telling which of a user's places lie outside the plan, and why all of them might."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.planning.atlas import in_countries
from hubfinder.planning.demand.landmarks import Landmarks
from hubfinder.planning.distances import Spots, roughly_nearest
from hubfinder.planning.regions import Scope
from hubfinder.planning.witness import mistake_of
from hubfinder.reporting import Reporter
from hubfinder.sources import Places
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.towns import load_towns
from hubfinder.text import counted

Mask = NDArray[np.bool_]

# Home is the plan's open sites and its countries' towns. Within BORDER_KM of it no place is abroad,
# nor within STATED_KM one that names its region. Beyond FAR_KM every place is. In between, a place
# is abroad if a foreign town is NEARER times nearer. None is that lies within a country's outline.
BORDER_KM = 25
STATED_KM = 500
FAR_KM = 1000
NEARER = 3
# The outlines are generalised, so a town on a border may lie this far beyond one.
OUTLINE_DEGREES = 0.05


def find_abroad(
    places: Places,
    spots: Spots,
    is_stated: Mask,
    is_foreign: Mask,
    scope: Scope,
    landmarks: Landmarks,
    reporter: Reporter,
) -> Mask:
    """Mark the places to leave out. Own sites have no country, so with them none is.

    `is_stated` marks the places that name a region of the plan's countries, and `is_foreign` those
    that name another country, or a region in one.

    Raises:
        InputError: If all places lie elsewhere, or most do because of one mistake.
    """
    home = _Home(scope, landmarks)
    away = is_foreign | home.lacks(spots, np.where(is_stated, STATED_KM, BORDER_KM))
    amounts = places.rows["amount"].to_numpy()
    if 2 * away.sum() > len(away) or not amounts[~away].any():
        sample = spots[:: -(-len(spots) // 200)]
        mistake = mistake_of(sample, lambda moved: ~home.lacks(moved, BORDER_KM))
        if mistake or not amounts[~away].any():
            whole = "every place with demand" if not amounts[~away].any() else "most of the demand"
            cause = mistake or _whereabouts(spots[away], scope)
            raise InputError(f"{places.table.origin.name}: {whole} lies outside the plan. {cause}.")
    if away.any():
        origin, first = places.table.origin, np.flatnonzero(away)
        share = np.nansum(amounts[away]) / (np.nansum(amounts) or 1)
        what = f"{counted(len(first), 'place')} with {share:.1%}"
        fate = (
            "left out, as clearly abroad" if scope.are_airports else "kept, but far from every site"
        )
        reporter.notice(
            f"{origin.name}: {fate}: {what} of the demand ({origin.list_rows(first)}).", "demand"
        )
    return away & scope.are_airports


class _Home:
    def __init__(self, scope: Scope, landmarks: Landmarks) -> None:
        self._sites = landmarks.spots
        self._countries = list(landmarks.sites["country"].unique()) if scope.are_airports else []
        # Own sites may serve a wide area around them.
        width = 0 if scope.are_airports else np.linalg.norm(np.ptp(self._sites.points, axis=0))
        self._far_km = FAR_KM + float(width)

    def lacks(self, spots: Spots, margin_km: np.ndarray | float) -> Mask:
        """Mark the places that lie elsewhere, by the rule above."""
        # Most places share a square with a site, which spares them the rest of the work.
        is_near = np.zeros(len(spots), dtype=bool)
        for margin in np.unique(margin_km):
            theirs, ours = (_squares(each, margin) for each in (spots, self._sites))
            is_near |= (margin_km == margin) & np.isin(theirs, ours)
        km = np.zeros(len(spots))
        if (far := ~is_near).any():
            km[far] = roughly_nearest(spots[far], self._sites)[1]
        if (far := km > margin_km).any() and len(self._own_towns):
            km[far] = np.minimum(km[far], roughly_nearest(spots[far], self._own_towns)[1])
        away: Mask = km > self._far_km
        if (doubtful := (km > margin_km) & ~away).any() and len(self._own_towns):
            towns = load_towns()
            if len(foreign := Spots.of(towns[~towns["country"].isin(self._countries)])):
                foreign_km = roughly_nearest(spots[doubtful], foreign)[1]
                away[doubtful] = km[doubtful] > NEARER * foreign_km
        if away.any() and self._countries:
            away[away] = ~in_countries(self._countries, spots[away], OUTLINE_DEGREES)
        return away

    @cached_property
    def _own_towns(self) -> Spots:
        return Spots.of(load_towns(self._countries))


def _squares(spots: Spots, km: float) -> np.ndarray:
    """Number the squares of a grid, none of which has two places more than `km` apart."""
    north, east = (np.floor(axis * 160 / km) for axis in (spots.latitude, spots.longitude))
    return np.asarray(10_000 * north + east, dtype=np.int64)


def _whereabouts(spots: Spots, scope: Scope) -> str:
    towns = load_towns()
    nearest, km = roughly_nearest(spots[:: -(-len(spots) // 200)], Spots.of(towns))
    if np.median(km) > 100:
        return "The places are far from any town: check that they are in degrees, with their signs"
    code = towns["country"].iloc[nearest].mode().iloc[0]
    name = open_snapshot().names.countries.get(code, code)
    if not scope.are_airports:
        return f"Most of the places are in {name}, far from every site"
    if code in scope.inventory.countries:
        return f"Most of the places are in {name}, but their own columns name another country"
    return f"Most of the places are in {name}: to plan for them, use --country {code}"
