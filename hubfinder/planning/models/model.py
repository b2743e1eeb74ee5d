"""What every model does: it turns an instance into a network, and prices one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.options import Request, SolvingOptions
from hubfinder.planning.distances import Rows, nearest
from hubfinder.planning.geometry import Floats, Place, mean_place
from hubfinder.planning.instance import Instance
from hubfinder.planning.network import Assignments, Network, assignments_of, links_of
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing, quoted

Mask = NDArray[np.bool_]
T = TypeVar("T")
# The status of a plan made in two steps, each of which is proved.
IN_STEPS = "proved_in_steps"

# For the solves behind a question, where it does not matter which method answers.
QUICKEST = SolvingOptions(method="search")


@dataclass(frozen=True)
class Objective:
    """What a model's cost measures, for the outputs.

    Attributes:
        goal: What is summed, in words.
        has_barycenter: Whether the barycenter bears on the plan.
        centre_is_a_site: Whether the cost is taken to the national hubs, and not to the barycenter.
        is_priced: Whether links or hubs have a price, or the cost is money. Outputs then split it.
        claim: What an optimal plan is proved to do, where that is not to cost least.
    """

    unit: str
    goal: str
    has_barycenter: bool
    centre_is_a_site: bool
    is_priced: bool = False
    claim: str = ""

    def in_km2(self, cost: T) -> T | None:
        """Return a cost for the fields that end in _km2, which are None in any other unit."""
        return cost if self.has_barycenter else None


@dataclass(frozen=True)
class SolverReport:
    """What each stage of the solver did.

    Attributes:
        method: The method that was asked for.
        candidates: The points that the solver was given.
        core_candidates: The points that were still undecided after the presolve.
        sadmm_iterations: The iterations of sADMM, over all branches.
        proved_by: The stage that gave the lower bound.
        seconds: The time of the solve.
    """

    method: str
    candidates: int
    core_candidates: int
    sadmm_iterations: int
    proved_by: str
    seconds: float


class OutOfReachError(InputError):
    """No plan meets the longest leg, or reaches every place."""


class Choice(NamedTuple):
    """The rows of the hubs, the rows of the national hubs, and what they cost.

    `ends` holds each hub's national hub, where that need not be the nearest. `parts` holds the
    places, their hubs and the amounts, where capacities decide those.
    """

    hubs: Rows
    nationals: Rows
    cost: float
    ends: Rows | None = None
    parts: tuple[Rows, Rows, Floats] | None = None


@dataclass(frozen=True)
class Solution:
    """The best choice found, its proof, and the next-best ones that were asked for."""

    choice: Choice
    lower_bound: float
    gap: float
    status: str
    report: SolverReport
    runners_up: tuple[Choice, ...] = ()


class Model(ABC):
    """Prices the choices of hubs among some candidates, and finds the cheapest.

    Attributes:
        unused: The options that it has no choice of. A plan's request holds None for them.
        allowed: Marks the candidates that can be their region's hub, given the fixed ones.
        count: The number of national hubs, or None for the number that costs least.
    """

    unused: ClassVar[tuple[str, ...]] = ()

    def __init__(self, instance: Instance, like: "Model | None" = None) -> None:
        self.instance, sites, self.region = instance, instance.sites, instance.region
        self.weight: Floats = sites["weight"].to_numpy(dtype=float)
        self.site_cost: Floats = sites["site_cost"].to_numpy(dtype=float)
        fixed = sites["is_fixed"].to_numpy(dtype=bool)
        self.allowed: Mask = fixed | (
            ~np.isin(self.region, self.region[fixed]) & instance.can_be_hub
        )
        self.points = instance.metric.project(sites["latitude"], sites["longitude"])
        pinned = len(instance.pinned)
        asked = instance.options.national_hubs
        self.count = None if isinstance(asked, str) else asked or pinned or 1
        if self.count and self.count < pinned:
            raise InputError(
                f"--fix-national names {pinned} sites, but --national-hubs is {self.count}. "
                "Name fewer, or leave --national-hubs out."
            )
        if self.count and self.count > len(instance.national_rows):
            raise InputError(
                f"--national-hubs is {self.count}, but the plan has only "
                f"{counted(len(instance.national_rows), 'candidate')}"
                f"{' for those' * (len(instance.national_rows) < len(sites))}."
            )

    @staticmethod
    @abstractmethod
    def unsupported(request: Request) -> dict[str, bool]:
        """Return the options that this model does not support, and whether a request uses each."""

    @staticmethod
    @abstractmethod
    def describe(instance: Instance) -> Objective:
        """Say what the cost measures."""

    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """Return the plain values with which a page prices another choice."""

    def solve(
        self,
        options: SolvingOptions,
        reporter: Reporter,
        allowed: Mask | None = None,
        pinned: Rows | None = None,
    ) -> Solution:
        """Find the best choice.

        Args:
            options: How.
            reporter: Gets the progress.
            allowed: The rows that may be regional hubs; by default those that fixed sites leave.
                A region with none gets no hub.
            pinned: The rows that must be national hubs; by default the instance's.
        """
        allowed = self.allowed if allowed is None else allowed
        return self._solve(
            options, reporter, allowed, self.instance.pinned if pinned is None else pinned
        )

    @abstractmethod
    def _solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask, pinned: Rows
    ) -> Solution: ...

    @abstractmethod
    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        """Solve by an argument that the `first` solve did not use."""

    @abstractmethod
    def price(self, choice: Choice) -> float:
        """Return the cost of a choice, straight from the definition."""

    @abstractmethod
    def objection(self, network: Network) -> str | None:
        """Say which rule of this model a network breaks, if it breaks one."""

    def serve(self, choice: Choice) -> tuple[Assignments, Floats]:
        """Send each place to its region's hub. Return that, and each hub's load."""
        instance, hubs = self.instance, choice.hubs
        hub_of = np.full(len(instance.starts), -1)
        hub_of[self.region[hubs]] = hubs
        places = np.flatnonzero(hub_of[instance.place_region] >= 0)
        ends = hub_of[instance.place_region[places]]
        return assignments_of(instance, places, ends, instance.amounts[places]), self.weight[hubs]

    def connect(self, choice: Choice) -> Network:
        """Send each place to its hub, and each hub to its national hub."""
        instance, hubs, nationals = self.instance, choice.hubs, choice.nationals
        served, load = self.serve(choice)
        national_of, km = np.full(len(self.region), -1), np.full(len(self.region), np.nan)
        if len(nationals):
            own, km = nearest(instance.spots, instance.spots[nationals])
            national_of = nationals[own]
            if choice.ends is not None:
                national_of[hubs] = choice.ends
                km[hubs] = instance.spots[hubs].km_to(instance.spots[choice.ends])
            loads = np.bincount(national_of[hubs], load, len(km))[nationals]
            nationals = nationals[np.argsort(-loads, kind="stable")]
        links = links_of(instance, hubs, load, nationals, national_of[hubs])
        return Network(hubs, load, nationals, national_of, km, served, links)

    def differ_in_cost(self, rows: Rows) -> Mask:
        """Mark those of some rows whose region has several site costs among them.

        Where there is no demand, only such sites make plans of their own: any others tie.
        """
        costs = pd.Series(self.site_cost[rows]).groupby(self.region[rows])
        return np.asarray(costs.transform("nunique") > 1)

    def mean(self, hubs: Rows, load: Floats | None = None) -> Floats:
        """Return the weighted mean of some hubs, as a point of the metric space."""
        # Measured from one of them, so that coincident hubs give exactly their own place.
        origin, weights = self.points[hubs[0]], self.weight[hubs] if load is None else load
        steps = self.points[hubs] - origin
        return np.asarray(
            origin + np.average(steps, axis=0, weights=weights if weights.any() else None)
        )

    def barycenter(self, hubs: Rows, load: Floats | None = None) -> Place:
        """Return the mean of some hubs, weighted by their load or else by their regions."""
        place, sites = self.instance.metric.locate(self.mean(hubs, load)), self.instance.sites
        if not np.isfinite(place).all():
            # An interrupted projection has gaps, and the mean can fall into one.
            place = mean_place(sites["latitude"][hubs], sites["longitude"][hubs])
        return Place(*place)

    def report(self, network: Network, reporter: Reporter) -> None:
        """Say what a reader of this network must be told."""
        if (
            len(network.hubs) == 1
            and self.instance.demand is None
            and not len(self.instance.pinned)
        ):
            has_costs = self.site_cost.any()
            ties = "only site costs tell the plans apart" if has_costs else "every plan ties"
            reporter.notice(f"There is only one region, so {ties}.", "plan")
        options, rows = self.instance.options, np.setdiff1d(network.nationals, network.hubs)
        rows = rows[(self.site_cost[rows] > 0) & (self.instance.national_costs[rows] == 0)]
        if len(rows) and options.cost_column:
            idents = self.instance.sites["ident"][rows]
            unpaid = listing(map("{} ({:,.15g})".format, idents, self.site_cost[rows]))
            travel = "--objective travel " * (options.objective != "travel")
            reporter.notice(
                f"Only regional hubs pay their site cost, so the plan leaves out that of the "
                f"national hub{'s' * (len(rows) > 1)} {unpaid}. To charge national hubs, use "
                f"{travel}--national-hub-cost {quoted(options.cost_column)}",
                "plan",
            )


def proven(solution: Solution) -> Solution:
    """Pass on an answer that is of no use unless proven, so that Ctrl-C ends the work."""
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution
