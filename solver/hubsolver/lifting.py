"""The problem as a quadratic form in the 0/1 vector of picks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hubsolver.problem import Floats, Indices, Problem

MAX_ORDER = 3000


def check_order(problem: Problem) -> None:
    """Refuse a problem whose dense matrices would be too large."""
    if problem.undecided > MAX_ORDER:
        raise ValueError(
            f"sADMM takes at most {MAX_ORDER:,} undecided points, and this problem has "
            f"{problem.undecided:,}: use presolve or the search method, or fewer points"
        )


@dataclass(frozen=True)
class Lifting:
    """A plan with 0/1 vector x over the undecided points costs `constant + (1, x)' C (1, x)`.

    Attributes:
        objective: C, of order N + 1. No entry is negative.
        constant: The cost among the sets that have only one point.
        rows: (N,) the undecided points' rows in the problem.
        sizes: The sizes of their sets.
    """

    objective: Floats
    constant: float
    rows: Indices
    sizes: Indices


def lift(problem: Problem) -> Lifting:
    """Build the quadratic form, with the one-point sets folded into one anchor."""
    check_order(problem)
    free = problem.sizes > 1
    rows = free.repeat(problem.sizes).nonzero()[0]
    columns, weights = problem.columns.take(rows, axis=1), problem.point_weights[rows]
    objective = np.zeros((len(rows) + 1, len(rows) + 1))
    pairs = objective[1:, 1:]
    # Differences, unlike a Gram matrix, keep the digits of points that are close together.
    for column in columns:
        pairs += np.square(column[:, None] - column)
    pairs *= weights[:, None]
    pairs *= weights / (2 * problem.total_weight)

    linear, constant = problem.costs[rows], 0.0
    if not free.all():
        fixed, masses = problem.starts[~free], problem.weights[~free]
        origin = problem.points[fixed[masses.argmax()]]
        spread = problem.points[fixed] - origin
        anchor = masses / masses.sum() @ spread
        constant = float((masses @ np.square(spread - anchor)).sum() + problem.costs[fixed].sum())
        distances = np.square(columns.T - origin - anchor).sum(axis=1)
        linear = linear + weights * (masses.sum() / problem.total_weight) * distances
    np.fill_diagonal(pairs, linear)
    return Lifting(objective, constant, rows, problem.sizes[free])
