"""The best plan so far, and the local search that improves it. Nothing here proves anything."""

from __future__ import annotations

import math

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.hublocation.problem import Problem
from hubsolver.problem import Floats, Indices

_GAIN = 1e-12  # A move must save this share of what it changes, so that rounding cannot cycle.


class Incumbent:
    """The best plan so far, and the cost from which other plans are of no interest."""

    def __init__(self, problem: Problem, assignment: Indices, gap: float, clock: Clock) -> None:
        self._problem, self._gap, self._clock = problem, min(gap, 1.0), clock
        # One tuple, so that Ctrl-C cannot come between a plan and its cost.
        self._best = (math.inf, math.inf, assignment)
        self._cheapest = problem.opening.argsort(kind="stable")[: (problem.opening < 0).sum()]
        self.offer(assignment)

    @property
    def cost(self) -> float:
        """The cost of `assignment`."""
        return self._best[0]

    @property
    def cutoff(self) -> float:
        """A bound this high rules plans out. It only ever falls."""
        return self._best[1]

    @property
    def assignment(self) -> Indices:
        """Each row's column."""
        return self._best[2]

    @property
    def magnitude(self) -> float:
        """No plan that is as good has terms whose absolute values add up to more."""
        return self.cost + 2 * self._problem.rebates

    def offer(self, assignment: Indices) -> None:
        """Keep a plan if it is the best so far. Spare places go to columns of negative charge."""
        problem = self._problem
        columns = np.union1d(problem.fixed, assignment)
        if len(self._cheapest):
            spare = self._cheapest[~np.isin(self._cheapest, columns)]
            columns = np.concatenate([columns, spare[: problem.count - len(columns)]])
        if (cost := problem.cost(columns, assignment)) < self.cost:
            # A little less than the gap, so that the caller's own sums cannot put it over.
            allowed = 0.99 * self._gap * abs(cost + problem.constant)
            allowed -= 2 * problem.margin(cost + 2 * problem.rebates + abs(problem.constant))
            self._best = (cost, min(cost - max(allowed, 0.0), self.cutoff), assignment.copy())

    def search(self, costs: Floats, columns: Indices, start: Indices) -> None:
        """Find a plan by swaps on a matrix that stands in for the problem, then improve it.

        Args:
            costs: The matrix.
            columns: The problem's column for each of the matrix's, the fixed ones among them.
            start: Columns of the matrix to begin with.
        """
        problem = self._problem
        is_fixed = np.isin(columns, problem.fixed)
        costs = np.minimum(costs - costs.min(axis=1)[:, None], 2 * self.magnitude)
        picks = _swap(costs, problem.opening[columns], is_fixed, start, problem.count, self._clock)
        assignment = columns[picks[costs[:, picks].argmin(axis=1)]]
        if np.isfinite(problem.costs[np.arange(len(costs)), assignment]).all():
            self.offer(self._move_rows(assignment))

    def _move_rows(self, assignment: Indices) -> Indices:
        """Give one row at a time another open column, for as long as that saves anything."""
        problem, rows = self._problem, np.arange(len(assignment))
        hubs = np.union1d(problem.fixed, assignment)
        at, apart = hubs.searchsorted(assignment), problem.distances[hubs[:, None], hubs]
        totals = problem.costs[:, hubs] + problem.flows @ apart[at]
        for _ in range(4 * len(rows)):
            self._clock.check()
            savings = totals[rows, at] * (1 - _GAIN) - totals.min(axis=1)
            if savings[row := savings.argmax()] <= 0:
                break
            hub = totals[row].argmin()
            totals += problem.flows[row][:, None] * (apart[hub] - apart[at[row]])
            at[row] = hub
        return hubs[at]


def _swap(
    costs: Floats, opening: Floats, is_fixed: np.ndarray, start: Indices, count: int, clock: Clock
) -> Indices:
    """Add, drop or swap one column at a time, with every row at its least entry."""
    fixed = np.flatnonzero(is_fixed)
    picks = np.concatenate([fixed, start[~is_fixed[start]]])[:count]
    while True:
        clock.check()
        chosen = np.column_stack([costs[:, picks], costs.max(axis=1)])
        first, second = np.partition(chosen, 1, axis=1)[:, :2].T
        members = (chosen.argmin(axis=1) == np.arange(len(picks))[:, None]).astype(np.float64)
        least = _GAIN * (first.sum() + np.abs(opening[picks]).sum())
        stays = np.minimum(costs, first[:, None])
        added = (stays - first[:, None]).sum(axis=0) + opening
        added[picks] = np.inf
        if len(picks) < count and added.min() < -least:
            picks = np.append(picks, added.argmin())
            continue
        saved = np.where(is_fixed[picks], -np.inf, opening[picks])
        dropped = members @ (second - first) - saved
        swapped = members @ (np.minimum(costs, second[:, None]) - stays) + added - saved[:, None]
        leaver, newcomer = divmod(int(swapped.argmin()), len(opening))
        if len(picks) > 1 and dropped.min() < min(swapped[leaver, newcomer], -least):
            picks = np.delete(picks, dropped.argmin())
        elif swapped[leaver, newcomer] < -least:
            picks[leaver] = newcomer
        else:
            return picks
