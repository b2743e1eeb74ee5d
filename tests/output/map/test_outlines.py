import json
from importlib.resources import files

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from data.outlines import build_outlines
from hubfinder.planning.polyline import STEPS_PER_DEGREE, decode, encode
from tests.output.map.pages import airports, data_of, html_of, own

BUNDLED = json.loads((files("hubfinder_data") / "outlines.json").read_bytes())["countries"]


def planned(plan):
    drawn = data_of(html_of(plan))["land"]["planned"]
    return {code for code, country in BUNDLED.items() if country["fine"] in drawn}


@given(st.lists(st.tuples(st.integers(-90_000, 90_000), st.integers(-45_000, 45_000)), min_size=1))
def test_a_line_survives_encoding(steps):
    assert (decode(encode(np.array(steps))) == np.array(steps) / STEPS_PER_DEGREE).all()


def test_airports_bring_their_countries():
    assert planned(airports(("CA", "FJ"))) == {"CA", "FJ"}


def test_a_country_that_natural_earth_does_not_list_is_found_by_place():
    assert "GF" not in BUNDLED
    assert planned(airports("GF")) == {"FR"}


@pytest.mark.parametrize(
    ("places", "countries"),
    [
        ([(49.9, -97.2), (19.4, -99.1)], {"CA", "MX"}),
        ([(-29.5, 28.2)], {"LS"}),  # An enclave, without the country around it.
        ([(-16.8, -179.95), (-18.4, 178.2)], {"FJ"}),  # The second is just offshore.
        ([(0, -30), (-40, -120)], set()),
    ],
)
def test_own_sites_bring_the_countries_they_lie_in(places, countries):
    assert (
        planned(own(*((f"R{i}", f"S{i}", *place) for i, place in enumerate(places)))) == countries
    )


@pytest.mark.parametrize(
    ("place", "on_land"),
    [((179.99, -16.9), True), ((-179.95, -16.82), True), ((179.98, -18.6), False)],
    ids=["Taveuni west", "Taveuni east", "the sea east of Moala"],
)
def test_the_coast_is_true_along_180_degrees(place, on_land):
    islands = [shapely.Polygon(decode(ring)) for ring in BUNDLED["FJ"]["fine"]]
    assert shapely.contains_xy(islands, *place).any() == on_land


def test_only_neighbours_are_drawn_in_detail():
    others = data_of(html_of(airports("FJ")))["land"]["others"]
    assert BUNDLED["TO"]["fine"] in others
    assert BUNDLED["CA"]["coarse"] in others


def test_the_build_joins_states_closes_the_cut_and_repeats(tmp_path):
    west, east = shapely.box(170, 10, 175, 11), shapely.box(175, 10, 179.9, 11)
    source = tmp_path / "world_map.gpkg"
    states = gpd.GeoDataFrame(geometry=[west, east], crs=4326).assign(iso_a2="XX", admin="X")
    states.to_file(source, layer="states_provinces")
    across = shapely.Polygon([(170, 10), (-179.85, 10), (-179.85, 11), (170, 11)])
    whole = gpd.GeoDataFrame(geometry=[across], crs=4326).assign(name="X")
    whole.to_file(tmp_path / "countries-10m.json", layer="countries", driver="GeoJSON")
    with pytest.raises(FileNotFoundError, match=r"world_50m\.json"):
        build_outlines(source, tmp_path / "a.json")
    lakes = gpd.GeoDataFrame(geometry=[shapely.box(171, 10.25, 172, 10.75)], crs=4326)
    lakes.to_file(tmp_path / "world_50m.json", layer="lakes", driver="GeoJSON")

    build_outlines(source, tmp_path / "a.json")
    build_outlines(source, tmp_path / "b.json")

    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    built = json.loads((tmp_path / "a.json").read_bytes())
    country = built["countries"]["XX"]
    boxes = sorted(shapely.Polygon(decode(ring)).bounds for ring in country["fine"])
    assert boxes == [(-180, 10, -179.85, 11), (170, 10, 180, 11)]
    assert [decode(line).tolist() for line in country["borders"]] == [[[175, 10], [175, 11]]]
    assert [shapely.Polygon(decode(ring)).area for ring in built["lakes"]] == [0.5]
