"""Pick a hub p_j in each region j, and some national hubs, so as to minimise the travel.

    km_cost (ground + air + trunk)  +  sum_j c(p_j)  +  sum over national hubs C(h)

    ground = sum_j sum_{t in j} q_t d(t, p_j)
    air    = air_rate sum_j W_j d(p_j, h_j)
    trunk  = trunk_rate sum_i sum_j f_ij d(h_i, h_j)

Place t has the amount q_t, region j the total W_j and the national hub h_j, and f_ij flows from
region i to region j. With no trunk rate, h_j is the nearest.
Flights are geodesics; distances on the ground are the instance's, and need be no metric.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hubfinder.errors import HubfinderError, InputError
from hubfinder.options import Request, SolvingOptions
from hubfinder.planning.distances import Rows, Spots, nearest
from hubfinder.planning.instance import Instance
from hubfinder.planning.models.model import (
    QUICKEST,
    Choice,
    Mask,
    Model,
    Objective,
    OutOfReachError,
    Solution,
    SolverReport,
)
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.planning.models.travel import linked, one_hub, several_hubs, textbook
from hubfinder.planning.models.travel.ground import Ground
from hubfinder.planning.models.travel.infeasibility import check_ways, explain_max_leg
from hubfinder.planning.models.travel.region_costs import RegionCosts
from hubfinder.planning.network import Network
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing


def cost_unit(instance: Instance) -> str:
    """Return the unit of a sum of demand times distance, or the money that it is turned into."""
    options, demand = instance.options, instance.demand
    who = "" if options.weights is None else "weight-"
    if demand is not None or instance.flows:
        who = "person-" if demand and demand.unit == "people" else "demand-"
    return options.cost_unit or (who + options.ground_unit if options.km_cost == 1 else "units")


class Travel(Model):
    """Real kilometres, each weighted by the demand that travels it."""

    unused = ("hub_at", "method")

    def __init__(self, instance: Instance, like: Model | None = None) -> None:
        super().__init__(instance)
        options, kin = instance.options, like if isinstance(like, Travel) else None
        with np.errstate(over="ignore"):
            rate = options.km_cost * options.air_rate * self.weight
            site_cost = self.site_cost + options.hub_cost
            moved = np.append(instance.amounts, options.trunk_rate * self.weight) * options.km_cost
            if (
                not sum(each.sum() for each in (rate, site_cost, moved, instance.national_costs))
                < 1e200
            ):
                raise InputError("The cost would overflow: rescale the weights or the site costs.")
        self._terms: RegionCosts = RegionCosts(
            sites=instance.spots,
            region=self.region,
            rate=rate,
            site_cost=site_cost,
            ground=kin._terms.ground if kin else Ground(instance),
            ground_rate=options.km_cost,
            opening=instance.national_costs,
            max_leg=options.max_leg or math.inf,
            rows=np.arange(len(self.region)),
        )
        # The matrix of the last solve, which serves again for other national hubs.
        self._matrices: dict[bytes, several_hubs.Matrix] = {}
        self._rates: tuple[float | None, ...] = (
            options.km_cost,
            options.air_rate,
            options.hub_cost,
            options.max_leg,
        )
        if kin and kin._rates == self._rates:
            self._matrices = kin._matrices

    @staticmethod
    def unsupported(request: Request) -> dict[str, bool]:
        options, solving, given = request.objective, request.solving, request.given
        return {
            "--crs": options.crs is not None,
            "--hub-at barycenter": "hub_at" in given and options.hub_at == "barycenter",
            "--method sadmm": "method" in given and solving.method == "sadmm",
            "--no-presolve": not solving.presolve,
        }

    @staticmethod
    def describe(instance: Instance) -> Objective:
        options, unit = instance.options, cost_unit(instance)
        way = instance.journey("a national hub") or "the hubs to a national hub"
        goal = f"the {options.ground_noun} from {way}"
        if options.trunk_rate:
            goal += f", and between national hubs (a km there counts {options.trunk_rate:g})"
        if options.km_cost != 1:
            goal += f", at {options.km_cost:g} {unit} a {options.ground_unit}"
        fixed = bool(options.hub_cost or options.national_hub_cost)
        goal += ", plus what the hubs cost" if fixed else instance.plus_costs
        is_money = options.km_cost != 1 or options.cost_unit is not None
        return Objective(unit, goal, False, True, fixed or is_money or options.has_links)

    def parameters(self) -> dict[str, Any]:
        options, flows, costs = (
            self.instance.options,
            self.instance.flows,
            self.instance.by_column.get("national_hub_cost"),
        )
        return {
            "groundRate": options.km_cost,
            "airRate": options.km_cost * options.air_rate,
            "trunkRate": options.km_cost * options.trunk_rate,
            "maxLeg": options.max_leg,
            "hasLinks": options.has_links,
            "flows": flows and [each.tolist() for each in flows],
            "opening": None if costs is None else costs.tolist(),
        }

    def price(self, choice: Choice) -> float:
        terms, (hubs, nationals, _, ends, _) = replace(self._terms, max_leg=math.inf), choice
        if ends is None:
            ends = nationals[nearest(terms.sites[hubs], terms.sites[nationals])[0]]
        paid = math.fsum([*terms.exactly(ends, hubs)[0], *terms.opening[nationals]])
        return paid + linked.link_cost(self.instance, hubs, nationals, ends)

    def objection(self, network: Network) -> str | None:
        if len(far := network.hubs[network.air_km[network.hubs] > self._terms.max_leg]):
            return f"Beyond the plan's --max-leg: {listing(self.instance.sites['ident'][far])}."
        return None

    def report(self, network: Network, reporter: Reporter) -> None:
        super().report(network, reporter)
        if len(rows := np.setdiff1d(network.nationals, network.national_of[network.hubs])):
            idle = self.instance.sites["ident"][rows]
            text = f"No region flies to {counted(len(idle), 'national hub')}: {listing(idle)}."
            reporter.notice(text, "plan", idle)
            trunk, air = self.instance.options.trunk_rate, self.instance.options.air_rate
            if trunk >= air > 0:
                reporter.notice(
                    f"A km between national hubs counts {trunk:g}, and one on the way to them "
                    f"{air:g}. If the links are cheaper than that, put --trunk-rate below {air:g}.",
                    "plan",
                )

    def _solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask, pinned: Rows
    ) -> Solution:
        if options.alternatives and self.count != 1:
            raise InputError(
                "--alternatives cannot rank plans with several national hubs exactly. "
                "Leave it out, or plan one national hub."
            )
        state = SolveState(options, reporter)
        terms = replace(self._terms, rows=np.flatnonzero(allowed), tick=state.tick)
        if self.instance.options.distances is not None:
            check_ways(self.instance, terms)
        nationals, count = self._choosable(pinned), self.count
        core, runners_up, is_linked = terms, [], self._is_linked(pinned)
        if is_linked:
            linked.check_size(len(terms.starts), len(nationals))
        elif count not in (1, len(pinned)):
            several_hubs.check_size(len(terms.starts), len(nationals))
        prover = (
            "network"
            if is_linked
            else {1: "sweep", len(pinned): "trivial"}.get(count or 0, "medians")
        )
        with state.running():
            state.tick()
            core = terms.undominated()
            if is_linked or count is None:
                problem = linked.Linked(self.instance, core, self._matrix(core, nationals))
                problem.search(count, pinned, state)
            elif count == len(pinned):
                state.offer(core.choice(pinned))
                state.bound = state.cost
            elif count == 1:
                one_hub.search(core, nationals, state)
            else:
                several_hubs.search(core, self._matrix(core, nationals), count, pinned, state)
            if options.alternatives and state.best is not None:
                state.activity = "Ranking the alternatives"
                counts = (terms.rate[terms.rows] > 0) | self.differ_in_cost(terms.rows)
                runners_up = one_hub.rank(terms, nationals, counts[terms.starts], state)
        return self._solution(state, terms, core, pinned, prover, runners_up)

    def _choosable(self, pinned: Rows) -> Rows:
        """Return the rows that may be national hubs."""
        return pinned if self.count == len(pinned) else self.instance.national_rows

    def _is_linked(self, pinned: Rows) -> bool:
        """Say whether a region's best national hub depends on more than its own cost."""
        is_uneven = (
            self.count != len(pinned) and np.ptp(self._terms.opening[self._choosable(pinned)]) > 0
        )
        return self.count != 1 and bool(
            self.instance.options.trunk_rate or is_uneven or not self.count
        )

    def _matrix(self, terms: RegionCosts, nationals: Rows) -> several_hubs.Matrix:
        if (key := terms.rows.tobytes() + b"," + nationals.tobytes()) not in self._matrices:
            self._matrices.clear()
            self._matrices[key] = several_hubs.Matrix(terms, nationals)
        return self._matrices[key]

    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        """Solve again with no pruning, as an independent check."""
        state, pinned = SolveState(QUICKEST, reporter), self.instance.pinned
        terms = replace(self._terms, rows=np.flatnonzero(self.allowed), tick=state.tick)
        nationals, prover = self._choosable(pinned), "enumeration"
        if self.count == len(pinned) and not self._is_linked(pinned):
            state.offer(terms.choice(pinned))
            state.bound = state.cost
        elif self.count == 1:
            one_hub.search(terms, nationals, state, sweep=False)
        else:
            prover, has_flows = "highs", self.instance.options.trunk_rate > 0
            if textbook.is_small(len(terms.starts), len(nationals), has_flows):
                each = linked.Linked(self.instance, terms, self._matrix(terms, nationals))
                if found := textbook.solve_by_highs(
                    each.costs,
                    self.count,
                    nationals.searchsorted(pinned),
                    opening=each.opening,
                    flows=each.flows,
                    apart=each.apart,
                ):
                    state.offer(each.choice(*found[:2]))
                    state.bound = found[2]
            if state.gap > QUICKEST.gap:
                solution = self.solve(QUICKEST, reporter)
                text = "The plan is too large for HiGHS, so its own method proved it again."
                reporter.notice(text, "plan")
                return solution
        return self._solution(state, terms, terms, pinned, prover, [])

    def _solution(
        self,
        state: SolveState,
        terms: RegionCosts,
        core: RegionCosts,
        pinned: Rows,
        prover: str,
        runners_up: list[Choice],
    ) -> Solution:
        if state.best is None and state.stopped:
            state.offer(self._guess(terms, pinned))
        if state.best is None:
            if state.stopped == "interrupted":
                raise KeyboardInterrupt
            if state.stopped:
                raise HubfinderError("The time limit came before any plan that meets --max-leg.")
            raise OutOfReachError(
                explain_max_leg(self.instance, terms, self.count or 1, pinned, state)
            )
        is_proved = state.gap <= state.options.gap
        was_ranking = state.activity != "Solving"
        report = SolverReport(
            method="search" if state.options.method == "sadmm" else state.options.method,
            candidates=len(terms.rows),
            core_candidates=len(core.rows),
            sadmm_iterations=0,
            proved_by=prover if is_proved else "none",
            seconds=state.seconds,
        )
        stopped = state.stopped if was_ranking or not is_proved else None
        return Solution(
            choice=state.best,
            lower_bound=min(state.bound, state.cost),
            gap=state.gap,
            status=stopped or ("optimal" if is_proved else "iteration_limit"),
            report=report,
            runners_up=tuple(runners_up),
        )

    def _guess(self, terms: RegionCosts, pinned: Rows) -> Choice:
        """Return hubs amid their demand, the heaviest of them national, for a run cut short."""
        rows, points, instance = terms.rows, terms.sites.points, self.instance
        middles = np.zeros((len(instance.starts), 3))
        if instance.demand is not None:
            pulls = Spots.of(instance.demand.places).points * instance.amounts[:, None]
            np.add.at(middles, instance.place_region, pulls)
        facing = np.einsum("nt,nt->n", points[rows], middles[self.region[rows]])
        facing /= np.linalg.norm(points[rows], axis=1)
        hubs = rows[np.lexsort((-facing, self.region[rows]))[terms.starts]]
        by_weight = hubs[np.argsort(-self.weight[hubs], kind="stable")]
        count = self.count or len(pinned) or 1
        choosable = self._choosable(pinned)
        by_weight = by_weight[np.isin(by_weight, choosable)]
        nationals = list(dict.fromkeys([*pinned, *by_weight, *choosable[:count]]))
        quick = replace(terms, rows=hubs, tick=lambda: None)
        choice = quick.choice(np.array(nationals[:count], dtype=np.intp))
        return choice._replace(cost=self.price(choice)) if choice.cost < math.inf else choice
