"""Which method `auto` takes, and what the pair search leaves to sADMM."""

import numpy as np
import pytest

from hubsolver import race, solve
from hubsolver.common.clock import Clock
from hubsolver.common.tracker import Tracker
from hubsolver.instances import random_equal
from hubsolver.pairs.search import PairSearch
from hubsolver.pairs.swaps import Swaps
from hubsolver.problem import build_problem
from tests.solver.reference import all_costs, assert_optimal

OPTIMA = {
    (10, 100, 20): 59.2616725239,
    (6, 400, 30): 53.9414964939,
    (15, 15, 100): 1029.73693172,
    (20, 20, 12): 84.8193488299,
    (15, 50, 20): 116.030959197,
    (30, 30, 12): 121.507355322,
    (25, 25, 25): 322.264965841,
}


def start(*problem):
    problem = build_problem(*problem)
    return problem, Tracker(problem, 0.0, 1e-9, Clock(), None)


@pytest.mark.parametrize(("shape", "cost"), OPTIMA.items())
def test_high_dimension_goes_to_the_pairs_and_has_toulbar2s_or_sadmms_optimum(shape, cost):
    solution = solve(random_equal(*shape))
    assert (solution.status, solution.proved_by) == ("optimal", "pairs")
    assert solution.cost == pytest.approx(cost, rel=1e-10)


@pytest.mark.parametrize(("shape", "cost"), OPTIMA.items())
def test_swaps_alone_come_within_two_percent(shape, cost):
    problem, tracker = start(random_equal(*shape))
    swaps = Swaps(problem, tracker)
    while swaps.work < 1e8 and tracker.cost > 1.02 * cost:
        swaps.step()
    assert tracker.cost <= 1.02 * cost


def test_many_sets_in_few_dimensions_go_to_the_boxes():
    seen = []
    solve(random_equal(100, 20, 5), callback=seen.append)
    assert {progress.stage for progress in seen if progress.gap > 0.01} == {"search"}


def test_sets_that_lie_far_apart_go_to_the_boxes_in_any_dimension():
    sets = random_equal(30, 50, 20) + 1000 * random_equal(30, 1, 20, seed=1)
    assert solve(sets).proved_by == "search"


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("work", [1e5, 3e5, 5e5])
def test_sadmm_takes_over_from_slow_dolls(monkeypatch, work, presolve):
    monkeypatch.setattr(race, "sadmm_work", lambda _: work)
    monkeypatch.setattr(race, "_HARD", 0)
    monkeypatch.setattr("hubsolver.pairs.search._LEAST_STEP", 0)
    sets = random_equal(8, 5, 20)
    solution = solve(sets, presolve=presolve)
    assert_optimal(solution, all_costs(sets))
    assert solution.proved_by == "sadmm"


def test_sadmm_proves_a_problem_that_is_too_large_for_it_alone():
    solution = solve(random_equal(7, 400, 30), method="sadmm")
    assert (solution.status, solution.proved_by) == ("optimal", "sadmm")
    assert 0 < solution.core_points <= 60


def test_unfinished_dolls_drop_only_points_that_no_better_plan_picks(monkeypatch):
    monkeypatch.setattr("hubsolver.pairs.search._LEAST_STEP", 0)
    monkeypatch.setattr("hubsolver.pairs.search._FIRST_SWAPS", 0)
    monkeypatch.setattr("hubsolver.pairs.search._IDLE", ())
    sets = random_equal(6, 8, 10)
    costs = 60 * np.random.default_rng(0).random((6, 8)) ** 3
    table = all_costs(sets, None, costs)
    least = [np.moveaxis(table, j, 0).reshape(8, -1).min(axis=1) for j in range(6)]
    problem, tracker = start(sets, None, costs)
    search, dropped_early = PairSearch(problem, tracker), 0
    while not search.finished:
        dropped = ~search.alive
        assert (np.concatenate(least)[dropped] >= search.floor).all()
        dropped_early = dropped_early or (not tracker.proved and dropped.sum())
        search.step()
    assert dropped_early
