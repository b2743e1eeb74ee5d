"""What a planner waits for: the harder questions, and inputs far larger than the real one."""

from __future__ import annotations

import logging
import statistics
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Report, duration, in_child, peak_memory, timed

_QUESTIONS: dict[str, dict[str, Any]] = {
    "The plain run": {},
    "`--hub-at airport`": {"hub_at": "airport"},
    "`--alternatives 10`": {"alternatives": 10},
    "`--alternatives 1000`": {"alternatives": 1000},
}


def questions(report: Report, data: Path | None, quick: bool) -> None:
    """Each question on all sites of the US, against the plain run."""
    from hubfinder import find_hubs

    report.table("Questions, US with all types", "Question", "Solve", "`find_hubs`", "Ratio")
    ask = partial(find_hubs, "US", candidates="all", data=data, offline=True)
    solves: dict[str, list[float]] = {name: [] for name in _QUESTIONS}
    calls: dict[str, list[float]] = {name: [] for name in _QUESTIONS}
    for _ in range(3 if quick else 7):
        for name, keywords in _QUESTIONS.items():
            seconds, plan = timed(partial(ask, **keywords), 1)
            report.require(name, plan.status == "optimal")
            solves[name].append(plan.solver.seconds)
            calls[name].append(seconds)
    for name in _QUESTIONS:
        solve, call = statistics.median(solves[name]), statistics.median(calls[name])
        ratio = call / statistics.median(calls["The plain run"])
        report.row(name, duration(solve), duration(call), f"{ratio:.2f}")


def ten_worlds(report: Report, data: Path | None, quick: bool) -> None:
    """Read, solve and draw the world with all types, and a file with ten of each airport."""
    import pandas as pd

    columns = ("File", "Candidates", "`find_hubs`", "Its solve", "Memory", "Map", "With the map")
    report.table("Ten times the world, all types", *columns)
    if data is None:
        report.row("needs --data", *[""] * 6)
        return
    world = pd.read_csv(next(data.glob("airports.csv*")), dtype=str, keep_default_na=False)
    generator = np.random.default_rng(0)
    copies = [world]
    for number in range(1, 10):
        copies.append(world.assign(ident=world["ident"] + f"-{number}"))
        for column, most in (("latitude_deg", 90), ("longitude_deg", 180)):
            moved = world[column].astype(float) + generator.uniform(-0.1, 0.1, len(world))
            copies[-1][column] = moved.clip(-most, most).round(6)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "airports.csv")
        for table in (world, pd.concat(copies)):
            table.to_csv(path, index=False)
            name = f"{len(table):,} rows, {path.stat().st_size / 1e6:.0f} MB"
            cells = in_child(partial(_plan_the_world, path), 600)
            report.require(name, not isinstance(cells, str))
            report.row(name, *([cells] if isinstance(cells, str) else cells))


def _plan_the_world(path: Path) -> list[str] | str:
    from hubfinder import find_hubs

    def memory() -> str:
        return f"{peak:,.0f} MB" if (peak := peak_memory()) else ""

    logging.disable(logging.WARNING)
    seconds, plan = timed(partial(find_hubs, world=True, candidates="all", data=path), 1)
    if plan.status != "optimal":
        return plan.status
    solved = [f"{plan.solver.candidates:,}", duration(seconds), duration(plan.solver.seconds)]
    solved.append(memory())
    drawing = timed(lambda: plan.to_map().save(path.with_suffix(".html")), 1)[0]
    return [*solved, duration(drawing), memory()]
