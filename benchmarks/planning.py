"""What a planner waits for: the harder questions, and inputs far larger than the real one."""

from __future__ import annotations

import logging
import statistics
import sys
import tempfile
from functools import partial
from itertools import product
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
    """Large files beside pandas' read of them, with pyarrow and without."""
    import pandas as pd

    columns = ("Work", "pyarrow", "`find_hubs`", "pandas' read", "Ratio", "Memory", "Target")
    report.table("Reading", *columns)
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
    large = pd.concat(copies)
    sites = large[["iso_region", "ident", "name", "latitude_deg", "longitude_deg"]][:100_000]
    with tempfile.TemporaryDirectory() as folder:
        one, ten, book = (Path(folder, name) for name in ("one.csv", "ten.csv", "sites.xlsx"))
        world.to_csv(one, index=False)
        large.to_csv(ten, index=False)
        sites.astype({"latitude_deg": float, "longitude_deg": float}).to_excel(book, index=False)
        everything = {"world": True, "candidates": "all"}
        works: list[tuple[str, dict[str, Any], Path, int, float]] = [
            ("The world, all types", everything | {"data": one}, one, 7, 2.5),
            ("The US again", {"country": "US", "offline": True}, one, 15, 0.2),
            ("Ten times the world", everything | {"data": ten}, ten, 3, 3),
            ("100,000 sites in xlsx", {"sites": book}, book, 3, 2),
        ]
        for (name, keywords, path, repeats, most), arrow in product(works, (False, True)):
            work = partial(_beside_pandas, keywords, path, 2 if quick else repeats, arrow)
            found = in_child(work, 600)
            report.require(name, not isinstance(found, str))
            if not isinstance(found, str):
                ours, theirs, peak = found
                label, is_met = "yes" if arrow else "no", ours <= most * theirs and peak < 1000
                verdict = report.verdict(f"{name}, pyarrow {label}", is_met, f"{most:g}, 1 GB")
                times = duration(ours), duration(theirs), f"{ours / theirs:.2f}"
                report.row(name, label, *times, f"{peak:,.0f} MB", verdict)


def _beside_pandas(
    keywords: dict[str, Any], path: Path, repeats: int, arrow: bool
) -> tuple[float, float, float] | str:
    """Return the median times of a plan and of pandas' read, and the first plan's memory."""
    if not arrow:
        sys.modules["pyarrow"] = None  # type: ignore[assignment]
    import pandas as pd

    from hubfinder import find_hubs

    logging.disable(logging.WARNING)
    if (status := find_hubs(**keywords).status) != "optimal":
        return status
    peak = peak_memory() or 0
    read = partial(pd.read_excel, engine="calamine") if path.suffix == ".xlsx" else pd.read_csv
    rounds = [
        (timed(partial(find_hubs, **keywords), 1)[0], timed(partial(read, path), 1)[0])
        for _ in range(repeats)
    ]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    return ours, theirs, peak
