"""Flows, priced links and money, held to enumeration from the definition."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import hubfinder
import hubsolver
from hubfinder.planning.models.travel import linked, textbook
from tests.seeds import seeds

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "cases" / "reference-network.csv")
REGIONS = list("ABCD")
PEOPLE = {"country": "CA", "demand": "population"}


def km(a, b):
    """Return the geodesic from each row of `a` to each of `b`."""
    ends = np.broadcast_arrays(*(a[[axis]].to_numpy() for axis in ("lon", "lat")), b.lon, b.lat)
    return Geod(ellps="WGS84").inv(*map(np.ravel, ends))[2].reshape(len(a), len(b)) / 1000


def random_request(seed):
    rng = np.random.default_rng(seed)

    def places(count):
        spots = {"lat": rng.uniform(40, 52, count), "lon": rng.uniform(-4, 20, count)}
        return pd.DataFrame({"region": REGIONS * (count // 4), **spots})

    def sometimes(**options):
        return options if rng.random() < 0.4 else {}

    ids = [f"s{at}" for at in range(8)]
    sites = places(8).assign(id=ids, name=ids, rent=rng.uniform(0, 3000, 8).round(1))
    sites["dues"] = rng.uniform(0, 9000, 8).round(1)
    options = {"sites": sites, "objective": "travel", "air_rate": rng.choice([0.2, 1.0])}
    options["trunk_rate"] = options["air_rate"] * rng.choice([0, 0.3, 0.5, 0.9, 2])
    options |= sometimes(demand=places(12).assign(tonnes=rng.integers(1, 30, 12)))
    if seed % 2:
        amounts = rng.integers(0, 20, (4, 4)) * (rng.random((4, 4)) < 0.6) + np.eye(4, k=1) * (
            seed % 3
        )
        options["flows"] = pd.DataFrame(amounts, REGIONS, REGIONS)
    else:
        options |= sometimes(weights=dict(zip(REGIONS, rng.uniform(1, 40, 4), strict=True)))
    options |= sometimes(km_cost=0.37) | sometimes(hub_cost=55.0) | sometimes(cost_column="rent")
    options |= sometimes(national_hub_cost=1500.0) | sometimes(national_hub_cost="dues")
    options |= sometimes(fix="s1") | sometimes(exclude="s2") | sometimes(max_leg=800.0)
    counts = [1, 2, 2, 3, *["auto"] * 3 * ("national_hub_cost" in options)]
    options["national_hubs"] = counts[rng.integers(len(counts))]
    return options | sometimes(fix_national="s7")


def networks(options):
    """Yield the cost and the parts of every way to give each region a hub and a national hub."""
    sites = options["sites"].query(f"id != {options.get('exclude', '')!r}").reset_index()
    apart, region = km(sites, sites), sites["region"].map(REGIONS.index).to_numpy()
    totals = np.array([options.get("weights", {}).get(code, 1.0) for code in REGIONS])
    demand, flows = options.get("demand"), options.get("flows")
    if flows is not None:
        flows = flows.to_numpy(dtype=float)
        totals = flows.sum(axis=0) + flows.sum(axis=1)
    ground = np.zeros(len(sites))
    if demand is not None:
        home = demand["region"].map(REGIONS.index).to_numpy()
        sums = np.bincount(home, demand["tonnes"])
        totals = totals if options.keys() & {"weights", "flows"} else sums
        amounts = demand["tonnes"].to_numpy() * (totals / sums)[home]
        ground = amounts @ (km(demand, sites) * (home[:, None] == region))
    if flows is None:
        flows = np.outer(totals, totals) / (2 * totals.sum())
    rents = sites.get(options.get("cost_column"), 0) + np.full(
        len(sites), options.get("hub_cost", 0)
    )
    dues = options.get("national_hub_cost", 0)
    dues = np.array(sites[dues] if isinstance(dues, str) else [dues] * len(sites))
    price, rents = options.get("km_cost", 1), np.asarray(rents)
    barred = (region == 1) & (sites["id"] != "s1").to_numpy() & ("fix" in options)
    air = price * options["air_rate"] * totals[region][:, None] * apart
    terms = (price * ground + rents)[:, None] + air
    terms[barred[:, None] | (apart > options.get("max_leg", np.inf))] = np.inf
    best = np.array(
        [np.where((region == at)[:, None], terms, np.inf).argmin(axis=0) for at in range(4)]
    )
    least = np.array([terms[region == at].min(axis=0) for at in range(4)])
    pinned = set(sites.index[sites["id"] == options.get("fix_national")])
    for ends in map(list, itertools.product(range(len(sites)), repeat=4)):
        used, count = set(ends) | pinned, options["national_hubs"]
        spare = 0 if count == "auto" else count - len(used)
        if spare >= 0 and np.isfinite(least[range(4), ends]).all():
            hubs = best[range(4), ends]
            parts = {
                "ground": price * ground[hubs].sum(),
                "air": air[hubs, ends].sum(),
                "trunk": price * options["trunk_rate"] * (flows * apart[np.ix_(ends, ends)]).sum(),
                "hubs": rents[hubs].sum(),
                "national_hubs": dues[list(used)].sum()
                + np.sort(np.delete(dues, list(used)))[:spare].sum(),
            }
            yield sum(parts.values()), parts


@pytest.mark.parametrize("seed", seeds(15, 60))
def test_the_plan_is_the_cheapest_of_all_networks_and_a_check_agrees(seed, tmp_path):
    options = random_request(seed)
    cost, parts = min(networks(options), key=lambda each: each[0], default=(None, None))
    if cost is None:
        with pytest.raises(hubfinder.InputError, match="cannot be met"):
            hubfinder.find_hubs(**options)
        return
    plan = hubfinder.find_hubs(**options)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost, rel=1e-9))
    assert plan.lower_bound <= cost * (1 + 1e-13)
    assert sum(plan.costs.values()) == pytest.approx(plan.cost, rel=1e-12)
    for name in ("ground", "hubs", "national_hubs"):
        assert plan.costs[name] == pytest.approx(parts[name], rel=1e-9)
    links, count = plan.links, len(plan.national_hubs)
    assert len(links) == count * (count - 1) // 2
    on_links = (links["flow"] * links["length_km"]).sum()
    assert plan.costs["trunk"] == pytest.approx(
        options.get("km_cost", 1) * options["trunk_rate"] * on_links
    )
    assert plan.mean_trunk_km == pytest.approx(2 * on_links / plan.hubs["weight"].sum())
    legs = 2 * (plan.mean_air_km + (plan.mean_ground_km or 0))
    assert plan.mean_journey_km == pytest.approx(legs + plan.mean_trunk_km)

    plan.save(tmp_path / "plan.json")
    assert hubfinder.load_plan(tmp_path / "plan.json").to_dict() == plan.to_dict()
    check = hubfinder.check_plan(tmp_path / "plan.json")
    assert (check.is_optimal, check.faults) == (True, ())
    assert check.proved_by in ("highs", "enumeration")


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", list(REFERENCE.fillna("").itertuples()), ids=lambda row: str(row.Index)
)
def test_the_reference_networks(ourairports, row):
    files = {
        name: ourairports.parent / path
        for name in ("demand", "flows")
        if (path := getattr(row, name))
    }
    plan = hubfinder.find_hubs(
        row.country,
        data=ourairports,
        air_rate=row.air_rate,
        trunk_rate=row.trunk_rate,
        national_hubs=row.national_hubs,
        national_hub_cost=row.national_hub_cost,
        **files,
    )
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(row.cost, rel=1e-9))
    assert sorted(plan.national_hubs["ident"]) == row.national_idents.split()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"km_cost": 2}, "--km-cost has no meaning in the objective spread"),
        ({"cost_unit": "USD"}, "--cost-unit has no meaning"),
        ({"trunk_rate": 0.1, "objective": "spread"}, "--trunk-rate has no meaning"),
        ({"trunk_rate": -1}, "--trunk-rate takes a number of 0 or more"),
        ({"national_hubs": "auto", **PEOPLE}, "auto needs --national-hub-cost"),
        ({"national_hubs": "many"}, "a whole number or auto"),
        ({"national_hub_cost": "nan", **PEOPLE}, "a number of 0 or more"),
        ({"national_hub_cost": "rent", **PEOPLE}, "has no column 'rent'"),
        ({"flows": "f.csv", "weights": {"ON": 1}}, "--weights does not go with --flows"),
        ({"flow_columns": "origin=a"}, "goes with --flows only"),
        ({"flows": "f.csv", "flow_columns": "start=a"}, "takes origin=HEADER,destination"),
        (
            {"national_hubs": "auto", "national_hub_cost": 1, "alternatives": 1, **PEOPLE},
            "cannot rank",
        ),
        ({"km_cost": 1e300, **PEOPLE}, "would overflow"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(options, message):
    with pytest.raises(hubfinder.InputError, match=message):
        hubfinder.find_hubs(**{"country": "CA"} | options)


def test_the_new_options_at_their_defaults_change_nothing():
    plain = hubfinder.find_hubs(**PEOPLE).to_dict()
    same = hubfinder.find_hubs(**PEOPLE, trunk_rate=0, km_cost=1, hub_cost=0, national_hub_cost=0)
    assert same.to_dict() | {"solver": None} == plain | {"solver": None}
    spread = hubfinder.find_hubs("CA")
    assert (spread.costs, spread.mean_trunk_km, len(spread.links)) == (None, None, 0)


def test_too_large_a_network_is_refused_with_advice_that_works(monkeypatch):
    monkeypatch.setattr(linked, "MAX_CANDIDATES", 100)
    options = {**PEOPLE, "candidates": "scheduled", "national_hubs": 2}
    assert "--trunk-rate" not in hubfinder.find_hubs(**options).to_text()
    with pytest.raises(hubfinder.InputError, match="at most 100 candidates, not 266"):
        hubfinder.find_hubs(**options, trunk_rate=0.1)
    for advice in ({"candidates": "airline"}, {"fix_national": "YYZ,YVR"}):
        assert hubfinder.find_hubs(**options | advice, trunk_rate=0.1).status == "optimal"


@pytest.mark.parametrize("count", [3, "auto"])
@pytest.mark.parametrize("stage", ["Solving (", "gap 1.0e+00", "e-0"])
def test_a_stopped_run_has_a_true_cost_and_a_true_bound(count, stage):
    options = {**PEOPLE, "national_hubs": count, "trunk_rate": 0.1, "national_hub_cost": 3e8}

    def progress(activity, _):
        if stage in activity:
            raise KeyboardInterrupt

    plan = hubfinder.find_hubs(**options, progress=progress)
    assert plan.lower_bound <= hubfinder.find_hubs(**options).cost <= plan.cost * (1 + 1e-9)
    assert sum(plan.costs.values()) == pytest.approx(plan.cost, rel=1e-12)
    assert plan.status == "interrupted" or plan.gap <= 1e-9


def test_free_links_say_what_they_hide(cli):
    plan = hubfinder.find_hubs(**PEOPLE, national_hubs=3)
    assert (
        f"mean {plan.mean_trunk_km:,.0f} km between national hubs, which the cost does"
        in plan.to_text()
    )
    sweep = hubfinder.sweep(**PEOPLE, national_hubs=[1, 3])
    assert sweep.table["mean_trunk_km"].tolist() == [0, plan.mean_trunk_km]
    for text in (plan.to_text(), plan.to_map().get_root().render(), sweep.to_text()):
        assert "use --trunk-rate 0.1" in text
        assert f"{plan.mean_trunk_km:,.0f}" in text
    ran = cli("run", "CA", "--demand", "population", "--national-hubs", 3, "--trunk-rate", 0.1)
    assert "Door to door:" in ran.out
    assert "--trunk-rate" not in ran.out


def test_a_national_hub_that_pays_no_rent_is_named_with_the_option_that_charges_it():
    rows = [
        ("A", "a", 50, 0, 0),
        ("B", "b", 50, 9, 0),
        ("C", "c", 56, 4, 0),
        ("C", "dear", 52, 4, 999e9),
    ]
    sites = pd.DataFrame(rows, columns=["region", "id", "lat", "lon", "rent"]).assign(name="x")
    options = {"sites": sites, "cost_column": "rent", "objective": "travel"}
    plan = hubfinder.find_hubs(**options)
    assert plan.national_hub.ident == "dear"
    assert plan.notices[-1].endswith(
        "dear (999,000,000,000). To charge national hubs, use --national-hub-cost rent"
    )
    charged = hubfinder.find_hubs(**options, national_hub_cost="rent", alternatives=1)
    assert charged.national_hub.ident != "dear"
    assert charged.notices == []


def test_national_hubs_that_dear_links_leave_idle_are_named_with_the_cause():
    def idle(rate):
        options = {"demand": "population", "candidates": "busy", "national_hubs": 2}
        notices = hubfinder.find_hubs("TR", **options, trunk_rate=rate).notices
        return [each for each in notices if each.startswith(("No region flies", "A km between"))]

    _, cause = idle(0.3)
    assert cause.endswith("put --trunk-rate below 0.2.")
    assert idle(0.1) == []


def test_a_check_says_when_it_had_no_other_argument(monkeypatch):
    plan = hubfinder.find_hubs(**PEOPLE, national_hubs=2, trunk_rate=0.1)
    monkeypatch.setattr(textbook, "_MOST_VARIABLES", 10)
    check = hubfinder.check_plan(plan)
    assert (check.is_optimal, check.proved_by) == (True, "network")
    assert any("its own method proved it again" in text for text in check.notices)


def test_a_check_finds_a_region_that_flies_to_the_wrong_national_hub(monkeypatch):
    network = hubsolver.network

    def worse(*given, **keywords):
        found = network(*given, **keywords)
        found.assignment[0] = np.setdiff1d(found.columns, found.assignment[0])[0]
        return found

    with monkeypatch.context() as patch:
        patch.setattr(hubsolver, "network", worse)
        plan = hubfinder.find_hubs(**PEOPLE, fix_national="YYZ,YVR", trunk_rate=0.1)
    check = hubfinder.check_plan(plan)
    assert plan.status != "optimal"
    assert (check.is_optimal, check.cost) == (False, pytest.approx(plan.cost))
    assert check.extra > 0


def test_an_audit_prices_the_links():
    options = {**PEOPLE, "trunk_rate": 0.1, "km_cost": 0.05, "cost_unit": "CAD"}
    check = hubfinder.check_hubs(**options, fix_national="YHZ,YVR")
    own, best = (
        hubfinder.find_hubs(**options, **each)
        for each in ({"fix_national": "YHZ,YVR"}, {"national_hubs": 2})
    )
    assert (check.cost, check.optimal_cost) == pytest.approx((own.cost, best.cost), rel=1e-9)
    assert (check.mean_trunk_km, check.cost_unit) == (own.mean_trunk_km, "CAD")
    moved = hubfinder.find_hubs(**options, fix_national=["YVR", check.best_move.better_ident])
    assert check.best_move.saving == pytest.approx(own.cost - moved.cost, rel=1e-7)


@pytest.mark.parametrize("option", ["trunk_rate", "km_cost", "hub_cost", "national_hub_cost"])
def test_each_price_can_be_swept(cli, option):
    words = ["sweep", "CA", "--demand", "population", "--national-hubs", 2, "--json"]
    fixed = {} if option == "trunk_rate" else {"trunk_rate": 0.1}
    words += [f"--{option.replace('_', '-')}", "0.05,1e1", *["--trunk-rate", 0.1] * len(fixed)]
    rows = json.loads(cli(*words).out)["rows"]
    alone = [
        hubfinder.find_hubs(**PEOPLE, national_hubs=2, **fixed, **{option: v}) for v in (0.05, 10)
    ]
    assert [row["cost"] for row in rows] == pytest.approx([plan.cost for plan in alone], rel=1e-9)


def test_a_sweep_of_the_trunk_rate_from_0_is_one_of_travel():
    sweep = hubfinder.sweep("NZ", trunk_rate=[0, 0.5])
    assert [plan.objective for plan in sweep.plans] == ["travel", "travel"]


def test_the_curve_in_money_has_its_lowest_point_where_auto_stops(cli):
    options = {**PEOPLE, "trunk_rate": 0.1, "national_hub_cost": 3e8}
    sweep = hubfinder.sweep(**options, national_hubs=range(1, 9))
    auto = hubfinder.find_hubs(**options, national_hubs="auto")
    assert auto.cost == pytest.approx(sweep.table["cost"].min(), rel=1e-9)
    assert f"with {len(auto.national_hubs)} national hubs costs least" in sweep.to_text()
    words = ["sweep", "CA", "--demand", "population", "--national-hubs", "auto", "--json"]
    rows = json.loads(cli(*words, "--national-hub-cost", "1e8..3e8:1e8").out)["rows"]
    assert [row["national_hub_cost"] for row in rows] == [1e8, 2e8, 3e8]


def test_costs_at_other_prices_are_not_subtracted():
    free, priced = (hubfinder.find_hubs(**PEOPLE, national_hubs=3, trunk_rate=r) for r in (0, 0.1))
    comparison = hubfinder.compare(free, priced)
    assert comparison.cautions == ("The costs are not subtracted, as they differ in: trunk rate.",)
    change = comparison.figures.set_index("figure")["change"]["mean_trunk_km"]
    assert change == priced.mean_trunk_km - free.mean_trunk_km
    assert "Mean journey, km" in comparison.to_text()


def test_a_plan_of_format_3_opens_whole_and_is_proved_with_no_other_file(cases):
    stored = json.loads((cases / "plan-format-3.json").read_text())
    plan = hubfinder.load_plan(cases / "plan-format-3.json")
    assert stored["format_version"] == 3
    assert stored["request"].items() <= plan.request.items()
    for name in ("hubs", "national_hubs", "flow_table", "national_hub_costs", "notices"):
        assert plan.to_dict()[name] == stored[name]
    check = hubfinder.check_plan(cases / "plan-format-3.json")
    assert (check.is_optimal, check.faults, check.proved_by) == (True, (), "highs")


@pytest.mark.parametrize("field", ["links", "costs", "flow_table", "national_hub_costs"])
def test_an_edited_plan_of_format_3_is_found_out(cases, write, field):
    stored = json.loads((cases / "plan-format-3.json").read_text())
    match field:
        case "links":
            stored["links"][0]["flow"] += 1
        case "costs":
            stored["costs"]["trunk"] += 1
        case "flow_table":
            stored["flow_table"][2]["values"][0] += 1
        case _:
            stored[field] = [0] * len(stored[field])
    path = write(json.dumps(stored), "plan.json")
    if field == "flow_table":
        with pytest.raises(hubfinder.InputError, match="do not add up"):
            hubfinder.check_plan(path)
    else:
        assert hubfinder.check_plan(path).faults
