"""The pieces of sADMM against their dense definitions, and its proofs against enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubsolver import solve
from hubsolver.instances import embed, nine_points, random_varying, wheel
from hubsolver.problem import build_problem
from hubsolver.sadmm import branching
from hubsolver.sadmm.certificate import certify
from hubsolver.sadmm.enumeration import Enumeration
from hubsolver.sadmm.face import Face
from hubsolver.sadmm.iteration import Sadmm, onto_simplex
from hubsolver.sadmm.lifting import lift
from tests.solver.reference import ROUNDING, all_costs, assert_optimal, problems


@pytest.mark.parametrize("sizes", [[2], [3, 1, 5], [4, 4, 4], [1, 70, 2, 1, 90, 13]])
def test_structured_products_match_a_dense_basis(sizes):
    face, generator = Face(np.array(sizes)), np.random.default_rng(0)
    constraints = np.column_stack((-np.ones(len(sizes)), np.eye(len(sizes)).repeat(sizes, axis=1)))
    dense = np.linalg.svd(constraints)[2][len(sizes) :].T
    basis = face.expand(np.eye(face.rank))
    assert basis.shape == dense.shape
    assert basis.T @ basis == pytest.approx(np.eye(face.rank), abs=1e-13)
    assert basis @ basis.T == pytest.approx(dense @ dense.T, abs=1e-13)
    matrix = generator.standard_normal((face.order, face.order))
    matrix += matrix.T
    assert face.reduce(matrix) == pytest.approx(basis.T @ matrix, abs=1e-12)
    assert face.compress(matrix) == pytest.approx(basis.T @ matrix @ basis, abs=1e-12)
    assert face.project(matrix) == pytest.approx(dense @ dense.T @ matrix, abs=1e-12)


def test_simplex_projection():
    assert onto_simplex(np.array([-4.0, 1, 2, 4]), 3).tolist() == [0, 0, 0.5, 2.5]
    assert onto_simplex(np.array([-1.0, -1]), 3).tolist() == [1.5, 1.5]


def lifted_plans(sizes):
    """Each plan's points and its vector (1, x), in the order of `all_costs(...).ravel()`."""
    starts = np.cumsum(sizes) - sizes
    plans = np.array(list(itertools.product(*map(range, sizes)))) + starts
    vectors = np.zeros((len(plans), sum(sizes) + 1))
    vectors[:, 0] = 1
    np.put_along_axis(vectors, plans + 1, 1, axis=1)
    return plans, vectors


@given(problems(most_plans=500))
def test_the_quadratic_form_gives_every_plan_its_cost(problem):
    form = lift(build_problem(*problem))
    vectors = lifted_plans(form.sizes)[1] if len(form.sizes) else np.ones((1, 1))
    values = form.constant + form.unit * ((vectors @ form.objective) * vectors).sum(axis=1)
    assert values == pytest.approx(all_costs(*problem).ravel(), rel=ROUNDING, abs=0)


def test_iterates_satisfy_the_gangster_and_arrow_constraints():
    form = lift(build_problem(random_varying(4, 4, 2)))
    solver, owners = Sadmm(form.objective, form.sizes), np.arange(4).repeat(form.sizes)
    gangster = (owners[:, None] == owners) & ~np.eye(len(owners), dtype=bool)
    for _ in range(30):
        solver.step()
        lifted, slack = solver.lifted, solver.slack()
        assert lifted[0, 0] == 1
        assert 0 <= lifted.min() <= lifted.max() <= 1
        assert not lifted[1:, 1:][gangster].any()
        assert lifted.diagonal().tolist() == lifted[0].tolist()
        assert not slack[0, 1:].any()
        assert not slack.diagonal()[1:].any()


@given(problems(most_plans=500), st.sampled_from([0, 1, 5, 30, 150]), st.randoms())
def test_a_certificate_holds_for_any_multiplier(problem, iterations, random):
    form = lift(build_problem(*problem))
    if not len(form.sizes):
        return
    generator = np.random.default_rng(random.getrandbits(32))
    plans, vectors = lifted_plans(form.sizes)
    values = ((vectors @ form.objective) * vectors).sum(axis=1)
    solver = Sadmm(form.objective, form.sizes)
    for _ in range(iterations):
        solver.step()
    slack = solver.slack() if iterations else generator.standard_normal(form.objective.shape)
    reference = plans[values.argmin() if random.random() < 0.5 else 0]
    order = generator.random(len(form.sizes)) if random.random() < 0.7 else None
    proof = certify(form.objective, slack, form.sizes, solver.face, reference, order)

    assert proof.bound <= values.min()
    insisting = np.where(vectors[:, 1:] == 1, values[:, None], np.inf).min(axis=0)
    assert (proof.point_bounds() <= insisting).all()
    cutoff = np.quantile(values, 0.2)
    tree = Enumeration(proof, lambda: cutoff)
    found = {tuple(sorted(plan)) for _, batch in tree.walk() for plan in batch}
    missed = np.array([tuple(plan) not in found for plan in plans])
    assert (values[missed] >= max(cutoff, tree.floor)).all()


def test_a_converged_certificate_rules_out_all_but_the_optimum():
    sets = random_varying(5, 5, 3)
    form, table = lift(build_problem(sets)), all_costs(sets).ravel()
    best = lifted_plans(form.sizes)[0][table.argmin()]
    solver = Sadmm(form.objective, form.sizes)
    for _ in range(200):
        solver.step()
    proof = certify(form.objective, solver.slack(), form.sizes, solver.face, best, np.zeros(5))
    assert form.to_cost(proof.bound) == pytest.approx(table.min(), rel=1e-9)
    assert np.flatnonzero(proof.point_bounds() <= table.min() / form.unit).tolist() == list(best)


@pytest.fixture(params=["enumeration", "branching"])
def closing(request, monkeypatch):
    """Enumeration closes small gaps first, so branching is also tested with it switched off."""
    if request.param == "branching":
        monkeypatch.setattr(branching, "_HEAD_START", np.inf)
        monkeypatch.setattr(branching, "_FEW_POINTS", 0)


@pytest.mark.usefixtures("closing")
@pytest.mark.parametrize("dimension", [2, 25])
@pytest.mark.parametrize("k", [3, 5, 7, 9, 11])
def test_closes_the_gap_of_the_odd_wheels(k, dimension):
    solution = solve(embed(wheel(k), dimension), method="sadmm", presolve=False)
    assert (solution.status, solution.proved_by) == ("optimal", "sadmm")
    assert solution.cost == pytest.approx(solve(wheel(k), method="search").cost, rel=1e-12)


@pytest.mark.usefixtures("closing")
def test_closes_the_gap_of_the_nine_points():
    solution = solve(nine_points(), method="sadmm", presolve=False)
    assert_optimal(solution, all_costs(nine_points()))
    assert solution.picks.tolist() == [1, 2, 1]


@pytest.mark.parametrize("device", ["enumeration", "branching"])
@settings(max_examples=40)
@given(problems(most_plans=2000))
def test_each_device_is_exact_even_when_sadmm_has_barely_begun(device, problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branching, "_STRETCH", 1)
        patch.setattr(branching, "_PATIENCE", 4)
        patch.setattr(branching, "_HEAD_START", 0 if device == "enumeration" else np.inf)
        patch.setattr(branching, "_FEW_POINTS", 0)
        # Without polish, the optimum is often found only by the device under test.
        patch.setattr(branching, "polish", lambda _, plan: plan)
        assert_optimal(solve(*problem, method="sadmm", presolve=False), all_costs(*problem))
