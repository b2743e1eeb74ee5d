"""The box search on a projection, as a presolve for the problem that was projected.

A box whose bound there passes the best true cost by the shadow's excess holds no optimal plan. A
point is dropped for its set's leader only if the swap saves more than its allowance. Boxes are cut
until they are small beside the excess, and their points are the core.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from hubsolver.boxes.batch import Boxes, squared_radii
from hubsolver.boxes.pruning import Pruner
from hubsolver.boxes.search import BoxSearch
from hubsolver.boxes.sieve import Cells
from hubsolver.common.span import Shadow
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Indices, Mask

# A box is left as it is once W |h|^2 is this share of the shadow's excess.
_SMALL = 0.25


def narrow(shadow: Shadow, tracker: Tracker) -> Mask:
    """Mark points that hold an optimal plan, unless the tracker's gap is closed on the way."""
    search = _ShadowSearch(shadow, _Relay(shadow, tracker))
    while search.batches and not tracker.proved:
        search.step()
    return search.survivors()


class _Relay(Tracker):
    """Passes plans and bounds on. Its cost is the most that an optimal plan's shadow can cost."""

    def __init__(self, shadow: Shadow, tracker: Tracker) -> None:
        self._shadow, self._outer = shadow, tracker
        alone = replace(shadow.problem, ids=np.arange(len(shadow.problem.ids)))
        super().__init__(alone, 0.0, 0.0, tracker.clock, lambda _: tracker.tick())

    def raise_bound(self, bound: float) -> None:
        self._outer.raise_bound(bound - self._shadow.excess)

    def _price(self, plan: Indices) -> float:
        self._outer.offer(self._shadow.problem.ids[plan])
        return self._outer.cost * (1 + self._outer.problem.rounding) + self._shadow.excess


class _ShadowSearch(BoxSearch):
    def __init__(self, shadow: Shadow, relay: _Relay) -> None:
        super().__init__(relay.problem, relay)
        self._pruner = Pruner(relay.problem, relay, shadow.allowances)
        self._small = _SMALL * shadow.excess / relay.problem.total_weight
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

    def _sift(self, cells: Cells) -> None:
        if squared_radii(cells).max() <= self._small:
            self._push(cells.hull())
        else:
            super()._sift(cells)
