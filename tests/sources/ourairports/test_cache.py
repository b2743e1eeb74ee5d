"""Nothing that happens to the cache costs the user a good copy or a run."""

import errno
import json
import os
import random
import shutil
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from hubfinder.errors import DataError
from hubfinder.reporting import Reporter
from hubfinder.sources import data_status, load_airports, update_data
from hubfinder.sources.ourairports.archive import Archive
from tests.sources.ourairports import server as serve

UPDATE = """
from hubfinder.sources import update_data
from hubfinder.reporting import Reporter
update_data(reporter=Reporter())
"""


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


@pytest.fixture
def travel(monkeypatch):
    now = time.time()
    return lambda days: monkeypatch.setattr(time, "time", lambda: now + days * 86_400)


def test_status_without_a_cache_describes_the_snapshot(cache_dir):
    status = data_status()
    assert (status.source, status.stale, status.problem) == ("snapshot", True, "")
    assert status.rows > 80_000
    assert Path(status.place).is_file()
    assert list(cache_dir.iterdir()) == []


def test_a_cache_serves_for_thirty_days(server, warm, reporter, travel):
    travel(29.9)
    assert load_airports(["CA"], reporter=reporter).data.source == "cache"
    status = data_status()
    assert (status.source, status.rows, status.place, status.stale) == (
        "cache",
        60,
        str(warm),
        False,
    )
    assert (server.requests, reporter.notices) == ([], [])
    travel(30.1)
    assert data_status().stale
    assert load_airports(["CA"], reporter=reporter).data.source == "download"
    assert (len(server.requests), server.sent, data_status().stale) == (4, [], False)


@pytest.mark.parametrize("days", [31, -400])
def test_a_stale_cache_is_never_served_without_a_word(days, warm, reporter, travel):
    travel(days)
    assert load_airports(["CA"], offline=True, reporter=reporter).data.source == "cache"
    (notice,) = reporter.notices
    assert "cached airport data of 2020-03-03" in notice
    assert "days old" in notice


def test_any_damage_shows_on_opening(warm):
    good = warm.read_bytes()
    generator = random.Random(1)
    for position in range(len(good)):
        flipped = bytes([good[position] ^ 1 << generator.randrange(8)])
        for damaged in (good[:position], good[:position] + flipped + good[position + 1 :]):
            with pytest.raises(DataError):
                Archive(damaged, "the cache")


def test_a_damaged_cache_falls_back_and_is_replaced(server, warm, reporter):
    warm.write_bytes(warm.read_bytes()[:-30])
    assert "damaged" in data_status().problem
    assert load_airports(["IS"], offline=True, reporter=reporter).data.source == "snapshot"
    (notice,) = reporter.notices
    assert "damaged" in notice
    assert load_airports(["CA"], reporter=reporter).data.source == "download"
    assert (data_status().source, server.sent) == ("cache", list(server.files))


@pytest.mark.parametrize("note", [b"", b"[1]", b"\xff", b'{"url": 1}'])
def test_a_damaged_note_of_failure_is_ignored(note, server, warm, reporter, travel):
    warm.with_name("last-failure.json").write_bytes(note)
    travel(31)
    assert load_airports(["CA"], reporter=reporter).data.source == "download"


def test_a_cache_of_format_1_opens_for_ever(cache_dir, reporter):
    shutil.copy(Path(__file__).with_name("cache-format-1.zip"), cache_dir / "ourairports.zip")
    table = load_airports(["Namibia", "CA"], reporter=reporter)
    assert (table.data.source, table.data.date, data_status().rows) == ("cache", "2020-03-03", 6)
    assert table.sites["ident"].tolist() == [f"T-0000{i}" for i in (2, 5, 0, 1, 3, 4)]
    assert table.sites.loc[
        2, ["region_name", "name", "latitude", "longitude", "town"]
    ].tolist() == [
        "Québec",
        "Aéroport 0",
        40.0,
        -70.0,
        "Town 0",
    ]


def test_a_newer_format_is_refused_by_name_and_never_overwritten(server, cache_dir, reporter):
    path = cache_dir / "ourairports.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": 2}))
    newer = path.read_bytes()
    assert load_airports(["IS"], offline=True, reporter=reporter).data.source == "snapshot"
    assert load_airports(["CA"], reporter=reporter).data.source == "download"
    assert ["format 2" in notice for notice in reporter.notices] == [True, True]
    assert "format 2" in data_status().problem
    with pytest.raises(DataError, match="format 2"):
        update_data(reporter=reporter)
    assert path.read_bytes() == newer


def test_a_full_disk(server, warm, reporter, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    good = warm.read_bytes()
    server.files["airports.csv"] = serve.airports(66)
    monkeypatch.setattr(os, "fsync", full)
    assert len(load_airports(None, refresh=True, reporter=reporter).sites) == 66
    assert "No space left" in reporter.notices[0]
    with pytest.raises(DataError, match="No space left"):
        update_data(reporter=reporter)
    assert (list(warm.parent.iterdir()), warm.read_bytes()) == ([warm], good)


def test_a_cache_folder_that_cannot_be_made(server, write, reporter, monkeypatch):
    monkeypatch.setenv("HUBFINDER_CACHE_DIR", str(write("a file") / "cache"))
    assert load_airports(["CA"], reporter=reporter).data.source == "download"
    assert "cannot be written" in reporter.notices[0]
    server.faults["airports.csv"] = serve.status(404)
    assert load_airports(["IS"], reporter=reporter).data.source == "snapshot"


def test_a_read_only_cache_folder(server, warm, reporter, monkeypatch):
    opened = Path.open

    # Permissions do not bind root, who runs many test machines.
    def read_only(path, mode="r", *args, **kwargs):
        if path.parent == warm.parent and "r" not in mode:
            raise OSError(errno.EROFS, "Read-only file system")
        return opened(path, mode, *args, **kwargs)

    monkeypatch.setattr(Path, "open", read_only)
    assert load_airports(["CA"], reporter=reporter).data.source == "cache"
    assert load_airports(["CA"], refresh=True, reporter=reporter).data.source == "download"
    server.faults["airports.csv"] = serve.status(404)
    assert load_airports(["CA"], refresh=True, reporter=reporter).data.source == "cache"
    assert ["Read-only" in notice for notice in reporter.notices] == [True, False]


@pytest.mark.parametrize(
    ("moment", "rows"),
    [
        ("os.fsync = lambda file: (os.ftruncate(file, 500), os._exit(9))", 60),
        ("pathlib.Path.replace = lambda *_: os._exit(9)", 60),
        ("pathlib.Path.replace = lambda *paths: (os.replace(*paths), os._exit(9))", 66),
    ],
    ids=["while writing", "before the rename", "after the rename"],
)
def test_a_kill_leaves_a_whole_copy(moment, rows, server, warm, reporter, travel):
    server.files["airports.csv"] = serve.airports(66)
    assert run_python(f"import os, pathlib\n{moment}\n{UPDATE}").returncode == 9
    assert len(load_airports(None, reporter=reporter).sites) == rows
    travel(1)
    update_data(reporter=reporter)
    assert list(warm.parent.iterdir()) == [warm]


def test_runs_at_once_each_see_a_whole_copy(server, warm):
    def run(number):
        server.files["airports.csv"] = serve.airports(name=f"Version{number}")
        reporter = Reporter()
        table = load_airports(None, refresh=number % 3 > 0, reporter=reporter)
        return len(table.sites), table.sites["name"].str.split().str[0].nunique(), reporter.notices

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(run, range(24))) == [(60, 1, [])] * 24
    assert (list(warm.parent.iterdir()), data_status().source) == ([warm], "cache")


def test_the_snapshot_and_the_cache_need_no_heavy_import(warm, tmp_path):
    done = run_python(
        f"""
import os, sys
from hubfinder.sources import load_airports
from hubfinder.reporting import Reporter
print(load_airports(["CA"], reporter=Reporter()).data.source)
os.environ["HUBFINDER_CACHE_DIR"] = {str(tmp_path)!r}
print(load_airports(["CA"], offline=True, reporter=Reporter()).data.source)
print(*{{"requests", "geopandas", "openpyxl", "charset_normalizer", "pyogrio"}} & set(sys.modules))
"""
    )
    assert done.stdout.split() == ["cache", "snapshot"], done.stderr
