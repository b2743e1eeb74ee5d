"""Each phase of the box search keeps an optimal plan."""

import numpy as np
import pytest
from hypothesis import given

from hubsolver import search, solve
from hubsolver.boxes import Boxes
from hubsolver.clock import Clock
from hubsolver.instances import random_equal
from hubsolver.problem import build_problem
from hubsolver.table import Table
from hubsolver.tracker import Tracker
from tests.solver.reference import ROUNDING, all_costs, assert_optimal, problems


@given(problems())
def test_single_precision_values_stay_just_below_f(data):
    problem = build_problem(*data)
    low, high = problem.columns.min(axis=1)[:, None], problem.columns.max(axis=1)[:, None]
    if not (low < high).any():
        return
    box = Boxes(low, high, np.zeros(1), problem.sizes[None], problem.ids)
    middles = np.column_stack((problem.columns, low + (high - low) * np.linspace(0, 1, 150)))
    terms = np.array([problem.terms(middle) for middle in middles.T])
    exact = np.minimum.reduceat(terms, problem.starts, axis=1).sum(axis=1)
    values = Table(problem, box).values(middles)
    assert (values <= exact).all()
    assert (
        values >= exact - 1e-4 * (exact + problem.total_weight * ((high - low) ** 2).sum())
    ).all()


@given(problems(dimensions=(1, 2, 3, 4)))
def test_the_sieve_and_tiny_batches_are_exact(problem):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"_SMALL_BATCH": 0, "_BATCH": 300, "_SIEVE_BATCH": 0}.items():
            patch.setattr(search, name, value)
        patch.setattr(search, "polish", lambda _, plan: plan)
        assert_optimal(solve(*problem, method="search"), all_costs(*problem))


@given(problems())
def test_an_optimal_plan_survives_every_step(data):
    problem, table = build_problem(*data), all_costs(*data)
    tracker = Tracker(problem, 0.0, 0.0, Clock(), None)
    boxes = search.BoxSearch(problem, tracker)
    while not tracker.proved:
        alive = np.split(boxes.survivors(), problem.offsets[1:-1])
        best = min(table[np.ix_(*alive)].min(initial=np.inf), tracker.cost)
        assert best <= table.min() * (1 + ROUNDING)
        boxes.step()


def grid_minimum(sets, steps):
    """The least f on a grid over the plane: never below the optimum, and known to be near it."""
    axis = np.linspace(-1.5, 1.5, steps)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 1, 2)
    values = sum(((points - grid) ** 2).sum(axis=2).min(axis=1) for points in sets)
    return values.min(), len(sets) * (axis[1] - axis[0]) ** 2 / 2


def test_heavily_overlapping_sets():
    sets = random_equal(100, 30, 2)
    upper, slack = grid_minimum(sets, 120)
    solution = solve(sets, method="search")
    assert solution.status == "optimal"
    assert upper - slack <= solution.cost <= upper


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_a_planted_plan_is_found_among_many_points(dimension):
    sets = random_equal(40, 500, dimension)
    sets[:, 77] = 1.3 + 0.001 * random_equal(40, 1, dimension, seed=1)[:, 0]
    solution = solve(sets, method="search")
    assert solution.status == "optimal"
    assert solution.cost <= ((sets[:, 77] - sets[:, 77].mean(axis=0)) ** 2).sum() * (1 + ROUNDING)
