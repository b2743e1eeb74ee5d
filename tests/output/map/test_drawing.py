"""What the map draws, and where."""

import json

import folium
import numpy as np
import pyproj
import pytest
from PIL import Image

from maps.gallery import PICTURES, take
from tests.output.map.pages import ABROAD, LAND, SEA, airports, assert_labels_cover_nothing, own

pytestmark = pytest.mark.browser
GEOD = pyproj.Geod(ellps="WGS84")
ARCTIC = (
    ("Canada", "Alert", 82.5, -62.3),
    ("Svalbard", "Longyearbyen", 78.2, 15.5),
    ("Siberia", "Tiksi", 71.7, 128.9),
    ("Alaska", "Utqiagvik", 71.3, -156.8),
    ("Ice", "Drift camp", 88.0, 100.0),
    ("Pole", "North Pole", 90.0, 0.0),
)


def assert_hubs_and_spokes_show(page, plan):
    national = plan.national_hub
    star = page.middle_of(".hf-national-site")
    assert star == pytest.approx(page.on_screen(national.latitude, national.longitude), abs=1.5)
    assert page.shows(plan.hubs["latitude"], plan.hubs["longitude"])
    assert (page.paint("hubs", plan.hubs["latitude"], plan.hubs["longitude"])[:, 3] == 255).all()
    hub = plan.hubs.loc[plan.hubs["distance_km"].idxmax()]
    for lon, lat in GEOD.npts(
        national.longitude, national.latitude, hub.longitude, hub.latitude, 5
    ):
        assert page.is_painted("hubs", lat, lon)


def test_canada_draws_in_full_from_disk_with_no_request(visit):
    plan = airports("CA")
    page = visit(plan)
    assert_hubs_and_spokes_show(page, plan)
    nebraska, hudson_bay, superior = (42, -101), (60, -86), (47.6, -87)
    grounds = [page.ground(*place) for place in (nebraska, hudson_bay, superior, (54, -115))]
    assert grounds == [ABROAD, SEA, SEA, LAND]
    assert page.shows(plan.candidates["latitude"], plan.candidates["longitude"])
    border_of_alberta = page.paint("land", 54, -110, reach=2)[:, :3]
    assert (border_of_alberta != LAND).any()
    assert (page.screen() == LAND).all(axis=2).mean() > 0.1
    assert page.middle_of(".hf-handle") == pytest.approx(page.on_screen(*plan.barycenter), abs=1.5)
    assert page.texts(".hf-label-national") == ["Fort Severn YER"]
    assert len(page.texts(".hf-label")) >= 12
    assert page.texts(".leaflet-control-scale-line")[0].endswith("km")
    assert "Natural Earth" in page.texts(".leaflet-control-attribution")[0]


def test_a_hub_has_the_colour_of_its_row(visit):
    plan = airports("FJ")
    page = visit(plan)
    swatches = page.page.locator("#hf-hubs i").evaluate_all(
        "all => all.map(i => i.style.background)"
    )
    painted = page.paint("hubs", plan.hubs["latitude"], plan.hubs["longitude"])
    assert swatches == ["rgb({}, {}, {})".format(*pixel) for pixel in painted]
    assert len(set(swatches)) == len(swatches)


@pytest.mark.parametrize(
    ("country", "preset", "widest", "land"),
    [
        ("FJ", "scheduled", 2_200, (-17.9, 177.75)),
        ("NZ", "airports", 3_000, (-44.3, 169.3)),
        ("RU", "major", 10_000, (67.3, -178)),
        ("US", "airports", 11_000, (67.5, -157)),
    ],
)
def test_a_country_across_180_degrees_is_one_piece(visit, country, preset, widest, land):
    plan = airports(country, candidates=preset)
    page = visit(plan)
    page.page.click(".hf-home")
    assert page.width_km() < widest
    assert_hubs_and_spokes_show(page, plan)
    sites = plan.candidates
    for side in (sites["longitude"].between(170, 180), sites["longitude"].between(-180, -170)):
        site = sites[side].iloc[0]
        assert page.shows(site.latitude, site.longitude)
        assert page.is_painted("candidates", site.latitude, site.longitude)
    assert page.ground(*land) == LAND


def test_a_crowd_of_hubs_is_not_shrunk_to_make_room_for_siberia(visit):
    plan = airports(None, continent="EU", group_by="country")
    page = visit(plan)
    assert_hubs_and_spokes_show(page, plan)
    assert plan.candidates["longitude"].max() > 130
    assert not page.shows(55, 73)
    assert page.width_km() < 5_500


def test_land_has_no_seam_at_180_degrees(visit):
    page = visit(airports("RU"))
    for zoom in (8, 18):
        page.look_at(67, 180, zoom)
        assert (page.paint("land", 67, 180, reach=20) == (*LAND, 255)).all()


def test_a_spoke_crosses_180_degrees_the_short_way(visit):
    plan = own(("A", "West", 10, 170), ("B", "East", 10, -170))
    page = visit(plan)
    assert_hubs_and_spokes_show(page, plan)
    assert not page.is_painted("hubs", 10, 169, reach=10)
    assert not page.is_painted("hubs", 10, -169, reach=10)


def test_a_plan_around_the_pole_is_seen_from_above(visit):
    plan = own(*ARCTIC)
    page = visit(plan)
    assert_hubs_and_spokes_show(page, plan)
    assert page.ground(75, -40) == ABROAD
    assert page.ground(68, 125) == LAND
    pole = page.on_screen(90, 0)
    radii = [np.hypot(*np.subtract(page.on_screen(*site[2:]), pole)) for site in ARCTIC]
    degrees = np.array([90 - site[2] for site in ARCTIC])
    assert radii == pytest.approx(degrees * max(radii) / degrees.max(), abs=2)
    page.page.drag_and_drop(".hf-handle", ".hf-label:text('Tiksi')", force=True)
    assert page.centre() == pytest.approx((71.7, 128.9), abs=8)


def test_antarctica_is_land_at_its_pole(visit):
    page = visit(airports("AQ", candidates="all"))
    assert page.shows(-90, 0)
    assert page.ground(-87, 175) == page.ground(-87, -175) == LAND


def test_a_raster_layer_keeps_web_mercator(visit):
    drawn = own(*ARCTIC).to_map()
    folium.TileLayer("https://tiles.invalid/{z}/{x}/{y}.png", attr="Mine", show=False).add_to(drawn)
    assert visit(drawn).page.evaluate("map_plan.options.crs.code") == "EPSG:3857"


def test_a_lone_site_has_land_around_it(visit):
    page = visit(own(("A", "Bern", 46.9, 7.5)))
    assert page.texts(".hf-label") == ["Bern"]
    assert [page.ground(46.6, 7.7), page.ground(47.5, 5.5)] == [LAND, ABROAD]


def test_antipodes_are_joined(visit):
    plan = own(("A", "Here", 20, 30), ("B", "There", -20, -150))
    page = visit(plan)
    assert sorted(page.texts(".hf-label")) == ["Here", "There"]


def test_a_stray_candidate_does_not_shrink_the_map(visit):
    rng = np.random.default_rng(0)
    rows = [("AB"[i % 2], f"S{i}", *rng.uniform([45, 5], [50, 12])) for i in range(200)]
    page = visit(own(*rows, ("A", "Stray", -30, 120)))
    assert page.shows(45, 5)
    assert page.shows(50, 12)
    assert not page.shows(30, 40)


def test_fixed_filled_and_unserved_regions_are_marked(visit):
    plain = visit(airports("CA", candidates="large"))
    unserved = airports("CA", candidates="large")._result.unserved
    assert set() < set(plain.texts(".hf-label-unserved")) <= {r.region_name for r in unserved}
    assert all(plain.is_painted("hubs", r.latitude, r.longitude, reach=0) for r in unserved)
    assert plain.texts("#hf-unserved bdi") == [region.region_name for region in unserved]
    plain.page.mouse.click(*plain.on_screen(unserved[-1].latitude, unserved[-1].longitude))
    assert plain.texts(".hf-popup h2") == [unserved[-1].region_name]

    plan = airports("CA", candidates="large", fill_regions=True, fix="YVR")
    page = visit(plan)
    marks = page.texts("#hf-hubs em")
    assert (marks.count("fixed"), marks.count("filled")) == (1, len(unserved))
    assert {"Fixed hub", "Filled from a wider preset"} <= {
        text.strip() for text in page.texts(".hf-legend li")
    }
    hubs = plan.hubs.set_index("region")
    page.page.uncheck("[data-layer=spokes]")
    shapes = {
        tuple(page.paint("hubs", *hubs.loc[region, ["latitude", "longitude"]], reach=9)[:, 3] > 0)
        for region in ("CA-BC", "CA-YT", "CA-AB")
    }
    assert len(shapes) == 3


def test_the_switches_hide_their_layers(visit):
    plan = own(("A", "a", 50, 0), ("A", "spare", 45, -5), ("B", "b", 50, 10))
    page = visit(plan)
    is_drawn = {
        "candidates": lambda: page.is_painted("candidates", 45, -5),
        "spokes": lambda: page.is_painted("hubs", 50.1, 5, reach=4),
        "labels": lambda: bool(page.texts(".hf-label")),
    }
    for layer, check in is_drawn.items():
        assert check()
        page.page.uncheck(f"[data-layer={layer}]")
        assert not check()


def test_the_marks_follow_a_pan_a_zoom_and_the_way_home(visit):
    plan = airports("FJ")
    page = visit(plan)
    hub = plan.hubs.set_index("region").loc["FJ-N"]
    before = page.on_screen(hub.latitude, hub.longitude)
    page.page.evaluate("map_plan.on('moveend', () => (window.moves = (window.moves ?? 0) + 1)), 0")
    page.page.click(".leaflet-control-zoom-in")
    page.page.wait_for_function("window.moves === 1")
    page.page.press("#map_plan", "ArrowRight")
    page.page.wait_for_function("window.moves === 2")
    assert page.on_screen(hub.latitude, hub.longitude) != before
    assert page.paint("hubs", hub.latitude, hub.longitude)[0, 3] == 255
    page.page.click(".hf-home")
    assert page.on_screen(hub.latitude, hub.longitude) == pytest.approx(before, abs=1)


@pytest.mark.slow
def test_the_world_is_a_few_canvases_and_labels_that_do_not_overlap(visit):
    plan = airports(world=True, candidates="all")
    page = visit(plan)
    assert page.page.locator("#map_plan *").count() < 250 < len(plan.hubs) < len(plan.candidates)
    assert_labels_cover_nothing(page, plan)
    assert len(page.texts(".hf-label")) > 20
    assert len(page.texts(".hf-label-national")) == 1
    page.move_centre(-20, 130)
    page.page.wait_for_selector("#hf-hubs .hf-changed", state="attached")
    assert page.number("cost") == plan.cost_km2 + page.number("extra") > plan.cost_km2


def test_a_users_layers_work_offline_and_join_the_frame(visit):
    drawn = airports("FJ").to_map()
    mine = folium.FeatureGroup("Mine").add_to(drawn)
    folium.Marker((-15, -179), popup="A depot", tooltip="Depot").add_to(mine)
    folium.Marker((-14, 176), icon=folium.Icon(color="red")).add_to(mine)
    ring = [[-179.5, -14], [-178.5, -14], [-178.5, -13], [-179.5, -14]]
    area = {"type": "Polygon", "coordinates": [ring]}
    folium.GeoJson(json.dumps(area), name="Area", popup=folium.Popup("An area")).add_to(drawn)
    folium.LayerControl(collapsed=False).add_to(drawn)
    page = visit(drawn)

    pin = page.page.locator("img.leaflet-marker-icon")
    assert pin.evaluate("image => image.naturalWidth") > 0
    assert page.middle_of("img.leaflet-marker-icon")[0] == pytest.approx(
        page.on_screen(-15, -179)[0], abs=2
    )
    assert page.page.eval_on_selector(".hf-pin", "pin => pin.style.background") == "red"
    page.page.mouse.click(*page.on_screen(-13.8, -178.7))
    page.page.get_by_text("An area").wait_for()
    pin.click()
    page.page.get_by_text("A depot").wait_for()
    page.page.get_by_label("Mine").uncheck()
    assert pin.count() == 0


@pytest.mark.slow
def test_the_gallery_takes_its_pictures(browser, tmp_path):
    take(browser, PICTURES["what-if"], tmp_path / "picture.png")
    with Image.open(tmp_path / "picture.png") as picture:
        pixels = np.asarray(picture.convert("RGB"))
    assert (pixels == SEA).all(axis=2).mean() > 0.1
    assert (tmp_path / "picture.png").stat().st_size < 400_000
