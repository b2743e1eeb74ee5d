"""Formats that other programs write, in the ways in which they differ from their standards."""

import json
import socket
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from hubfinder import InputError
from hubfinder.sources import load_sites
from hubfinder.sources.demand import load_demand
from hubfinder.tables import limits

LARGE = 2**53 + 1
TO_MERCATOR = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform


def layer(names=("Plzeň", "Łódź"), **columns):
    points = gpd.points_from_xy([13.4, 19.5], [49.7, 51.8], crs=4326)
    return gpd.GeoDataFrame({"region": ["A", "B"], "name": names} | columns, geometry=points)


@pytest.fixture
def load(reporter):
    return lambda path, **options: load_sites(path, reporter=reporter, **options).sites


def places(sites):
    return sites[["longitude", "latitude"]].round(6).to_numpy().tolist()


@pytest.mark.parametrize(
    ("label", "encoding", "names", "is_guess"),
    [
        *((label, "utf-8", ("Plzeň", "Łódź"), False) for label in ("65001", "System", "OEM", "")),
        *((label, "cp1251", ("Москва", "Казань"), True) for label in ("System", "OEM", "")),
        ("", "macintosh", ("Québec", "Dépôt Sept-Îles"), True),
        ("ANSI 1252", "cp1252", ("Val-d’Or", "Cœur"), False),
        ("1250", "cp1250", ("Přerov", "Čáslav"), False),
        ("OEM 866", "cp866", ("Москва", "Казань"), False),
        ("88592", "iso-8859-2", ("Plzeň", "Łódź"), False),
        ("UTF-8\r\n", "utf-8", ("Plzeň", "Łódź"), False),
        ("SJIS", "cp932", ("東京", "大阪"), False),
        ("Big5", "cp950", ("台北", "高雄"), False),
        ("EUC-KR", "cp949", ("서울", "부산"), False),
    ],
)
def test_what_a_cpg_file_may_hold(tmp_path, load, reporter, label, encoding, names, is_guess):
    layer(names).to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").write_text(label)
    assert tuple(load(tmp_path / "a.shp")["name"]) == names
    assert bool(reporter.notices) == is_guess


@pytest.mark.parametrize("encoding", ["ISO-8859-2", "windows-1250", "UTF-16"])
@pytest.mark.parametrize(
    "body",
    [
        "<kml><Placemark><name>{}</name><Point><coordinates>1,2</coordinates></Point></Placemark></kml>",
        '<gpx version="1.0"><wpt lat="2" lon="1"><name>{}</name></wpt></gpx>',
    ],
)
def test_the_encoding_that_xml_declares(write, load, reporter, encoding, body):
    text = f'<?xml version="1.0" encoding="{encoding}"?>{body.format("Čáslav ž")}'
    sites = load(write(text.encode(encoding)), needs_region=False)
    assert (sites["name"].tolist(), places(sites), reporter.notices) == (["Čáslav ž"], [[1, 2]], [])


@pytest.mark.parametrize("stem", ["Licensed_Airfields", "licence holders"])
def test_a_table_that_is_named_like_a_licence(tmp_path, load, stem):
    layer().to_file(tmp_path / f"{stem}.shp")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as package:
        for part in tmp_path.glob(f"{stem}.*"):
            package.write(part, part.name)
        package.writestr("LICENSE.txt", "Use it freely.")
    assert load(tmp_path / "a.zip")["name"].tolist() == ["Plzeň", "Łódź"]


@pytest.mark.parametrize("suffix", ["gpkg", "parquet", "geoparquet"])
def test_a_large_id_beside_a_null_keeps_its_digits(tmp_path, load, suffix):
    frame, path = layer(ident=pd.array([LARGE, None], "Int64")), tmp_path / f"a.{suffix}"
    if suffix == "gpkg":
        frame.assign(ident=[LARGE, 0]).to_file(path, layer="a", SPATIAL_INDEX="NO")
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE a SET ident = NULL WHERE ident = 0")
    else:
        frame.assign(lat=1, lon=2).to_parquet(path)
        table = pq.read_table(path)
        # Without pandas' own notes, as any other program writes it.
        notes = {b"geo": table.schema.metadata[b"geo"]} if suffix == "geoparquet" else {}
        pq.write_table(table.replace_schema_metadata(notes), path)
    assert load(path)["ident"].tolist() == [str(LARGE), "Łódź"]


class Wkb(pa.ExtensionType):
    """While it is registered, Arrow writes this as Parquet's own type of geometry."""

    def __init__(self, notes=b"{}"):
        self.notes = notes
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return self.notes

    @classmethod
    def __arrow_ext_deserialize__(cls, storage, notes):
        return cls(notes)


@pytest.mark.parametrize("crs", [None, "EPSG:3857", pyproj.CRS(3857).to_json_dict()], ids=type)
def test_the_geometry_type_of_parquet(tmp_path, load, crs):
    pytest.importorskip("pyarrow", "21", reason="older ones have no such type")
    frame = layer().to_crs(3857 if crs else 4326)
    kind = Wkb(json.dumps({"crs": crs or "OGC:CRS84"}).encode())
    shapes = pa.ExtensionArray.from_storage(kind, pa.array(shapely.to_wkb(frame.geometry.array)))
    table = pa.table({"region": ["A", "B"], "name": ["a", "b"], "shape": shapes})
    pq.write_table(table, path := tmp_path / "a.parquet", store_schema=False)
    assert "Geometry" in str(pq.ParquetFile(path).schema.column(2).logical_type)
    assert places(load(path)) == [[13.4, 49.7], [19.5, 51.8]]


def test_parquet_with_nested_and_delta_columns(tmp_path, load):
    columns = {"region": ["A", "B"], "name": ["a", "b"], "lat": [1, 2], "lon": [3, 4]}
    columns |= {"tags": [["x"], None], "about": [{"a": "b", "n": 1}] * 2, "none": [None] * 2}
    table = pa.table(columns | {"pairs": pa.array([[("k", "v")]] * 2, pa.map_("str", "str"))})
    options = {"use_dictionary": ["region"], "column_encoding": {"name": "DELTA_BYTE_ARRAY"}}
    pq.write_table(table, tmp_path / "a.parquet", **options)
    assert load(tmp_path / "a.parquet")["name"].tolist() == ["a", "b"]


def esri(*geometries, **members):
    features = [
        {"attributes": {"region": "007", "name": f"12:3{at}"}, "geometry": each}
        for at, each in enumerate(geometries)
    ]
    return json.dumps({"geometryType": "esriGeometryPoint", "features": features} | members)


def topology(**members):
    properties = {"region": "007", "name": "2020-01-02"}
    yards = [
        {"type": "Point", "coordinates": [2, 4], "properties": properties, "id": "P"},
        {"type": "Polygon", "arcs": [[0]], "properties": properties, "id": "Q"},
    ]
    objects = {
        "roads": {"type": "LineString", "arcs": [0]},
        "yards": {"type": "GeometryCollection", "geometries": yards},
    }
    return json.dumps(
        {
            "type": "Topology",
            "transform": {"scale": [0.5, 0.5], "translate": [10, 50]},
            "objects": objects,
            "arcs": [[[0, 0], [2, 0], [0, 2], [-2, 0], [0, -2]]],
        }
        | members
    )


def test_esri_json_in_its_crs_with_its_text_as_text(write, load, reporter):
    point = dict(zip("xy", TO_MERCATOR(13.4, 49.7), strict=True))
    crs = {"wkid": 102100, "latestWkid": 3857}
    sites = load(write(esri(point, spatialReference=crs, exceededTransferLimit=True)))
    assert (places(sites), sites["region"][0], sites["name"][0]) == ([[13.4, 49.7]], "007", "12:30")
    assert "only the first 1" in reporter.notices[0]
    square = {"rings": [[[0, 0], [0, 2], [2, 2], [2, 0], [0, 0]]]}
    areas = esri(square, geometryType="esriGeometryPolygon", spatialReference={"wkid": 4326})
    assert places(load(write(areas))) == [[1, 1]]
    with pytest.raises(InputError, match="feature 2: the latitude is missing"):
        load(write(esri({"x": 1, "y": 2}, None)))


def test_topojson(write, load):
    sites = load(write(topology()))
    assert places(sites) == [[11, 52], [10.5, 50.5]]
    assert sites[["region", "ident", "name"]].iloc[0].tolist() == ["007", "P", "2020-01-02"]


@pytest.mark.parametrize("shape", [{"type": None}, {"type": "MultiPolygon", "arcs": []}])
def test_a_feature_of_topojson_with_no_shape_is_named(write, load, shape):
    document = json.loads(topology())
    yards = document["objects"]["yards"]["geometries"]
    yards.insert(1, {"id": "R", "properties": yards[0]["properties"], **shape})
    with pytest.raises(InputError, match="feature 2: the latitude is missing"):
        load(write(json.dumps(document)))


def test_the_points_of_a_route_in_gpx(write, reporter):
    points = "".join(f'<rtept lat="{n}" lon="9"><name>S{n}</name></rtept>' for n in (48, 49))
    rows = load_demand(write(f"<gpx><rte>{points}</rte></gpx>"), None, reporter).rows
    assert rows[["name", "latitude"]].to_numpy().tolist() == [["S48", 48], ["S49", 49]]


def test_the_limits_hold_for_these_formats(write, load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 30)
    waypoints = "<gpx>{}</gpx>".format('<wpt lat="1" lon="2"/>' * 31)
    for content in (esri(*[{"x": 1, "y": 2}] * 31), waypoints):
        with pytest.raises(InputError, match="limit of 30 rows"):
            load(write(content))
    often = {"type": "Polygon", "arcs": [[0] * 10_000]}
    monkeypatch.undo()
    with pytest.raises(InputError, match="unpacks to more than"):
        load(write(topology(objects={"a": often}, arcs=[[[0, 0]] * 10_000])))


def test_no_address_in_these_formats_is_opened(write, load):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/a"
        schema = f"{url}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a&amp;VERSION=1"
        gml = f'xmlns:gml="http://www.opengis.net/gml" xsi:schemaLocation="a {schema}"'
        waypoint = f'<wpt lat="1" lon="2"><name>a</name><link href="{url}"/></wpt>'
        for content in (
            f"<gpx {gml}>{waypoint}</gpx>",
            esri({"x": 2, "y": 1}, spatialReference={"wkt": url}, exceededTransferLimit=True),
        ):
            assert places(load(write(content), needs_region=False)) == [[2, 1]]
        for content in (
            topology(crs={"type": "link", "properties": {"href": url}}),
            f'<!DOCTYPE gpx [<!ENTITY x SYSTEM "{url}">]><gpx>&x;</gpx>',
        ):
            with pytest.raises(InputError, match=r"no EPSG code|XML entities"):
                load(write(content))
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    "content",
    [
        topology(objects=[1]),
        topology(objects={"a": 1}),
        topology(objects={}),
        topology(arcs=7),
        topology(arcs=[]),
        esri(7),
        esri({"x": "a"}),
        "<gpx><wpt",
        "<gpx/>",
    ],
)
def test_damage_in_these_formats_is_refused(write, load, content):
    with pytest.raises(InputError):
        load(write(content))
