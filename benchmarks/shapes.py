"""From few sets with many points to many with few: beside toulbar2, stopped early, and compiled."""

from __future__ import annotations

import os
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import peers, workloads
from benchmarks.measuring import Report, duration, in_child, median_answer, timed
from hubsolver import solve
from hubsolver.instances import embed, random_equal

_STOP = 3


def against_toulbar2(report: Report, _: Path | None, quick: bool) -> None:
    """`auto` beside toulbar2, with set-up counted on both sides."""
    columns = ("k, n, d", "`auto`", "Proved by", "toulbar2", "Ratio", "Target")
    report.table("Against toulbar2", *columns)
    limit = 1 if quick else 30
    for name, make in (workloads.SHAPES | workloads.SHAPES_BETWEEN).items():
        sets = make()
        first = solve(sets, time_limit=60)
        seconds, solution = timed(partial(solve, sets, time_limit=60), 3 if quick else 7)
        report.require(f"{name}, repeated", bool((first.picks == solution.picks).all()))
        ours = (name, duration(seconds), solution.proved_by)
        answer = in_child(
            partial(median_answer, partial(peers.toulbar2, sets, limit)), 2 * limit + 2
        )
        if isinstance(answer, str):
            report.require(name, solution.status == "optimal")
            report.row(*ours, answer, "", "not measured")
            continue
        report.compare(f"{name} against toulbar2", solution, answer, 1e-6)
        ratio, over = answer.seconds / seconds, "" if answer.finished else "over "
        verdict = report.verdict(f"{name} against toulbar2", ratio >= 2, "2×")
        report.row(*ours, over + duration(answer.seconds), f"{over}{ratio:.1f}×", verdict)


def stopped_early(report: Report, _: Path | None, quick: bool) -> None:
    """The plan and the gap after three seconds, and after a tenth of one."""
    columns = ("k, n, d", "Stopped after", "Status", "Above the best known", "Gap", "Target")
    report.table("Stopped early, `auto`", *columns)
    for name, make in (workloads.SHAPES | ({} if quick else workloads.SHAPES_BEYOND)).items():
        sets = make()
        runs = {limit: solve(sets, time_limit=limit) for limit in (0.1, _STOP)}
        best = runs[_STOP] if runs[_STOP].status == "optimal" else solve(sets, time_limit=15)
        for limit, run in runs.items():
            report.require(f"{name}, stopped", run.lower_bound <= best.cost)
            excess, verdict = max(run.cost / best.cost - 1, 0), ""
            if limit == _STOP:
                met = excess <= 0.02 and run.gap < 0.5
                verdict = report.verdict(f"{name}, stopped", met, "2 %, gap under 50 %")
            elif run.status == "optimal":
                continue
            report.row(
                name, duration(limit), run.status, f"{excess:.1%}", f"{run.gap:.1%}", verdict
            )


def nearly_flat(report: Report, _: Path | None, quick: bool) -> None:
    """Few dimensions turned into many, with noise in all of them."""
    columns = ("Dimensions", "Noise", "Time", "Proved by", "Without noise", "Ratio", "Target")
    report.table("A nearly flat cloud, k = 30, n = 100, `auto`", *columns)
    repeats = 1 if quick else 5
    for few, many in ((2, 40), (3, 40), (3, 100)):
        flat = embed(random_equal(30, 100, few), many)
        base = timed(partial(solve, flat), 5)[0]
        for noise in (1e-6, 1e-4, 1e-3):
            name, sets = f"{few} in {many}", flat + noise * random_equal(30, 100, many, seed=1)
            seconds, solution = timed(partial(solve, sets, time_limit=4), repeats)
            report.require(f"{name}, noise {noise:g}", solution.status == "optimal")
            verdict = report.verdict(f"{name}, noise {noise:g}", seconds <= 10 * base, "at most 10")
            times = duration(seconds), solution.proved_by, duration(base), f"{seconds / base:.1f}"
            report.row(name, f"{noise:g}", *times, verdict)


def _two_calls(cache: str) -> list[float]:
    os.environ["NUMBA_CACHE_DIR"] = cache
    return [solve(random_equal(24, 200, 30)).seconds for _ in range(2)]


def first_call(report: Report, _: Path | None, __: bool) -> None:
    """What compiling the pair search adds, and what loading it adds in each later process."""
    columns = ("Numba's cache", "First call", "Second call", "Difference")
    report.table("The first call in a process, k, n, d = 24, 200, 30", *columns)
    with tempfile.TemporaryDirectory() as cache:
        for state in ("empty", "filled"):
            times = in_child(partial(_two_calls, cache), 120)
            report.require(f"first call, cache {state}", not isinstance(times, str))
            if not isinstance(times, str):
                report.row(state, *map(duration, (*times, times[0] - times[1])))
