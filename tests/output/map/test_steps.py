"""The pages that step through several plans: a sweep's and a comparison's."""

import pytest

import hubfinder
from tests.output.map.pages import PHONE, airports, html_of

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def assert_shows(page, plan):
    assert page.nationals() == plan.national_hubs["ident"].tolist()
    assert sorted(page.hubs()) == sorted(plan.hubs["ident"])
    assert page.number("cost") == plan.cost
    assert (page.paint("hubs", plan.hubs["latitude"], plan.hubs["longitude"])[:, 3] == 255).all()


def test_a_sweep_steps_the_map_by_button_key_curve_row_and_address(visit):
    found = hubfinder.sweep("CA", offline=True, demand="population", national_hubs=range(1, 6))
    assert len(found.to_html()) < 1.2 * len(html_of(found.plans[0]))
    page = visit(found.to_html())
    assert_shows(page, found.plans[0])
    middle = page.exactly_at(50, -100)
    page.page.click("#hf-plans [data-step='2']")
    assert_shows(page, found.plans[1])
    page.page.keyboard.press("ArrowRight")
    assert_shows(page, found.plans[2])
    page.page.click("circle[data-step='5']")
    assert_shows(page, found.plans[4])
    page.page.click("tbody[data-step='4']")
    assert_shows(page, found.plans[3])
    assert (page.exactly_at(50, -100) == middle).all()
    assert page.texts("#hf-plans [aria-current=true]") == ["4"]

    page.ask("YOW", "Make it the hub")
    tried = page.number("cost")
    page.page.reload()
    assert (page.number("cost"), len(page.nationals())) == (tried, 4)
    page.page.set_viewport_size({"width": 1100, "height": 721})
    page.page.set_viewport_size({"width": 1100, "height": 720})
    page.page.go_back()
    page.page.wait_for_selector("#hf-banner", state="hidden")
    assert_shows(page, found.plans[3])
    page.page.go_back()
    page.page.wait_for_selector("#hf-plans [data-step='5'][aria-current=true]")
    assert_shows(page, found.plans[4])


def test_a_sweep_skips_a_value_with_no_plan_and_keeps_the_readers_view(visit):
    found = hubfinder.sweep("CA", offline=True, demand="population", min_runway=[1000, 9000, 3000])
    page = visit(found.to_html(), **PHONE)
    assert page.texts("#hf-plans button") == ["1000", "3000"]
    assert page.page.evaluate("document.documentElement.scrollWidth") == 360
    page.look_at(45, -75, 6)
    page.page.uncheck("[data-layer=labels]")
    page.page.tap("#hf-plans [data-step='3000']")
    assert len(page.hubs()) == len(found.plans[2].hubs) < len(found.plans[0].hubs)
    assert page.page.evaluate("map_plan.getZoom()") == 6
    assert page.texts(".hf-label") == []


def test_a_comparison_draws_each_plan_against_the_other(visit):
    a, b = airports("CA"), airports("CA", demand="population", national_hubs=2)
    page = visit(hubfinder.compare(a, b).to_html())
    for step, plan, other in (("A", a, b), ("B", b, a)):
        page.page.click(f"#hf-plans [data-step={step}]")
        page.page.uncheck("[data-layer=spokes]")
        assert_shows(page, plan)
        assert all(
            page.is_painted("hubs", hub.latitude, hub.longitude, 5)
            for hub in other.hubs.itertuples()
        )
        assert page.texts(".hf-label-changed")
    assert "Moves km" in page.texts("section.report")[0]


def test_the_command_draws_a_comparison_with_no_path_and_no_markup(visit, cases, tmp_path, cli):
    folder = tmp_path / "secret"
    folder.mkdir()
    for name, source in (("<b>.json", "awkward-names.csv"), ("{{7*7}}.json", "sites.csv")):
        (folder / source).write_bytes((cases / source).read_bytes())
        hubfinder.find_hubs(sites=folder / source).save(folder / name)
    plans = [folder / "<b>.json", folder / "{{7*7}}.json"]
    assert cli("compare", *plans, "--output", "both.html").status == 0
    text = (tmp_path / "both.html").read_text(encoding="utf-8")
    assert "secret" not in text
    page = visit(text)
    assert page.texts("#hf-plans button") == ["A: <b>.json", "B: {{7*7}}.json"]
    assert page.page.locator("img").count() == 0
    for target in ("both.gif", plans[0]):
        assert cli("compare", *plans, "--output", target).status == 2


@pytest.mark.parametrize(
    "options",
    [
        {"hubs": "YVR,YUL"},
        {
            "hubs": "YVR,YYC,YUL",
            "fix_national": "YWG,YYZ",
            "trunk_rate": 0.1,
            "demand": "population",
        },
        {"hubs": "YVR,YUL", "open_hubs": 3, "demand": "population"},
    ],
)
def test_a_check_shows_the_optimum_and_prices_a_what_if_beside_it(visit, options):
    check = hubfinder.check_hubs("CA", offline=True, **options)
    page = visit(check.to_html())
    assert page.number("cost") == pytest.approx(check.optimal_cost, rel=1e-12)
    assert not page.page.is_visible("#hf-plans")
    page.ask("YQB", "Open a hub here" if "open_hubs" in options else "Make it the hub")
    assert page.number("cost") != pytest.approx(check.optimal_cost)
    page.page.go_back()
    page.page.wait_for_selector("#hf-banner", state="hidden")
    assert page.number("cost") == pytest.approx(check.optimal_cost, rel=1e-12)
