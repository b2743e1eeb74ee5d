"""The pair search finds what enumeration and the other methods find, in each of its forms."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

from hubsolver import solve
from hubsolver.instances import random_equal, random_varying, wheel
from tests.solver.exact import GRAIN, assert_exactly_true, cost_rounding, exact_costs, strained
from tests.solver.reference import ROUNDING, all_costs, assert_optimal, assert_truthful, problems

pytestmark = pytest.mark.usefixtures("engine")


@pytest.mark.parametrize("gap", [0, 1e-9, 0.05])
@settings(max_examples=40)
@given(problems(dimensions=(1, 3, 12, 40)))
def test_matches_enumeration_and_never_overstates_the_bound(gap, problem):
    table, seen = all_costs(*problem), []
    assert_optimal(solve(*problem, method="pairs", gap=gap, callback=seen.append), table, gap)
    assert all(progress.lower_bound <= table.min() * (1 + ROUNDING) for progress in seen)


def test_matches_exact_arithmetic_at_strained_scales():
    statuses = []
    for seed in range(80):
        problem, seen, gap = strained(seed), [], 1e-9 * (seed % 2)
        table = exact_costs(*problem)
        solution = solve(*problem, method="pairs", gap=gap, callback=seen.append)
        assert_exactly_true(solution, table, problem[0], gap)
        most = table.min() * (1 + cost_rounding(problem[0])) + GRAIN
        assert all(Fraction(progress.lower_bound) <= most for progress in seen)
        statuses.append(solution.status)
    assert statuses.count("optimal") >= 74


@pytest.mark.parametrize(("k", "n", "d"), [(14, 12, 3), (12, 20, 6), (25, 4, 7), (4, 150, 4)])
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_the_box_search(k, n, d, seed):
    sets, random = random_varying(k, n, d, seed), np.random.default_rng(seed)
    weights, costs = random.uniform(0.2, 5, k), [random.random(len(points)) for points in sets]
    found, other = (solve(sets, weights, costs, method=name) for name in ("pairs", "search"))
    assert (found.status, found.proved_by) == ("optimal", "pairs")
    assert found.picks.tolist() == other.picks.tolist()


def test_agrees_with_sadmm_in_high_dimension():
    sets = random_equal(12, 8, 60) + 0.5 * random_equal(12, 1, 60, seed=1)
    other = solve(sets, method="sadmm", presolve=False)
    assert solve(sets, method="pairs").picks.tolist() == other.picks.tolist()


def test_ties_are_closed_and_not_listed():
    sets = np.eye(200).reshape(20, 10, 200)  # All 10^20 plans cost the same.
    solution = solve(sets, method="pairs", time_limit=60)
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(19))


@pytest.mark.parametrize("cores", [1, 3])
def test_ties_resolve_the_same_way_on_any_number_of_cores(monkeypatch, cores):
    def run(sets):
        seen = []
        picks = solve(sets, method="pairs", callback=seen.append).picks.tolist()
        return picks, [key for key, _ in itertools.groupby(p.lower_bound for p in seen)]

    cases = [wheel(9), np.sign(random_equal(14, 12, 8))]
    before = [run(sets) for sets in cases]
    monkeypatch.setattr("os.cpu_count", lambda: cores)
    assert [run(sets) for sets in cases] == before


def test_ctrl_c_at_any_step_returns_a_true_result():
    sets, seen = random_equal(6, 9, 12), []
    table = all_costs(sets)
    solve(sets, method="pairs", callback=seen.append)
    assert {progress.stage for progress in seen} == {"pairs"}
    statuses = set()
    for step in range(len(seen)):
        calls = itertools.count()

        def callback(_, calls=calls, step=step):
            if next(calls) == step:
                raise KeyboardInterrupt

        solution = solve(sets, method="pairs", callback=callback)
        assert_truthful(solution, table)
        assert solution.status == ("interrupted" if solution.gap > 1e-9 else "optimal")
        statuses.add(solution.status)
    assert "interrupted" in statuses


@pytest.mark.parametrize("seed", range(6))
def test_as_a_presolve_it_leaves_sadmm_a_small_core_with_the_optimum(seed):
    sets = random_equal(8, 30, 20, seed)
    solution = solve(sets, method="sadmm")
    assert solution.status == "optimal"
    assert solution.core_points <= 60 + 8
    assert solution.picks.tolist() == solve(sets, method="pairs").picks.tolist()
