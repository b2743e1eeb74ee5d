"""No what-if is lost, no click is mistaken, and the keyboard keeps its place."""

import numpy as np
import pytest

from tests.output.map.kinds import PEOPLE, UNITED_STATES, page_of
from tests.output.map.pages import airports

pytestmark = [pytest.mark.browser, pytest.mark.slow]
CANADA = PEOPLE | {"country": "CA", "national_hubs": 3, "candidates": "scheduled"}


def spot(page, plan, code, off=(0, 0)):
    site = plan.candidates.set_index("iata_code").loc[code]
    return np.add(page.on_screen(site["latitude"], site["longitude"]), off).tolist()


def step(page):
    return page.texts("#hf-plans [aria-current=true]")[0]


def test_back_undoes_one_change_be_it_a_click_a_drag_or_a_held_key(visit):
    plan = airports(**CANADA)
    page, seen = visit(plan), []

    def note():
        seen.append((page.wishes(), page.nationals(), page.number("cost")))

    note()
    page.drag(spot(page, plan, "YYZ"), spot(page, plan, "YWG"))
    note()
    page.page.focus(".hf-handle")
    for _ in range(3):
        page.page.keyboard.down("ArrowUp")
    page.page.keyboard.up("ArrowUp")
    note()
    page.ask("YOW", "Make it the hub")
    note()
    page.page.click("#hf-reset")
    assert len({cost for *_, cost in seen}) == 4
    for earlier in reversed(seen):
        page.back()
        assert (page.wishes(), page.nationals(), page.number("cost")) == earlier


def test_back_undoes_a_change_to_hubs_anywhere(visit):
    page = visit(page_of("cover"))
    page.ask("DRW", "Open a hub here")
    page.ask("HBA", "Open a hub here")
    page.back()
    assert page.wishes() == ["Opened: Darwin DRW"]


def test_escape_closes_a_popup_from_anywhere_and_takes_back_only_its_own_star(visit):
    page = visit(airports(**CANADA), address="#hub=CYOW&out=CYVR")
    asked, star = page.wishes(), page.page.locator(".hf-handle").first
    for elsewhere in (".hf-popup", ".hf-handle", "#hf-copy", "#hf-search"):
        star.click()
        page.page.press(elsewhere, "Escape")
        page.page.wait_for_selector(".hf-popup", state="detached")
        assert page.wishes() == asked
    star.press("ArrowLeft")
    assert len(page.wishes()) == 3
    star.press("Escape")
    assert page.wishes() == asked


@pytest.mark.parametrize("is_framed", [False, True])
def test_a_what_if_that_an_alternative_replaces_can_be_brought_back(visit, is_framed):
    drawn = airports("CA", alternatives=2).to_map()
    page = visit(drawn._repr_html_() if is_framed else drawn).page
    page = page.frame_locator("iframe") if is_framed else page
    page.locator("#hf-search").fill("YYZ")
    page.locator("#hf-search").press("Enter")
    page.get_by_role("button", name="Make it the hub").click()
    assert page.locator("#hf-aside").is_hidden()
    page.locator("#hf-next").click()
    page.get_by_role("button", name="Bring it back").click(timeout=9000)
    assert page.locator("#hf-wishes bdi").all_inner_texts() == ["Made a hub: Toronto YYZ"]


def test_a_what_if_that_a_step_leaves_can_be_brought_back(visit):
    page = visit(page_of("sweep"), address="#plan=3000&hub=CYOW")
    page.page.click("#hf-plans [data-step='2200']")
    assert page.wishes() == []
    page.page.get_by_role("button", name="Bring it back").click(timeout=9000)
    assert (step(page), page.wishes()) == ("3000", ["Made a hub: Ottawa YOW"])


def test_a_double_click_undoes_one_change(visit):
    page = visit(airports(**CANADA), address="#out=CYVR&out=CYHZ&out=CYQR")
    page.page.locator("#hf-wishes button").first.dblclick()
    assert len(page.wishes()) == 2
    page.page.dblclick("#hf-reset")
    assert page.wishes() == []


def test_a_link_pasted_into_an_open_sweep_is_followed_or_says_why_not(visit):
    page = visit(page_of("sweep"))
    address = page.page.url
    page.page.goto(f"{address}#plan=2200&hub=CYOW")
    page.page.wait_for_selector("#hf-banner", timeout=9000)
    assert page.page.is_hidden("#hf-proof")
    assert page.page.is_hidden("#hf-lacking")
    for name, words in (("900", "no plan with a longest leg of 900 km"), ("<b>", "no plan “<b>”")):
        page.page.goto(f"{address}#plan={name}")
        page.page.locator("#hf-lacking", has_text=words).wait_for()
    page.page.click("#hf-plans [data-step='2200']")
    assert page.page.is_hidden("#hf-lacking")


def test_a_click_beside_a_star_opens_its_own_hub_and_one_that_slips_moves_nothing(visit):
    plan = airports(**UNITED_STATES)
    page, names = visit(plan), plan.candidates.set_index("iata_code")["name"]
    for code in ("PHL", "BDL", "IND", "LGA"):
        page.page.click(".hf-home")
        page.page.mouse.click(*spot(page, plan, code))
        assert page.texts(".hf-popup h2") == [names[code]]
        page.page.keyboard.press("Escape")
        page.page.wait_for_selector(".hf-popup", state="detached")
    page.page.click(".hf-heart")
    page.drag(spot(page, plan, "LGA"), spot(page, plan, "LGA", (-4, 3)))
    assert page.wishes() == []
    page.page.locator(".hf-nearby").get_by_role("button", name="JFK").click()
    assert page.texts(".hf-popup h2") == [names["JFK"]]


def test_a_drop_on_a_city_offers_its_other_airports(visit):
    plan = airports(**UNITED_STATES)
    page = visit(plan)
    page.drag(spot(page, plan, "DFW"), spot(page, plan, "MDW", (1, 1)))
    assert "KMDW" in page.nationals()
    page.page.locator(".hf-popup").get_by_role("button", name="ORD").click(timeout=9000)
    assert {"KORD", "KMDW"} & set(page.nationals()) == {"KORD"}


def test_a_step_in_the_middle_of_a_zoom_keeps_that_zoom(visit):
    page = visit(page_of("sweep"))
    zoom = page.page.evaluate(
        """() => new Promise((resolve) => {
            map_plan.once("zoomanim", ({ zoom }) => queueMicrotask(() => {
                document.querySelector("#hf-plans [data-step='3000']").click();
                setTimeout(resolve, 300, zoom);
            }));
            map_plan.zoomIn();
        })"""
    )
    assert (step(page), page.page.evaluate("map_plan.getZoom()")) == ("3000", pytest.approx(zoom))


def test_the_arrow_keys_step_a_sweep_from_the_plan_that_shows(visit):
    page = visit(page_of("sweep"))
    page.page.keyboard.press("ArrowRight")
    assert step(page) == "3000"
    page.page.focus("#hf-plans [data-step='3000']")
    page.back()
    assert (step(page), page.focus()) == ("2200", "2200")
    for taken in ("#hf-search", "#map_plan"):
        page.page.press(taken, "ArrowRight")
        assert step(page) == "2200"
    page.page.press("#hf-copy", "ArrowRight")
    assert (step(page), page.focus()) == ("3000", "3000")


@pytest.mark.parametrize(
    ("kind", "action", "regions"),
    [("flows", "Rule out", ("Alberta", "Quebec")), ("cover", "Close", ("Victoria", "New South"))],
)
def test_the_focus_stays_near_what_was_pressed(visit, kind, action, regions):
    page = visit(page_of(kind))
    for name in regions:
        page.page.locator("[data-region]", has_text=name).locator("button").first.press("Enter")
        page.page.locator(".hf-popup").get_by_role("button", name=action).press("Enter")
        page.page.wait_for_selector(".hf-popup", state="detached")
        focus = page.page.locator("#hf-hubs button:focus, #map_plan:focus")
        assert focus.count() == 1
    page.page.locator("#hf-wishes button").last.press("Enter")
    assert page.focus() == f"Undo. {page.wishes()[0]}"
    page.page.keyboard.press("Enter")
    assert page.focus() == "hf-recall"


def test_each_star_is_named_for_where_it_is(visit):
    page = visit(airports(**CANADA), address="#national=CYYZ&national=CYWG&national=CYHZ")
    for name in ("Toronto YYZ", "Winnipeg YWG", "Halifax YHZ"):
        assert page.page.get_by_role("button", name=f"National hub {name}.").count() == 1
