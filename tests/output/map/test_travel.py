"""The page of a plan for travel: its demand, its spokes and its national hubs."""

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import hubfinder
from tests.output.map.pages import airports, data_of, html_of

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("count", [1, 3])
def test_each_spoke_runs_to_its_own_national_hub(visit, count):
    plan = airports("AU", demand="population", national_hubs=count)
    page, ends = visit(plan), plan.national_hubs.set_index("ident")
    distances = dict(zip(page.hubs(), page.distances(), strict=True))
    assert distances == dict(zip(plan.hubs["ident"], plan.hubs["distance_km"], strict=True))
    for hub in plan.hubs.itertuples():
        end = ends.loc[hub.national_hub]
        ((longitude, latitude),) = Geod(ellps="WGS84").npts(
            hub.longitude, hub.latitude, end["longitude"], end["latitude"], 1
        )
        assert page.is_painted("hubs", latitude, longitude)


def test_the_page_leads_with_kilometres_and_says_what_is_minimised(visit):
    plan = airports("AU", demand="population", national_hubs=3)
    page = visit(plan)
    assert (page.number("ground"), page.number("mean")) == (plan.mean_ground_km, plan.mean_air_km)
    assert "sum of the km from the people to the hubs and on" in page.texts("#hf-proof")[0]
    assert "person-km" not in page.texts("[aria-label=Summary]")[0]
    for expected in ("person-km", "GeoNames"):
        assert expected in page.texts("footer")[0]


def test_a_national_hub_heads_its_regions_and_gives_them_its_colour(visit):
    plan = airports("AU", demand="population", national_hubs=3)
    page = visit(plan)
    assert page.texts(".hf-part bdi") == plan.national_hubs["name"].tolist()
    colours = []
    for part, ident in enumerate(plan.national_hubs["ident"], 1):
        hubs, body = plan.hubs[plan.hubs["national_hub"] == ident], f"tbody:nth-of-type({part})"
        assert page.texts(f"{body} td bdi") == hubs["name"].tolist()
        head = page.page.eval_on_selector(f"{body} th", "head => getComputedStyle(head).color")
        painted = page.paint("hubs", hubs["latitude"], hubs["longitude"])
        assert {"rgb({}, {}, {})".format(*pixel) for pixel in painted} == {head}
        colours.append(head)
    assert len(set(colours)) == 3


def test_a_hubs_popup_gives_its_runway_its_demand_and_the_way_to_it(visit):
    plan = airports("CA", demand="population", national_hubs=3)
    page, hub = visit(plan), plan.hubs.set_index("region").loc["CA-MB"]
    page.search(hub.ident)
    assert page.facts()["Runway"] == f"{hub.runway_m:,.0f} m"
    assert page.facts()["People"] == f"{hub.weight:,.0f} in its region"
    shown = page.page.locator(".hf-popup data").evaluate_all("all => all.map(d => +d.value)")
    assert shown == pytest.approx([hub.mean_ground_km, hub.distance_km], rel=1e-9)


def test_discs_have_the_area_and_spokes_the_width_of_their_demand(visit):
    rows = [("M", "Middle", 0, 0), ("N", "North", 4, 0), ("S", "South", -4, 0)]
    sites = pd.DataFrame(rows, columns=["region", "name", "lat", "lon"])
    demand = pd.DataFrame({"region": ["N", "S"], "lat": [4, -4], "lon": 2, "demand": [900, 300]})
    page = visit(hubfinder.find_hubs(sites=sites, demand=demand, fix_national="Middle"))

    def ink(sheet, latitude, longitude):
        return page.paint(sheet, latitude, longitude, reach=30)[:, 3].sum()

    assert ink("candidates", 4, 2) / ink("candidates", -4, 2) == pytest.approx(3, rel=0.05)
    assert ink("hubs", 2, 0) / ink("hubs", -2, 0) == pytest.approx(3, rel=0.1)
    page.page.uncheck("[data-layer=demand]")
    assert ink("candidates", 4, 2) == 0


@pytest.mark.parametrize(("country", "most"), [("CA", 1.2e6), ("IN", 1.2e6), ("US", 2e6)])
def test_a_plan_for_people_stays_small_and_keeps_its_bytes(tmp_path, country, most):
    plan = airports(country, demand="population", national_hubs=3)
    page = html_of(plan)
    assert len(page.encode()) <= most
    demand = data_of(page)["demand"]
    drawn = np.square(demand["roots"]).sum() * demand["unit"]
    assert drawn == pytest.approx(plan.demand["amount"].sum(), rel=0.01)
    plan.save(tmp_path / "plan.json")
    assert html_of(hubfinder.load_plan(tmp_path / "plan.json")) == page


def test_the_ground_of_candidates_too_many_to_measure_is_close():
    plan = airports("US", demand="population", candidates="airports")
    ground, places = data_of(html_of(plan))["ground"], plan.demand
    for site in plan.candidates.sample(40, random_state=0).itertuples():
        own = places[places["region"] == site.region]
        here = [np.full(len(own), degrees) for degrees in (site.longitude, site.latitude)]
        km = Geod(ellps="WGS84").inv(own["longitude"], own["latitude"], *here)[2] / 1000
        assert ground[site.Index] == pytest.approx(own["amount"] @ km, rel=1e-4)
