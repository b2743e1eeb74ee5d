"""The questions that a planner asks from Python."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from hubfinder.options import DEFAULT_GAP, PRESETS, Request
from hubfinder.plan import Plan
from hubfinder.planning import run
from hubfinder.planning.candidates import Screening
from hubfinder.planning.regions import load_inventory, scope_of
from hubfinder.reporting import ProgressCallback, Reporter

if TYPE_CHECKING:
    from pyproj import CRS

Names = str | Iterable[str] | None
File = str | os.PathLike[str]


def find_hubs(
    country: Names = None,
    *,
    continent: Names = None,
    world: bool = False,
    sites: File | pd.DataFrame | None = None,
    candidates: str = "scheduled",
    fill_regions: bool = False,
    group_by: str = "region",
    crs: "str | int | CRS | None" = None,
    weights: File | Mapping[str, float] | pd.Series | pd.DataFrame | None = None,
    cost_column: str | None = None,
    fix: Names = None,
    exclude: Names = None,
    skip_region: Names = None,
    hub_at: str = "barycenter",
    alternatives: int = 0,
    method: str = "sadmm",
    presolve: bool = True,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    data: File | None = None,
    offline: bool = False,
    refresh: bool = False,
    region_column: str | None = None,
    name_column: str | None = None,
    latitude_column: str | None = None,
    longitude_column: str | None = None,
    id_column: str | None = None,
    progress: ProgressCallback | None = None,
) -> Plan:
    """Choose one hub in each region so that the hubs lie as close together as possible.

    The cost is sum_j w_j |p_j - y|^2 + sum_j c(p_j) in km^2, for hubs p_j, weights w_j, site
    costs c and the hubs' weighted mean y. Notices go to the logger "hubfinder" and to
    `Plan.notices`.

    Args:
        country: One or several ISO alpha-2 codes or English names.
        continent: One or several continents, alone or to narrow `country`.
        world: Plan for every country.
        sites: Your own sites instead of airports: a CSV, TSV, xlsx, GeoJSON or GeoPackage file,
            a DataFrame or a GeoDataFrame.
        candidates: "scheduled", "large", "major", "airports" or "all".
        fill_regions: Give a region with no candidate those of the first wider preset.
        group_by: "region", "country", "continent" or any column.
        crs: A projected CRS or "aeqd". By default distances are straight lines through the Earth.
        weights: A weight by region code or name. A region left out weighs 1.
        cost_column: The column that holds each site's cost, in km^2.
        fix: Sites that must be hubs, by ident or by ICAO, IATA, GPS or local code.
        exclude: Sites that are no candidates.
        skip_region: Regions that get no hub.
        hub_at: "barycenter", or "airport" to take the cost to a centre that is a candidate.
        alternatives: How many next-best plans to rank.
        method: "sadmm", "search" or "auto".
        presolve: Whether box search first shrinks the problem for sADMM.
        gap: The relative gap at which a plan counts as optimal.
        time_limit: Seconds after which the solver returns the best plan so far.
        data: An OurAirports airports file, or its folder, to use instead of the download.
        offline: Use the cache or the bundled snapshot, and never the network.
        refresh: Download even if the cache is fresh.
        region_column: The header of the region in `sites`, where it is not a usual one.
        name_column: That of the name.
        latitude_column: That of the latitude.
        longitude_column: That of the longitude.
        id_column: That of the id.
        progress: Called with what is being done and the fraction done, or None if unknown.

    Returns:
        The plan. A time limit or Ctrl-C during the solve shows in its `status`.

    Raises:
        HubfinderError: An option or a file cannot be used. The message names the cause.
    """
    keywords = dict(locals())
    del keywords["progress"]
    return Plan(run.run(Request.parse(**keywords), Reporter(progress)))


def list_regions(
    country: str | Iterable[str],
    *,
    data: File | None = None,
    offline: bool = False,
    refresh: bool = False,
    progress: ProgressCallback | None = None,
) -> pd.DataFrame:
    """Return the regions that have open sites, with their number of candidates in each preset.

    The arguments are those of `find_hubs`.
    """
    source = Request.parse(country=country, data=data, offline=offline, refresh=refresh).source
    scope = scope_of(load_inventory(source, Reporter(progress)), source)
    sites, screening = scope.sites, Screening(scope)
    counts = sites[["region", "region_name"]].assign(
        **{preset: screening.admit(preset)[1] for preset in PRESETS}
    )
    return counts[screening.is_open].groupby(["region", "region_name"], as_index=False).sum()
