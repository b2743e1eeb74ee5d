"""The box search's first phase: many cells that share one list of points.

While boxes are large, each would keep most of its points, and a list for each does not pay. A
cell gets only the simplest bound, `f(m) - W |h|^2`, but f comes from one single-precision matrix
product for the whole batch, at about a hundredth of the cost a point.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hubsolver.boxes import Boxes, bisect, first_rows, measure
from hubsolver.problem import Floats, Indices, Mask, Problem

_SINGLE = float(np.finfo(np.float32).eps)
# The entries of one product, which should stay in the cache until its minima are taken.
_BLOCK = 150_000
_CELLS_AT_ONCE = 128


class Table:
    """Evaluates f, from below, near the middle of one box and on that box's points.

    Attributes:
        box: That box.
        reach: The square of its half-diagonal.
    """

    def __init__(self, problem: Problem, box: Boxes) -> None:
        self.box = box
        self._origin, half = measure(box.low, box.high)
        self.reach = float(np.vdot(half, half))
        self._weight = problem.total_weight
        self._error = 4 * (len(half) + 6) * _SINGLE
        self._blocks: list[Floats] = []
        self._length = self._unit = 1.0
        self._problem = problem

    def values(self, middles: Floats) -> Floats:
        """A lower bound on f at each of (d, B) points in the box."""
        if not self._blocks:
            self._fill()
        away = middles - self._origin
        columns = np.ones((len(away) + 1, away.shape[1]), dtype=np.float32)
        columns[:-1] = away / self._length
        sums = np.zeros(away.shape[1])
        for first in range(0, len(sums), _CELLS_AT_ONCE):
            cells = slice(first, first + _CELLS_AT_ONCE)
            for block in self._blocks:
                terms = block.reshape(-1, len(columns)) @ columns[:, cells]
                least = terms.reshape(*block.shape[:2], -1).min(axis=0)
                sums[cells] += least.sum(axis=0, dtype=np.float64)
        shift = self._weight * np.einsum("tb,tb->b", away, away)
        # A term is off by a few roundings of w (|p| + |m|)^2 + c, which is at most twice the term
        # plus 8 w |m|^2. The last part covers underflow.
        values: Floats = (sums * self._unit + shift) * (1 - self._error) - 4 * self._error * shift
        return values - 1e-25 * self._unit

    def _fill(self) -> None:
        problem, members, sizes = self._problem, self.box.members, self.box.counts[0]
        away = problem.columns.take(members, axis=1) - self._origin
        weights = problem.point_weights.take(members)
        terms = np.einsum("tn,tn->n", away, away) * weights + problem.costs.take(members)
        self._length = self.reach**0.5
        self._unit = float(terms.max()) + self._weight * self.reach
        rows = np.empty((len(members), len(away) + 1), dtype=np.float32)
        rows[:, :-1] = (away * (weights * (-2 * self._length) / self._unit)).T
        rows[:, -1] = terms / self._unit
        # Sets of like size share a block, padded with repeats of their last points.
        order, starts = sizes.argsort(kind="stable"), first_rows(sizes)
        while len(order):
            size = sizes[order[-1]]
            alike = len(order) - sizes[order].searchsorted(0.7 * size)
            count = max(min(alike, _BLOCK // (_CELLS_AT_ONCE * size)), 1)
            order, sets = order[:-count], order[-count:]
            padded = starts[sets] + np.minimum(np.arange(size)[:, None], sizes[sets] - 1)
            self._blocks.append(rows.take(padded, axis=0))


@dataclass(frozen=True)
class Cells:
    """A batch of B boxes that lie within their table's box.

    Attributes:
        low: (d, B) lower corners.
        high: (d, B) upper corners.
        bounds: (B,) lower bounds on the cost of an optimal plan in each.
        table: Their points.
    """

    low: Floats
    high: Floats
    bounds: Floats
    table: Table

    @property
    def members(self) -> Indices:
        """The rows of the points that are alive in these cells."""
        return self.table.box.members

    def hull(self) -> Boxes:
        """The one box around all cells."""
        low, high = self.low.min(axis=1, keepdims=True), self.high.max(axis=1, keepdims=True)
        return replace(self.table.box, low=low, high=high, bounds=self.bounds.min(keepdims=True))

    def select(self, chosen: Mask) -> Cells:
        """The marked cells."""
        low, high = self.low.compress(chosen, axis=1), self.high.compress(chosen, axis=1)
        return Cells(low, high, self.bounds[chosen], self.table)

    def bisect(self) -> Cells:
        """Cut every cell across its longest side."""
        return Cells(*bisect(self.low, self.high), np.tile(self.bounds, 2), self.table)

    def halves(self) -> list[Cells]:
        """The cells on either side of a cut through their hull, the more promising side last."""
        middles = self.low / 2 + self.high / 2
        along = middles[np.ptp(middles, axis=1).argmax()]
        lower = along < along.min() / 2 + along.max() / 2
        if not lower.any():
            lower[: len(lower) // 2] = True
        halves = [self.select(lower), self.select(~lower)]
        return sorted(halves, key=lambda half: -half.bounds.min())

    def within(self, table: Table) -> Cells:
        """The parts of these cells that lie in another table's box."""
        low, high = np.maximum(self.low, table.box.low), np.minimum(self.high, table.box.high)
        bounds = np.maximum(self.bounds, table.box.bounds)
        return Cells(low, high, bounds, table).select((high - low).min(axis=0) >= 0)
