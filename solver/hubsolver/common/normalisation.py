"""A change of origin and units that rounds nothing, and keeps costs clear of underflow."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hubsolver.problem import Floats, Problem

# Units stay as they are if no term can be under 2 to this power, on the scale of the weights.
_SAFE = -700
# In new units, these powers of two limit coordinates, weights and spreads, and site costs.
_LENGTH, _WEIGHT, _COST = 400, 900, 1000


@dataclass(frozen=True)
class Normalised:
    """A problem as the methods see it. A plan's true cost is `(cost + constant) / 2**exponent`.

    Attributes:
        problem: With each set's least site cost taken off, so that it cannot drown the
            differences of plans.
        constant: The sum of those costs.
        exponent: Not negative.
        centres: (M, d) the given centres, if any.
    """

    problem: Problem
    constant: float
    exponent: int
    centres: Floats


def normalise(problem: Problem, centres: Floats | None = None) -> Normalised:
    """Move a far cloud to the origin, and magnify one whose squares could underflow."""
    columns = problem.columns if centres is None else np.hstack((problem.columns, centres.T))
    low, high = columns.min(axis=1), columns.max(axis=1)
    # Subtracting numbers within a factor of two is exact. Any other shift could blur a tight
    # cluster, and would gain nothing.
    exact = (high / 2 <= low) | (low / 2 >= high)
    if exact.any():
        columns = columns - np.where(exact, low, 0.0)[:, None]
    weights, costs, count = problem.weights, problem.costs, len(problem.points)
    length, mass = _exponents(np.abs(columns), problem)
    if length or mass:
        columns, weights = np.ldexp(columns, length), np.ldexp(weights, mass)
        costs = np.ldexp(costs, 2 * length + mass)
    least = np.minimum.reduceat(costs, problem.starts)
    moved = exact.any() or length
    if moved or mass or least.any():
        points = np.ascontiguousarray(columns[:, :count].T) if moved else problem.points
        costs = costs - least.repeat(problem.sizes)
        problem = replace(problem, points=points, weights=weights, costs=costs)
    places = np.ascontiguousarray(columns[:, count:].T)
    return Normalised(problem, float(least.sum()), 2 * length + mass, places)


def _exponents(magnitudes: Floats, problem: Problem) -> tuple[int, int]:
    """The powers of two by which to multiply the coordinates and the weights."""
    total, lightest = _power(problem.total_weight), _power(problem.weights.min())
    # Two coordinates that differ do so by at least the last bit of the smallest one.
    finest = 2 * (_least_power(magnitudes) - 53) + min(lightest, 0)
    if min(finest, _least_power(problem.costs)) - max(total, 0) > _SAFE:
        return 0, 0
    longest = _power(magnitudes.max())
    room = _WEIGHT - total - 2 * longest
    if problem.costs.any():
        room = min(room, _COST - _power(problem.costs.max()) - len(problem.weights).bit_length())
    room = max(room, 0)
    # The weights come to a sum of 1, as far as the lightest one keeps its digits.
    mass = max(-total, min(-_WEIGHT - lightest, max(_WEIGHT - total, 0)))
    length = max(min((room - mass) // 2, _LENGTH - longest), 0)
    return length, max(min(mass, room - 2 * length), -2 * length)


def _power(value: float) -> int:
    return math.frexp(value)[1]


def _least_power(values: Floats) -> int:
    """That of the least positive value, or of 1."""
    return _power(values.min(initial=1.0) or values[values > 0].min(initial=1.0))
