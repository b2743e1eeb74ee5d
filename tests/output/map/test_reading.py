"""Using the page: the panel, popups, search, and every kind of reader."""

import pandas as pd
import pytest

import hubfinder
from tests.output.map.pages import PHONE, airports

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("scripts", [True, False])
def test_the_summary_and_the_table_read_with_or_without_javascript(visit, scripts):
    plan = airports("CA")
    page = visit(plan, java_script_enabled=scripts)
    assert page.page.title() == "Hub plan: Canada"
    panel = page.page.inner_text(".hf-panel")
    for text in (plan.national_hub.name, f"{plan.cost_km2:,.0f}", "Proven optimal", plan.data.date):
        assert text in panel
    assert page.page.is_visible("#hf-hubs")
    assert page.texts("#hf-hubs tbody th") == plan.hubs["region_name"].tolist()
    assert page.texts("#hf-hubs td bdi") == plan.hubs["name"].tolist()
    assert page.page.is_visible("#hf-search") == page.page.is_visible("#map_plan") == scripts


def test_the_table_sorts_by_numbers_and_by_text(visit):
    plan = airports("CA")
    page = visit(plan)
    header = page.page.locator("#hf-hubs thead")
    header.get_by_role("button", name="km").click()
    assert page.distances() == sorted(plan.hubs["distance_km"])
    header.get_by_role("button", name="km").click()
    assert page.distances() == sorted(plan.hubs["distance_km"], reverse=True)
    page.move_centre(60, -130)
    assert page.distances() == sorted(page.distances(), reverse=True)
    header.get_by_role("button", name="Region").click()
    assert page.texts("#hf-hubs tbody th") == sorted(plan.hubs["region_name"])
    assert page.texts("[aria-sort=ascending]") == ["Region"]


def test_the_table_and_the_map_are_linked_both_ways(visit):
    plan = airports("CA")
    page, hubs = visit(plan), plan.hubs.set_index("region")
    page.page.get_by_role("rowheader", name="Alberta").click()
    alberta, yukon = hubs.loc["CA-AB"], hubs.loc["CA-YT"]
    assert page.texts(".hf-popup h2") == [alberta["name"]]

    page.page.keyboard.press("Escape")
    page.page.wait_for_selector(".hf-popup", state="detached")
    page.page.mouse.click(*page.on_screen(yukon.latitude, yukon.longitude))
    assert page.texts("[aria-current] th") == [yukon.region_name]
    assert page.box_of("[aria-current]")["bottom"] <= page.page.viewport_size["height"] + 1
    assert page.texts(".hf-popup h2") == [yukon["name"]]
    found = page.facts()
    assert (found["Town"], found["Type"]) == (yukon.town, yukon.type.replace("_", " "))
    assert found["Codes"].startswith(f"ICAO {yukon.icao_code} · IATA {yukon.iata_code}")
    assert found["Runway"] == f"{yukon.runway_m:,.0f} m"
    assert found["Distance"] == f"{yukon.distance_km:,.0f} km to the national hub"

    page.page.mouse.click(*page.on_screen(60, -86))
    page.page.wait_for_selector(".hf-popup", state="detached")
    assert page.texts("[aria-current]") == []


def test_the_ring_does_not_hide_the_national_hub_or_the_barycenter(visit):
    canada = visit(airports("CA"))
    canada.page.mouse.click(*canada.middle_of(".hf-national-site"))
    assert canada.texts(".hf-popup h2") == [airports("CA").national_hub.name]
    fiji = visit(airports("FJ"))
    fiji.page.click(".hf-handle")
    assert fiji.facts() == {"Place": "{:.4f}, {:.4f}".format(*airports("FJ").barycenter)}


def test_search_finds_a_site_by_code_name_or_town(visit):
    plan = airports("CA", candidates="all")
    page, sites = visit(plan), plan.candidates.set_index("ident")
    for typed, ident in [
        ("yul", "CYUL"), ("CYVR", "CYVR"), ("lesage QUEBEC", "CYQB"), (" iqaluit ", "CYFB"),
    ]:  # fmt: skip
        page.search(typed)
        site = sites.loc[ident]
        assert page.texts(".hf-popup h2") == [site["name"]]
        distance = float(page.page.get_attribute(".hf-popup data", "value"))
        assert distance == pytest.approx(site.distance_km, abs=1e-5)
        assert page.shows(site.latitude, site.longitude)
    page.page.fill("#hf-search", "YHZ")
    page.page.get_by_role("option").first.click()
    assert page.texts(".hf-popup h2") == [sites.loc["CYHZ", "name"]]
    page.search("no such place")
    assert page.texts("#hf-matches li") == ["No candidate matches."]


def test_awkward_names_stay_text_everywhere(visit, cases, tmp_path):
    sites = pd.read_csv(cases / "awkward-names.csv")
    more = ["<!-- <script>", "&amp; {% raw %}"]
    sites.loc[len(sites)] = ["<b>X", 9, more[0], 44, -104]
    sites.loc[len(sites)] = ["Y", 10, more[1], 55, -88]
    spare = sites.assign(id=sites["id"] + 10, latitude=sites["latitude"] - 30)
    path = tmp_path / "{{7&7}} {# &amp; ${x}.csv"
    pd.concat([sites, spare]).assign(town=lambda rows: rows["name"]).to_csv(path, index=False)
    plan = hubfinder.find_hubs(sites=path, alternatives=1)
    page, names = visit(plan), sorted(sites["name"])

    assert page.texts("h1 bdi") == [path.name]
    assert sorted(page.texts("#hf-hubs td bdi")) == names
    assert sorted(page.texts("#hf-hubs th bdi")) == sorted(sites["region"])
    for site in plan.hubs.itertuples():
        page.page.fill("#hf-search", site.name)
        assert site.name in page.texts("#hf-matches bdi")
        page.page.press("#hf-search", "Escape")
        page.look_at(site.latitude, site.longitude, 7)
        assert site.name in page.texts(".hf-label")
        page.page.mouse.move(*page.on_screen(site.latitude, site.longitude))
        assert page.texts(".leaflet-tooltip")[-1] == site.name
        page.page.mouse.click(*page.on_screen(site.latitude, site.longitude))
        assert page.texts(".hf-popup h2") == [site.name]
        assert (page.facts()["Region"], page.facts()["Town"]) == (site.region_name, site.name)
    page.page.click("#hf-next")
    assert set(page.texts("#hf-changes bdi")) & set(names)
    page.move_centre(10, -95)
    assert sorted(page.texts(".hf-changed td bdi")) == names
    assert page.page.title() == f"Hub plan: {path.name}"
    assert page.page.locator(".hf img, .hf script").count() == 0


def test_a_link_opens_apart_from_the_page(visit):
    link = 'https://example.org/?a="><b>'
    sites = pd.DataFrame([{"region": "A", "name": "a", "lat": 50, "lon": 8, "home_link": link}])
    page = visit(hubfinder.find_hubs(sites=sites))
    page.page.click("#hf-national")
    anchor = page.page.get_by_role("link", name="Website")
    assert anchor.get_attribute("href") == link
    assert anchor.get_attribute("rel") == "noopener noreferrer"


def test_the_keyboard_reaches_every_control_and_returns_from_a_popup(visit):
    plan = airports("FJ", alternatives=1)
    page = visit(plan)
    focused = (
        "(e => e.id || e.dataset.layer || e.className || e.textContent)(document.activeElement)"
    )
    stops = []
    while not stops or plan.hubs["name"].iloc[0] not in stops[-1]:
        page.page.keyboard.press("Tab")
        stops.append(page.page.evaluate(focused))
        assert len(stops) < 40
    for control in ["hf-search", "map_plan", "hf-handle", "spokes", "hf-spot", "hf-next", "km"]:
        assert any(control in stop for stop in stops)
    second = plan.hubs["name"].iloc[1]
    page.page.keyboard.press("ArrowDown")
    page.page.keyboard.press("Enter")
    assert page.texts(".hf-popup:focus h2") == [second]
    page.page.keyboard.press("Escape")
    page.page.wait_for_selector(".hf-popup", state="detached")
    assert second in page.page.evaluate(focused)


def test_a_phone_shows_the_whole_plan_and_never_scrolls_sideways(visit):
    plan = hubfinder.find_hubs("CA", offline=True, weights={"CA-ON": 15.6}, alternatives=2)
    page = visit(plan, **PHONE)
    assert page.page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.box_of("#map_plan")["width"] == 360
    assert page.shows(plan.hubs["latitude"], plan.hubs["longitude"])
    page.page.get_by_role("rowheader", name="Yukon").tap()
    page.page.wait_for_selector(".leaflet-pan-anim", state="detached")
    box = page.page.locator(".leaflet-popup").bounding_box()
    assert 0 <= box["y"] < box["y"] + box["height"] <= 740


def test_printing_redraws_the_plan_for_the_paper_and_back(visit):
    plan = airports("CA")
    page = visit(plan, color_scheme="light")  # In a tab of its own, which stays in print mode.
    before = page.on_screen(*plan.barycenter)
    assert page.page.pdf(format="A4").count(b"/Type /Page\n") in (1, 2)
    assert page.on_screen(*plan.barycenter) == pytest.approx(before, abs=1)

    page.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.page.emulate_media(media="print")
    assert page.box_of("#map_plan")["width"] == pytest.approx(180 / 25.4 * 96, abs=1)
    assert page.shows(plan.candidates["latitude"], plan.candidates["longitude"])
    assert not page.page.is_visible("#hf-search")
    assert page.page.eval_on_selector(".hf-panel", "p => p.scrollHeight <= p.clientHeight + 1")


def test_the_page_runs_in_a_notebooks_frame_that_starts_hidden(visit):
    plan = airports("FJ")
    page = visit(f"<div id=cell hidden>{plan.to_map()._repr_html_()}</div>")
    page.page.evaluate("document.getElementById('cell').hidden = false")
    frame = page.page.frame_locator("iframe")
    frame.locator(".hf-label-hub").nth(2).wait_for()
    assert frame.locator(".hf-label").count() == len(plan.hubs)
