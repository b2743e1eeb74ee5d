"""The notices, the verdict and the labels."""

import html
import re
from dataclasses import replace

import pandas as pd
import pytest

import hubfinder
from hubfinder.output.map.names import labels
from hubfinder.output.map.notices import notices_of
from hubfinder.output.map.page import draw
from hubfinder.reporting import Notice
from tests.output.map.pages import PHONE, airports, assert_labels_cover_nothing, html_of, own


def marked(plan):
    idents = plan.candidates["ident"]
    return {idents[row] for notice in notices_of(plan._result) for row in notice.rows}


@pytest.mark.browser
@pytest.mark.parametrize("scripts", [True, False])
def test_a_misplaced_hub_is_named_by_the_verdict_and_marked(visit, scripts):
    sites = airports("AU", candidates="large").candidates
    sites = sites.assign(id=sites["ident"])[["region", "id", "name", "latitude", "longitude"]]
    perth = sites[sites["region"] == "AU-WA"].iloc[0]
    more = [
        ["AU-WA", f"P{at}", "Strip", perth.latitude + at / 9, perth.longitude] for at in range(9)
    ]
    more.append(["AU-WA", "WSI", "Western Sydney", -33.9, 150.7])
    sites = pd.concat([sites, pd.DataFrame(more, columns=sites.columns)], ignore_index=True)
    plan = hubfinder.find_hubs(sites=sites, weights={"AU-NSW": 2})
    page, hub = visit(plan, java_script_enabled=scripts), plan.hubs.set_index("region").loc["AU-WA"]
    misplaced, *others = sorted(plan.notices, key=lambda notice: "misplaced" not in notice)
    assert page.texts("#hf-notices bdi") == [misplaced.partition(" If it is")[0], *others]
    assert page.texts(".hf-advice bdi") == [misplaced]
    assert hub.ident in page.page.inner_text("#hf-notices li")
    assert 0 < page.box_of("#hf-notices")["top"] - page.box_of("#hf-proof")["bottom"] < 20
    if scripts:
        x, y = page.on_screen(hub.latitude, hub.longitude)
        assert page.middle_of(".hf-warning-site") == pytest.approx((x + 11, y - 11), abs=2)
        page.page.get_by_role("button", name="Show", exact=True).click()
        assert "from the rest of its region" in page.texts(".hf-popup")[0]


def test_each_kind_of_notice_marks_its_sites():
    assert marked(airports("CL", demand="population")) == {"SCIP"}
    assert marked(airports("CA", min_runway=3000, fix=("YYG", "YFC"))) >= {"CYYG", "CYFC"}
    world = airports(world=True)
    named = [n for n in world.notices if "far from the rest" in n or "from the rest of its" in n]
    rest = int(re.search(r": (\d+) hubs", named[-1])[1])
    assert len(marked(world)) == len(named) - 1 + rest
    rows = ("A", "a", 10, 10), ("A", "b", 11, 10), ("B", "c", 12, 10)
    idle = own(*rows, objective="travel", national_hubs=3)
    assert marked(idle) == set(idle.candidates["ident"]) - set(idle.hubs["ident"]) != set()


def test_a_number_in_a_notice_is_no_site():
    sites = pd.DataFrame(
        {"id": ["1", "2", "3"], "region": list("ABC"), "lat": 50, "lon": [8, 9, 10]}
    )
    plan = hubfinder.find_hubs(sites=sites, weights={"A": 2})
    assert "Weight 1 is used for 2 regions" in html_of(plan)
    assert marked(plan) == set()


@pytest.mark.parametrize("is_relative", [True, False])
def test_no_notice_reveals_a_path(tmp_path, monkeypatch, is_relative):
    folder = tmp_path / "secret place" / "data"
    folder.mkdir(parents=True)
    sites = airports("FJ").candidates.rename(
        columns={
            "latitude": "latitude_deg",
            "longitude": "longitude_deg",
            "region": "iso_region",
            "country": "iso_country",
        }
    )
    sites.assign(scheduled_service="yes").drop(columns="geometry").to_csv(folder / "airports.csv")
    (folder / "runways.csv").write_text("nothing,of,use\n1,2,3\n")
    monkeypatch.chdir(tmp_path)
    plan = hubfinder.find_hubs("FJ", data=folder.relative_to(tmp_path) if is_relative else folder)
    older = f"{folder}/regions.csv cannot be read: Permission denied. The bundled names were used."
    page = (
        draw(replace(plan._result, notices=(*plan._result.notices, Notice("input", older))))
        .get_root()
        .render()
    )
    assert "runways are therefore unknown" in page
    assert "The bundled names were used" in page
    assert "secret" not in page


def test_how_the_data_was_fetched_does_not_change_the_page():
    plan = airports("FJ")
    assert "days old" in plan.notices[0]
    assert draw(replace(plan._result, notices=())).get_root().render() == html_of(plan)


@pytest.mark.parametrize(
    ("options", "goal"),
    [
        ({}, "sum of the squared km from the hubs to their barycenter."),
        ({"objective": "travel"}, "sum of the km from the hubs to a national hub."),
        ({"demand": "population"}, "national hub (a km in the air counts 0.2)."),
    ],
)
def test_the_verdict_is_one_sentence_and_the_cost_is_in_the_details(options, goal):
    page = html_of(airports("FJ", **options))
    verdict = html.unescape(re.search(r'id="hf-proof"[^>]*>(.*?)</p>', page)[1])
    assert verdict.startswith("Proven optimal: ")
    assert verdict.endswith(goal)
    assert ". " not in verdict
    assert (
        page.index('id="hf-mean"')
        < page.index('id="hf-proof"')
        < page.index("<h2>Details")
        < page.index('id="hf-cost"')
    )


def test_labels_name_the_city_served_with_its_code():
    result = airports(world=True)._result
    sites = result.sites
    found = dict(zip(sites["iata_code"], labels(result, sites), strict=True))
    cities = {
        "BRU": "Brussels", "IST": "Istanbul", "OTP": "Bucharest", "ATH": "Athens", "MXP": "Milan",
        "KUL": "Kuala Lumpur", "BOS": "Boston", "JFK": "New York", "CDG": "Paris",
        "EZE": "Buenos Aires", "LED": "St. Petersburg", "IOM": "Isle of Man",
    }  # fmt: skip
    assert {code: found[code] for code in cities} == {
        code: f"{city} {code}" for code, city in cities.items()
    }


@pytest.mark.browser
@pytest.mark.parametrize("screen", [{}, PHONE])
@pytest.mark.parametrize(
    "options",
    [
        {"country": "US"},
        {"country": "BR", "demand": "population", "national_hubs": 3},
        {"continent": "EU", "group_by": "country", "demand": "population"},
    ],
)
@pytest.mark.slow
def test_no_label_covers_a_hub_and_each_national_hub_has_one(visit, options, screen):
    plan = airports(**options)
    page = visit(plan, **screen)
    assert_labels_cover_nothing(page, plan)
    assert page.texts(".hf-label-national") == labels(plan._result, plan._result.national_sites)
