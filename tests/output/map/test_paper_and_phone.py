"""Each kind of page on paper, and under a finger."""

import numpy as np
import pytest

from tests.output.map.kinds import KINDS, UNITED_STATES, page_of
from tests.output.map.pages import ABROAD, LAND, SEA, SIDEWAYS, UPRIGHT, airports

pytestmark = [pytest.mark.browser, pytest.mark.slow]
POPUP = ".leaflet-popup-content-wrapper, .hf-popup h2, .hf-actions button"
SMALL_LAPTOP = {"viewport": {"width": 1366, "height": 650}}


def share_of(sheet, colour):
    return (np.abs(sheet - colour) <= 1).all(axis=2).mean()


@pytest.mark.parametrize("kind", KINDS)
def test_the_printed_map_has_its_land_and_what_lies_on_it(visit, on_paper, kind):
    page = visit(page_of(kind))
    sheets, text = on_paper(page)
    at = int(kind in ("sweep", "comparison"))
    assert share_of(sheets[at], LAND) > 0.02
    assert share_of(sheets[at], SEA) + share_of(sheets[at], ABROAD) > 0.05
    for layer in page.page.locator("[data-layer=demand], [data-layer=candidates]").all():
        layer.uncheck()
    bare, above_legend = on_paper(page)[0][at], len(sheets[at]) * 45 // 100
    assert (np.abs(bare - sheets[at])[:above_legend] > 20).any(axis=2).sum() > 50
    for cell in page.texts(".rows td.number, #hf-hubs td:last-child"):
        assert cell in text
    assert "Copy the command" not in text


@pytest.mark.parametrize("screen", [UPRIGHT, SIDEWAYS], ids=["upright", "sideways"])
@pytest.mark.parametrize("kind", KINDS)
def test_on_a_phone_nothing_is_cut_off_or_small(visit, kind, screen):
    page, width = visit(page_of(kind), **screen), screen["viewport"]["width"]
    assert page.page.evaluate("document.documentElement.scrollWidth") == width
    assert page.boxes("td bdi, td data, svg text")[:, 2].max() <= width
    assert np.diff(page.boxes(".rows tr, #hf-hubs tr")[:, 1::2]).max() < 200
    assert (np.diff(page.boxes("svg text")[:, 1::2]) >= 13).all()
    page.page.locator("#hf-hubs [data-region]").first.tap()
    assert page.hidden_parts(POPUP) == []
    controls = (
        "button:not(#hf-hubs tbody *), label, .leaflet-bar a, .leaflet-popup a, #hf-search, "
        "#hf-hubs [data-region]"
    )
    low, high = np.hsplit(page.boxes(controls), 2)
    sizes = (high - low)[(high > low).all(axis=1)]
    assert len(sizes) > 10
    assert sizes.min() >= 43.9


@pytest.mark.parametrize(
    "screen", [UPRIGHT, SIDEWAYS, SMALL_LAPTOP], ids=["upright", "sideways", "laptop"]
)
def test_nothing_covers_a_popup_during_a_what_if(visit, screen):
    page = visit(airports(**UNITED_STATES), address="#out=KCLT", **screen)
    rows = page.page.locator("#hf-hubs [data-region]")
    for row in rows.all()[::4]:
        row.dispatch_event("click")
        assert page.hidden_parts(POPUP) == []
        assert page.box_of("#hf-reset")["top"] - page.box_of(".leaflet-popup")["bottom"] > 20


@pytest.mark.parametrize("screen", [UPRIGHT, SIDEWAYS], ids=["upright", "sideways"])
def test_the_first_view_has_no_hub_under_a_control(visit, screen):
    plan = airports(**UNITED_STATES)
    page, near = visit(plan, **screen), plan.hubs.query("region not in ['US-AK', 'US-HI']")
    hubs = np.array(list(map(page.on_screen, near["latitude"], near["longitude"])))[:, None]
    low, high = np.hsplit(page.boxes(".leaflet-control-zoom, .hf-inset"), 2)
    assert len(low) == 2
    assert not ((low < hubs) & (hubs < high)).all(axis=2).any()


def test_the_wheel_scrolls_past_the_map_of_a_sweep_and_zooms_with_ctrl(visit):
    page = visit(page_of("sweep"), **SMALL_LAPTOP)
    zoom = page.page.evaluate("map_plan.getZoom()")
    page.page.mouse.move(900, page.box_of("#map_plan")["top"] + 40)
    page.page.keyboard.down("Control")
    page.page.mouse.wheel(0, -200)
    page.page.keyboard.up("Control")
    page.page.wait_for_function("zoom => map_plan.getZoom() > zoom", arg=zoom)
    page.page.mouse.wheel(0, 2000)
    page.page.wait_for_function(
        "document.querySelector('.rows').getBoundingClientRect().bottom < innerHeight"
    )
