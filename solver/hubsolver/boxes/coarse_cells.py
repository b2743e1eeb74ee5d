"""The box search's first phase: many cells that share one list of points.

While boxes are large, each would keep most of its points, and a list for each does not pay. A
cell gets only the simplest bound, `f(m) - W |h|^2`, but f comes from one single-precision matrix
product for the whole batch, at about a hundredth of the cost a point.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hubsolver.boxes.batch import Batch, Boxes, bisect
from hubsolver.boxes.evaluation import Evaluator
from hubsolver.problem import Indices, Mask


@dataclass(frozen=True)
class Cells(Batch):
    """Boxes that lie within their evaluator's box, and share its points."""

    evaluator: Evaluator

    @property
    def members(self) -> Indices:
        """The rows of the points that are alive in these cells."""
        return self.evaluator.box.members

    def hull(self) -> Boxes:
        """The one box around all cells."""
        low, high = self.low.min(axis=1, keepdims=True), self.high.max(axis=1, keepdims=True)
        bounds = self.bounds.min(keepdims=True)
        return replace(self.evaluator.box, low=low, high=high, bounds=bounds)

    def select(self, chosen: Mask) -> Cells:
        """The marked cells."""
        low, high = self.low.compress(chosen, axis=1), self.high.compress(chosen, axis=1)
        return Cells(low, high, self.bounds[chosen], self.evaluator)

    def bisect(self) -> Cells:
        """Cut every cell across its longest side."""
        return Cells(*bisect(self.low, self.high), np.tile(self.bounds, 2), self.evaluator)

    def bisect_some(self, chosen: Mask) -> Cells:
        """Cut the marked cells."""
        cut, rest = self.select(chosen).bisect(), self.select(~chosen)
        low, high = np.hstack((cut.low, rest.low)), np.hstack((cut.high, rest.high))
        return Cells(low, high, np.concatenate((cut.bounds, rest.bounds)), self.evaluator)

    def halves(self) -> list[Cells]:
        """The cells on either side of a cut through their hull, the more promising side last."""
        middles = self.low / 2 + self.high / 2
        along = middles[np.ptp(middles, axis=1).argmax()]
        lower = along < along.min() / 2 + along.max() / 2
        if not lower.any():
            lower[: len(lower) // 2] = True
        halves = [self.select(lower), self.select(~lower)]
        return sorted(halves, key=lambda half: -half.bounds.min())

    def within(self, evaluator: Evaluator) -> Cells:
        """The parts of these cells that lie in another evaluator's box."""
        low = np.maximum(self.low, evaluator.box.low)
        high = np.minimum(self.high, evaluator.box.high)
        bounds = np.maximum(self.bounds, evaluator.box.bounds)
        return Cells(low, high, bounds, evaluator).select((high - low).min(axis=0) >= 0)
