"""What a region costs with each candidate as its hub, flying to a given national hub."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubfinder.planning.distances import Rows, Spots
from hubfinder.planning.geometry import Floats
from hubfinder.planning.models.model import Choice, Mask
from hubfinder.planning.models.travel.ground import Ground


@dataclass(frozen=True)
class RegionCosts:
    """The terms of the `rows` that may be hubs. In a matrix, each national hub has a row.

    A candidate's term is its region's cost: on the ground, in the air and for the site.

    Attributes:
        sites: Every candidate, as do `region`, `rate` and `site_cost` describe every one.
        rate: What a kilometre in the air costs its region.
        ground_rate: What one on the ground costs a unit of demand.
        opening: What it costs as a national hub.
        max_leg: A longer flight is forbidden, and its term infinite.
        rows: The candidates that may be regional hubs, in ascending order.
        tick: Is called now and then, and may stop the work.
    """

    sites: Spots
    region: Rows
    rate: Floats
    site_cost: Floats
    ground: Ground
    ground_rate: float
    opening: Floats
    max_leg: float
    rows: Rows
    tick: Callable[[], None] = lambda: None

    @cached_property
    def starts(self) -> Rows:
        """Where each region begins among `rows`."""
        return np.flatnonzero(np.diff(self.region[self.rows], prepend=-1))

    @cached_property
    def sizes(self) -> Rows:
        """How many of `rows` each region has."""
        return np.diff(self.starts, append=len(self.rows))

    @cached_property
    def _spots(self) -> Spots:
        return self.sites[self.rows]

    @cached_property
    def _base(self) -> Floats:
        ground = self.ground.at_least(self.rows, self.tick)
        return self.ground_rate * ground + self.site_cost[self.rows]

    def by_region(self, matrix: Floats) -> Floats:
        """Return each region's least entry."""
        return np.minimum.reduceat(matrix, self.starts, axis=-1)

    def _by_row(self, by_region: np.ndarray) -> np.ndarray:
        return by_region.repeat(self.sizes, axis=-1)

    def air_at_least(self, nationals: Rows) -> Floats:
        """Return lower bounds on the flights."""
        return self.sites[nationals].at_least_km(self._spots)

    def at_least(self, air: Floats, *, whatever_the_leg: bool = False) -> Floats:
        """Return lower bounds on the terms, from those on the flights."""
        terms: Floats = air * self.rate[self.rows]
        terms += self._base
        if self.max_leg < math.inf and not whatever_the_leg:
            terms[air > self.max_leg] = np.inf
        return terms

    def exactly(self, nationals: Rows, rows: Rows) -> tuple[Floats, Floats]:
        """Return the term and the flight of each row with its own national hub."""
        km = self.sites[rows].km_to(self.sites[nationals])
        ground = self.ground_rate * self.ground.exactly(rows, self.tick)
        terms = ground + self.site_cost[rows] + self.rate[rows] * km
        return np.where(km <= self.max_leg, terms, np.inf), km

    def contenders(
        self, nationals: Rows, wanted: Mask | None = None, room: float = 0.0
    ) -> tuple[Floats, Floats]:
        """Return the exact terms and flights that may be within `room` of their region's least.

        All others are infinite, as are those of the regions that `wanted` does not mark.
        """
        least = self.at_least(self.air_at_least(nationals))
        terms, km = np.full(least.shape, np.inf), np.full(least.shape, np.inf)
        left = least < np.inf
        if wanted is not None:
            left &= self._by_row(wanted)
        # The exact term of each region's likeliest row rules out most of the others.
        for known in (least, terms):
            now = left & (least <= self._by_row(self.by_region(known) + room * (known is terms)))
            own, at = now.nonzero()
            terms[now], km[now] = self.exactly(nationals[own], self.rows[at])
            left &= ~now
        return terms, km

    def choice(self, nationals: Rows) -> Choice:
        """Give each region its best hub for these national hubs; among equals, the nearest."""
        least = self.by_region(self.at_least(self.air_at_least(nationals)))
        terms, km = self.contenders(nationals, least <= least.min(axis=0))
        if (
            doubtful := (least <= self.by_region(terms).min(axis=0)) & (least > least.min(axis=0))
        ).any():
            terms, km = np.minimum((terms, km), self.contenders(nationals, doubtful))
        return self._best(nationals, terms, km)._replace(ends=None)

    def choice_among(self, nationals: Rows, wanted: Mask) -> Choice:
        """Do the same, where each region may fly only to the national hubs that are `wanted`."""
        return self._best(nationals, *self.contenders(nationals, wanted))

    def _best(self, nationals: Rows, terms: Floats, km: Floats) -> Choice:
        own, terms, km = km.argmin(axis=0), terms.min(axis=0), km.min(axis=0)
        best = np.lexsort((km, terms, self.region[self.rows]))[self.starts]
        cost = math.fsum([*terms[best], *self.opening[nationals]])
        return Choice(self.rows[best], np.sort(nationals), cost, nationals[own[best]])

    def undominated(self) -> "RegionCosts":
        """Drop the rows that lose more on the ground than they could ever win in the air.

        By the triangle inequality, a row's flight is shorter than that of its region's best row on
        the ground by at most the distance between the two. So flights must be a metric, and a limit
        on the leg spoils this.
        """
        if self.max_leg < math.inf or not self._base.any():
            return self
        leaders = self.rows[np.lexsort((self._base, self.region[self.rows]))[self.starts]]
        leaders = self._by_row(leaders)
        beaten_at = self.exactly(self.rows, leaders)[0]
        return replace(self, rows=self.rows[self._base <= beaten_at * (1 + 1e-12)])
