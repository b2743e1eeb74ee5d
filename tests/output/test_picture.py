"""Pictures, read back as files."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pyproj
import pytest
from matplotlib import font_manager
from PIL import Image

import hubfinder
from hubfinder.output.map.names import labels
from hubfinder.output.picture import labels as placing
from tests.output.map.pages import LAND, SEA, airports, own

SVG = "{http://www.w3.org/2000/svg}"


def svg_of(plan, folder):
    plan.save(folder / "plan.svg")
    return ElementTree.parse(folder / "plan.svg").getroot()


def words(root):
    return [text.text for text in root.iter(f"{SVG}text")]


@pytest.mark.slow
def test_the_extension_names_the_format_and_one_plan_gives_the_same_bytes(cli):
    for name, start in (("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")):
        assert cli("run", "FJ", "--output", name, "--export", "plan.json").status == 0
        assert Path(name).read_bytes().startswith(start)
        hubfinder.load_plan("plan.json").save(f"again-{name}")
        assert Path(f"again-{name}").read_bytes() == Path(name).read_bytes()
    pixels = np.asarray(Image.open("a.PNG").convert("RGB"))
    assert pixels.shape == (1440, 2560, 3)
    assert (pixels == SEA).all(axis=2).mean() > 0.4
    assert (pixels == LAND).all(axis=2).mean() > 0.005
    assert not Path("maps").exists()


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["run", "--output", "a.jpg"], ".png, .svg, .pdf"),
        (["run", "--output", "a.WEBP"], ".png, .svg, .pdf"),
        (["run", "--output", "a.png", "--tiles", "osm"], "no street layer"),
        (["sweep", "--national-hubs", "1..2", "--output", "a.gif"], ".png, .svg, .pdf"),
    ],
)
def test_what_cannot_be_a_picture_is_refused(cli, more, cause):
    ran = cli(*more, "FJ")
    assert (ran.status, ran.out) == (2, "")
    assert cause in " ".join(ran.err.split())
    assert not list(Path().glob("a.*"))


def test_without_matplotlib_the_error_names_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ran = cli("run", "FJ", "--output", "a.png")
    assert (ran.status, ran.out) == (2, "")
    assert "-m pip install matplotlib" in ran.err


def test_it_has_the_title_the_verdict_the_notices_the_legend_and_the_credits(tmp_path):
    plan = airports("CL", demand="population")
    text = " ".join(words(svg_of(plan, tmp_path)))
    figures = ("Chile", "Proven optimal", f"{plan.mean_ground_km:.0f} km", "Santiago SCL")
    legend = ("National hub", "See the notice", "People: ")
    for part in (
        *figures,
        "which is no candidate",
        *legend,
        "OurAirports",
        "GeoNames",
        "Natural Earth",
    ):
        assert part in text
    assert "days old" not in text


def test_the_hubs_lie_as_far_apart_as_the_scale_bar_says(tmp_path):
    plan = airports("FR")
    root = svg_of(plan, tmp_path)
    marks = root.find(".//*[@id='hubs-0-o']").iter(f"{SVG}use")
    points = np.array([(float(mark.get("x")), float(mark.get("y"))) for mark in marks])
    bar = np.array(re.findall(r"[\d.]+", root.find(".//*[@id='scale']/*").get("d")), dtype=float)
    km = float(next(text for text in words(root) if text.endswith(" km")).split()[0])
    east, north = plan.hubs["longitude"].to_numpy(), plan.hubs["latitude"].to_numpy()
    true = pyproj.Geod(ellps="WGS84").inv(east[:-1], north[:-1], east[1:], north[1:])[2] / 1000
    drawn = np.linalg.norm(np.diff(points, axis=0), axis=1) * km / np.ptp(bar[::2])
    assert drawn == pytest.approx(true, rel=0.005)


def test_far_hubs_get_an_inset_and_no_label_covers_a_hub(tmp_path, monkeypatch):
    plan, boxes, draw = airports("US", demand="population", national_hubs=3), [], placing._draw
    monkeypatch.setattr(placing, "_draw", lambda *given: (boxes.append(given[3]), draw(*given)))
    root = svg_of(plan, tmp_path)
    assert {
        "Honolulu HNL",
        "Anchorage ANC",
        *labels(plan._result, plan._result.national_sites),
    } <= set(words(root))
    marks = root.find(".//*[@id='hubs-0-o']").iter(f"{SVG}use")
    hubs = np.array([(float(mark.get("x")), 540 - float(mark.get("y"))) for mark in marks])[:, None]
    low, high = np.hsplit(np.array(boxes), 2)
    assert len(hubs) > 45 < len(low)
    assert not ((hubs > low - 3) & (hubs < high + 3)).all(axis=2).any()


def test_names_stay_text(tmp_path, cases):
    sites = pd.read_csv(cases / "awkward-names.csv")
    sites.loc[len(sites)] = ["Z", 99, r"$\frac{$ \x" + "\x1b", 30, -80]
    plan = hubfinder.find_hubs(sites=sites)
    root = svg_of(plan, tmp_path)
    assert any(text.startswith(r"$\frac{$ \x") for text in words(root))
    assert any("<" in text for text in words(root))
    assert {element.tag for element in root.iter()}.isdisjoint({f"{SVG}script", f"{SVG}img"})
    plan.save(tmp_path / "plan.pdf")


def test_a_character_that_no_font_has_is_reported(tmp_path, caplog):
    own(("A", "x\U0010fffd", 10, 10)).save(tmp_path / "a.png")
    assert "No installed font has" in caplog.text


@pytest.mark.parametrize(
    "rows",
    [
        [("A", "Pole", 90, 0)],
        [("A", "Here", 20, 30), ("B", "There", -20, -150)],
        [("A", "Dock", 51.5, 0), ("B", "Yard", 51.5001, 0.0002)],
    ],
)
@pytest.mark.slow
def test_odd_places_are_drawn_and_named(tmp_path, rows):
    assert {row[1] for row in rows} <= set(words(svg_of(own(*rows), tmp_path)))


def test_a_font_that_is_no_longer_installed_is_passed_over(tmp_path, monkeypatch):
    gone = font_manager.FontEntry(str(tmp_path / "gone.ttf"), "A font that is gone")
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", [gone, *manager.ttflist])
    plan = hubfinder.find_hubs("FJ", title="Fiji \U00013000")
    assert "Fiji \U00013000" in words(svg_of(plan, tmp_path))


@pytest.mark.slow
def test_threads_that_draw_at_once_keep_their_text_and_the_hosts_settings(tmp_path):
    plan, before = hubfinder.find_hubs("FJ"), matplotlib.rcParams.copy()
    paths = [tmp_path / f"{number}.svg" for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(plan.save, paths))
    plan.save(tmp_path / "alone.svg")
    assert {path.read_bytes() for path in paths} == {(tmp_path / "alone.svg").read_bytes()}
    assert dict.items(matplotlib.rcParams) == dict.items(before)
