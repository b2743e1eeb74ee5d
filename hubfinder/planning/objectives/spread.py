"""The paper's objective: squared distances to one centre.

Pick one site p_j in each region j, and a centre y, so as to minimise

    sum_j w_j |p_j - y|^2 + sum_j c(p_j).

A free centre comes to rest at the weighted mean of the picks. With `hub_at="airport"` it must be
a candidate, and is then the one nearest to that mean. A pinned national hub is the centre.

With demand, w_j is the air rate times the region's total, and each place adds its amount times its
squared distance to its region's hub. That depends on the hub alone, so it is part of c.
"""

import time
from typing import Any

import numpy as np
import pandas as pd

import hubsolver
from hubfinder.errors import InputError
from hubfinder.options import SolvingOptions
from hubfinder.planning.distances import Rows, Spots
from hubfinder.planning.geometry import Floats, Metric, choose_metric
from hubfinder.planning.lookup import label
from hubfinder.planning.objectives.objective import (
    Mask,
    Network,
    Objective,
    Problem,
    Solution,
    narrator,
)
from hubfinder.planning.result import Demand, SolverReport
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
    """The candidates as points of the metric space, handed to hubsolver and read back as rows.

    Attributes:
        pull: Each candidate's w.
        cost: Its c, with its region's squared distances on the ground.
        at_airport: Whether the centre is a candidate.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.pull = problem.options.air_rate * self.weight
        self.cost = self.site_cost
        if problem.demand is not None:
            self.cost = self.site_cost + self._ground(problem.demand)
        self.at_airport = problem.options.hub_at == "airport" or len(problem.pinned) > 0

    def _ground(self, demand: Demand) -> Floats:
        """Return sum_t q_t |t - p|^2 for each candidate p, by way of its region's mean place."""
        places, metric = demand.places, self.problem.metric
        region, amounts = self.place_regions(demand), places["amount"].to_numpy()
        points = metric.project(places["latitude"], places["longitude"])
        for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
            raise InputError(
                f"The CRS {metric.crs} cannot show the demand at {places['latitude'][row]:g}, "
                f"{places['longitude'][row]:g}. Choose one that covers it, or none at all."
            )

        def sums(values: Floats) -> Floats:
            return np.bincount(region, amounts * values, self.region[-1] + 1).astype(float)

        totals = sums(np.ones(len(region)))
        means = np.column_stack([*map(sums, points.T)]) / np.where(totals, totals, 1)[:, None]
        scatter = sums(np.square(points - means[region]).sum(axis=1))
        offsets = np.square(self.points - means[self.region]).sum(axis=1)
        return np.asarray(scatter[self.region] + totals[self.region] * offsets)

    def _national(self, hubs: Rows, pinned: Rows) -> Rows:
        """Return the candidate nearest to the hubs' mean; among equals, one of the hubs."""
        if len(pinned):
            return pinned
        squares = np.square(self.points - self.mean(hubs)).sum(axis=1)
        nearest_hub = hubs[squares[hubs].argmin()]
        return np.array(
            [nearest_hub if squares[nearest_hub] == squares.min() else squares.argmin()]
        )

    def price(self, hubs: Rows, nationals: Rows) -> float:
        centre = self.mean(hubs)
        if self.at_airport:
            is_pinned = len(self.problem.pinned) > 0
            centre = self.points[
                (nationals if is_pinned else self._national(hubs, nationals[:0]))[0]
            ]
        squares = np.square(self.points[hubs] - centre).sum(axis=1)
        return float(np.sum(self.pull[hubs] * squares + self.cost[hubs]))

    def best_swap(self, network: Network, allowed: Mask) -> tuple[int, float]:
        hubs, rows = network.hubs, np.flatnonzero(allowed)
        held = hubs[self.region[hubs].searchsorted(self.region[rows])]
        centre = self.points[network.nationals[0]] if self.at_airport else self.mean(hubs)
        terms = self.pull * np.square(self.points - centre).sum(axis=1) + self.cost
        savings = terms[held] - terms[rows]
        if not self.at_airport:
            # The barycenter follows the hub.
            steps = np.square(self.points[rows] - self.points[held]).sum(axis=1)
            savings += self.pull[rows] ** 2 * steps / self.pull[hubs].sum()
        return int(rows[savings.argmax()]), float(savings.max())

    def objection(self, hubs: Rows, nationals: Rows) -> str | None:
        (due,) = self._national(hubs, self.problem.pinned)
        claimed, least = np.linalg.norm(self.points[[nationals[0], due]] - self.mean(hubs), axis=1)
        if claimed <= least + 1e-6:
            return None
        return (
            f"The candidate nearest to the barycenter is {self.problem.sites['ident'][due]}, "
            "not the plan's national hub."
        )

    def remarks(self, network: Network) -> list[str]:
        remarks = super().remarks(network)
        if depth := self.problem.metric.misleading_depth(self.mean(network.hubs)):
            remarks.append(
                f"The hubs ring the globe: their barycenter lies {depth:,.0f} km deep, so the "
                "point above it, and the national hub, say little."
            )
        return remarks

    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        options = SolvingOptions(method="sadmm" if first.proved_by == "search" else "search")
        pinned = self.problem.pinned
        return self._solve(options, reporter, self.allowed, pinned, sweep=self.at_airport)

    def _solve(
        self,
        options: SolvingOptions,
        reporter: Reporter,
        allowed: Mask,
        pinned: Rows,
        *,
        sweep: bool = False,
    ) -> Solution:
        """With a centre at an airport there is no relaxation for sADMM, and so no method."""
        started = time.perf_counter()
        rows = np.flatnonzero(allowed & (self.pull > 0))
        if not len(rows):
            raise InputError("No demand lies in the regions of these hubs.")
        starts = np.flatnonzero(np.diff(self.region[rows], prepend=-1))
        sets = np.split(self.points[rows], starts[1:])
        costs = self.cost[rows]
        problem: dict[str, Any] = {
            "weights": self.pull[rows[starts]],
            "costs": np.split(costs, starts[1:]) if costs.any() else None,
        }

        def limits(activity: str) -> dict[str, Any]:
            spent, limit = time.perf_counter() - started, options.time_limit
            left = None if limit is None else max(limit - spent, 1e-9)
            return {"time_limit": left, "callback": narrator(reporter, activity)}

        try:
            if self.at_airport:
                problem["centres"] = self.points[pinned] if len(pinned) else self.points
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
            candidates=int(allowed.sum()),
            core_candidates=found.core_points,
            sadmm_iterations=found.sadmm_iterations,
            proved_by="sweep" if sweep else found.proved_by,
            seconds=time.perf_counter() - started,
        )
        idle = np.flatnonzero(allowed & (self.pull == 0))
        best, *others = (
            self._completed(rows[starts + picks], cost, idle, pinned)
            for cost, picks in [(found.cost, found.picks), *runners_up]
        )
        idle_cost = best.cost - found.cost
        return Solution(
            network=best,
            lower_bound=min(found.lower_bound + idle_cost, best.cost),
            gap=found.gap * found.cost / best.cost if idle_cost else found.gap,
            status=found.status,
            report=report,
            runners_up=tuple(others),
        )

    def _completed(self, hubs: Rows, cost: float, idle: Rows, pinned: Rows) -> Network:
        """Give each region with no demand its cheapest site, and of those the nearest."""
        nationals = self._national(hubs, pinned)
        if not len(idle):
            return Network(hubs, nationals, cost)
        spots = Spots.of(self.problem.sites.iloc[[*nationals, *idle]])
        idle = idle[np.lexsort((spots[1:].km_to(spots[:1]), self.cost[idle], self.region[idle]))]
        idle = idle[np.diff(self.region[idle], prepend=-1) > 0]
        return Network(np.union1d(hubs, idle), nationals, cost + float(self.cost[idle].sum()))
