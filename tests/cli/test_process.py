"""What only a real process shows: imports, consoles, pipes and signals."""

import json
import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "hubfinder"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals and limits")


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def imported(*words):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *words], capture_output=True, check=True
    )
    return {line.rpartition("|")[2].strip() for line in ran.stderr.decode().splitlines()}


@pytest.mark.parametrize("words", [["--help"], ["run", "--help"]])
def test_help_imports_no_heavy_library(words):
    modules = imported(*words)
    assert "typer" in modules
    assert not modules & {"numpy", "pandas", "scipy", "geopandas", "folium", "pyproj"}


def test_an_airport_run_compiles_nothing():
    modules = imported("run", "--country", "CA")
    assert "folium" in modules
    assert not modules & {"numba", "geopandas", "openpyxl"}


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252"])
def test_a_narrow_console_gets_escapes_for_what_it_lacks(cases, encoding):
    def run(*words):
        return subprocess.run(
            [*COMMAND, "run", "--sites", cases / "awkward-names.csv", "--no-map", *words],
            env=os.environ | {"PYTHONIOENCODING": encoding},
            capture_output=True,
            check=True,
        ).stdout

    assert rb'"\u6771\u4eac" & Co' in run()
    assert json.loads(run("--json"))["hubs"][-1]["name"] == 'Аэропорт "東京" & Co'


def test_a_closed_pipe_is_no_failure_and_loses_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = ["run", "--country", "FJ", "--quiet"]
    ran = subprocess.run([*COMMAND, *words], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert (tmp_path / "maps" / "FJ.html").exists()


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_delivers_the_best_plan():
    words = ["run", "--country", "US", "--no-presolve", "--json", "--no-map"]
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*COMMAND, *words],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # noqa: PLW1509
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Solving (sadmm, gap" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert (process.returncode, plan["status"]) == (130, "interrupted")
    assert len(plan["hubs"]) == 51
    assert 0 <= plan["lower_bound_km2"] < plan["cost_km2"]


@posix_only
def test_too_large_a_relaxation_is_refused_before_its_memory_is_taken():
    import resource

    ran = subprocess.run(
        [*COMMAND, "run", "--world", "--candidates", "all", "--no-presolve", "--quiet"],
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30)),
    )
    assert ran.returncode == 2
    assert "presolve" in ran.stderr
