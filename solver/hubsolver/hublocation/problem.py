"""The checks on what a caller passes, and the problem in the form that the search works on."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.pmedian.solving import check_choice, check_costs
from hubsolver.problem import EPS, Floats, Indices, real_array

MAX_ROWS, MAX_COLUMNS = 1_000, 5_000
# Geodesics that were worked out in both directions differ in their last digits.
_ASYMMETRY = 1e-9
_UNDERFLOW = 1e-305  # more than all the products that underflow can lose together


@dataclass(frozen=True)
class Problem:
    """Open at most `count` columns, the `fixed` ones among them, and give each row one of them.

    Attributes:
        costs: The entries, less each row's least.
        flows: What two rows exchange, both directions added, and 0 on the diagonal.
        distances: Between the columns; exactly symmetric.
        opening: Each column's charge. It is 0 for the fixed ones, and can be negative.
        count: The most columns that may be open.
        fixed: The columns that must be open.
        constant: What the caller's cost has on top of this problem's.
    """

    costs: Floats
    flows: Floats
    distances: Floats
    opening: Floats
    count: int
    fixed: Indices
    constant: float

    @property
    def rebates(self) -> float:
        """The negative charges together. No plan costs less than minus this."""
        return float(-np.minimum(self.opening, 0).sum())

    def cost(self, columns: Indices, assignment: Indices) -> float:
        """The cost of a plan."""
        links = self.flows * self.distances[assignment[:, None], assignment]
        own = self.costs[np.arange(len(assignment)), assignment]
        return float(own.sum() + links.sum() / 2 + self.opening[columns].sum())

    def margin(self, magnitude: float) -> float:
        """What rounding can add to a bound whose terms have this sum of absolute values.

        A term passes through at most three sums over the rows, one over the open columns and 16
        other operations. Each loses at most EPS / 2 of the magnitude, and this allows twice that.
        """
        return EPS * (3 * len(self.costs) + self.count + 16) * magnitude + _UNDERFLOW


@dataclass(frozen=True)
class Question:
    """The caller's arguments, checked."""

    costs: Floats
    flows: Floats
    distances: Floats
    opening: Floats
    count: int | None
    fixed: Indices

    def reduced(self) -> Problem:
        """Take out what every plan pays, and turn "exactly `count`" into "at most".

        With the charge of the last of the cheapest `count` columns taken off all charges, a plan
        with too few columns can be filled up at no cost. So the search need not tell apart the
        many plans that differ only in columns that serve no row.
        """
        least, flows = self.costs.min(axis=1), self.flows + self.flows.T
        np.fill_diagonal(flows, 0)
        wanted = 0 if self.count is None else self.count - len(self.fixed)
        level = np.sort(np.delete(self.opening, self.fixed))[wanted - 1] if wanted else 0.0
        opening = self.opening - level
        opening[self.fixed] = 0
        constant = math.fsum([*least, *self.opening[self.fixed], wanted * level])
        count = self.count or len(opening)
        costs = self.costs - least[:, None]
        return Problem(costs, flows, self.distances, opening, count, self.fixed, constant)

    def columns(self, assignment: Indices) -> Indices:
        """The columns in use and the fixed ones, filled up with the cheapest of the rest."""
        chosen = np.union1d(self.fixed, assignment)
        order = self.opening.argsort(kind="stable")
        rest = order[~np.isin(order, chosen)][: (self.count or len(chosen)) - len(chosen)]
        return np.sort(np.concatenate([chosen, rest]))

    def terms(self, assignment: Indices) -> Floats:
        """The numbers whose sum is the cost of a plan."""
        links = self.flows * self.distances[assignment[:, None], assignment]
        own = self.costs[np.arange(len(assignment)), assignment]
        return np.concatenate([own, links.sum(axis=1), self.opening[self.columns(assignment)]])


def check(
    costs: ArrayLike,
    flows: ArrayLike,
    distances: ArrayLike,
    count: int | None,
    opening: ArrayLike | None,
    fixed: Iterable[int],
) -> Question:
    """Raise a ValueError that names the first fault in the arguments."""
    matrix, _ = check_costs(costs)
    rows, columns = matrix.shape
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise ValueError(
            f"network takes at most {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns, not {rows:,} "
            f"and {columns:,}: merge rows, or leave out columns"
        )
    pinned = check_choice(columns if count is None else count, fixed, columns)
    sent = _amounts(flows, "flows", (rows, rows))
    apart = _symmetric(_amounts(distances, "distances", (columns, columns)))
    charges = np.zeros(columns) if opening is None else _amounts(opening, "opening", (columns,))
    most_flow, longest = float(sent.max()) * sent.size, float(apart.max())
    if max(most_flow, longest, most_flow * longest, float(charges.max()) * columns) > 1e250:
        raise ValueError("the cost would overflow: rescale flows, distances and opening")
    return Question(matrix, sent, apart, charges, None if count is None else int(count), pinned)


def _amounts(value: ArrayLike, name: str, shape: tuple[int, ...]) -> Floats:
    array = real_array(value, name)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape} to match costs, not {array.shape}")
    if not 0 <= array.min() <= array.max() < math.inf:
        at = np.argwhere(~(np.isfinite(array) & (array >= 0)))[0].tolist()
        raise ValueError(f"{name}{at} must be finite and not negative, not {array[tuple(at)]}")
    return array


def _symmetric(distances: Floats) -> Floats:
    for at in np.flatnonzero(distances.diagonal())[:1]:
        raise ValueError(f"distances[{at}, {at}] must be 0, not {distances[at, at]}")
    if np.array_equal(distances, distances.T):
        return distances
    shorter: Floats = np.minimum(distances, distances.T)
    for one, other in np.argwhere(shorter < (1 - _ASYMMETRY) * distances)[:1]:
        raise ValueError(
            f"distances must be symmetric, but [{one}, {other}] is {distances[one, other]} "
            f"and [{other}, {one}] is {distances[other, one]}"
        )
    return shorter
