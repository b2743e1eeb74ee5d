import json
import shutil

import pytest

import hubfinder
from hubfinder import InputError, check_hubs, check_plan, find_hubs
from tests.oracle import all_networks, all_plans, random_country, random_sites


@pytest.fixture
def saved(cases, tmp_path):
    shutil.copy(cases / "sites.csv", tmp_path)
    find_hubs(sites=tmp_path / "sites.csv").save(tmp_path / "plan.json")
    return tmp_path / "plan.json"


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "asked", [{}, {"weights": {"A": 9}, "cost_column": "rent"}, {"hub_at": "airport"}]
)
def test_a_network_is_measured_against_enumeration(seed, asked):
    sites = random_sites(seed)
    truth = all_plans(sites, **asked)
    best, *_, worst = sorted(truth, key=truth.get)

    check = check_hubs(sites=sites, hubs=worst, **asked)
    assert not check.is_optimal
    assert (check.cost_km2, check.optimal_cost_km2) == pytest.approx((truth[worst], truth[best]))
    assert [(change.ident, change.better_ident) for change in check.changes] == [
        pair for pair in zip(worst, best, strict=True) if pair[0] != pair[1]
    ]
    check = check_hubs(sites=sites, hubs=",".join(best), **asked)
    assert (check.is_optimal, check.changes, check.extra_km2) == (True, (), 0)


def test_a_network_is_compared_on_the_regions_that_it_serves():
    sites = random_sites(0)
    check = check_hubs(sites=sites, hubs=["A0", "B0", "D1"])
    truth = all_plans(sites, skip_region=["C", "E"])
    assert check.optimal_cost_km2 == pytest.approx(min(truth.values()))
    assert check.notices[0].endswith("leaves out: C, E.")


def test_two_hubs_in_one_region_are_refused():
    with pytest.raises(InputError, match=r"--hubs: A0 .* and A1"):
        check_hubs(sites=random_sites(0), hubs="A0,A1")


@pytest.mark.parametrize(
    ("options", "first", "second"),
    [
        ({"method": "sadmm"}, "sadmm", "search"),
        ({"method": "search"}, "search", "sadmm"),
        ({"hub_at": "airport"}, "search", "sweep"),
    ],
)
def test_a_plan_is_proved_again_by_the_other_method(options, first, second):
    plan = find_hubs("CA", fix="YYZ", weights={"BC": 3}, **options)
    check = check_plan(plan)
    assert (plan.solver.proved_by, check.proved_by) == (first, second)
    assert (check.is_optimal, check.faults, check.data_changed) == (True, (), False)
    assert check.cost_km2 == pytest.approx(plan.cost_km2, rel=1e-12)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda plan: plan.update(cost_km2=7084000.0), "states a cost"),
        (lambda plan: plan.update(lower_bound_km2=7085000.0), "lower bound is above"),
        (lambda plan: plan["hubs"][0].update(ident="A1"), "labelled optimal"),
        (lambda plan: plan["national_hub"].update(ident="N1"), "nearest to the barycenter is O2"),
    ],
)
def test_an_untrue_claim_is_found(saved, cli, change, fault):
    assert cli("check", saved).status == 0
    edit(saved, change)
    ran = cli("check", saved)
    assert ran.status == 1
    assert fault in ran.out


@pytest.mark.parametrize(
    ("row", "effect"),
    [
        ("Alberta,A9,Border depot,51,-109", "differ: Alberta NA to A9"),
        ("Alberta,A9,Far depot,54,-119", "stay the same"),
    ],
)
def test_changed_data_is_reported_with_its_effect(saved, row, effect):
    with saved.with_name("sites.csv").open("a") as file:
        file.write(row + "\n")
    check = check_plan(saved)
    assert (check.is_optimal, check.faults, check.data_changed) == (True, (), True)
    assert effect in check.notices[-1]


def test_a_plan_is_checked_without_its_source(saved, cases):
    saved.with_name("sites.csv").unlink()
    check = check_plan(saved)
    assert (check.is_optimal, check.data_changed) == (True, None)
    assert check.notices[0].startswith("Cannot tell whether the data has changed")
    assert check_plan(saved, sites=cases / "sites.csv").data_changed is False


def test_a_plan_from_a_dataframe_is_compared_with_the_one_given():
    plan = find_hubs(sites=random_sites(0))
    assert check_plan(plan).data_changed is None
    assert check_plan(plan, sites=random_sites(0)).data_changed is False
    assert check_plan(plan, sites=random_sites(1)).data_changed is True


@pytest.mark.parametrize("seed", range(8))
def test_an_audit_of_national_hubs_finds_the_optimum_and_the_best_move(seed):
    sites, places = random_country(seed)
    own = frozenset(sites["id"].sample(2, random_state=seed))
    least = {}
    for (_, nationals), cost in all_networks(sites, places, count=2).items():
        least[nationals] = min(cost, least.get(nationals, cost))
    check = check_hubs(sites=sites, demand=places, fix_national=own)
    assert (check.cost, check.optimal_cost) == pytest.approx((least[own], min(least.values())))
    assert check.extra_percent == pytest.approx(100 * (least[own] / min(least.values()) - 1))
    one_move = min(cost for nationals, cost in least.items() if nationals & own)
    if move := check.best_move:
        assert least[own - {move.ident} | {move.better_ident}] == pytest.approx(one_move)
    assert (move.saving if move else 0) == pytest.approx(least[own] - one_move)


@pytest.mark.parametrize("seed", range(8))
def test_an_audit_of_a_whole_network_finds_the_best_move(seed):
    sites, places = random_country(seed)
    networks = all_networks(sites, places)
    hubs, nationals = own = list(networks)[7 * seed + 3]
    check = check_hubs(sites=sites, demand=places, hubs=hubs, fix_national=nationals)
    assert (check.cost, check.optimal_cost) == pytest.approx(
        (networks[own], min(networks.values()))
    )
    near = [c for (h, n), c in networks.items() if len({*h} - {*hubs}) + len(n - nationals) <= 1]
    assert check.best_move.saving == pytest.approx(networks[own] - min(near))


def test_the_command_audits_in_kilometres(cli):
    words = ["--demand", "population", "--fix-national", "YYZ,YUL,YVR"]
    ran = cli("check", "--country", "CA", *words)
    assert ran == cli("check", "CA", *words)
    assert ran.status == 0
    for expected in ("person-km", "%", "CYVR Vancouver", "CYYC Calgary", "In the air"):
        assert expected in ran.out


@pytest.mark.parametrize(
    "lie",
    [
        lambda plan: plan.update(cost=0.9 * plan["cost"], lower_bound=0.9 * plan["cost"]),
        lambda plan: plan["request"].update(max_leg=1),
        lambda plan: plan["request"].update(air_rate=5),
    ],
)
def test_a_travel_plan_that_claims_something_untrue_is_caught(cases, tmp_path, lie):
    plan = json.loads((cases / "plan-format-2.json").read_text())
    lie(plan)
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert check_plan(tmp_path / "plan.json").faults


@pytest.mark.parametrize("nationals", [{}, {"national_hubs": 2}, {"fix_national": "YWG"}])
def test_the_best_move_saves_what_it_says(nationals):
    hubs = ["CYVR", "CYYC", "CYWG", "CYOW", "CYUL", "CYHZ"]
    options = {"country": "CA", "demand": "population", **nationals}
    check = hubfinder.check_hubs(hubs=hubs, **options)
    move = check.best_move
    if move.role == "national":
        options["fix_national"] = move.better_ident
    else:
        hubs[hubs.index(move.ident)] = move.better_ident
    moved = hubfinder.check_hubs(hubs=hubs, **options)
    assert check.cost - moved.cost == pytest.approx(move.saving, rel=1e-9)


def test_the_verdict_says_how_much_demand_a_network_leaves_out(cli):
    people = hubfinder.find_hubs("CA", demand="population").hubs.set_index("region")["weight"]
    share = 1 - people[["CA-BC", "CA-QC"]].sum() / people.sum()
    check = hubfinder.check_hubs("CA", demand="population", hubs="YVR,YQB")
    assert (check.share_left_out, len(check.regions_left_out)) == (pytest.approx(share), 11)
    verdict = cli("check", "CA", "--demand", "population", "--hubs", "YVR,YQB").out.split("\n")[0]
    assert f"leaves out {100 * share:.3g} % of the demand" in verdict


def test_swapped_regions_in_the_demand_are_changed_data(write):
    sites = write("region,name,lat,lon\nA,a1,50,0\nA,a2,50,9\nB,b1,51,0\nB,b2,51,9\n")
    rows = "region,lat,lon\n{},50.5,0\n{},50.5,9\n"
    plan = hubfinder.find_hubs(sites=sites, demand=write(rows.format(*"AB"), "demand.csv"))
    assert hubfinder.check_plan(plan).data_changed is False
    write(rows.format(*"BA"), "demand.csv")
    assert hubfinder.check_plan(plan).data_changed is True


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("where", ["hubs", "candidate_columns", "barycenter"])
def test_an_edited_distance_is_a_fault(cases, write, version, where):
    document = json.loads((cases / f"plan-format-{version}.json").read_text())
    assert hubfinder.check_plan(write(json.dumps(document), "plan.json")).faults == ()
    if where == "hubs":
        document["hubs"][0]["distance_km"] += 1
    elif where == "barycenter":
        document["barycenter"]["latitude"] += 0.01
    else:
        (column,) = (each for each in document[where] if each["name"] == "distance_km")
        column["values"][0] += 1
    (fault,) = hubfinder.check_plan(write(json.dumps(document), "plan.json")).faults
    assert "kilometres are not those" in fault


def test_a_proof_by_highs_can_be_printed_as_json(cli):
    cli(
        "run",
        "CA",
        "--demand",
        "population",
        "--national-hubs",
        3,
        "--export",
        "p.json",
        "--no-map",
    )
    assert json.loads(cli("check", "p.json", "--json").out)["proved_by"] == "highs"
