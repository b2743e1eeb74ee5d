"""Areas, the scale bar, and where users' layers land."""

import folium
import numpy as np
import pyproj
import pytest
import shapely

from hubfinder.output.map.frame import frame_of
from tests.output.map.pages import ABROAD, LAND, SEA, airports

pytestmark = [pytest.mark.browser, pytest.mark.slow]
GEOD = pyproj.Geod(ellps="WGS84")
WORLD = {"world": True, "candidates": "large", "group_by": "country"}


@pytest.mark.parametrize(
    "options", [{"country": "CA"}, {"country": "US"}, {"country": "CL"}, WORLD]
)
def test_areas_are_equal_and_the_scale_bar_is_true(visit, options):
    plan = airports(**options)
    page, frame = visit(plan), frame_of([plan._result])
    ratios = []
    for hub in plan.hubs.query("abs(latitude) < 85").itertuples():
        north = hub.latitude + np.array([0, 0, 0.1, 0.1])
        east = frame.projection.shown(hub.longitude) + np.array([0, 0.1, 0.1, 0])
        pixels = page.exactly_at(north, east)
        ratios.append(shapely.Polygon(pixels).area / GEOD.polygon_area_perimeter(east, north)[0])
    assert max(ratios) / min(ratios) < 1.0002

    ends = page.page.evaluate("""[-10, 10]
        .map(x => map_plan.getSize().divideBy(2).add([x, 0]))
        .map(point => map_plan.containerPointToLatLng(point))""")
    km = GEOD.inv(*(end[axis] for end in ends for axis in ("lng", "lat")))[2] / 1000
    assert page.width_km() == pytest.approx(km / 20 * page.box_of("#map_plan")["width"], rel=0.01)
    assert ("across the middle" in page.texts(".leaflet-control-scale")[0]) >= ("world" in options)

    # The page and the pictures project alike.
    north, east = plan.hubs["latitude"], frame.projection.shown(plan.hubs["longitude"])
    drawn, own = page.exactly_at(north, east), frame.projection.project(north, east) * (1, -1)
    scale = np.ptp(drawn[:, 0]) / np.ptp(own[:, 0])
    assert drawn - drawn[0] == pytest.approx(scale * (own - own[0]), abs=0.01)


def test_the_world_has_its_land_up_to_both_edges_and_nothing_beyond(visit):
    page = visit(airports(**WORLD))
    page.page.uncheck("[data-layer=labels]")
    assert [page.ground(*place) for place in [(66, -152), (66, 165), (-80, 60), (0, -140)]] == [
        LAND, LAND, ABROAD, SEA,
    ]  # fmt: skip
    box = page.box_of("#map_plan")
    assert tuple(page.screen()[int(box["y"]) + 8, int(box["right"]) - 8]) == (255, 255, 255)


@pytest.mark.parametrize("options", [{}, {"demand": "population", "open_hubs": 12}])
def test_the_first_view_is_where_most_hubs_are_and_an_inset_has_the_rest(visit, options):
    plan = airports("US", **options)
    page, near = visit(plan), plan.hubs[~plan.hubs["region"].isin(["US-AK", "US-HI"])]
    first, (left, top, right, bottom) = page.width_km(), page.boxes(".hf-inset")[0]
    assert page.shows(near["latitude"], near["longitude"])
    for x, y in map(page.on_screen, near["latitude"], near["longitude"]):
        assert not (left < x < right and top < y < bottom)
    inset = page.screen()[int(top) : int(bottom), int(left) : int(right)]
    assert (inset == LAND).all(axis=2).mean() > 0.02
    page.page.click(".hf-inset")
    assert page.shows(plan.hubs["latitude"], plan.hubs["longitude"])
    assert first < 0.7 * page.width_km()
    assert page.page.is_hidden(".hf-inset")
    page.page.click(".hf-heart")
    assert page.width_km() == first


@pytest.mark.parametrize("streets", [False, True])
def test_a_users_markers_and_shapes_land_rightly_in_both_projections(visit, streets):
    drawn = airports("CA").to_map()
    solid = {"fill": True, "fill_opacity": 1, "stroke": False}
    folium.Marker((60, -135)).add_to(drawn)
    folium.Rectangle([(42, -125), (46, -85)], fill_color="#010203", **solid).add_to(drawn)
    folium.Circle((66, -45), radius=400_000, fill_color="#040506", **solid).add_to(drawn)
    page = visit(drawn, offline=True)
    for layer in ("labels", "spokes", "candidates"):
        page.page.uncheck(f"[data-layer={layer}]")
    if streets:
        page.page.check("[data-layer=tiles]")
        page.page.wait_for_selector("#hf-tile-fault")
        page.page.evaluate("document.getElementById('hf-tile-fault').remove()")
        assert page.ground(54, -115) == LAND
        assert page.is_painted("hubs", *airports("CA").hubs.iloc[0][["latitude", "longitude"]])
    page.look_at(60, -90, 2.7)
    page.page.add_style_tag(content="#hf-hubs-sheet, .hf-handle { display: none !important; }")
    screen = page.screen()

    def colour(latitude, longitude):
        x, y = page.on_screen(latitude, longitude)
        return tuple(screen[round(y), round(x)])

    pin = page.box_of("img.leaflet-marker-icon")
    assert (pin["x"] + 12, pin["bottom"]) == pytest.approx(page.on_screen(60, -135), abs=1.5)
    # The rectangle's long sides follow their parallels.
    assert [colour(north, -105) == (1, 2, 3) for north in (41.4, 42.6, 45.4, 46.6)] == [
        False,
        True,
        True,
        False,
    ]
    page.look_at(66, -45, 4)
    screen = page.screen()
    for azimuth in range(0, 360, 45):
        for km, is_inside in ((360, True), (440, False)):
            east, north, _ = GEOD.fwd(-45, 66, azimuth, 1000 * km)
            assert (colour(north, east) == (4, 5, 6)) == is_inside
    page.page.close()
    assert all("ERR_FAILED" in text or "openstreetmap" in text for text in page.complaints())


def test_a_users_bounds_are_all_in_view(visit):
    drawn = airports("CA").to_map()
    drawn.fit_bounds([(58, -141), (70, -100)])
    page = visit(drawn)
    assert page.shows([58, 58, 58, 70, 70], [-141, -120, -100, -141, -100])
    assert not page.shows(45, -75)
