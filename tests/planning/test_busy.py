"""Traffic, busy airports, candidates for national hubs, parts of a country, and their notices."""

import itertools
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import hubfinder
from benchmarks import plans
from hubfinder.planning.distances import Spots
from hubfinder.sources import traffic

PEOPLE = {"country": "CA", "demand": "population"}


def said(plan, words):
    return [text for text in plan.notices if words in text]


def test_a_figure_follows_its_airport_and_not_its_code(airports):
    stored = traffic._stored().set_index("iata")
    toronto, vancouver = (stored.loc[code, ["latitude", "longitude"]] for code in ("YYZ", "YVR"))
    data = airports(
        ("NEW1", "CA-ON", 45, -76, {"iata_code": "YYZ"}),
        ("OLD1", "CA-ON", *toronto),
        ("SAME", "CA-BC", *(vancouver + 0.05), {"iata_code": "YVR"}),
        ("NEAR", "CA-BC", *vancouver),
    )
    found = hubfinder.find_hubs("CA", data=data).candidates.set_index("ident")["traffic"]
    assert found.dropna().to_dict() == {
        "OLD1": stored["traffic"]["YYZ"],
        "SAME": stored["traffic"]["YVR"],
    }
    assert len(traffic.TRAFFIC.read_bytes()) < 200_000


@pytest.fixture
def own_figures(airports):
    rng = np.random.default_rng(0)
    figures = [9, 5, 4, "", 1, "", "", "", "", 3, 3, 1]
    rows = [
        (
            f"S{at:02}",
            f"CA-{'ABCD'[at // 3]}X",
            rng.uniform(45, 55),
            rng.uniform(-110, -80),
            {"traffic": figure, "type": "large_airport" if at in (3, 7) else "small_airport"},
        )
        for at, figure in enumerate(figures)
    ]
    return airports(*rows)


def test_busy_keeps_half_the_busiest_or_else_the_largest(own_figures):
    plan = hubfinder.find_hubs("CA", data=own_figures, candidates="busy")
    assert " ".join(plan.candidates["ident"]) == "S00 S01 S04 S07 S09 S10"
    assert plan.to_dict()["format_version"] == 3
    wider = hubfinder.find_hubs("CA", data=own_figures, candidates="busy", exclude="S00")
    assert {"S01", "S02"} <= set(wider.candidates["ident"])
    assert hubfinder.list_regions("CA", data=own_figures)["busy"].tolist() == [2, 1, 1, 2]


@pytest.mark.parametrize("trunk_rate", [0, 0.4])
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    ("named", "allowed"),
    [("top:3", "S00 S01 S09"), ("S02,S05,S11", "S02 S05 S11"), ("large", "S03 S07")],
)
def test_national_hubs_are_the_best_of_their_candidates(
    own_figures, named, allowed, count, trunk_rate
):
    options = {"country": "CA", "data": own_figures, "candidates": "busy", "objective": "travel"}
    plan = hubfinder.find_hubs(
        **options, national_candidates=named, national_hubs=count, trunk_rate=trunk_rate
    )
    sites = plan.candidates.set_index("ident")
    regional = sites.loc[["S00", "S01", "S04", "S07", "S09", "S10"]]

    def km(a, b):
        return Spots.of(sites.loc[[a]]).km_to(Spots.of(sites.loc[[b]])).item()

    apart = {pair: km(*pair) for pair in itertools.product(sites.index, allowed.split())}
    groups = list(regional.groupby("region").groups.values())
    least = min(
        sum(min(apart[hub, end] for hub in group) for group, end in zip(groups, ends, strict=True))
        + trunk_rate * sum(apart[pair] for pair in itertools.product(ends, ends)) / 8
        for ends in itertools.product(allowed.split(), repeat=4)
        if len(set(ends)) <= count
    )
    assert plan.cost == pytest.approx(least, rel=1e-9)
    assert set(plan.hubs["ident"]) <= set(regional.index)
    assert set(plan.national_hubs["ident"]) <= set(allowed.split())
    check = hubfinder.check_plan(plan)
    assert (check.is_optimal, check.faults) == (True, ())


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "spread"},
        {"objective": "spread", "hub_at": "airport"},
        {"open_hubs": 3, "national_hubs": 1, "candidates": "airline"},
    ],
)
def test_every_model_keeps_to_them(options, tmp_path):
    plan = hubfinder.find_hubs(**PEOPLE, **options, national_candidates="YTZ,YCD")
    assert plan.national_hub.iata_code in ("YTZ", "YCD")
    assert not {"YTZ", "YCD"} & set(plan.hubs["iata_code"])
    plan.save(tmp_path / "plan.json")
    assert hubfinder.check_plan(tmp_path / "plan.json").faults == ()


def test_busy_says_what_it_costs_and_whose_figures_it_uses(tmp_path):
    plan = hubfinder.find_hubs(**PEOPLE, candidates="busy", national_hubs=2)
    free = hubfinder.find_hubs(**PEOPLE, candidates="scheduled", national_hubs=2)
    plan.save(tmp_path / "plan.json")
    loaded = hubfinder.load_plan(tmp_path / "plan.json")
    assert loaded.to_dict()["unrestricted_cost"] == free.cost
    assert plan.candidates["is_national_candidate"].sum() == 10
    for text in (loaded.to_text(), loaded.to_map().get_root().render()):
        assert f"cost {100 * (plan.cost / free.cost - 1):.1f} % more than the best" in text
        assert "OpenTravelData (CC BY 4.0)" in text
    assert not said(plan, "Minor")


def test_the_default_top_follows_the_number_of_national_hubs():
    sweep = hubfinder.sweep(**PEOPLE, candidates="busy", national_hubs=[2, 6])
    assert [plan.candidates["is_national_candidate"].sum() for plan in sweep.plans] == [10, 12]


def test_a_minor_airport_is_named_with_the_option_that_mends_it():
    (text,) = said(hubfinder.find_hubs("NZ", demand="population"), "Minor airports")
    assert "NZWU" in text
    assert text.endswith("--candidates busy")
    assert not said(hubfinder.find_hubs(**PEOPLE), "Minor airports")


def test_some_regions_and_their_demand(cli):
    plan = hubfinder.find_hubs("US", region="CA,OR,WA", demand="population")
    assert (
        plan.hubs["region"].tolist()
        == sorted(set(plan.demand["region"]))
        == ["US-CA", "US-OR", "US-WA"]
    )
    alone = hubfinder.find_hubs(region=["California", "US-OR", "Washington"], demand="population")
    assert alone.cost == plan.cost == hubfinder.find_hubs(**alone.request).cost
    assert plan.to_text().startswith("California, Oregon, Washington: 3 hubs")
    assert not said(plan, "Left out")
    advice = shlex.split(cli("run", "California").err.partition("use ")[2])
    assert json.loads(cli("run", *advice, "--json").out)["title"] == "California"
    with pytest.raises(hubfinder.InputError, match="ambiguous"):
        hubfinder.find_hubs(region="WA")


def test_the_advice_to_fill_regions_warns_of_heliports_and_skips_the_sea(cli):
    (text,) = said(hubfinder.find_hubs("DE"), "No hub for")
    fill, rule = re.search(
        r"(--fill.*XX) adds some, but also heliports in DE-BE, which (.*) keeps", text
    ).groups()
    hubs = json.loads(cli("run", "DE", *fill.split(), *rule.split(), "--json").out)["hubs"]
    assert all(hub["type"].endswith("_airport") for hub in hubs)
    assert "DE-ST" in [hub["region"] for hub in hubs]


def test_weak_towns_are_named_until_weights_are_given():
    plan = hubfinder.find_hubs("IN", demand="population")
    assert said(plan, "regions' shares can be far off. --weights")
    weights = dict.fromkeys([*plan.hubs["region"], *plan.unserved_regions], 1)
    assert not said(hubfinder.find_hubs("IN", demand="population", weights=weights), "far off")


def test_a_misplaced_national_hub_is_named(ourairports):
    plan = hubfinder.find_hubs(
        "AU", demand="population", candidates="all", min_runway=1200, data=ourairports
    )
    assert said(plan, f"If it is misplaced, add --exclude {plan.national_hub.ident}")


def test_a_country_of_few_regions_is_offered_hubs_anywhere():
    count = re.search(
        r"--open-hubs (\d+)", hubfinder.find_hubs("GB", demand="population").to_text()
    )[1]
    assert "London" in hubfinder.find_hubs("GB", demand="population", open_hubs=count).to_text()
    assert "--open-hubs" not in hubfinder.find_hubs(**PEOPLE).to_text()


@pytest.mark.slow
def test_busy_hubs_are_mostly_the_busiest_airports(ourairports):
    hits, regions = plans.busiest(ourairports, demand="population", candidates="busy")
    assert hits >= 0.83 * regions > 250


@pytest.mark.slow
@pytest.mark.parametrize("part", range(2))
def test_every_country_ends_in_a_plan_or_a_clear_message(part):
    for code in pd.unique(hubfinder.find_hubs(world=True, candidates="all").candidates["country"])[
        part::2
    ]:
        try:
            found = hubfinder.find_hubs(code, demand="population", candidates="busy").status
        except hubfinder.InputError as error:
            found = str(error)
        assert re.match("optimal|No candidates|--demand population", found), code
