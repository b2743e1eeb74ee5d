"""Putting a user's own places into regions."""

import numpy as np

from hubfinder.planning import witness
from hubfinder.planning.demand.abroad import find_abroad
from hubfinder.planning.demand.clues import Clues, label_columns
from hubfinder.planning.demand.landmarks import Landmarks, rows_by
from hubfinder.planning.distances import Rows, Spots
from hubfinder.planning.regions import Scope
from hubfinder.reporting import Reporter
from hubfinder.sources import Places
from hubfinder.sources.places import report_columns
from hubfinder.tables.cells import is_placeholder, shown
from hubfinder.tables.columns import text_column
from hubfinder.text import counted, listing

ABROAD = -1


def place_own(places: Places, scope: Scope, landmarks: Landmarks, reporter: Reporter) -> Rows:
    """Return the number of each place's region, or ABROAD."""
    table, clues = places.table, Clues(scope, landmarks)
    found = label_columns(places, clues, reporter)
    own = {role: places.found[role] for role in ("name", "id", "amount") if role in places.found}
    report_columns(
        table,
        {role: found[role] for role in sorted(found, reverse=True)} | own,
        places.how,
        reporter,
    )
    north, east = (places.rows[axis].to_numpy() for axis in ("latitude", "longitude"))
    # A place with no coordinates stands in for now at a site. Only its labels can excuse it.
    is_lost, home = np.isnan(north), landmarks.spots
    spots = Spots.at(
        np.where(is_lost, home.latitude[0], north), np.where(is_lost, home.longitude[0], east)
    )
    regions, countries = (
        text_column(table.text(found.get(role))) for role in ("region", "country")
    )
    region = np.full(len(table), ABROAD, dtype=np.intp)
    is_stated, is_foreign, is_unknown = (np.zeros(len(table), dtype=bool) for _ in range(3))
    names: dict[object, str] = {}
    strange = []
    for country, in_country in rows_by(countries).items():
        theirs, unplaced = clues.country(str(country)), []
        if theirs is None and not is_placeholder(str(country)):
            strange.append(shown(str(country)))
        if theirs is not None and not len(theirs):
            is_foreign[in_country] = True
            continue
        for typed, within in rows_by(regions.iloc[in_country]).items():
            at = in_country[within]
            among = clues.region(str(typed), theirs, widely=not clues.is_foreign(typed))
            if among is not None:
                region[at], is_stated[at] = landmarks.region_of(spots[at], among), True
                name = landmarks.sites["region_name"].iat[among[0]]
                names[typed] = name if scope.by_iso_region else str(typed)
            elif clues.is_foreign(typed):
                is_foreign[at] = True
            else:
                is_unknown[at] = bool(typed)
                unplaced.append(at)
        if unplaced:
            at = np.concatenate(unplaced)
            region[at] = landmarks.region_of(spots[at], theirs)
    if (is_lost & ~is_stated & ~is_foreign).any():
        places.refuse((~is_foreign).__getitem__)
    region[find_abroad(places, spots, is_stated, is_foreign, scope, landmarks, reporter)] = ABROAD
    claims = {}
    # A place that says it is abroad, and was left out for that, bears on no plan.
    north = np.where(is_foreign & (region == ABROAD), np.nan, north)
    if "country" in found:
        claims[found["country"]] = witness.claims_of(
            table.text(found["country"]), north, east, "country", widely=True
        )
    if "region" in found:
        claims[found["region"]] = _region_claims(places, found["region"], names, is_foreign)
    for text in witness.strays_in(table, claims):
        reporter.notice(text, "demand")
    if strange:
        text = f"{listing(strange)} names no country, so only the coordinates place those rows."
        reporter.notice(f"{table.origin.name}: {text}", "demand")
    if len(unknown := regions[is_unknown & (region != ABROAD)]):
        reporter.notice(
            f"{table.origin.name}: {listing(map(shown, unknown.unique()))} names no single region "
            f"here, so {counted(len(unknown), 'place')} took the region of the nearest open site.",
            "demand",
        )
    return region


def _region_claims(
    places: Places, at: int, names: dict[object, str], is_foreign: np.ndarray
) -> witness.Claims:
    """Return what the places at home say of their regions, by the `names` that the plan has."""
    north, east = (
        np.where(is_foreign, np.nan, places.rows[axis]) for axis in ("latitude", "longitude")
    )
    known = witness.claims_of(list(names.values()), north, east, "region").codes
    codes = {str(typed): known[name] for typed, name in names.items() if name in known}
    return witness.Claims(text_column(places.table.text(at)), codes, north, east)
