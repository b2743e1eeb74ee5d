"""The p-median solver, held to enumeration, to HiGHS and to published optima."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from benchmarks.medians import read_beasley
from hubfinder.planning.models.travel.textbook import solve_by_highs
from hubsolver import medians


def least_cost(costs, count, fixed=()):
    choices = itertools.combinations(range(costs.shape[1]), count)
    return min(costs[:, c].min(axis=1).sum() for c in choices if set(fixed) <= set(c))


def relaxed_cost(costs, count):
    rows, columns = costs.shape
    served = np.hstack([np.kron(np.eye(rows), np.ones(columns)), np.zeros((rows, columns))])
    opened = np.r_[np.zeros(costs.size), np.ones(columns)]
    linked = np.hstack([np.eye(costs.size), -np.tile(np.eye(columns), (rows, 1))])
    objective, sums = np.r_[costs.ravel(), np.zeros(columns)], np.r_[np.ones(rows), count]
    return linprog(objective, linked, np.zeros(costs.size), np.vstack([served, opened]), sums).fun


def random_matrix(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 25), rng.integers(1, 12)
    costs = rng.integers(0, 4, shape).astype(float) if seed % 3 == 0 else rng.random(shape)
    if rng.random() < 0.3:
        costs *= 10 ** rng.uniform(-6, 6, (shape[0], 1))
    if rng.random() < 0.2:
        costs += rng.choice([-2, 1e6])
    if rng.random() < 0.4:
        costs[rng.random(shape) < rng.uniform(0.1, 0.6)] = np.inf
    if rng.random() < 0.3:
        costs = costs[:, rng.integers(0, shape[1], shape[1])]
    count = int(rng.integers(1, min(shape[1], 6) + 1))
    fixed = rng.choice(shape[1], rng.integers(0, count + 1) * (rng.random() < 0.3), replace=False)
    return costs * rng.choice([2.0**-40, 1, 2.0**40]), count, fixed.tolist()


@pytest.mark.parametrize("block", range(10))
def test_the_columns_are_the_best_of_all(block):
    for seed in range(60 * block, 60 * block + 60):
        costs, count, fixed = random_matrix(seed)
        if (least := least_cost(costs, count, fixed)) == np.inf:
            with pytest.raises(ValueError, match="only forbidden entries"):
                medians(costs, count, fixed)
            continue
        found = medians(costs, count, fixed)
        assert (found.status, len(set(found.columns))) == ("optimal", count), seed
        assert {*fixed, *found.assignment} <= set(found.columns), seed
        assert found.cost == pytest.approx(least, rel=1e-9, abs=0), seed
        assert found.lower_bound <= least + 1e-14 * abs(least), seed
        assigned = costs[np.arange(len(costs)), found.assignment]
        assert np.array_equal(assigned, costs[:, found.columns].min(axis=1)), seed
        assert np.array_equal(medians(costs, count, fixed).columns, found.columns), seed


def test_a_gap_in_the_linear_relaxation_is_closed():
    gaps = 0
    for seed in range(20):
        costs = np.random.default_rng(seed).random((30, 14))
        least, found = least_cost(costs, 3), medians(costs, 3)
        gaps += relaxed_cost(costs, 3) < 0.999 * least
        assert (found.status, found.cost) == ("optimal", pytest.approx(least, rel=1e-12))
    assert gaps >= 8


@pytest.mark.parametrize("seed", range(3))
def test_highs_agrees_where_enumeration_is_too_slow(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((60, 2))
    costs = np.linalg.norm(points[:, None] - points, axis=2) * rng.lognormal(0, 1, (60, 1))
    columns, *_ = solve_by_highs(costs, 9, np.array([4]))
    assert medians(costs, 9, [4]).cost == pytest.approx(costs[:, columns].min(axis=1).sum())


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5, 6, 9, 10, 15, 20])
def test_published_optima(ourairports, number):
    folder = ourairports.parent / "reference" / "pmed"
    optimum = pd.read_csv(folder / "optima.csv", index_col="instance")["optimum"][f"pmed{number}"]
    found = medians(*read_beasley(folder / f"pmed{number}.txt.gz"))
    assert (found.status, found.cost) == ("optimal", optimum)


def test_every_stop_has_a_true_bound():
    costs = np.random.default_rng(1).random((60, 22))
    least, steps = least_cost(costs, 4), []
    medians(costs, 4, callback=steps.append)
    assert all(step.lower_bound <= least * (1 + 1e-14) <= step.cost * 1.001 for step in steps)

    def interrupt(_):
        raise KeyboardInterrupt

    for status, options in {
        "interrupted": {"callback": interrupt},
        "time_limit": {"time_limit": 1e-9},
        "optimal": {"gap": 0.2},
    }.items():
        found = medians(costs, 4, **options)
        assert (found.status, len(found.columns)) == (status, 4)
        assert found.cost == pytest.approx(costs[:, found.columns].min(axis=1).sum())
        assert found.lower_bound < least
        assert found.gap == pytest.approx(1 - found.lower_bound / found.cost)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], 1), "shape"),
        (([[]], 1), "shape"),
        (([[1, np.nan]], 1), r"costs\[0\].*NaN"),
        (([[1, 2], [1, -np.inf]], 1), r"costs\[1\].*-inf"),
        (([[1, 2], [np.inf, np.inf]], 1), r"costs\[1\] has only forbidden"),
        (([[1e308, 1]], 1), "overflow"),
        (([[1, 2]], 3), "count must"),
        (([[1, 2]], 1.5), "count must"),
        (([[1, 2]], 1, [2]), "fixed must"),
        (([[1, 2]], 1, [0, 1]), "fixed holds 2"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        medians(*arguments)
