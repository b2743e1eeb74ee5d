"""The open sites, as the landmarks by which a place finds its region."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubfinder.planning.candidates import presets
from hubfinder.planning.candidates.selection import Selection
from hubfinder.planning.distances import Rows, Spots, nearest_points
from hubfinder.planning.regions import Scope


@dataclass(frozen=True)
class Landmarks:
    """Sites that tell which region the land around them belongs to.

    Attributes:
        sites: Their rows, with a range index.
        spots: Their places.
        region: The number of each one's region.
        codes: The code of each region by its number; "" for the part of one that lies on a
            continent that the plan does not cover.
    """

    sites: pd.DataFrame
    spots: Spots
    region: Rows
    codes: np.ndarray

    def region_of(self, spots: Spots, among: Rows | None = None) -> Rows:
        """Return the region of the nearest landmark, or of the nearest `among` some."""
        rows = np.arange(len(self.region)) if among is None else among
        if (self.region[rows] == self.region[rows[0]]).all():
            return np.full(len(spots), self.region[rows[0]])
        return self.region[rows[nearest_points(spots.points, self.spots.points[rows])]]


def landmarks_of(scope: Scope, selection: Selection) -> Landmarks:
    """Return the open sites of the plan's countries that lie in a known region."""
    sites = selection.open_sites
    if scope.is_narrowed:
        rest = scope.inventory.sites.drop(scope.sites.index)
        rest = rest[rest["country"].isin(sites["country"].unique())]
        barred = pd.DataFrame(presets.unusable(rest)).any(axis=1)
        sites = pd.concat([sites, rest[~barred]])
    known = sites["region"] != ""
    if scope.by_iso_region:
        loose = presets.unassigned(sites) & ~sites["region"].isin(
            selection.sites["region"].unique()
        )
        known &= ~(loose & sites["country"].isin(sites["country"][~loose].unique()))
    wanted = ("region", "region_name", "iso_region", "country", "ident", "latitude", "longitude")
    sites = sites.loc[known, [column for column in wanted if column in sites]]
    # By ident, so that the order of a file's rows decides nothing.
    sites = sites.iloc[np.argsort(sites["ident"].to_numpy(dtype=str), kind="stable")]
    numbers, codes = pd.factorize(sites["region"])
    outside = ~sites.index.isin(scope.sites.index)
    return Landmarks(
        sites=sites.reset_index(drop=True),
        spots=Spots.of(sites),
        region=numbers + len(codes) * outside,
        codes=np.array([*codes, *[""] * len(codes)], dtype=object),
    )


def rows_by(labels: pd.Series | np.ndarray) -> dict[object, Rows]:
    """Return the positions at which each label stands."""
    numbers, distinct = pd.factorize(labels)
    order = np.argsort(numbers, kind="stable")
    return dict(zip(distinct, np.split(order, np.cumsum(np.bincount(numbers))[:-1]), strict=False))
