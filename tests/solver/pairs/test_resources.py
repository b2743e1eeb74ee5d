"""What the pair search imports, compiles and stores, and what it has when it is stopped."""

import os
import shutil
import subprocess
import sys
import threading
import tomllib
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

import hubsolver
from hubsolver import solve
from hubsolver.instances import random_equal
from hubsolver.pairs import batches, parallel_search, search, tables
from hubsolver.pairs.nodes import Paths
from tests.solver.stalling import stopped_while_stalled


def python(code, **environment):
    run = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        check=False,
        env=os.environ | environment,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


def test_small_and_low_dimensional_problems_do_not_import_numba():
    code = (
        "import sys, hubsolver\n"
        "for shape in (15, 15, 100), (10, 100, 20), (20, 20, 12), (200, 30, 3), (100, 20, 5):\n"
        "    print(hubsolver.solve(hubsolver.instances.random_equal(*shape)).status)\n"
        "print('numba' in sys.modules)"
    )
    assert python(code) == [*["optimal"] * 5, "False"]


@pytest.mark.usefixtures("kernel")
@pytest.mark.slow
def test_it_compiles_where_no_cache_can_be_written(tmp_path):
    # A file where a folder should be stops even the superuser.
    copy, blocked = tmp_path / "hubsolver", tmp_path / "blocked"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(hubsolver.__file__).parent, copy, ignore=ignore)
    (copy / "pairs" / "__pycache__").touch()
    blocked.touch()
    code = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r})\n"
        "import hubsolver, hubsolver.pairs.search\n"
        "hubsolver.pairs.search.COMPILED_WORK = 0\n"
        "print(hubsolver.solve(hubsolver.instances.random_equal(20, 20, 12)).cost)\n"
        "kernel = sys.modules['hubsolver.pairs.kernel']\n"
        f"print(kernel.explore.stats.cache_path, kernel.__file__.startswith({str(copy)!r}))"
    )
    names = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME")
    cost, cache, copied = python(code, **dict.fromkeys(names, str(blocked)))
    assert (float(cost), cache, copied) == (pytest.approx(84.8193488299), "None", "True")


# Both solves ask for the compiled search at once, and would fail if they started it.
WITHOUT_NUMBA = """
import hubsolver, hubsolver.pairs.search
hubsolver.pairs.search.COMPILED_WORK = 0
hubsolver.pairs.search.ParallelSearch = None
for method in "auto", "pairs":
    solution = hubsolver.solve(hubsolver.instances.random_equal(20, 20, 12), method=method)
    print(solution.status, f"{solution.cost:.8f}")
"""
SOLVED_TWICE = ["optimal", "84.81934883"] * 2


@pytest.mark.parametrize(
    "failure",
    [
        "raise ModuleNotFoundError(name='numba')",
        "raise ImportError('Numba needs NumPy 2.2 or less')",
        "raise OSError('Could not load libllvmlite.so')",
        "raise SystemError('initialization of _internal failed')",
        "def njit(*_, **__): raise RuntimeError('It imports, but cannot compile')",
    ],
)
def test_without_a_working_numba_it_tries_once_and_proves_the_optimum(tmp_path, failure):
    (tmp_path / "numba.py").write_text(f"print('tried')\n{failure}")
    code = f"import sys; sys.path.insert(0, {str(tmp_path)!r})" + WITHOUT_NUMBA
    assert python(code) == ["tried", *SOLVED_TWICE]


def test_with_numba_switched_off_it_stays_in_numpy():
    assert python(WITHOUT_NUMBA, NUMBA_DISABLE_JIT="1") == SOLVED_TWICE


@pytest.mark.parametrize(
    ("system", "machine", "version", "implementation", "has_wheel"),
    [
        ("linux", "x86_64", "3.11", "cpython", True),
        ("linux", "aarch64", "3.15", "cpython", True),
        ("darwin", "arm64", "3.13", "cpython", True),
        ("win32", "AMD64", "3.14", "cpython", True),
        ("win32", "ARM64", "3.11", "cpython", False),
        ("darwin", "x86_64", "3.12", "cpython", False),
        ("linux", "ppc64le", "3.12", "cpython", False),
        ("freebsd14", "amd64", "3.12", "cpython", False),
        ("linux", "x86_64", "3.16", "cpython", False),
        ("linux", "x86_64", "3.11", "pypy", False),
    ],
)
def test_numba_is_required_only_where_it_has_a_wheel(
    pytestconfig, system, machine, version, implementation, has_wheel
):
    project = tomllib.loads((pytestconfig.rootpath / "pyproject.toml").read_text())["project"]
    platform = {
        "sys_platform": system,
        "platform_machine": machine,
        "python_version": version,
        "implementation_name": implementation,
    }
    wanted = [each for each in map(Requirement, project["dependencies"]) if each.name == "numba"]
    assert any(each.marker.evaluate(platform) for each in wanted) == has_wheel


@pytest.mark.parametrize("stop", ["time_limit", "interrupted"])
def test_compiling_does_not_delay_the_stop(monkeypatch, stop):
    monkeypatch.setattr(search, "COMPILED_WORK", 0)
    run = partial(solve, random_equal(25, 25, 25))
    solution = stopped_while_stalled(monkeypatch, search, "load_kernel", stop, run)
    assert solution.lower_bound <= 322.264965841 <= solution.cost
    assert solution.gap < 0.5


def test_past_the_cap_memory_stays_low_and_the_answer_the_same(monkeypatch):
    sets = random_equal(8, 1000, 16)  # Its tables have 224 MB.
    monkeypatch.setattr(tables, "MAX_BYTES", 4_000_000)
    monkeypatch.setattr(search, "COMPILED_WORK", float("inf"))
    tracemalloc.start()
    try:
        solution = solve(sets)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(19.211627))
    assert peak < 30_000_000


@pytest.mark.usefixtures("kernel")
def test_no_thread_outlives_the_call(monkeypatch):
    monkeypatch.setattr(search, "COMPILED_WORK", 0)
    monkeypatch.setattr(parallel_search, "FIRST_BUDGET", 200.0)
    before, during = set(threading.enumerate()), set()
    solve(random_equal(20, 20, 12), callback=lambda _: during.update(threading.enumerate()))
    assert during - before
    for thread in during - before:
        thread.join(10)
        assert not thread.is_alive()


def test_light_sets_do_not_flood_the_search_with_paths(monkeypatch):
    def paths_made():
        made = []
        monkeypatch.setattr(batches, "Paths", lambda *a: made.append(len(a[-1])) or Paths(*a))
        weights = 10 ** np.random.default_rng(0).uniform(0, 8, 16)
        assert solve(random_equal(16, 40, 9), weights, method="pairs").status == "optimal"
        return sum(made)

    probing = paths_made()
    monkeypatch.setattr(batches, "_FAN", float("inf"))
    assert 5 * probing < paths_made()
