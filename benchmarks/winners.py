"""Which method is the fastest, over the number of sets, their size and the dimension."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from benchmarks import peers
from benchmarks.measuring import Report, duration, in_child, median_answer, timed
from hubsolver import Solution, solve
from hubsolver.instances import random_equal
from hubsolver.problem import Floats

LIMIT = 1
METHODS: dict[str, dict[str, Any]] = {
    "pairs": {"method": "pairs"},
    "search": {"method": "search"},
    "sadmm alone": {"method": "sadmm", "presolve": False},
}
# Past these sizes, sADMM's first bound and toulbar2's tables alone take longer than the limit.
_MOST_POINTS = 1100
_MOST_ENTRIES = 2e7


@dataclass(frozen=True)
class Cell:
    """Times on one shape. A time is infinite where a run did not finish, or could no longer win."""

    shape: tuple[int, int, int]
    auto: float
    times: dict[str, float]

    @property
    def winner(self) -> str:
        """The fastest method, or "none"."""
        name = min(self.times, key=self.times.__getitem__)
        return name if math.isfinite(self.times[name]) else "none"


def _time(sets: Floats, limit: float, **way: Any) -> tuple[float, Solution]:
    seconds, solution = timed(partial(solve, sets, time_limit=limit, **way), 1)
    if solution.status != "optimal":
        return math.inf, solution
    return timed(partial(solve, sets, **way), 5) if seconds < 0.05 else (seconds, solution)


def _cell(report: Report, k: int, n: int, d: int) -> Cell:
    name, sets, times = f"{k}, {n}, {d}", random_equal(k, n, d, seed=1), {}
    auto, solution = _time(sets, LIMIT)
    for method, way in METHODS.items():
        if method != "sadmm alone" or k * n <= _MOST_POINTS:
            times[method], other = _time(sets, min(LIMIT, 3 * auto + 0.02), **way)
            overlap = max(other.lower_bound, solution.lower_bound) / min(other.cost, solution.cost)
            report.require(f"{name}, {method}", overlap <= 1 + 1e-12)
    times["toulbar2"] = math.inf
    if k * (k - 1) / 2 * n**2 <= _MOST_ENTRIES:
        answer = in_child(
            partial(median_answer, partial(peers.toulbar2, sets, LIMIT)), 2 * LIMIT + 1
        )
        if isinstance(answer, str):
            report.require(f"{name}, toulbar2: {answer}", answer == "out of time")
        elif answer.finished and answer.seconds <= LIMIT:
            times["toulbar2"] = answer.seconds
            if math.isfinite(auto):
                report.compare(f"{name} against toulbar2", solution, answer, 1e-6)
    return Cell((k, n, d), auto, times)


def measure(report: Report, quick: bool) -> list[Cell]:
    """Time every method on a grid of shapes."""
    columns = ("k, n, d", "Fastest", "Its time", "`auto`", "toulbar2")
    report.table(f"The fastest method, within {LIMIT} s", *columns)
    solve(random_equal(24, 200, 30))  # Loads the compiled search, whose time is given apart.
    dimensions, counts, sizes = [3, 6, 12, 48], [4, 8, 16, 32, 64], [4, 16, 64, 256]
    if quick:
        dimensions, counts, sizes = dimensions[::3], counts[1:3], sizes[1:3]
    cells = []
    for d, k, n in itertools.product(dimensions, counts, sizes):
        cells.append(cell := _cell(report, k, n, d))
        times = (min(cell.times.values()), cell.auto, cell.times["toulbar2"])
        shown = (duration(time) if math.isfinite(time) else "unfinished" for time in times)
        report.row(f"{k}, {n}, {d}", cell.winner, *shown)
    return cells
