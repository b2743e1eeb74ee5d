"""Time and memory, as ratios to what else runs on the same machine."""

from __future__ import annotations

import re
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import peers, workloads
from benchmarks.measuring import (
    COMMAND,
    Report,
    busy,
    duration,
    in_child,
    mean_time,
    median_answer,
    one_eigh,
    peak_memory,
    timed,
)
from hubsolver import solve
from hubsolver.instances import random_equal
from hubsolver.problem import Floats

_HEAVY = ("geopandas", "folium", "scipy")


def against_peers(report: Report, data: Path | None, quick: bool) -> None:
    """Canada and the US, side by side with toulbar2, SCS and the paper's algorithm."""
    report.table("Against peers", "Work", "hubsolver", "Peer", "Its time", "Ratio", "Target")
    limit = 30 if quick else 120

    def versus(name: str, peer: str, answer: peers.Answer | str, target: int, **way: Any) -> None:
        seconds, solution = timed(partial(solve, sets, **way), 5 if "presolve" in way else 51)
        if isinstance(answer, str):
            report.row(name, duration(seconds), peer, answer, "", "not measured")
            return
        report.compare(f"{name} against {peer}", solution, answer, 1e-4 if peer == "SCS" else 1e-6)
        ratio, over = answer.seconds / seconds, "" if answer.finished else "over "
        verdict = report.verdict(f"{name} against {peer}", ratio >= target, f"{target}×")
        theirs = over + duration(answer.seconds)
        report.row(name, duration(seconds), peer, theirs, f"{over}{ratio:.1f}×", verdict)

    for country in ("US", "CA"):
        sets = workloads.airports(data, country=country)
        answer = in_child(partial(median_answer, partial(peers.toulbar2, sets, limit)), 2 * limit)
        versus(f"{country}, `sadmm`", "toulbar2", answer, 1, method="sadmm")
        versus(f"{country}, `search`", "toulbar2", answer, 2, method="search")
    for peer, run, target in (("plain sADMM", peers.plain_sadmm, 5), ("SCS", peers.scs, 10)):
        answer = in_child(partial(run, sets, limit), 2 * limit)
        versus("CA, `presolve=False`", peer, answer, target, method="sadmm", presolve=False)


def busy_cores(report: Report, data: Path | None, quick: bool) -> None:
    """Canada, alone and while other programs keep every core busy."""
    report.table("Canada with every core busy", "Method", "Alone", "Busy", "Ratio", "Target")
    sets, repeats = workloads.airports(data, country="CA"), 101 if quick else 501
    runs = {method: partial(solve, sets, method=method) for method in ("sadmm", "search")}
    alone = {method: mean_time(run, repeats)[0] for method, run in runs.items()}
    loop = partial(sum, range(300_000))
    loop_alone = mean_time(loop, repeats)[0]
    with busy():
        for method, run in runs.items():
            seconds, solution = mean_time(run, repeats)
            report.require(f"busy, {method}", solution.status == "optimal")
            ratio = seconds / alone[method]
            verdict = report.verdict(f"busy, {method}", ratio <= 2, "at most 2")
            times = duration(alone[method]), duration(seconds), f"{ratio:.2f}"
            report.row(f"`{method}`", *times, verdict)
        seconds = mean_time(loop, repeats)[0]
    times = duration(loop_alone), duration(seconds), f"{seconds / loop_alone:.2f}"
    report.row("A plain Python loop, for comparison", *times, "")


def application(report: Report, data: Path | None, quick: bool) -> None:
    """The whole world's solve and the whole command, against what they cannot avoid."""
    import pandas as pd

    report.table("The application", "Work", "Time", "Yardstick", "Its time", "Ratio", "Target")

    def row(name: str, seconds: float, yardstick: str, theirs: float, target: float) -> None:
        verdict = report.verdict(name, seconds <= target * theirs, f"at most {target}")
        ratio = f"{seconds / theirs:.2f}"
        report.row(name, duration(seconds), yardstick, duration(theirs), ratio, verdict)

    sets = workloads.airports(data, world=True, candidates="all")
    seconds, solution = timed(partial(solve, sets, method="sadmm"), 11)
    other = solve(sets, method="search")
    report.compare("the world", solution, peers.Answer(other.cost, other.lower_bound, 0), 1e-9)
    name = f"World, all types ({solution.points:,} points), `sadmm`"
    if data is None:
        report.row(name, duration(seconds), "pandas reads the file", "needs --data", "", "")
    else:
        reading = timed(partial(pd.read_csv, next(data.glob("airports.csv*"))), 5)[0]
        row(name, seconds, "pandas reads the file", reading, 0.5)

    with tempfile.TemporaryDirectory() as folder:

        def python(*arguments: str) -> str:
            command = [sys.executable, *arguments]
            return subprocess.run(
                command, cwd=folder, capture_output=True, check=True
            ).stderr.decode(errors="replace")

        run = partial(python, "-c", COMMAND, "run", "--country", "CA", "--offline")
        imports = partial(python, "-c", "import geopandas, folium, scipy.linalg")
        # In turns, so that a drift in the machine's speed hits both alike.
        turns = [(timed(run, 1)[0], timed(imports, 1)[0]) for _ in range(5 if quick else 11)]
        ours, theirs = (statistics.median(times) for times in zip(*turns, strict=True))
        yardstick = "`import geopandas, folium, scipy.linalg`"
        row("`hubfinder run --country CA --offline`", ours, yardstick, theirs, 1.5)
        seconds = timed(partial(python, "-c", COMMAND, "--help"), 5)[0]
        log = python("-X", "importtime", "-c", COMMAND, "--help")
    light = not set(_HEAVY) & set(re.findall(r"\| +(\w+)$", log, flags=re.MULTILINE))
    verdict = report.verdict("--help", light, "imports none of them")
    ratio = f"{seconds / theirs:.2f}"
    report.row(
        "`hubfinder --help`", duration(seconds), "the same", duration(theirs), ratio, verdict
    )


def high_dimension(report: Report, _: Path | None, quick: bool) -> None:
    """The paper's large problems, in units of one eigendecomposition of order N + 1."""
    report.table("High dimension, `auto`", "d, k, n", "Time", "Proved by", "In eigh", "Target")
    for (d, k, n), cost in workloads.TABLE_2.items():
        name, unit = f"{d}, {k}, {n}", one_eigh(k * n + 1)
        seconds, solution = timed(partial(solve, random_equal(k, n, d)), 1 if quick else 3)
        report.compare(name, solution, peers.Answer(cost, cost, 0), 1e-9)
        verdict = report.verdict(name, seconds <= 15 * unit, "15")
        report.row(name, duration(seconds), solution.proved_by, f"{seconds / unit:.1f}", verdict)
    unit, times = one_eigh(626), []
    for seed in range(5):
        name, sets = f"25, 25, 25, seed {seed}", random_equal(25, 25, 25, seed)
        solution, rough = solve(sets, time_limit=120), peers.alternation(sets)
        report.compare(name, solution, peers.Answer(rough.cost, 0, 0, finished=False), 0)
        times.append(solution.seconds)
        report.row(name, duration(times[-1]), solution.proved_by, f"{times[-1] / unit:.0f}", "")
    median = statistics.median(times)
    verdict = report.verdict("25, 25, 25", median <= 150 * unit, "150")
    report.row("25, 25, 25, median", duration(median), "", f"{median / unit:.0f}", verdict)


def hard_shapes(report: Report, _: Path | None, quick: bool) -> None:
    """Shapes on which boxes are hard to rule out."""
    report.table("Hard shapes, `auto`", "Shape", "Points", "Time", "Proved by")
    for name, make in workloads.HARD_SHAPES.items():
        sets = make()
        seconds, solution = timed(partial(solve, sets, time_limit=60), 1 if quick else 3)
        rough = peers.alternation(sets, starts=3)
        report.compare(name, solution, peers.Answer(rough.cost, 0, 0, finished=False), 0)
        report.row(name, f"{solution.points:,}", duration(seconds), solution.proved_by)


@dataclass(frozen=True)
class Usage:
    """One solve's median time, the peak of what it allocates, and the process's peak, in MB."""

    points: int
    seconds: float
    allocated: float
    resident: float
    proved: bool


def _use(make: Callable[[int], Floats], points: int) -> Usage:
    sets = make(points)
    seconds, solution = timed(partial(solve, sets), 1)
    if seconds < 3:
        seconds = timed(partial(solve, sets), 5)[0]
    peak = peak_memory()
    tracemalloc.start()
    solve(sets)
    allocated = tracemalloc.get_traced_memory()[1] / 1e6
    resident = peak or allocated + sets.nbytes / 1e6
    return Usage(points, seconds, allocated, resident, solution.status == "optimal")


def growth(report: Report, sizes: list[int]) -> dict[str, list[Usage]]:
    """From 100,000 to 1,000,000 points, each run in a process of its own."""
    columns = ("Sets", "Points", "Time", "Allocated", "Whole process", "Target")
    report.table("Growth, d = 3, k = 1,000, `auto`", *columns)
    curves: dict[str, list[Usage]] = {}
    for name, make in (("Regions", workloads.regions), ("One cloud", workloads.overlapping)):
        runs = {}
        for points in sizes:
            use = in_child(partial(_use, make, points), 300)
            report.require(f"{name}, {points:,} points", isinstance(use, Usage) and use.proved)
            if isinstance(use, Usage):
                runs[points] = use
        curves[name] = list(runs.values())
        if not {100_000, 1_000_000} <= runs.keys():
            continue
        small, large = runs[100_000], runs[1_000_000]
        for use in (small, large):
            verdict = report.verdict(f"{name}, memory", use.resident < 1000, "under 1 GB")
            memory = f"{use.allocated:.0f} MB", f"{use.resident:.0f} MB"
            report.row(name, f"{use.points:,}", duration(use.seconds), *memory, verdict)
        ratios = [
            getattr(large, part) / getattr(small, part)
            for part in ("seconds", "allocated", "resident")
        ]
        verdict = report.verdict(f"{name}, growth", max(ratios) <= 12, "12×")
        report.row(name, "growth", *(f"{ratio:.1f}×" for ratio in ratios), verdict)
    return curves
