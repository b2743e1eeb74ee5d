"""The problem in which the centre must be one of some given points.

With `term(y) = w |p - y|^2 + c`, a centre y costs `f(y) = sum_j min term(y)`, and the optimum is
the least f over the given points. A plan's best centre is the one nearest to its barycenter.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.prepare import without_unavoidable_costs
from hubsolver.problem import (
    Floats,
    Indices,
    Problem,
    Sets,
    build_problem,
    check_centres,
    check_number,
)
from hubsolver.results import Progress, Solution


class View:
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
        self.middle = low / 2 + high / 2
        self.half = np.maximum(self.middle - low, high - self.middle)
        terms = problem.terms(self.middle)
        self.leaders = problem.cheapest(terms)
        self.value = float(terms[self.leaders].sum())
        self.excess = terms - terms[self.leaders].repeat(problem.sizes)
        led = problem.columns[:, self.leaders]
        reach = (2 * self.half) @ np.abs(problem.columns - led.repeat(problem.sizes, axis=1))
        reach *= problem.point_weights
        self.gain = reach - self.excess + problem.rounding * (reach + terms)
        self.pull = (led - self.middle[:, None]) @ problem.weights

    def bounds(self, centres: Floats) -> Floats:
        """A lower bound on f at each of some centres in the box."""
        problem, steps = self.problem, centres - self.middle
        spread = problem.total_weight * np.einsum("nt,nt->n", steps, steps)
        gains = float(np.maximum.reduceat(self.gain, problem.starts).sum())
        # The leaders' exact cost at each centre, less all that other points could gain.
        bounds: Floats = self.value + spread - 2 * steps @ self.pull - gains
        bounds -= 2 * problem.rounding * (self.value + spread + gains)
        return bounds


def nearest(centres: Floats, place: Floats) -> Floats:
    """The centre that is nearest to `place`."""
    away = centres - place
    centre: Floats = centres[np.einsum("nt,nt->n", away, away).argmin()]
    return centre


class CentreSearch:
    """Best-first search over groups of centres, each with the points that still matter there."""

    def __init__(self, problem: Problem, centres: Floats) -> None:
        self._numbers = itertools.count()
        self._heap = [(0.0, next(self._numbers), problem, centres)]
        self.bound = 0.0

    def step(self, cutoff: float, slack: float = 0.0) -> View | None:
        """Narrow the most promising group, and return its view if it is a single place.

        Args:
            cutoff: Centres that cost this much or more are dropped.
            slack: A point is dropped where it costs more than this above its set's best.
        """
        _, _, problem, centres = heapq.heappop(self._heap)
        view = View(problem, centres.min(axis=0), centres.max(axis=0))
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


class _Best:
    """The best plan so far. One tuple, so that Ctrl-C cannot come between it and its cost."""

    def __init__(self) -> None:
        self.state: tuple[float, Indices] = (math.inf, np.empty(0, dtype=np.intp))

    @property
    def cost(self) -> float:
        return self.state[0]

    def offer(self, view: View) -> None:
        if view.value < self.cost:
            self.state = (view.value, view.problem.ids[view.leaders])


def _search(problem: Problem, centres: Floats, best: _Best) -> Iterator[float]:
    """Yield a lower bound after each step of the search over groups."""
    search = CentreSearch(problem, centres)
    while search.is_open(best.cost):
        yield search.bound
        if view := search.step(best.cost):
            best.offer(view)


def _sweep(problem: Problem, centres: Floats, best: _Best) -> Iterator[float]:
    """Yield a lower bound after each centre tried, by an argument that `_search` does not use.

    By the triangle inequality, sqrt(f) changes by at most sqrt(W) a unit of distance. So each
    centre that is tried rules out a ball around it.
    """
    roots = np.zeros(len(centres))
    while len(centres) and best.cost:
        at = roots.argmin()
        yield float(roots[at]) ** 2
        view = View(problem, centres[at], centres[at])
        best.offer(view)
        away = centres - centres[at]
        drop = np.sqrt(problem.total_weight * np.einsum("nt,nt->n", away, away))
        margin = problem.rounding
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
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    """Like `solve`, but with the cost taken to the best of the (M, d) `centres`.

    `sweep` chooses the slower of two independent proofs, for checking the other.
    """
    clock = Clock(time_limit)
    problem, constant = without_unavoidable_costs(build_problem(sets, weights, costs))
    places, gap = check_centres(centres, problem), check_number(gap, "gap")
    best, bound = _Best(), 0.0

    def relative_gap() -> float:
        return (best.cost - bound) / (best.cost + constant) if bound < best.cost else 0.0

    def try_centre_of(plan: Indices) -> None:
        centre = nearest(places, problem.barycenter(plan))
        best.offer(View(problem, centre, centre))

    try_centre_of(problem.starts)
    with clock.running():
        for _ in range(3):
            try_centre_of(best.state[1])
        for bound in (_sweep if sweep else _search)(problem, places, best):
            if callback is not None:
                totals = best.cost + constant, bound + constant
                callback(Progress("search", *totals, relative_gap(), clock.seconds))
            if bound >= best.cost * (1 - gap):
                break
            clock.check()
        else:
            bound = best.cost
    plan = best.state[1]
    barycenter = problem.barycenter(plan)
    best.state = (float(problem.terms(nearest(places, barycenter))[plan].sum()), plan)
    stopped = clock.stopped if relative_gap() > gap else None
    return Solution(
        picks=plan - problem.starts,
        barycenter=barycenter,
        cost=best.cost + constant,
        lower_bound=min(bound, best.cost) + constant,
        gap=relative_gap(),
        status=stopped or "optimal",
        method="search",
        points=len(problem.points),
        core_points=len(problem.points),
        sadmm_iterations=0,
        proved_by="none" if stopped else "search",
        seconds=clock.seconds,
    )
