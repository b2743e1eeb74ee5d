"""The searches for hubs anywhere agree with enumeration, on any distances."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

from hubfinder.errors import HubfinderError, InputError
from hubfinder.options import SolvingOptions
from hubfinder.planning.distances import Geodesics, Spots
from hubfinder.planning.models.anywhere import search
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.reporting import Reporter
from tests.solver.location import enumeration

NONE = np.empty(0, dtype=np.intp)
SEEDS = [range(36), pytest.param(range(36, 1000), marks=pytest.mark.slow)]


@dataclass
class Table:
    values: np.ndarray
    looseness: float | np.ndarray = 1.0

    def between(self, places, sites):
        return self.values[places, sites]

    def at_least(self, places, sites):
        return (self.values * self.looseness)[np.ix_(places, sites)]


def state(progress=None, **options):
    return SolveState(SolvingOptions(**options), Reporter(progress))


def travel(ground, amounts, sites, **changes):
    rules = {"rate": 1.0, "opening": np.zeros(sites), "count": 2, "fixed": NONE}
    rules |= {"capacities": None, "state": state()}
    return search.least_travel(ground, amounts, **rules | changes)


def cover(ground, amounts, sites, **changes):
    rules = {"within": 1.0, "count": 2, "share": None, "fixed": NONE, "state": state()}
    return search.best_cover(ground, amounts, sites=sites, **rules | changes)


def random_case(seed):
    """Own values, loose bounds on them, or geodesics across 180 degrees; some amounts are 0."""
    rng = np.random.default_rng(seed)
    places, sites = int(rng.integers(1, 13)), int(rng.integers(1, 7))
    values = enumeration.random_matrix(rng, places, sites)
    ground = Table(values, rng.uniform(0.5, 1, values.shape) if seed % 3 else 1.0)
    if seed % 3 == 2:
        ends = [
            (rng.uniform(-40, 40, n), rng.uniform(-30, 30, n) % 360 - 180) for n in values.shape
        ]
        ground = Geodesics(*(Spots.at(*end) for end in ends))
        values = ground.between(*np.indices(values.shape).reshape(2, -1)).reshape(values.shape)
    amounts = rng.integers(0, 5, places) * rng.choice([1, 0.1, 1e6])
    return rng, ground, values, amounts


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("has_capacities", [False, True])
def test_travel_is_least(seeds, has_capacities):
    for seed in seeds:
        rng, ground, values, amounts = random_case(seed)
        sites, counted = values.shape[1], amounts > 0
        count, fixed = enumeration.random_rules(rng, sites)
        rate = rng.choice([0, 0.4, 1, 1])
        costs = np.where(np.isinf(values), np.inf, np.nan_to_num(values, posinf=0) * rate)[counted]
        costs *= amounts[counted, None]
        opening = rng.integers(0, 3, sites) * np.mean([1, *costs[np.isfinite(costs)]])
        room = rng.integers(0, 8, sites) / 8 * amounts.sum() if has_capacities else None
        rules = {"opening": opening, "count": count, "fixed": fixed, "capacities": room}
        found = travel(ground, amounts, sites, rate=rate, **rules)
        best = enumeration.least_cost(
            costs, count, opening, fixed, amounts[counted], room if counted.any() else None
        )
        assert (found is None) == (best == math.inf), seed
        if found is None:
            continue
        assert found.status == "optimal", seed
        assert found.hubs.tolist() in enumeration.choices(sites, count, fixed)
        if has_capacities:
            enumeration.check_parts(found.parts, amounts, room, found.hubs)
            distance = found.parts[2] @ values[found.parts[:2]]
        else:
            assert found.parts is None
            distance = amounts[counted] @ values[counted][:, found.hubs].min(axis=1)
        cost = rate * distance + opening[found.hubs].sum()
        assert cost == pytest.approx(best, rel=1e-9), seed
        assert cost * (1 - 1e-9) <= found.lower_bound <= best * (1 + 1e-12), seed


@pytest.mark.parametrize("seeds", SEEDS)
def test_cover_is_best(seeds):
    for seed in seeds:
        rng, ground, values, amounts = random_case(seed)
        sites = values.shape[1]
        count, fixed = enumeration.random_rules(rng, sites)
        share = rng.choice([0.3, 0.5, 0.9, 1]) if count is None else None
        within = rng.choice(values.ravel())
        reach = (values <= within) & np.isfinite(values)
        found = cover(ground, amounts, sites, within=within, count=count, share=share, fixed=fixed)
        best = enumeration.least_uncovered(reach, amounts, count, share, fixed)
        assert (found is None) == (best is None), seed
        if found is not None:
            assert found.hubs.tolist() in enumeration.choices(sites, best[0], fixed), seed
            left = amounts[~reach[:, found.hubs].any(axis=1)].sum()
            assert (found.status, left) == ("optimal", pytest.approx(best[1], rel=1e-9)), seed
            assert left * (1 - 1e-9) <= found.lower_bound <= best[1] * (1 + 1e-12)


def test_nearest_hubs_and_reach_are_exact():
    for seed in range(100):
        rng, ground, values, _ = random_case(seed)
        places, sites = values.shape
        hubs = np.sort(rng.permutation(sites)[: rng.integers(1, sites + 1)])
        nearest, distance = search.nearest_hubs(ground, places, hubs)
        assert (distance == values[:, hubs].min(axis=1)).all()
        first = hubs[values[:, hubs].argmin(axis=1)]
        assert (nearest == np.where(np.isinf(distance), -1, first)).all()
        for within in (rng.choice(values.ravel()), math.inf):
            expected = ((values <= within) & np.isfinite(values)).any(axis=1)
            assert (search.reachable(ground, places, sites, within) == expected).all()


def test_of_equal_covers_the_shorter_journeys_win():
    ground = Table(np.array([[0.9, 0.2, 0.5, 5], [0.9, 0.3, 0.5, 5], [9, 9, 9, 1]]))
    assert cover(ground, np.ones(3), 4).hubs.tolist() == [1, 3]
    assert cover(ground, np.ones(3), 4, fixed=np.array([2])).hubs.tolist() == [2, 3]
    others_covered = Table(np.array([[1.0, 3], [9, 1]]))
    assert cover(others_covered, np.ones(2), 2, count=1).hubs.tolist() == [1]


def test_a_share_is_not_lost_to_rounding():
    ground = Table(np.where(np.eye(10), 0.0, 9.0))
    for tenths in range(1, 11):
        found = cover(ground, np.full(10, 0.1), 10, count=None, share=tenths / 10)
        assert len(found.hubs) == tenths


@pytest.mark.parametrize("solve", [travel, cover])
def test_a_stop_keeps_the_plan_or_says_that_there_is_none(solve):
    def interrupt(text, _):
        assert "gap" in text
        raise KeyboardInterrupt

    ground, amounts = Table(10 * np.random.default_rng(0).random((150, 60))), np.ones(150)
    found = solve(ground, amounts, 60, count=6, state=state(interrupt))
    assert (found.status, found.proved_by, len(found.hubs)) == ("interrupted", "none", 6)
    with pytest.raises(HubfinderError, match="time limit came before"):
        solve(ground, amounts, 60, state=state(time_limit=1e-12))


@pytest.mark.parametrize("solve", [travel, cover])
def test_too_much_is_refused_before_any_distance_is_asked_for(solve):
    with pytest.raises(InputError, match="at most 5,000 candidates"):
        solve(None, np.ones(3), 5001)
    with pytest.raises(InputError, match="at most 30,000 places"):
        solve(None, np.ones(30_001), 4000)
