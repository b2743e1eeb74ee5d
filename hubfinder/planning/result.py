"""Everything that a run found, as plain data. Maps and exports are made from this."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from hubfinder.options import DEFAULT_GAP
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
        cost_km2: Its cost.
        hubs: The ident of each region's hub, in the order of the plan's own hubs.
        national_hub: The ident of its national hub.
    """

    cost_km2: float
    hubs: tuple[str, ...]
    national_hub: str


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
            wider preset supplied. `distance_km` runs to the national hub.
        national_row: The national hub's row in `sites`.
        barycenter: The weighted mean of the hubs.
        metric: The space in which the cost is measured.
        request: The keywords of `find_hubs` that repeat the run. Where `request["hub_at"]` is
            "airport", the cost is taken to the national hub and not to the barycenter.
        left_out: How many of the source's rows are no candidates, by reason.
    """

    title: str
    sites: pd.DataFrame
    national_row: int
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

    @property
    def hub_sites(self) -> pd.DataFrame:
        """The rows of `sites` that are hubs, one a region."""
        return self.sites[self.sites["is_hub"]]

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
