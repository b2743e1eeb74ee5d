"""The pictures in docs/performance.md."""

from __future__ import annotations

import math
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from benchmarks import workloads
from benchmarks.measuring import duration
from benchmarks.speed import Usage
from benchmarks.winners import LIMIT, METHODS, Cell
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


def winners(folder: Path, cells: list[Cell]) -> None:
    """The fastest method on each shape, with `auto`'s time and its lead over toulbar2."""
    colours = dict(zip((*METHODS, "toulbar2"), _COLOURS, strict=True)) | {"none": "#999999"}
    counts, sizes, dimensions = (sorted({cell.shape[i] for cell in cells}) for i in range(3))
    figure = Figure(figsize=(9, 1 + 3 * len(dimensions) // 2), layout="constrained")
    panels = dict(zip(dimensions, figure.subplots(len(dimensions) // 2, 2).flat, strict=True))
    for cell in cells:
        (k, n, d), label = cell.shape, f"over {LIMIT} s"
        if math.isfinite(cell.auto):
            theirs = cell.times["toulbar2"]
            lead = (
                f"{theirs / cell.auto:.1f}×" if theirs <= LIMIT else f"> {LIMIT / cell.auto:.0f}×"
            )
            label = f"{duration(cell.auto)}\n{lead}"
        x, y = counts.index(k), sizes.index(n)
        panels[d].bar(x, 0.96, 0.96, y - 0.48, color=colours[cell.winner], alpha=0.4)
        panels[d].text(x, y, label, ha="center", va="center", fontsize=9)
    for d, axes in panels.items():
        axes.set(title=f"d = {d}", xlabel="Sets, k", ylabel="Points a set, n")
        axes.set_xticks(range(len(counts)), map(str, counts))
        axes.set_yticks(range(len(sizes)), map(str, sizes))
        axes.set(xlim=(-0.5, len(counts) - 0.5), ylim=(-0.5, len(sizes) - 0.5))
    patches = [Patch(color=colour, alpha=0.4, label=name) for name, colour in colours.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=len(patches))
    figure.suptitle("Colour: the fastest method. Text: auto's time, and toulbar2's as a multiple")
    figure.savefig(folder / "winners.png", dpi=100)
