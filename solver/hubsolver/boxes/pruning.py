"""The tests that close a box, drop its points and shrink it.

For any point m, a plan with barycenter y costs `sum_j term_j(m) - W |y - m|^2`, where
`term(m) = w |p - m|^2 + c`. Every test follows from that, and discards only what cannot be an
optimal plan with its barycenter in the box. docs/method.md derives them.
"""

import math

import numpy as np

from hubsolver.boxes.batch import Boxes, first_rows, mean_range, measure
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Floats, Indices, Mask, Problem

# The margins are multiples of `problem.rounding`, which is twice the error of a sum of terms.
#
# A half-width is one difference, and goes into `W |h|^2` and the gains, which are such sums.
_WIDTH_MARGIN = 1
# An excess is the difference of two terms, of which the leader's is the smaller.
_EXCESS_MARGIN = 1
# f(m) is a sum of terms.
_BALL_MARGIN = 1
# A saving is a term times a share, whose W is a sum of k weights.
_SAVING_MARGIN = 1
# The leaders' cost with its pull, and the sum of k gains, are each rounded before they cancel.
_NEAR_MARGIN = 1
# A mean of k differences is off by k EPS of their mean size, which is at most its own size plus
# sqrt(cost / W). Its way to the middle takes two more roundings.
_CENTRE_MARGIN = 1


class Pruner:
    """Applies the tests to whole batches.

    Attributes:
        floor: The least bound of a box that was closed.
    """

    def __init__(
        self, problem: Problem, tracker: Tracker, allowances: Floats | None = None
    ) -> None:
        """Set up. For a projection, (k,) `allowances` limit what a swap can cost unseen."""
        self.problem = problem
        self.tracker = tracker
        self.floor = math.inf
        self._allowances = None if allowances is None else allowances.repeat(problem.sizes)
        self._has_costs = bool(problem.costs.any())

    def stay_open(self, bounds: Floats) -> Mask:
        """Mark the bounds that are too low to close their boxes, and take note of the others."""
        alive = bounds < self.tracker.cutoff
        self.floor = float(bounds.min(where=~alive, initial=self.floor))
        return alive

    def examine(self, boxes: Boxes) -> Boxes | None:
        """Bound each box, drop its hopeless points, and shrink it to what the rest can reach."""
        problem, members, rounding = self.problem, boxes.members, self.problem.rounding
        counts, per_box = boxes.counts.ravel(), boxes.counts.sum(axis=1)
        starts = first_rows(counts)
        middle, half = measure(boxes.low, boxes.high)
        half *= 1 + _WIDTH_MARGIN * rounding

        points = problem.columns.take(members, axis=1)
        if boxes.origin is not None:
            points -= boxes.origin
        weights = problem.point_weights.take(members)
        away = points - middle.repeat(per_box, axis=1)
        terms = np.einsum("tn,tn->n", away, away) * weights
        if self._has_costs:
            terms += problem.costs.take(members)
        least = np.minimum.reduceat(terms, starts)
        excess = terms - least.repeat(counts)
        hits = (excess == 0).nonzero()[0]
        best = hits if len(hits) == len(starts) else hits[hits.searchsorted(starts)]
        excess -= _EXCESS_MARGIN * rounding * terms
        leaders = points.take(best, axis=1)
        costs, centres = self._evaluate(leaders, members.take(best), middle)

        radius = problem.total_weight * np.einsum("tb,tb->b", half, half)
        values = least.reshape(boxes.counts.shape).sum(axis=1)
        ball = values * (1 - _BALL_MARGIN * rounding) - radius
        # `gain` is the most by which a point can undercut its set's leader anywhere in the box.
        apart = np.abs(points - leaders.repeat(counts, axis=1))
        gain = np.einsum("tn,tn->n", apart, (2 * half).repeat(per_box, axis=1)) * weights - excess
        # A swap to the leader also moves the barycenter, which saves this much more.
        saving = np.einsum("tn,tn->n", apart, apart) * weights
        saving *= weights / problem.total_weight * (1 - _SAVING_MARGIN * rounding)
        if self._allowances is not None:
            saving -= self._allowances.take(members)
        keep = (gain >= saving) & (excess <= (self.tracker.cost - ball).repeat(per_box))
        gain *= keep
        gain[best] = 0
        keep[best] = True

        outside = np.maximum(centres - half, 0)
        pull = problem.total_weight * np.einsum("tb,tb->b", outside, outside)
        gains = np.maximum.reduceat(gain, starts).reshape(boxes.counts.shape).sum(axis=1)
        margin = _NEAR_MARGIN * rounding
        near = (costs + pull) * (1 - margin) - gains * (1 + margin)
        bounds = np.maximum(boxes.bounds, np.maximum(ball, near))
        left = np.add.reduceat(keep, starts, dtype=np.intp).reshape(boxes.counts.shape)
        if self._allowances is None:
            # A box with one plan left needs no bound: that plan has just been tried.
            bounds[left.sum(axis=1) == len(problem.weights)] = np.inf
        alive = self.stay_open(bounds)
        if not alive.any():
            return None

        rows = (keep & alive.repeat(per_box)).nonzero()[0]
        left = left[alive]
        low, high = mean_range(problem, points.take(rows, axis=1), left)
        low = np.maximum(low, boxes.low.compress(alive, axis=1))
        high = np.minimum(high, boxes.high.compress(alive, axis=1))
        shrunk = Boxes(low, high, bounds[alive], left, members.take(rows), boxes.origin)
        possible = (low <= high).all(axis=0)
        if possible.all():
            return shrunk
        return shrunk.select(possible) if possible.any() else None

    def _evaluate(self, points: Floats, rows: Indices, middle: Floats) -> tuple[Floats, Floats]:
        """Try one plan a box.

        Returns:
            The plans' costs, and how far each barycenter is at least from `middle`, by axis.
        """
        problem = self.problem
        plans = rows.reshape(-1, len(problem.weights))
        points = points.reshape(-1, *plans.shape)
        origin = points[:, :, problem.heaviest]
        points = points - origin[:, :, None]
        mean = points @ problem.shares
        points -= mean[:, :, None]
        costs = np.einsum("tbj,tbj->bj", points, points) @ problem.weights
        if self._has_costs:
            costs += problem.costs[plans].sum(axis=1)
        box = costs.argmin()
        if costs[box] < self.tracker.cost:
            self.tracker.offer(problem.ids[plans[box]])
        origin = origin - middle
        error = np.abs(origin) + np.abs(mean) + np.sqrt(costs / problem.total_weight)
        return costs, np.abs(origin + mean) - _CENTRE_MARGIN * problem.rounding * error
