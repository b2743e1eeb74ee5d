import csv
import errno
import json
import re
import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
from openpyxl.utils.escape import unescape

from hubfinder import InputError, find_hubs, list_regions, load_plan
from hubfinder.options import OPTIONS
from hubfinder.output import export
from hubfinder.output.export import assumptions, workbook
from tests.oracle import random_sites

TEXTS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "#N/A", "007", "1E2", "a\x1bb", "_x0041_", "東京, é"]


@pytest.fixture(scope="module")
def plan():
    sites = random_sites(0, regions=len(TEXTS))
    sites["name"] = [TEXTS["ABCDEFGHIJ".index(region)] for region in sites["region"]]
    sites = sites.assign(fid="mine", national_hub=-3, **{"=head": 1.5})
    return find_hubs(sites=sites, alternatives=2)


def test_csv_holds_no_formula_and_keeps_negative_numbers(plan, tmp_path):
    plan.save(tmp_path / "hubs.csv")
    with (tmp_path / "hubs.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == [f"'{text}" for text in TEXTS[:4]] + TEXTS[4:]
    assert [float(row["longitude"]) for row in rows] == plan.hubs["longitude"].tolist()
    assert (rows[0]["'=head"], rows[0]["national_hub"]) == ("1.5", "-3")
    assert rows[0]["national_hub_"] == plan.national_hub.ident


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers(plan, tmp_path):
    plan.save(tmp_path / "plan.XLSX")
    with zipfile.ZipFile(tmp_path / "plan.XLSX") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    book = openpyxl.load_workbook(tmp_path / "plan.XLSX")
    hubs = {column[0].value: column[1:] for column in book["hubs"].columns}
    assert [unescape(cell.value) for cell in hubs["name"]] == TEXTS
    assert {cell.data_type for cell in hubs["name"]} == {"s"}
    assert [cell.value for cell in hubs["longitude"]] == pytest.approx(plan.hubs["longitude"])
    assert dict(book["summary"].values)["cost_km2"] == pytest.approx(plan.cost_km2)
    assert book["candidates"].max_row == len(plan.candidates) + 1
    assert {row[0] for row in list(book["alternatives"].values)[1:]} == {1, 2}


@pytest.mark.parametrize(("name", "layer"), [("p.geojson", None), ("p.gpkg", "hubs")])
def test_gis_files_read_back(plan, tmp_path, name, layer):
    plan.save(tmp_path / name)
    plan.save(tmp_path / name)
    hubs = gpd.read_file(tmp_path / name, layer=layer)
    assert hubs.crs.to_epsg() == 4326
    assert hubs["name"].tolist() == TEXTS
    assert np.array_equal(hubs.get_coordinates(), plan.hubs[["longitude", "latitude"]])
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("suffix", export.WRITERS)
def test_odd_extra_columns_are_written_in_every_format(tmp_path, suffix):
    sites = random_sites(0).assign(
        opened=pd.Timestamp("2020-05-01", tz="UTC"),
        staff=lambda table: pd.array([None, *range(len(table) - 1)], dtype="Int64"),
        tags=lambda table: [["a", 1]] * len(table),
        ratio=np.inf,
        nothing=None,
    )
    find_hubs(sites=sites).save(tmp_path / f"plan{suffix}")
    assert (tmp_path / f"plan{suffix}").stat().st_size > 500


def test_a_failed_write_leaves_the_old_file(plan, tmp_path, monkeypatch):
    def fill_the_disk(_, path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    target = tmp_path / "plan.json"
    plan.save(target)
    monkeypatch.setitem(export.WRITERS, ".json", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        plan.save(target)
    assert json.loads(target.read_text()) == plan.to_dict()
    assert list(tmp_path.iterdir()) == [target]


def test_a_link_is_written_through(plan, tmp_path):
    (tmp_path / "link.json").symlink_to(tmp_path / "real.json")
    plan.save(tmp_path / "link.json")
    assert (tmp_path / "link.json").is_symlink()
    assert json.loads((tmp_path / "real.json").read_text())["status"] == "optimal"


def test_an_unknown_extension_lists_the_known_ones(plan, tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.xlsx"):
        plan.save(tmp_path / "plan.txt")


def test_xlsx_keeps_every_digit_and_runs_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3)
    monkeypatch.setattr(workbook, "_ROWS_AT_ONCE", 2)
    table = pd.DataFrame(np.random.default_rng(0).random((5, 30)) * 2e4).add_prefix("c")
    table = table.assign(id=2**53 + 1, count=7, is_open=True, text=" <a> & b\n", gap=np.nan)
    workbook.write_xlsx({"all": table}, tmp_path / "t.xlsx", "<A & B>")
    for engine in ("openpyxl", "calamine"):
        sheets = pd.read_excel(tmp_path / "t.xlsx", None, engine=engine, dtype={"id": str})
        assert list(sheets) == ["all", "all_2"]
        read = pd.concat(sheets.values(), ignore_index=True)
        pd.testing.assert_frame_equal(read, table.astype({"id": str}), check_exact=True)
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").properties.title == "<A & B>"


def test_the_summary_hides_only_what_means_nothing(tmp_path):
    def hidden(**options):
        find_hubs("IS", **options).save(tmp_path / "plan.xlsx")
        sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["summary"]
        return {cell.value for cell in sheet["A"] if sheet.row_dimensions[cell.row].hidden}

    assert hidden() == {"mean_ground_km"}
    assert hidden(demand="population", km_cost=2, hub_cost=5) == {
        "barycenter_latitude", "barycenter_longitude", "cost_km2", "lower_bound_km2", "crs",
        "cost_trunk", "cost_national_hubs",
    }  # fmt: skip


def test_the_assumptions_hold_every_rate_cost_rule_and_source(tmp_path):
    options = {"national_hubs": 2, "km_cost": 0.3, "exclude": "YYZ"}
    options["weights"] = dict.fromkeys(list_regions("CA")["region"], 9e6)
    find_hubs("CA", demand="population", min_runway="3000ft", **options).save(tmp_path / "a.xlsx")
    sheet = pd.read_excel(tmp_path / "a.xlsx", "assumptions")
    stated = dict(sheet[sheet["kind"].isin(["rate", "cost", "rule"])][["option", "value"]].values)
    assert stated == {
        "--air-rate": 0.2, "--trunk-rate": 0, "--km-cost": 0.3, "--hub-cost": 0,
        "--national-hub-cost": 0, "--country": "CA", "--group-by": "region", "--national-hubs": 2,
        "--candidates": "airline", "--min-runway": pytest.approx(914.4), "--exclude": "CYYZ",
        "--weights": 9e6,
    }  # fmt: skip
    sources = " ".join(sheet["value"][sheet["kind"] == "source"])
    assert all(name in sources for name in ("OurAirports", "GeoNames", "OpenTravelData"))


def test_a_new_option_must_be_an_assumption_or_be_named_here():
    stated = {name for labels in assumptions.LABELS.values() for name in labels}
    reading = {name for name in OPTIONS if re.fullmatch("(?!cost).+_(columns?|crs)", name)}
    assert OPTIONS.keys() - stated - reading == {
        "objective", "sites", "data", "demand", "flows", "distances", "title", "offline", "refresh",
        "alternatives", "method", "presolve", "time_limit",
    }  # fmt: skip


def test_the_title_is_in_every_export(tmp_path):
    title = "Dépôts 2028"
    plan = find_hubs(sites=random_sites(0), title=title)
    for suffix in ("json", "geojson", "kml", "gpkg", "xlsx", "svg"):
        plan.save(tmp_path / f"plan.{suffix}")
    assert load_plan(tmp_path / "plan.json").request["title"] == title
    assert json.loads((tmp_path / "plan.geojson").read_text())["title"] == title
    assert (
        pyogrio.read_info(tmp_path / "plan.gpkg", "hubs")["layer_metadata"]["DESCRIPTION"] == title
    )
    assert dict(pd.read_excel(tmp_path / "plan.xlsx", "summary").values)["title"] == title
    assert all(f">{title}<" in (tmp_path / f"plan.{s}").read_text("utf-8") for s in ("kml", "svg"))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of a file")
def test_a_disk_that_fills_at_any_moment_leaves_a_whole_geopackage(tmp_path):
    script = """
import resource, signal, sqlite3, hubfinder, pathlib
plan, path = hubfinder.find_hubs("IS", demand="population"), pathlib.Path("plan.gpkg")
plan.save(path)
good = path.read_bytes()
tables = lambda: sqlite3.connect(path).execute("PRAGMA page_count").fetchone()
whole = tables()
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for size in range(len(good) - 10 * 4096, len(good) + 1, 4096):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    try:
        plan.save(path)
        print("written" if tables() == whole else "damaged")
    except hubfinder.InputError:
        print("refused" if path.read_bytes() == good else "damaged")
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert set(ran.stdout.split()) == {"refused", "written"}
