"""The paper's objective: squared distances to one centre.

Pick one site p_j in each region j, and a centre y, so as to minimise

    sum_j w_j |p_j - y|^2 + sum_j c(p_j).

A free centre comes to rest at the weighted mean of the picks. With `hub_at="airport"` it must be
a candidate, and is then the one nearest to that mean.
"""

import time
from typing import Any

import numpy as np
import pandas as pd

import hubsolver
from hubfinder.errors import InputError
from hubfinder.options import SolvingOptions
from hubfinder.planning.geometry import Floats, Metric, choose_metric, mean_place
from hubfinder.planning.lookup import label
from hubfinder.planning.objectives.objective import (
    Mask,
    Network,
    Objective,
    Rows,
    Solution,
    narrator,
)
from hubfinder.planning.result import Place, SolverReport
from hubfinder.reporting import Reporter


def spread_metric(sites: pd.DataFrame, crs: str | None, reporter: Reporter) -> Metric:
    """Return the space that `crs` names, unless it cannot show every candidate."""
    places = sites["latitude"], sites["longitude"]
    metric = choose_metric(crs, *places)
    if metric.is_geocentric:
        return metric
    if len(lost := np.flatnonzero(~np.isfinite(metric.project(*places)).all(axis=1))):
        raise InputError(
            f"The CRS {metric.crs} cannot show {label(sites, lost[0])}. "
            "Choose one that covers every candidate, or none at all."
        )
    if (outside := metric.share_outside(*places)) > 0.1:
        reporter.notice(
            f"{100 * outside:.0f} % of the candidates lie outside the area that {crs} "
            "is meant for, so its distances may be badly distorted."
        )
    return metric


class Spread(Objective):
    """The candidates as points of `metric`, handed to hubsolver and read back as rows."""

    def __init__(self, sites: pd.DataFrame, metric: Metric, hub_at: str) -> None:
        super().__init__(sites)
        self.metric = metric
        self.points = metric.project(sites["latitude"], sites["longitude"])
        self._sites = sites
        self._at_airport = hub_at == "airport"

    def mean(self, hubs: Rows) -> Floats:
        """Return the weighted mean of some hubs, as a point."""
        # Measured from one of them, so that coincident hubs give exactly their own place.
        origin = self.points[hubs[0]]
        shift = np.average(self.points[hubs] - origin, axis=0, weights=self.weight[hubs])
        return np.asarray(origin + shift)

    def _national(self, hubs: Rows) -> int:
        """Return the candidate nearest to the hubs' mean; among equals, one of the hubs."""
        squares = np.square(self.points - self.mean(hubs)).sum(axis=1)
        nearest_hub = hubs[squares[hubs].argmin()]
        return int(nearest_hub if squares[nearest_hub] == squares.min() else squares.argmin())

    def network(self, hubs: Rows) -> Network:
        national = self._national(hubs)
        centre = self.points[national] if self._at_airport else self.mean(hubs)
        squares = np.square(self.points[hubs] - centre).sum(axis=1)
        cost = float(np.sum(self.weight[hubs] * squares + self.site_cost[hubs]))
        return Network(hubs, national, cost)

    def objection(self, hubs: Rows, national: int) -> str | None:
        nearest = self._national(hubs)
        claimed, least = np.linalg.norm(self.points[[national, nearest]] - self.mean(hubs), axis=1)
        if claimed <= least + 1e-6:
            return None
        return (
            f"The candidate nearest to the barycenter is {self._sites['ident'][nearest]}, "
            "not the plan's national hub."
        )

    def barycenter(self, hubs: Rows) -> Place:
        place = self.metric.locate(self.mean(hubs))
        if not np.isfinite(place).all():
            # An interrupted projection has gaps, and the mean can fall into one.
            place = mean_place(self._sites["latitude"][hubs], self._sites["longitude"][hubs])
        return Place(*place)

    def remarks(self, network: Network) -> list[str]:
        remarks = super().remarks(network)
        if depth := self.metric.misleading_depth(self.mean(network.hubs)):
            remarks.append(
                f"The hubs ring the globe: their barycenter lies {depth:,.0f} km deep, so the "
                "point above it, and the national hub, say little."
            )
        return remarks

    def solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask | None = None
    ) -> Solution:
        return self._solve(options, reporter, self.allowed if allowed is None else allowed)

    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        options = SolvingOptions(method="sadmm" if first.proved_by == "search" else "search")
        return self._solve(options, reporter, self.allowed, sweep=self._at_airport)

    def _solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask, *, sweep: bool = False
    ) -> Solution:
        """With a centre at an airport there is no relaxation for sADMM, and so no method."""
        started = time.perf_counter()
        rows = np.flatnonzero(allowed)
        starts = np.flatnonzero(np.diff(self.region[rows], prepend=-1))
        sets = np.split(self.points[rows], starts[1:])
        costs = self.site_cost[rows]
        problem: dict[str, Any] = {
            "weights": self.weight[rows[starts]],
            "costs": np.split(costs, starts[1:]) if costs.any() else None,
        }

        def limits(activity: str) -> dict[str, Any]:
            spent, limit = time.perf_counter() - started, options.time_limit
            left = None if limit is None else max(limit - spent, 1e-9)
            return {"time_limit": left, "callback": narrator(reporter, activity)}

        try:
            if self._at_airport:
                problem["centres"] = self.points
                found = hubsolver.solve_at(
                    sets, sweep=sweep, gap=options.gap, **problem, **limits("Solving")
                )
            else:
                found = hubsolver.solve(
                    sets,
                    method=options.method,
                    presolve=options.presolve,
                    gap=options.gap,
                    **problem,
                    **limits("Solving"),
                )
            runners_up: list[tuple[float, Rows]] = []
            if options.alternatives and found.status == "optimal":
                ranking = limits("Ranking the alternatives")
                found, runners_up = hubsolver.rank(
                    sets, found, options.alternatives, **problem, **ranking
                )
        except ValueError as error:
            raise InputError(f"Cannot solve: {error}") from error
        report = SolverReport(
            method=options.method,
            candidates=len(rows),
            core_candidates=found.core_points,
            sadmm_iterations=found.sadmm_iterations,
            proved_by="sweep" if sweep else found.proved_by,
            seconds=time.perf_counter() - started,
        )

        def network(cost: float, picks: Rows) -> Network:
            hubs = rows[starts + picks]
            return Network(hubs, self._national(hubs), cost)

        return Solution(
            network=network(found.cost, found.picks),
            lower_bound=found.lower_bound,
            gap=found.gap,
            status=found.status,
            report=report,
            runners_up=tuple(network(*each) for each in runners_up),
        )
