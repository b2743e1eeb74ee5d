"""What the pages say, and that a reader is not misled by it."""

import math
import re
import sys

import pytest

import hubfinder
from hubfinder.text import quoted
from tests.output.map.kinds import KINDS, PEOPLE, UNITED_STATES, page_of
from tests.output.map.pages import airports, own
from tests.output.map.test_whatif import run_script
from tests.output.map.test_wishes import run

pytestmark = [pytest.mark.browser, pytest.mark.slow]


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_has_its_title_its_licences_and_no_flag_outside_the_details(visit, kind):
    page = visit(page_of(kind))
    assert "North" in page.page.title()
    assert page.texts("h1 bdi")[0] == "North"
    licence = page.page.locator("footer a[href='https://creativecommons.org/licenses/by/4.0/']")
    assert licence.count() == (0 if kind == "capacity" else 2)
    if licence.count():
        assert re.search(
            r"GeoNames.*changed.*OpenTravelData.*changed", page.page.inner_text("#hf-licences")
        )
    page.page.locator("footer").evaluate_all("all => all.forEach(each => each.remove())")
    assert not re.search(r"--[a-z]", page.page.inner_text("body") + page.page.title())


def test_a_sweep_has_each_caution_at_its_row_and_marks_what_is_impossible(visit):
    found = hubfinder.sweep("CA", offline=True, min_runway=[1000, 3000, 9000])
    page = visit(found.to_html())
    first, second, third = page.texts(".rows tbody")
    assert "No hub for" in second
    assert "No hub for" not in first + "".join(page.texts("section.report > p"))
    assert "Saving" not in page.texts(".rows th")
    assert "impossible" in third
    assert page.texts(".plot .gap title") == ["9,000: impossible"] * 2
    assert page.texts(".plot g line") == []


def test_the_national_hubs_that_follow_a_change_are_counted_and_listed(visit):
    plan = airports(**UNITED_STATES)
    page = visit(plan, address="#out=KCLT")
    moved = set(page.nationals()) - set(plan.national_hubs["ident"])
    assert f"and {len(moved)} national hub" in page.texts("#hf-outcome")[0]
    assert page.texts("#hf-changes b").count("National hub") == len(moved) > 0


def test_a_long_list_of_changes_counts_the_rest(visit):
    page = visit(airports("US"), address="#centre=30,-120")
    *listed, rest = page.texts("#hf-changes li")
    changes = len(page.texts(".hf-changed")) + 1
    assert rest.startswith(f"and {changes - len(listed)} more")


def test_the_order_of_two_changes_does_not_decide_the_plan(visit):
    plan, found = airports(**UNITED_STATES), []
    changes = [("KCLT", "Rule out"), ("KSFO", "National hub here")]
    for order in (changes, changes[::-1]):
        page = visit(plan)
        for change in order:
            page.ask(*change)
        found.append((sorted(page.nationals()), page.number("cost")))
    assert found[0] == found[1]
    assert "the others stay" in page.page.inner_text("#hf-departure")


def test_a_comparison_marks_the_other_plan_also_during_a_what_if(visit):
    a, b = (airports("CA", **PEOPLE, **more) for more in ({}, {"fix": ("YYC", "YFB")}))
    page = visit(hubfinder.compare(a, b).to_html())
    assert page.texts(".hf-label-former") == ["B: Calgary YYC", "B: Iqaluit YFB"]
    page.page.goto(f"{page.page.url}#plan=A&hub=CYYC&hub=CYOW")
    page.page.wait_for_selector("#hf-banner", timeout=9000)
    assert sorted(page.texts(".hf-label-former")) == ["B: Iqaluit YFB", "B: Toronto YYZ"]
    assert sorted(text[-3:] for text in page.texts(".hf-label-changed")) == ["YZS"]


def test_the_other_plans_national_hub_shows_around_a_star_that_would_hide_it(visit):
    a, b = (airports("CA", **PEOPLE, fix_national=code) for code in ("YYZ", "YHM"))
    page = visit(hubfinder.compare(a, b).to_html())
    assert "differs: Toronto YYZ in A; Hamilton YHM in B" in page.texts("header p")[0]
    assert page.texts(".hf-label-formerNational") == ["B: Hamilton YHM"]
    page.page.uncheck("[data-layer=spokes]")
    site = b.national_hub
    around = page.paint("hubs", site.latitude, site.longitude, 20)[:, 3].reshape(41, 41)
    assert around[:5, 18:23].any()


def test_search_knows_regions_and_ignores_punctuation(visit):
    plan = airports("US")
    page, hubs = visit(plan), plan.hubs.set_index("region")["name"]
    names = plan.candidates.set_index("iata_code")["name"]
    for typed, name in {
        "Ohio": hubs["US-OH"], "texas": hubs["US-TX"], "US-GA": hubs["US-GA"],
        "O’Hare": names["ORD"], "ohare": names["ORD"], "Dallas/Fort Worth": names["DFW"],
        "st louis lambert": names["STL"], "austin, texas": names["AUS"],
    }.items():  # fmt: skip
        page.search(typed)
        assert page.texts(".hf-popup h2") == [name]


def test_the_command_of_a_what_if_that_breaks_the_longest_leg_allows_it_and_says_so(
    visit, tmp_path
):
    page = visit(airports("CA", **PEOPLE, max_leg=2900), address="#national=CYVR")
    proved = run(page.command(), tmp_path)
    assert proved.national_hub.ident == "CYVR"
    assert proved.request["max_leg"] == math.ceil(page.number("longest")) > 2900
    assert f"allows {proved.request['max_leg']:,.0f} km" in page.texts("#hf-command-hint")[0]


def test_a_command_that_the_capacity_may_refuse_says_so(visit):
    page = visit(page_of("capacity"))
    page.ask(page.hubs()[0], "Close this hub")
    page.command()
    assert "cannot meet the capacity" in page.texts("#hf-command-hint")[0]


def test_on_windows_the_command_is_quoted_as_python_quotes_it_there(visit, monkeypatch):
    plan = own(("A", "a b", 10, 10), ("A", "c", 11, 10), ("B", "d", 12, 10), fix="#a b")
    page = visit(plan, user_agent="Mozilla/5.0 (Windows NT 10.0; Win64; x64)")
    assert page.command().endswith('--fix "#a b"')
    words = ["", "é.csv", "a,b", "a b\\", 'x\\"y', '{"A":2.5}', "it's $HOME", "“a’", "@a", "90%"]
    found = run_script(visit, "keep.js", "words => words.map(windowsWord)", words)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        expected = list(map(quoted, words))
    assert found == expected
