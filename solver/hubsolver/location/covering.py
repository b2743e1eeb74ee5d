"""Covering: the p-median problem in which a row costs its weight unless a column reaches it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.threads import one_thread
from hubsolver.location.plans import Incumbent, improve
from hubsolver.location.problem import TIE, Problem, check_shape, check_vector
from hubsolver.location.tree import Tree
from hubsolver.pmedian.solving import Medians, check_choice, relative_gap
from hubsolver.problem import Floats, Indices, Mask, check_number
from hubsolver.results import Callback, Progress

_MOST_ENTRIES, _MOST_COLUMNS = 120_000_000, 5_000


def cover(
    reach: ArrayLike,
    weights: ArrayLike | None = None,
    count: int | None = None,
    share: float | None = None,
    fixed: Iterable[int] = (),
    gap: float = 1e-9,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Medians:
    """Pick the `count` columns that cover most, or the fewest that cover a `share`.

    Args:
        reach: Booleans, one row a customer and one column a facility: whether it covers that row.
        weights: What each row counts; none negative, and 1 by default.
        count: How many columns to pick.
        share: In place of `count`: the share of all weight to cover, above 0 and at most 1. Of the
            smallest choices that do, the result is one that covers most.
        fixed: Columns that must be among them.
        gap: The relative gap at which the weight that is left counts as least.
        time_limit: Seconds, set-up included, after which the best choice so far is returned.
        callback: Called with a `Progress` after every step of the work.

    Returns:
        The best choice, also at the time limit and after Ctrl-C. Its cost is the weight that is not
        covered, the bound holds for choices of as many columns, and an uncovered row is assigned -1.

    Raises:
        ValueError: If the input is bad or too large, or all columns together cover too little.

    Examples:
        >>> reach = [[True, False, False], [True, True, False], [False, False, True]]
        >>> found = cover(reach, [1, 2, 4], share=0.5)
        >>> found.columns.tolist(), found.assignment.tolist(), found.cost, found.status
        ([2], [-1, -1, 2], 3.0, 'optimal')
    """
    clock, gap, matrix = Clock(time_limit), check_number(gap, "gap"), np.asarray(reach)
    check_shape(matrix, "reach", _MOST_ENTRIES, _MOST_COLUMNS)
    if matrix.dtype != bool:
        raise ValueError(f"reach must hold booleans, not {matrix.dtype}")
    if (count is None) == (share is None):
        raise ValueError("give either count or share")
    amounts = check_vector(weights, "weights", len(matrix), 1.0)
    pinned = check_choice(matrix.shape[1] if count is None else count, fixed, matrix.shape[1])
    is_reached = matrix.any(axis=1)
    lost, spare = math.fsum(amounts[~is_reached]), math.inf
    if share is not None:
        if not 0 < check_number(share, "share") <= 1:
            raise ValueError(f"share must be above 0 and at most 1, not {share!r}")
        spare = (1 - share + TIE * share * (share < 1)) * math.fsum(amounts) - lost
        if spare < 0:
            raise ValueError(f"no plan covers a share of {share:g}: all columns leave {lost:g}")

    def report(cost: float, bound: float) -> None:
        if callback is not None:
            cost, bound = cost + lost, bound + lost
            callback(Progress("search", cost, bound, relative_gap(cost, bound), clock.seconds))

    patterns, sums = merge(matrix, amounts * is_reached)
    search = _Search(patterns, sums, pinned, count, spare, clock, report)
    with clock.running(), one_thread():
        search.run(gap)
    columns, excess = search.best
    chosen = matrix[:, columns]
    assignment = np.where(chosen.any(axis=1), columns[chosen.argmax(axis=1)], -1)
    cost = math.fsum(amounts[assignment < 0])
    bound = cost if lost + excess >= cost * (1 - TIE) else lost + excess
    is_proved = search.is_fewest and relative_gap(cost, bound) <= gap
    status = "optimal" if is_proved else clock.stopped or "precision_limit"
    return Medians(
        columns, assignment, cost, bound, relative_gap(cost, bound), status, clock.seconds
    )


def merge(matrix: Mask, weights: Floats) -> tuple[Mask, Floats]:
    """The distinct rows that have any weight, turned over, and the sum of each one's weights."""
    packed = np.ascontiguousarray(np.packbits(matrix, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    sums = np.bincount(group, weights)
    return np.ascontiguousarray(matrix[first[sums > 0]].T), sums[sums > 0]


class _Search:
    """Holds columns that leave at most `spare`, and a bound for as many, from its creation on."""

    def __init__(
        self,
        patterns: Mask,
        weights: Floats,
        fixed: Indices,
        count: int | None,
        spare: float,
        clock: Clock,
        report: Callable[[float, float], None],
    ) -> None:
        self._patterns, self._weights, self._fixed = patterns, weights, fixed
        self._spare, self._clock, self._report = spare, clock, report
        self.is_fewest = count is not None
        self.best = (self._greedy(count or 1), 0.0)

    def _greedy(self, count: int) -> Indices:
        patterns, picks = self._patterns, self._fixed.tolist()
        left = self._weights * ~patterns[picks].any(axis=0)
        gains = np.array([left[pattern].sum() for pattern in patterns])
        while len(picks) < count or left.sum() > self._spare:
            gains[picks] = -1
            # A gain only ever falls, so only the leader's need be worked out again.
            while gains[at := int(gains.argmax())] > (gain := left[patterns[at]].sum()):
                gains[at] = gain
            picks.append(at)
            left[patterns[at]] = 0
        return np.sort(picks)

    def run(self, gap: float) -> None:
        self._clock.check()
        if not len(self._weights):
            self.is_fewest = True
            return
        weights, nothing = self._weights, np.zeros(len(self._patterns))
        if self._spare < weights.min():
            weights, self._spare = np.ones(len(weights)), 0.0
        is_whole = weights.sum() < 2**52 and bool((weights == weights.round()).all())
        offers = ~self._patterns * weights
        base = Problem(offers, nothing, self._fixed, 0, 0, weights, is_whole=is_whole)
        while not self.is_fewest:
            self._drop_one(base)
        picks = self.best[0]
        problem = replace(base, least=len(picks), most=len(picks))
        best = self._start(problem, picks)
        tree = Tree(problem, best, gap, self._clock)
        try:
            for _ in tree.steps():
                self._report(best.plan.cost, tree.bound)
        finally:
            self.best = (best.plan.picks, tree.bound)

    def _start(self, problem: Problem, picks: Indices) -> Incumbent:
        best = Incumbent(problem, self._clock)
        best.offer(improve(problem, picks, np.arange(len(problem.offers)), self._clock))
        return best

    def _drop_one(self, base: Problem) -> None:
        """Find a choice with one column less that covers enough, or prove that there is none."""
        picks = self.best[0]
        if len(picks) > max(len(self._fixed), 1):
            problem = replace(base, least=len(picks) - 1, most=len(picks) - 1)
            server, first, second = problem.two_lowest(picks)
            losses = np.bincount(server, second - first, len(picks))
            losses[np.isin(picks, self._fixed)] = np.inf
            best = self._start(problem, np.delete(picks, losses.argmin()))
            tree = Tree(problem, best, 0.0, self._clock, ceiling=self._spare)
            steps = tree.steps()
            while best.plan.cost > self._spare and next(steps, False) is None:
                self._report(float(self._weights @ (first > 0)), 0.0)
            if best.plan.cost <= self._spare:
                self.best = (best.plan.picks, 0.0)
                return
        self.is_fewest = True
