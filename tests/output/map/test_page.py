"""What can be said of the page without a browser."""

import html
import os
import re
import subprocess
import sys
from importlib.resources import files

import folium
import numpy as np
import pandas as pd
import pytest

import hubfinder
from hubfinder.output.map.colours import PALETTE
from hubfinder.output.map.tiles import choose_tiles
from tests.output.map.pages import airports, data_of, html_of, own


def test_canada_takes_under_a_megabyte_and_links_to_nothing():
    page = html_of(airports("CA"))
    assert len(page.encode()) <= 1_000_000
    assert not re.search(r"<script[^>]* src=|<link[^>]* href=\"(?!data:)|sourceMappingURL", page)
    assert "jQuery" not in page


def test_the_scripts_share_one_scope_without_a_clash():
    names = [
        name
        for script in (files("hubfinder.output.map") / "static").iterdir()
        if script.name.endswith(".js")
        for name in re.findall(
            r"^(?:const|let|function|class) (\w+)", script.read_text("utf-8"), re.MULTILINE
        )
    ]
    assert "start" in names
    assert {name for name in names if names.count(name) > 1} == set()


@pytest.mark.parametrize("crs", [None, "aeqd"])
def test_all_sites_of_the_us_take_under_four_megabytes(crs):
    plan = airports("US", candidates="all", crs=crs)
    page = html_of(plan)
    assert len(data_of(page)["sites"]["ident"]) == len(plan.candidates) > 24_000
    assert len(page.encode()) <= 4_000_000


def test_rendering_saving_and_a_notebook_give_one_page(tmp_path):
    drawn = airports("FJ").to_map()
    assert isinstance(drawn, folium.Map)
    page = drawn.get_root().render()
    drawn.save(tmp_path / "map.html")
    assert (tmp_path / "map.html").read_bytes() == page.encode()
    assert html.unescape(re.search(r'srcdoc="([^"]*)"', drawn._repr_html_())[1]) == page


@pytest.mark.parametrize(
    "options",
    [{}, {"crs": "aeqd", "alternatives": 3, "weights": {"Nova Scotia": 10}, "hub_at": "airport"}],
)
def test_a_saved_plan_gives_the_same_bytes(cases, tmp_path, options):
    plan = hubfinder.find_hubs(sites=cases / "sites.csv", **options)
    plan.save(tmp_path / "plan.json")
    assert html_of(hubfinder.load_plan(tmp_path / "plan.json")) == html_of(plan)


def test_another_process_gives_the_same_bytes_without_geopandas(tmp_path):
    code = (
        "import sys, hubfinder;"
        "hubfinder.find_hubs(['FJ', 'TO', 'WS'], offline=True).to_map().save(sys.argv[1]);"
        "assert 'geopandas' not in sys.modules"
    )
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    subprocess.run([sys.executable, "-c", code, tmp_path / "map.html"], check=True, env=environment)
    assert (tmp_path / "map.html").read_bytes() == html_of(airports(("FJ", "TO", "WS"))).encode()


def test_drawing_leaves_other_folium_maps_alone():
    drawn = airports("FJ").to_map()
    drawn.add_js_link("mine", "mine.js")
    assert '<script src="mine.js">' in drawn.get_root().render()
    plain = folium.Map().get_root().render()
    assert "leaflet.js" in plain
    assert "mine.js" not in plain + html_of(airports("FJ"))


def test_the_page_holds_no_path_and_no_private_column(tmp_path):
    path = tmp_path / "secret-folder" / "depots.csv"
    path.parent.mkdir()
    path.write_text("region,name,lat,lon,margin,type\nA,a,50,8,secret,1\nB,b,51,9,secret,\n")
    page = html_of(hubfinder.find_hubs(sites=path))
    assert "depots.csv" in page
    assert "secret" not in page


def test_only_web_addresses_become_links():
    links = [
        "https://example.org/a", "HTTP://example.org/b", "javascript:alert(1)", "data:text/html,x",
        "javascript://example.org/%0aalert(1)//https://example.org", "//example.org", "http://",
        "file:///etc/hosts", "www.example.org", None,
    ]  # fmt: skip
    sites = pd.DataFrame({"region": "A", "name": list("abcdefghij"), "home_link": links})
    plan = hubfinder.find_hubs(sites=sites.assign(latitude=50, longitude=8))
    assert list(data_of(html_of(plan))["sites"]["links"]["Website"].values()) == links[:2]


def test_the_scripts_never_write_markup():
    scripts = [
        f for f in (files("hubfinder.output.map") / "static").iterdir() if f.name.endswith(".js")
    ]
    assert scripts
    for script in scripts:
        assert not re.search(
            r"innerHTML|insertAdjacentHTML|document\.write", script.read_text("utf-8")
        )


def test_neighbouring_regions_differ_in_colour():
    grid = [(f"R{i}{j}", f"{i}{j}", 10 + i, 10 + j) for i in range(8) for j in range(8)]
    colours = np.reshape(data_of(html_of(own(*grid)))["regions"]["colour"], (8, 8))
    assert set(colours.ravel()) == set(PALETTE)
    assert (colours[1:] != colours[:-1]).all()
    assert (colours[:, 1:] != colours[:, :-1]).all()


def test_the_bounds_of_fiji_do_not_go_the_long_way_round():
    (south, west), (north, east) = airports("FJ").to_map().get_bounds()
    assert -21 < south < north < -12
    assert 176 < west < 180 < east < 183


def test_tiles_are_off_unless_named_and_never_watermarked():
    default = data_of(html_of(airports("FJ")))["tiles"]
    assert not default["shown"]
    assert "carto" not in default["url"]
    named = data_of(html_of(airports("FJ"), tiles="opentopomap"))["tiles"]
    assert named["shown"]
    assert "opentopomap.org" in named["url"]
    assert choose_tiles("OpenStreetMap").url == default["url"]


@pytest.mark.parametrize(
    ("tiles", "cause"),
    [
        ("OpenTopoMpa", "Did you mean OpenTopoMap"),
        ("", "unknown provider"),
        ("CartoDB Positron", "needs a key"),
        ("MapBox", "needs a key"),
        ("https://example.org/tiles", "{z}, {x} and {y}"),
        ("javascript:alert(1)//{z}/{x}/{y}", "http or https"),
        ("example.org/{z}/{x}/{y}.png", "http or https"),
        ("http://[/{z}/{x}/{y}", "http or https"),
        ("https://example.org/{z}/{x}/{y}?key={key}", "in place of '{key}'"),
        (True, "not True"),
    ],
)
def test_bad_tiles_are_refused(tiles, cause):
    with pytest.raises(hubfinder.InputError, match=re.escape(cause)):
        airports("FJ").to_map(tiles=tiles)


def test_each_inlined_library_comes_with_its_licence():
    drawn = airports("FJ").to_map()
    folium.Marker((-18, 178)).add_to(drawn)
    page = drawn.get_root().render()
    for parts in (
        ("(c) 2010-", "Vladimir Agafonkin", "2. Redistributions in binary form", "SUCH DAMAGE."),
        ("(c) OpenJS Foundation", "Permission is hereby granted", "DEALINGS IN THE SOFTWARE."),
    ):
        assert re.search(".{,999}".join(map(re.escape, parts)), page, re.DOTALL)
