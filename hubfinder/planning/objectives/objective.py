"""The seam between a run and an objective: candidates in, a solution out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import hubsolver
from hubfinder.options import SolvingOptions
from hubfinder.planning.geometry import Floats, Metric
from hubfinder.planning.result import Place, SolverReport
from hubfinder.reporting import Reporter

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]

# For the solves behind a question, where it does not matter which method answers.
QUICKEST = SolvingOptions(method="search")


class Network(NamedTuple):
    """The row of each region's hub, the row of the national hub, and what they cost."""

    hubs: Rows
    national: int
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

    Args:
        sites: The candidates, sorted by region and with a range index, with the columns `weight`,
            `site_cost` and `is_fixed`.

    Attributes:
        region: The number of each candidate's region.
        allowed: Marks the candidates that can be their region's hub, given the fixed ones.
        metric: The space in which the barycenter lies.
    """

    metric: Metric

    def __init__(self, sites: pd.DataFrame) -> None:
        self.region: Rows = pd.factorize(sites["region"])[0]
        self.weight: Floats = sites["weight"].to_numpy(dtype=float)
        self.site_cost: Floats = sites["site_cost"].to_numpy(dtype=float)
        fixed = sites["is_fixed"].to_numpy(dtype=bool)
        self.allowed: Mask = fixed | ~np.isin(self.region, self.region[fixed])

    @abstractmethod
    def solve(
        self, options: SolvingOptions, reporter: Reporter, allowed: Mask | None = None
    ) -> Solution:
        """Find the best hubs among the `allowed` rows, which by default honour fixed sites.

        A region with no allowed row gets no hub. Every candidate may be the national hub.
        """

    @abstractmethod
    def solve_otherwise(self, first: SolverReport, reporter: Reporter) -> Solution:
        """Solve by an argument that the `first` solve did not use."""

    @abstractmethod
    def network(self, hubs: Rows) -> Network:
        """Return some hubs with their national hub, priced straight from the definition."""

    @abstractmethod
    def objection(self, hubs: Rows, national: int) -> str | None:
        """Say why a candidate is not the national hub of these hubs, if it is not."""

    @abstractmethod
    def barycenter(self, hubs: Rows) -> Place:
        """Return the weighted mean of some hubs."""

    def remarks(self, network: Network) -> list[str]:
        """Return what a reader of this network must be told."""
        if len(network.hubs) > 1:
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
