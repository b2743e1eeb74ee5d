"""Open some hubs, anywhere, so as to minimise the travel to them or the demand out of their reach.

    travel:  km_cost sum_t q_t d(t, hub of t)  +  sum over hubs c(p)
    cover:   sum of q_t over the places t with no hub within the radius

d is the instance's, and need be no metric. National hubs are a second step, in which the hubs stay
and each one's places are its region.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hubfinder.errors import InputError
from hubfinder.options import Request, SolvingOptions
from hubfinder.options.request import flag_of, is_set
from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Demand, Instance
from hubfinder.planning.models.anywhere import infeasibility, search
from hubfinder.planning.models.model import (
    IN_STEPS,
    QUICKEST,
    Choice,
    Mask,
    Model,
    Objective,
    Solution,
    SolverReport,
)
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.planning.models.travel import textbook
from hubfinder.planning.models.travel.model import Travel, cost_unit
from hubfinder.planning.network import Assignments, Network, assignments_of
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing


class Anywhere(Model):
    """A region may have several hubs or none, and a place uses any hub.

    Attributes:
        hub_count: The number of hubs, or None if that is to be found.
    """

    unused = Travel.unused

    def __init__(self, instance: Instance, like: Model | None = None) -> None:
        super().__init__(instance)
        options = instance.options
        assert instance.demand is not None
        self._demand: Demand = instance.demand
        if options.national_hubs is None and not len(instance.pinned):
            self.count = 0
        self.hub_count = options.open_hubs if isinstance(options.open_hubs, int) else None
        self._fixed = np.flatnonzero(instance.sites["is_fixed"])
        self._opening = self.site_cost + options.hub_cost
        self._within = options.within if options.objective == "cover" else None
        if not options.km_cost * float(instance.amounts.sum()) + self._opening.max() < 1e150:
            raise InputError("The cost would overflow: rescale the demand or the costs.")

    @staticmethod
    def unsupported(request: Request) -> dict[str, bool]:
        options = request.objective
        money = ("km_cost", "cost_unit", "hub_cost", "cost_column", "capacity")
        refused = ("flows", *money * (options.objective == "cover"))
        return (
            Travel.unsupported(request)
            | {"--alternatives": request.solving.alternatives > 0}
            | {flag_of(name): is_set(name, getattr(options, name)) for name in refused}
        )

    @staticmethod
    def describe(instance: Instance) -> Objective:
        options, who = instance.options, instance.demand_noun.lower()
        if options.objective == "cover":
            radius = f"within {options.within:,.10g} {options.ground_unit}"
            claim = f"no other choice of so many hubs has more of the {who} {radius}"
            if options.cover is not None:
                claim = (
                    f"no fewer hubs have {100 * options.cover:g} % of the {who} {radius}, and no "
                    "others as few have more"
                )
            return Objective(who, f"the {who} with no hub {radius}", False, True, False, claim)
        both = Travel.describe(instance)
        if options.national_hubs is not None or len(instance.pinned):
            return both
        unit, has_costs = cost_unit(instance), options.hub_cost or instance.plus_costs
        goal = f"the {options.ground_noun} from the {who} to the hubs"
        goal += f", at {options.km_cost:g} {unit} a {options.ground_unit}" * (options.km_cost != 1)
        goal += ", plus what the hubs cost" * bool(has_costs)
        goal += ", within their capacity" * (options.capacity is not None)
        return Objective(unit, goal, False, True, both.is_priced or bool(has_costs))

    def parameters(self) -> dict[str, Any]:
        return {
            "groundRate": self.instance.options.km_cost,
            "hubCost": self.instance.options.hub_cost,
            "hasLinks": self.instance.options.has_links,
            "isCover": self._within is not None,
        }

    def serve(self, choice: Choice) -> tuple[Assignments, Floats]:
        """Send each place to its nearest hub, but for the parts that capacities decide."""
        amount = self.instance.amounts
        place = np.arange(len(amount))
        hub, _ = search.nearest_hubs(self._demand.ground, len(amount), choice.hubs)
        if choice.parts is not None:
            rest = np.setdiff1d(place, choice.parts[0])
            joined = [
                np.append(part, own[rest])
                for part, own in zip(choice.parts, (place, hub, amount), strict=True)
            ]
            place, hub, amount = (each[np.argsort(joined[0], kind="stable")] for each in joined)
        load = np.bincount(hub + 1, amount, len(self.region) + 1)[choice.hubs + 1]
        return assignments_of(self.instance, place, hub, amount), load.astype(float)

    def _first_cost(self, hubs: Rows, served: Assignments) -> float:
        if self._within is not None:
            return math.fsum(served.amount[~(served.distance <= self._within)].tolist())
        ways = np.where(served.amount > 0, served.amount * served.distance, 0)
        ground = math.fsum(np.nan_to_num(ways, nan=np.inf).tolist())
        return self.instance.options.km_cost * ground + math.fsum(self._opening[hubs])

    def price(self, choice: Choice) -> float:
        served, load = self.serve(choice)
        cost = self._first_cost(choice.hubs, served)
        if not len(choice.nationals) or self._within is not None:
            return cost
        model, order = self._second_step(choice.hubs, load)
        at = np.argsort(order)
        ends = None if choice.ends is None else at[choice.ends]
        return cost + model.price(Choice(at[choice.hubs], at[choice.nationals], 0, ends))

    def _second_step(self, hubs: Rows, load: Floats) -> tuple[Travel, Rows]:
        """Return the model in which each hub is a region, and the row here of each of its rows."""
        instance = self.instance
        order = np.append(hubs, np.setdiff1d(np.arange(len(self.region)), hubs))
        # The other candidates join the last hub's region, where they can be national hubs only.
        own = np.minimum(np.arange(len(order)), len(hubs) - 1)
        sites = instance.sites.iloc[order].reset_index(drop=True)
        sites = sites.assign(
            region=sites["ident"].to_numpy()[own],
            weight=load[own],
            site_cost=0.0,
            is_fixed=sites.index < len(hubs),
        )
        options = replace(
            instance.options, objective="travel", open_hubs=None, distances=None, hub_cost=0.0
        )
        pinned = np.flatnonzero(np.isin(order, instance.pinned))
        by_column = {name: values[order] for name, values in instance.by_column.items()}
        return Travel(
            Instance(sites, None, pinned, instance.metric, options, None, by_column)
        ), order

    def objection(self, network: Network) -> str | None:
        instance, served, hubs = self.instance, network.assignments, network.hubs
        options, idents = instance.options, instance.sites["ident"]
        if self.hub_count not in (None, len(hubs)):
            return f"The plan does not have the {counted(self.hub_count or 0, 'hub')} asked for."
        if not np.allclose(np.bincount(served.place, served.amount), instance.amounts, 1e-9, 0):
            return "The parts of a place do not add up to its amount."
        if (
            instance.capacities is not None
            and (over := network.load > instance.capacities[hubs] * (1 + 1e-9)).any()
        ):
            return f"Beyond their capacity: {listing(idents[hubs[over]])}."
        if (
            options.cover
            and self._first_cost(hubs, served)
            > (1 - options.cover + 1e-12) * instance.amounts.sum()
        ):
            return "The plan covers less than was asked for."
        if len(far := hubs[network.air_km[hubs] > (options.max_leg or math.inf)]):
            return f"Beyond the plan's --max-leg: {listing(idents[far])}."
        return None

    def report(self, network: Network, reporter: Reporter) -> None:
        super().report(network, reporter)
        if len(idle := self.instance.sites["ident"][network.hubs[network.load == 0]]):
            reporter.notice(
                f"No demand goes to {counted(len(idle), 'hub')}: {listing(idle)}.", "plan", idle
            )

    def _open(self, state: SolveState) -> search.Opened:
        """Do the first step, or say why it cannot be done."""
        instance, demand, count, fixed = self.instance, self._demand, self.hub_count, self._fixed
        if count and not len(fixed) <= count <= len(self.region):
            cause = (
                f"--fix names {len(fixed)} sites"
                if count < len(fixed)
                else f"the plan has only {counted(len(self.region), 'candidate')}"
            )
            raise InputError(f"--open-hubs is {count}, but {cause}.")
        if self._within is not None:
            opened = search.best_cover(
                demand.ground,
                instance.amounts,
                sites=len(self.region),
                within=self._within,
                count=count,
                share=instance.options.cover,
                fixed=fixed,
                state=state,
            )
            if opened is None:
                raise InputError(infeasibility.short_cover(instance, demand))
            return opened
        is_own = instance.options.distances is not None
        if (
            cause := (is_own and infeasibility.cut_off(instance, demand))
            or infeasibility.short_capacity(instance, count, fixed)
            or ""
        ):
            raise InputError(cause)
        opened = search.least_travel(
            demand.ground,
            instance.amounts,
            rate=instance.options.km_cost,
            opening=self._opening,
            count=count,
            fixed=fixed,
            capacities=instance.capacities,
            state=state,
        )
        if opened is None:
            raise InputError(infeasibility.too_few(instance, demand, count, fixed, state))
        return opened

    def _solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask, pinned: Rows
    ) -> Solution:
        state = SolveState(options, reporter)
        instance, rows = self.instance, np.flatnonzero(self.instance.can_be_hub)
        if len(rows) == len(self.region):
            return self._completed(self._open(state), state)
        # Some sites are there only for the second step.
        among = replace(
            instance,
            sites=instance.sites.iloc[rows]
            .drop(columns="is_national_candidate")
            .reset_index(drop=True),
            demand=replace(self._demand, ground=self._demand.ground.among(rows)),
            pinned=rows[:0],
            options=replace(instance.options, national_hubs=None),
            by_column={name: values[rows] for name, values in instance.by_column.items()},
        )
        hubs, bound, status, prover, parts = Anywhere(among)._open(state)
        parts = parts and (parts[0], rows[parts[1]], parts[2])
        return self._completed(search.Opened(rows[hubs], bound, status, prover, parts), state)

    def _completed(self, opened: search.Opened, state: SolveState) -> Solution:
        """Price the hubs, and give them national hubs if those are asked for."""
        choice, status, options = (
            Choice(opened.hubs, opened.hubs[:0], 0, None, opened.parts),
            opened.status,
            state.options,
        )
        served, load = self.serve(choice)
        cost = self._first_cost(choice.hubs, served)
        bound = min(opened.lower_bound, cost)
        if self.count != 0:
            model, order = self._second_step(choice.hubs, load)
            left = state.seconds_left if status == "optimal" else 0
            second = model.solve(replace(options, time_limit=left), state.reporter)
            _, nationals, flown, ends, _ = second.choice
            choice = choice._replace(
                nationals=np.sort(order[nationals]), ends=None if ends is None else order[ends]
            )
            cost += flown * (self._within is None)
            status = (
                status
                if status != "optimal"
                else IN_STEPS
                if second.status == "optimal"
                else second.status
            )
        method = "search" if options.method == "sadmm" else options.method
        report = SolverReport(
            method, len(self.region), len(self.region), 0, opened.proved_by, state.seconds
        )
        return Solution(
            choice._replace(cost=cost), bound, 1 - bound / cost if cost else 0.0, status, report
        )

    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        """Give the whole matrix to HiGHS, where it is small."""
        instance, state = self.instance, SolveState(QUICKEST, reporter)
        places, sites = np.flatnonzero(instance.amounts), np.arange(len(self.region))
        is_plain = self._within is None and instance.capacities is None and self.count == 0
        if is_plain and textbook.is_small(len(places), len(sites), False):
            ways = self._demand.ground.between(
                places.repeat(len(sites)), np.tile(sites, len(places))
            )
            costs = (
                instance.options.km_cost
                * instance.amounts[places, None]
                * ways.reshape(len(places), -1)
            )
            if found := textbook.solve_by_highs(
                costs, self.hub_count, self._fixed, opening=self._opening
            ):
                solution = self._completed(
                    search.Opened(found[0], found[2], "optimal", "highs", None), state
                )
                if solution.gap <= QUICKEST.gap:
                    return solution
        reporter.notice("No other method suits this plan, so its own proved it again.", "plan")
        return self.solve(QUICKEST, reporter)
