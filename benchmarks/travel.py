"""Plans with demand: the whole command, the largest inputs, and growth with the places."""

from __future__ import annotations

import logging
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring import COMMAND, Report, duration, in_child, peak_memory, timed

# The keywords, the most reads and the most MB.
_LARGE: dict[str, tuple[dict[str, Any], int, int | None]] = {
    "The world, `airline`": ({"world": True}, 5, None),
    "The US, all types": ({"country": "US", "candidates": "all"}, 10, 1000),
    "The world, `airline`, N = 10": ({"world": True, "national_hubs": 10}, 30, 2000),
}


def with_population(report: Report, data: Path | None, quick: bool) -> None:
    """Commands against plainer ones, and large plans against pandas' read of the airports."""
    report.table(
        "Commands with population", "Command", "Time", "Beside", "Its time", "Ratio", "Target"
    )
    people = "--demand population"
    for ours, theirs, target in (
        (f"run CA {people}", "run CA", 1.25),
        (f"run US {people}", "run US", 1.25),
        (f"sweep US {people} --national-hubs 1..8", f"run US {people} --national-hubs 3", 2),
        *(
            (f"{free} --trunk-rate 0.1", free, 1.5)
            for free in (
                f"run US {people} --national-hubs {n}" for n in ((5,) if quick else range(2, 9))
            )
        ),
    ):
        with tempfile.TemporaryDirectory() as folder:
            command = partial(_command, folder)
            # In turns, so that a drift in the machine's speed hits both alike.
            turns = [
                (command(ours), command(theirs))
                for _ in range(5 if quick or "trunk" in ours else 11)
            ]
        a, b = (statistics.median(times) for times in zip(*turns, strict=True))
        verdict = report.verdict(ours, a <= target * b, f"at most {target}")
        report.row(f"`{ours}`", duration(a), f"`{theirs}`", duration(b), f"{a / b:.2f}", verdict)
    if data is None:
        return
    report.table(
        "Large plans with population", "Work", "Candidates", "A read", "Solve", "In reads",
        "`find_hubs`", "In reads", "Memory", "Target",
    )  # fmt: skip
    for name, (keywords, reads, most) in _LARGE.items():
        found = in_child(partial(_beside_a_read, data, keywords, 1 if quick else 3), 600)
        report.require(name, not isinstance(found, str))
        if not isinstance(found, str):
            candidates, read, solve, whole, peak = found
            met = whole <= reads * read and (most is None or peak < most)
            goal = f"{reads} reads" + (f", {most // 1000} GB" if most else "")
            times = [duration(solve), f"{solve / read:.2f}", duration(whole), f"{whole / read:.1f}"]
            verdict = report.verdict(name, met, goal)
            report.row(name, f"{candidates:,}", duration(read), *times, f"{peak:,.0f} MB", verdict)


def _command(folder: str, words: str) -> float:
    command = [sys.executable, "-c", COMMAND, *words.split(), "--offline"]
    return timed(partial(subprocess.run, command, cwd=folder, capture_output=True, check=True), 1)[
        0
    ]


def _beside_a_read(
    data: Path, keywords: dict[str, Any], repeats: int
) -> tuple[int, float, float, float, float] | str:
    from hubfinder import find_hubs

    logging.disable(logging.WARNING)
    read = timed(partial(pd.read_csv, next(data.glob("airports.csv*"))), 5)[0]
    whole, plan = timed(partial(find_hubs, data=data, demand="population", **keywords), repeats)
    if plan.status != "optimal":
        return plan.status
    return plan.solver.candidates, read, plan.solver.seconds, whole, peak_memory() or 0.0


def many_places(report: Report, _: Path | None, quick: bool) -> None:
    """CSV files of customers around the towns of the US, and of journeys between its airports."""
    from hubfinder import find_hubs
    from hubfinder.sources.towns import load_towns

    towns, generator = load_towns(["US"])[["latitude", "longitude"]], np.random.default_rng(0)
    codes = find_hubs("US", offline=True).candidates.query("iata_code != ''")["iata_code"]

    def customers(count: int) -> pd.DataFrame:
        places = towns.sample(count, replace=True, random_state=0)
        return (places + generator.normal(0, 0.05, places.shape)).round(5)

    def journeys(count: int) -> pd.DataFrame:
        return pd.DataFrame(generator.choice(codes, (count, 2)), columns=["origin", "destination"])

    for option, make, hubs in (("demand", customers, 1), ("flows", journeys, 3)):
        report.table(
            f"Growth with `--{option} FILE`, the US", "Rows", "`find_hubs`", "Memory", "Target"
        )
        runs = []
        for count in (100_000, 1_000_000):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "rows.csv")
                make(count).assign(tonnes=generator.integers(1, 500, count)).to_csv(
                    path, index=False
                )
                keywords = {option: path, "national_hubs": hubs}
                found = in_child(partial(_plan_for, keywords, 1 if quick else 3), 600)
            report.require(f"{count:,} rows of {option}", not isinstance(found, str))
            if isinstance(found, str):
                return
            runs.append(found)
            report.row(f"{count:,}", duration(found[0]), f"{found[1]:,.0f} MB", "")
        growth = np.divide(runs[1], runs[0])
        verdict = report.verdict(option, growth.max() <= 12, "12×")
        report.row("growth", *(f"{each:.1f}×" for each in growth), verdict)
    plan = find_hubs("US", demand=customers(100_000), offline=True)
    with tempfile.TemporaryDirectory() as folder:
        seconds = timed(partial(plan.save, Path(folder, "plan.xlsx")), 1 if quick else 3)[0]
    report.table("The workbook", "Places", "Written in", "Target")
    report.row("100,000", duration(seconds), report.verdict("workbook", seconds <= 5, "5 s"))


def _plan_for(keywords: dict[str, Any], repeats: int) -> tuple[float, float] | str:
    from hubfinder import find_hubs

    logging.disable(logging.WARNING)
    seconds, plan = timed(partial(find_hubs, "US", offline=True, **keywords), repeats)
    return (seconds, peak_memory() or np.nan) if plan.status == "optimal" else plan.status
