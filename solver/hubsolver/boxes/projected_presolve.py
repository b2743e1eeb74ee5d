"""The box search on a projection, as a presolve for the problem that was projected.

A box whose bound there passes the best true cost by the projection's excess holds no optimal plan.
A point is dropped for its set's leader only if the swap saves more than its allowance. Boxes are
cut until they are small beside the excess, and their points are the core.
"""

import math
from dataclasses import replace

import numpy as np

from hubsolver.boxes.batch import Boxes, squared_radii
from hubsolver.boxes.coarse_cells import Cells
from hubsolver.boxes.pruning import Pruner
from hubsolver.boxes.search import BoxSearch
from hubsolver.common.principal_axes import Projection
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Indices, Mask

# A box is left as it is once W |h|^2 is this share of the projection's excess.
_SMALL = 0.25


def projected_survivors(projection: Projection, tracker: Tracker) -> Mask:
    """Mark points that hold an optimal plan, unless the tracker's gap is closed on the way."""
    search = _ProjectedSearch(projection, _ProjectedTracker(projection, tracker))
    while search.batches and not tracker.proved:
        search.step()
    return search.survivors()


class _ProjectedTracker(Tracker):
    """Passes plans and bounds on. Its cost is an upper bound on an optimal plan's projection."""

    def __init__(self, projection: Projection, tracker: Tracker) -> None:
        self._projection, self._outer = projection, tracker
        alone = replace(projection.problem, ids=np.arange(len(projection.problem.ids)))
        super().__init__(alone, 0.0, 0.0, tracker.clock, lambda _: tracker.tick())

    def raise_bound(self, bound: float) -> None:
        self._outer.raise_bound(bound - self._projection.excess)

    def _price(self, plan: Indices) -> float:
        self._outer.offer(self._projection.problem.ids[plan])
        return self._outer.cost * (1 + self._outer.problem.rounding) + self._projection.excess


class _ProjectedSearch(BoxSearch):
    def __init__(self, projection: Projection, tracker: _ProjectedTracker) -> None:
        super().__init__(tracker.problem, tracker)
        self._pruner = Pruner(tracker.problem, tracker, projection.allowances)
        self._small = _SMALL * projection.excess / tracker.problem.total_weight
        self._kept: list[Boxes] = []
        self._kept_bound = math.inf

    def survivors(self) -> Mask:
        alive = super().survivors()
        for boxes in self._kept:
            alive[boxes.select(boxes.bounds < self._tracker.cutoff).members] = True
        return alive

    def _open_bound(self) -> float:
        return min(super()._open_bound(), self._kept_bound)

    def _divide(self, boxes: Boxes, examined: int) -> None:
        done = (squared_radii(boxes) <= self._small) | (boxes.counts == 1).all(axis=1)
        if self._only_ties(boxes):
            done[:] = True
        if done.any():
            self._kept.append(boxes.select(done))
            self._kept_bound = min(self._kept_bound, float(boxes.bounds[done].min()))
        if not done.all():
            super()._divide(boxes.select(~done), examined)

    def _step_cells(self, cells: Cells) -> None:
        if squared_radii(cells).max() <= self._small:
            self._push(cells.hull())
        else:
            super()._step_cells(cells)
