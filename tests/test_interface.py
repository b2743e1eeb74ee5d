"""What programs rely on. Entries may be added here, and never changed or taken away."""

import inspect
import json

import pytest
import typer

import hubfinder
import hubsolver
from hubfinder.cli.commands import app
from hubsolver import instances

DATA = "data=None, offline=False, refresh=False"
RULES = "min_runway=None, paved=False, only=None"
SIGNATURES = {
    hubfinder.find_hubs: (
        "country=None, *, continent=None, world=False, sites=None, candidates=None, "
        f"fill_regions=False, {RULES}, group_by='region', demand=None, demand_column=None, "
        "objective=None, air_rate=None, national_hubs=None, fix_national=None, max_leg=None, "
        "crs=None, weights=None, cost_column=None, "
        "fix=None, exclude=None, skip_region=None, hub_at=None, alternatives=0, "
        f"method=None, presolve=True, gap=1e-09, time_limit=None, {DATA}, "
        "region_column=None, name_column=None, latitude_column=None, longitude_column=None, "
        "id_column=None, sites_crs=None, demand_crs=None, weight_column=None, "
        "flows=None, flow_columns=None, trunk_rate=None, km_cost=None, hub_cost=None, "
        "national_hub_cost=None, cost_unit=None, open_hubs=None, capacity=None, within=None, "
        "cover=None, distances=None, distance_columns=None, distance_unit=None, "
        "demand_columns=None, region=None, national_candidates=None, title=None, progress=None"
    ),
    hubfinder.list_regions: f"country, *, {RULES}, {DATA}, progress=None",
    hubfinder.sweep: "country=None, *, progress=None, **options",
    hubfinder.compare: "a, b, *, title=None",
    hubsolver.medians: "costs, count, fixed=(), gap=1e-09, time_limit=None, callback=None",
    hubsolver.network: (
        "costs, flows, distances, count=None, opening=None, fixed=(), gap=1e-09, time_limit=None, "
        "callback=None"
    ),
    hubsolver.facilities: (
        "costs, count=None, opening=None, fixed=(), demands=None, capacities=None, exact=None, "
        "gap=1e-09, time_limit=None, callback=None"
    ),
    hubsolver.cover: (
        "reach, weights=None, count=None, share=None, fixed=(), gap=1e-09, time_limit=None, "
        "callback=None"
    ),
    hubfinder.load_plan: "path",
    hubfinder.check_hubs: "country=None, *, hubs=None, progress=None, **options",
    hubfinder.check_plan: (
        "plan, *, data=None, sites=None, demand=None, flows=None, distances=None, offline=False, "
        "refresh=False, title=None, progress=None"
    ),
    hubfinder.Plan.explain: "self, region, count=5",
    hubfinder.Plan.replan: "self, *, progress=None, **changes",
    hubfinder.Plan.save: "self, path, *, spokes=False",
    hubfinder.Plan.to_map: "self, *, tiles=None",
    hubsolver.solve: (
        "sets, weights=None, costs=None, method='auto', presolve=True, gap=1e-09, "
        "time_limit=None, callback=None"
    ),
    hubfinder.Plan.to_text: "self, *, width=None, rows=None",
    hubsolver.solve_at: (
        "sets, centres, *, weights=None, costs=None, sweep=False, gap=1e-09, time_limit=None, "
        "callback=None"
    ),
    hubsolver.rank: (
        "sets, solution, count, *, centres=None, weights=None, costs=None, time_limit=None, "
        "callback=None"
    ),
    hubsolver.relax: (
        "sets, weights=None, costs=None, *, gap=1e-09, residual=1e-12, max_iterations=None, "
        "stall_iterations=200, scale=True, transform=True, adapt_penalty=True, check_every=10, "
        "time_limit=None, callback=None"
    ),
    instances.random_equal: "k, n, d, seed=0",
    instances.random_varying: "k, n, d, seed=0",
    instances.wheel: "k",
    instances.nine_points: "",
    instances.embed: "sets, d, seed=0",
}
PROBLEM_FLAGS = (
    "country continent world sites candidates fill-regions group-by crs weights cost-column "
    "exclude skip-region hub-at method data offline refresh region-column name-column "
    "latitude-column longitude-column id-column json quiet min-runway paved only fix-national "
    "demand demand-column objective air-rate national-hubs max-leg sites-crs demand-crs "
    "weight-column flows flow-columns trunk-rate km-cost hub-cost national-hub-cost cost-unit "
    "open-hubs capacity within cover distances distance-columns distance-unit demand-columns "
    "region national-candidates title"
)
FLAGS = {
    "run": f"{PROBLEM_FLAGS} fix alternatives explain no-presolve gap time-limit output no-map "
    "tiles open export spokes",
    "sweep": f"{PROBLEM_FLAGS} fix no-presolve gap time-limit output no-map open export",
    "compare": "json output open export title",
    "check": f"{PROBLEM_FLAGS} hubs output open export",
    "regions": "country data offline refresh json quiet min-runway paved only",
    "data status": "json",
    "data update": "json quiet",
}
FORMAT_3 = (
    "flows flow_columns trunk_rate km_cost hub_cost national_hub_cost cost_unit open_hubs capacity "
    "within cover distances distance_columns distance_unit demand_columns region "
    "national_candidates"
)
SITE = "region region_name ident name latitude longitude"


def names(text):
    return set(text.split())


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_names():
    assert public(hubfinder) == names(
        "Check DataError HubfinderError InputError Plan check_hubs check_plan find_hubs "
        "list_regions load_plan Comparison Sweep compare sweep"
    )
    assert issubclass(hubfinder.InputError, hubfinder.HubfinderError)
    assert issubclass(hubfinder.DataError, hubfinder.HubfinderError)
    assert public(hubfinder.Plan) == names(
        "hubs candidates national_hub barycenter cost_km2 lower_bound_km2 gap status alternatives "
        "unserved_regions notices solver data request explain replan to_dict to_map to_text save "
        "objective cost lower_bound cost_unit national_hubs demand mean_air_km mean_ground_km "
        "coverage costs links mean_trunk_km mean_journey_km mean_distance"
    )
    assert public(hubfinder.Sweep) == names(
        "option table plans notices to_dict to_text to_html save"
    )
    assert public(hubsolver.medians([[0.0]], 1)) == names(
        "columns assignment cost lower_bound gap status seconds"
    )
    assert public(hubsolver.facilities([[0.0]])) == names(
        "columns assignment parts cost lower_bound gap status seconds"
    )
    assert set(hubsolver.__all__) == names(
        "Progress Record Relaxation Solution instances rank relax solve solve_at Medians medians "
        "Clock network Facilities facilities cover"
    )
    assert public(hubsolver.solve([[[0.0]]])) == names(
        "picks barycenter cost lower_bound gap status method points core_points sadmm_iterations "
        "proved_by seconds"
    )
    steps = []
    relaxation = hubsolver.relax(instances.wheel(4), callback=steps.append)
    assert public(relaxation) == names(
        "picks barycenter cost lower_bound gap status iterations history seconds"
    )
    assert public(relaxation.history[0]) == names(
        "iteration cost lower_bound primal_residual dual_residual penalty seconds"
    )
    assert public(steps[0]) == names("stage cost lower_bound gap seconds")


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__name__)
def test_keywords(function):
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    assert str(inspect.Signature(bare)) == f"({SIGNATURES[function]})"


@pytest.mark.parametrize("method", ["sadmm", "search", "pairs", "auto"])
def test_methods(method):
    plan = hubfinder.find_hubs("NZ", method=method, offline=True)
    assert (plan.status, plan.solver.method) == ("optimal", method)


@pytest.mark.parametrize("words", FLAGS)
def test_flags(words):
    command = typer.main.get_command(app)
    for word in words.split():
        command = command.commands[word]
    flags = {flag for each in command.params for flag in each.opts if flag.startswith("--")}
    assert flags == {f"--{name}" for name in names(FLAGS[words])}


def test_json_fields(cli, cases):
    def printed(*words):
        return json.loads(cli(*words, "--json").out)

    source = ["--country", "NA", "--data", cases / "dirty-airports.csv"]
    plan = printed("run", *source, "--alternatives", 1, "--explain", "NA-OH", "--no-map")
    check = printed("check", *source, "--hubs", "AAAA,FFFF")
    airport = (
        f"{SITE} distance_km town type scheduled_service country continent icao_code iata_code "
        "gps_code local_code weight site_cost is_hub is_fixed is_filled id traffic"
    )
    expected = [
        (
            plan,
            (
                "format_version title status cost_km2 lower_bound_km2 gap crs barycenter "
                "national_hub hubs unserved_regions unserved alternatives solver data request "
                "left_out notices candidate_columns explanations objective cost lower_bound "
                "cost_unit mean_air_km mean_ground_km coverage national_hubs notice_details "
                "costs links mean_trunk_km mean_journey_km mean_distance traffic_credit"
            ),
        ),
        (plan["barycenter"], "latitude longitude"),
        (plan["national_hub"], airport),
        (plan["hubs"][0], airport),
        (plan["unserved"][0], "region region_name latitude longitude"),
        (plan["alternatives"][0], "cost_km2 hubs national_hub cost"),
        (plan["solver"], "method candidates core_candidates sadmm_iterations proved_by seconds"),
        (plan["data"], "source date sha256"),
        (
            plan["left_out"],
            (
                "closed flagged_name bad_coordinates ungrouped skipped_region unassigned excluded "
                "not_in_preset"
            ),
        ),
        (plan["candidate_columns"][0], "name kind values"),
        (plan["explanations"]["NA-OH"][0], f"{SITE} cost_km2 extra_km2 other_new_hubs cost extra"),
        (
            check,
            (
                "format_version cost_km2 optimal_cost_km2 extra_km2 lower_bound_km2 gap is_optimal "
                "proved_by changes faults data_changed notices objective cost_unit cost "
                "optimal_cost lower_bound extra extra_percent national_hubs optimal_national_hubs "
                "mean_air_km optimal_mean_air_km mean_ground_km optimal_mean_ground_km best_move "
                "credit regions_left_out share_left_out mean_trunk_km optimal_mean_trunk_km "
                "mean_journey_km optimal_mean_journey_km mean_distance optimal_mean_distance "
                "distance_unit status"
            ),
        ),
        (check["changes"][0], "region region_name ident name better_ident better_name"),
        (
            printed("regions", *source)["regions"][0],
            "region region_name scheduled large major airports all airline busy",
        ),
        (
            printed("data", "status"),
            "format_version source date rows sha256 place stale problem runways",
        ),
    ]
    for found, fields in expected:
        assert set(found) == names(fields)
    keywords = set(inspect.signature(hubfinder.find_hubs).parameters)
    assert set(plan["request"]) == keywords - names(
        "progress min_runway paved only fix_national demand demand_column objective air_rate "
        f"national_hubs max_leg sites_crs demand_crs weight_column title {FORMAT_3}"
    )


def test_json_fields_with_demand(cli):
    def printed(*words):
        return json.loads(cli(*words, "--json").out)

    source = ["--country", "IS", "--demand", "population"]
    plain = printed("run", "IS", "--no-map", "--export", "a.json")
    plan = printed("run", *source, "--no-map", "--export", "b.json")
    sweep = printed("sweep", *source, "--national-hubs", "1,2", "--no-map")
    comparison = printed("compare", "a.json", "b.json")
    move = printed("check", *source, "--fix-national", "AEY")["best_move"]
    expected = [
        (plan.keys() - plain.keys(), "demand_unit demand_credit demand_left_out demand_columns"),
        (plan["hubs"][0].keys() - plain["hubs"][0].keys(), "national_hub mean_ground_km"),
        (plan["national_hubs"][0].keys() - plan["hubs"][0].keys(), "served_regions served_demand"),
        (plan["coverage"], "50 100 250"),
        (plan["demand_left_out"], "abroad other_continent skipped_region"),
        (move, "role ident name better_ident better_name saving"),
        (sweep, "format_version title option rows notices credit"),
        (
            sweep["rows"][0],
            (
                "national_hubs status cost_unit cost saving saving_percent mean_ground_km "
                "mean_air_km longest_air_km share_within_50_km share_within_100_km "
                "share_within_250_km gap national_hub_idents hubs note mean_trunk_km "
                "mean_journey_km mean_distance longest_distance share_covered fullest_hub"
            ),
        ),
        (
            comparison,
            "format_version names options national_hubs hubs figures cost_units cautions credit",
        ),
        (comparison["options"][0], "option a b"),
        (comparison["figures"][0], "figure a b change caution"),
        (comparison["hubs"][0], "region region_name a a_name b b_name moved_km"),
    ]
    for found, fields in expected:
        assert set(found) == names(fields)
    assert (plain["format_version"], plan["format_version"]) == (1, 2)
    keywords = set(inspect.signature(hubfinder.find_hubs).parameters)
    assert set(plan["request"]) == keywords - names(
        f"progress sites_crs demand_crs weight_column title {FORMAT_3}"
    )


def test_json_fields_with_links(cases):
    plan = hubfinder.load_plan(cases / "plan-format-3.json").to_dict()
    assert set(plan["costs"]) == names("ground air trunk hubs national_hubs")
    assert set(plan["links"][0]) == names("a b flow length_km")
    assert [each["name"] for each in plan["flow_table"]] == ["origin", "destination", "amount"]
    assert names(FORMAT_3) <= set(plan["request"])
