"""Batches of boxes in which the barycenter may lie."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hubsolver.problem import Floats, Indices, Mask, Problem

_Number = TypeVar("_Number", bound=np.generic)

# In `problem.rounding`, relative to the mean of the magnitudes. A share is off by k EPS / 2, and
# the sum of the products by as much again.
_MEAN_MARGIN = 1
# A share or a product below this number is off by up to EPS of it, whatever its own size.
_LEAST_NORMAL = float(np.finfo(np.float64).tiny)


def first_rows(counts: Indices) -> Indices:
    """Where each of the runs of these lengths begins."""
    flat = counts.ravel()
    starts: Indices = flat.cumsum() - flat
    return starts


def measure(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The boxes' middles, and half-widths that reach both ends from there."""
    middle = low / 2 + high / 2
    return middle, np.maximum(middle - low, high - middle)


@dataclass(frozen=True)
class Batch:
    """B boxes in which the barycenter may lie.

    Attributes:
        low: (d, B) lower corners.
        high: (d, B) upper corners.
        bounds: (B,) lower bounds on the cost of an optimal plan in each box.
    """

    low: Floats
    high: Floats
    bounds: Floats


def squared_radii(batch: Batch) -> Floats:
    """The squares of the boxes' half-diagonals."""
    sides = batch.high - batch.low
    radii: Floats = np.einsum("tb,tb->b", sides, sides) / 4
    return radii


def mean_range(problem: Problem, points: Floats, counts: Indices) -> tuple[Floats, Floats]:
    """The corners of the boxes that hold the barycenters of all plans of the given points.

    The (d, P) `points` come set by set, with (k,) `counts` for one box or (B, k) for several.
    """
    starts, shares = first_rows(counts), problem.shares
    low = np.minimum.reduceat(points, starts, axis=1).reshape(-1, *counts.shape)
    high = np.maximum.reduceat(points, starts, axis=1).reshape(-1, *counts.shape)
    error = np.maximum(-low, high) @ np.maximum(shares, _LEAST_NORMAL)
    error = _MEAN_MARGIN * problem.rounding * error + _LEAST_NORMAL
    return low @ shares - error, high @ shares + error


def at_resolution(low: Floats, high: Floats, steps: float) -> Mask:
    """Mark the boxes whose longest side spans no more than so many floating-point numbers."""
    spacing = np.spacing(np.maximum(-low, high).max(axis=0))
    narrow: Mask = (high - low).max(axis=0) <= steps * spacing
    return narrow


def bisect(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Cut (d, B) boxes across their longest sides: all lower halves, then all upper ones."""
    axis, box = (high - low).argmax(axis=0), np.arange(low.shape[1])
    middle = low[axis, box] / 2 + high[axis, box] / 2
    low, high = np.concatenate((low, low), axis=1), np.concatenate((high, high), axis=1)
    high[axis, box] = low[axis, box + len(box)] = middle
    return low, high


@dataclass(frozen=True)
class Boxes(Batch):
    """Boxes, each with the points that an optimal plan in it may still pick.

    Attributes:
        counts: (B, k) the number of points that survive, by box and set.
        members: Those points' rows, by box and then by set.
        origin: (d, 1) what the corners are measured from, if not from 0.
    """

    counts: Indices
    members: Indices
    origin: Floats | None = None

    @classmethod
    def around(cls, problem: Problem, origin: Floats | None = None) -> Boxes:
        """The one box that holds all plans."""
        counts, members = problem.sizes[None, :], np.arange(len(problem.points))
        points = problem.columns if origin is None else problem.columns - origin
        return cls(*mean_range(problem, points, counts), np.zeros(1), counts, members, origin)

    def halves(self) -> tuple[Boxes, Boxes]:
        """The same boxes in two batches, the more promising ones last."""
        first = np.zeros(len(self.bounds), dtype=np.bool_)
        first[self.bounds.argsort(kind="stable")[len(first) // 2 :]] = True
        return self.select(first), self.select(~first)

    def select(self, chosen: Mask) -> Boxes:
        """The marked boxes."""
        members = self.members[chosen.repeat(self.counts.sum(axis=1))]
        low, high = self.low.compress(chosen, axis=1), self.high.compress(chosen, axis=1)
        return Boxes(low, high, self.bounds[chosen], self.counts[chosen], members, self.origin)

    def bisect(self) -> Boxes:
        """Cut every box across its longest side."""
        low, high = bisect(self.low, self.high)
        counts, members = _twice(self.counts), _twice(self.members)
        return Boxes(low, high, _twice(self.bounds), counts, members, self.origin)

    def branch(self) -> Boxes:
        """Deal the points of every box's largest set out to two copies of that box."""
        largest = np.zeros(self.counts.shape, dtype=np.bool_)
        largest[np.arange(len(largest)), self.counts.argmax(axis=1)] = True
        dealt = largest.ravel().repeat(self.counts.ravel())
        odd = np.arange(len(dealt)) % 2 == 1
        keep = np.concatenate((~dealt | odd, ~dealt | ~odd))
        counts = _twice(self.counts)
        counts = np.add.reduceat(keep, first_rows(counts), dtype=np.intp).reshape(counts.shape)
        low, high = np.tile(self.low, 2), np.tile(self.high, 2)
        members = _twice(self.members)[keep]
        return Boxes(low, high, _twice(self.bounds), counts, members, self.origin)


def _twice(array: NDArray[_Number]) -> NDArray[_Number]:
    return np.concatenate((array, array))
