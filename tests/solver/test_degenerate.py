"""Degenerate geometry and extreme numbers end promptly and correctly."""

import itertools

import numpy as np
import pytest

from hubsolver import solve
from hubsolver.instances import random_equal
from tests.solver.reference import WAYS, all_costs, assert_optimal, exact_cost

pytestmark = [
    pytest.mark.parametrize("way", WAYS.values(), ids=WAYS),
    pytest.mark.filterwarnings("error"),
]


def promptly(sets, weights=None, costs=None, **way):
    """Solve, but count the steps, so that a run that would not end fails instead."""
    steps = itertools.count()

    def watch(_):
        assert next(steps) < 3000

    solution = solve(sets, weights, costs, callback=watch, **way)
    assert solution.status == "optimal"
    return solution


def test_thousands_of_identical_points(way):
    sets = random_equal(5, 3, 3)
    solution = promptly(np.tile(sets, (1, 4000, 1)), **way)
    assert_optimal(solution, all_costs(sets))  # The first of each point's copies is picked.


def test_the_cheapest_of_identical_points_wins(way):
    solution = promptly([[[0.0]] * 4, [[1.0], [-0.0]]], costs=[[3, 2, 1, 1], [0, 0]], **way)
    assert (solution.picks.tolist(), solution.cost) == ([2, 1], 1)


def test_all_points_in_one_place(way):
    solution = promptly(np.full((40, 1000, 3), 0.1), **way)
    assert (solution.cost, solution.gap, solution.lower_bound) == (0, 0, 0)


def test_zero_cost_among_decoys(way):
    sets = random_equal(8, 9, 3)
    sets[np.arange(8), np.arange(8)] = [0.7, -0.3, 1.1]
    solution = promptly(sets, **way)
    assert (solution.picks.tolist(), solution.cost, solution.gap) == (list(range(8)), 0, 0)


def test_every_set_the_same(way):
    solution = promptly(np.tile(random_equal(1, 12, 2), (9, 1, 1)), **way)
    assert (len(set(solution.picks)), solution.cost) == (1, 0)


def test_zero_to_rounding(way):
    sets = [[[-5.0], [0.3 + (j % 3) * 2**-54], [0.3 - (j % 2 + 1) * 2**-54]] for j in range(30)]
    sets = [np.add(points, [[j], [0], [0]]) for j, points in enumerate(sets)]
    solution = promptly(sets, **way)
    assert solution.cost < 1e-30
    assert solution.gap == 0


def test_antipodes_and_poles(way):
    axes = 6378.137 * np.eye(3)
    sets = [[axis, -axis] for axis in axes] * 2 + [[axes[2], -axes[2]]]
    assert_optimal(promptly(sets, **way), all_costs(sets))


def test_concentric_polygons_tie_all_round(way):
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ring = np.column_stack((np.cos(angles), np.sin(angles)))
    assert promptly([ring, 2 * ring, 3 * ring], **way).cost == pytest.approx(2, rel=1e-12)


def test_a_ring_around_a_heavy_centre(way):
    angles = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    ring = np.column_stack((np.cos(angles), np.sin(angles)))
    sets, weights = [[[0, 0]], *[ring] * 5], [1e12, 1, 1, 1, 1, 1]
    assert_optimal(promptly(sets, weights, **way), all_costs(sets, weights))


def test_every_plan_ties(way):
    sets = [[axis, -axis] for axis in np.eye(10)]
    assert promptly(sets, **way).cost == pytest.approx(9, rel=1e-12)


def test_interleaved_grids(way):
    grid = np.array(list(itertools.product(range(5), repeat=2)), dtype=float)
    sets = [grid + shift for shift in itertools.product((0, 0.5), repeat=2)]
    assert promptly(sets, **way).cost == pytest.approx(0.5, rel=1e-12)


def test_points_a_few_floats_apart(way):
    sets = 1 + np.random.default_rng(0).integers(40, size=(5, 4, 2)) * 2.0**-52
    assert_optimal(promptly(sets, **way), all_costs(sets))


@pytest.mark.parametrize("scale", [1e-130, 1e130])
def test_rescaling_changes_nothing(way, scale):
    sets = random_equal(6, 6, 4)
    assert_optimal(promptly(sets * scale, **way), all_costs(sets * scale))
    weights = np.full(6, scale**2)
    assert_optimal(promptly(sets, weights, **way), all_costs(sets, weights))


@pytest.mark.parametrize("penalty", [1e9, 1e18, 1e300, np.finfo(float).max])
def test_huge_costs_forbid_a_choice(way, penalty):
    sets, costs = random_equal(6, 6, 2), np.zeros((6, 6))
    costs[np.arange(6), solve(sets).picks] = costs[:, 0] = penalty
    assert_optimal(promptly(sets, costs=costs, **way), all_costs(sets, costs=costs))


def test_an_unavoidable_huge_cost_does_not_hide_the_best_plan(way):
    sets, costs = random_equal(6, 6, 2), np.zeros((6, 6))
    costs[2] = 1e30
    solution = promptly(sets, costs=costs, **way)
    assert all_costs(sets)[tuple(solution.picks)] == all_costs(sets).min()
    assert solution.cost == 1e30


@pytest.mark.parametrize("dimension", [2, 6])
@pytest.mark.parametrize("weight", [1e-200, 1e-30, 1e9, 1e18, 1e40, 1e200])
def test_one_extreme_weight(way, weight, dimension):
    sets, weights = random_equal(6, 6, dimension), [1, 2, weight, 1, 3, 1]
    solution = promptly(sets, weights, **way)
    assert_optimal(solution, all_costs(sets, weights))
    exact = exact_cost(sets[np.arange(6), solution.picks], weights)
    assert solution.cost == pytest.approx(float(exact), rel=1e-14)


@pytest.mark.parametrize("weight", [1e9, 1e18, 1e60])
def test_two_huge_weights_that_can_share_a_point(way, weight):
    sets, weights = random_equal(6, 6, 3), [weight, 1, 1, weight, 1, 1]
    sets[3] = sets[0, ::-1]
    assert_optimal(promptly(sets, weights, **way), all_costs(sets, weights))


def test_a_far_outlier_does_not_blur_the_rest(way):
    sets = random_equal(6, 6, 3)
    sets[:, 0] *= 1e14
    assert_optimal(promptly(sets, **way), all_costs(sets))
