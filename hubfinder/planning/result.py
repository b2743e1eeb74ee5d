"""Everything that a run found, as plain data. Maps and exports are made from this."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubfinder.options import DEFAULT_GAP, ObjectiveOptions, parse_group
from hubfinder.planning import journeys
from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Metric
from hubfinder.sources.inventory import DataInfo


class Place(NamedTuple):
    """A point on the Earth, in degrees on WGS 84."""

    latitude: float
    longitude: float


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
class Demand:
    """The places that a plan serves.

    Attributes:
        places: `latitude`, `longitude`, `region` and `amount`, after `id` and `name` where the
            source has them. In a result, also `hub` and `ground_km`.
        unit: What the amounts count: "people", "places", "weight" or the header of their column.
        credit: What must be said wherever the plan is shown, or "".
        left_out: How many of the source's places are not served, by reason.
    """

    places: pd.DataFrame
    unit: str
    credit: str
    left_out: Mapping[str, int]


@dataclass(frozen=True)
class UnservedRegion:
    """A region with open sites but no candidate, placed at the middle of those sites."""

    region: str
    region_name: str
    latitude: float
    longitude: float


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


@dataclass(frozen=True, eq=False)
class Result:
    """A plan with its proof, its candidates and its origin.

    Attributes:
        title: What was planned, such as "Canada".
        sites: One row a candidate, sorted by region and ident, with a range index: the
            inventory's columns and RESULT_COLUMNS. `weight` is the region's. In a region with an
            `is_fixed` row only that row can be the hub. `is_filled` marks the candidates that a
            wider preset supplied. `distance_km` runs to the nearest national hub. A plan that
            `is_extended` names that in `national_hub`, and with demand has `mean_ground_km`.
        national_rows: The national hubs' rows in `sites`, the one with the most demand first.
        barycenter: The weighted mean of the hubs.
        metric: The space in which the barycenter lies, and the objective spread is measured.
        request: The keywords of `find_hubs` that repeat the run.
        left_out: How many of the source's rows are no candidates, by reason.
        columns: For each of the user's tables, which columns were taken for what.
    """

    title: str
    sites: pd.DataFrame
    national_rows: tuple[int, ...]
    demand: Demand | None
    barycenter: Place
    metric: Metric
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
    notices: tuple[str, ...]
    columns: tuple[str, ...] = ()

    @property
    def hub_sites(self) -> pd.DataFrame:
        """The rows of `sites` that are hubs, one a region."""
        return self.sites[self.sites["is_hub"]]

    @property
    def national_row(self) -> int:
        """The row of the national hub with the most demand."""
        return self.national_rows[0]

    @property
    def is_extended(self) -> bool:
        """Whether the plan uses an option that format 1 has no place for."""
        return "objective" in self.request

    @cached_property
    def options(self) -> ObjectiveOptions:
        """The options that define the cost."""
        return parse_group(ObjectiveOptions, self.request)

    @property
    def is_travel(self) -> bool:
        """Whether the objective is travel, and not spread."""
        return self.options.objective == "travel"

    @property
    def centre_is_a_site(self) -> bool:
        """Whether the cost is taken to the national hubs, and not to the barycenter."""
        pinned = bool(self.request.get("fix_national"))
        return self.is_travel or pinned or self.options.hub_at == "airport"

    @property
    def cost_unit(self) -> str:
        """The unit of the cost."""
        return cost_unit(self.options, self.demand)

    def in_km2(self, cost: float) -> float | None:
        """Return a cost if it is one of the objective spread."""
        return None if self.is_travel else cost

    @property
    def credit(self) -> str:
        """What must be said wherever the plan is shown, or ""."""
        return "" if self.demand is None else self.demand.credit

    @cached_property
    def means(self) -> journeys.Means:
        """How far the demand travels."""
        hubs, places = self.hub_sites, self.demand and self.demand.places
        return journeys.means(hubs["weight"], hubs["distance_km"], places)

    @cached_property
    def national_row_of(self) -> Rows:
        """The row of each site's national hub."""
        if not self.is_extended:
            return np.full(len(self.sites), self.national_row)
        return np.asarray(pd.Index(self.sites["ident"]).get_indexer(self.sites["national_hub"]))

    @cached_property
    def national_sites(self) -> pd.DataFrame:
        """The national hubs; if `is_extended`, with `served_regions` and `served_demand`."""
        sites = self.sites.iloc[list(self.national_rows)]
        if not self.is_extended:
            return sites
        hubs = self.hub_sites
        served = [hubs[hubs["national_hub"] == ident] for ident in sites["ident"]]
        return sites.assign(
            served_regions=[each["region"].tolist() for each in served],
            served_demand=[float(each["weight"].sum()) for each in served],
        )

    @property
    def proof(self) -> str:
        """One plain sentence on what is proved, free of anything that varies between runs."""
        slack = f"no plan is more than {100 * self.gap:.3g} % cheaper"
        stop = self.status.replace("_", " ")
        cause = "was interrupted" if self.status == "interrupted" else f"reached its {stop}"
        if self.status != "optimal" and self.gap > self.request.get("gap", DEFAULT_GAP):
            return f"Not proven optimal: the run {cause}. It proved that {slack}."
        if self.gap > DEFAULT_GAP:
            proven = f"Proven within the gap asked for: {slack}."
        else:
            proven = "Proven optimal: no other choice of hubs costs less."
        if self.status != "optimal" and self.request.get("alternatives"):
            return f"{proven} The run {cause} before it had ranked the alternatives."
        return proven


def cost_unit(options: ObjectiveOptions, demand: Demand | None) -> str:
    """Return the unit of a cost. Weights and amounts have none of their own in "km2"."""
    if options.objective == "spread":
        return "km2"
    if demand is None:
        return "km" if options.weights is None else "weight-km"
    return "person-km" if demand.unit == "people" else "demand-km"
