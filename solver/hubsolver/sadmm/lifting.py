"""The problem as a quadratic form in the 0/1 vector of picks."""

import math
from dataclasses import dataclass

import numpy as np

from hubsolver.problem import EPS, Floats, Indices, Problem, from_mean

# At this size an iteration takes seconds, and a run about a gigabyte.
MAX_ORDER = 2500
# In `problem.rounding`. Every entry and the constant is a weighted sum of squared differences. The
# anchor's rounding moves a cost by sqrt(k) EPS of itself, for which that bound has room.
_ENTRY_MARGIN = 1
# Covers the two roundings in `to_form` and the three in `to_cost`, of EPS / 2 each.
_INVERSE_MARGIN = 4 * EPS


def check_order(problem: Problem) -> None:
    """Refuse a problem whose dense matrices would be too large."""
    if problem.undecided > MAX_ORDER:
        raise ValueError(
            f"sADMM takes at most {MAX_ORDER:,} undecided points, and this problem has "
            f"{problem.undecided:,}: use presolve or the search method, or fewer points"
        )


@dataclass(frozen=True)
class Lifting:
    """A plan with vector y = (1, x) over the undecided points costs `constant + unit * y'Cy`.

    Attributes:
        objective: C, of order N + 1. Its entries lie between 0 and 1.
        unit: A power of two, which keeps every later step clear of overflow.
        constant: The cost among the sets that have only one point.
        rows: (N,) the undecided points' rows in the problem.
        sizes: The sizes of their sets.
        rounding: A bound on the relative error of all these numbers.
    """

    objective: Floats
    unit: float
    constant: float
    rows: Indices
    sizes: Indices
    rounding: float

    def to_cost(self, bound: float) -> float:
        """A lower bound on y'Cy as one on the cost."""
        return (self.constant + self.unit * bound) * (1 - self.rounding)

    def to_form(self, cost: float) -> float:
        """The least y'Cy for which `to_cost` reaches `cost`."""
        return (cost / (1 - self.rounding) * (1 + _INVERSE_MARGIN) - self.constant) / self.unit


def lift(problem: Problem, ceiling: float = math.inf) -> Lifting:
    """Build the quadratic form, with the one-point sets folded into one anchor.

    Entries are cut down to `ceiling`. That keeps every bound true and every cheaper plan's cost,
    and stops a huge weight or site cost from drowning the other entries.
    """
    check_order(problem)
    free = problem.sizes > 1
    rows = free.repeat(problem.sizes).nonzero()[0]
    columns, weights = problem.columns.take(rows, axis=1), problem.point_weights[rows]
    objective = np.zeros((len(rows) + 1, len(rows) + 1))
    pairs = objective[1:, 1:]
    # Differences, unlike a Gram matrix, keep the digits of points that are close together.
    for column in columns:
        pairs += np.square(column[:, None] - column)
    # In this order, no product underflows where the entry would not.
    pairs *= np.maximum.outer(weights, weights) / (2 * problem.total_weight)
    pairs *= np.minimum.outer(weights, weights)

    linear, constant = problem.costs[rows], 0.0
    if not free.all():
        fixed, masses = problem.starts[~free], problem.weights[~free]
        anchors, mass = problem.points[fixed], masses.sum()
        away = from_mean(np.concatenate((anchors, columns.T)), anchors, masses)
        squares = np.einsum("nt,nt->n", away, away)
        constant = float(masses @ squares[: len(fixed)] + problem.costs[fixed].sum())
        pulls = np.maximum(weights, mass) / problem.total_weight * squares[len(fixed) :]
        linear = linear + pulls * np.minimum(weights, mass)
    np.fill_diagonal(pairs, linear)
    np.minimum(objective, ceiling, out=objective)
    unit = 2.0 ** math.frexp(objective.max() or min(ceiling, 1.0))[1]
    objective /= unit
    rounding = _ENTRY_MARGIN * problem.rounding
    return Lifting(objective, unit, constant, rows, problem.sizes[free], rounding)


def lifting_work(problem: Problem) -> float:
    """The effort of `lift`, on the scale on which an eigendecomposition takes N^3."""
    return float(10 * problem.undecided**2 * (problem.points.shape[1] + 5))
