"""The problem in flat arrays, and the checks on what a caller passes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Sets: TypeAlias = Iterable[ArrayLike]

EPS = float(np.finfo(np.float64).eps)
# A product that underflows is off by up to 5e-324, and may then be multiplied by a weight. In a
# cost of at least this, times any weight above 1, all such errors vanish beside `rounding`.
_UNDERFLOW = 1e-290
# Sums of a few costs must still be finite.
_LARGEST_COST = 1e300


@dataclass(frozen=True)
class Problem:
    """k sets with N points in all, stored one set after another.

    A *plan* is an array of k row numbers into `points`, one in each set. What callers see as
    `picks` is `plan - starts`.

    Attributes:
        points: (N, d) coordinates.
        offsets: (k + 1,) set j holds the rows from `offsets[j]` up to `offsets[j + 1]`.
        weights: (k,) each set's weight.
        costs: (N,) each point's site cost.
        ids: (N,) each point's row in the problem that this one was cut from, ascending.
    """

    points: Floats
    offsets: Indices
    weights: Floats
    costs: Floats
    ids: Indices

    @property
    def starts(self) -> Indices:
        """Each set's first row."""
        return self.offsets[:-1]

    @cached_property
    def sizes(self) -> Indices:
        """Each set's number of points."""
        return self.offsets[1:] - self.offsets[:-1]

    @cached_property
    def owners(self) -> Indices:
        """Each point's set."""
        return np.arange(len(self.weights)).repeat(self.sizes)

    @cached_property
    def point_weights(self) -> Floats:
        """The weight of each point's set."""
        return self.weights.repeat(self.sizes)

    @cached_property
    def total_weight(self) -> float:
        """W, the sum of the weights."""
        return float(self.weights.sum())

    @cached_property
    def shares(self) -> Floats:
        """The weights, divided by their sum."""
        return self.weights / self.total_weight

    @cached_property
    def heaviest(self) -> int:
        """The set with the largest weight."""
        return int(self.weights.argmax())

    @cached_property
    def columns(self) -> Floats:
        """The coordinates as a (d, N) array, on which NumPy is far quicker when d is small."""
        return np.ascontiguousarray(self.points.T)

    @property
    def undecided(self) -> int:
        """The number of points in sets that still offer a choice."""
        return int(self.sizes[self.sizes > 1].sum())

    @cached_property
    def rounding(self) -> float:
        """Twice the relative rounding error that a weighted sum of squared distances can have.

        Each operation is off by EPS / 2 at most. A term takes d + 4 in a row (a difference that
        counts twice, its square, the sum over the axes, the weight, the site cost), and the sum
        over the sets k - 1 more. No part is negative, so nothing cancels. The other half is room
        for the few operations that combine such sums into a bound.
        """
        return float(len(self.weights) + self.points.shape[1] + 8) * EPS

    @cached_property
    def resolution(self) -> float:
        """Costs below this may have lost their digits to underflow, and cannot be compared."""
        return _UNDERFLOW * max(self.total_weight, 1.0)

    def barycenter(self, plan: Indices) -> Floats:
        """The weighted mean of a plan's points."""
        chosen = self.points[plan]
        origin = chosen[self.heaviest]
        centre: Floats = origin + self.shares @ (chosen - origin)
        return centre

    def cost(self, plan: Indices) -> float:
        """A plan's cost, accurate for any origin and any spread of weights."""
        chosen = self.points[plan]
        # Measured from the heaviest point, its tiny distance to the barycenter keeps its digits.
        chosen -= chosen[self.heaviest].copy()
        chosen -= self.shares @ chosen
        return float((self.weights @ (chosen * chosen)).sum() + self.costs[plan].sum())

    def costs_nothing(self, plan: Indices, centres: Floats | None = None) -> bool:
        """Whether a plan costs exactly 0, with its centre anywhere or at one of `centres`."""
        chosen = self.points[plan]
        if self.costs[plan].any() or (chosen != chosen[0]).any():
            return False
        return centres is None or bool((centres == chosen[0]).all(axis=1).any())

    def terms(self, centre: Floats) -> Floats:
        """What each point would add to the cost if the barycenter were at `centre`."""
        away = self.columns - centre[:, None]
        terms: Floats = np.einsum("tn,tn->n", away, away) * self.point_weights + self.costs
        return terms

    def cheapest(self, values: Floats) -> Indices:
        """The plan of each set's first point with the least of the (N,) `values`."""
        least = np.minimum.reduceat(values, self.starts)
        hits = (values == least.repeat(self.sizes)).nonzero()[0]
        plan: Indices = hits[hits.searchsorted(self.starts)]
        return plan

    def restrict(self, keep: Mask) -> Problem:
        """The same sets with only the points marked in `keep`, which must leave each set one."""
        rows = keep.nonzero()[0]
        if len(rows) == len(keep):
            return self
        return replace(
            self,
            points=self.points.take(rows, axis=0),
            offsets=rows.searchsorted(self.offsets),
            costs=self.costs[rows],
            ids=self.ids[rows],
        )


def from_mean(places: Floats, points: Floats, weights: Floats) -> Floats:
    """`places` less the weighted mean of `points`, without rounding that mean to a coordinate."""
    origin, shares = points[weights.argmax()], weights / weights.sum()
    points = points - origin
    mean = shares @ points
    # The second mean takes out the first one's error, which grows with the number of points.
    away: Floats = places - origin - mean - shares @ (points - mean)
    return away


def build_problem(
    sets: Sets, weights: ArrayLike | None = None, costs: Sets | None = None
) -> Problem:
    """Check a caller's input and copy it into a `Problem`.

    Raises:
        ValueError: With one line that names what is wrong, and in which set.
    """
    blocks = _arrays(sets, "sets")
    if not blocks:
        raise ValueError("sets is empty: give at least one set of points")
    for number, block in enumerate(blocks):
        if block.ndim and not len(block):
            raise ValueError(f"sets[{number}] is empty: every set needs at least one point")
        if block.ndim != 2 or not block.shape[1]:
            raise ValueError(
                f"sets[{number}] must have shape (points, dimensions), not {block.shape}"
            )
        if block.shape[1] != blocks[0].shape[1]:
            raise ValueError(
                f"sets[{number}] has dimension {block.shape[1]}, "
                f"but sets[0] has dimension {blocks[0].shape[1]}"
            )
    sizes = [len(block) for block in blocks]
    points = np.concatenate(blocks)
    problem = Problem(
        points=points,
        offsets=np.cumsum([0, *sizes], dtype=np.intp),
        weights=_weights(weights, len(sizes)),
        costs=_costs(costs, sizes),
        ids=np.arange(len(points)),
    )
    _check_values(problem)
    return problem


def check_centres(centres: ArrayLike, problem: Problem) -> Floats:
    """`centres` as an array, if they are some finite points of the problem's space."""
    array, dimension = real_array(centres, "centres"), problem.points.shape[1]
    if array.ndim != 2 or not len(array) or array.shape[1] != dimension:
        raise ValueError(f"centres must have shape (points, {dimension}), not {array.shape}")
    with np.errstate(over="ignore", invalid="ignore"):
        reach = np.square(array - problem.points[0]).sum(axis=1).max() * problem.total_weight
    if not reach < _LARGEST_COST:
        raise ValueError("centres has a coordinate that is NaN, infinite or too large")
    return array


def check_number(value: object, name: str) -> float:
    """`value` as a float, if it is a number that is not negative."""
    if not (isinstance(value, Real) and float(value) >= 0):
        raise ValueError(f"{name} must be a number that is not negative, not {value!r}")
    return float(value)


def real_array(value: object, name: str) -> Floats:
    """`value` as an array of floats, if it holds real numbers only."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked values")
    try:
        array = np.asarray(value)
        # NumPy would drop an imaginary part, and turn text or dates into numbers.
        if array.dtype.kind in "biufO":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must hold real numbers only, in rows of equal length")


def _arrays(values: Sets, name: str) -> list[Floats]:
    try:
        items = list(values)
    except TypeError:
        raise ValueError(
            f"{name} must be a sequence of arrays, one a set, not {type(values).__name__}"
        ) from None
    return [real_array(item, f"{name}[{number}]") for number, item in enumerate(items)]


def _weights(weights: ArrayLike | None, count: int) -> Floats:
    if weights is None:
        return np.ones(count)
    array = real_array(weights, "weights").copy()
    if array.shape != (count,):
        raise ValueError(f"weights must have shape ({count},), one a set, not {array.shape}")
    bad = np.flatnonzero(~(np.isfinite(array) & (array > 0)))
    if len(bad):
        raise ValueError(f"weights[{bad[0]}] is {array[bad[0]]}: it must be positive and finite")
    return array


def _costs(costs: Sets | None, sizes: list[int]) -> Floats:
    if costs is None:
        return np.zeros(sum(sizes))
    blocks = _arrays(costs, "costs")
    if len(blocks) != len(sizes):
        raise ValueError(f"costs must hold {len(sizes)} arrays, one a set, not {len(blocks)}")
    for number, (block, size) in enumerate(zip(blocks, sizes, strict=True)):
        if block.shape != (size,):
            raise ValueError(
                f"costs[{number}] must have shape ({size},), one a point, not {block.shape}"
            )
    return np.concatenate(blocks)


def _check_values(problem: Problem) -> None:
    def place(bad: Mask) -> str:
        row = bad.argmax()
        owner = problem.owners[row]
        return f"[{owner}][{row - problem.offsets[owner]}]"

    if not np.isfinite(problem.points).all():
        where = place(~np.isfinite(np.abs(problem.points).max(axis=1)))
        raise ValueError(f"sets{where} has a coordinate that is NaN or infinite")
    bad = ~(np.isfinite(problem.costs) & (problem.costs >= 0))
    if bad.any():
        raise ValueError(
            f"costs{place(bad)} is {problem.costs[bad][0]}: it must be finite and not negative"
        )
    with np.errstate(over="ignore", invalid="ignore"):
        extent = problem.columns.max(axis=1) - problem.columns.min(axis=1)
        spread = float(extent @ extent) * max(problem.total_weight, 1.0)
        unavoidable = float(np.minimum.reduceat(problem.costs, problem.starts).sum())
    if not (spread < _LARGEST_COST and math.isfinite(spread + unavoidable)):
        raise ValueError("the cost would overflow: rescale the coordinates, weights or site costs")
