"""The map as a witness: do a file's places lie in the regions and the countries that it names?"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hubfinder.planning import atlas
from hubfinder.planning.atlas import Mask
from hubfinder.planning.distances import Rows, Spots
from hubfinder.planning.geometry import Floats
from hubfinder.planning.lookup import RegionFinder
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.tables.cells import shown
from hubfinder.tables.columns import clean_all, take, text_column
from hubfinder.tables.headers import COUNTRY_HEADERS, Layout, Role
from hubfinder.tables.table import Table
from hubfinder.text import counted, listing

# Each turns (latitude, longitude) into what was meant.
_MISTAKES = {
    "Latitude and longitude seem to be swapped": ((0, 1), (1, 0)),
    "The longitudes seem to have the wrong sign: west is negative": ((1, 0), (0, -1)),
    "The latitudes seem to have the wrong sign: south is negative": ((-1, 0), (0, 1)),
    "Both coordinates seem to have the wrong sign": ((-1, 0), (0, -1)),
    "Latitude and longitude seem to be swapped, and west is negative": ((0, 1), (-1, 0)),
    "Latitude and longitude seem to be swapped, and south is negative": ((0, -1), (1, 0)),
}
# A place so many degrees beyond a country's outline is not said to lie elsewhere.
_BEYOND = 0.5
# But a column is taken for the country by its values only if nearly all lie as near as this.
_ON_THE_BORDER = 0.1
_SAMPLE = 300
_MOST_LABELS = 5000


def mistake_of(spots: Spots, are_right: Callable[[Spots], Mask]) -> str | None:
    """Name the one slip that, undone, would put nearly all places right."""
    for cause, undo in _MISTAKES.items():
        north, east = np.array(undo) @ [spots.latitude, spots.longitude]
        if (np.abs(north) <= 90).all() and are_right(Spots.at(north, east)).mean() >= 0.9:
            return cause
    return None


def sample_of(rows: Rows) -> Rows:
    """Return a few hundred of some rows, evenly spread."""
    return rows[:: len(rows) // _SAMPLE + 1]


@dataclass(frozen=True)
class Claims:
    """What one column says of where places lie.

    Attributes:
        labels: Each place's label.
        codes: The regions and the countries that a label may stand for, if any.
    """

    labels: pd.Series
    codes: Mapping[str, Sequence[str]]
    north: Floats
    east: Floats

    @cached_property
    def rows(self) -> Rows:
        """The places that have coordinates and a label which is known."""
        return np.flatnonzero(self.labels.isin(list(self.codes)) & ~np.isnan(self.north))

    def hold(self, rows: Rows, spots: Spots | None = None, degrees: float = _BEYOND) -> Mask:
        """Mark those of some places that lie where they say, or would at these `spots`."""
        spots = Spots.at(self.north[rows], self.east[rows]) if spots is None else spots
        found = np.empty(len(rows), dtype=bool)
        for label, own in pd.Series(rows).groupby(self.labels.array.take(rows)).indices.items():
            found[own] = atlas.lie_in(self.codes[label], spots[own], degrees)
        return found

    def mistake(self, rows: Rows) -> str | None:
        """Name the slip that explains why these places lie elsewhere."""
        rows = sample_of(rows)
        spots = Spots.at(self.north[rows], self.east[rows])
        return mistake_of(spots, lambda moved: self.hold(rows, moved))

    def are_borne_out(self, share: float, degrees: float = _BEYOND) -> bool:
        """Say whether most places have a known label, and this share of those lie there.

        They may also do so but for one slip in all of them.
        """
        if 2 * len(self.rows) <= (self.labels != "").sum():
            return False
        holds = self.hold(sample_of(self.rows), degrees=degrees).mean()
        return bool(holds >= share or (holds < 0.5 and self.mistake(self.rows)))

    def strays(self) -> Rows:
        """Return the places that lie elsewhere. Of those within a few km, one answers for all."""
        rows = self.rows
        cells = np.floor(5 * self.north[rows]) * 2000 + np.floor(5 * self.east[rows])
        numbers = pd.factorize(cells + 1e7 * self.labels.factorize()[0][rows])[0]
        ones = np.empty(numbers.max(initial=-1) + 1, dtype=np.intp)
        ones[numbers] = rows
        doubtful = rows[~self.hold(ones)[numbers]]
        return np.asarray(doubtful[~self.hold(doubtful)])


def claims_of(
    texts: Sequence[str], north: Floats, east: Floats, role: str, widely: bool = False
) -> Claims:
    """Return what a column says, as that of the "region" or of the "country"."""
    labels = text_column(texts)
    distinct = [label for label in labels.unique()[:_MOST_LABELS].tolist() if label]
    countries = {label: [code] for label in distinct if (code := atlas.country_of(label, widely))}
    if role == "country":
        return Claims(labels, countries, north, east)
    # Regions may be countries, and CA or Georgia may be either.
    codes = atlas.regions_of(distinct)
    are_countries = 2 * len(countries) > len(distinct) and len(countries) >= len(codes)
    for label, own in countries.items():
        if label in codes or are_countries:
            codes[label] = codes.get(label, []) + own
    return Claims(labels, codes, north, east)


def strays_in(table: Table, claims: Mapping[int, Claims]) -> Iterator[str]:
    """Name the places that lie elsewhere than these columns say, and the slip that explains it.

    Short codes may be a user's own, so they are believed only where the map bears most of them out.
    """
    told = np.zeros(len(table), dtype=bool)
    for at, each in claims.items():
        rows = each.strays()
        if not len(rows := rows[~told[rows]]):
            continue
        names = sum(len(label) > 3 for label in each.codes)
        is_known = 2 * len(each.rows) > len(table) and (names > 1 or at in _headed_countries(table))
        if is_known or each.are_borne_out(0.6):
            told[rows], cause = True, each.mistake(rows)
            labels = dict.fromkeys(take(table.text(at), rows[:1000].tolist()))
            remedy = f"{cause}. That would put" if cause else "No change of sign and no swap puts"
            yield (
                f"{table.origin.name}: {counted(len(rows), 'place')} "
                f"{'lies' if len(rows) == 1 else 'lie'} far from {listing(map(shown, labels), 4)} "
                f"in the column {shown(table.headers[at])} ({table.origin.list_rows(rows)}). "
                f"{remedy} {'it' if len(rows) == 1 else 'them'} there. "
                "The coordinates were read as given."
            )


def _headed_countries(table: Table) -> list[int]:
    return Layout([Role("country", COUNTRY_HEADERS)]).matches(table.headers).get("country", [])


def may_be_labels(table: Table, at: int) -> bool:
    """Say whether a column is mostly words or codes of letters, as names of regions are."""
    return table.mostly(at, r"[^\W\d]\D*|[A-Za-z]{2}-\w+")


def country_column(table: Table, columns: list[int], north: Floats, east: Floats) -> int | None:
    """Return the first of some columns that names the countries in which the places lie."""
    rows = sample_of(np.flatnonzero(~np.isnan(north)))
    for at in (each for each in columns if table.mostly(each, r"(?![A-Z]{2}-)[^\W\d]\D*")):
        texts = clean_all(take(table.columns[at], rows.tolist()))
        # One label decides whether the other languages are worth a look.
        first = next(filter(None, texts), "")
        widely = len(set(texts)) < _SAMPLE / 3 and bool(atlas.country_of(first, widely=True))
        if len(set(texts)) > 0.8 * _SAMPLE:
            continue
        claims = claims_of(texts, north[rows], east[rows], "country", widely)
        if claims.are_borne_out(0.95, _ON_THE_BORDER):
            return at
    return None


def judge_sites(
    table: Table, found: Mapping[str, int], taken: list[int], north: Floats, east: Floats
) -> tuple[dict[str, int], list[str]]:
    """Return the columns that name the sites' "region" and "country", and notices of strays.

    `found` holds the columns that have a role by their headers, and `taken` the coordinates.
    """
    headed, rows = _headed_countries(table), sample_of(np.flatnonzero(~np.isnan(north)))
    free = [at for at in range(len(table.headers)) if at not in (*taken, *found.values(), *headed)]
    free = [at for at in free if may_be_labels(table, at)]

    def names_regions(at: int) -> bool:
        labels = text_column(take(table.text(at), rows.tolist()))
        codes = atlas.regions_of(labels.unique())
        return Claims(labels, codes, north[rows], east[rows]).are_borne_out(0.8)

    tried = [found["region"], *free] if "region" in found and free else free
    region, country = next(filter(names_regions, tried), None), next(iter(headed), None)
    if region is None and country is None:
        country = country_column(table, free, north, east)
    if region is None and "region" not in found:
        free = [at for at in free if at != country]
        region = _in_other_languages(table, free, rows, Spots.at(north[rows], east[rows]))
    claims = {
        at: claims_of(table.text(at), north, east, role, widely=role == "country")
        for role, at in (("country", country), ("region", found.get("region")), ("region", region))
        if at is not None
    }
    known = {role: at for role, at in (("region", region), ("country", country)) if at is not None}
    return known, list(strays_in(table, claims))


def _in_other_languages(table: Table, columns: list[int], rows: Rows, spots: Spots) -> int | None:
    """Return the column that names regions of the countries at hand, by any of their names."""
    if not columns or len(countries := atlas.countries_near(spots)) > 12:
        return None
    names = {c: name for c, name in open_snapshot().names.regions.items() if c[:2] in countries}
    finder = RegionFinder(
        pd.DataFrame({"region": list(names), "region_name": list(names.values())})
    )
    for at in columns:
        labels = text_column(take(table.text(at), rows.tolist()))
        codes = {
            each: fits
            for each in labels.unique()
            if len(each) > 1 and (fits := finder.matches(each))
        }
        if Claims(labels, codes, spots.latitude, spots.longitude).are_borne_out(0.8):
            return at
    return None
