"""The problem in which the centre must be one of some given points.

With `term(y) = w |p - y|^2 + c`, a centre y costs `f(y) = sum_j min term(y)`, and the optimum is
the least f over the given points. A plan's best centre is the one nearest to its barycenter.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.normalisation import Normalised, normalise
from hubsolver.common.tracker import Tracker
from hubsolver.problem import (
    Floats,
    Indices,
    Problem,
    Sets,
    build_problem,
    check_centres,
    check_number,
    from_mean,
)
from hubsolver.results import Callback, Solution

# The margins are multiples of `problem.rounding`, which is twice the error of a sum of terms.
#
# A gain is a sum over the axes less the difference of two terms, of which the leader's is smaller.
_GAIN_MARGIN = 1
# A bound adds up f, `W |step|^2`, the gains, and `2 step'pull`, which is at most the first two.
_BOUND_MARGIN = 2
# The root of a sum of terms has half that sum's error.
_ROOT_MARGIN = 1


class BoxView:
    """A problem as seen from the box `middle - half` to `middle + half`.

    Attributes:
        leaders: The best plan for a centre at `middle`.
        value: Its cost there, f(middle).
        excess: By how much each point's term exceeds its leader's, at `middle`.
        gain: The most by which each point can undercut its leader anywhere in the box.
        pull: `sum_j w_j (leader_j - middle)`, which is W times the way to their barycenter.
    """

    def __init__(self, problem: Problem, low: Floats, high: Floats) -> None:
        self.problem = problem
        self.middle = low + (high - low) / 2
        self.half = np.maximum(self.middle - low, high - self.middle)
        terms = problem.terms(self.middle)
        self.leaders = problem.cheapest(terms)
        self.value = float(terms[self.leaders].sum())
        self.excess = terms - terms[self.leaders].repeat(problem.sizes)
        led = problem.columns[:, self.leaders]
        reach = (2 * self.half) @ np.abs(problem.columns - led.repeat(problem.sizes, axis=1))
        reach *= problem.point_weights
        margin = _GAIN_MARGIN * problem.rounding
        self.gain = reach * (1 + margin) - (self.excess - margin * terms)
        self.pull = (led - self.middle[:, None]) @ problem.weights

    def bounds(self, centres: Floats) -> Floats:
        """A lower bound on f at each of some centres in the box."""
        problem, steps = self.problem, centres - self.middle
        spread = problem.total_weight * np.einsum("nt,nt->n", steps, steps)
        gains = float(np.maximum.reduceat(self.gain, problem.starts).sum())
        # The leaders' exact cost at each centre, less all that other points could gain.
        bounds: Floats = self.value + spread - 2 * steps @ self.pull - gains
        bounds -= _BOUND_MARGIN * problem.rounding * (self.value + spread + gains)
        return bounds


def best_centre(problem: Problem, plan: Indices, centres: Floats) -> Floats:
    """The centre that is nearest to a plan's barycenter."""
    away = from_mean(centres, problem.points[plan], problem.weights)
    centre: Floats = centres[np.einsum("nt,nt->n", away, away).argmin()]
    return centre


def cost_at(problem: Problem, plan: Indices, centres: Floats) -> float:
    """A plan's cost with the best of the centres."""
    away = problem.points[plan] - best_centre(problem, plan, centres)
    return float(problem.weights @ np.einsum("nt,nt->n", away, away) + problem.costs[plan].sum())


class CentreSearch:
    """Best-first search over groups of centres, each with the points that still matter there."""

    def __init__(self, problem: Problem, centres: Floats) -> None:
        self._numbers = itertools.count()
        self._heap = [(0.0, next(self._numbers), problem, centres)]
        self.bound = 0.0

    def step(self, cutoff: float, slack: float = 0.0) -> BoxView | None:
        """Narrow the most promising group, and return its view if it is a single place.

        Args:
            cutoff: Centres that cost this much or more are dropped.
            slack: A point is dropped where it costs more than this above its set's best.
        """
        _, _, problem, centres = heapq.heappop(self._heap)
        view = BoxView(problem, centres.min(axis=0), centres.max(axis=0))
        if not view.half.any():
            return view
        bounds = view.bounds(centres)
        problem = problem.restrict(view.gain >= -slack)
        centres, bounds = centres[bounds < cutoff], bounds[bounds < cutoff]
        order = centres[:, view.half.argmax()].argsort(kind="stable")
        for part in np.array_split(order, 2):
            if len(part):
                entry = (float(bounds[part].min()), next(self._numbers), problem, centres[part])
                heapq.heappush(self._heap, entry)
        return None

    def is_open(self, cutoff: float) -> bool:
        """Whether a centre below `cutoff` may be left. It brings `bound` up to date."""
        self.bound = max(self.bound, self._heap[0][0]) if self._heap else math.inf
        return self.bound < cutoff


class _CentreTracker(Tracker):
    """The best plan so far, each plan being priced at its best centre."""

    def __init__(
        self, scaled: Normalised, gap: float, clock: Clock, callback: Callback | None
    ) -> None:
        self._centres = scaled.centres
        super().__init__(scaled.problem, scaled.constant, gap, clock, callback, scaled.exponent)
        self.stage = "search"

    def offer_leaders(self, view: BoxView) -> None:
        if view.value < self.cost:
            self.offer(view.problem.ids[view.leaders])

    def _price(self, plan: Indices) -> float:
        return cost_at(self.problem, plan, self._centres)

    def _costs_nothing(self) -> bool:
        return self.problem.costs_nothing(self.plan, self._centres)


def _search(problem: Problem, centres: Floats, best: _CentreTracker) -> Iterator[float]:
    """Yield a lower bound after each step of the search over groups."""
    search = CentreSearch(problem, centres)
    while search.is_open(best.cost):
        yield search.bound
        if view := search.step(best.cost):
            best.offer_leaders(view)


def _sweep(problem: Problem, centres: Floats, best: _CentreTracker) -> Iterator[float]:
    """Yield a lower bound after each centre tried, by an argument that `_search` does not use.

    By the triangle inequality, sqrt(f) changes by at most sqrt(W) a unit of distance. So each
    centre that is tried rules out a ball around it.
    """
    roots = np.zeros(len(centres))
    while len(centres):
        at = roots.argmin()
        yield float(roots[at]) ** 2
        view = BoxView(problem, centres[at], centres[at])
        best.offer_leaders(view)
        away = centres - centres[at]
        drop = np.sqrt(problem.total_weight * np.einsum("nt,nt->n", away, away))
        margin = _ROOT_MARGIN * problem.rounding
        roots = np.maximum(roots, math.sqrt(view.value) * (1 - margin) - drop * (1 + margin))
        left = (roots < math.sqrt(best.cost)) & away.any(axis=1)
        centres, roots = centres[left], roots[left]


def solve_at(
    sets: Sets,
    centres: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    costs: Sets | None = None,
    sweep: bool = False,
    gap: float = 1e-9,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Like `solve`, but with the cost taken to the best of the (M, d) `centres`.

    `sweep` chooses the slower of two independent proofs, for checking the other.
    """
    clock = Clock(time_limit)
    given = build_problem(sets, weights, costs)
    scaled = normalise(given, check_centres(centres, given))
    problem, places = scaled.problem, scaled.centres
    best = _CentreTracker(scaled, check_number(gap, "gap"), clock, callback)
    with clock.running():
        for _ in range(4):
            centre = best_centre(problem, best.plan, places)
            best.offer_leaders(BoxView(problem, centre, centre))
        for bound in (_sweep if sweep else _search)(problem, places, best):
            best.raise_bound(bound)
            best.tick()
            if best.proved:
                break
        else:
            best.raise_bound(best.cost)
    return best.solution(given, "search", "search")
