"""What each candidate costs its region on the ground: bounds for all, exact figures on request."""

import math
from collections.abc import Callable

import numpy as np

from hubfinder.planning.distances import Rows, Spots, blocks
from hubfinder.planning.geometry import Floats


class Ground:
    """Works out `sum_t q_t d(t, p)` over the places t of a candidate p's region, once each.

    Args:
        sites: The candidates.
        region: The number of each one's region, in ascending order.
        places: The demand.
        place_region: The number of each place's region.
        amounts: Each place's amount.
    """

    def __init__(
        self, sites: Spots, region: Rows, places: Spots, place_region: Rows, amounts: Floats
    ) -> None:
        counted = np.flatnonzero(amounts > 0)
        order = counted[np.argsort(place_region[counted], kind="stable")]
        self._sites, self._region = sites, region
        self._places, self._amounts = places[order], amounts[order]
        self._edges = np.searchsorted(place_region[order], np.arange(region[-1] + 2))
        self._sizes = np.diff(self._edges)[region]
        self._exact = np.where(self._sizes > 0, np.nan, 0.0)
        self._least = self._exact.copy()

    def at_least(self, rows: Rows, tick: Callable[[], None]) -> Floats:
        """Return a lower bound for each of some rows, which are in ascending order."""
        missing = rows[np.isnan(self._least[rows])]
        for own in np.split(missing, np.flatnonzero(np.diff(self._region[missing])) + 1):
            if len(own) == 1:
                self._least[own] = np.inf  # worked out exactly below, with the others like it
            elif len(own):
                first, last = self._edges[self._region[own[0]] :][:2]
                places, amounts, sites = (
                    self._places[first:last],
                    self._amounts[first:last],
                    self._sites[own],
                )
                total = np.zeros(len(own))
                for block in blocks(len(places), len(own)):
                    tick()
                    total += amounts[block] @ places[block].at_least_km(sites)
                # A sum of n terms that are not negative is off by at most n epsilons.
                self._least[own] = total * (1 - len(places) * np.finfo(float).eps)
        alone = rows[np.isinf(self._least[rows])]
        self._least[alone] = self.exactly(alone, tick)
        return self._least[rows]

    def exactly(self, rows: Rows, tick: Callable[[], None] = lambda: None) -> Floats:
        """Return the cost of each of some rows. It does not depend on the order of the places."""
        missing = np.unique(rows[np.isnan(self._exact[rows])])
        batch = self._sizes[missing].cumsum() >> 16
        for own in np.split(missing, np.flatnonzero(np.diff(batch)) + 1) if len(missing) else ():
            tick()
            sizes = self._sizes[own]
            ends = sizes.cumsum()
            at = np.arange(ends[-1]) + (self._edges[self._region[own]] - ends + sizes).repeat(sizes)
            terms = (
                self._amounts[at] * self._places[at].km_to(self._sites[own.repeat(sizes)])
            ).tolist()
            self._exact[own] = [
                math.fsum(terms[end - size : end]) for size, end in zip(sizes, ends, strict=True)
            ]
        return self._exact[rows]

    def middles(self) -> Floats:
        """Return each region's weighted sum of geocentric points: it points to its middle."""
        region = np.arange(len(self._edges) - 1).repeat(np.diff(self._edges))
        return np.column_stack(
            [
                np.bincount(region, self._amounts * axis, len(self._edges) - 1)
                for axis in self._places.points.T
            ]
        ).astype(float)
