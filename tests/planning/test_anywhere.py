"""Hubs anywhere, cover, capacities and own distances, held to enumeration from the definition."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from scipy.optimize import linprog

import hubfinder
from tests.seeds import seeds

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "cases" / "reference-open.csv")
PEOPLE = {"country": "CA", "demand": "population"}
SITES, PLACES = 6, 9


def random_case(seed):
    """Return some options, and the distance from each place to each site."""
    rng = np.random.default_rng(seed)

    def spots(letter, count):
        east = (rng.integers(0, 8, count) + (176 if seed % 2 else 3) + 180) % 360 - 180
        names = [f"{letter}{at}" for at in range(count)]
        return pd.DataFrame({"id": names, "lat": rng.integers(40, 46, count), "lon": east})

    sites, places = spots("s", SITES), spots("p", PLACES)
    sites["rent"], sites["room"] = rng.integers(0, 3000, SITES), rng.integers(5, 40, SITES)
    places["tonnes"] = rng.integers(0, 9, PLACES) + (places.index == 0)
    ends = np.broadcast_arrays(places[["lon"]], places[["lat"]], sites["lon"], sites["lat"])
    far = Geod(ellps="WGS84").inv(*map(np.ravel, ends))[2].reshape(PLACES, SITES) / 1000
    options = {"sites": sites, "demand": places}
    if seed % 3 == 0:
        far = 50.0 * rng.integers(0, 12, far.shape)
        far[rng.random(far.shape) < 0.25] = np.nan
        options["distances"] = pd.DataFrame(far, places["id"], sites["id"])
    if rng.random() < 0.3:
        options["fix"] = "s2"
    return options, np.nan_to_num(far, nan=np.inf), rng


def hub_sets(options, count):
    for size in range(1, SITES + 1) if count in (None, "auto") else [count]:
        for hubs in itertools.combinations(range(SITES), size):
            if "fix" not in options or 2 in hubs:
                yield list(hubs)


def travelled(far, amounts, room):
    far, amounts = far[amounts > 0], amounts[amounts > 0]
    if room is None:
        return amounts @ far.min(axis=1)
    found = linprog(
        np.nan_to_num(far, posinf=0).ravel(),
        A_ub=np.kron(np.ones(len(far)), np.eye(len(room))),
        b_ub=room,
        A_eq=np.kron(np.eye(len(far)), np.ones(len(room))),
        b_eq=amounts,
        bounds=[(0, 0 if np.isinf(each) else None) for each in far.ravel()],
    )
    return found.fun if found.success else np.inf


def assert_is_kept_and_checked(plan, tmp_path):
    plan.save(tmp_path / "plan.json")
    assert hubfinder.load_plan(tmp_path / "plan.json").to_dict() == plan.to_dict()
    check = hubfinder.check_plan(tmp_path / "plan.json")
    assert (check.is_optimal, check.faults) == (plan.status == "optimal", ())


@pytest.mark.parametrize("seed", seeds(12, 36))
def test_travel_is_the_least_of_all_sets_of_hubs(seed, tmp_path):
    options, far, rng = random_case(seed)
    sites, amounts = options["sites"], options["demand"]["tonnes"].to_numpy(dtype=float)
    count = [1, 2, 3, "auto"][seed % 4]
    options |= {"open_hubs": count, "km_cost": 0.7, "hub_cost": 40}
    options |= {"cost_column": "rent"} if rng.random() < 0.5 else {}
    options |= {"capacity": rng.choice(["room", "20"])} if rng.random() < 0.4 else {}
    rents = 40 + sites["rent"].to_numpy() * ("cost_column" in options)
    room = sites["room"].to_numpy() if options.get("capacity") == "room" else np.full(SITES, 20)
    least = min(
        0.7 * travelled(far[:, hubs], amounts, room[hubs] if "capacity" in options else None)
        + rents[hubs].sum()
        for hubs in hub_sets(options, count)
    )
    if least == np.inf:
        with pytest.raises(hubfinder.InputError, match=r"short|cannot serve|no way"):
            hubfinder.find_hubs(**options)
        return
    plan = hubfinder.find_hubs(**options)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(least, rel=1e-9))
    assert plan.lower_bound <= least * (1 + 1e-12)
    assert sum(plan.costs.values()) == pytest.approx(least, rel=1e-9)
    assert (plan.national_hub, plan.mean_air_km, len(plan.national_hubs)) == (None, None, 0)
    served, hubs = plan.demand.query("amount > 0"), plan.hubs.set_index("ident")
    rows = [served[name].str[1:].astype(int) for name in ("id", "hub")]
    assert served["distance"].tolist() == pytest.approx(far[*rows].tolist())
    assert np.bincount(rows[0], served["amount"], PLACES) == pytest.approx(amounts)
    loads = served.groupby("hub")["amount"].sum().reindex(hubs.index, fill_value=0)
    assert hubs["weight"].tolist() == pytest.approx(loads.tolist())
    assert plan.mean_distance == pytest.approx(np.average(far[*rows], weights=served["amount"]))
    if "capacity" in options:
        assert hubs["utilisation"].tolist() == pytest.approx(
            (loads / room[hubs.index.str[1:].astype(int)]).tolist()
        )
        assert hubs["utilisation"].max() <= 1 + 1e-9
    assert_is_kept_and_checked(plan, tmp_path)


@pytest.mark.parametrize("seed", seeds(8, 24))
def test_cover_is_the_most_of_all_sets_of_hubs(seed, tmp_path):
    options, far, rng = random_case(seed)
    amounts, share = options["demand"]["tonnes"].to_numpy(), rng.choice([50, 80, 100])
    count = None if seed % 4 < 2 else 2
    options |= {"within": 200, "objective": "cover", "open_hubs": count}
    options |= {} if count else {"cover": f"{share}%"}
    found = [
        (len(hubs), missed)
        for hubs in hub_sets(options, count)
        for missed in [amounts[far[:, hubs].min(axis=1) > 200].sum()]
        if count or 100 * missed <= (100 - share) * amounts.sum()
    ]
    if not found:
        with pytest.raises(hubfinder.InputError, match="cannot be met") as caught:
            hubfinder.find_hubs(**options)
        for name, value in re.findall(r"--(cover|within) ([\d.]+%?)", str(caught.value))[1:]:
            changed = {name: value if name == "cover" else float(value)}
            assert hubfinder.find_hubs(**options | changed).status == "optimal"
        return
    plan = hubfinder.find_hubs(**options)
    assert (plan.status, len(plan.hubs), plan.cost) == ("optimal", *min(found))
    assert plan.coverage[200] == pytest.approx(1 - plan.cost / amounts.sum())
    assert plan.costs is None
    assert_is_kept_and_checked(plan, tmp_path)


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_own_distances_with_one_hub_a_region(seed, tmp_path):
    options, far, _ = random_case(seed)
    options.pop("fix", None)
    options["sites"]["region"], options["demand"]["region"] = list("AAABBB"), list("AAAABBBBB")
    sites, amounts = options["sites"], options["demand"]["tonnes"].to_numpy()
    ends = np.broadcast_arrays(sites[["lon"]], sites[["lat"]], sites["lon"], sites["lat"])
    air = Geod(ellps="WGS84").inv(*map(np.ravel, ends))[2].reshape(SITES, SITES) / 1000

    def term(places, hub, national):
        return (
            travelled(far[places, hub : hub + 1], amounts[places], None)
            + 0.2 * amounts[places].sum() * air[hub, national]
        )

    least = min(
        term(slice(4), a, national) + term(slice(4, None), b, national)
        for a, b, national in itertools.product(range(3), range(3, 6), range(6))
    )
    if least == np.inf:
        with pytest.raises(hubfinder.InputError, match="no site that all places"):
            hubfinder.find_hubs(**options)
        return
    plan = hubfinder.find_hubs(**options, distance_unit="min")
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(least, rel=1e-9))
    assert (plan.cost_unit, plan.mean_distance != plan.mean_ground_km) == ("demand-min", True)
    assert "Infinity" not in plan.to_map().get_root().render().partition('id="hf-data"')[2]
    assert_is_kept_and_checked(plan, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE.to_dict("records"), ids=range(len(REFERENCE)))
def test_the_reference_optima(ourairports, row):
    options = {name: value for name, value in row.items() if pd.notna(value)}
    hubs, cost = options.pop("hubs"), options.pop("cost")
    demand = ourairports.parent / "demand" / f"{row['country']}.csv.gz"
    plan = hubfinder.find_hubs(**options, demand=demand, data=ourairports)
    assert (plan.status, len(plan.hubs), plan.cost) == (
        "optimal",
        hubs,
        pytest.approx(cost, rel=1e-9),
    )


def test_san_francisco_gives_the_published_answers(cli, ourairports):
    folder = ourairports.parent / "reference" / "location"
    files = {"--sites": "stores", "--demand": "tracts", "--distances": "distances"}
    words = [word for flag, name in files.items() for word in (flag, folder / f"sf_{name}.csv")]

    def plan(*more):
        return json.loads(cli("run", *words, "--demand-column", "POP2000", "--json", *more).out)

    assert len(plan("--within", 5000, "--cover", "100%")["hubs"]) == 8
    four = plan("--within", 5000, "--objective", "cover", "--open-hubs", 4)
    assert pd.read_csv(folder / "sf_tracts.csv")["POP2000"].sum() - four["cost"] == 875_247
    assert round(plan("--open-hubs", 4)["cost"], 2) == 2_848_268_129.71


@pytest.mark.parametrize("trunk_rate", [0, 0.1])
def test_national_hubs_are_a_second_step_and_the_pair_is_not_called_optimal(trunk_rate, tmp_path):
    first = hubfinder.find_hubs(**PEOPLE, open_hubs=6)
    plan = hubfinder.find_hubs(**PEOPLE, open_hubs=6, national_hubs=2, trunk_rate=trunk_rate)
    assert plan.hubs["ident"].tolist() == first.hubs["ident"].tolist()
    sites = plan.candidates.drop(columns="geometry")[["ident", "name", "latitude", "longitude"]]
    hubs = first.hubs["ident"].tolist()
    second = hubfinder.find_hubs(
        sites=sites.assign(region=sites["ident"].where(sites["ident"].isin(hubs), hubs[0])),
        fix=hubs,
        weights=dict(first.hubs[["ident", "weight"]].to_numpy()),
        objective="travel",
        air_rate=0.2,
        national_hubs=2,
        trunk_rate=trunk_rate,
    )
    assert plan.cost == pytest.approx(first.cost + second.cost, rel=1e-9)
    assert plan.cost == pytest.approx(sum(plan.costs.values()), rel=1e-12)
    assert plan.mean_trunk_km == pytest.approx(second.mean_trunk_km)
    assert (plan.status, plan.lower_bound) == ("proved_in_steps", first.lower_bound)
    plan.save(tmp_path / "plan.svg")
    page = plan.to_map().get_root().render().partition('<div class="hf"')[2].partition("<script")[0]
    for text in (plan.to_text(), page, (tmp_path / "plan.svg").read_text()):
        assert "Each step is proved" in text
        assert "optimal" not in text.lower()
    assert_is_kept_and_checked(plan, tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"open_hubs": 3, "demand": None}, "--open-hubs needs --demand"),
        ({"cover": "90%"}, "--cover needs --within"),
        ({"cover": 90, "within": 9}, "such as 90%"),
        ({"objective": "cover", "within": 9}, "either --open-hubs N or --cover"),
        ({"cover": 0.5, "within": 9, "open_hubs": 3}, "either --open-hubs N or --cover"),
        ({"capacity": 5}, "--capacity needs --open-hubs"),
        ({"open_hubs": "auto"}, "auto needs --hub-cost"),
        ({"open_hubs": 3, "trunk_rate": 0.1}, "--trunk-rate needs --national-hubs"),
        ({"open_hubs": 3, "alternatives": 1}, "--alternatives has no meaning with --open-hubs"),
        ({"open_hubs": 3, "flows": "f.csv", "national_hubs": 2}, "--flows has no meaning"),
        ({"open_hubs": 3, "objective": "spread"}, "--open-hubs has no meaning"),
        (
            {"cover": 0.5, "within": 9, "hub_cost": 1},
            "--hub-cost has no meaning in the objective cover",
        ),
        ({"open_hubs": 1, "fix": "YYZ,YOW"}, "--fix names 2 sites"),
        ({"open_hubs": 999}, "only 266 candidates"),
        ({"distances": "d.csv"}, "--distances goes with --demand FILE"),
        ({"distance_unit": "min"}, "--distance-unit needs --distances"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(options, message):
    with pytest.raises(hubfinder.InputError, match=message):
        hubfinder.find_hubs(**PEOPLE | options)


def test_short_capacity_is_named_with_what_would_be_enough():
    with pytest.raises(hubfinder.InputError, match="3 hubs can serve at most 300,000 of") as caught:
        hubfinder.find_hubs("IS", demand="population", open_hubs=3, capacity=1e5)
    capacity, count = re.search(
        r"--capacity (\d+) or --open-hubs (\d+)", str(caught.value)
    ).groups()
    for options in ({"open_hubs": 3, "capacity": capacity}, {"open_hubs": count, "capacity": 1e5}):
        assert hubfinder.find_hubs("IS", demand="population", **options).status == "optimal"


def test_germany_within_50_km(ourairports):
    with pytest.raises(
        hubfinder.InputError, match=r"only 7[01]\.\d % of the demand lies within 50 km"
    ):
        hubfinder.find_hubs(
            "DE",
            demand=ourairports.parent / "demand" / "DE.csv.gz",
            data=ourairports,
            within=50,
            cover="90%",
        )


def test_a_radius_alone_joins_the_coverage():
    plan = hubfinder.find_hubs(**PEOPLE, within=75.5)
    assert plan.cost == hubfinder.find_hubs(**PEOPLE).cost
    places = plan.demand
    assert list(plan.coverage) == [50, 75.5, 100, 250]
    assert plan.coverage[75.5] == pytest.approx(
        np.average(places["ground_km"] <= 75.5, weights=places["amount"])
    )
    assert f"{100 * plan.coverage[75.5]:.1f} % within 75.5 km" in plan.to_text()


def test_an_audit_serves_all_of_the_demand(cli):
    ours = ["CYYZ", "CYOW", "CYVR"]
    check = hubfinder.check_hubs(**PEOPLE, hubs=ours, open_hubs=3)
    own, best = (hubfinder.find_hubs(**PEOPLE, open_hubs=3, fix=fix) for fix in (ours, None))
    assert (check.cost, check.optimal_cost, check.share_left_out) == (own.cost, best.cost, 0)
    assert {each.better_ident for each in check.changes} == set(best.hubs["ident"]) - set(ours)
    ours[ours.index(check.best_move.ident)] = check.best_move.better_ident
    moved = hubfinder.find_hubs(**PEOPLE, open_hubs=3, fix=ours)
    assert check.best_move.saving == pytest.approx(own.cost - moved.cost)
    ran = cli("check", "CA", "--demand", "population", "--hubs", "YYZ,YOW,YVR", "--open-hubs", 2)
    assert (ran.status, "In the air" in ran.out) == (0, False)


def test_sweeps_and_comparisons(cli):
    sweep = hubfinder.sweep(**PEOPLE, open_hubs=[2, 4], objective="cover", within=200)
    two, four = sweep.plans
    assert sweep.table["share_covered"].tolist() == [two.coverage[200], four.coverage[200]]
    assert "Covered, in per cent" in sweep.to_html()
    ran = cli(
        "sweep",
        "CA",
        "--demand",
        "population",
        "--within",
        200,
        "--cover",
        "50%..100%:25%",
        "--json",
    )
    rows = json.loads(ran.out)["rows"]
    assert [(row["cover"], row["status"]) for row in rows] == [
        (0.5, "optimal"),
        (0.75, "optimal"),
        (1, "impossible"),
    ]
    comparison = hubfinder.compare(two, four)
    assert set(comparison.hubs["b"].dropna()) == set(four.hubs["ident"]) - set(two.hubs["ident"])
    assert comparison.figures["change"][0] == four.cost - two.cost
    regional = hubfinder.compare(hubfinder.find_hubs(**PEOPLE), four)
    assert "not subtracted" in regional.to_text()
    assert "The hubs differ in" in regional.to_html()


@pytest.mark.parametrize("more", [{"capacity": "room"}, {"objective": "cover", "within": 200}])
def test_own_sites_with_no_air_leg_have_no_words_of_flight(more, tmp_path):
    options, _, _ = random_case(6)
    plan = hubfinder.find_hubs(**options, open_hubs=4, distance_unit="min", **more)
    for suffix in ("svg", "csv", "kml", "gpkg", "xlsx", "geojson"):
        plan.save(tmp_path / f"plan.{suffix}")
    page = plan.to_map().get_root().render().partition('<div class="hf"')[2].partition("<script")[0]
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None)
    assert sheets["demand"]["hub"].dropna().tolist() == plan.demand["hub"].dropna().tolist()
    texts = [
        plan.to_text(),
        page,
        (tmp_path / "plan.svg").read_text(),
        repr(plan),
        " ".join(sheets),
        hubfinder.compare(plan, plan).to_text(),
        hubfinder.sweep(**options, open_hubs=[4, 5], **more).to_text(),
    ]
    for text in texts:
        assert not re.search(
            r"in the air|flight|region.s hub|national hub|one a region|spoke", text, re.IGNORECASE
        )


@pytest.mark.parametrize("field", ["hubs", "capacities", "distance_table"])
def test_an_edited_plan_is_found_out(cases, write, field):
    stored = json.loads((cases / "plan-format-3-anywhere.json").read_text())
    assert hubfinder.check_plan(write(json.dumps(stored), "plan.json")).faults == ()
    match field:
        case "hubs":
            stored["hubs"][0]["weight"] += 1
        case "capacities":
            stored[field] = [each / 2 for each in stored[field]]
        case _:
            stored[field][2]["values"] = [each + 1 for each in stored[field][2]["values"]]
    assert hubfinder.check_plan(write(json.dumps(stored), "plan.json")).faults
