"""The candidates as points, handed to the solver and read back as rows.

Pick one site p_j in each region j, and a centre y, so as to minimise

    sum_j w_j |p_j - y|^2 + sum_j c(p_j).

A free centre comes to rest at the weighted mean of the picks. With `hub_at="airport"` it must be
a candidate, and is then the one nearest to that mean.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import hubsolver
from hubfinder.errors import InputError
from hubfinder.options import DEFAULT_GAP
from hubfinder.planning.geometry import Floats, Metric
from hubfinder.planning.lookup import label
from hubfinder.planning.result import Result, SolverReport
from hubfinder.reporting import Reporter
from hubsolver.centres import solve_at
from hubsolver.ranking import rank
from hubsolver.results import Method

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Outcome:
    """What the solver found, with each plan as the row of each region's hub."""

    rows: Rows
    cost: float
    lower_bound: float
    gap: float
    status: str
    report: SolverReport
    runners_up: tuple[tuple[float, Rows], ...] = ()


class Model:
    """One problem to solve.

    Args:
        sites: The candidates, sorted by region and with a range index, with the columns `weight`,
            `site_cost` and `is_fixed`.
        metric: The space of the cost.
        hub_at: "barycenter" or "airport".
    """

    def __init__(self, sites: pd.DataFrame, metric: Metric, hub_at: str) -> None:
        self.points = metric.project(sites["latitude"], sites["longitude"])
        if len(lost := np.flatnonzero(~np.isfinite(self.points).all(axis=1))):
            raise InputError(
                f"The CRS {metric.crs} cannot show {label(sites, lost[0])}. "
                "Choose one that covers every candidate, or none at all."
            )
        self.at_airport = hub_at == "airport"
        self.region: Rows = pd.factorize(sites["region"])[0]
        self.weight: Floats = sites["weight"].to_numpy(dtype=float)
        self.site_cost: Floats = sites["site_cost"].to_numpy(dtype=float)
        fixed = sites["is_fixed"].to_numpy(dtype=bool)
        self.allowed: NDArray[np.bool_] = fixed | ~np.isin(self.region, self.region[fixed])

    @classmethod
    def of(cls, result: Result) -> "Model":
        """Return the problem that `result` answers."""
        return cls(result.sites, result.metric, result.request["hub_at"])

    def barycenter(self, rows: Rows) -> Floats:
        """Return the weighted mean of some hubs."""
        # Measured from one of them, so that coincident hubs give exactly their own place.
        origin = self.points[rows[0]]
        shift = np.average(self.points[rows] - origin, axis=0, weights=self.weight[rows])
        return np.asarray(origin + shift)

    def national_row(self, rows: Rows) -> int:
        """Return the candidate nearest to the hubs' barycenter; among equals, one of the hubs."""
        squares = np.square(self.points - self.barycenter(rows)).sum(axis=1)
        nearest_hub = rows[squares[rows].argmin()]
        return int(nearest_hub if squares[nearest_hub] == squares.min() else squares.argmin())

    def cost(self, rows: Rows) -> float:
        """Return the cost of some hubs, straight from the definition."""
        centre = self.points[self.national_row(rows)] if self.at_airport else self.barycenter(rows)
        squares = np.square(self.points[rows] - centre).sum(axis=1)
        return float(np.sum(self.weight[rows] * squares + self.site_cost[rows]))

    def solve(
        self,
        reporter: Reporter,
        *,
        allowed: NDArray[np.bool_] | None = None,
        method: str = "search",
        presolve: bool = True,
        gap: float = DEFAULT_GAP,
        time_limit: float | None = None,
        alternatives: int = 0,
    ) -> Outcome:
        """Find the best hubs among the `allowed` rows, which by default honour fixed sites.

        A region with no allowed row gets no hub. Every candidate may be the centre. With a centre
        at an airport there is no relaxation for sADMM, and `method` is "sweep" or else "search".
        """
        started = time.perf_counter()
        rows = np.flatnonzero(self.allowed if allowed is None else allowed)
        starts = np.flatnonzero(np.diff(self.region[rows], prepend=-1))
        sets = np.split(self.points[rows], starts[1:])
        costs = self.site_cost[rows]
        problem: dict[str, Any] = {
            "weights": self.weight[rows[starts]],
            "costs": np.split(costs, starts[1:]) if costs.any() else None,
        }

        def limits(activity: str) -> dict[str, Any]:
            spent = time.perf_counter() - started
            left = None if time_limit is None else max(time_limit - spent, 1e-9)
            return {"time_limit": left, "callback": _narrator(reporter, activity)}

        try:
            if self.at_airport:
                problem["centres"] = self.points
                sweep = method == "sweep"
                solution = solve_at(sets, sweep=sweep, gap=gap, **problem, **limits("Solving"))
            else:
                solution = hubsolver.solve(
                    sets,
                    method=cast("Method", method),
                    presolve=presolve,
                    gap=gap,
                    **problem,
                    **limits("Solving"),
                )
            runners_up: list[tuple[float, Rows]] = []
            if alternatives and solution.status == "optimal":
                solution, runners_up = rank(
                    sets, solution, alternatives, **problem, **limits("Ranking the alternatives")
                )
        except ValueError as error:
            raise InputError(f"Cannot solve: {error}") from error
        report = SolverReport(
            method=method,
            candidates=len(rows),
            core_candidates=solution.core_points,
            sadmm_iterations=solution.sadmm_iterations,
            proved_by="sweep" if method == "sweep" else solution.proved_by,
            seconds=time.perf_counter() - started,
        )
        return Outcome(
            rows=rows[starts + solution.picks],
            cost=solution.cost,
            lower_bound=solution.lower_bound,
            gap=solution.gap,
            status=solution.status,
            report=report,
            runners_up=tuple((cost, rows[starts + picks]) for cost, picks in runners_up),
        )

    def optimum(self, reporter: Reporter, **options: Any) -> Outcome:
        """Solve for an answer that is of no use unless proven, so that Ctrl-C ends the work."""
        outcome = self.solve(reporter, **options)
        if outcome.status == "interrupted":
            raise KeyboardInterrupt
        return outcome


def _narrator(reporter: Reporter, activity: str) -> Callable[[hubsolver.Progress], None] | None:
    def narrate(progress: hubsolver.Progress) -> None:
        reporter.progress(f"{activity} ({progress.stage}, gap {progress.gap:.1e})")

    return narrate if reporter.on_progress else None
