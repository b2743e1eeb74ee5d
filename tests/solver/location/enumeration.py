"""Small random problems, and their optima by trying every choice."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog


def choices(columns, count, fixed):
    sizes = range(1, columns + 1) if count is None else [count]
    for size in sizes:
        for chosen in itertools.combinations(range(columns), size):
            if set(fixed) <= set(chosen):
                yield list(chosen)


def random_matrix(rng, rows, columns):
    """No metric; in turn with ties, entries of very different sizes, twins and missing pairs."""
    matrix = [
        rng.random((rows, columns)),
        rng.integers(0, 4, (rows, columns)).astype(float),
        rng.integers(0, 4, (rows, columns)) / 10,
        rng.random((rows, columns)) * 10.0 ** rng.integers(-3, 4, (rows, 1)),
    ][rng.integers(4)]
    if rng.random() < 0.2:
        matrix[:, -1] = matrix[:, 0]
    matrix[rng.random(matrix.shape) < rng.choice([0, 0, 0.2, 0.5])] = np.inf
    return matrix


def random_rules(rng, columns):
    count = None if rng.random() < 0.4 else int(rng.integers(1, columns + 1))
    fixed = rng.permutation(columns)[: min(rng.choice([0, 0, 1, 2]), count or columns)]
    return count, np.sort(fixed)


def serving_cost(costs, demands=None, capacities=None):
    """The least cost of serving all rows from all of these columns."""
    rows, columns = costs.shape
    nearest = costs.min(axis=1).sum()
    if capacities is None or nearest == math.inf:
        return nearest
    if capacities.sum() < demands.sum() * (1 - 1e-13):
        return math.inf
    allowed = np.isfinite(costs).ravel()
    scale = 1e4 / (costs.ravel()[allowed].max() or 1)
    found = linprog(
        scale * np.where(allowed, costs.ravel(), 0),
        A_ub=np.kron(demands / demands.max(), np.eye(columns)),
        b_ub=capacities / demands.max(),
        A_eq=np.kron(np.eye(rows), np.ones(columns)),
        b_eq=np.ones(rows),
        bounds=[(0, int(each)) for each in allowed],
    )
    assert found.status in (0, 2)
    return found.fun / scale if found.success else math.inf


def least_cost(costs, count, opening, fixed, demands=None, capacities=None):
    best = math.inf
    for chosen in choices(costs.shape[1], count, fixed):
        if (spent := opening[chosen].sum()) + serving_cost(costs[:, chosen]) < best:
            room = None if capacities is None else capacities[chosen]
            best = min(best, spent + serving_cost(costs[:, chosen], demands, room))
    return best


def least_uncovered(reach, weights, count, share, fixed):
    """The number of columns and the weight that they leave, or None."""
    plans = [
        (len(chosen), math.fsum(weights[~reach[:, chosen].any(axis=1)]))
        for chosen in choices(reach.shape[1], count, fixed)
    ]
    spare = math.inf if share is None else (1 - share + 1e-13) * weights.sum()
    return min((plan for plan in plans if plan[1] <= spare), default=None)


def check_parts(parts, demands, capacities, opened):
    rows, columns, amounts = parts
    pairs = list(zip(rows.tolist(), columns.tolist(), strict=True))
    assert pairs == sorted(set(pairs))
    assert set(columns) <= set(opened)
    assert (amounts > 1e-9 * demands[rows]).all()
    np.testing.assert_allclose(np.bincount(rows, amounts, len(demands)), demands, rtol=1e-12)
    assert (np.bincount(columns, amounts, len(capacities)) <= capacities * (1 + 1e-12)).all()
