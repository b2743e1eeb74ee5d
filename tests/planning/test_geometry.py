import numpy as np
import pandas as pd
import pytest

from hubfinder import InputError, find_hubs
from hubfinder.planning.geometry import Metric, geodesic_km
from tests.oracle import all_costs, geocentric, random_sites


def one_a_region(*places):
    rows = [(f"R{n}", f"S{n}", *place) for n, place in enumerate(places)]
    return pd.DataFrame(rows, columns=["region", "name", "latitude", "longitude"])


def test_geocentric_coordinates_are_those_of_the_textbook_formula():
    latitude, longitude = [0, 90, -90, 45.5, -17], [0, 0, 77, -73.5, 180]
    assert Metric().project(latitude, longitude) == pytest.approx(
        geocentric(latitude, longitude), abs=1e-9
    )


def test_distances_are_geodesics_on_the_ellipsoid():
    quarter_meridian, quarter_equator = 10001.965729, 6378.137 * np.pi / 2
    assert geodesic_km([90, 0], [0, 90], (0, 0)) == pytest.approx(
        [quarter_meridian, quarter_equator]
    )


def test_a_projected_crs_defines_the_cost():
    sites = random_sites(0)
    sets = [
        6378.137
        * np.column_stack(
            [np.radians(g["longitude"]), np.arcsinh(np.tan(np.radians(g["latitude"])))]
        )
        for _, g in sites.groupby("region")
    ]
    plan = find_hubs(sites=sites, crs=3857)
    assert plan.cost_km2 == pytest.approx(min(all_costs(sets).values()), rel=1e-10)


@pytest.mark.parametrize(
    ("crs", "places"),
    [
        ("EPSG:2263", [(40.6, -74.0), (40.8, -73.8)]),  # US survey feet
        ("EPSG:3035", [(52, 9), (53, 11)]),  # northing first
        ("EPSG:7405", [(52, -2), (53, -1)]),  # with a height
        ("aeqd", [(-17, 179), (-18, -179)]),
        (None, [(-17, 179), (-18, -179)]),
        ("EPSG:4978", [(89.5, 0), (89.5, 170)]),
    ],
)
def test_any_unit_axis_order_or_seam_gives_kilometres(crs, places):
    plan = find_hubs(sites=one_a_region(*places), crs=crs)
    apart = plan.hubs["distance_km"].max()
    assert plan.cost_km2 == pytest.approx(apart**2 / 2, rel=2e-3)
    to_middle = geodesic_km(*zip(*places, strict=True), plan.barycenter)
    assert to_middle == pytest.approx([apart / 2] * 2, rel=2e-3)
    assert plan.notices == []


@pytest.mark.parametrize(
    ("crs", "cause"),
    [
        ("EPSG:4326", "geographic"),
        ("EPSG:5703", "not a plane"),
        ("nonsense", "no known CRS"),
        ("+proj=ortho +lat_0=-50 +lon_0=80", "cannot show A0"),
    ],
)
def test_a_crs_that_cannot_serve_is_refused(crs, cause):
    with pytest.raises(InputError, match=cause):
        find_hubs(sites=random_sites(0), crs=crs)


def test_a_crs_for_another_place_draws_a_notice():
    assert "outside the area" in find_hubs(sites=random_sites(0), crs="EPSG:3035").notices[0]


@pytest.mark.parametrize("places", [[(90, 0), (-90, 0)], [(0, 10), (0, -170)]])
@pytest.mark.parametrize("hub_at", ["barycenter", "airport"])
def test_antipodes_warn_that_the_barycenter_says_little(places, hub_at):
    plan = find_hubs(sites=one_a_region(*places), hub_at=hub_at)
    squared = np.sum(np.diff(geocentric(*zip(*places, strict=True)), axis=0) ** 2)
    assert plan.status == "optimal"
    assert plan.cost_km2 == pytest.approx(squared / 2 if hub_at == "barycenter" else squared)
    assert np.isfinite(plan.barycenter).all()
    assert any("ring the globe" in notice for notice in plan.notices)


@pytest.mark.parametrize("hub_at", ["barycenter", "airport"])
@pytest.mark.parametrize("method", ["sadmm", "search"])
def test_thousands_of_identical_sites_cost_nothing(method, hub_at):
    sites = one_a_region(*[(45.1, -75.3)] * 3000).assign(region=list("ABC") * 1000)
    plan = find_hubs(sites=sites, method=method, hub_at=hub_at, alternatives=5)
    assert (plan.status, plan.cost_km2, plan.gap) == ("optimal", 0, 0)
    assert [each.cost_km2 for each in plan.alternatives] == [0] * 5
