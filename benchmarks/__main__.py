"""Measure hubsolver beside its peers, check that all answers agree, and print the ratios.

Exits with 1 if answers disagree. A missed target is printed, but is no failure: it may only mean
that the machine was busy.
"""

from __future__ import annotations

import argparse
import logging
import os
import platform
import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from benchmarks import (
    anywhere,
    medians,
    network,
    planning,
    plans,
    quality,
    shapes,
    speed,
    travel,
    winners,
)
from benchmarks.measuring import Report

_PARTS = {
    "peers": speed.against_peers,
    "toulbar2": shapes.against_toulbar2,
    "stops": shapes.stopped_early,
    "flat": shapes.nearly_flat,
    "busy": speed.busy_cores,
    "compile": shapes.first_call,
    "application": speed.application,
    "questions": planning.questions,
    "scale": planning.ten_worlds,
    "travel": travel.with_population,
    "places": travel.many_places,
    "plans": plans.against_the_world,
    "medians": medians.against_peers,
    "pmed": medians.beasley,
    "network": network.with_population,
    "flow-model": network.against_highs,
    "hubs": network.published,
    "anywhere": anywhere.against_peers,
    "warehouses": anywhere.warehouses,
    "anywhere-large": anywhere.large,
    "dimension": speed.high_dimension,
    "shapes": speed.hard_shapes,
    "tightness": quality.tightness,
    "heuristic": quality.heuristic,
}
_NAMES = [*_PARTS, "growth", "winners"]
_OURAIRPORTS = Path(__file__).resolve().parents[2] / "shared" / "ourairports"


def main() -> int:
    """Run the parts that the command line asks for."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer seeds and repeats")
    parser.add_argument("--only", nargs="+", choices=_NAMES, help="just these parts")
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="draw the pictures there")
    parser.add_argument(
        "--data",
        type=Path,
        metavar="FOLDER",
        default=_OURAIRPORTS if _OURAIRPORTS.is_dir() else None,
        help="OurAirports files; by default ../shared/ourairports, or else the data at hand",
    )
    options = parser.parse_args()
    if options.data and not any(options.data.glob("airports.csv*")):
        parser.error(f"{options.data} holds no airports.csv")
    logging.disable(logging.WARNING)  # The notices about the airports say nothing about speed.

    blas = [f"{pool.get('architecture')} × {pool['num_threads']}" for pool in threadpool_info()]
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, ", end="")
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, BLAS {', '.join(blas)}")
    report, wanted = Report(), options.only or _NAMES
    for name, part in _PARTS.items():
        if name in wanted:
            part(report, options.data, options.quick)
    curves = {}
    if "growth" in wanted:
        between = [10_000, 30_000, 300_000] if options.plots else []
        curves = speed.growth(report, sorted([100_000, 1_000_000, *between]))
    cells = winners.measure(report, options.quick) if "winners" in wanted else []
    if options.plots:
        from benchmarks import plots

        options.plots.mkdir(parents=True, exist_ok=True)
        plots.convergence(options.plots, options.data)
        if cells:
            plots.winners(options.plots, cells)
        if curves:
            plots.growth(options.plots, curves)
    print(f"\nTargets missed: {'; '.join(report.missed) or 'none'}.")
    print(f"Answers that disagree or lack a proof: {'; '.join(report.disagreements) or 'none'}.")
    return 1 if report.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
