"""Sweeps, comparisons and checks as pictures, pages and tables."""

import dataclasses
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import hubfinder
from hubfinder.planning.models import model_of
from hubfinder.planning.models.model import Choice

NETWORK = ["CA", "--demand", "population", "--hubs", "YVR,YYC,YWG,YOW,YUL,YHZ"]
PEOPLE = {"demand": "population"}


def words(path):
    texts = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return " ".join(text.text for text in texts)


def test_a_check_says_the_same_in_every_file(cli):
    files = [
        word for suffix in ("svg", "xlsx", "csv", "json") for word in ("--export", f"a.{suffix}")
    ]
    ran = cli("check", *NETWORK, "--title", "Today's <net>", "--output", "a.html", *files, "--json")
    found, page = json.loads(ran.out), Path("a.html").read_text(encoding="utf-8")
    assert json.loads(Path("a.json").read_text()) == found
    costs = [f"{found[name]:,.0f}" for name in ("cost", "optimal_cost", "extra")]
    for part in (*costs, "21.4 %", "6.14 % of the demand", "Ottawa YOW", "GeoNames"):
        assert part in words("a.svg")
        assert part in page
    assert "Today's <net>" in words("a.svg")
    assert "<title>Today&#39;s &lt;net&gt;" in page
    assert "(Calgary YYC)" in words("a.svg")
    summary = dict(pd.read_excel("a.xlsx", "summary").values)
    assert (summary["cost"], summary["optimal_cost"]) == (found["cost"], found["optimal_cost"])
    for table in (pd.read_csv("a.csv"), pd.read_excel("a.xlsx", "changes")):
        assert list(table["better_ident"]) == ["CYEG", "CYYZ"]


def test_a_check_draws_nothing_unasked_and_spares_its_plan(cli):
    cli("run", "IS", "--no-map", "--export", "plan.json")
    assert cli("check", "plan.json").status == 0
    assert [path.name for path in Path().glob("*.*")] == ["plan.json"]
    assert not Path("maps").exists()
    assert "it is an input" in cli("check", "plan.json", "--export", "plan.json").err
    assert cli("check", "plan.json", "--title", "Again", "--output", "a.svg").status == 0
    assert re.search("Again Verdict: Optimal", words("a.svg"))


@pytest.mark.parametrize(
    "options",
    [
        {"hubs": "YVR,YUL"},
        {"hubs": "YVR,YUL,YHZ", "fix_national": "YWG", "hub_cost": 1e6, **PEOPLE},
        {"hubs": "YVR,YYC,YUL", "fix_national": "YWG,YYZ", "trunk_rate": 0.1, **PEOPLE},
        {
            "hubs": "YVR,YYC,YYZ",
            "national_hubs": 2,
            "flows": Path(__file__).parents[2] / "examples/journeys.csv",
        },
        {"fix_national": "YUL,YVR", **PEOPLE},
        {"hubs": "YVR,YUL", "open_hubs": 3, "capacity": 2e7, **PEOPLE},
    ],
)
def test_the_plans_that_a_check_draws_have_its_figures(options, tmp_path):
    check = hubfinder.check_hubs("CA", **options)
    json.dumps(dataclasses.asdict(check), default=bool)
    for plan, prefix in zip(check._plans, ("", "optimal_"), strict=True):
        network, cost = plan.network, getattr(check, f"{prefix}cost")
        if plan.costs is None:
            priced = model_of(plan.instance).price(Choice(network.hubs, network.nationals, 0))
        assert (sum(plan.costs.values()) if plan.costs else priced) == pytest.approx(cost, rel=1e-9)
        for name in ("mean_air_km", "mean_ground_km", "mean_trunk_km"):
            assert plan.figures[name].value == pytest.approx(getattr(check, prefix + name))
    assert f"{check.optimal_cost:,.0f}" in check.to_html()


def test_a_sweep_is_a_picture_with_its_cautions_and_no_flag(cli):
    options = ["--demand", "population", "--max-leg", "500,3500,4000", "--title", "Legs"]
    ran = cli("sweep", "CA", *options, "--output", "a.svg", "--export", "a.xlsx", "--json")
    shown, rows = words("a.svg"), json.loads(ran.out)["rows"]
    assert [row["status"] for row in rows] == ["impossible", "optimal", "optimal"]
    for part in ("Legs", "No plan: impossible", *(f"{row['cost']:,.0f}" for row in rows[1:])):
        assert part in shown
    assert "--" not in shown
    stated = set(pd.read_excel("a.xlsx", "assumptions")["option"])
    assert "--air-rate" in stated
    assert "--max-leg" not in stated


def test_a_comparison_is_a_picture_and_a_workbook(cli):
    cli("run", "CA", "--no-map", "--title", "One", "--export", "a.json")
    cli("run", "CA", "--demand", "population", "--no-map", "--export", "b.json")
    ran = cli(
        "compare", "a.json", "b.json", "--title", "Two", "--output", "c.svg", "--export", "c.xlsx"
    )
    assert ran.status == 0
    shown = words("c.svg")
    for part in ("Two A: a.json", "(Fort Severn YER)", "Toronto YYZ", "not subtracted", "GeoNames"):
        assert part in shown
    assert "--" not in shown
    sheets = pd.read_excel("c.xlsx", None)
    assert list(sheets["hubs"]["b"]) == list(hubfinder.compare("a.json", "b.json").hubs["b"])
    assert "title" not in set(sheets["options"]["option"])
