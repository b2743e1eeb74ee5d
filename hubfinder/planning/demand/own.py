"""Putting a user's own places into regions."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning.demand.abroad import find_abroad
from hubfinder.planning.demand.landmarks import Landmarks, rows_by
from hubfinder.planning.distances import Rows, Spots
from hubfinder.planning.lookup import RegionFinder
from hubfinder.planning.regions import Scope
from hubfinder.reporting import Reporter
from hubfinder.sources import Places
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.ourairports.countries import resolve_countries
from hubfinder.sources.ourairports.files import Names
from hubfinder.tables.cells import shown
from hubfinder.text import counted, listing

ABROAD = -1


def place_own(places: Places, scope: Scope, landmarks: Landmarks, reporter: Reporter) -> Rows:
    """Return the number of each place's region, or ABROAD."""
    rows, spots = places.rows, Spots.of(places.rows)
    blank = pd.Series("", index=rows.index)
    stated_regions, countries = rows.get("region", blank), rows.get("country", blank)
    clues = _Clues(scope, landmarks)
    region = np.full(len(rows), ABROAD, dtype=np.intp)
    is_stated, is_foreign, is_unknown = (np.zeros(len(rows), dtype=bool) for _ in range(3))
    for country, in_country in rows_by(countries).items():
        home = clues.country(str(country))
        unplaced = []
        for typed, within in rows_by(stated_regions.iloc[in_country]).items():
            at = in_country[within]
            among = clues.region(str(typed), home)
            if (home is not None and not len(home)) or (among is None and clues.is_foreign(typed)):
                is_foreign[at] = True
            elif among is not None:
                region[at], is_stated[at] = landmarks.region_of(spots[at], among), True
            else:
                is_unknown[at] = bool(typed)
                unplaced.append(at)
        if unplaced:
            at = np.concatenate(unplaced)
            region[at] = landmarks.region_of(spots[at], home)
    region[find_abroad(places, spots, is_stated, is_foreign, scope, landmarks, reporter)] = ABROAD
    if len(unknown := stated_regions[is_unknown & (region != ABROAD)]):
        reporter.notice(
            f"{places.origin.name}: {listing(map(shown, unknown.unique()))} names no single region "
            f"here, so {counted(len(unknown), 'place')} took the region of the nearest open site.",
            "demand",
        )
    return region


class _Clues:
    """Finds the landmarks of the region or the country that a place says it lies in."""

    def __init__(self, scope: Scope, landmarks: Landmarks) -> None:
        sites = landmarks.sites
        self._names = open_snapshot().names if scope.are_airports else Names()
        self._known = {**self._names.countries, **scope.inventory.countries}
        self._countries = rows_by(sites["country"]) if scope.are_airports else {}
        self._finders = [(RegionFinder(sites), rows_by(sites["region"]))]
        if scope.are_airports and "iso_region" in sites:
            codes = sites["iso_region"]
            regions = pd.DataFrame({"region": codes, "region_name": codes.map(self._names.regions)})
            self._finders.append((RegionFinder(regions.fillna("")), rows_by(codes)))

    def country(self, typed: str) -> Rows | None:
        """Return a country's landmarks, which a foreign one lacks; None if it is no country."""
        if typed and self._countries:
            with suppress(InputError, ValueError):
                (code,) = resolve_countries([typed], self._known, self._names.aliases)
                return self._countries.get(code, np.empty(0, dtype=np.intp))
        return None

    def region(self, typed: str, home: Rows | None) -> Rows | None:
        """Return the landmarks of the one region of that name, within `home` if that is known."""
        for finder, landmarks_in in self._finders if typed else ():
            fits = [landmarks_in[code] for code in finder.matches(typed)]
            if home is not None and len(fits) > 1:
                fits = [rows for rows in fits if np.isin(rows[0], home)]
            if len(fits) == 1:
                return fits[0]
        return None

    def is_foreign(self, typed: object) -> bool:
        """Say whether this is the ISO code of a region in a country that is not planned."""
        code = str(typed).upper()
        is_code = re.fullmatch("[A-Z]{2}-.+", code) and code in self._names.regions
        return bool(is_code) and code[:2] not in self._countries
