"""Branch and bound over the position of the barycenter, with a list of points for each box.

For any point m, a plan with barycenter y costs `sum_j term_j(m) - W |y - m|^2`, where
`term(m) = w |p - m|^2 + c`. Every test below follows from that, and discards only what cannot be
an optimal plan with its barycenter in the box. docs/method.md derives them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from hubsolver.heuristics import polish
from hubsolver.problem import Floats, Indices, Mask, Problem
from hubsolver.tracker import Tracker

# The coordinates in one batch: enough to hide NumPy's overhead, few enough to stay in the cache.
_BATCH = 100_000
# While a batch is smaller than this, another cut costs less than another step.
_SMALL_BATCH = 1_500


@dataclass(frozen=True)
class Boxes:
    """A batch of B boxes, each with the points that an optimal plan in it may still pick.

    Attributes:
        low: (d, B) lower corners.
        high: (d, B) upper corners.
        bounds: (B,) lower bounds on the cost of an optimal plan in each box.
        counts: (B, k) the number of points that survive, by box and set.
        members: Those points' rows, by box and then by set.
    """

    low: Floats
    high: Floats
    bounds: Floats
    counts: Indices
    members: Indices

    def halves(self) -> tuple[Boxes, Boxes]:
        """The same boxes in two batches, the more promising ones last."""
        first = np.zeros(len(self.bounds), dtype=np.bool_)
        first[self.bounds.argsort(kind="stable")[len(first) // 2 :]] = True
        return self.select(first), self.select(~first)

    def select(self, chosen: Mask) -> Boxes:
        """The marked boxes."""
        members = self.members[chosen.repeat(self.counts.sum(axis=1))]
        low, high = self.low.compress(chosen, axis=1), self.high.compress(chosen, axis=1)
        return Boxes(low, high, self.bounds[chosen], self.counts[chosen], members)

    def bisect(self) -> Boxes:
        """Cut every box across its longest side."""
        count = len(self.bounds)
        axis, box = (self.high - self.low).argmax(axis=0), np.arange(count)
        middle = self.low[axis, box] / 2 + self.high[axis, box] / 2
        low = np.concatenate((self.low, self.low), axis=1)
        high = np.concatenate((self.high, self.high), axis=1)
        high[axis, box] = low[axis, box + count] = middle
        twice = (np.concatenate((part, part)) for part in (self.bounds, self.counts, self.members))
        return Boxes(low, high, *twice)

    def branch(self) -> list[Boxes]:
        """Share the points of the first box's largest set between two copies of that box."""
        chosen = np.arange(len(self.bounds)) == 0
        box = self.select(chosen)
        owner = int(box.counts.argmax())
        start, size = int(box.counts[0, :owner].sum()), int(box.counts[0, owner])
        parts = [self.select(~chosen)] if len(chosen) > 1 else []
        for first, last in ((0, size // 2), (size // 2, size)):
            counts = box.counts.copy()
            counts[0, owner] -= last - first
            members = np.delete(box.members, slice(start + first, start + last))
            parts.append(Boxes(box.low, box.high, box.bounds, counts, members))
        return parts


class BoxSearch:
    """The box search, one batch at a time: an exact method, and a safe presolve if stopped early.

    Attributes:
        floor: The least bound of a box that was closed within the tolerance.
        work: The number of (box, point) pairs examined.
    """

    def __init__(self, problem: Problem, tracker: Tracker) -> None:
        self.problem = problem
        self.tracker = tracker
        self.floor = math.inf
        self.work = 0
        self._has_costs = bool(problem.costs.any())
        self._batch = _BATCH // problem.points.shape[1]
        counts = problem.sizes[None, :]
        low, high = self._mean_range(problem.columns, counts)
        root = Boxes(low, high, np.zeros(1), counts, np.arange(len(problem.points)))
        # Each batch comes with the least bound in it or below it on the stack.
        self._stack = [(root, 0.0)]

    @property
    def finished(self) -> bool:
        """Whether every box is closed."""
        return not self._stack

    def survivors(self) -> Mask:
        """Mark the points that are still alive in some box."""
        alive = np.zeros(len(self.problem.points), dtype=np.bool_)
        for boxes, _ in self._stack:
            alive[boxes.members] = True
        return alive

    def step(self) -> None:
        """Examine one batch, and put back what is left of it in smaller boxes."""
        boxes, _ = self._stack.pop()
        self.work += len(boxes.members)
        left = self._examine(boxes)
        if left is not None:
            for part in self._divide(left, len(boxes.members)):
                self._push(part)
        self.tracker.raise_bound(min(self.floor, self._open_bound()))
        self.tracker.tick()

    def _open_bound(self) -> float:
        return self._stack[-1][1] if self._stack else math.inf

    def _push(self, boxes: Boxes) -> None:
        if len(boxes.members) > self._batch and len(boxes.bounds) > 1:
            for half in boxes.halves():
                self._push(half)
        else:
            self._stack.append((boxes, min(float(boxes.bounds.min()), self._open_bound())))

    def _divide(self, boxes: Boxes, examined: int) -> list[Boxes]:
        size = len(boxes.members)
        if len(boxes.bounds) == 1 and _SMALL_BATCH < size < 0.7 * examined:
            return [boxes]  # It is shrinking fast enough by itself.
        grain = np.spacing(np.maximum(-boxes.low, boxes.high).max(axis=0))
        stuck = (boxes.high - boxes.low).max(axis=0) <= 8 * grain
        if stuck.any():
            # Floating point has no smaller boxes here, so the points are divided instead.
            rest = [] if stuck.all() else [boxes.select(~stuck)]
            return rest + boxes.select(stuck).branch()
        boxes = boxes.bisect()
        for _ in range(2):
            if 2 * len(boxes.members) <= _SMALL_BATCH:
                boxes = boxes.bisect()
        return [boxes]

    def _examine(self, boxes: Boxes) -> Boxes | None:
        """Bound each box, drop its hopeless points, and shrink it to what the rest can reach."""
        problem, members, margin = self.problem, boxes.members, self.problem.rounding
        counts, per_box = boxes.counts.ravel(), boxes.counts.sum(axis=1)
        starts = counts.cumsum() - counts
        middle = boxes.low / 2 + boxes.high / 2
        half = np.maximum(middle - boxes.low, boxes.high - middle) * (1 + margin)

        points = problem.columns.take(members, axis=1)
        weights = problem.point_weights.take(members)
        away = points - middle.repeat(per_box, axis=1)
        terms = np.einsum("tn,tn->n", away, away) * weights
        if self._has_costs:
            terms += problem.costs.take(members)
        least = np.minimum.reduceat(terms, starts)
        excess = terms - least.repeat(counts)
        hits = (excess == 0).nonzero()[0]
        best = hits if len(hits) == len(starts) else hits[hits.searchsorted(starts)]
        excess -= margin * terms
        leaders = points.take(best, axis=1)
        costs, centres = self._evaluate(leaders, members.take(best), middle)

        radius = problem.total_weight * np.einsum("tb,tb->b", half, half)
        ball = least.reshape(boxes.counts.shape).sum(axis=1) * (1 - margin) - radius
        # `gain` is the most by which a point can undercut its set's leader anywhere in the box.
        apart = np.abs(points - leaders.repeat(counts, axis=1))
        gain = np.einsum("tn,tn->n", apart, (2 * half).repeat(per_box, axis=1)) * weights - excess
        # A swap to the leader also moves the barycenter, which saves this much more.
        saving = np.einsum("tn,tn->n", apart, apart) * weights
        saving *= weights * ((1 - margin) / problem.total_weight)
        keep = (gain >= saving) & (excess <= (self.tracker.cost - ball).repeat(per_box))
        gain *= keep
        gain[best] = 0
        keep[best] = True

        outside = np.maximum(centres - half, 0)
        pull = problem.total_weight * np.einsum("tb,tb->b", outside, outside)
        gains = np.maximum.reduceat(gain, starts).reshape(boxes.counts.shape).sum(axis=1)
        near = (costs + pull) * (1 - margin) - gains * (1 + margin)
        bounds = np.maximum(boxes.bounds, np.maximum(ball, near))
        left = np.add.reduceat(keep, starts, dtype=np.intp).reshape(boxes.counts.shape)
        # A box with one plan left needs no bound: that plan has just been tried.
        undecided = left.sum(axis=1) > left.shape[1]
        alive = undecided & (bounds < self.tracker.cutoff)
        self.floor = float(bounds.min(where=undecided & ~alive, initial=self.floor))
        if not alive.any():
            return None

        rows = (keep & alive.repeat(per_box)).nonzero()[0]
        left = left[alive]
        low, high = self._mean_range(points.take(rows, axis=1), left)
        low = np.maximum(low, boxes.low.compress(alive, axis=1))
        high = np.minimum(high, boxes.high.compress(alive, axis=1))
        shrunk = Boxes(low, high, bounds[alive], left, members.take(rows))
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
        if costs[box] < self.tracker.cost * (1 - 4 * np.finfo(np.float64).eps):
            self.tracker.offer(problem.ids[plans[box]])
            if len(problem.points) <= _BATCH // 10:
                self.tracker.offer(problem.ids[polish(problem, plans[box])])
        origin = origin - middle
        error = np.abs(origin) + np.abs(mean) + np.sqrt(costs / problem.total_weight)
        return costs, np.abs(origin + mean) - problem.rounding * error

    def _mean_range(self, points: Floats, counts: Indices) -> tuple[Floats, Floats]:
        """The corners of the boxes that hold the barycenters of all plans of the given points."""
        flat = counts.ravel()
        starts, shares = flat.cumsum() - flat, self.problem.shares
        low = np.minimum.reduceat(points, starts, axis=1).reshape(-1, *counts.shape)
        high = np.maximum.reduceat(points, starts, axis=1).reshape(-1, *counts.shape)
        error = self.problem.rounding * (np.maximum(-low, high) @ shares)
        return low @ shares - error, high @ shares + error
