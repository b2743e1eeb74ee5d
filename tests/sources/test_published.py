"""Files in the shapes that people publish. Each is held to the plain file that means the same."""

import re
import shlex
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyproj
import pytest
import shapely
import xlwt

from hubfinder import InputError, find_hubs, load_plan
from hubfinder.reporting import Reporter
from hubfinder.sources.demand import load_demand

PLAIN = pd.DataFrame(
    {
        "state": ["Salta", "Salta", "Jujuy", "Chaco"],
        "name": ["Peña", "Cruz", "Alto", "Río"],
        "lat": [-24.75, -25.5, -23.25, -26.5],
        "lon": [-65.5, -64.75, -65.75, -60.25],
    }
)
LABELS = PLAIN[["state", "name"]]
NORTH, EAST = PLAIN["lat"], PLAIN["lon"]
GEO = gpd.GeoDataFrame(LABELS, geometry=gpd.points_from_xy(EAST, NORTH), crs=4326)
X, Y = pyproj.Transformer.from_crs(4326, 32720, always_xy=True).transform(EAST, NORTH)


def parts(stem, degrees, side):
    minutes = (degrees.abs() % 1 * 60).astype(int)
    names = [f"{stem}{ending}" for ending in ("D", "M", "S")]
    return dict(zip(names, (degrees.abs().astype(int), minutes, 0), strict=True)) | side


def pairs(form, first=NORTH, second=EAST):
    return list(map(form.format, first, second))


FORMS = {
    "parts": parts("Lat", NORTH, {"NS": "S"}) | parts("Lon", EAST, {"EW": "W"}),
    "sides": {"latitude": -NORTH, "lat_dir": "South", "longitude": -EAST, "lon_dir": "West"},
    "headers": {"Latitude (°S)": -NORTH, "West longitude": -EAST},
    "headers and signs": {"Latitude (S)": NORTH, "Longitude (W)": EAST},
    "one cell": {"Coordinates": pairs("({}, {})")},
    "one cell with sides": {"location": pairs("{}°S {}°W", -NORTH, -EAST)},
    "longitude first": {"lon_lat": pairs("{} {}", EAST, NORTH)},
    "wkt": {"shape": pairs("Point({} {})", EAST, NORTH)},
    "ewkt": {"geom": pairs("SRID=32720;POINT ({} {})", X, Y)},
    "to 360": {"lat": NORTH, "lon": EAST + 360},
    "beside a box": {"lat": NORTH, "lon": EAST, "south_lat": 1, "lat_min": 2},
}


def assert_plain(found):
    found = found.set_index("name").loc[PLAIN["name"]]
    assert found["region"].tolist() == PLAIN["state"].tolist()
    assert found["latitude"].tolist() == pytest.approx(NORTH.tolist(), abs=1e-8)
    assert found["longitude"].tolist() == pytest.approx(EAST.tolist(), abs=1e-8)


def assert_reads(path, **options):
    """It serves as sites and as demand."""
    assert_plain(find_hubs(sites=path, **options).candidates)
    options = {name.replace("sites", "demand"): value for name, value in options.items()}
    assert_plain(find_hubs(sites=PLAIN, demand=path, **options).demand)


def follow(cli, message, *words):
    """Run a command again with the flags that a message ends in."""
    ran = cli(
        *words,
        *shlex.split(re.search(r"(?:add|as in) (--.*?)\.?$", message)[1]),
        "--export",
        "p.json",
    )
    assert ran.status == 0
    return load_plan("p.json")


@pytest.mark.parametrize("delimiter", [",", ";"])
@pytest.mark.parametrize("form", FORMS)
def test_coordinates_in_any_form(write, form, delimiter):
    assert_reads(write(LABELS.assign(**FORMS[form]).to_csv(index=False, sep=delimiter)))


def test_projected_coordinates_need_their_crs(write, tmp_path):
    path = write(LABELS.assign(Easting=X, Northing=Y).to_csv(index=False, sep=";", decimal=","))
    for keyword in ("sites", "demand"):
        with pytest.raises(InputError, match=f"--{keyword}-crs"):
            find_hubs(**{"sites": PLAIN, keyword: path})
    assert_reads(path, sites_crs=32720)
    plan = find_hubs(sites=path, sites_crs=32720)
    plan.save(tmp_path / "plan.json")
    again = load_plan(tmp_path / "plan.json")
    assert find_hubs(**again.request).cost == plan.cost
    assert "region 'state', name 'name', place from 'Easting' and 'Northing'" in again.to_text()


def test_a_file_with_no_header_is_read_by_number_and_loses_no_row(write):
    path = write(PLAIN.to_csv(index=False, header=False))
    with pytest.raises(InputError, match=r"no header.* 3 '-24.75'.* by number"):
        find_hubs(sites=path)
    numbers = dict(zip(("region", "name", "latitude", "longitude"), "1234", strict=True))
    plan = find_hubs(sites=path, **{f"{role}_column": at for role, at in numbers.items()})
    assert_plain(plan.candidates)


def zipped(path, *files):
    with zipfile.ZipFile(path, "w") as package:
        for each in files:
            package.write(each, f"a folder/{each.name}")
    return path


@pytest.mark.parametrize("suffix", ["shp", "fgb", "gpkg", "kml", "geojson"])
def test_gis_formats_plain_and_zipped(tmp_path, suffix):
    if suffix == "kml":
        pytest.importorskip("pyogrio", "0.12", reason="older ones cannot write this")
    (folder := tmp_path / "data").mkdir()
    frame, options = (GEO, {"driver": "KML"}) if suffix == "kml" else (GEO.to_crs(32720), {})
    frame.to_file(folder / f"a b.{suffix}", **options)
    assert_reads(folder / f"a b.{suffix}")
    assert_reads(zipped(tmp_path / "packed.kmz", *folder.iterdir()))
    if suffix == "shp":
        assert_reads(folder)
        (folder / "a b.dbf").unlink()
        with pytest.raises(InputError, match=r"lacks the \.dbf"):
            find_hubs(sites=folder)


def test_areas_parquet_ods_and_xls(tmp_path):
    areas = GEO.set_geometry(
        [shapely.box(x - 1, y - 1, x + 1, y + 1) for x, y in zip(EAST, NORTH, strict=True)],
        crs=4326,
    )
    areas.to_parquet(tmp_path / "areas")
    PLAIN.to_parquet(tmp_path / "table")
    PLAIN.to_excel(tmp_path / "a.ods", index=False)
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    for row, cells in enumerate([PLAIN.columns, *PLAIN.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(tmp_path / "a.xls")
    for name in ("areas", "table", "a.ods", "a.xls"):
        assert_reads(tmp_path / name)
    assert "4 areas in all" in find_hubs(sites=tmp_path / "areas").notices[0]


def test_a_workbooks_error_cell_and_escapes_make_no_region(tmp_path):
    rows = pd.concat([PLAIN, PLAIN[:1].assign(name="Lost", state="#N/A")])
    rows.iloc[1, 0] += "_x000D_"
    rows.to_excel(tmp_path / "a.xlsx", index=False)
    plan = find_hubs(sites=tmp_path / "a.xlsx")
    assert_plain(plan.candidates)
    assert len(plan.candidates) == len(PLAIN)


def test_a_geopackage_that_is_open_in_a_gis(tmp_path):
    path = tmp_path / "open.gpkg"
    GEO.to_file(path, layer="sites", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; DELETE FROM sites WHERE name = 'Cruz';")
        plan, before = find_hubs(sites=path), path.read_bytes()
        assert sorted(plan.candidates["name"]) == ["Alto", "Peña", "Río"]
        with pytest.raises(InputError, match="has it open"):
            plan.save(path)
        assert path.read_bytes() == before
    plan.save(path)


def test_a_blob_and_a_geocentric_crs(tmp_path):
    points = pyproj.Transformer.from_crs(4979, 4978, always_xy=True).transform(
        EAST, NORTH, 0 * EAST
    )
    assert_reads(
        gpd.GeoDataFrame(
            LABELS.assign(photo=[b'"' * 200_000] * 4),
            geometry=gpd.points_from_xy(*points),
            crs=4978,
        )
    )


def test_no_file_leads_to_another(tmp_path, write):
    GEO.to_file(other := tmp_path / "other.geojson")
    link = f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}'
    link += "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    entity = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{other.as_uri()}">]><kml>&x;</kml>'
    for content in (link, f"fgb\x03fgb\x01{link}", entity):
        with pytest.raises(InputError):
            find_hubs(sites=write(content.encode(), "a.fgb"))
    parts = [write(link, f"a.{suffix}") for suffix in ("shp", "shx", "dbf")]
    with pytest.raises(InputError, match="no shapefile"):
        find_hubs(sites=zipped(tmp_path / "a.zip", *parts))


def test_doubts_about_the_region_come_with_advice_that_works(cli, write):
    merged = PLAIN.assign(country=["AR", "BO", "AR", "AR"])
    numbered = PLAIN.rename(columns={"state": "SHOP_STATE"}).assign(county=[1, 2, 1, 1])
    scattered = pd.concat([PLAIN, PLAIN[:2].assign(state="NA", name=["a", "b"], lat=[10, -50])])
    for frame, hubs in ((merged, 4), (numbered, 3), (scattered, 3)):
        path = write(frame.to_csv(index=False))
        plan = find_hubs(sites=path)
        assert len(plan.hubs) != hubs
        assert len(follow(cli, plan.notices[0], "run", "--sites", path, "--no-map").hubs) == hubs


def test_rows_with_no_region_are_left_out_and_garbled_names_are_shown(write):
    more = PLAIN.assign(state=["", "n/a", "–", "NULL"], name=["a", "b", "c", "PeÃ±a"])
    plan = find_hubs(sites=write(pd.concat([PLAIN, more]).to_csv(index=False)))
    assert len(plan.candidates) == 4
    assert re.search("may be 'Peña'.*Left out 4 rows", " ".join(plan.notices))


def test_all_faults_are_named_in_one_run(write):
    broken = PLAIN.assign(id=[1, 1, 2, 2], lat=["x", -25, 99, -26], tonnes=[1, "?", 2, "lots"])
    with pytest.raises(InputError, match=r"row 2: .*'x'.*Row 4: .*'99'.*row 3: the id.*Row 5"):
        find_hubs(sites=write(broken.to_csv(index=False)))
    with pytest.raises(InputError, match=r"'x'.*'99'.*row 3: .*'\?'.*Row 5: .*'lots'"):
        find_hubs(sites=PLAIN, demand=write(broken.to_csv(index=False)))


@pytest.mark.parametrize(
    "table",
    [
        "Rank,Province,Inhabitants\n1,Salta,14[a]\n2,Chaco[b],11\n3,Jujuy,8*\n",
        "province,Year,Value\nSalta,2022,14\nChaco,2022,11\nJujuy,2022,8\n",
        "province,pop\nTotal,460\n.Salta,14\n.Chaco,11\n.Jujuy,8\nSalta City,6\nMars,..\n",
        "REGION,STATE,NAME,POP\n1,66,Salta,14\n2,22,Chaco,11\n1,38,Jujuy,8\n",
        "Folk\n\nGeo,2022\nSalta Province,14\nChaco,11\nJujuy,8\n\nNotes:\n1,May; round; final\n",
    ],
)
def test_official_tables(write, table):
    plan = find_hubs(sites=PLAIN, weights=write(table, "people.csv"))
    assert plan.request["weights"] == {"Salta": 14, "Chaco": 11, "Jujuy": 8}
    assert "people.csv: region" in plan.to_text()


def test_a_table_of_several_periods_or_with_a_gap_is_refused(cli, write):
    path = write("Area,Q1 2024,Q2 2024\nSalta,13,14\nChaco,10,11\n", "people.csv")
    with pytest.raises(InputError, match="'Q1 2024', 'Q2 2024'") as refusal:
        find_hubs(sites=PLAIN, weights=path)
    sites = write(PLAIN.to_csv(index=False))
    plan = follow(cli, str(refusal.value), "run", "--sites", sites, "--weights", path, "--no-map")
    assert plan.request["weights"] == {"Salta": 14, "Chaco": 11}
    assert plan.notices == ["Weight 1 is used for 1 region with none given: Jujuy."]
    for table, cause in (
        ("state,Year,Value\nSalta,2024,1\nJujuy,2024,..\n", r"row 3: the weight '\.\.'"),
        ("state,Year\nSalta,2024\nJujuy,2024\n", "no weight column"),
        ("state,weight\nSalta,2\nJujuyy,3\n", "Did you mean Jujuy"),
    ):
        with pytest.raises(InputError, match=cause):
            find_hubs(sites=PLAIN, weights=write(table, "people.csv"))


@pytest.mark.parametrize(
    ("country", "names"),
    [
        ("DE", {"Bayern": "DE-BY", "DE-BB": "DE-BR", "Niedersachsen": "DE-NI", "Sachsen": "DE-SN"}),
        ("JP", {"Okinawa": "JP-47", "東京": "JP-13"}),
        ("NG", {"Lagos": "NG-LA"}),
        ("IN", {"IN-MH": "IN-MM"}),
        ("IT", {"Toscana": "IT-52"}),
        (("CZ", "GR", "KR", "TR"), {"CZE": "CZ", "EL": "GR", "Korea, Rep.": "KR", "792": "TR"}),
    ],
)
def test_regions_by_the_names_that_people_use(country, names):
    options = {"offline": True, "group_by": "region" if len(country) == 2 else "country"}
    plan = find_hubs(country, weights=dict.fromkeys(names, 2), **options)
    assert list(plan.request["weights"]) == list(names.values())
    name, code = next(iter(names.items()))
    assert find_hubs(country, skip_region=name, **options).request["skip_region"] == [code]


def test_a_region_at_sea_or_not_in_the_list_gets_a_notice(cli, tmp_path):
    regions = ["NO-03", "NO-XX", "NO-O3"]
    sites = PLAIN[:3].assign(
        ident=list("ABC"),
        type="heliport",
        iso_country="NO",
        iso_region=regions,
        scheduled_service="yes",
    )
    sites.to_csv(tmp_path / "airports.csv", index=False)
    (tmp_path / "regions.csv").write_text("code,name\nNO-03,Oslo\nNO-XX,*Offshore Oil Platforms\n")
    words = ("run", "NO", "--data", tmp_path, "--candidates", "all", "--no-map")
    plan = find_hubs("NO", data=tmp_path, candidates="all")
    assert len(plan.hubs) == 3
    left = [set(regions) - set(follow(cli, each, *words).hubs["region"]) for each in plan.notices]
    assert left == [{"NO-O3"}, {"NO-XX"}]


def test_airports_that_are_read_again_are_no_ones_to_alter():
    first = find_hubs("FJ", candidates="all", offline=True)
    before = first.candidates.copy()
    for frame in (first.candidates, first.hubs, first._result.sites):
        frame.loc[:, "latitude"] = 0.0
        frame.loc[:, "name"] = "Altered"
    again = find_hubs("FJ", candidates="all", offline=True)
    pd.testing.assert_frame_equal(again.candidates, before)
    assert again.notices == first.notices


def test_no_run_on_airports_that_are_read_again_depends_on_the_one_before():
    asked = [
        {"candidates": "large", "fill_regions": True},
        {"continent": "AS"},
        {"skip_region": "RU-MOS", "exclude": "UUDD"},
        {"group_by": "continent"},
        {"candidates": "major", "min_runway": 3000},
        {},
    ]
    alone = []
    for keywords in asked:
        find_hubs("FJ", offline=True)
        alone.append(find_hubs("RU", offline=True, **keywords))
    for keywords, first in zip(asked, alone, strict=True):
        again = find_hubs("RU", offline=True, **keywords)
        pd.testing.assert_frame_equal(again.candidates, first.candidates)
        assert (again.notices, again._result.left_out) == (first.notices, first._result.left_out)


@pytest.mark.parametrize("total", ["Total", "GRAND TOTAL:", "Insgesamt", "North subtotal"])
def test_units_and_totals_are_no_places(tmp_path, total):
    path = tmp_path / "towns.csv"
    rows = ["region,name,lat,lon,population", ",,degrees_north,degrees_east,people"]
    rows += ["A,Total,45,-73,10", f"{total},,,,10", "B,Ely,46,-72,30"]
    path.write_text("\n".join(rows))
    plan = find_hubs(sites=path, demand=path)
    assert plan.hubs[["name", "weight"]].to_numpy().tolist() == [["Total", 10], ["Ely", 30]]
    assert "row 2 (units), row 4 (a total)" in plan.notices[0]
    path.write_text("\n".join([*rows, "B,Totalville,,,5"]))
    with pytest.raises(InputError, match="row 6: the latitude is missing"):
        find_hubs(sites=path)


def test_renamed_columns_of_airports_are_named(tmp_path):
    path = tmp_path / "fields.csv"
    header = "ident,type,name,Lat,longitude_deg,iso_country,Region code,scheduled_service"
    path.write_text(f"{header}\nX1,large_airport,One,45,-73,CA,CA-QC,yes")
    assert find_hubs("CA", data=path).to_dict()["columns"] == [
        "fields.csv: latitude_deg 'Lat', iso_region 'Region code'"
    ]


@pytest.mark.parametrize(
    ("last", "count"),
    [("Total,3.5,63,40", 2), ("Total,1.75,31.5,40", 2), ("Total,3,33,40", 2), ("Total,3,33,45", 3)],
)
def test_a_total_of_the_coordinates_is_no_place(tmp_path, last, count):
    path = tmp_path / "towns.csv"
    path.write_text(f"name,lat,lon,population\n-,-,-,kg\nA,1,31,10\nB,2.5,32,30\n{last}")
    assert len(load_demand(path, None, Reporter()).rows) == count


@pytest.mark.parametrize("sizes", [(0.114, 0.061, 0.114), (1200, 88000, 5100)])
def test_the_size_of_an_area_is_no_region(sizes):
    sites = pd.DataFrame({"AREA": sizes, "name": list("abc"), "lat": 45, "lon": [1, 2, 3]})
    with pytest.raises(InputError, match="no region column"):
        find_hubs(sites=sites)
    assert len(find_hubs(sites=sites, region_column="AREA").hubs) == len(set(sizes))
    assert len(find_hubs(sites=sites.assign(AREA=[1, 1, 2])).hubs) == 2


@pytest.mark.parametrize(
    "headers",
    [
        ("centroid_lat", "centroid_lon"),
        ("INTPTLAT", "INTPTLONG"),
        ("PRIM_LAT_DEC", "PRIM_LONG_DEC"),
    ],
)
def test_coordinates_under_headers_with_a_prefix(headers):
    frame = pd.DataFrame([[45.5, -73.5, "Long Lake"]], columns=[*headers, "Long name"])
    rows = load_demand(frame, None, Reporter()).rows
    assert rows[["latitude", "longitude"]].to_numpy().tolist() == [[45.5, -73.5]]


@pytest.mark.parametrize(("column", "due"), [(None, [30, 40]), ("gdp", [7, 8])])
def test_periods_that_run_down_a_column(tmp_path, column, due):
    sites, weights = tmp_path / "sites.csv", tmp_path / "weights.csv"
    sites.write_text("region,name,lat,lon\nA,a,45,1\nB,b,46,2")
    rows = ["A,2021,30,7", "A,2011,10,5", "B,2011,20,6", "B,2021,40,8"]
    weights.write_text("\n".join(["Entity,Year,Population,gdp", *rows]))
    with pytest.raises(InputError, match="several periods") as refusal:
        find_hubs(sites=sites, weights=weights, weight_column=column)
    advice = str(refusal.value).rpartition("--weight-column ")[2]
    plan = find_hubs(sites=sites, weights=weights, weight_column=advice)
    assert plan.hubs["weight"].tolist() == due
    assert "'Year' 2021" in plan.to_dict()["columns"][1]


def test_a_workbook_in_strict_open_xml(tmp_path):
    PLAIN.to_excel(usual := tmp_path / "usual.xlsx", index=False)
    spaces = {
        b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
        b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
    }
    with zipfile.ZipFile(usual) as old, zipfile.ZipFile(path := tmp_path / "s.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in spaces.items():
                content = content.replace(before, after)
            new.writestr(name, content)
    pd.testing.assert_frame_equal(find_hubs(sites=path).hubs, find_hubs(sites=usual).hubs)


def test_a_cell_too_long_for_a_workbook_is_not_cut_in_silence(tmp_path, caplog):
    find_hubs(sites=PLAIN.assign(remark="x" * 40_000)).save(tmp_path / "plan.xlsx")
    assert "32,767" in caplog.text


def test_a_binary_workbook_whose_size_cannot_be_checked_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "sites.xlsb", "w") as package:
        package.writestr("[Content_Types].xml", "")
        package.writestr("xl/workbook.bin", "")
    with pytest.raises(InputError, match="Save it as xlsx"):
        find_hubs(sites=path)
