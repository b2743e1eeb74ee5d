"""The entry point of the p-median solver: checking the input, and the order of the stages."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.pmedian.swaps import greedy, improve
from hubsolver.pmedian.tree import Tree
from hubsolver.problem import Floats, Indices, check_number, real_array
from hubsolver.results import Callback, Progress, Status


@dataclass(frozen=True, eq=False)
class Medians:
    """The best columns found, and the bound that goes with them.

    Attributes:
        columns: The chosen columns, in ascending order.
        assignment: Each row's column. For `medians`, the first chosen one with its least entry.
        cost: The sum of those entries, and for `network` of the links and opening costs too. It is
            infinite if the run was stopped before it had found columns that leave no row with only
            forbidden entries.
        lower_bound: No choice costs less.
        gap: `(cost - lower_bound) / |cost|`, and 0 where the two are equal.
        status: "optimal" if the gap is within the one asked for, else what stopped the run:
            "time_limit", "interrupted", or "precision_limit" where entries of both signs cancel to
            a cost that is too small for floating point to compare it with others.
        seconds: The time that the call took.
    """

    columns: Indices
    assignment: Indices
    cost: float
    lower_bound: float
    gap: float
    status: Status
    seconds: float


def medians(
    costs: ArrayLike,
    count: int,
    fixed: Iterable[int] = (),
    gap: float = 1e-9,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Medians:
    """Pick `count` columns of a matrix so that the sum of the rows' least entries is least.

    Args:
        costs: One row a customer and one column a facility. `inf` forbids an entry.
        count: How many columns to pick.
        fixed: Columns that must be among them.
        gap: The relative gap at which a choice counts as optimal.
        time_limit: Seconds, set-up included, after which the best choice so far is returned.
        callback: Called with a `Progress` after every step of the work.

    Returns:
        The best choice and a true lower bound, also at the time limit and after Ctrl-C.

    Raises:
        ValueError: If the input is bad, or no choice avoids the forbidden entries.

    Examples:
        >>> found = medians([[0, 4, 9], [4, 0, 7], [9, 6, 0], [1, 3, 8]], 2)
        >>> found.columns.tolist(), found.assignment.tolist(), found.cost, found.status
        ([0, 2], [0, 0, 2, 0], 5.0, 'optimal')
    """
    clock, gap = Clock(time_limit), check_number(gap, "gap")
    matrix, least = check_costs(costs)
    pinned = check_choice(count, fixed, matrix.shape[1])
    search = _Search(matrix, least, pinned, int(count), gap, clock, callback)
    with clock.running():
        search.run()
    columns = search.columns()
    chosen = matrix[:, columns]
    cost = math.fsum(chosen.min(axis=1))
    bound = cost - search.cancellation_error() if search.is_exact() else min(search.bound(), cost)
    reached = relative_gap(cost, bound)
    is_proved = reached <= gap and cost < math.inf
    return Medians(
        columns=columns,
        assignment=columns[chosen.argmin(axis=1)],
        cost=cost,
        lower_bound=bound,
        gap=reached,
        status="optimal" if is_proved else clock.stopped or "precision_limit",
        seconds=clock.seconds,
    )


def relative_gap(cost: float, bound: float) -> float:
    """`(cost - bound) / |cost|`, also where the cost is 0 or infinite."""
    if bound >= cost:
        return 0.0
    return 1.0 if cost == math.inf else (cost - bound) / abs(cost) if cost else math.inf


class _Search:
    """Takes out the fixed columns and each row's least entry, and solves the rest."""

    def __init__(
        self,
        matrix: Floats,
        least: Floats,
        pinned: Indices,
        count: int,
        gap: float,
        clock: Clock,
        callback: Callback | None,
    ) -> None:
        self._matrix, self._least, self._pinned, self._count = matrix, least, pinned, count
        self._gap, self._clock, self._callback = gap, clock, callback
        self._constant = math.fsum(least)
        self._free = np.setdiff1d(np.arange(matrix.shape[1]), pinned)
        self._first: Indices = np.empty(0, dtype=np.intp)
        self._tree: Tree | None = None
        self._is_trivial = False

    def columns(self) -> Indices:
        """The best columns so far. Where fewer were needed, the first of the rest fill up."""
        picks = self._first if self._tree is None else self._free[self._tree.picks]
        chosen = np.union1d(self._pinned, picks)
        rest = np.setdiff1d(np.arange(self._matrix.shape[1]), chosen)
        return np.sort(np.concatenate([chosen, rest[: self._count - len(chosen)]]))

    def bound(self) -> float:
        excess = 0.0 if self._tree is None else self._tree.bound
        return self._constant + excess - self.cancellation_error()

    def cancellation_error(self) -> float:
        """What rounding may hide beyond the cost's last digits, where negative entries cancel."""
        tree = self._tree
        if tree is None or self._constant >= 0:
            return 0.0
        cancelled = tree.cost - abs(tree.cost + self._constant)
        if cancelled <= 0:
            return 0.0
        # Sums of whole multiples of the last bit of the largest sum are exact.
        near = self._matrix[self._matrix <= (self._least + 2 * tree.cost)[:, None]]
        unit = math.ulp(2 * (float(np.abs(self._least).sum()) + tree.cost))
        return tree.rounding * cancelled if np.fmod(near, unit).any() else 0.0

    def is_exact(self) -> bool:
        return self._is_trivial or (self._tree is not None and self._tree.bound >= self._tree.cost)

    def run(self) -> None:
        wanted = self._count - len(self._pinned)
        self._clock.check()
        # One contiguous row a column, as every step works on whole columns.
        excess = np.ascontiguousarray(self._matrix.T[self._free])
        if len(self._pinned):
            np.minimum(excess, self._matrix[:, self._pinned].min(axis=1), out=excess)
        distinct = list(
            {row.tobytes(): at for at, row in reversed(list(enumerate(excess)))}.values()
        )
        if len(distinct) < len(excess):
            distinct.sort()
            self._free, excess = self._free[distinct], excess[distinct]
        excess -= self._least
        if not 0 < wanted < len(excess):
            self._first = self._free[:wanted]
            if np.isinf(self._matrix[:, self.columns()].min(axis=1)).any():
                raise self._infeasible()
            self._is_trivial = True
            return
        forbidden = np.isinf(excess)
        picks = self._cover(forbidden, wanted) if forbidden.any() else None
        if picks is not None:
            self._first = self._free[picks]
            # An entry above the cost of a known plan is in no better one, however far above it is.
            np.minimum(excess, 2 * excess[picks].min(axis=0).sum() + 1, out=excess)
        start = greedy(excess, wanted, self._clock)
        self._tree = tree = Tree(excess, start, self._clock, self._gap, self._constant)
        if picks is not None:
            tree.offer(picks)
        for _ in tree.steps():
            if self._callback is not None:
                cost, bound = self._constant + tree.cost, self.bound()
                self._callback(
                    Progress("search", cost, bound, relative_gap(cost, bound), self._clock.seconds)
                )

    def _cover(self, forbidden: np.ndarray, wanted: int) -> Indices:
        """Find columns that serve every row. That is the same problem, on a matrix of 0 and 1."""
        misses = forbidden.astype(np.float64)
        start = improve(misses, greedy(misses, wanted, self._clock), self._clock)
        tree = Tree(misses, start, self._clock, 0.0, 0.0, ceiling=1.0)
        for _ in tree.steps():
            self._first = self._free[tree.picks]
            if self._callback is not None:
                self._callback(Progress("search", math.inf, self.bound(), 1.0, self._clock.seconds))
        if tree.cost:
            raise self._infeasible()
        return tree.picks

    def _infeasible(self) -> ValueError:
        among = f", {len(self._pinned)} of them fixed," if len(self._pinned) else ""
        return ValueError(
            f"every choice of {self._count} columns{among} leaves a row with only forbidden entries"
        )


def check_costs(costs: ArrayLike) -> tuple[Floats, Floats]:
    """Return the matrix and each row's least entry, or raise a ValueError."""
    matrix = real_array(costs, "costs")
    if matrix.ndim != 2 or not matrix.size:
        raise ValueError(
            f"costs must have at least one row and one column, not shape {matrix.shape}"
        )
    least = matrix.min(axis=1)
    for row in np.flatnonzero(~np.isfinite(least))[:1]:
        cause = "only forbidden entries" if least[row] > 0 else "an entry that is NaN or -inf"
        raise ValueError(f"costs[{row}] has {cause}")
    largest = max(matrix.max(where=np.isfinite(matrix), initial=0), -least.min())
    if largest > 1e300 / matrix.size:
        raise ValueError("the cost would overflow: rescale costs, and use inf to forbid an entry")
    return matrix, least


def check_choice(count: object, fixed: Iterable[int], columns: int) -> Indices:
    """Return the fixed columns in order, or raise a ValueError."""
    if not isinstance(count, Integral) or not 1 <= int(count) <= columns:
        raise ValueError(f"count must be a whole number from 1 to {columns}, not {count!r}")
    try:
        given = list(fixed)
    except TypeError:
        raise ValueError(f"fixed must be a sequence of columns, not {fixed!r}") from None
    for column in given:
        if (
            isinstance(column, bool)
            or not isinstance(column, Integral)
            or not 0 <= column < columns
        ):
            raise ValueError(f"fixed must hold columns from 0 to {columns - 1}, not {column!r}")
    pinned = np.unique(np.array(given, dtype=np.intp))
    if len(pinned) > int(count):
        raise ValueError(f"fixed holds {len(pinned)} columns, but count is {count}")
    return pinned
