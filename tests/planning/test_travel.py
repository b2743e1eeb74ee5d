"""Both objectives with demand, held to plain enumeration. Odd seeds lie across 180 degrees."""

import re

import numpy as np
import pandas as pd
import pytest

from hubfinder import InputError, check_plan, find_hubs
from hubfinder.planning.models.travel import several_hubs
from tests.oracle import all_networks, all_spreads, geodesics, random_country
from tests.seeds import seeds


def network(plan):
    return tuple(plan.hubs["ident"]), frozenset(plan.national_hubs["ident"])


def by_hubs(networks):
    """Return the least cost of each set of regional hubs, cheapest first."""
    least = {}
    for (hubs, _), cost in sorted(networks.items(), key=lambda item: item[1]):
        least.setdefault(hubs, cost)
    return least


@pytest.mark.parametrize("seed", seeds(20, 60))
def test_travel_is_the_least_of_all_networks(seed, monkeypatch):
    sites, places = random_country(seed)
    rng = np.random.default_rng(seed)
    count, rate, rent = int(rng.integers(1, 4)), rng.choice([0.05, 0.2, 3]), rng.random() < 0.3
    fix, pinned = (list(rng.choice(sites["id"], int(rng.random() < 0.3))) for _ in range(2))
    leg = rng.uniform(300, 1200) if rng.random() < 0.4 else None
    if seed % 3 == 0:
        monkeypatch.setattr(several_hubs, "_FEW_ENTRIES", 0)  # as for the world
    expected = all_networks(sites, places, rate, count, leg or np.inf, rent, fix, pinned)
    options = {"sites": sites, "demand": places, "air_rate": rate, "national_hubs": count}
    options |= {"max_leg": leg, "fix": fix, "fix_national": pinned}
    options |= {"cost_column": "rent" if rent else None}
    if not expected:
        with pytest.raises(InputError, match="cannot be met"):
            find_hubs(**options)
        return
    plan = find_hubs(**options)
    assert (plan.status, plan.cost_km2, plan.cost_unit) == ("optimal", None, "demand-km")
    assert plan.cost == pytest.approx(min(expected.values()), rel=1e-9)
    assert plan.cost == pytest.approx(expected[network(plan)], rel=1e-12)
    assert plan.lower_bound <= min(expected.values()) * (1 + 1e-14)
    check = check_plan(plan)
    assert (check.is_optimal, check.faults) == (True, ())


@pytest.mark.parametrize("seed", range(20))
def test_spread_with_demand_is_the_least_of_all_plans(seed):
    sites, places = random_country(seed)
    expected = all_spreads(sites, places, rate := [0.2, 1.0, 5.0][seed % 3])
    method = {"method": "sadmm", "presolve": seed % 4 < 2}
    plan = find_hubs(sites=sites, demand=places, objective="spread", air_rate=rate, **method)
    assert (plan.status, plan.cost_km2) == ("optimal", plan.cost)
    assert plan.cost == pytest.approx(min(expected.values()), rel=1e-9)
    assert plan.cost == pytest.approx(expected[tuple(plan.hubs["ident"])], rel=1e-10)
    assert check_plan(plan).is_optimal


@pytest.mark.parametrize("seed", range(12))
def test_alternatives_and_explanations_are_exact(seed):
    sites, places = random_country(seed)
    least = by_hubs(all_networks(sites, places, rate=1.0))
    plan = find_hubs(sites=sites, demand=places, air_rate=1, alternatives=8)
    assert [each.cost for each in plan.alternatives] == pytest.approx([*least.values()][1:9])
    assert all(each.cost == pytest.approx(least[each.hubs]) for each in plan.alternatives)
    for count in (1, 2):
        least = by_hubs(all_networks(sites, places, count=count))
        rows = find_hubs(sites=sites, demand=places, national_hubs=count).explain("B")
        assert len(rows) == (sites["region"] == "B").sum() - 1
        for ident, cost in zip(rows["ident"], rows["cost"], strict=True):
            assert cost == pytest.approx(min(c for hubs, c in least.items() if ident in hubs))


def test_the_figures_are_those_of_the_journeys():
    sites, places = random_country(3)
    plan = find_hubs(sites=sites, demand=places, national_hubs=2)
    hubs, nationals = plan.hubs.set_index("region"), plan.national_hubs
    ground = geodesics(places, hubs.loc[places["region"]]).diagonal()
    air, totals = geodesics(hubs, nationals), places.groupby("region")["amount"].sum()
    assert plan.demand["ground_km"].tolist() == pytest.approx(ground)
    assert plan.demand["hub"].tolist() == hubs["ident"][places["region"]].tolist()
    assert hubs["weight"].tolist() == pytest.approx(totals.tolist())
    assert hubs["distance_km"].tolist() == pytest.approx(air.min(axis=1))
    assert hubs["national_hub"].tolist() == nationals["ident"][air.argmin(axis=1)].tolist()
    assert plan.mean_ground_km == pytest.approx(np.average(ground, weights=places["amount"]))
    assert plan.mean_air_km == pytest.approx(np.average(air.min(axis=1), weights=totals))
    for km, share in plan.coverage.items():
        assert share == pytest.approx(places["amount"][ground <= km].sum() / totals.sum())
    served = hubs.groupby("national_hub")["weight"].sum()
    assert nationals["served_demand"].tolist() == pytest.approx(sorted(served, reverse=True))
    assert plan.national_hub.ident == served.idxmax()


def test_without_demand_the_weights_fly():
    sites, _ = random_country(0)
    weights = {"A": 5, "B": 1, "C": 2, "D": 9}
    air = pd.DataFrame(geodesics(sites, sites)).groupby(sites["region"]).min()
    plan = find_hubs(sites=sites, objective="travel", weights=weights)
    assert plan.cost == pytest.approx((pd.Series(weights) @ air).min())
    assert (plan.cost_unit, plan.mean_ground_km, plan.demand) == ("weight-km", None, None)


@pytest.mark.parametrize("objective", ["travel", "spread"])
def test_a_region_without_demand_takes_the_site_nearest_to_the_national_hub(objective):
    sites, places = random_country(4)
    places.loc[places["region"] == "C", "amount"] = 0
    plan = find_hubs(sites=sites, demand=places, objective=objective)
    nearest = plan.candidates.query("region == 'C'").nsmallest(1, "distance_km")
    assert nearest["is_hub"].all()
    assert any("No demand lies in 1 region" in notice for notice in plan.notices)


@pytest.mark.parametrize("count", [1, 2])
def test_the_order_of_the_rows_decides_no_tie(count):
    sites, places = random_country(5)
    sites = pd.concat([sites, sites.assign(id=sites["id"] + "x")], ignore_index=True)
    plans = [
        find_hubs(
            sites=sites.sample(frac=1, random_state=seed),
            demand=places.sample(frac=1, random_state=seed),
            national_hubs=count,
        )
        for seed in range(4)
    ]
    assert len({network(plan) for plan in plans}) == 1


@pytest.mark.parametrize("seed", range(6))
def test_the_advice_on_a_leg_that_is_too_short_is_the_least_that_works(seed):
    sites, places = random_country(seed, regions=5)
    given = {"sites": sites, "demand": places}
    with pytest.raises(InputError, match=r"out of reach \([A-E]") as error:
        find_hubs(**given, max_leg=150)
    leg, count = map(int, re.findall(r"(\d+)(?: would work|\.$)", str(error.value)))
    assert find_hubs(**given, max_leg=leg).hubs["distance_km"].max() <= leg
    assert find_hubs(**given, max_leg=150, national_hubs=count).status == "optimal"
    for less in ({"max_leg": leg - 1}, {"max_leg": 150, "national_hubs": count - 1}):
        with pytest.raises(InputError, match="cannot be met"):
            find_hubs(**given, **less)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"crs": "aeqd"}, "--crs has no meaning"),
        ({"method": "sadmm"}, "--method sadmm has no meaning"),
        ({"presolve": False}, "--no-presolve has no meaning"),
        ({"hub_at": "barycenter"}, "--hub-at barycenter has no meaning"),
        ({"objective": "spread", "national_hubs": 2}, "--national-hubs above 1.*travel"),
        ({"objective": "spread", "fix_national": "A0,B0"}, "travel"),
        ({"objective": "spread", "max_leg": 900}, "--max-leg has no meaning"),
        ({"national_hubs": 2, "alternatives": 1}, "--alternatives cannot rank"),
        ({"national_hubs": 50}, "--national-hubs is 50.*only 8 candidates"),
        ({"national_hubs": 1, "fix_national": "A0,B0"}, "--fix-national names 2"),
        ({"national_hubs": 0}, "--national-hubs"),
        ({"air_rate": 0}, "--air-rate"),
        ({"max_leg": -1}, "--max-leg"),
        ({"paved": True}, "--paved is for airports"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(options, cause):
    sites, places = random_country(0)
    with pytest.raises(InputError, match=cause):
        find_hubs(sites=sites, demand=places, **options)


def test_a_matrix_that_is_too_large_is_refused_with_advice(monkeypatch):
    monkeypatch.setattr(several_hubs, "MAX_ENTRIES", 1000)
    options = {"country": "CA", "demand": "population", "national_hubs": 2}
    with pytest.raises(InputError, match=r"at most 1,000 pairs.*--candidates airline"):
        find_hubs(**options, candidates="scheduled")
    assert find_hubs(**options, candidates="airline").status == "optimal"


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("stop", ["time_limit", "interrupted"])
def test_a_stopped_run_gives_a_priced_plan_and_a_true_bound(count, stop):
    sites, places = random_country(2, regions=5)

    def interrupt(activity, _):
        if activity.startswith("Solving") and next(calls):
            raise KeyboardInterrupt

    calls = iter(range(1000))
    how = {"time_limit": 1e-9} if stop == "time_limit" else {"progress": interrupt}
    plan = find_hubs(sites=sites, demand=places, national_hubs=count, **how)
    expected = all_networks(sites, places, count=count)
    assert plan.status == stop
    assert plan.cost == pytest.approx(expected[network(plan)])
    assert plan.lower_bound <= min(expected.values())
