"""Pick a hub p_j in each region j, and some national hubs, so as to minimise the travel.

    sum_j [ sum_{t in j} q_t d(t, p_j)  +  air_rate W_j d(p_j, h_j)  +  c(p_j) ]

Place t has the amount q_t and region j the total W_j. d is the geodesic, and h_j the national hub
nearest to p_j. A national hub is any candidate, and links between national hubs cost nothing.
"""

import math
from dataclasses import replace

import numpy as np

from hubfinder.errors import HubfinderError, InputError
from hubfinder.options import SolvingOptions
from hubfinder.planning.distances import Rows, Spots, nearest
from hubfinder.planning.geometry import Floats
from hubfinder.planning.objectives.objective import (
    QUICKEST,
    Mask,
    Network,
    Objective,
    OutOfReachError,
    Problem,
    Solution,
)
from hubfinder.planning.objectives.travel import one_hub, several_hubs, textbook
from hubfinder.planning.objectives.travel.ground import Ground
from hubfinder.planning.objectives.travel.reach import explain_max_leg
from hubfinder.planning.objectives.travel.terms import Terms
from hubfinder.planning.objectives.travel.watch import Watch
from hubfinder.planning.result import SolverReport
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing


class Travel(Objective):
    """Real kilometres, each weighted by the demand that travels it."""

    def __init__(self, problem: Problem, like: "Travel | None" = None) -> None:
        super().__init__(problem)
        sites, demand = Spots.of(problem.sites), problem.demand
        places, regions, amounts = sites[:0], self.region[:0], np.empty(0)
        if demand is not None:
            places, regions = Spots.of(demand.places), self.place_regions(demand)
            amounts = demand.places["amount"].to_numpy()
        with np.errstate(over="ignore"):
            rate = problem.options.air_rate * self.weight
            if not (rate.sum() + self.site_cost.sum() + amounts.sum()) < 1e200:
                raise InputError("The cost would overflow: rescale the weights or the site costs.")
        self._terms: Terms = Terms(
            sites=sites,
            region=self.region,
            rate=rate,
            site_cost=self.site_cost,
            ground=like._terms.ground
            if like
            else Ground(sites, self.region, places, regions, amounts),
            max_leg=problem.options.max_leg or math.inf,
            rows=np.arange(len(sites)),
        )
        # The matrix of the last solve, which serves again for other national hubs.
        self._matrices: dict[bytes, several_hubs.Matrix] = {}
        if like and (like._terms.max_leg, like.problem.options.air_rate) == (
            self._terms.max_leg,
            problem.options.air_rate,
        ):
            self._matrices = like._matrices

    def _paid(self, hubs: Rows, nationals: Rows) -> Floats:
        terms = replace(self._terms, max_leg=math.inf)
        own, _ = nearest(terms.sites[hubs], terms.sites[nationals])
        return terms.exactly(nationals[own], hubs)[0]

    def price(self, hubs: Rows, nationals: Rows) -> float:
        return math.fsum(self._paid(hubs, nationals))

    def best_swap(self, network: Network, allowed: Mask) -> tuple[int, float]:
        best = replace(self._terms, rows=np.flatnonzero(allowed)).network(network.nationals).hubs
        savings = self._paid(network.hubs, network.nationals) - self._paid(best, network.nationals)
        return int(best[savings.argmax()]), float(savings.max())

    def objection(self, hubs: Rows, nationals: Rows) -> str | None:
        _, km = nearest(self._terms.sites[hubs], self._terms.sites[nationals])
        if len(far := hubs[km > self._terms.max_leg]):
            return f"Beyond the plan's --max-leg: {listing(self.problem.sites['ident'][far])}."
        return None

    def remarks(self, network: Network) -> list[str]:
        own, _ = nearest(self._terms.sites[network.hubs], self._terms.sites[network.nationals])
        idle = self.problem.sites["ident"][np.delete(network.nationals, own)]
        unused = f"No region flies to {counted(len(idle), 'national hub')}: {listing(idle)}."
        return super().remarks(network) + [unused] * (len(idle) > 0)

    def _solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask, pinned: Rows
    ) -> Solution:
        if options.alternatives and self.count > 1:
            raise InputError(
                "--alternatives cannot rank plans with several national hubs exactly. "
                "Leave it out, or plan one national hub."
            )
        watch = Watch(options, reporter)
        terms = replace(self._terms, rows=np.flatnonzero(allowed), tick=watch.tick)
        nationals = pinned if len(pinned) else self._terms.rows
        core, runners_up = terms, []
        if 1 < self.count > len(pinned):
            several_hubs.check_size(len(terms.starts), len(terms.sites))
        with watch.running():
            watch.tick()
            core = terms.undominated()
            if self.count == len(pinned):
                watch.offer(core.network(pinned))
                watch.bound = watch.cost
            elif self.count == 1:
                one_hub.search(core, nationals, watch)
            else:
                several_hubs.search(core, self._matrix(core), self.count, pinned, watch)
            if options.alternatives and watch.best is not None:
                watch.activity = "Ranking the alternatives"
                runners_up = one_hub.rank(terms, nationals, watch)
        prover = (
            "trivial" if self.count == len(pinned) else "sweep" if self.count == 1 else "medians"
        )
        return self._solution(watch, terms, core, pinned, prover, runners_up)

    def _matrix(self, terms: Terms) -> several_hubs.Matrix:
        if (key := terms.rows.tobytes()) not in self._matrices:
            self._matrices.clear()
            self._matrices[key] = several_hubs.Matrix(terms, self._terms.rows)
        return self._matrices[key]

    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        """No row is dropped as dominated, and no national hub for its neighbour's sake."""
        watch, pinned = Watch(QUICKEST, reporter), self.problem.pinned
        terms = replace(self._terms, rows=np.flatnonzero(self.allowed), tick=watch.tick)
        prover = "enumeration"
        if self.count == len(pinned):
            watch.offer(terms.network(pinned))
            watch.bound = watch.cost
        elif self.count == 1:
            one_hub.search(terms, self._terms.rows, watch, sweep=False)
        elif len(terms.starts) * len(terms.sites) <= textbook.MAX_ENTRIES:
            matrix, prover = self._matrix(terms), "highs"
            matrix.refine(terms, ~matrix.is_exact)
            if found := textbook.solve_by_highs(matrix.values.T, self.count, pinned):
                watch.offer(terms.network(found[0]))
                watch.bound = found[1]
        else:
            reporter.notice("The plan is too large for HiGHS, so its own method proved it again.")
            return self.solve(QUICKEST, reporter)
        return self._solution(watch, terms, terms, pinned, prover, [])

    def _solution(
        self,
        watch: Watch,
        terms: Terms,
        core: Terms,
        pinned: Rows,
        prover: str,
        runners_up: list[Network],
    ) -> Solution:
        if watch.best is None and watch.stopped:
            watch.offer(self._guess(terms, pinned))
        if watch.best is None:
            if watch.stopped == "interrupted":
                raise KeyboardInterrupt
            if watch.stopped:
                raise HubfinderError("The time limit came before any plan that meets --max-leg.")
            codes = self.problem.sites["region"].to_numpy()
            raise OutOfReachError(explain_max_leg(terms, self.count, pinned, codes))
        is_proved = watch.gap <= watch.options.gap
        was_ranking = watch.activity != "Solving"
        report = SolverReport(
            method="auto" if watch.options.method == "auto" else "search",
            candidates=len(terms.rows),
            core_candidates=len(core.rows),
            sadmm_iterations=0,
            proved_by=prover if is_proved else "none",
            seconds=watch.seconds,
        )
        stopped = watch.stopped if was_ranking or not is_proved else None
        return Solution(
            network=watch.best,
            lower_bound=min(watch.bound, watch.cost),
            gap=watch.gap,
            status=stopped or ("optimal" if is_proved else "iteration_limit"),
            report=report,
            runners_up=tuple(runners_up),
        )

    def _guess(self, terms: Terms, pinned: Rows) -> Network:
        """Return hubs amid their demand, the heaviest of them national, for a run cut short."""
        rows, points = terms.rows, terms.sites.points
        facing = np.einsum("nt,nt->n", points[rows], terms.ground.middles()[self.region[rows]])
        facing /= np.linalg.norm(points[rows], axis=1)
        hubs = rows[np.lexsort((-facing, self.region[rows]))[terms.starts]]
        by_weight = hubs[np.argsort(-self.weight[hubs], kind="stable")]
        nationals = list(dict.fromkeys([*pinned, *by_weight, *self._terms.rows[: self.count]]))
        quick = replace(terms, rows=hubs, tick=lambda: None)
        return quick.network(np.array(nationals[: self.count], dtype=np.intp))
