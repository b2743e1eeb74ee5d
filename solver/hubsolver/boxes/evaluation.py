"""f(m), the sum of each set's least term, at many points m at once and in single precision."""

from functools import cached_property

import numpy as np

from hubsolver.boxes.batch import Boxes, measure
from hubsolver.boxes.minima import SINGLE, Terms
from hubsolver.problem import Floats, Problem

# Times d + 6. With p and m measured from the box's middle, a term is a product of length d + 1 of
# rounded factors, and so off by (d + 3) SINGLE / 2 of w (|p| + |m|)^2 + c. That is at most twice
# the term plus 8 w |m|^2: hence one margin relative to f, and one to W |m|^2.
_VALUE_MARGIN = 4 * SINGLE
_SHIFT_MARGIN = 16 * SINGLE
# In the unit of the largest term. Each of k (d + 1) products can lose 1e-38 to underflow.
_UNDERFLOW_MARGIN = 1e-25


class Evaluator:
    """Evaluates f, from below, within one box and on that box's points.

    Attributes:
        box: That box.
        reach: The square of its half-diagonal.
    """

    def __init__(self, problem: Problem, box: Boxes) -> None:
        self.box = box
        self._problem = problem
        self._origin, half = measure(box.low, box.high)
        self.reach = float(np.vdot(half, half))

    def values(self, middles: Floats, horizons: Floats) -> Floats:
        """A lower bound on f at each of (d, B) points in the box.

        It is f to single precision wherever each set's least term is within its weight times
        that point's entry of the (B,) `horizons`. Elsewhere it may be lower.
        """
        terms, unit = self._scaled
        away = middles - self._origin
        queries = np.ones((len(away) + 1, away.shape[1]), dtype=np.float32)
        queries[:-1] = away / self.reach**0.5
        shift = self._problem.total_weight * np.einsum("tb,tb->b", away, away)
        # The limit keeps the quotient finite for a tiny box.
        sums = terms.lower_sums(queries, np.minimum(horizons, 1e100 * self.reach) / self.reach)
        length = len(away) + 6
        values: Floats = (sums * unit + shift) * (1 - _VALUE_MARGIN * length)
        values -= _SHIFT_MARGIN * length * shift + _UNDERFLOW_MARGIN * unit
        return values

    @cached_property
    def _scaled(self) -> tuple[Terms, float]:
        """The terms, for a box of radius 1 and in a unit that keeps them near or below 1."""
        problem, members = self._problem, self.box.members
        away = problem.columns.take(members, axis=1) - self._origin
        weights = problem.point_weights.take(members)
        terms = np.einsum("tn,tn->n", away, away) * weights + problem.costs.take(members)
        unit = float(terms.max()) + problem.total_weight * self.reach
        rows = np.empty((len(members), len(away) + 1), dtype=np.float32)
        rows[:, :-1] = (away * weights * (-2 * self.reach**0.5) / unit).T
        rows[:, -1] = terms / unit
        return Terms(rows, self.box.counts[0], problem.weights * (self.reach / unit)), unit
