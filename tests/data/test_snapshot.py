"""The bundled snapshot, and the script that builds it."""

import subprocess
import sys
from pathlib import Path

import pytest

from hubfinder.reporting import Reporter
from hubfinder.sources import load_airports
from hubfinder.sources.inventory import AIRPORT_COLUMNS
from hubfinder.sources.ourairports.archive import SNAPSHOT, Archive, open_snapshot
from tests.sources.ourairports.server import COUNTRIES, airports

DATA = Path(__file__).parents[2] / "data"


def build(*arguments):
    command = [sys.executable, DATA / "build.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_snapshot_is_small_and_holds_the_whole_world():
    reporter = Reporter()
    table = load_airports(None, reporter=reporter)
    sites = table.sites
    assert len(SNAPSHOT.read_bytes()) <= 4_000_000
    others = ("elevation_ft", "wikipedia_link", "traffic", "runway_m")
    assert tuple(sites.columns) == (*AIRPORT_COLUMNS, *others)
    assert (sites["type"] != "closed").sum() > 70_000
    assert sites["ident"].is_unique
    assert sites["latitude"].notna().all()
    assert (sites["region"] != sites["region_name"]).mean() > 0.99
    assert [code for code, name in table.countries.items() if code == name] == ["XP"]  # not in ISO
    pearson = sites.set_index("ident").loc["CYYZ"]
    assert pearson[["region_name", "iata_code", "continent"]].tolist() == ["Ontario", "YYZ", "NA"]
    assert pearson[["latitude", "longitude"]].tolist() == pytest.approx([43.68, -79.63], abs=0.01)
    (notice,) = reporter.notices
    assert f"bundled snapshot of {table.data.date}" in notice


def test_the_readme_records_the_snapshot_s_source():
    manifest, readme = open_snapshot().manifest, (DATA / "README.md").read_text(encoding="utf-8")
    assert manifest.sha256 in readme
    assert manifest.date in readme


def test_a_build_is_reproducible_and_fills_in_names(tmp_path):
    pytest.importorskip("pycountry")
    (tmp_path / "airports.csv").write_bytes(airports(6))
    (tmp_path / "countries.csv").write_bytes(COUNTRIES)
    (tmp_path / "regions.csv").write_text("code,name\nCA-QC,Lower Canada\n")
    targets = [tmp_path / "first.zip", tmp_path / "second.zip"]
    for target in targets:
        done = build("snapshot", tmp_path, "--date", "2020-01-02", "--output", target)
        assert done.returncode == 0, done.stderr
    assert targets[0].read_bytes() == targets[1].read_bytes()
    archive = Archive(targets[0].read_bytes(), "the build")
    assert (archive.manifest.date, archive.manifest.rows) == ("2020-01-02", 6)
    assert archive.names.regions == {"CA-QC": "Lower Canada", "CA-ON": "Ontario", "NA-KH": "Khomas"}
    assert "CAN" in archive.names.aliases["CA"]


def test_a_build_without_its_source_says_so_and_writes_nothing(tmp_path):
    done = build("outlines", tmp_path / "world_map.gpkg", "--output", tmp_path / "out")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert list(tmp_path.iterdir()) == []
