"""sADMM alone reproduces the paper."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings

from hubsolver import relax, solve
from hubsolver.instances import embed, nine_points, random_equal, random_varying, wheel
from tests.solver.reference import ROUNDING, all_costs, assert_truthful, problems


@settings(max_examples=60)
@given(problems())
def test_the_bound_is_true_at_every_iteration(problem):
    table, result = all_costs(*problem), relax(*problem, check_every=1, max_iterations=120)
    assert_truthful(result, table)
    assert [record.iteration for record in result.history] == list(range(1, result.iterations + 1))
    for record in result.history:
        assert record.lower_bound <= table.min() * (1 + ROUNDING)
        assert record.cost >= table.min() * (1 - ROUNDING)


@pytest.mark.parametrize(("d", "k", "n"), [*itertools.product((2, 3), (8, 10), (7, 9)), (3, 9, 13)])
@pytest.mark.parametrize("family", [random_equal, random_varying])
def test_reaches_twelve_digits_on_the_sizes_of_table_1(family, d, k, n):
    sets = family(k, n, d)
    result = relax(sets, gap=1e-12)
    assert (result.status, result.gap <= 1e-12) == ("optimal", True)
    assert result.picks.tolist() == solve(sets, method="search").picks.tolist()


def test_the_nine_points_show_the_papers_gap():
    result = relax(nine_points())
    assert result.status in ("converged", "stalled")
    # The paper's objective is 2k times the cost.
    assert 6 * result.cost == pytest.approx(11.1616, abs=1e-4)
    assert 6 * result.lower_bound == pytest.approx(10.8254, abs=1e-4)


@pytest.mark.parametrize("k", range(3, 9))
def test_only_odd_wheels_have_a_gap(k):
    result = relax(wheel(k))
    assert result.cost == pytest.approx(solve(wheel(k), method="search").cost, rel=1e-12)
    if k % 2:
        assert result.status in ("converged", "stalled")
        assert result.gap > 1e-4
    else:
        assert result.status == "optimal"


def test_the_bound_does_not_depend_on_the_embedding():
    flat, turned = relax(wheel(5)), relax(embed(wheel(5), 25))
    assert turned.lower_bound == pytest.approx(flat.lower_bound, rel=1e-9)


@pytest.mark.parametrize("sets", [nine_points(), wheel(5), random_varying(4, 4, 2)])
def test_the_bound_agrees_with_cvxpy(sets):
    pytest.importorskip("cvxpy")
    from benchmarks.peers import scs

    assert relax(sets).lower_bound == pytest.approx(scs(sets, accuracy=1e-9).bound, rel=1e-6)


@pytest.mark.parametrize("device", ["scale", "transform", "adapt_penalty"])
def test_each_device_can_be_switched_off(device):
    sets = random_equal(5, 4, 2)
    usual, without = relax(sets), relax(sets, **{device: False})
    assert (without.status, without.cost) == ("optimal", usual.cost)
    assert without.history[2].primal_residual != usual.history[2].primal_residual


def test_the_penalty_adapts_only_if_asked():
    for adapt in (True, False):
        history = relax(random_equal(5, 4, 2), adapt_penalty=adapt).history
        assert ({record.penalty for record in history} != {21 // 5}) == adapt


def test_scaling_makes_the_units_irrelevant():
    sets, options = random_equal(6, 6, 2), {"adapt_penalty": False, "max_iterations": 400}
    assert relax(sets * 4096, **options).iterations == relax(sets, **options).iterations < 400
    assert relax(sets * 4096, scale=False, **options).gap > 0.01


def test_each_stopping_rule():
    loose = relax(wheel(3), gap=0.2)
    assert (loose.status, loose.gap > 1e-3) == ("optimal", True)
    limited = relax(wheel(3), max_iterations=13)
    assert (limited.status, limited.iterations) == ("iteration_limit", 13)
    converged = relax(wheel(3), residual=1e-5)
    last = converged.history[-1]
    assert converged.status == "converged"
    assert 0 < max(last.primal_residual, last.dual_residual) < 1e-5
    stalled = relax(wheel(3), residual=0, stall_iterations=50)
    assert stalled.status == "stalled"
    assert stalled.iterations > converged.iterations
    assert stalled.lower_bound == pytest.approx(converged.lower_bound, rel=1e-4)


def test_no_choice_needs_no_iteration():
    result = relax([[[0.0]], [[2.0]]])
    assert (result.status, result.cost, result.lower_bound, result.history) == ("optimal", 2, 2, ())


def test_the_families_are_the_papers():
    assert (random_equal(3, 4, 2, 5) == np.random.default_rng(5).standard_normal((3, 4, 2))).all()
    assert {len(points) for points in random_varying(200, 10, 2)} == {8, 9, 10, 11, 12}
    assert wheel(4)[1, 0] == pytest.approx([2**0.5 / 4, 1])
