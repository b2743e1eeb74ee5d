"""The links are the same in every export and picture."""

import xml.etree.ElementTree as ET

import geopandas as gpd
import pandas as pd
import pytest

import hubfinder

COLUMNS = ["a", "b", "flow", "length_km"]


@pytest.fixture(scope="module")
def plan():
    options = {"trunk_rate": 0.1, "km_cost": 0.05, "hub_cost": 1e6, "cost_unit": "=<b>$x$"}
    return hubfinder.find_hubs("CA", demand="population", national_hubs=3, **options)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "kml", "xlsx"])
def test_every_export_holds_the_links(plan, tmp_path, suffix):
    plan.save(path := tmp_path / f"plan.{suffix}")
    if suffix == "xlsx":
        found = pd.read_excel(path, "links")
        summary = dict(pd.read_excel(path, "summary").to_numpy())
        assert {name: summary[f"cost_{name}"] for name in plan.costs} == pytest.approx(plan.costs)
        assert summary["cost_unit"] == plan.cost_unit
    elif suffix == "kml":
        folder = ET.parse(path).findall(".//{*}Folder")[-1]
        rows = [
            {data.get("name"): data[0].text for data in mark.findall(".//{*}Data")}
            for mark in folder[1:]
        ]
        found = pd.DataFrame(rows).astype({"flow": float, "length_km": float})
        widths = [float(width.text) for width in folder.findall(".//{*}width")]
        assert widths == pytest.approx((8 * found["flow"] / found["flow"].max()).tolist(), abs=0.05)
    else:
        found = gpd.read_file(path, layer="links" if suffix == "gpkg" else None).dropna(subset="a")
        lengths = [found.crs.get_geod().geometry_length(line) / 1000 for line in found.geometry]
        assert lengths == pytest.approx(found["length_km"].tolist())
    ours, theirs = (
        each.sort_values("flow")[COLUMNS].to_numpy().tolist() for each in (plan.links, found)
    )
    assert len(ours) == 3
    assert theirs == [pytest.approx(row) for row in ours]


def test_a_picture_draws_each_link_as_wide_as_its_flow(plan, tmp_path):
    plan.save(tmp_path / "plan.svg")
    root = ET.parse(tmp_path / "plan.svg")
    styles = [line.get("style") for line in root.find(".//*[@id='links-0']")]
    widths = sorted(
        float(style.partition("stroke-width: ")[2].partition(";")[0]) for style in styles
    )
    assert widths == pytest.approx(
        sorted(9 * plan.links["flow"] / plan.links["flow"].max()), abs=1e-4
    )
    assert f"{plan.cost:,.0f} {plan.cost_unit}" in [
        text.text for text in root.findall(".//{*}text")
    ]
