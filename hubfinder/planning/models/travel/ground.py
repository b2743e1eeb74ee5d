"""What each candidate costs its region on the ground: bounds for all, exact figures on request."""

import math
from collections.abc import Callable

import numpy as np

from hubfinder.planning.distances import Rows, blocks
from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Instance


class Ground:
    """Works out `sum_t q_t d(t, p)` over the places t of a candidate p's region, once each.

    It asks nothing of d, which need be no metric.
    """

    def __init__(self, instance: Instance) -> None:
        region, place_region = instance.region, instance.place_region
        counted = np.flatnonzero(instance.amounts > 0)
        self._places = counted[np.argsort(place_region[counted], kind="stable")]
        self._demand, self._region = instance.demand, region
        self._amounts = instance.amounts[self._places]
        self._edges = np.searchsorted(place_region[self._places], np.arange(region[-1] + 2))
        self._sizes = np.diff(self._edges)[region]
        self._exact = np.where(self._sizes > 0, np.nan, 0.0)
        self._least = self._exact.copy()

    def at_least(self, rows: Rows, tick: Callable[[], None]) -> Floats:
        """Return a lower bound for each of some rows, which are in ascending order."""
        missing = rows[np.isnan(self._least[rows])]
        for own in np.split(missing, np.flatnonzero(np.diff(self._region[missing])) + 1):
            if len(own) == 1:
                self._least[own] = np.inf  # worked out exactly below, with the others like it
            elif len(own) and self._demand:
                span = slice(*self._edges[self._region[own[0]] :][:2])
                places, amounts = self._places[span], self._amounts[span]
                total = np.zeros(len(own))
                for block in blocks(len(places), len(own)):
                    tick()
                    total += amounts[block] @ self._demand.ground.at_least(places[block], own)
                # A sum of n terms that are not negative is off by at most n epsilons.
                self._least[own] = total * (1 - len(places) * np.finfo(float).eps)
        alone = rows[np.isinf(self._least[rows])]
        self._least[alone] = self.exactly(alone, tick)
        return self._least[rows]

    def exactly(self, rows: Rows, tick: Callable[[], None] = lambda: None) -> Floats:
        """Return the cost of each of some rows. It does not depend on the order of the places."""
        missing = np.unique(rows[np.isnan(self._exact[rows])])
        if self._demand is None or not len(missing):
            return self._exact[rows]
        batch = self._sizes[missing].cumsum() >> 16
        for own in np.split(missing, np.flatnonzero(np.diff(batch)) + 1):
            tick()
            sizes = self._sizes[own]
            ends = sizes.cumsum()
            at = np.arange(ends[-1]) + (self._edges[self._region[own]] - ends + sizes).repeat(sizes)
            km = self._demand.ground.between(self._places[at], own.repeat(sizes))
            terms = (self._amounts[at] * km).tolist()
            self._exact[own] = [
                math.fsum(terms[end - size : end]) for size, end in zip(sizes, ends, strict=True)
            ]
        return self._exact[rows]
