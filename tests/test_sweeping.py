import json
import re
from pathlib import Path

import pandas as pd
import pytest

import hubfinder
from hubfinder import InputError, find_hubs, sweep
from hubfinder.output.sweep import summary
from hubfinder.planning import series
from tests.oracle import all_networks, random_country


@pytest.mark.parametrize(
    ("option", "oracle", "values"),
    [
        ("national_hubs", "count", [1, 2, 3]),
        ("air_rate", "rate", [0.1, 1, 4]),
        ("max_leg", "max_leg", [5000, 700, 100, 900]),
    ],
)
def test_each_row_is_the_optimum_for_its_value(option, oracle, values):
    sites, places = random_country(6)
    found = sweep(sites=sites, demand=places, **{option: values})
    least = [all_networks(sites, places, **{oracle: value}).values() for value in values]
    least = pd.Series([min(each, default=None) for each in least], dtype=float)
    table = found.table
    assert table[option].tolist() == values
    assert table["cost"].tolist() == pytest.approx(least.tolist(), nan_ok=True)
    assert table["status"].tolist() == ["optimal" if c > 0 else "impossible" for c in least]
    savings = [] if option == "air_rate" else [*-least.dropna().diff()[1:]]
    assert table["saving"].dropna().tolist() == pytest.approx(savings)
    assert [plan is None for plan in found.plans] == least.isna().tolist()
    assert all("would work" in note for note in table["note"][least.isna()])


def test_runways_change_the_candidates_and_the_data_is_read_once(monkeypatch):
    reads, load = [], series.load_inventory
    monkeypatch.setattr(series, "load_inventory", lambda *args: reads.append(1) or load(*args))
    found = sweep("NO", demand="population", min_runway=[800, "8000ft", 9000])
    assert reads == [1]
    alone = find_hubs("NO", demand="population", min_runway="8000ft")
    assert (found.plans[1].cost, found.plans[1].request) == (alone.cost, alone.request)
    assert found.table["status"].tolist() == ["optimal", "optimal", "impossible"]


def test_the_command_prints_draws_and_exports(cli):
    words = ["sweep", "IS", "--demand", "population", "--national-hubs", "1..3,90"]
    ran = cli(*words, "--export", "a.csv", "--export", "a.xlsx")
    assert ran.status == 0
    assert re.findall(r"^ ?(\d+) .*(optimal|impossible)", ran.out, re.MULTILINE) == [
        *[(count, "optimal") for count in "123"],
        ("90", "impossible"),
    ]
    costs = [row["cost"] for row in json.loads(cli(*words, "--json").out)["rows"]]
    for table in (pd.read_csv("a.csv"), pd.read_excel("a.xlsx")):
        assert table["cost"][:3].tolist() == pytest.approx(costs[:3])
    page = Path("maps/IS-sweep.html").read_text(encoding="utf-8")
    assert "<svg" in page
    assert "GeoNames" in page
    assert not re.search(r"""<(script|link|img)[^>]* (src|href)=["']?http""", page)


def test_names_stay_text_on_the_page(cases):
    page = sweep(sites=cases / "awkward-names.csv", objective="travel", national_hubs=range(1, 7))
    assert "&lt;" in page.to_html()
    assert "<img src=x" not in page.to_html()


@pytest.mark.parametrize(
    "options", [{}, {"national_hubs": [1, 2], "air_rate": [1, 2]}, {"national_hubs": []}]
)
def test_exactly_one_option_varies(options):
    with pytest.raises(InputError, match="A sweep takes"):
        sweep("IS", demand="population", **options)


@pytest.mark.parametrize("values", ["1..", "8..1", "a,b", "1..9999", "1.5,2"])
def test_values_that_make_no_sense_are_refused(cli, values):
    ran = cli("sweep", "IS", "--demand", "population", "--national-hubs", values)
    assert (ran.status, "--national-hubs" in ran.err) == (2, True)


def test_a_cost_that_falls_as_regions_drop_out_is_no_saving():
    found = sweep("CA", min_runway=[1000, 1200, 3000, 9000])
    rows, (cost, _) = summary.table(found._series), summary.charts(found._series)
    assert found.table["cost"][2] < found.table["cost"][1]
    assert found.table["saving"].notna().tolist() == [False, True, False, False]
    dropped = len(found.plans[1].hubs) - len(found.plans[2].hubs)
    assert rows.cautions[2][0].startswith(f"This plan drops {dropped} regions")
    assert [any("No hub for" in text for text in own) for own in rows.cautions] == [0, 0, 1, 0]
    assert not any("No hub for" in text for text in summary.notices(found._series))
    assert [[point.value for point in line] for line in cost.curves["Cost"]] == [
        [1000, 1200],
        [3000],
    ]
    assert cost.gaps == {9000: "impossible"}
    assert "same regions" in cost.caution


def test_the_costs_at_several_prices_carry_their_caution():
    found = sweep("IS", demand="population", air_rate=[0.1, 0.5])
    assert "its own air rate" in summary.charts(found._series)[0].caution
    assert "Saving" not in found.to_text() + found.to_html()


def test_a_sweep_with_no_plan_keeps_its_title():
    found = hubfinder.sweep("CA", demand="population", max_leg=[100, 200], title="Legs")
    assert not any(found.plans)
    assert found.to_dict()["title"] == "Legs"
    assert "<title>Legs:" in found.to_html()


def test_plans_with_other_national_candidates_carry_their_caution():
    options = {"demand": "population", "candidates": "busy", "national_hubs": [5, 6]}
    text = " ".join(sweep("BR", **options).to_text().split())
    assert "among 10 to 12 busy airports" in text
    (advised,) = re.findall(r"--national-candidates (top:\d+)", text)
    assert "chosen among" not in sweep("BR", national_candidates=advised, **options).to_text()
