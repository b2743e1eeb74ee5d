"""The paper's objective: squared distances to one centre.

Pick one site p_j in each region j, and a centre y, so as to minimise

    sum_j w_j |p_j - y|^2 + sum_j c(p_j).

A free centre comes to rest at the weighted mean of the picks. With `hub_at="airport"` it must be
a candidate, and is then the one nearest to that mean. A pinned national hub is the centre.

With demand, w_j is the air rate times the region's total, and each place adds its amount times its
squared distance to its region's hub. That depends on the hub alone, so it is part of c.
Every bound needs the distances, those on the ground too, to be those of the metric space.
"""

from typing import Any

import numpy as np

import hubsolver
from hubfinder.errors import InputError
from hubfinder.options import Request, SolvingOptions
from hubfinder.options.request import flag_of, is_set
from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Demand, Instance
from hubfinder.planning.models.model import Choice, Mask, Model, Objective, Solution, SolverReport
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.planning.network import Network
from hubfinder.reporting import Reporter


class Spread(Model):
    """The candidates as points of the metric space, handed to hubsolver and read back as rows.

    Attributes:
        pull: Each candidate's w.
        cost: Its c, with its region's squared distances on the ground.
        at_airport: Whether the centre is a candidate.
    """

    def __init__(self, instance: Instance, like: Model | None = None) -> None:
        super().__init__(instance)
        if len(instance.pinned) > 1:
            raise InputError(
                f"--fix-national names {len(instance.pinned)} sites, but the objective spread has "
                "one centre. Name one, or use --objective travel."
            )
        self.pull = instance.options.air_rate * self.weight
        self.cost = self.site_cost
        if instance.demand is not None:
            self.cost = self.site_cost + self._ground(instance.demand)
        self.at_airport = self.describe(instance).centre_is_a_site

    @staticmethod
    def unsupported(request: Request) -> dict[str, bool]:
        options = request.objective
        later = (
            "max_leg", "flows", "trunk_rate", "km_cost", "hub_cost", "national_hub_cost",
            "cost_unit", "open_hubs", "distances",
        )  # fmt: skip
        return {"--national-hubs above 1": options.national_hubs not in (None, 1)} | {
            flag_of(name): is_set(name, getattr(options, name)) for name in later
        }

    @staticmethod
    def describe(instance: Instance) -> Objective:
        at_airport = instance.options.hub_at == "airport" or len(instance.pinned) > 0
        goal = instance.journey("the centre") or (
            f"the hubs to {'the national hub' if at_airport else 'their barycenter'}"
        )
        return Objective(
            "km2", f"the squared km from {goal}{instance.plus_costs}", True, at_airport
        )

    def parameters(self) -> dict[str, Any]:
        costs = self.cost.tolist() if self.cost.any() else None
        return {"pull": self.pull[self.instance.starts].tolist(), "cost": costs}

    def _ground(self, demand: Demand) -> Floats:
        """Return sum_t q_t |t - p|^2 for each candidate p, by way of its region's mean place."""
        places, metric = demand.places, self.instance.metric
        region, amounts = self.instance.place_region, self.instance.amounts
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
        squares[np.setdiff1d(np.arange(len(squares)), self.instance.national_rows, True)] = np.inf
        nearest_hub = hubs[squares[hubs].argmin()]
        return np.array(
            [nearest_hub if squares[nearest_hub] == squares.min() else squares.argmin()]
        )

    def price(self, choice: Choice) -> float:
        hubs, pinned = choice.hubs, choice.nationals[: len(self.instance.pinned)]
        centre = (
            self.points[self._national(hubs, pinned)[0]] if self.at_airport else self.mean(hubs)
        )
        squares = np.square(self.points[hubs] - centre).sum(axis=1)
        return float(np.sum(self.pull[hubs] * squares + self.cost[hubs]))

    def objection(self, network: Network) -> str | None:
        hubs, nationals = network.hubs, network.nationals
        (due,) = self._national(hubs, self.instance.pinned)
        claimed, least = np.linalg.norm(self.points[[nationals[0], due]] - self.mean(hubs), axis=1)
        if claimed <= least + 1e-6:
            return None
        return (
            f"The candidate nearest to the barycenter is {self.instance.sites['ident'][due]}, "
            "not the plan's national hub."
        )

    def report(self, network: Network, reporter: Reporter) -> None:
        super().report(network, reporter)
        if depth := self.instance.metric.misleading_depth(self.mean(network.hubs)):
            reporter.notice(
                f"The hubs ring the globe: their barycenter lies {depth:,.0f} km deep, so the "
                "point above it, and the national hub, say little.",
                "plan",
            )

    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        options = SolvingOptions(method="sadmm" if first.proved_by == "search" else "search")
        pinned = self.instance.pinned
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
        state = SolveState(options, reporter)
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

        try:
            if self.at_airport:
                problem["centres"] = self.points[
                    pinned if len(pinned) else self.instance.national_rows
                ]
                found = hubsolver.solve_at(
                    sets, sweep=sweep, gap=options.gap, **problem, **state.limits()
                )
            else:
                found = hubsolver.solve(
                    sets,
                    method=options.method,
                    presolve=options.presolve,
                    gap=options.gap,
                    **problem,
                    **state.limits(),
                )
            runners_up: list[tuple[float, Rows]] = []
            if options.alternatives and found.status == "optimal":
                state.activity = "Ranking the alternatives"
                found, runners_up = hubsolver.rank(
                    sets, found, options.alternatives, **problem, **state.limits()
                )
        except ValueError as error:
            raise InputError(f"Cannot solve: {error}") from error
        idle = np.flatnonzero(allowed & (self.pull == 0))
        plans = [
            (cost, rows[starts + picks]) for cost, picks in [(found.cost, found.picks), *runners_up]
        ]
        best, *others = (self._completed(hubs, cost, idle, pinned) for cost, hubs in plans)
        if options.alternatives and found.status == "optimal":
            with state.running():
                others = self._with_dearer_sites(plans, best, idle, pinned, state) or others
        idle_cost = best.cost - found.cost
        return Solution(
            choice=best,
            lower_bound=min(found.lower_bound + idle_cost, best.cost),
            gap=found.gap * found.cost / best.cost if idle_cost else found.gap,
            status=state.stopped or found.status,
            report=SolverReport(
                method=options.method,
                candidates=int(allowed.sum()),
                core_candidates=found.core_points,
                sadmm_iterations=found.sadmm_iterations,
                proved_by="sweep" if sweep else found.proved_by,
                seconds=state.seconds,
            ),
            runners_up=() if state.stopped else tuple(others),
        )

    def _completed(self, hubs: Rows, cost: float, idle: Rows, pinned: Rows) -> Choice:
        """Give each region with no demand its cheapest site, and of those the nearest."""
        nationals, spots = self._national(hubs, pinned), self.instance.spots
        if not len(idle):
            return Choice(hubs, nationals, cost)
        km = spots[idle].km_to(spots[nationals])
        idle = idle[np.lexsort((km, self.cost[idle], self.region[idle]))]
        idle = idle[np.diff(self.region[idle], prepend=-1) > 0]
        return Choice(np.union1d(hubs, idle), nationals, cost + float(self.cost[idle].sum()))

    def _with_dearer_sites(
        self,
        plans: list[tuple[float, Rows]],
        best: Choice,
        idle: Rows,
        pinned: Rows,
        state: SolveState,
    ) -> list[Choice]:
        """Rank the plans together with the sites of regions that have costs and no demand."""
        priced = idle[self.differ_in_cost(idle)]
        if not len(priced):
            return []
        starts, count = (
            np.flatnonzero(np.diff(self.region[priced], prepend=-1)),
            state.options.alternatives,
        )
        costs = [np.array([cost for cost, _ in plans]), *np.split(self.cost[priced], starts[1:])]
        others = []
        for _, picks in state.cheapest_sums(costs, count):
            cost, hubs = plans[picks[0]]
            rows = np.union1d(np.setdiff1d(idle, priced), priced[starts + picks[1:]])
            others.append(self._completed(hubs, cost, rows, pinned))
        return [each for each in others if not np.array_equal(each.hubs, best.hubs)][:count]
