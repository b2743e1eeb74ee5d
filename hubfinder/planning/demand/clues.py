"""What a user's places say of their regions and countries, and in which columns they say it."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from hubfinder.planning import atlas, witness
from hubfinder.planning.demand.landmarks import Landmarks, rows_by
from hubfinder.planning.distances import Rows, Spots, roughly_nearest
from hubfinder.planning.lookup import RegionFinder
from hubfinder.planning.regions import Scope
from hubfinder.reporting import Reporter
from hubfinder.sources import Places
from hubfinder.sources.inventory import NO_REGION
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.places import is_extent
from hubfinder.tables.cells import shown
from hubfinder.tables.columns import take
from hubfinder.tables.headers import list_headers
from hubfinder.tables.numbers import holds_numbers

# A place bears its region out if a site there is at most twice as far as any, and this much more.
_BORDER_KM = 50


class Clues:
    """Finds the landmarks of the region or the country that a place says it lies in."""

    def __init__(self, scope: Scope, landmarks: Landmarks) -> None:
        sites = landmarks.sites
        self.are_airports, self.landmarks = scope.are_airports, landmarks
        self._names = open_snapshot().names.regions if scope.are_airports else {}
        self._countries = rows_by(sites["country"]) if scope.are_airports else {}
        self._finders = [(RegionFinder(sites), rows_by(sites["region"]))]
        self.has_regions = set(self._finders[0][1]) != {NO_REGION}
        if scope.are_airports and "iso_region" in sites:
            codes = sites["iso_region"]
            regions = pd.DataFrame({"region": codes, "region_name": codes.map(self._names)})
            self._finders.append((RegionFinder(regions.fillna("")), rows_by(codes)))

    def country(self, typed: str) -> Rows | None:
        """Return a country's landmarks, which a foreign one lacks; None if it is no country."""
        if not (typed and self._countries):
            return None
        code = typed.upper() if typed.upper() in self._countries else atlas.country_of(typed, True)
        return None if code is None else self._countries.get(code, np.empty(0, dtype=np.intp))

    def region(self, typed: str, home: Rows | None = None, widely: bool = True) -> Rows | None:
        """Return the landmarks of the one region of that name, within `home` if that is known."""
        for finder, landmarks_in in self._finders if typed else ():
            fits = [landmarks_in[code] for code in finder.matches(typed, widely)]
            if home is not None and len(fits) > 1:
                fits = [rows for rows in fits if np.isin(rows[0], home)]
            if len(fits) == 1:
                return fits[0]
        if self.are_airports or not typed:
            return None
        # Own sites may write TX or DE where the demand has Texas or Germany.
        meant = _places_called(typed, widely)
        own = [code for code, places in self._own_places.items() if places & meant]
        return self._finders[0][1][own[0]] if len(own) == 1 else None

    @cached_property
    def _own_places(self) -> dict[object, set[str]]:
        labels = list(map(str, self._finders[0][1]))
        claims = witness.claims_of(labels, np.empty(0), np.empty(0), "region")
        return {label: set(codes) for label, codes in claims.codes.items()}

    def is_foreign(self, typed: object) -> bool:
        """Say whether this is the ISO code of a region in a country that is not planned."""
        code = str(typed).upper()
        is_code = re.fullmatch("[A-Z]{2}-.+", code) and code in self._names
        return bool(is_code) and code[:2] not in self._countries


def _places_called(typed: str, widely: bool) -> set[str]:
    country = atlas.country_of(typed, widely)
    return {*atlas.regions_of([typed]).get(typed, ()), *([country] if country else [])}


def label_columns(places: Places, clues: Clues, reporter: Reporter) -> dict[str, int]:
    """Return the columns of the "region" and the "country": as named, as headed, or by values."""
    table, found = places.table, {}
    north, east = (places.rows[axis].to_numpy() for axis in ("latitude", "longitude"))
    free = [at for at in places.free if at not in map(places.found.get, ("region", "country"))]
    if clues.are_airports:
        headed = places.headed.get("country", [])
        if "country" in places.found or any(
            _names_countries(table.text(at), clues) for at in headed[:1]
        ):
            found["country"] = headed[0]
        else:
            rest = [at for at in free if at not in places.found.values()]
            if (at := witness.country_column(table, rest, north, east)) is not None:
                found["country"] = at
    if "region" in places.found and clues.has_regions:
        found["region"] = places.found["region"]
    elif clues.has_regions:
        free = [at for at in places.free if at != found.get("country")]
        found |= _region_column(places, free, clues, reporter)
    if guessed := {role: at for role, at in found.items() if at not in places.headed.get(role, ())}:
        reporter.notice(
            f"{table.origin.name}: taken by the places that their values name: "
            f"{table.list_roles(guessed)}. --demand-columns can name others."
        )
    for role in sorted(places.found.keys() & {"region", "country"}):
        if places.found[role] not in found.values():
            header = shown(table.headers[places.found[role]])
            reporter.notice(f"{table.origin.name}: {header} is not used: the sites have no {role}.")
    return found


def _names_countries(texts: Sequence[str], clues: Clues) -> bool:
    labels = [label for label, _ in Counter(filter(None, texts[:2000])).most_common(5)]
    return any(clues.country(label) is not None for label in labels)


def _region_column(
    places: Places, free: list[int], clues: Clues, reporter: Reporter
) -> dict[str, int]:
    """Return the column that names the plan's regions, and say which others do.

    A header that fits is enough for it. Any other must be borne out by where the places lie.
    """
    table, name = places.table, places.found.get("name")
    headed, sample = (
        [at for at in places.headed.get("region", ()) if at in free],
        _Sample(places, clues),
    )

    def is_by_values(at: int) -> bool:
        if at in (*headed, places.found.get("id")) or not sample.may_name_regions(at):
            return False
        if at == name:
            # The name of a place may be that of a region by chance, so nearly all must be.
            return sample.names_regions(at, widely=False, share=0.8) and sample.agreement(at) == 1
        return sample.names_regions(at, widely=not clues.are_airports or sample.follows_regions(at))

    def is_borne_out(at: int) -> bool:
        # Any numbers can pass for the local parts of ISO codes, and own sites are no map.
        if holds_numbers(table.columns[at]) and (clues.are_airports or at not in headed):
            return sample.agreement(at) >= (0.4 if at in headed else 0.8)
        return at in headed or not clues.are_airports or sample.agreement(at) >= 0.5

    named = [at for at in headed if sample.names_regions(at, widely=True)]
    if not any(map(is_borne_out, named)):
        named += filter(is_by_values, free)
    if named[1:]:
        named.sort(key=lambda at: (at == name, -sample.agreement(at)))
    best = next(filter(is_borne_out, named), None)
    if rivals := [
        table.headers[at]
        for at in named
        if at not in (best, name)
        and (at in headed or not holds_numbers(table.columns[at]))
        and (best is None or not sample.agree(at, best))
    ]:
        reporter.notice(
            f"{table.origin.name}: not taken for the region, as the places do not bear it out: "
            f"{list_headers(rivals)}. --demand-columns region=HEADER takes one all the same."
        )
    # Where few of its values name a region, a notice will name the others.
    rest = [at for at in headed if at not in named and not is_extent(table, at)]
    best = next(iter(rest), None) if best is None else best
    return {} if best is None else {"region": best}


class _Sample:
    """Some of the places around the plan, by which to judge a column."""

    def __init__(self, places: Places, clues: Clues) -> None:
        self._table, self._clues, self._sites = places.table, clues, clues.landmarks.spots
        north, east = (places.rows[axis].to_numpy() for axis in ("latitude", "longitude"))
        is_around = np.ones(len(north), dtype=bool)
        for ours, theirs in ((north, self._sites.latitude), (east, self._sites.longitude)):
            is_around &= (ours > theirs.min() - 1) & (ours < theirs.max() + 1)
        is_around = is_around if is_around.any() and clues.are_airports else ~np.isnan(north)
        self._rows = witness.sample_of(np.flatnonzero(is_around))
        self._spots = Spots.at(north[self._rows], east[self._rows])
        self._found: dict[int, list[tuple[Rows, Rows]]] = {}

    @cached_property
    def _nearest(self) -> tuple[Rows, np.ndarray]:
        return roughly_nearest(self._spots, self._sites)

    def _labels(self, at: int) -> dict[object, Rows]:
        labels = rows_by(np.array(take(self._table.text(at), self._rows.tolist()), dtype=object))
        return {label: rows for label, rows in labels.items() if label}

    def may_name_regions(self, at: int) -> bool:
        """Say whether a column holds words or short numbers, and not many more than are regions."""
        is_like = witness.may_be_labels(self._table, at) or self._table.mostly(at, r"\d{1,3}", 1)
        return is_like and len(self._labels(at)) <= 10 + len(self._clues.landmarks.codes)

    def follows_regions(self, at: int) -> bool:
        """Say whether a column's labels part the places much as the nearest sites' regions do."""
        regions, labels = self._clues.landmarks.region[self._nearest[0]], self._labels(at)
        alike = sum(np.bincount(regions[rows]).max() for rows in labels.values())
        return bool(
            alike >= 0.7 * sum(map(len, labels.values())) and len(labels) <= 2 * len(set(regions))
        )

    def names_regions(self, at: int, widely: bool, share: float = 0.5) -> bool:
        """Say whether this share of the places that have a label there name a region with it."""
        labels = self._labels(at)
        for is_wide in sorted({False, widely}):
            found = (
                (rows, self._clues.region(str(each), widely=is_wide))
                for each, rows in labels.items()
            )
            self._found[at] = [(rows, among) for rows, among in found if among is not None]
            if (
                sum(len(rows) for rows, _ in self._found[at])
                >= share * sum(map(len, labels.values()))
                > 0
            ):
                return True
        return False

    def agreement(self, at: int) -> float:
        """Return the share of those places that lie in the region which they name, or beside it."""
        slack = 0 if holds_numbers(self._table.columns[at]) else _BORDER_KM
        fits = [
            roughly_nearest(self._spots[rows], self._sites[among])[1]
            <= 2 * self._nearest[1][rows] + slack
            for rows, among in self._found[at]
        ]
        return float(np.concatenate(fits).mean())

    def agree(self, first: int, second: int) -> bool:
        """Say whether two columns name the same region wherever both name one."""
        ours, theirs = (
            {row: among[0] for rows, among in self._found[at] for row in rows}
            for at in (first, second)
        )
        return all(ours[row] == theirs[row] for row in ours.keys() & theirs.keys())
