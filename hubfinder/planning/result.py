"""Everything that a run found, as plain data. Maps and exports are made from this."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from hubfinder.options import DEFAULT_GAP
from hubfinder.planning.candidates.selection import UnservedRegion
from hubfinder.planning.figures import Figure, costs_of, coverage_of, figures_of
from hubfinder.planning.geometry import Place
from hubfinder.planning.instance import Demand, Instance
from hubfinder.planning.models import IN_STEPS, MODELS, Objective, SolverReport
from hubfinder.planning.network import Network
from hubfinder.reporting import Notice
from hubfinder.sources.inventory import DataInfo
from hubfinder.sources.traffic import CREDIT


@dataclass(frozen=True)
class Alternative:
    """A next-best plan.

    Attributes:
        cost_km2: Its cost in the objective spread, else None.
        hubs: The ident of each region's hub, in the order of the plan's own hubs.
        national_hub: The ident of its national hub.
        cost: Its cost, in the plan's unit.
    """

    cost_km2: float | None
    hubs: tuple[str, ...]
    national_hub: str
    cost: float


@dataclass(frozen=True, eq=False)
class Result:
    """A plan with its proof, its candidates and its origin.

    Attributes:
        title: What was planned, such as "Canada".
        barycenter: The weighted mean of the hubs.
        request: Every keyword of `find_hubs`, with the value that repeats the run.
        left_out: How many of the source's rows are no candidates, by reason.
        columns: For each of the user's tables, which columns were taken for what.
        unrestricted_cost: With `busy`, the least cost among all airports with scheduled service.
        typed: The keywords that the caller set, with their frames. A saved plan lacks them.
    """

    title: str
    instance: Instance
    network: Network
    barycenter: Place
    status: str
    cost: float
    lower_bound: float
    gap: float
    alternatives: tuple[Alternative, ...]
    unserved: tuple[UnservedRegion, ...]
    solver: SolverReport
    data: DataInfo
    request: Mapping[str, Any]
    left_out: Mapping[str, int]
    notices: tuple[Notice, ...]
    columns: tuple[str, ...] = ()
    unrestricted_cost: float | None = None
    typed: Mapping[str, Any] | None = None

    @property
    def sites(self) -> pd.DataFrame:
        """The candidates."""
        return self.instance.sites

    @property
    def demand(self) -> Demand | None:
        """The places that are served."""
        return self.instance.demand

    @property
    def hub_sites(self) -> pd.DataFrame:
        """The rows of `sites` that are hubs."""
        return self.sites.iloc[self.network.hubs]

    @property
    def national_sites(self) -> pd.DataFrame:
        """The rows of `sites` that are national hubs, the one with the most demand first."""
        return self.sites.iloc[self.network.nationals]

    @cached_property
    def objective(self) -> Objective:
        """What the cost measures."""
        return MODELS[self.instance.options.model].describe(self.instance)

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """How far the demand travels."""
        return figures_of(self.instance, self.network)

    @cached_property
    def coverage(self) -> dict[float, float] | None:
        """The share of the demand within each of some distances of its hub."""
        return coverage_of(self.instance, self.network)

    @property
    def is_proved(self) -> bool:
        """Whether all that was asked for is proved."""
        return self.status in ("optimal", IN_STEPS)

    @cached_property
    def costs(self) -> dict[str, float] | None:
        """The parts of the cost, where the objective has any."""
        return costs_of(self.instance, self.network)

    @property
    def credit(self) -> str:
        """What must be said wherever the plan is shown, or ""."""
        named = "".join(self.request["national_candidates"]).lower()
        is_used = self.request["candidates"] == "busy" or named.startswith(("top:", "busy"))
        parts = ["" if self.demand is None else self.demand.credit, self.traffic_credit * is_used]
        return " ".join(filter(None, parts))

    @property
    def traffic_credit(self) -> str:
        """What must be said wherever the airports' traffic is handed on, or ""."""
        return CREDIT * ("traffic" in self.sites and "scheduled_service" in self.sites)

    def proof(self, measure: str = "") -> str:
        """Say what is proved, in words that do not vary between runs. `measure` names the cost."""
        named = f" The cost is the {measure}." * bool(measure)
        slack = f"no plan is more than {100 * self.gap:.3g} % cheaper"
        stop = self.status.replace("_", " ")
        cause = "was interrupted" if self.status == "interrupted" else f"reached its {stop}"
        if self.status == IN_STEPS:
            return (
                "Each step is proved, and not the pair: the hubs are the best for the demand, and "
                f"the national hubs are the best for those hubs.{named}"
            )
        if not self.is_proved and self.gap > self.request["gap"]:
            return f"Not proven optimal: the run {cause}. It proved that {slack}.{named}"
        if not self.is_proved and self.instance.options.is_anywhere:
            return f"Not proven optimal: the run {cause}.{named}"
        if self.gap > DEFAULT_GAP:
            proven = f"Proven within the gap asked for: {slack}."
        else:
            claim = f"these sites has a smaller {measure}" if measure else "hubs costs less"
            proven = f"Proven optimal: {self.objective.claim or f'no other choice of {claim}'}."
            named = ""
        if self.status != "optimal" and self.request.get("alternatives"):
            proven += f" The run {cause} before it had ranked the alternatives."
        return proven + named
