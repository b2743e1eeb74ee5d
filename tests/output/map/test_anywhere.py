"""The page of a plan whose hubs are free of the regions."""

import pytest

import hubfinder
from tests.output.map.pages import airports
from tests.output.map.test_wishes import run

pytestmark = [pytest.mark.browser, pytest.mark.slow]
PEOPLE = {"demand": "population"}


def assert_shows(page, solved):
    assert page.hubs() == solved.hubs["ident"].tolist()
    assert page.number("cost") == pytest.approx(solved.cost, rel=1e-9)
    assert page.number("ground") == pytest.approx(solved.mean_ground_km, rel=1e-9)
    assert page.distances() == pytest.approx(solved.hubs["mean_ground_km"].tolist(), abs=1e-5)


@pytest.mark.parametrize(
    "options",
    [{"open_hubs": 4, "hub_cost": 1e8, "km_cost": 0.5}, {"within": 200, "cover": "75%"}],
    ids=["travel", "cover"],
)
def test_a_hub_is_opened_moved_and_closed_at_pythons_price(visit, tmp_path, options):
    plan = airports("CA", **PEOPLE, **options)
    page = visit(plan)
    assert_shows(page, plan)
    page.ask("YXY", "Open a hub here")
    page.ask("YZF", "Move")
    page.ask(plan.hubs.nlargest(1, "weight")["ident"].item(), "Close this hub")
    solved = run(page.command(), tmp_path)
    assert "CYZF" in page.hubs()
    assert_shows(page, solved)
    if "cover" in options:
        assert page.number("share_covered") == pytest.approx(100 * solved.coverage[200])
    page.page.wait_for_timeout(400)
    page.page.reload()
    assert_shows(page, solved)
    assert page.download()["weight"].tolist() == pytest.approx(solved.hubs["weight"].tolist())
    page.page.click("#hf-reset")
    assert_shows(page, plan)


@pytest.mark.parametrize("more", [{"capacity": 150_000}, {"national_hubs": 2, "trunk_rate": 0.1}])
def test_a_page_that_cannot_price_says_so_and_builds_the_command(visit, tmp_path, more):
    plan = airports("IS", **PEOPLE, open_hubs=3, **more)
    page, other = visit(plan), plan.candidates.query("~is_hub")["ident"].iloc[0]
    page.search(plan.hubs["ident"][0])
    assert ("Capacity" in page.facts()) == ("capacity" in more)
    page.ask(other, "Open a hub here")
    assert "cannot price" in page.page.inner_text("#hf-departure")
    assert (page.texts("#hf-ground"), page.texts("#hf-cost")) == ([""], [""])
    page.page.click("#hf-copy")
    assert page.command().endswith("--open-hubs 4 --output what-if.html")
    if "capacity" in more:
        assert set(run(page.command(), tmp_path).hubs["ident"]) == {*plan.hubs["ident"], other}


def test_the_reach_the_catchments_and_the_places_outside_are_drawn(visit):
    plan = airports("AU", **PEOPLE, within=200, objective="cover", open_hubs=2)
    page = visit(plan)
    page.page.uncheck("[data-layer=candidates]")
    page.page.wait_for_timeout(200)
    towns = plan.demand.set_index("name")

    def colour(name):
        town = towns.loc[[name]].nlargest(1, "amount").iloc[0]
        return page.paint("candidates", town["latitude"], town["longitude"])[0][:3].tolist()

    assert colour("Perth") == pytest.approx([194, 0, 11], abs=3)
    assert len({tuple(colour(name)) for name in ("Perth", "Sydney", "Melbourne")}) == 3
    hub = plan.hubs.iloc[0]
    assert page.is_painted("hubs", hub["latitude"] + 200 / 111.2, hub["longitude"])


def test_a_sweep_steps_through_the_plans(visit):
    sweep = hubfinder.sweep("NZ", **PEOPLE, open_hubs=[2, 5])
    page = visit(sweep.to_html(), address="#plan=5")
    assert_shows(page, sweep.plans[1])
