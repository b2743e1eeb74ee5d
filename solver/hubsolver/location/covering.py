"""Covering, by HiGHS or as facility location, with like rows merged."""

from __future__ import annotations

import itertools
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.threads import one_thread
from hubsolver.location.plans import Incumbent
from hubsolver.location.problem import TIE, Problem, check_shape, check_vector
from hubsolver.location.tree import Tree
from hubsolver.pmedian.solving import Medians, check_choice, relative_gap
from hubsolver.problem import Floats, Indices, Mask, check_number
from hubsolver.results import Callback, Progress

_MOST_ENTRIES, _MOST_COLUMNS = 120_000_000, 5_000
_COST = 1e8  # what a known plan costs in the units that HiGHS is given
# With so few columns to pick, each covers much, and our own search is far quicker than HiGHS
# on a matrix of such a size.
_FEW_PICKS, _BRANCHED = 35, range(500_000, 20_000_000)
_FIRST_SECONDS, _POLL_SECONDS = 10.0, 0.1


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
        The best choice, also at the time limit and after Ctrl-C. Its cost is the weight of the rows
        that are not covered, which are assigned -1. The bound holds for as many columns.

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

    search = _Search(*merge(matrix, amounts * is_reached), pinned, lost, spare, clock, callback)
    search.start(count or 1)
    with clock.running(), one_thread():
        search.run(count is None, gap)
    columns, excess = search.best
    chosen = matrix[:, columns]
    assignment = np.where(chosen.any(axis=1), columns[chosen.argmax(axis=1)], -1)
    cost = math.fsum(amounts[assignment < 0])
    bound = cost if lost + excess >= cost * (1 - TIE) else lost + excess
    reached = relative_gap(cost, bound)
    status = clock.stopped or ("optimal" if reached <= gap else "precision_limit")
    return Medians(columns, assignment, cost, bound, reached, status, clock.seconds)


def merge(matrix: Mask, weights: Floats) -> tuple[Mask, Floats]:
    """The distinct rows that have any weight, turned over, and the sum of each one's weights."""
    packed = np.ascontiguousarray(np.packbits(matrix, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    sums = np.bincount(group, weights).astype(float)
    return np.ascontiguousarray(matrix[first[sums > 0]].T), sums[sums > 0]


def _in_background(work: Callable[[], Any], poll: Callable[[], None]) -> Any:
    """Like `run_aside`, but Python does not wait for abandoned work before it exits."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:  # noqa: BLE001
            outcome.set_exception(error)

    threading.Thread(target=run, name="hubsolver", daemon=True).start()
    while not wait([outcome], _POLL_SECONDS).done:
        poll()
    return outcome.result()


class _Search:
    """The textbook's programs, with a switch for each column and the part of each row left over.

    Attributes:
        best: Columns that leave at most `spare`, and the least that as many can leave.
    """

    def __init__(
        self,
        patterns: Mask,
        weights: Floats,
        fixed: Indices,
        lost: float,
        spare: float,
        clock: Clock,
        callback: Callback | None,
    ) -> None:
        self._patterns, self._weights, self._fixed = patterns, weights, fixed
        self._lost, self._spare, self._clock, self._callback = lost, spare, clock, callback
        self._fewest = 0

    def start(self, count: int) -> None:
        """Begin with the greedy choice."""
        self.best = (self._greedy(self._fixed, count, self._spare), 0.0)

    def _left(self, picks: Indices) -> float:
        return float(self._weights[~self._patterns[picks].any(axis=0)].sum())

    def _greedy(self, start: Indices, count: int, spare: float = math.inf) -> Indices:
        patterns, picks = self._patterns, start.tolist()
        left = self._weights * ~patterns[picks].any(axis=0)
        gains = np.full(len(patterns), np.inf)
        while len(picks) < count or left.sum() > spare:
            gains[picks] = -1
            # A gain only ever falls, so only the leader's need be worked out again.
            while gains[at := int(gains.argmax())] > (gain := left[patterns[at]].sum()):
                gains[at] = gain
            picks.append(at)
            left[patterns[at]] = 0
        return np.sort(picks)

    def run(self, is_count_free: bool, gap: float) -> None:
        """Find the least number of columns, if that is asked for, and then their best cover."""
        count = len(self.best[0])
        self._poll()
        if is_count_free and count > max(len(self._fixed), 1):
            count = self._least_count()
        while self._cover_most(count, gap) > self._spare:
            self._fewest = count = count + 1

    def _least_count(self) -> int:
        """A count that no choice goes below. With a share to spare it is the linear relaxation's.

        HiGHS is much quicker to cover most with each count from there than to minimise the count.
        """
        weights, columns = self._weights, len(self._patterns)
        self._fewest, is_optional = max(len(self._fixed), 1), weights <= self._spare
        parts = np.append(np.zeros(columns), is_optional * weights / (self._spare or 1))
        switches = np.append(np.ones(columns), np.zeros(len(weights)))
        is_whole = not is_optional.any()
        for picks, bound in self._solve(switches, is_optional, parts, 1 + 1e-6, 0.0, is_whole):
            self._fewest = math.ceil(max(bound - 1e-3, self._fewest))
            if picks is not None:
                enough = self._greedy(picks, 1, self._spare)
                self.best = (min(self.best[0], enough, key=len), 0.0)
        return self._fewest

    def _cover_most(self, count: int, gap: float) -> float:
        """Make `best` the best choice of `count` columns, if that covers enough. What it leaves."""
        weights, columns = self._weights, len(self._patterns)
        picks = self.best[0] if len(self.best[0]) == count else self._greedy(self._fixed, count)
        switches = np.append(np.ones(columns), np.zeros(len(weights)))
        left, size = self._left(picks), math.inf
        if left <= self._spare:
            self.best = (picks, 0.0)
        # HiGHS's tolerances are absolute, so a far better plan calls for a finer scale.
        while 0 < left < size / 100:
            size, is_optional = left, weights <= left
            prices = np.append(np.zeros(columns), is_optional * weights / size * _COST)
            solve, proved = partial(self._solve, prices, is_optional, switches, count, gap / 2), 0.0
            is_ours = count <= _FEW_PICKS and self._patterns.size in _BRANCHED
            search = self._branch(picks, gap / 2, _COST / size) if is_ours else solve(is_whole=True)
            # The linear relaxation is quick, and often has a whole solution.
            for found, bound in itertools.chain(solve(is_whole=False), search):
                if found is not None and len(found) <= count:
                    picks = min(self._greedy(found, count), picks, key=self._left)
                left = self._left(picks)
                proved = min(max(bound / _COST * size, proved), left) if left >= size / 100 else 0.0
                if left <= self._spare:
                    self.best = (picks, proved)
                elif proved > self._spare:
                    return left
                if proved >= left * (1 - gap / 2) and left <= self._spare:
                    break
        return left

    def _branch(self, start: Indices, gap: float, scale: float) -> Iterator[tuple[Indices, float]]:
        """Yield the columns and the scaled bound of a search for facilities."""
        free, weights, count = np.zeros(len(self._patterns)), self._weights, len(start)
        problem = Problem(~self._patterns * weights, free, self._fixed, count, count, weights)
        best = Incumbent(problem, self._clock)
        tree = Tree(problem, best, gap, self._clock, ceiling=self._spare)
        best.offer(start)
        best.relocate()
        for _ in tree.steps():
            yield best.plan.picks, scale * tree.bound
            self._poll()

    def _solve(
        self,
        prices: Floats,
        is_optional: Mask,
        limited: Floats,
        most: float,
        gap: float,
        is_whole: bool,
    ) -> Iterator[tuple[Indices | None, float]]:
        """Yield HiGHS's columns and bound after ever longer runs, the last of which is complete.

        SciPy can neither interrupt HiGHS nor look at its work, so a long run is begun anew.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_matrix, hstack, identity

        columns, rows = self._patterns.shape
        position, seconds = np.arange(columns + rows), _FIRST_SECONDS
        covers = hstack([csr_matrix(self._patterns.T).astype(float), identity(rows)])
        program = partial(
            milp,
            prices,
            integrality=(position < columns) & is_whole,
            bounds=Bounds(np.isin(position, self._fixed), np.append(np.ones(columns), is_optional)),
            constraints=[LinearConstraint(covers, lb=1), LinearConstraint(limited, ub=most)],
        )
        while True:
            self._poll()
            left = self._clock.seconds_left
            # The last run ends a little early, so that its plan comes in before the limit.
            is_last = left is not None and left < 5 * seconds
            limit = 0.9 * (left or 0) if is_last else seconds
            options = {"mip_rel_gap": gap, "time_limit": limit}
            found = _in_background(partial(program, options=options), self._poll)
            picks = None if found.x is None else np.flatnonzero(found.x[:columns] > 0.5)
            bound = found.fun if found.status == 0 and not is_whole else found.mip_dual_bound
            yield picks, bound or 0.0
            if found.status == 0:
                return
            if found.status != 1 or is_last:
                self._clock.stop_unless_optimal(
                    "time_limit" if found.status == 1 else "precision_limit"
                )
            seconds *= 4

    def _poll(self) -> None:
        """Look at the clock, and report. While the count is sought, the gap is the count's."""
        self._clock.check()
        if self._callback is not None:
            picks, excess = self.best
            cost, bound = self._lost + self._left(picks), self._lost + excess
            is_counting = 0 < self._fewest < len(picks)
            gap = 1 - self._fewest / len(picks) if is_counting else relative_gap(cost, bound)
            self._callback(Progress("search", cost, bound, gap, self._clock.seconds))
