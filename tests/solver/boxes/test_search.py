"""Each phase of the box search keeps an optimal plan."""

import numpy as np
import pytest
from hypothesis import given

from hubsolver import solve
from hubsolver.boxes import minima, search
from hubsolver.boxes.batch import Boxes
from hubsolver.boxes.evaluation import Evaluator
from hubsolver.common.clock import Clock
from hubsolver.common.tracker import Tracker
from hubsolver.instances import random_equal
from hubsolver.problem import build_problem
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
    values = Evaluator(problem, box).values(middles, np.zeros(len(exact)))
    assert (values <= exact).all()
    assert (
        values >= exact - 1e-4 * (exact + problem.total_weight * ((high - low) ** 2).sum())
    ).all()


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_capped_values_are_below_f_and_reach_it_within_their_horizon(seed):
    random, dimension = np.random.default_rng(seed), seed % 4 + 1
    scale, origin = 10.0 ** random.integers(-6, 7), random.choice([0, 1000])
    places = random.standard_normal((30, dimension)) * random.choice([0, 0, 3], (30, 1))
    sizes = random.integers(1, 600, 30)
    sets = [
        scale * (origin + place + random.standard_normal((size, dimension)))
        for place, size in zip(places, sizes, strict=True)
    ]
    weights = 10 ** random.uniform(-2, 2, 30)
    costs = [random.random(size) * scale**2 * 0.01 * (seed % 3) for size in sizes]
    problem = build_problem(sets, weights, costs)
    middles = scale * (origin + random.uniform(-2, 2, (dimension, 2000)))
    low, high = middles.min(axis=1)[:, None], middles.max(axis=1)[:, None]
    evaluator = Evaluator(problem, Boxes(low, high, np.zeros(1), problem.sizes[None], problem.ids))
    least = np.array([np.minimum.reduceat(problem.terms(m), problem.starts) for m in middles.T])
    exact = least.sum(axis=1)

    assert (evaluator.values(middles, np.zeros(2000)) <= exact).all()
    values = evaluator.values(middles, (least / weights).max(axis=1))
    assert (values <= exact).all()
    assert (values >= exact - 1e-4 * (exact + problem.total_weight * evaluator.reach)).all()


def test_a_cap_stands_in_for_the_points_that_were_left_out():
    """The outermost queries lie on the ring, so they do not show how far it is from the middle."""
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    ring = np.column_stack((np.cos(angles), np.sin(angles)))
    problem = build_problem([ring, ring[::-1]])
    middles = (ring * np.resize([1, 0.1], (2000, 1))).T
    corner = np.ones((2, 1))
    evaluator = Evaluator(
        problem, Boxes(-corner, corner, np.zeros(1), problem.sizes[None], problem.ids)
    )
    inner = evaluator.values(middles, np.full(2000, 0.01))[1::2]
    assert inner == pytest.approx(2 * 0.01, rel=1e-3)  # f is 2 * 0.81 there.


@given(problems(dimensions=(1, 2, 3, 4)))
def test_the_sieve_and_tiny_batches_are_exact(problem):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"_SMALL_BATCH": 0, "_BATCH": 300, "_MANY_CELLS": 1024}.items():
            patch.setattr(search, name, value)
        for name, value in {"_CROWDED": 0, "_MANY_TERMS": 0, "_QUERIES_AT_ONCE": 16}.items():
            patch.setattr(minima, name, value)
        patch.setattr(search, "polish", lambda _, plan: plan)
        assert_optimal(solve(*problem, method="search"), all_costs(*problem))


@given(problems())
def test_an_optimal_plan_survives_every_step(data):
    problem, evaluator = build_problem(*data), all_costs(*data)
    tracker = Tracker(problem, 0.0, 0.0, Clock(), None)
    boxes = search.BoxSearch(problem, tracker)
    while not tracker.proved:
        alive = np.split(boxes.survivors(), problem.offsets[1:-1])
        best = min(evaluator[np.ix_(*alive)].min(initial=np.inf), tracker.cost)
        assert best <= evaluator.min() * (1 + ROUNDING)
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
