"""`facilities` and `cover` agree with enumeration, and keep the solver's contract."""

import gzip
import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from hubsolver import cover, facilities, medians
from hubsolver.common import clock
from hubsolver.location import chains, covering, plans, tree
from hubsolver.location.problem import Problem
from tests.solver.location import enumeration

WAREHOUSES = Path(__file__).parents[4] / "shared" / "reference" / "location"
SEEDS = [range(40), pytest.param(range(40, 1000), marks=pytest.mark.slow)]


@pytest.fixture(params=["as it is", "bounds alone"])
def _search(request, monkeypatch):
    """Small problems fall to the heuristics, which would hide a bound that is too high."""
    if request.param == "bounds alone":
        monkeypatch.setattr(tree.Tree, "_try_plans", lambda *_: None)
        monkeypatch.setattr(plans, "improve", lambda _, picks, *__: picks)


def random_problem(seed, has_capacities):
    rng = np.random.default_rng(seed)
    rows, columns = int(rng.integers(1, 25)), int(rng.integers(1, 7 if has_capacities else 10))
    count, fixed = enumeration.random_rules(rng, columns)
    demands = rng.integers(1, 9, rows) * rng.choice([1, 0.1, 1e7])
    room = rng.integers(0, 9, columns) / rng.choice([8, 12]) * demands.sum()
    return {
        "costs": enumeration.random_matrix(rng, rows, columns),
        "count": count,
        "opening": rng.integers(0, 4, columns) * rng.choice([0, 0.3, 1]),
        "fixed": fixed,
        "demands": demands,
        "capacities": room if has_capacities else None,
    }


def check_plan(found, costs, count, opening, fixed, demands, capacities):
    assert found.columns.tolist() in enumeration.choices(len(opening), count, fixed)
    room = np.full(len(opening), np.inf) if capacities is None else capacities
    enumeration.check_parts(found.parts, demands, room, found.columns)
    rows, columns, amounts = found.parts
    cost = costs[rows, columns] @ (amounts / demands[rows]) + opening[found.columns].sum()
    assert found.cost == pytest.approx(cost, rel=1e-12)
    assert set(enumerate(found.assignment)) <= set(zip(rows, columns, strict=True))


@pytest.mark.usefixtures("_search")
@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("has_capacities", [False, True])
def test_facilities_agree_with_enumeration(seeds, has_capacities):
    for seed in seeds:
        problem = random_problem(seed, has_capacities)
        if (best := enumeration.least_cost(**problem)) == math.inf:
            with pytest.raises(ValueError, match=r"^no plan"):
                facilities(**problem)
            continue
        steps, gap = [], [1e-9, 0, 1e-9, 0.05][seed % 4]
        found = facilities(**problem, gap=gap, callback=steps.append)
        check_plan(found, **problem)
        assert (found.status, found.gap <= gap) == ("optimal", True), seed
        assert max(each.lower_bound for each in [found, *steps]) <= best * (1 + 1e-12), seed


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("branched", [range(0), range(10**6)], ids=["HiGHS", "facilities"])
def test_cover_agrees_with_enumeration(seeds, branched, monkeypatch):
    monkeypatch.setattr(covering, "_BRANCHED", branched)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        reach = rng.random((rng.integers(1, 60), rng.integers(1, 11))) < rng.uniform(0.1, 0.5)
        weights = rng.integers(0, 5, len(reach)) * rng.choice([1, 0.1, rng.random()])
        count, fixed = enumeration.random_rules(rng, reach.shape[1])
        rules = (count, rng.choice([0.5, 0.8, 0.9, 1]) if count is None else None, fixed)
        if (best := enumeration.least_uncovered(reach, weights, *rules)) is None:
            with pytest.raises(ValueError, match=r"^no plan"):
                cover(reach, weights, *rules)
            continue
        found = cover(reach, weights, *rules)
        assert found.columns.tolist() in enumeration.choices(reach.shape[1], best[0], fixed), seed
        assert (found.status, found.cost) == ("optimal", pytest.approx(best[1], rel=1e-9)), seed
        assert found.lower_bound <= best[1] * (1 + 1e-12)
        covered = found.assignment >= 0
        assert (covered == reach[:, found.columns].any(axis=1)).all()
        assert reach[covered, found.assignment[covered]].all()


@pytest.mark.parametrize("seeds", [range(1), pytest.param(range(1, 30), marks=pytest.mark.slow)])
def test_facilities_agree_with_medians_where_branching_is_needed(seeds):
    for seed in seeds:
        costs = np.random.default_rng(seed).random((50, 25))
        assert facilities(costs, 4).cost == pytest.approx(medians(costs, 4).cost, rel=1e-9)


def test_chains_cost_what_their_customers_do():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        offers = np.ascontiguousarray(enumeration.random_matrix(rng, 300, 7).T)
        opened, free, _ = np.split(rng.permutation(7), [seed % 3, 6])
        problem = Problem(offers, np.zeros(7), opened, 1, 7, np.ones(300))
        short = chains.chained(problem, opened, free, 50.0, clock.Clock())
        assert short.offers.shape[1] <= 30
        for chosen in enumeration.choices(7, None, opened):
            if set(chosen) <= {*opened, *free}:
                cost = np.minimum(problem.lowest(chosen), 50).sum()
                assert cost * (1 - 1e-12) <= short.lowest(chosen).sum() <= cost


@pytest.mark.usefixtures("_search")
@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 200), marks=pytest.mark.slow)])
def test_the_search_on_chains_agrees_with_enumeration(monkeypatch, seeds):
    monkeypatch.setattr(chains, "_FEWEST", 0)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        costs = enumeration.random_matrix(rng, 30, 8).repeat(10, axis=0)
        costs[:, 0] = np.minimum(costs[:, 0], 5)
        (count, fixed), opening = enumeration.random_rules(rng, 8), rng.integers(0, 3, 8) * 5.0
        if (best := enumeration.least_cost(costs, count, opening, fixed)) < math.inf:
            bounds = costs * rng.uniform(0.9 if seed % 2 else 1, 1, costs.shape)
            found = facilities(bounds, count, opening, fixed, exact=lambda *at, c=costs: c[at])
            assert (found.status, found.cost) == ("optimal", pytest.approx(best, rel=1e-9)), seed
            assert found.lower_bound <= best * (1 + 1e-12)


@pytest.mark.parametrize("stop", ["time_limit", "interrupted"])
@pytest.mark.parametrize("kind", ["plain", "capacities", "count", "share"])
def test_every_stop_leaves_a_true_bound(monkeypatch, kind, stop):
    rng = np.random.default_rng(3)
    costs, demands = rng.random((30, 9)), rng.random(30) + 0.5
    problem = {
        "costs": costs,
        "count": 3,
        "opening": rng.random(9),
        "fixed": [],
        "demands": demands,
    }
    problem["capacities"] = np.full(9, demands.sum() / 2.8) if kind == "capacities" else None
    rules = (3, None) if kind == "count" else (None, 0.85)

    def solve():
        if kind in ("count", "share"):
            return cover(costs < 0.3, demands, *rules)
        return facilities(**problem)

    def check(self):
        if next(checks) >= allowed:
            self.stop_unless_optimal(stop)

    best = solve()
    monkeypatch.setattr(clock.Clock, "check", check)
    for allowed in (0, 1, 2, 4, 8, 16, 32, 64):
        checks = itertools.count()
        found = solve()
        assert found.status == stop or (allowed and found.status == "optimal")
        if kind == "share":
            assert found.cost <= 0.15 * demands.sum()
            assert found.status == stop or len(found.columns) == len(best.columns)
        elif kind != "count" and found.cost < math.inf:
            check_plan(found, **problem)
        assert found.lower_bound <= best.cost * (1 + 1e-12)
        assert found.cost < math.inf or (kind == "capacities" and not len(found.columns))


def test_no_time_still_gives_a_plan():
    costs = np.random.default_rng(0).random((30, 9))
    for found in (facilities(costs, 3, time_limit=0), cover(costs < 0.3, count=3, time_limit=0)):
        assert (found.status, len(found.columns)) == ("time_limit", 3)


def test_ties_end_soon_and_alike():
    costs = np.tile(np.random.default_rng(0).random((40, 10)), 12)
    first, second = (facilities(costs, 6) for _ in range(2))
    assert (first.status, first.columns.tolist()) == ("optimal", second.columns.tolist())
    assert facilities(costs, 60).status == "optimal"


def test_lower_bounds_are_made_exact_only_where_needed():
    rng, asked = np.random.default_rng(0), []
    costs = np.linalg.norm(rng.random((400, 1, 2)) - rng.random((40, 2)), axis=2)

    def exact(rows, columns):
        asked.extend(zip(rows, columns, strict=True))
        return costs[rows, columns]

    found = facilities(costs * (1 - 1e-5), 5, exact=exact)
    assert (found.status, found.cost) == ("optimal", pytest.approx(medians(costs, 5).cost, 1e-12))
    assert len(set(asked)) == len(asked) < costs.size / 4


def test_capacities_that_just_suffice():
    costs = np.random.default_rng(0).random((30, 5))
    demands, room = np.full(30, 0.1), np.full(5, 1.0)
    enumeration.check_parts(
        facilities(costs, 3, demands=demands, capacities=room).parts, demands, room, range(5)
    )
    with pytest.raises(ValueError, match="no plan has the capacity"):
        facilities(costs, 3, demands=demands, capacities=room * (1 - 1e-11))


@pytest.mark.parametrize(
    ("solve", "keywords", "text"),
    [
        (facilities, {"costs": [1, 2]}, "at least one row"),
        (facilities, {"costs": [[1, -2]]}, "negative or NaN"),
        (facilities, {"costs": [[1, math.nan]]}, "negative or NaN"),
        (facilities, {"costs": [[1e300, 1]]}, "overflow"),
        (facilities, {"costs": np.zeros((1, 5001))}, "5,000 columns"),
        (facilities, {"costs": np.broadcast_to(0.0, (10**7, 13))}, "120,000,000 entries"),
        (facilities, {"costs": [[1, 2]], "count": 3}, "count must"),
        (facilities, {"costs": [[1, 2]], "fixed": [2]}, "fixed must"),
        (facilities, {"costs": [[1, 2]], "opening": [1]}, "opening must have shape"),
        (facilities, {"costs": [[1, 2]], "demands": [0]}, "must be positive"),
        (facilities, {"costs": [[1, 2]], "capacities": [1, -1]}, r"capacities\[1\]"),
        (cover, {"reach": [[0.5]], "count": 1}, "booleans"),
        (cover, {"reach": [[True]]}, "either count or share"),
        (cover, {"reach": [[True]], "share": 90}, "at most 1"),
        (cover, {"reach": [[True]], "count": 1, "weights": [math.inf]}, r"weights\[0\]"),
    ],
)
def test_bad_input_is_named(solve, keywords, text):
    with pytest.raises(ValueError, match=text):
        solve(**keywords)


@pytest.mark.slow
@pytest.mark.skipif(not WAREHOUSES.is_dir(), reason="needs ../shared")
def test_the_warehouse_optima():
    lines = (WAREHOUSES / "cap_optima.csv").read_text().splitlines()[1:]
    assert len(lines) == 37
    for name, sites, _, optimum, _ in (line.split(",") for line in lines):
        words = gzip.decompress((WAREHOUSES / f"{name}.txt.gz").read_bytes()).split()
        head, body = np.split(np.array(words[2:], dtype=float), [2 * int(sites)])
        table = body.reshape(-1, int(sites) + 1)
        found = facilities(table[:, 1:], None, head[1::2], (), table[:, 0], head[::2])
        # The optima are published to three decimals.
        assert (found.status, found.cost) == ("optimal", pytest.approx(float(optimum), abs=1e-3))
