"""No method calls a plan optimal that rational arithmetic can beat, at any scale."""

import itertools
from fractions import Fraction
from functools import cache
from typing import get_args

import numpy as np
import pytest

from hubsolver import medians, rank, relax, solve, solve_at
from hubsolver.boxes import minima, search
from hubsolver.instances import random_equal
from hubsolver.ranking import TIE
from hubsolver.results import Method
from tests.solver.exact import (
    EPS,
    GRAIN,
    assert_exactly_true,
    cost_rounding,
    exact,
    exact_costs,
    strained,
)

pytestmark = pytest.mark.filterwarnings("error")

WAYS = {method: {"method": method} for method in get_args(Method)}
WAYS["sadmm-alone"] = {"method": "sadmm", "presolve": False}
every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
SEEDS = range(100)

HUGE_AXIS = [[[0, 0, 1e15], [0, 0.5, 1e15], [3, 0, 0]], [[0, 1, 1e15], [0, 0.6, 1e15]]]
# The plans that matter cost about 1e-500, beside others that cost 1e280.
BEYOND = [[[0, 0], [0, 5e-250], [1e140, 0]], [[0, 9e-250], [0, 6e-250]]]


def watchdog(most=20_000):
    """A callback that fails a run which would not end, and the progress that it has seen."""
    seen = []

    def watch(progress):
        seen.append(progress)
        assert len(seen) < most

    return watch, seen


@cache
def case(seed, at_centres=False):
    sets, weights, costs = strained(seed)
    options = {"weights": weights, "costs": costs}
    if at_centres:
        points = np.concatenate(sets)
        options["centres"] = np.random.default_rng(seed).permutation(points)[:6]
    return sets, options, exact_costs(sets, **options)


def assert_settled(result, table, sets, options, seen=(), gap=1e-9):
    """Only costs that span more than floating point does may be left open."""
    assert_exactly_true(result, table, sets, gap)
    highest = max((Fraction(progress.lower_bound) for progress in seen), default=0)
    assert highest <= table.min() * (1 + cost_rounding(sets)) + GRAIN
    if result.status != "optimal":
        assert (result.status, result.proved_by) == ("precision_limit", "none")
        assert table[tuple(result.picks)] < 1e-290 * max(options["weights"].sum(), 1)
        assert table[tuple(result.picks)] * 10**400 < table.max()


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method(seed):
    sets, options, table = case(seed)
    gap = (1e-9, 1e-9, 0, 1e-3)[seed % 4]
    for way in WAYS.values():
        watch, seen = watchdog()
        solution = solve(sets, **options, **way, gap=gap, callback=watch)
        assert_settled(solution, table, sets, options, seen, gap)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_single_precision_sieve(seed, monkeypatch):
    """Small problems skip it, so here its thresholds are lowered."""
    monkeypatch.setattr(search, "_SMALL_BATCH", 0)
    for name, value in {"_CROWDED": 0, "_MANY_TERMS": 0, "_QUERIES_AT_ONCE": 16}.items():
        monkeypatch.setattr(minima, name, value)
    sets, options, table = case(seed)
    if sets[0].shape[1] > 3:
        sets = [points[:, :3] for points in sets]
        table = exact_costs(sets, **options)
    watch, seen = watchdog()
    solution = solve(sets, **options, method="search", callback=watch)
    assert_settled(solution, table, sets, options, seen)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_relaxation_alone(seed):
    sets, options, table = case(seed)
    result = relax(sets, **options, max_iterations=40)
    assert_exactly_true(result, table, sets)
    for record in result.history:
        assert record.lower_bound <= table.min() * (1 + cost_rounding(sets)) + GRAIN


@pytest.mark.parametrize("seed", SEEDS)
def test_given_centres(seed):
    sets, options, table = case(seed, at_centres=True)
    for sweep in (False, True):
        watch, seen = watchdog()
        solution = solve_at(sets, **options, sweep=sweep, callback=watch)
        assert_settled(solution, table, sets, options, seen)


@pytest.mark.parametrize("at_centres", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_ranking(seed, at_centres):
    sets, options, table = case(seed, at_centres)
    count, truth = (1, 2, 7)[seed % 3], np.sort(table.ravel())
    solution = (solve_at if at_centres else solve)(sets, **options)
    best, others = rank(sets, solution, count, **options, callback=watchdog()[0])
    if best.status != "optimal":
        assert (best.status, others) == ("precision_limit", [])
        assert truth[truth > 0][0] * 10**400 < truth[-1]
        return
    plans = [(best.cost, best.picks), *others]
    assert len({tuple(picks) for _, picks in plans}) == len(plans) == min(count + 1, len(truth))
    tie = Fraction(TIE) + 3 * cost_rounding(sets)
    for (cost, picks), true in zip(plans, truth, strict=False):
        assert abs(table[tuple(picks)] - true) <= tie * true
        assert abs(Fraction(cost) - true) <= tie * true + GRAIN


@every_way
def test_rounding_on_a_huge_axis_excuses_nothing_on_another(way):
    solution = solve(HUGE_AXIS, **way)
    assert (solution.status, solution.picks.tolist()) == ("optimal", [1, 1])
    assert_exactly_true(solution, exact_costs(HUGE_AXIS), HUGE_AXIS)


@every_way
def test_a_difference_in_the_last_bit_of_a_huge_axis_counts(way):
    sets = [[[0, 1e15 + 0.125], [0.01, 1e15], [0, 0]], [[0, 1e15]]]
    assert solve(sets, **way).picks.tolist() == [1, 0]


@pytest.mark.parametrize("seed", [314, 834])
def test_a_gap_of_zero_ends_among_plans_that_differ_only_by_rounding(seed):
    sets, options, table = case(seed)
    solution = solve(sets, **options, method="search", gap=0, callback=watchdog(200)[0])
    assert_settled(solution, table, sets, options, gap=0)


@pytest.mark.parametrize("height", [1e15, 1e40])
def test_far_clusters_with_too_many_plans_to_list(height):
    """Boxes cannot be cut finely enough there, and 10**25 plans cannot be tried one by one."""
    plane = random_equal(25, 20, 2)
    plane[:, 10:] *= 3
    heights = np.broadcast_to(np.repeat([height, 0], 10)[:, None], (25, 20, 1))
    sets = np.concatenate((plane, heights), axis=2)
    solution = solve(sets, method="search", callback=watchdog()[0])
    near = solve(plane[:, :10])
    assert (solution.status, solution.picks.tolist()) == ("optimal", near.picks.tolist())
    ranked = rank(sets, solution, 3, callback=watchdog()[0])[1]
    expected = rank(plane[:, :10], near, 3)[1]
    assert [picks.tolist() for _, picks in ranked] == [picks.tolist() for _, picks in expected]


@every_way
@pytest.mark.parametrize(("length", "mass"), [(-600, 0), (-1000, 900), (0, -1070), (-400, -900)])
def test_units_in_which_every_cost_underflows_change_no_pick(way, length, mass):
    sets, weights = random_equal(5, 5, 3), np.arange(1.0, 6)
    solution = solve(np.ldexp(sets, length), np.ldexp(weights, mass), **way)
    assert solution.status == "optimal"
    assert solution.picks.tolist() == solve(sets, weights).picks.tolist()


@every_way
def test_what_floating_point_cannot_settle_is_not_called_optimal(way):
    solution = solve(BEYOND, **way)
    assert (solution.status, solution.proved_by) == ("precision_limit", "none")
    assert (solution.lower_bound, solution.gap) == (0, 1)


def test_nor_by_the_other_entry_points():
    centres = np.concatenate(BEYOND)
    assert relax(BEYOND).status == solve_at(BEYOND, centres).status == "precision_limit"
    sets = [[[0, 0], *BEYOND[0][1:]], [[0, 0], *BEYOND[1]]]
    free = solve(sets)
    assert (free.status, free.cost) == ("optimal", 0)
    best, others = rank(sets, free, 2)
    assert (best.status, others) == ("precision_limit", [])


def exact_choices(matrix, count):
    entries = exact(matrix)
    choices = itertools.combinations(range(matrix.shape[1]), count)
    return {choice: entries[:, choice].min(axis=1).sum() for choice in choices}


@pytest.mark.parametrize("seed", SEEDS)
def test_medians_with_each_row_at_its_own_scale_and_offset(seed):
    random = np.random.default_rng(seed)
    rows, columns = random.integers(2, 9), random.integers(3, 8)
    scales = 10 ** random.uniform(-random.choice([1, 20, 320]), 0, (rows, 1))
    matrix = scales * random.random((rows, columns))
    matrix += (random.random(matrix.shape) < 0.3) * 10.0 ** random.choice([0, 16, 200])
    if signed := seed % 2:
        # Two rows whose huge entries cancel in most choices.
        huge, third = 10.0 ** random.uniform(5, 18), random.random(columns) < 0.3
        matrix[0] -= huge * third
        matrix[1] += huge * third.any()
    count, gap = int(random.integers(1, columns)), random.choice([1e-9, 0, 1e-15])
    found, truth = medians(matrix, count, gap=gap), exact_choices(matrix, count)
    cost, least = truth[tuple(found.columns)], min(truth.values())
    rounding = (rows + 4) * EPS * abs(cost)
    assert found.cost == float(cost)
    assert found.lower_bound <= least + rounding
    if found.status == "optimal":
        assert cost - least <= max(Fraction(gap) * abs(cost), rounding)
    else:
        assert signed
        assert (found.status, found.gap > gap) == ("precision_limit", True)


def test_medians_whose_entries_cancel():
    blurred = np.array([[-1e16, 0, 0], [0, -1e16, 0], [0.5, 0.25, 1], [1e16, 1e16, 1e16]])
    assert medians(blurred, 1).status == "precision_limit"
    whole = medians([[-8, 0, 0], [0, -8, 0], [2, 1, 3], [7, 7, 7]], 1)
    assert (whole.status, whole.columns.tolist(), whole.cost) == ("optimal", [1], 0)
