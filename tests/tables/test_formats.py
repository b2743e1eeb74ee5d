"""Workbooks, GeoJSON, GeoPackages and frames give the sites of the CSV file."""

import datetime
import io
import json
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources import load_sites, site_costs
from tests.sources.weighing import load_weights

HEADER = ["region", "id", "name", "latitude", "longitude"]


@pytest.fixture
def frame(cases):
    return pd.read_csv(cases / "sites.csv", dtype={"id": str}, keep_default_na=False)


@pytest.fixture
def geoframe(frame):
    points = gpd.points_from_xy(frame["longitude"], frame["latitude"], crs=4326)
    return gpd.GeoDataFrame(frame[HEADER[:3]], geometry=points)


@pytest.fixture
def check(cases, reporter):
    expected = load_sites(cases / "sites.csv", reporter=Reporter()).sites

    def check(source):
        sites = load_sites(source, reporter=reporter).sites
        pd.testing.assert_frame_equal(sites, expected, rtol=0, atol=1e-8)

    return check


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def collection(geometry, **members):
    feature = {"type": "Feature", "properties": {"region": "A", "name": "S"}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature | members]})


def test_frames(frame, geoframe, check, reporter):
    before = frame.copy()
    check(frame)
    check(frame.set_index(["region", "id"]))
    check(frame.astype({"region": "category", "latitude": str, "longitude": "Float64"}))
    check(geoframe.rename_geometry("place"))
    check(geoframe.to_crs(3347))
    check(geoframe.to_crs("EPSG:2263"))
    check(geoframe.set_geometry([shapely.MultiPoint([p]) for p in geoframe.geometry], crs=4326))
    check(gpd.GeoDataFrame(frame, geometry=[None] * len(frame)))
    assert (reporter.notices, frame.equals(before)) == ([], True)


def test_a_frame_without_a_crs_gets_a_notice(geoframe, check, reporter):
    check(geoframe.set_crs(None, allow_override=True))
    assert "no CRS" in reporter.notices[0]


def test_the_geometry_wins_over_columns_unless_they_are_named(geoframe, reporter):
    both = geoframe.assign(latitude=1.0, longitude=2.0)
    assert load_sites(both, reporter=reporter).sites.loc[
        0, ["latitude", "source_latitude"]
    ].tolist() == [45.51, 1]
    named = load_sites(both, columns={"latitude": "latitude"}, reporter=reporter)
    assert named.sites.loc[0, "longitude"] == 2


def test_a_frame_s_checksum_follows_its_content(frame, reporter):
    sources = (frame, frame.copy(), frame.assign(latitude=frame["latitude"] + 1e-9))
    first, same, moved = (load_sites(source, reporter=reporter).data.sha256 for source in sources)
    assert first == same != moved


def test_values_of_a_frame(reporter):
    frame = pd.DataFrame(
        {
            "region": [1.0, 2.0], "id": [7, 2**60], "lat": [1, 2], "lon": [3, 4],
            "opened": pd.to_datetime(["2020-01-02", None]), "docks": pd.array([1, None], "Int64"),
            "owned": [True, False], "tags": [["a"], None], "zip": ["10001", "10002"],
            5: [1.234, 1e-30],
        }
    )  # fmt: skip
    sites = load_sites(frame, reporter=reporter).sites
    assert sites["ident"].tolist() == ["7", str(2**60)]
    assert sites[["region", "tags"]].to_numpy().tolist() == [["1", "['a']"], ["2", ""]]
    kept = frame[["opened", "docks", "owned", "zip", 5]].rename(columns=str)
    pd.testing.assert_frame_equal(sites[kept.columns], kept)


def test_a_workbook_s_and_json_s_types_ride_along(write, reporter):
    opened = datetime.datetime.fromisoformat("2020-05-01 10:00")
    rows = [[*HEADER, "opened", "owned"], ["A", 1, "S", 1, 2, opened, True], ["A", 2, "T", 1, 2]]
    sites = load_sites(write(saved(workbook(rows))), reporter=reporter).sites
    assert sites["opened"].tolist() == [opened, pd.NaT]
    assert repr(sites["owned"].tolist()) == "[True, <NA>]"
    record = {"region": "A", "id": 1, "lat": 1, "lon": 2, "zip": "10001", "docks": 3, "owned": True}
    sites = load_sites(write(json.dumps([record])), reporter=reporter).sites
    assert (
        repr([sites[name].tolist() for name in ("zip", "docks", "owned")])
        == "[['10001'], [3], [True]]"
    )


def test_a_frame_s_faults_name_the_label_of_the_row(geoframe, reporter):
    geoframe.index += 100
    for geometry, words in (
        (None, "latitude is missing"),
        (shapely.LineString([(0, 0), (1, 1)]), "'LineString'"),
    ):
        geoframe.loc[103, "geometry"] = geometry
        with pytest.raises(InputError, match=f"row 103: .*{words}"):
            load_sites(geoframe, reporter=reporter)


@pytest.mark.parametrize("suffix", ["geojson", "geojsonl", "gpkg"])
@pytest.mark.parametrize("crs", [4326, 3347])
def test_files_that_gdal_wrote(suffix, crs, geoframe, check, tmp_path):
    path = tmp_path / f"sites.{suffix}"
    geoframe.to_crs(crs).to_file(path, **({"COORDINATE_PRECISION": 12} if "json" in suffix else {}))
    check(path.rename(tmp_path / "odd!name.dat"))


def test_a_geopackage_of_several_layers(geoframe, check, tmp_path, reporter):
    path = tmp_path / "sites.gpkg"
    geoframe.set_geometry(geoframe.envelope.values.convex_hull).drop(columns="region").to_file(
        path, layer="other"
    )
    geoframe.to_file(path, layer="sites")
    check(path)
    assert reporter.notices == []
    geoframe.to_file(path, layer="spare")
    check(path)
    assert "only the layer 'sites' was read, and not 'spare'" in reporter.notices[0]


def test_a_geopackage_whose_key_is_the_id(geoframe, tmp_path, reporter):
    geoframe.assign(id=range(10, 21)).to_file(tmp_path / "sites.gpkg", FID="id")
    assert load_sites(tmp_path / "sites.gpkg", reporter=reporter).sites.loc[0, "ident"] == "10"


def test_json_records_and_the_id_of_a_feature(frame, check, write, reporter):
    check(write(frame.to_json(orient="records")))
    point = {"type": "Point", "coordinates": [-73.5, 45.5, 20]}
    sites = load_sites(write(collection(point, id="007").encode("utf-16")), reporter=reporter).sites
    assert sites.iloc[0].tolist() == ["A", "A", "007", "S", 45.5, -73.5]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            collection({"type": "LineString", "coordinates": [[0, 0], [1, 1]]}),
            "feature 1: .*'LineString'",
        ),
        (collection({"type": "Point", "coordinates": [51, -114]}), "feature 1: .*swapped"),
        (collection({"type": "Point", "coordinates": [1]}), "feature 1: .*not a pair of numbers"),
        (collection({"type": "Point", "coordinates": []}), "feature 1: the latitude is missing"),
        (collection(None)[:-5], "line 1: this is not valid JSON"),
        ('// sites\n{"features": []}', "line 1: this is not valid JSON"),
        ('{"type": "FeatureCollection", "features": []}', "has no sites"),
        ('{"crs": {"type": "link"}, "features": []}', "no EPSG code"),
        ('{"a": 1}', "neither GeoJSON features nor a list"),
        ('[{"a": 1, "a": 2}]', "'a' twice"),
        ('{"a":' * 50_000, "nested too deeply"),
        (b"SQLite format 3\0" + bytes(500), "no GeoPackage"),
        (saved(workbook([HEADER]))[:-50], "damaged or cut short"),
        (saved(workbook([])), "is empty"),
        (
            saved(workbook([HEADER, [], ["A", 1, "S", datetime.date(2020, 5, 4), 2]])),
            "row 3: the latitude",
        ),
        (saved(workbook([HEADER, ["A", 1, "S", "=1+1", 2]])), "row 2: the latitude is missing"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_refusals(content, words, write, reporter):
    with pytest.raises(InputError, match=words):
        load_sites(write(content), reporter=reporter)


def test_a_zip_file_that_is_no_workbook(tmp_path, reporter):
    with zipfile.ZipFile(tmp_path / "sites.zip", "w") as archive:
        archive.writestr("sites.csv", "")
        archive.writestr("more.csv", "")
    with pytest.raises(InputError, match="Unpack it"):
        load_sites(tmp_path / "sites.zip", reporter=reporter)


def test_a_workbook_with_a_cover_a_title_and_merged_regions(frame, check, write, reporter):
    rows = [["Depots"], [], *([None, *row] for row in [HEADER, *frame.to_numpy().tolist()])]
    book = workbook([["Read me", "first"]], rows, [HEADER, ["A", 1, "Old", 1, 2]])
    book["S2"].merge_cells("B4:B6")
    book["S2"]["C11"], book["S2"]["C11"].number_format = 7, "000"
    book["S3"].sheet_state = "hidden"
    check(write(saved(book)))
    assert reporter.notices == []
    book["S3"].sheet_state = "visible"
    check(write(saved(book)))
    assert "only the sheet 'S2' was read, and not 'S3'" in reporter.notices[0]


def test_a_workbook_that_declares_too_small_a_size(frame, check, tmp_path):
    original = zipfile.ZipFile(io.BytesIO(saved(workbook([HEADER, *frame.to_numpy().tolist()]))))
    assert b"A1:E12" in original.read("xl/worksheets/sheet1.xml")
    with zipfile.ZipFile(tmp_path / "sites.xlsx", "w") as copy:
        for name in original.namelist():
            copy.writestr(name, original.read(name).replace(b"A1:E12", b"A1:B2"))
    check(tmp_path / "sites.xlsx")


def test_a_stored_number_is_never_taken_for_thousands(write, reporter):
    rows = [
        [*HEADER, "cost"],
        *(["A", i, "S", 1, 2, c] for i, c in enumerate([1.234, "2,5", "n/a"])),
    ]
    table = load_sites(write(saved(workbook(rows))), reporter=reporter)
    assert site_costs(table, "cost", [0, 1]).tolist() == [1.234, 2.5]
    weights = load_weights(write(saved(workbook([["A", 1.234], ["B", "2,5"]]))), reporter=reporter)
    assert [weight.weight for weight in weights] == [1.234, 2.5]
