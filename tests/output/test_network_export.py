"""Exports that a GIS draws as a network."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from hubfinder import find_hubs


@pytest.fixture(scope="module", params=["FJ", "US"])
def plan(request):
    """Each has a hub on the other side of 180 degrees: Lakeba, and Shemya in the Aleutians."""
    fix = {"FJ": "NFNK", "US": "PASY"}[request.param]
    return find_hubs(request.param, demand="population", fix=fix, national_hubs=2)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "kml"])
@pytest.mark.slow
def test_spokes_are_geodesics_in_one_piece_on_each_side_of_180_degrees(plan, tmp_path, suffix):
    plan.save(path := tmp_path / f"plan.{suffix}", spokes=suffix == "geojson")
    shapes = pd.concat(gpd.read_file(path, layer=name) for name in gpd.list_layers(path)["name"])
    lines = shapes.geometry[shapes.geom_type != "Point"].force_2d()
    flights = plan.hubs["distance_km"][plan.hubs["distance_km"] > 0]
    lengths = [Geod(ellps="WGS84").geometry_length(line) / 1000 for line in lines]
    assert lengths == pytest.approx(flights.tolist(), abs=0.01)
    pieces = [[np.array(part.coords) for part in getattr(line, "geoms", [line])] for line in lines]
    assert all(np.abs(np.diff(part[:, 0])).max() < 10 for line in pieces for part in line)
    ((one, other),) = (line for line in pieces if len(line) > 1)
    assert (abs(one[-1, 0]), one[-1, 1]) == (180, other[0, 1])
    assert one[-1, 0] == -other[0, 0]


@pytest.mark.slow
def test_layers_and_sheets_match(plan, tmp_path):
    plan.save(tmp_path / "plan.gpkg")
    plan.save(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None)
    flown = plan.hubs.query("distance_km > 0")
    for name, column, expected in (
        ("spokes", "demand", flown["weight"]),
        ("spokes", "length_km", flown["distance_km"]),
        ("national_hubs", "served_demand", plan.national_hubs["served_demand"]),
        ("demand", "amount", plan.demand["amount"]),
    ):
        for table in (sheets[name], gpd.read_file(tmp_path / "plan.gpkg", layer=name)):
            assert table[column].tolist() == pytest.approx(expected.tolist())


def test_geojson_holds_only_points_unless_asked(plan, tmp_path):
    plan.save(tmp_path / "plan.geojson")
    assert set(gpd.read_file(tmp_path / "plan.geojson").geom_type) == {"Point"}


def test_names_stay_text_in_kml(cases, tmp_path):
    plan = find_hubs(sites=cases / "awkward-names.csv")
    plan.save(tmp_path / "plan.kml")
    assert "<img" not in (tmp_path / "plan.kml").read_text(encoding="utf-8")
    assert len(gpd.read_file(tmp_path / "plan.kml", layer="Hubs")) == len(plan.hubs)
