"""Good plans from many starts at once. Nothing here proves anything."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from hubsolver.common.tracker import Tracker
from hubsolver.problem import Floats, Indices, Problem

_SWEEPS = 8
_MOST_STARTS = 64
# The coordinates that one sweep may look at, over all its starts: some hundredths of a second.
_EFFORT = 100_000_000


class Swaps:
    """Rounds of local search, in which each set in turn takes its best point against the others.

    A swap counts the move of the barycenter, which in high dimension decides most of them.

    Attributes:
        work: The effort so far, in rough nanoseconds.
    """

    def __init__(self, problem: Problem, tracker: Tracker) -> None:
        self._problem, self._tracker = problem, tracker
        self._free: list[int] = (problem.sizes > 1).nonzero()[0].tolist()
        self._best: Indices | None = None
        self._cost = np.inf
        self.work = 0.0

    def step(self) -> None:
        """Improve one round of starts, and offer the best plan that comes of them."""
        problem = self._problem
        plans, centres = self._starts()
        for owner in self._free:
            plans[:, owner] = self._choose(owner, centres, 0.0)
        self._tracker.offer(problem.ids[plans[0]])
        centres = self._barycenters(plans)
        for _ in range(_SWEEPS):
            before = plans.copy()
            for owner in self._free:
                share = problem.shares[owner]
                centres -= share * self._points[plans[:, owner]]
                plans[:, owner] = self._choose(owner, centres, share)
                centres += share * self._points[plans[:, owner]]
            if (plans == before).all():
                break
            self._tracker.tick()
        values = self._norms[plans] @ problem.weights + problem.costs[plans].sum(axis=1)
        values -= problem.total_weight * np.einsum("bt,bt->b", centres, centres)
        plan = plans[values.argmin()]
        cost = self._tracker.offer(problem.ids[plan])
        if cost < self._cost:
            self._best, self._cost = plan, cost

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    @cached_property
    def _points(self) -> Floats:
        """The points as seen from the first plan, so that a far origin costs no digits."""
        return self._problem.points - self._tracker.problem.barycenter(self._tracker.plan)

    @cached_property
    def _norms(self) -> Floats:
        norms: Floats = np.einsum("nt,nt->n", self._points, self._points)
        return norms

    def _starts(self) -> tuple[Indices, Floats]:
        """Random plans, and a centre for each: their own, a point, or one near the best plan's."""
        problem = self._problem
        count = min(_MOST_STARTS if self.work else 16, 2 + _EFFORT // problem.points.size)
        picks = self._random.integers(problem.sizes, size=(count, len(problem.sizes)))
        plans = problem.starts + picks
        centres = self._barycenters(plans)
        anywhere = self._points[self._random.integers(len(self._points), size=count)]
        if self._best is not None:
            centres[::2] = problem.shares @ self._points[self._best]
        return plans, centres + self._random.random((count, 1)) ** 2 * (anywhere - centres)

    def _barycenters(self, plans: Indices) -> Floats:
        return np.array([self._problem.shares @ self._points[plan] for plan in plans])

    def _choose(self, owner: int, centres: Floats, share: float) -> Indices:
        """A set's best point for each centre, to which that point will add this share of itself."""
        problem = self._problem
        own, weight = slice(*problem.offsets[owner : owner + 2]), problem.weights[owner]
        values = centres @ self._points[own].T
        values *= -2 * weight
        values += (1 - share) * weight * self._norms[own] + problem.costs[own]
        self.work += 15_000 + values.size * (2 + 0.05 * centres.shape[1])
        picks: Indices = own.start + values.argmin(axis=1)
        return picks
