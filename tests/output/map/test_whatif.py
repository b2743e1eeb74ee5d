"""The page's numbers, held to the definition of the cost and to pyproj."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest

import hubfinder
from hubfinder.output.map import assets
from hubfinder.output.map.page import draw
from hubfinder.output.map.panel import compact, figure
from tests.oracle import geocentric, random_sites
from tests.output.map.pages import PHONE, airports, data_of, html_of, own

pytestmark = [pytest.mark.browser, pytest.mark.slow]
GEOD = pyproj.Geod(ellps="WGS84")


def km(latitude, longitude, to):
    latitude, longitude = list(latitude), list(longitude)
    return np.divide(
        GEOD.inv(longitude, latitude, *([x] * len(latitude) for x in to[::-1]))[2], 1000
    )


def up(latitude, longitude):
    lat, lon = np.radians([latitude, longitude])
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def expected(plan, spot):
    """Return the hubs, the national hub, the cost and the distances for a centre at `spot`."""
    sites = plan.candidates
    weight, is_hub = sites["weight"].to_numpy(), sites["is_hub"].to_numpy()
    if plan.request["crs"]:
        crs = pyproj.CRS(plan._result.instance.metric.crs)
        forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
        unit = crs.axis_info[0].unit_conversion_factor / 1000
        points = np.column_stack(forward(sites["longitude"], sites["latitude"])) * unit
        centre = np.multiply(forward(*spot[::-1]), unit)
    else:
        points = geocentric(sites["latitude"], sites["longitude"])
        mean = np.average(points[is_hub], axis=0, weights=weight[is_hub])
        height = (mean - geocentric(*plan.barycenter)) @ up(*plan.barycenter)
        centre = geocentric(*spot) + (plan.request["hub_at"] != "airport") * height * up(*spot)
    national = ((points - centre) ** 2).sum(axis=1).argmin()
    if plan.request["hub_at"] == "airport":
        centre, spot = points[national], (sites["latitude"][national], sites["longitude"][national])
    terms = weight * ((points - centre) ** 2).sum(axis=1) + sites["site_cost"]
    allowed = sites["is_fixed"] | ~sites["region"].isin(sites["region"][sites["is_fixed"]])
    hubs = sites.loc[terms[allowed].groupby(sites["region"][allowed], sort=False).idxmin()]
    distances = km(hubs["latitude"], hubs["longitude"], spot)
    return hubs["ident"].tolist(), sites["ident"][national], terms[hubs.index].sum(), distances


def assert_shows_spot(page, plan, spot, within=1e-9):
    hubs, national, cost, distances = expected(plan, spot)
    assert (page.hubs(), page.national()) == (hubs, national)
    assert page.number("cost") == pytest.approx(cost, rel=within)
    assert page.number("extra") == pytest.approx(cost - plan.cost_km2, abs=within * cost)
    assert page.number("extra") >= 0
    slack = 1e-5 if within < 1e-5 else 0.02
    assert page.distances() == pytest.approx(distances, abs=slack)
    assert page.number("mean") == pytest.approx(
        np.average(distances, weights=plan.hubs["weight"]), abs=slack
    )
    assert page.number("longest") == pytest.approx(distances.max(), abs=slack)


def assert_shows_plan(page, plan):
    assert (page.hubs(), page.national()) == (plan.hubs["ident"].tolist(), plan.national_hub.ident)
    assert page.number("cost") == plan.cost_km2
    assert page.distances() == plan.hubs["distance_km"].tolist()
    assert page.page.is_hidden("#hf-banner")
    assert page.page.is_visible("#hf-proof")


def demanding(**options):
    sites = random_sites(3, regions=7, most=6)
    return hubfinder.find_hubs(
        sites=sites, weights={"A": 7.5, "C": 0.2}, cost_column="rent", fix="B0", **options
    )


@pytest.mark.parametrize(
    ("make", "spots"),
    [
        (lambda: airports("CA"), [(49.9, -97.2), (80, -20), (-45, 100)]),
        (lambda: airports("FJ"), [(-17, -179.5), (-17, 179.5)]),
        (demanding, [(45, -105), (55, -88)]),
        (lambda: demanding(hub_at="airport"), [(45, -105), (55, -88)]),
        (lambda: demanding(crs="EPSG:3347"), [(45, -105), (55, -88), (20, -40)]),
        (lambda: demanding(crs="EPSG:2263", hub_at="airport"), [(45, -105), (55, -88)]),  # In feet.
        (lambda: airports("FJ", crs="aeqd"), [(-17, -179.5), (-35, 150)]),
        (lambda: airports("NZ", crs="EPSG:2193"), [(-44, -177), (-37, 175)]),  # Northing first.
        (lambda: airports("CA", crs="EPSG:3413"), [(88, 10), (60, -100)]),
    ],
)
def test_any_centre_gives_pythons_numbers(visit, make, spots):
    plan = make()
    page = visit(plan)
    assert_shows_plan(page, plan)
    for spot in spots:
        page.move_centre(*spot)
        assert_shows_spot(page, plan, spot, within=1e-6 if plan.request["crs"] else 1e-9)

    national = plan.national_hub
    at_airport = plan.request["hub_at"] == "airport"
    home = (national.latitude, national.longitude) if at_airport else plan.barycenter
    page.move_centre(*home)
    assert (page.hubs(), page.number("extra")) == (plan.hubs["ident"].tolist(), 0)
    page.move_centre(home[0] + 0.002, home[1] - 0.002)
    assert page.number("extra") >= 0
    page.page.click("#hf-reset")
    assert_shows_plan(page, plan)


def test_a_barycenter_deep_in_the_earth_still_gives_back_the_plan(visit):
    plan = airports(world=True, candidates="large", group_by="continent")
    page = visit(plan)
    assert "ring the globe" in page.page.inner_text(".hf-panel")
    page.move_centre(*plan.barycenter)
    assert (page.hubs(), page.number("extra")) == (plan.hubs["ident"].tolist(), 0)


def test_a_tie_stays_with_the_plans_hub(visit):
    plan = own(("A", "a", 10, 10), ("A", "b", 10, 10), ("A", "c", 12, 10))
    page = visit(plan)
    page.move_centre(*plan.barycenter)
    assert (page.hubs(), page.number("extra")) == (plan.hubs["ident"].tolist(), 0)
    assert "every plan ties" in page.page.inner_text(".hf-panel")


def test_an_unproven_plan_says_so_and_shows_a_saving(visit):
    rows = ("A", "near", 10, 10), ("A", "far", 10, 5), ("B", "b", 10, 12)
    poor = own(*rows, fix="#far")._result
    free = replace(poor.instance, sites=poor.sites.assign(is_fixed=False))
    poor = replace(poor, instance=free, status="time_limit", gap=0.95)
    page = visit(draw(poor))
    assert page.texts("#hf-proof.hf-caution")[0].startswith("Not proven optimal")
    page.move_centre(10, 11)
    assert page.number("extra") == pytest.approx(own(*rows).cost_km2 - poor.cost, rel=1e-3)
    assert page.texts("#hf-reset") == ["Back to the plan"]


@pytest.mark.parametrize(
    ("typed", "cause"), [("50, 88", "CRS is cut"), ("95, 10", "latitude"), ("here", "latitude")]
)
def test_an_impossible_centre_is_refused(visit, typed, cause):
    plan = demanding(crs="EPSG:3347")
    page = visit(plan)
    page.enter("#hf-spot", typed)
    assert cause in page.page.eval_on_selector("#hf-spot", "field => field.validationMessage")
    assert_shows_plan(page, plan)


def test_a_drag_updates_live_and_a_drop_at_home_restores_the_plan(visit):
    plan = airports("CA")
    page = visit(plan)
    mouse, home = page.page.mouse, page.middle_of(".hf-handle")
    mouse.move(*home)
    mouse.down()
    mouse.move(*page.on_screen(62, -115), steps=4)
    page.page.wait_for_function("document.getElementById('hf-spot').value.includes(', -11')")
    page.page.evaluate("new Promise(requestAnimationFrame)")
    spot = page.centre()
    assert spot == pytest.approx((62, -115), abs=0.3)
    assert_shows_spot(page, plan, spot, within=1e-5)
    halifax = plan.hubs.set_index("region").loc["CA-NS"]
    longitude, latitude = GEOD.npts(*spot[::-1], halifax.longitude, halifax.latitude, 1)[0]
    assert page.is_painted("hubs", latitude, longitude)

    mouse.move(*home, steps=2)
    mouse.up()
    assert_shows_plan(page, plan)
    assert not page.is_painted("hubs", latitude, longitude)


def test_the_centre_moves_by_touch(visit):
    plan = airports("CA")
    page = visit(plan, **PHONE)
    session = page.page.context.new_cdp_session(page.page)
    x, y = page.middle_of(".hf-handle")
    for kind, shift in [
        ("touchStart", 0),
        ("touchMove", 30),
        ("touchMove", 70),
        ("touchEnd", None),
    ]:
        points = [] if shift is None else [{"x": x - shift, "y": y}]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.page.wait_for_selector("#hf-banner")
    assert page.middle_of(".hf-handle") == pytest.approx((x - 70, y), abs=2)
    assert_shows_spot(page, plan, page.centre(), within=1e-5)
    page.page.tap("#hf-reset")
    assert_shows_plan(page, plan)


@pytest.mark.parametrize("hub_at", ["barycenter", "airport"])
def test_the_centre_moves_by_keyboard(visit, hub_at):
    plan = airports("CA", hub_at=hub_at)
    page = visit(plan)
    before = page.centre()
    for key in ["ArrowLeft", "Shift+ArrowLeft", "ArrowLeft"]:
        page.page.press(".hf-handle", key)
    assert page.centre()[1] < before[1] - 2
    assert_shows_spot(page, plan, page.centre(), within=1e-5)
    assert page.middle_of(".hf-handle") == pytest.approx(page.on_screen(*page.centre()), abs=1.5)
    page.page.keyboard.press("Escape")
    assert_shows_plan(page, plan)


def test_a_popup_puts_the_centre_at_its_site(visit):
    plan = airports("CA")
    page = visit(plan)
    page.search("YWG")
    page.page.get_by_role("button", name="Centre here").click()
    site = plan.candidates.set_index("ident").loc["CYWG"]
    assert_shows_spot(page, plan, (site.latitude, site.longitude))


@pytest.mark.parametrize("hub_at", ["barycenter", "airport"])
def test_stepping_through_the_alternatives(visit, hub_at):
    plan = demanding(alternatives=3, hub_at=hub_at)
    page, sites = visit(plan), plan.candidates.set_index("ident")
    assert len(plan.alternatives) == 3
    for rank, other in enumerate(plan.alternatives, 1):
        page.page.click("#hf-next")
        assert page.texts("#hf-scenario") == [f"Alternative {rank} of 3."]
        assert (page.hubs(), page.national()) == (list(other.hubs), other.national_hub)
        assert page.number("extra") == other.cost_km2 - plan.cost_km2
        hubs, national = sites.loc[list(other.hubs)], sites.loc[other.national_hub]
        distances = km(hubs["latitude"], hubs["longitude"], (national.latitude, national.longitude))
        assert page.distances() == pytest.approx(distances, abs=1e-5)
        changed = hubs["name"][~hubs["is_hub"]].tolist()
        assert page.texts(".hf-changed td bdi") == changed
        assert [text.split(" → ")[1] for text in page.texts("#hf-changes li")] == changed
    assert page.page.is_disabled("#hf-next")
    for _ in plan.alternatives:
        page.page.click("#hf-previous")
    assert_shows_plan(page, plan)


def run_script(visit, names, call, argument):
    code = "".join(map(assets.own, names.split()))
    page = visit(f'<meta charset="utf-8"><script>{code}</script>').page
    return page.evaluate(call, argument)


def test_geodesics_agree_with_pyproj_everywhere(visit):
    rng = np.random.default_rng(0)
    starts = rng.uniform([-90, -180], [90, 180], (300, 2))
    jitter = rng.normal(size=(300, 2)) * 10 ** rng.uniform(-7, 0, (300, 1))
    edges = [
        (lat, lon) for lat in (-90, -45, -1e-7, 0, 45, 90) for lon in (0, 1e-6, 90, 179.5, 180)
    ]
    pairs = np.vstack(
        [
            np.hstack([starts, starts[::-1]]),
            np.hstack([starts, starts + jitter]),
            np.hstack([starts, starts * [-1, 1] + [0, 180] + jitter]),
            [(*a, *b) for a in edges for b in edges],
        ]
    )
    pairs[:, 2] = pairs[:, 2].clip(-90, 90)
    call = "pairs => pairs.map(pair => geodesicKm(pair.slice(0, 2), pair.slice(2)))"
    found = run_script(visit, "geodesy.js", call, pairs.tolist())
    assert found == pytest.approx(GEOD.inv(*pairs.T[[1, 0, 3, 2]])[2] / 1000, abs=2e-5)


@pytest.mark.parametrize("crs", ["EPSG:3347", "EPSG:3857", "EPSG:32614", "ESRI:54009"])
def test_a_projected_centre_is_accurate_or_refused(visit, crs):
    plan = demanding(crs=crs)
    data, rng = data_of(html_of(plan)), np.random.default_rng(0)
    near = rng.uniform([42, -110], [56, -85], (100, 2))
    midway = [(45, data["meridian"] + 2.5 + 5 * cell) for cell in range(72)]
    spots = np.vstack([near, rng.uniform([-85, -180], [85, 180], (300, 2)), midway])
    call = """([grids, spots]) => {
        const [close, wide] = grids.map(gridded);
        return spots.map(spot => close(spot) ?? wide(spot) ?? [NaN, NaN, NaN]);
    }"""
    found = run_script(
        visit, "geodesy.js metric.js", call, [data["plane"]["grids"], spots.tolist()]
    )
    exact = pyproj.Transformer.from_crs(4326, crs).transform(*spots.T)
    metres = np.hypot(*(1000 * np.transpose(found)[:2] - exact))
    assert metres[: len(near)].max() < 0.01
    assert np.nanmax(metres) < 100
    assert np.isnan(metres).mean() < 0.5


def test_numbers_are_written_as_python_writes_them(visit):
    numbers = [0, 0.004, 0.126, 9.996, 12.34, 99.96, 100.4, 1234.56, -15.27, 84824356998.2]
    found = run_script(visit, "text.js", "numbers => numbers.map(figure)", numbers)
    assert found == list(map(figure, numbers))
    amounts = [0, 0.5, 12, 999.4, 9_999, 10_000, 99_960, 532_100, 999_600, 14_230_000, 8.1e9, 5e12]
    found = run_script(visit, "text.js", "numbers => numbers.map(compact)", amounts)
    assert found == list(map(compact, amounts))
