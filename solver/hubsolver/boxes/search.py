"""Branch and bound over the position of the barycenter."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from hubsolver.boxes.anchors import Anchors
from hubsolver.boxes.batch import Boxes, at_resolution, measure, squared_radii
from hubsolver.boxes.coarse_cells import Cells
from hubsolver.boxes.evaluation import Evaluator
from hubsolver.boxes.pruning import Pruner
from hubsolver.common.heuristics import polish
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Mask, Problem

# The coordinates in one batch: enough to hide NumPy's overhead, few enough to stay in the cache.
_BATCH = 100_000
# While a batch has fewer points than this, another cut costs less than another step.
_SMALL_BATCH = 1_500
# A step on coarse cells starts from at most so many cells, and bounds at least so many.
_MANY_CELLS = 8192
_FEWEST_CELLS = 32
# A cell closes once f reaches the best cost plus W |h|^2. The exact value of a term that is over
# its set's share of these multiples of the two adds little to that, and is dear to find.
_COST_HORIZON = 3.6
_CELL_HORIZON = 1.2
# Coarse cells become one ordinary box once its W |h|^2 is this share of the best cost.
_FINE = 1e-3
# Cells get a shorter list of points when their hull's squared diagonal has shrunk to this share.
_NARROWER = 0.4
# In `problem.rounding`: a cell's `W |h|^2` is a weighted sum of squared differences.
_RADIUS_MARGIN = 1


class BoxSearch:
    """The box search, one batch at a time: an exact method, and a safe presolve if stopped early.

    Attributes:
        work: The effort so far, in rough nanoseconds. It is counted and not timed, so that the
            same input always takes the same path.
    """

    def __init__(self, problem: Problem, tracker: Tracker) -> None:
        self._problem, self._tracker = problem, tracker
        self._pruner = Pruner(problem, tracker)
        self._dimension = problem.points.shape[1]
        self._lowest_value = math.inf
        self.work = 0.0
        self._anchors = Anchors(problem)
        self._has_used_cells = self._dimension <= 3 and len(problem.points) < _SMALL_BATCH
        # Each batch comes with the least bound in it or below it on the stack.
        self._stack: list[tuple[Boxes | Cells, float]] = [(Boxes.around(problem), 0.0)]

    @property
    def floor(self) -> float:
        """The least bound of a box that was closed."""
        return self._pruner.floor

    @property
    def batches(self) -> int:
        """The number of batches that are still open."""
        return len(self._stack)

    def survivors(self) -> Mask:
        """Mark the points that are still alive in some box."""
        alive = np.zeros(len(self._problem.points), dtype=np.bool_)
        for batch, _ in self._stack:
            alive[batch.members] = True
        return alive

    def step(self) -> None:
        """Work on one batch, and put back what is left of it in smaller boxes."""
        batch, _ = self._stack.pop()
        if isinstance(batch, Cells):
            self._step_cells(batch)
        elif (left := self._examine(batch)) is not None:
            self._divide(left, len(batch.members))
        self._tracker.raise_bound(min(self.floor, self._open_bound()))
        self._tracker.tick()

    def _open_bound(self) -> float:
        return self._stack[-1][1] if self._stack else math.inf

    def _push(self, batch: Boxes | Cells) -> None:
        if len(batch.bounds):
            self._stack.append((batch, min(float(batch.bounds.min()), self._open_bound())))

    def _push_boxes(self, boxes: Boxes) -> None:
        if len(boxes.members) * self._dimension > _BATCH and len(boxes.bounds) > 1:
            for half in boxes.halves():
                self._push_boxes(half)
        else:
            self._push(boxes)

    def _examine(self, boxes: Boxes) -> Boxes | None:
        self.work += 150_000 + len(boxes.members) * (20 + 10 * self._dimension)
        return self._pruner.examine(boxes)

    def _few_plans(self, boxes: Boxes) -> bool:
        """Whether dividing the points ends sooner than dividing every one of many axes."""
        if self._dimension <= 3:
            return False
        return bool(np.log2(boxes.counts).sum() <= 1.5 * self._dimension * len(boxes.bounds))

    def _only_ties(self, boxes: Boxes) -> bool:
        """Whether the boxes are so small that a cut would change no bound but by rounding."""
        radius = self._problem.total_weight * float(squared_radii(boxes).max())
        return radius <= self._problem.rounding * self._tracker.cost

    def _divide(self, boxes: Boxes, examined: int) -> None:
        if len(boxes.bounds) == 1 and _SMALL_BATCH < len(boxes.members) < 0.7 * examined:
            self._push(boxes)  # It is shrinking fast enough by itself.
        elif not self._has_used_cells:
            self._has_used_cells = True
            self._push(Cells(boxes.low, boxes.high, boxes.bounds, Evaluator(self._problem, boxes)))
        elif self._few_plans(boxes) or self._only_ties(boxes):
            self._push_boxes(boxes.branch())
        elif (smallest := at_resolution(boxes.low, boxes.high, 8)).any():
            self._push_boxes(boxes.select(~smallest))
            self._divide_smallest(boxes.select(smallest))
        else:
            boxes = boxes.bisect()
            for _ in range(2):
                if 2 * len(boxes.members) <= _SMALL_BATCH:
                    boxes = boxes.bisect()
            self._push_boxes(boxes)

    def _divide_smallest(self, boxes: Boxes) -> None:
        """Go on with boxes that floating point can hardly cut."""
        if boxes.origin is not None or self._only_ties(boxes):
            self._push_boxes(boxes.branch())
        elif anchored := self._anchors.take(boxes.members):
            marks, origin = anchored
            self._push(boxes)
            root = Boxes.around(self._problem.restrict(marks), origin)
            self._push(replace(root, members=marks.nonzero()[0]))

    def _step_cells(self, cells: Cells) -> None:
        hull = cells.hull()
        reach = float(squared_radii(hull)[0])
        weight, fine = self._problem.total_weight, _FINE * self._tracker.cost
        if (
            weight * reach <= fine
            or self._few_plans(hull)
            or at_resolution(hull.low, hull.high, 1e6).all()
        ):
            self._push(hull)
            return
        if reach <= _NARROWER * cells.evaluator.reach:
            if (box := self._examine(hull)) is not None:
                self._push(cells.within(Evaluator(self._problem, box)))
            return
        # Cells that are tiny for their hull lie in separate clusters, which need separate lists.
        scattered = squared_radii(cells).max() * 100 * self._dimension < reach
        if scattered or len(cells.bounds) > _MANY_CELLS:
            for half in cells.halves():
                self._push(half)
            return
        cells = cells.bisect_some(cells.bounds <= 0)  # One cut would hardly close any of these.
        before = np.tile(squared_radii(cells), 2)
        cells = cells.bisect()
        # A cut raises a bound by about this much. Halves still short of the cutoff are cut again.
        gain = weight * (before - squared_radii(cells))
        cells = cells.bisect_some(self._tracker.cutoff - cells.bounds > gain)
        while len(cells.bounds) < _FEWEST_CELLS:
            cells = cells.bisect()
        self._push(self._bound_cells(cells))

    def _bound_cells(self, cells: Cells) -> Cells:
        problem, count, points = self._problem, len(cells.bounds), len(cells.members)
        self.work += 150_000 + count * (points * 0.35 + 15 * self._dimension)
        middles, half = measure(cells.low, cells.high)
        radii = np.einsum("tb,tb->b", half, half) * problem.total_weight
        radii *= 1 + _RADIUS_MARGIN * problem.rounding
        horizons = _COST_HORIZON * self._tracker.cost + _CELL_HORIZON * radii
        evaluate = partial(cells.evaluator.values, middles, horizons / problem.total_weight)
        values = self._tracker.wait_for(evaluate, count * points * self._dimension / 10)
        best = values.argmin()
        if values[best] < self._lowest_value:
            self._lowest_value = values[best]
            near = np.zeros(len(problem.points), dtype=np.bool_)
            near[cells.members] = True
            local = problem.restrict(near)
            plan = polish(local, local.cheapest(local.terms(middles[:, best])))
            self._tracker.offer(local.ids[plan])
        bounds = np.maximum(cells.bounds, values - radii)
        alive = self._pruner.stay_open(bounds)
        return Cells(cells.low, cells.high, bounds, cells.evaluator).select(alive)
