"""The entry point of the hub location solver: the order of the stages, and the result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.threads import one_thread
from hubsolver.hublocation.plans import Incumbent
from hubsolver.hublocation.problem import Problem, Question, check
from hubsolver.hublocation.tree import Tree
from hubsolver.pmedian.solving import Medians, medians, relative_gap
from hubsolver.problem import check_number
from hubsolver.results import Progress


def network(
    costs: ArrayLike,
    flows: ArrayLike,
    distances: ArrayLike,
    count: int | None = None,
    opening: ArrayLike | None = None,
    fixed: Iterable[int] = (),
    gap: float = 1e-9,
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Medians:
    """Open some columns and give each row one of them, where the links between them have a price.

    With a_j for row j's column, this minimises
    `sum_j costs[j, a_j] + sum_i sum_j flows[i, j] distances[a_i, a_j] + sum opening[open]`.

    Args:
        costs: One row a customer and one column a hub, at most 1,000 by 5,000. `inf` forbids an
            entry.
        flows: From each row to each row; none negative.
        distances: Between the columns: symmetric, none negative, and 0 on the diagonal. They need
            be no metric.
        count: How many columns to open, or None for the number that costs least.
        opening: What it costs to open each column; none negative, and 0 by default.
        fixed: Columns that must be open.
        gap: The relative gap at which a plan counts as optimal.
        time_limit: Seconds, set-up included, after which the best plan so far is returned.
        callback: Called with a `Progress` after every step of the work.

    Returns:
        The best plan and a true lower bound, also at the time limit and after Ctrl-C.

    Raises:
        ValueError: If the input is bad or too large, or no plan avoids the forbidden entries.

    Examples:
        >>> costs, apart = [[0, 4, 9], [4, 0, 5], [9, 5, 0]], [[0, 2, 5], [2, 0, 3], [5, 3, 0]]
        >>> found = network(costs, [[0, 0, 1.5], [0, 0, 0], [0, 0, 0]], apart, 2)
        >>> found.columns.tolist(), found.assignment.tolist(), found.cost, found.status
        ([0, 1], [0, 1, 1], 8.0, 'optimal')
    """
    clock, gap = Clock(time_limit), check_number(gap, "gap")
    question = check(costs, flows, distances, count, opening, fixed)
    problem = question.reduced()
    if count is not None and not question.opening.any() and not problem.flows.any():
        plain = medians(question.costs, count, question.fixed, gap, clock.seconds_left, callback)
        return replace(plain, seconds=clock.seconds)
    search = _Search(question, problem, gap, clock, callback)
    with clock.running(), one_thread():
        search.run()
    return search.result()


class _Search:
    """Holds a plan and a bound from its creation on, so that it can be stopped at any time."""

    def __init__(
        self,
        question: Question,
        problem: Problem,
        gap: float,
        clock: Clock,
        callback: Callable[[Progress], object] | None,
    ) -> None:
        self._question, self._problem = question, problem
        self._gap, self._clock, self._callback = gap, clock, callback
        self._proved = -problem.rebates
        totals = problem.costs.sum(axis=0) + problem.opening
        hubs = problem.fixed if len(problem.fixed) else totals.argmin(keepdims=True)
        self._best = Incumbent(problem, hubs[problem.costs[:, hubs].argmin(axis=1)], gap, clock)

    def run(self) -> None:
        problem, best = self._problem, self._best
        self._clock.check()
        if best.cost == math.inf:
            self._cover()
            if self._clock.stopped:
                return
        best.search(problem.costs, np.arange(len(problem.opening)), np.unique(best.assignment))
        self._report()
        if self._proved < best.cutoff:
            for bound in Tree(problem, best, self._clock).steps():
                self._proved = max(self._proved, bound)
                self._report()

    def _cover(self) -> None:
        """Find a plan without forbidden entries, or raise the ValueError that there is none."""
        problem, clock = self._problem, self._clock
        hubs = np.arange(len(problem.opening))
        if problem.count < len(hubs):
            pattern = np.where(np.isinf(problem.costs), np.inf, 0)
            found = medians(
                pattern,
                problem.count,
                problem.fixed,
                0,
                clock.seconds_left,
                lambda _: self._report(),
            )
            hubs = found.columns
            if found.status == "time_limit" or found.status == "interrupted":
                clock.stopped = found.status
        self._best.offer(hubs[problem.costs[:, hubs].argmin(axis=1)])

    def _report(self) -> None:
        if self._callback is not None:
            cost = self._problem.constant + self._best.cost
            bound = self._bound(cost)
            gap = relative_gap(cost, bound)
            self._callback(Progress("search", cost, bound, gap, self._clock.seconds))

    def _bound(self, cost: float) -> float:
        """The bound in the caller's terms, for a plan that has this cost there."""
        problem, best = self._problem, self._best
        proved = max(min(self._proved, best.cutoff), -problem.rebates)
        if proved >= best.cost:
            return cost - self._doubt(cost)
        margin = problem.margin(abs(problem.constant) + abs(proved) + problem.rebates)
        return min(problem.constant + proved - margin - self._doubt(cost), cost)

    def _doubt(self, cost: float) -> float:
        """What rounding may hide beyond the cost's last digits, where negative entries cancel."""
        question = self._question
        if self._best.cost == math.inf or question.costs.min() >= 0:
            return 0.0
        sums = self._best.magnitude + float(np.abs(question.costs.min(axis=1)).sum())
        given = (question.costs, question.flows, question.distances, question.opening)
        if sums <= 2 * abs(cost) or (sums < 2**50 and all((a == a.round()).all() for a in given)):
            return 0.0
        return self._problem.margin(sums)

    def result(self) -> Medians:
        assignment = self._best.assignment
        cost = math.fsum(self._question.terms(assignment))
        bound = self._bound(cost)
        gap = relative_gap(cost, bound)
        is_proved = gap <= self._gap and cost < math.inf
        return Medians(
            columns=self._question.columns(assignment),
            assignment=assignment,
            cost=cost,
            lower_bound=bound,
            gap=gap,
            status="optimal" if is_proved else self._clock.stopped or "precision_limit",
            seconds=self._clock.seconds,
        )
