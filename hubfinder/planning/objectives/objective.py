"""The seam between a run and an objective: candidates in, a solution out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import hubsolver
from hubfinder.errors import InputError
from hubfinder.options import ObjectiveOptions, SolvingOptions
from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Floats, Metric, mean_place
from hubfinder.planning.result import Demand, Place, SolverReport
from hubfinder.reporting import Reporter

Mask = NDArray[np.bool_]

# For the solves behind a question, where it does not matter which method answers.
QUICKEST = SolvingOptions(method="search")


@dataclass(frozen=True)
class Problem:
    """All that an objective is made from.

    Attributes:
        sites: The candidates, sorted by region and with a range index, with the columns `weight`,
            `site_cost` and `is_fixed`.
        demand: The places, each in a region of `sites`.
        pinned: The rows that must be national hubs.
        metric: The space in which the barycenter lies.
    """

    sites: pd.DataFrame
    demand: Demand | None
    pinned: Rows
    metric: Metric
    options: ObjectiveOptions


class OutOfReachError(InputError):
    """No plan meets the longest leg."""


class Network(NamedTuple):
    """The row of each region's hub, the rows of the national hubs, and what they cost."""

    hubs: Rows
    nationals: Rows
    cost: float


@dataclass(frozen=True)
class Solution:
    """The best network found, its proof, and the next-best networks that were asked for."""

    network: Network
    lower_bound: float
    gap: float
    status: str
    report: SolverReport
    runners_up: tuple[Network, ...] = ()


class Objective(ABC):
    """Prices the networks over some candidates, and finds the cheapest.

    Attributes:
        region: The number of each candidate's region.
        allowed: Marks the candidates that can be their region's hub, given the fixed ones.
        count: The number of national hubs.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, sites = problem, problem.sites
        numbers, self._codes = pd.factorize(sites["region"])
        self.region: Rows = numbers
        self.weight: Floats = sites["weight"].to_numpy(dtype=float)
        self.site_cost: Floats = sites["site_cost"].to_numpy(dtype=float)
        fixed = sites["is_fixed"].to_numpy(dtype=bool)
        self.allowed: Mask = fixed | ~np.isin(self.region, self.region[fixed])
        self.count = problem.options.national_hubs or len(problem.pinned) or 1
        self.points = problem.metric.project(sites["latitude"], sites["longitude"])

    def solve(
        self,
        options: SolvingOptions,
        reporter: Reporter,
        allowed: Mask | None = None,
        pinned: Rows | None = None,
    ) -> Solution:
        """Find the best network.

        Args:
            options: How.
            reporter: Gets the progress.
            allowed: The rows that may be regional hubs; by default those that fixed sites leave.
                A region with none gets no hub. Every candidate may be a national hub.
            pinned: The rows that must be national hubs; by default the problem's.
        """
        allowed = self.allowed if allowed is None else allowed
        return self._solve(
            options, reporter, allowed, self.problem.pinned if pinned is None else pinned
        )

    @abstractmethod
    def _solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask, pinned: Rows
    ) -> Solution: ...

    @abstractmethod
    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        """Solve by an argument that the `first` solve did not use."""

    @abstractmethod
    def price(self, hubs: Rows, nationals: Rows) -> float:
        """Return the cost of a network, straight from the definition."""

    @abstractmethod
    def best_swap(self, network: Network, allowed: Mask) -> tuple[int, float]:
        """Return the row that saves most as its region's hub, all else kept, and the saving."""

    @abstractmethod
    def objection(self, hubs: Rows, nationals: Rows) -> str | None:
        """Say which rule of this objective a network breaks, if it breaks one."""

    def place_regions(self, demand: Demand) -> Rows:
        """Return the number of each place's region."""
        return np.asarray(self._codes.get_indexer(demand.places["region"]), dtype=np.intp)

    def mean(self, hubs: Rows) -> Floats:
        """Return the weighted mean of some hubs, as a point of the metric space."""
        # Measured from one of them, so that coincident hubs give exactly their own place.
        origin, weights = self.points[hubs[0]], self.weight[hubs]
        steps = self.points[hubs] - origin
        return np.asarray(
            origin + np.average(steps, axis=0, weights=weights if weights.any() else None)
        )

    def barycenter(self, hubs: Rows) -> Place:
        """Return the weighted mean of some hubs."""
        place, sites = self.problem.metric.locate(self.mean(hubs)), self.problem.sites
        if not np.isfinite(place).all():
            # An interrupted projection has gaps, and the mean can fall into one.
            place = mean_place(sites["latitude"][hubs], sites["longitude"][hubs])
        return Place(*place)

    def remarks(self, network: Network) -> list[str]:
        """Return what a reader of this network must be told."""
        if len(network.hubs) > 1 or self.problem.demand is not None or len(self.problem.pinned):
            return []
        ties = "only site costs tell the plans apart" if self.site_cost.any() else "every plan ties"
        return [f"There is only one region, so {ties}."]


def proven(solution: Solution) -> Solution:
    """Pass on an answer that is of no use unless proven, so that Ctrl-C ends the work."""
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution


def narrator(reporter: Reporter, activity: str) -> Callable[[hubsolver.Progress], Any] | None:
    """Return the solver's callback, if anyone is listening."""

    def narrate(progress: hubsolver.Progress) -> None:
        reporter.progress(f"{activity} ({progress.stage}, gap {progress.gap:.1e})")

    return narrate if reporter.on_progress else None
