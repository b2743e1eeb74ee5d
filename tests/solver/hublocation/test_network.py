"""The hub location solver, held to enumeration, to HiGHS and to published optima."""

import itertools

import numpy as np
import pytest

from benchmarks.network import Matrices, published_rows, read_published, solve_by_highs
from hubsolver import medians, network
from hubsolver.common import clock
from hubsolver.hublocation import allocation, messages, tree
from tests.seeds import seeds


def least_cost(costs, flows, distances, count=None, opening=None, fixed=()):
    """Try every assignment, each with the cheapest columns that make up the count."""
    rows, columns = costs.shape
    opening = np.zeros(columns) if opening is None else opening
    plans = np.indices((columns,) * rows).reshape(rows, -1)
    totals = sum(costs[j, plans[j]] for j in range(rows))
    for i, j in itertools.permutations(range(rows), 2):
        totals = totals + flows[i, j] * distances[plans[i], plans[j]]
    is_open = np.array([(plans == h).any(axis=0) | (h in fixed) for h in range(columns)])
    if count is not None:
        for column in opening.argsort():
            is_open[column] |= is_open.sum(axis=0) < count
        totals[is_open.sum(axis=0) > count] = np.inf
    return (totals + opening @ is_open).min()


def random_distances(rng, columns, kind):
    points = rng.standard_normal((columns, rng.integers(1, 5)))
    if kind == "sphere":
        points /= np.linalg.norm(points, axis=1)[:, None]
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    if kind == "sphere":
        return 2 * np.arcsin(np.minimum(distances / 2, 1))
    if kind in ("any", "whole"):
        drawn = rng.random((columns, columns)) ** 3
        distances = np.triu(drawn if kind == "any" else rng.integers(0, 3, drawn.shape), 1)
        return (distances + distances.T).astype(float)
    return distances**2 if kind == "squared" else distances


def random_problem(seed):
    rng = np.random.default_rng(seed)
    rows, columns = [(1, 5), (3, 1), (3, 12), (4, 9), (5, 6), (6, 5), (8, 3), (12, 2)][seed % 8]
    kind = rng.choice(["plane", "sphere", "squared", "any", "whole"])
    distances = random_distances(rng, columns, kind)

    def draw(*shape):
        return rng.integers(0, 4, shape).astype(float) if kind == "whole" else rng.random(shape)

    costs, flows = draw(rows, columns), draw(rows, rows) * rng.choice([0, 1 / 16, 1 / 4, 1 / 4, 2])
    opening = draw(columns) * rng.choice([1 / 4, 2]) if rng.random() < 0.5 else None
    if rng.random() < 0.3:
        flows = np.triu(flows) * (rng.random(flows.shape) < 0.6)
    if rng.random() < 0.2:
        sizes = 10 ** rng.uniform(-6, 6, (rows, 1))
        costs, flows = costs * sizes, flows * np.minimum(sizes, sizes.T)
    if rng.random() < 0.1:
        flows = flows * 10 ** rng.uniform(-20, 20, flows.shape)
    if rng.random() < 0.2:
        costs += rng.choice([-8, 1e6])
    if rng.random() < 0.3:
        costs[rng.random(costs.shape) < rng.uniform(0.1, 0.6)] = rng.choice([np.inf, np.inf, 1e30])
    if rng.random() < 0.2:
        copies = rng.integers(0, columns, columns)
        costs, distances = costs[:, copies], distances[copies][:, copies]
    count = int(rng.integers(1, min(columns, 5) + 1)) if rng.random() < 0.7 else None
    pinned = rng.integers(0, (count or columns) + 1) * (rng.random() < 0.3)
    money, length = 2.0 ** rng.choice([-350, -40, 0, 0, 40, 350], 2)
    return {
        "costs": costs * money,
        "flows": flows * (money / length),
        "distances": distances * length,
        "count": count,
        "opening": None if opening is None else opening * money,
        "fixed": rng.choice(columns, pinned, replace=False).tolist(),
    }


def check_plan(found, costs, flows, distances, count=None, opening=None, fixed=()):
    hubs = found.assignment
    assert found.columns.tolist() == sorted({*found.columns, *fixed, *hubs})
    assert len(found.columns) == (count or len({*fixed, *hubs}))
    cost = costs[np.arange(len(costs)), hubs].sum() + (flows * distances[hubs][:, hubs]).sum()
    cost += 0 if opening is None else opening[found.columns].sum()
    assert found.cost == pytest.approx(cost, rel=1e-12, abs=0)


def hold_to_enumeration(seeds):
    for seed in seeds:
        problem, steps = random_problem(seed), []
        if (least := least_cost(**problem)) == np.inf:
            with pytest.raises(ValueError, match="only forbidden entries"):
                network(**problem)
            continue
        gap = [1e-9, 0, 1e-9, 0.1, 1e-9][seed % 5]
        found = network(**problem, gap=gap, callback=steps.append)
        check_plan(found, **problem)
        # Where entries of both signs cancel, no gap of 0 can be proved.
        may_cancel = gap == 0 and problem["costs"].min() < 0
        assert found.status == "optimal" or (may_cancel and found.gap < 1e-11), seed
        assert found.cost - least <= (gap + 1e-14) * abs(found.cost), seed
        for step in [*steps, found]:
            assert step.lower_bound <= least + 1e-14 * abs(least), seed
        if seed % 7 == 0:
            assert np.array_equal(network(**problem, gap=gap).assignment, found.assignment), seed


@pytest.fixture(params=["as it is", "no local search", "sets", "branching"])
def variant(request, monkeypatch):
    """Small problems rarely get past the local search and the first listing, so take those away."""
    if request.param != "as it is":
        monkeypatch.setattr(tree.Incumbent, "search", lambda *_: None)
    if request.param == "branching":
        for name in ("_FEW_SETS", "_MANY_SETS", "_FEW_ENTRIES", "_PATIENCE", "_QUEUE_BYTES"):
            monkeypatch.setattr(tree, name, 0)
        monkeypatch.setattr(tree, "_STEPS", 4)
        monkeypatch.setattr(tree, "_MANY_ENTRIES", 4)
        monkeypatch.setattr(allocation, "_MOST_NUMBERS", 50)
        monkeypatch.setattr(messages, "_FEW_ENTRIES", 6)
    if request.param == "sets":
        for name in ("_FEW_ENTRIES", "_MANY_ENTRIES"):
            monkeypatch.setattr(tree, name, 0)
        monkeypatch.setattr(tree, "_STEPS", 2)
        monkeypatch.setattr(tree, "_MANY_SETS", 5)
    return request.param


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("block", seeds(1, 2))
def test_the_plan_is_the_best_of_all(variant, block):
    hold_to_enumeration(range(block, 120 if variant == "branching" else 320, 2))


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_the_plan_is_the_best_of_all_for_many_more_seeds(variant):
    hold_to_enumeration(range(320, 1000 if variant == "branching" else 3000))


def towns(seed, rows, columns, rate=0.6):
    rng = np.random.default_rng(seed)
    points, flows = rng.random((max(rows, columns), 2)), rng.lognormal(0, 1, (rows, rows))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    costs = (flows + flows.T).sum(axis=1)[:, None] * apart[:rows, :columns]
    return Matrices(costs, rate * flows, apart[:columns, :columns])


@pytest.mark.parametrize(("seed", "rate"), [(0, 0.3), (1, 0.7), (2, 1.0)])
def test_highs_agrees_where_enumeration_is_too_slow(seed, rate):
    problem = towns(seed, 14, 9, rate)
    found = network(*problem, 3)
    assert found.status == "optimal"
    assert found.cost == pytest.approx(solve_by_highs(problem, 3, 600)[1], rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_without_flows_it_agrees_with_medians(seed):
    costs, flows, distances = towns(seed, 40, 16, rate=0)
    costs = costs if seed % 2 else np.random.default_rng(seed).random(costs.shape)
    plain = [medians(costs, count, [2]) for count in range(1, 17)]
    assert np.array_equal(network(costs, flows, distances, 4, fixed=[2]).columns, plain[3].columns)
    # With opening costs, the problem is not handed to `medians`.
    charge = plain[0].cost / 20
    totals = [found.cost + charge * len(found.columns) for found in plain]
    for count, least in ((4, totals[3]), (None, min(totals))):
        found = network(costs, flows, distances, count, np.full(16, charge), [2])
        assert (found.status, found.cost) == ("optimal", pytest.approx(least, rel=1e-9))


def test_hubs_that_serve_no_row_are_not_tried_in_every_combination():
    problem = towns(0, 20, 60, rate=20)
    found = network(*problem, 12)
    check_plan(found, *problem, 12)
    assert (found.status, len(set(found.assignment))) == ("optimal", 1)


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
@pytest.mark.parametrize("forbidden", [0, 0.4])
def test_a_stop_at_any_moment_leaves_a_plan_and_a_true_bound(monkeypatch, status, forbidden):
    rng = np.random.default_rng(5)
    costs = np.where(rng.random((7, 5)) < forbidden, np.inf, rng.random((7, 5)))
    problem = costs, rng.random((7, 7)) / 4, random_distances(rng, 5, "any"), 3, rng.random(5) / 9
    least, looks = least_cost(*problem), itertools.count()
    check, stop = clock.Clock.check, np.inf

    def checked(self):
        if next(looks) == stop:
            raise KeyboardInterrupt if status == "interrupted" else clock._LimitError(status)
        check(self)

    monkeypatch.setattr(clock.Clock, "check", checked)
    network(*problem)
    last, statuses = next(looks) - 1, set()
    for stop in {*range(12), *range(0, last, 5), *range(last - 12, last)}:
        looks = itertools.count()
        found = network(*problem)
        check_plan(found, *problem)
        assert found.lower_bound <= least <= found.cost * (1 + 1e-14), stop
        assert found.status == (status if found.gap > 1e-9 else "optimal"), stop
        statuses.add(found.status)
    assert status in statuses


def test_the_time_limit_and_the_callback_stop_a_run():
    def interrupt(_):
        raise KeyboardInterrupt

    problem, steps = towns(3, 30, 30), []
    least = network(*problem, 4, callback=steps.append).cost
    for before, after in itertools.pairwise(steps):
        assert before.lower_bound <= after.lower_bound <= least
        assert before.cost >= after.cost
    assert steps[-1].gap <= 1e-9
    stops = {"interrupted": {"callback": interrupt}, "time_limit": {"time_limit": 0}}
    for status, options in stops.items():
        found = network(*problem, 4, **options)
        check_plan(found, *problem, 4)
        assert (found.status, found.lower_bound < least) == (status, True)
        assert found.gap == pytest.approx(1 - found.lower_bound / found.cost)


def test_entries_that_cancel_are_not_called_proved():
    costs = np.array([[1e17, 2e17], [-1e17, -1e17], [0.3, 0.1]]) - [[0, 2e17], [0, -2e17], [0, 0]]
    found = network(costs, np.ones((3, 3)), 1 - np.eye(2), 1)
    assert (found.status, found.lower_bound <= 0.3) == ("precision_limit", True)


@pytest.mark.parametrize("is_large", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_published_optima(ourairports, is_large):
    folder = ourairports.parent / "reference" / "hubs"
    rows = [*published_rows(folder), ("tr81", 0.6, 2, "", 62155438718.12)]
    for name, alpha, count, opening, optimum in [*rows, ("tr81", 0.6, 3, "", 56896627429.15)]:
        if (int(name.lstrip("abcprt")) > 50) == is_large:
            problem, charges = read_published(folder, name, alpha, opening)
            found = network(*problem, count, charges)
            assert (found.status, round(found.cost, 2)) == ("optimal", optimum), (name, count)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"costs": [1, 2]}, "shape"),
        ({"costs": [[1, np.nan]]}, r"costs\[0\].*NaN"),
        ({"costs": [[np.inf, np.inf]]}, r"costs\[0\] has only forbidden"),
        ({"costs": np.zeros((1001, 2))}, "at most 1,000 rows"),
        ({"costs": np.zeros((1, 5001))}, "5,000 columns"),
        ({"flows": [[1, 2]]}, r"flows must have shape \(1, 1\)"),
        ({"flows": [[-1]]}, r"flows\[0, 0\] must be finite and not negative"),
        ({"flows": [["a"]]}, "flows must hold real numbers"),
        ({"flows": [[1e200]], "distances": [[0, 1e200], [1e200, 0]]}, "overflow"),
        ({"distances": [[0, np.inf], [np.inf, 0]]}, r"distances\[0, 1\] must be finite"),
        ({"distances": [[0, 1], [2, 0]]}, "symmetric"),
        ({"distances": [[0, 1], [1, 1]]}, r"distances\[1, 1\] must be 0"),
        ({"opening": [1, np.nan]}, r"opening\[1\]"),
        ({"opening": 1}, "opening must have shape"),
        ({"count": 0}, "count must"),
        ({"count": 1.5}, "count must"),
        ({"fixed": [2]}, "fixed must"),
        ({"count": 1, "fixed": [0, 1]}, "fixed holds 2"),
        ({"gap": -1}, "gap must"),
        ({"time_limit": -1}, "time_limit must"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        network(**{"costs": [[1, 2]], "flows": [[0]], "distances": [[0, 1], [1, 0]]} | change)
