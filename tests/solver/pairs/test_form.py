"""A plan's entries never add up to more than its exact cost, and each margin is needed for that."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from hubsolver.instances import random_varying
from hubsolver.pairs import form as forms
from hubsolver.problem import build_problem
from tests.solver.exact import exact_costs, strained


def moderate(seed):
    """Sets that lie apart, some with no choice, at a scale and an offset for each axis."""
    random = np.random.default_rng(seed)
    scales, offsets = 10 ** random.uniform(-3, 3, 5), 10 ** random.uniform(-3, 9, 5)
    sets = [
        (points + 2 * random.standard_normal(5)) * scales + offsets
        for points in random_varying(random.integers(2, 6), 2, 5, seed)
    ]
    costs = [random.random(len(points)) * scales.max() ** 2 for points in sets]
    return sets, random.uniform(0.1, 10, len(sets)), costs


def underflowing(seed):
    sets = [points * 3e-162 for points in random_varying(3, 3, 4, seed)]
    return sets, np.full(3, 1e200), None


def featherweight(seed):
    """The heavy sets agree, so the whole cost hangs on a weight with only a few bits."""
    return (
        [[[0.0]], [[0.0]], random_varying(1, 4, 1, seed)[0] * 1e100],
        [0.7, 0.6, (seed + 1) * 1e-322],
        None,
    )


def sums_and_costs(sets, weights, costs):
    """The form, and for each plan its sum in floating point and its exact cost."""
    problem, table = build_problem(sets, weights, costs), exact_costs(sets, weights, costs)
    best = problem.starts + np.unravel_index(table.argmin(), table.shape)
    form = forms.build_form(problem, problem.barycenter(best), problem.cost(best))
    offsets, pairs = form.sets.offsets, []
    for path in map(
        np.array, itertools.product(*itertools.starmap(range, itertools.pairwise(offsets)))
    ):
        total = sum(
            form.entries(j, path[j : j + 1], path[j + 1 :]).sum() for j in range(len(path) - 1)
        )
        picks, rows = np.zeros(len(sets), dtype=int), form.rows[path]
        picks[problem.owners[rows]] = rows - problem.starts[problem.owners[rows]]
        pairs.append((Fraction(form.constant + total), table[tuple(picks)]))
    assert len(pairs) == table.size
    return form, pairs


def overstates(make, seed):
    return any(total > cost for total, cost in sums_and_costs(*make(seed))[1])


@pytest.mark.parametrize(
    ("make", "seeds"), [(strained, 120), (moderate, 40), (underflowing, 10), (featherweight, 10)]
)
def test_no_sum_is_above_the_exact_cost(make, seeds):
    assert [seed for seed in range(seeds) if overstates(make, seed)] == []


@pytest.mark.parametrize("centred", [True, False])
def test_sums_are_the_costs_but_for_the_margin(monkeypatch, centred):
    if not centred:
        monkeypatch.setattr(forms, "_AFFORDABLE", 0)
    for seed in range(20):
        form, pairs = sums_and_costs(*moderate(seed))
        assert form.centred == centred
        assert all(cost * (1 - Fraction(1, 10**10)) <= total <= cost for total, cost in pairs)


@pytest.mark.parametrize(
    ("margin", "make", "affordable"),
    [
        ("relative_margin", moderate, -1),
        ("centring_margin", moderate, 1),
        ("underflow_margin", underflowing, -1),
    ],
)
def test_without_a_margin_some_sum_is_too_high(monkeypatch, margin, make, affordable):
    monkeypatch.setattr(forms, "_AFFORDABLE", affordable)
    assert not any(overstates(make, seed) for seed in range(5))
    monkeypatch.setattr(forms, margin, lambda *_: 0.0)
    assert any(overstates(make, seed) for seed in range(5))
