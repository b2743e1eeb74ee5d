import csv
import errno
import json
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

from hubfinder import InputError, find_hubs
from hubfinder.output import export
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
