"""Every method finds the optimum that enumeration finds, and says truthfully how."""

import dataclasses
import doctest
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import hubsolver
from hubsolver import solve, solving
from hubsolver.instances import embed, random_equal, random_varying, wheel
from hubsolver.sadmm import relaxation
from tests.solver.reference import ROUNDING, WAYS, all_costs, assert_optimal, problems

every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


@every_way
@given(problems())
def test_matches_enumeration_and_never_overstates_the_bound(way, problem):
    table, seen = all_costs(*problem), []
    assert_optimal(solve(*problem, **way, callback=seen.append), table)
    for progress in seen:
        assert progress.lower_bound <= table.min() * (1 + ROUNDING)
        assert progress.cost >= table.min() * (1 - ROUNDING)


@every_way
@pytest.mark.parametrize("gap", [0, 1e-12, 0.05, 2])
@settings(max_examples=15)
@given(problems())
def test_proves_the_gap_asked_for(way, gap, problem):
    assert_optimal(solve(*problem, **way, gap=gap), all_costs(*problem), gap)


@pytest.mark.parametrize(
    ("d", "k", "n", "cost"),
    [
        (2, 8, 7, 1.13511331989),
        (2, 10, 13, 0.733662119854),
        (3, 10, 13, 3.58745803752),
        (3, 20, 30, 3.93595018225),
        (6, 10, 20, 9.68246069989),
        (6, 20, 30, 21.5193760381),
        (8, 30, 40, 56.0733585135),
        (8, 32, 41, 61.6398381162),
        (9, 30, 40, 66.8188312742),
        (9, 32, 41, 71.1839987349),
    ],
)
def test_reproduces_the_reference_optima(d, k, n, cost):
    for way in WAYS.values() if k * n <= 200 else [WAYS["auto"]]:
        solution = solve(random_equal(k, n, d), **way)
        assert solution.status == "optimal"
        assert solution.cost == pytest.approx(cost, rel=1e-10)


@pytest.mark.parametrize(("k", "n", "d"), [(12, 12, 2), (10, 12, 5), (9, 10, 9), (25, 4, 7)])
@pytest.mark.parametrize("seed", range(3))
def test_the_two_methods_agree_where_enumeration_is_too_slow(k, n, d, seed):
    sets, generator = random_varying(k, n, d, seed), np.random.default_rng(seed)
    weights = generator.uniform(0.2, 5, k)
    costs = [generator.random(len(points)) for points in sets]
    found = [solve(sets, weights, costs, **way) for way in WAYS.values()]
    assert {solution.status for solution in found} == {"optimal"}
    assert len({tuple(solution.picks) for solution in found}) == 1


@every_way
def test_tied_plans_resolve_the_same_way_every_time(way):
    assert len({tuple(solve(wheel(7), **way).picks) for _ in range(3)}) == 1


def test_barycenter_is_the_weighted_mean_of_the_picks():
    solution = solve([[[0, 0], [50, 50]], [[4, 8]]], weights=[3, 1], costs=[[1, 0], [2]])
    assert solution.picks.tolist() == [0, 0]
    assert solution.barycenter.tolist() == [1, 2]
    assert solution.cost == 3 * 5 + 45 + 3


def test_the_record_says_what_each_stage_did():
    sets = random_equal(10, 20, 2) + 3 * random_equal(10, 1, 2, seed=1)
    staged = solve(sets, method="sadmm")
    assert (staged.method, staged.proved_by, staged.points) == ("sadmm", "sadmm", 200)
    assert 0 < staged.core_points <= 60
    assert staged.sadmm_iterations > 0
    alone = solve(sets, method="sadmm", presolve=False)
    assert (alone.proved_by, alone.core_points) == ("sadmm", 200)
    searched = solve(sets)
    assert (searched.method, searched.proved_by) == ("auto", "search")
    assert (searched.sadmm_iterations, searched.core_points) == (0, 200)


def test_presolve_gets_the_credit_when_it_leaves_nothing():
    line = np.arange(50.0)[:, None]
    solution = solve([-1000 - line, 1000 + line], method="sadmm")
    assert (solution.proved_by, solution.core_points) == ("presolve", 0)
    assert solution.sadmm_iterations == 0


@every_way
@pytest.mark.parametrize("sets", [[[[1], [2], [3]]], [[[1]], [[5]]], [[[1], [1]], [[5], [5]]]])
def test_no_real_choice_is_trivial(way, sets):
    solution = solve(sets, **way)
    assert (solution.status, solution.proved_by, solution.gap) == ("optimal", "trivial", 0)
    assert not solution.picks.any()


def test_auto_hands_high_dimension_to_the_pair_search():
    sets = random_equal(8, 6, 20)
    solution = solve(sets)
    assert_optimal(solution, all_costs(sets))
    assert solution.proved_by == "pairs"


def test_a_flat_cloud_in_many_dimensions_is_searched_in_its_span():
    sets = random_equal(20, 30, 3)
    solution = solve(embed(sets, 200) + 7)
    assert (solution.status, solution.proved_by) == ("optimal", "search")
    assert solution.picks.tolist() == solve(sets).picks.tolist()


@every_way
def test_a_direction_that_looks_like_rounding_still_counts(way):
    spots = embed(np.tile(random_equal(1, 4, 2), (5, 1, 1)), 8)
    sets = spots + 1e-9 * random_equal(5, 4, 8, seed=1)
    assert_optimal(solve(sets, **way), all_costs(sets))


def test_input_is_left_untouched():
    sets, weights, costs = random_equal(4, 5, 2) + 100, np.arange(1.0, 5), np.ones((4, 5))
    for array in (sets, weights, costs):
        array.flags.writeable = False
    assert_optimal(solve(sets, weights, costs), all_costs(sets, weights, costs))


def test_public_names_and_fields():
    def fields(kind):
        return " ".join(field.name for field in dataclasses.fields(kind))

    assert " ".join(hubsolver.__all__) == (
        "Clock Facilities Medians Progress Record Relaxation Solution "
        "cover facilities instances medians network rank relax solve solve_at"
    )
    assert fields(hubsolver.Progress) == "stage cost lower_bound gap seconds"
    assert fields(hubsolver.Solution) == (
        "picks barycenter cost lower_bound gap status method points core_points "
        "sadmm_iterations proved_by seconds"
    )
    assert fields(hubsolver.Relaxation) == (
        "picks barycenter cost lower_bound gap status iterations history seconds"
    )
    assert fields(hubsolver.Record) == (
        "iteration cost lower_bound primal_residual dual_residual penalty seconds"
    )


@pytest.mark.parametrize("module", [solving, relaxation])
def test_docstring_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_solving_imports_nothing_heavy():
    code = (
        "import sys, hubsolver\n"
        "for method in ('search', 'sadmm'):\n"
        "    hubsolver.solve(hubsolver.instances.random_equal(50, 50, 3), method=method)\n"
        "heavy = {'numba', 'scipy', 'pandas', 'hubsolver.hublocation', 'hubsolver.location'}\n"
        "print(sorted(heavy & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"
