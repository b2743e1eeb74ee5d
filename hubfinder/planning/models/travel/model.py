"""Pick a hub p_j in each region j, and some national hubs, so as to minimise the travel.

    sum_j [ sum_{t in j} q_t d(t, p_j)  +  air_rate W_j d(p_j, h_j)  +  c(p_j) ]

Place t has the amount q_t and region j the total W_j. h_j is the national hub nearest to p_j. A
national hub is any candidate, and links between national hubs cost nothing. Flights are geodesics;
distances on the ground are the instance's, and need be no metric.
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
from hubfinder.planning.models.travel import one_hub, several_hubs, textbook
from hubfinder.planning.models.travel.ground import Ground
from hubfinder.planning.models.travel.infeasibility import explain_max_leg
from hubfinder.planning.models.travel.region_costs import RegionCosts
from hubfinder.planning.network import Network
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing


class Travel(Model):
    """Real kilometres, each weighted by the demand that travels it."""

    unused = ("hub_at", "method")

    def __init__(self, instance: Instance, like: Model | None = None) -> None:
        super().__init__(instance)
        options, kin = instance.options, like if isinstance(like, Travel) else None
        with np.errstate(over="ignore"):
            rate = options.air_rate * self.weight
            if not (rate.sum() + self.site_cost.sum() + instance.amounts.sum()) < 1e200:
                raise InputError("The cost would overflow: rescale the weights or the site costs.")
        self._terms: RegionCosts = RegionCosts(
            sites=instance.spots,
            region=self.region,
            rate=rate,
            site_cost=self.site_cost,
            ground=kin._terms.ground if kin else Ground(instance),
            max_leg=options.max_leg or math.inf,
            rows=np.arange(len(self.region)),
        )
        # The matrix of the last solve, which serves again for other national hubs.
        self._matrices: dict[bytes, several_hubs.Matrix] = {}
        if kin and kin.parameters() == self.parameters():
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
        unit = "km" if instance.options.weights is None else "weight-km"
        if instance.demand is not None:
            unit = "person-km" if instance.demand.unit == "people" else "demand-km"
        way = instance.journey("a national hub") or "the hubs to a national hub"
        return Objective(unit, f"the km from {way}{instance.plus_costs}", False, True)

    def parameters(self) -> dict[str, Any]:
        return {"airRate": self.instance.options.air_rate, "maxLeg": self.instance.options.max_leg}

    def price(self, choice: Choice) -> float:
        terms = replace(self._terms, max_leg=math.inf)
        own, _ = nearest(terms.sites[choice.hubs], terms.sites[choice.nationals])
        return math.fsum(terms.exactly(choice.nationals[own], choice.hubs)[0])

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

    def _solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask, pinned: Rows
    ) -> Solution:
        if options.alternatives and self.count > 1:
            raise InputError(
                "--alternatives cannot rank plans with several national hubs exactly. "
                "Leave it out, or plan one national hub."
            )
        state = SolveState(options, reporter)
        terms = replace(self._terms, rows=np.flatnonzero(allowed), tick=state.tick)
        nationals = pinned if len(pinned) else self._terms.rows
        core, runners_up = terms, []
        if 1 < self.count > len(pinned):
            several_hubs.check_size(len(terms.starts), len(terms.sites))
        with state.running():
            state.tick()
            core = terms.undominated()
            if self.count == len(pinned):
                state.offer(core.choice(pinned))
                state.bound = state.cost
            elif self.count == 1:
                one_hub.search(core, nationals, state)
            else:
                several_hubs.search(core, self._matrix(core), self.count, pinned, state)
            if options.alternatives and state.best is not None:
                state.activity = "Ranking the alternatives"
                counts = (terms.rate[terms.rows] > 0) | self.differ_in_cost(terms.rows)
                runners_up = one_hub.rank(terms, nationals, counts[terms.starts], state)
        prover = (
            "trivial" if self.count == len(pinned) else "sweep" if self.count == 1 else "medians"
        )
        return self._solution(state, terms, core, pinned, prover, runners_up)

    def _matrix(self, terms: RegionCosts) -> several_hubs.Matrix:
        if (key := terms.rows.tobytes()) not in self._matrices:
            self._matrices.clear()
            self._matrices[key] = several_hubs.Matrix(terms, self._terms.rows)
        return self._matrices[key]

    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        """Solve again with no pruning, as an independent check."""
        state, pinned = SolveState(QUICKEST, reporter), self.instance.pinned
        terms = replace(self._terms, rows=np.flatnonzero(self.allowed), tick=state.tick)
        prover = "enumeration"
        if self.count == len(pinned):
            state.offer(terms.choice(pinned))
            state.bound = state.cost
        elif self.count == 1:
            one_hub.search(terms, self._terms.rows, state, sweep=False)
        elif len(terms.starts) * len(terms.sites) <= textbook.MAX_ENTRIES:
            matrix, prover = self._matrix(terms), "highs"
            matrix.refine(terms, ~matrix.is_exact)
            if found := textbook.solve_by_highs(matrix.values.T, self.count, pinned):
                state.offer(terms.choice(found[0]))
                state.bound = found[1]
        else:
            reporter.notice(
                "The plan is too large for HiGHS, so its own method proved it again.", "plan"
            )
            return self.solve(QUICKEST, reporter)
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
            raise OutOfReachError(explain_max_leg(self.instance, terms, self.count, pinned, state))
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
        nationals = list(dict.fromkeys([*pinned, *by_weight, *self._terms.rows[: self.count]]))
        quick = replace(terms, rows=hubs, tick=lambda: None)
        return quick.choice(np.array(nationals[: self.count], dtype=np.intp))
