"""The pictures in docs/performance.md."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks import workloads
from benchmarks.speed import Usage
from hubsolver import relax
from hubsolver.instances import random_equal, wheel

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")


def convergence(folder: Path, data: Path | None) -> None:
    """The gap of sADMM alone, iteration by iteration."""
    canada = workloads.airports(data, country="CA")
    runs = {
        "Canada": relax(canada, gap=1e-12),
        "Canada, fixed penalty": relax(canada, adapt_penalty=False, max_iterations=500),
        "Random, d = 3, k = 10, n = 13": relax(random_equal(10, 13, 3), gap=1e-12),
        "Wheel, k = 7 (has a gap)": relax(wheel(7), max_iterations=500),
    }
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for (name, run), colour in zip(runs.items(), _COLOURS, strict=True):
        gaps = [1 - record.lower_bound / run.cost for record in run.history]
        axes.semilogy([record.iteration for record in run.history], gaps, label=name, color=colour)
    axes.set(xlabel="Iteration", ylabel="Relative gap", title="sADMM alone", ylim=(1e-14, 10))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(folder / "convergence.png", dpi=100)


def growth(folder: Path, curves: dict[str, list[Usage]]) -> None:
    """Time and memory against the number of points."""
    figure = Figure(figsize=(8, 3.5), layout="constrained")
    parts = (("seconds", "Seconds"), ("allocated", "Peak allocation, MB"))
    for axes, (part, label) in zip(figure.subplots(1, 2), parts, strict=True):
        for (name, runs), colour in zip(curves.items(), _COLOURS, strict=False):
            values = [getattr(run, part) for run in runs]
            axes.loglog([run.points for run in runs], values, "o-", label=name, color=colour)
        axes.set(xlabel="Points (d = 3, k = 1,000)", ylabel=label)
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(folder / "growth.png", dpi=100)
