"""Any place, in any of the forms that people publish, is read back as that place."""

import geopandas
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from hubfinder.errors import HubfinderError
from hubfinder.reporting import Reporter
from hubfinder.sources import load_sites
from hubfinder.sources.demand import load_demand
from tests.sources.weighing import load_weights

# In seconds of arc, so that every form can hold them.
PLACES = st.lists(
    st.tuples(st.integers(-80 * 3600, 80 * 3600), st.integers(-179 * 3600, 179 * 3600)),
    min_size=1,
    max_size=4,
)
FEWER = settings(max_examples=settings().max_examples // 10)


def parts(stem, seconds, sides):
    whole = abs(seconds)
    return {
        f"{stem}_deg": whole // 3600,
        f"{stem}_min": whole // 60 % 60,
        f"{stem}_sec": whole % 60,
        sides: sides[seconds < 0],
    }


def projected(north, east):
    x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(east / 3600, north / 3600)
    return {"x": f"{x:.4f}", "y": f"{y:.4f}"}


FORMS = {
    "columns": lambda north, east: parts("lat", north, "NS") | parts("lon", east, "EW"),
    "hemispheres": lambda north, east: {
        "lat": abs(north) / 3600,
        "NS": "NS"[north < 0],
        "lon": abs(east) / 3600,
        "EW": "EW"[east < 0],
    },
    "one cell": lambda north, east: {"coordinates": f"{north / 3600:.8f}, {east / 3600:.8f}"},
    "turned": lambda north, east: {"lon/lat": f"({east / 3600:.8f} {north / 3600:.8f})"},
    "wkt": lambda north, east: {"shape": f"POINT ({east / 3600} {north / 3600})"},
    "ewkt": lambda north, east: {
        "geom": "SRID=3857;POINT({x} {y})".format(**projected(north, east))
    },
    "to 360": lambda north, east: {"lat": north / 3600, "lon": east / 3600 % 360},
    "projected": projected,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("forms")


def frame(places, form):
    return pd.DataFrame(
        {"region": "A", "name": f"S{i}", **form(*place)} for i, place in enumerate(places)
    )


def assert_read(path, places, crs=None):
    sites = load_sites(path, crs=crs, reporter=Reporter()).sites
    demand = load_demand(path, None, Reporter(), crs).rows
    for table in (sites, demand):
        found = table[["latitude", "longitude"]].to_numpy()
        assert found == pytest.approx(np.array(places) / 3600, abs=1e-6)
    assert (demand["amount"] == 1).all()


@pytest.mark.parametrize("form", FORMS)
@FEWER
@given(PLACES, st.sampled_from(",;\t"))
def test_each_form_of_coordinates(folder, form, places, delimiter):
    frame(places, FORMS[form]).to_csv(path := folder / "places.csv", sep=delimiter, index=False)
    assert_read(path, places, "EPSG:3857" if form == "projected" else None)


def saved(folder, places, suffix):
    if suffix in ("kml", "shp.zip"):
        pytest.importorskip("pyogrio", "0.12", reason="older ones cannot write this")
    table = frame(places, lambda north, east: {"lat": north / 3600, "lon": east / 3600})
    (path := folder / f"places.{suffix}").unlink(missing_ok=True)
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs=4326)
    layer = geopandas.GeoDataFrame(table[["region", "name"]], geometry=points)
    if suffix == "ods":
        table.to_excel(path, index=False)
    elif suffix == "parquet":
        layer.to_parquet(path)
    else:
        options = {"fgb": {"SPATIAL_INDEX": "NO"}, "kml": {"driver": "KML"}}
        layer.to_file(path, **options.get(suffix, {}))
    return path


SUFFIXES = ["shp.zip", "kml", "fgb", "gpkg", "ods", "parquet"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@FEWER
@given(PLACES)
def test_each_format(folder, suffix, places):
    assert_read(saved(folder, places, suffix), places)


@pytest.mark.parametrize("suffix", SUFFIXES)
@FEWER
@given(st.lists(st.tuples(st.integers(0, 10**6), st.binary(min_size=1, max_size=4)), max_size=3))
@example([(2384, b"\0\0"), (4769, b"\0\2")])
@example([(155, b"\0")])
@example([(-5, b"\x7f")])
@example([(85, b"\x80")])
def test_a_damaged_file_of_each_format_is_read_or_refused(folder, suffix, edits):
    path = saved(folder, [(1000, 2000), (3000, -4000)], suffix)
    content = bytearray(path.read_bytes())
    for position, piece in edits:
        start = position % len(content)
        content[start : start + len(piece)] = piece
    path.write_bytes(content)
    try:
        sites = load_sites(path, reporter=Reporter()).sites
    except HubfinderError as error:
        message = str(error)
    else:
        message = ""
        assert sites["latitude"].between(-90, 90).all()
    assert message.isprintable()


@given(
    st.lists(st.integers(10_000, 10**8), min_size=3, max_size=6, unique=True),
    st.permutations(["Province", "Year", "Rank", "Code", "Inhabitants"]),
)
def test_a_year_a_rank_or_a_code_is_never_the_weight(folder, figures, order):
    assume(max(figures) > 2 * min(figures))
    count = len(figures)
    table = {
        "Province": [f"Land {letter}" for letter in "ABCDEF"[:count]],
        "Year": 2021,
        "Rank": range(1, count + 1),
        "Code": range(10, 10 + count),
        "Inhabitants": figures,
    }
    pd.DataFrame(table)[order].to_csv(path := folder / "weights.csv", index=False)
    assert [each.weight for each in load_weights(path, reporter=Reporter())] == figures


@pytest.mark.parametrize("has_geometry", [False, True])
@pytest.mark.parametrize("use_dictionary", [False, True])
def test_parquet_whose_text_is_not_utf8_is_called_damaged(tmp_path, has_geometry, use_dictionary):
    frame = pd.DataFrame({"name": ["Alpha", "Beta"], "region": ["A", "B"], "lat": 1.5, "lon": 2.5})
    if has_geometry:
        frame = geopandas.GeoDataFrame(frame, geometry=geopandas.points_from_xy([2, 3], [1, 2]))
    path = tmp_path / "sites.parquet"
    frame.to_parquet(path, compression=None, use_dictionary=use_dictionary)
    path.write_bytes(path.read_bytes().replace(b"Alpha", b"\x80lpha"))
    with pytest.raises(HubfinderError, match="damaged"):
        load_sites(path, reporter=Reporter())
