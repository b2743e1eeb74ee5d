"""The questions that a planner asks from Python."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from hubfinder.options import DEFAULT_GAP, Request
from hubfinder.plan import Plan
from hubfinder.planning import run
from hubfinder.planning.candidates.selection import count_candidates
from hubfinder.planning.models import parse_request
from hubfinder.planning.regions import load_inventory, scope_of
from hubfinder.reporting import ProgressCallback, reporter_for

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
    candidates: str | None = None,
    fill_regions: bool = False,
    min_runway: float | str | None = None,
    paved: bool = False,
    only: Names = None,
    group_by: str = "region",
    demand: File | pd.DataFrame | None = None,
    demand_column: str | None = None,
    objective: str | None = None,
    air_rate: float | None = None,
    national_hubs: int | str | None = None,
    fix_national: Names = None,
    max_leg: float | None = None,
    crs: "str | int | CRS | None" = None,
    weights: File | Mapping[str, float] | pd.Series | pd.DataFrame | None = None,
    cost_column: str | None = None,
    fix: Names = None,
    exclude: Names = None,
    skip_region: Names = None,
    hub_at: str | None = None,
    alternatives: int = 0,
    method: str | None = None,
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
    sites_crs: "str | int | CRS | None" = None,
    demand_crs: "str | int | CRS | None" = None,
    weight_column: str | None = None,
    flows: File | pd.DataFrame | None = None,
    flow_columns: Mapping[str, str] | str | None = None,
    trunk_rate: float | None = None,
    km_cost: float | None = None,
    hub_cost: float | None = None,
    national_hub_cost: float | str | None = None,
    cost_unit: str | None = None,
    open_hubs: int | str | None = None,
    capacity: float | str | None = None,
    within: float | None = None,
    cover: float | str | None = None,
    distances: File | pd.DataFrame | None = None,
    distance_columns: Mapping[str, str] | str | None = None,
    distance_unit: str | None = None,
    demand_columns: Mapping[str, str] | str | None = None,
    region: Names = None,
    national_candidates: Names = None,
    title: str | None = None,
    progress: ProgressCallback | None = None,
) -> Plan:
    """Choose one hub in each region, and the national hub, at the least cost.

    The cost of `spread` is sum_j w_j |p_j - y|^2 in km^2, for hubs p_j, weights w_j and the hubs'
    weighted mean y. That of `travel` is each place's demand times its kilometres: to its region's
    hub on the ground, and on to the national hub in the air, and with a trunk rate between
    national hubs too. Site costs add to either. Notices go to the logger "hubfinder"
    and to `Plan.notices`.

    Args:
        country: One or several ISO alpha-2 codes or English names.
        continent: One or several continents, alone or to narrow `country`.
        world: Plan for every country.
        sites: Your own sites instead of airports: a text table, a workbook, a GIS file, a
            DataFrame or a GeoDataFrame.
        candidates: "scheduled" (the default), "airline" (the default with `demand`), "busy",
            "large", "major", "airports" or "all".
        fill_regions: Give a region with no candidate those of the first wider preset.
        min_runway: The runway that a candidate needs: metres, or text such as "6500ft".
        paved: Count only hard-surfaced runways.
        only: The only sites that may be hubs, whatever the preset.
        group_by: "region", "country", "continent" or any column.
        demand: "population" for the bundled towns, or places with an amount each, in any form
            that `sites` takes.
        demand_column: The header of the amount in `demand`.
        objective: "spread" (the default), "travel" (the default with `demand`) or "cover".
        air_rate: What a km in the air costs beside one on the ground: 1, or with `demand` 0.2.
        national_hubs: How many national hubs; by default 1, or as many as `fix_national` names.
            "auto" is the number that costs least.
        fix_national: Sites that must be national hubs.
        max_leg: The most km from a regional hub to its national hub.
        crs: A projected CRS or "aeqd". By default distances are straight lines through the Earth.
        weights: A weight by region code or name. A region left out weighs 1. With `demand`, each
            region's total.
        cost_column: The column that holds each site's cost, in the unit of the plan's.
        fix: Sites that must be hubs, by ident or by ICAO, IATA, GPS or local code.
        exclude: Sites that are no candidates.
        skip_region: Regions that get no hub.
        hub_at: "barycenter" (the default), or "airport" for a centre that is a candidate.
        alternatives: How many next-best plans to rank.
        method: "sadmm" (the default), "search", "pairs" or "auto".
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
        sites_crs: The CRS of the coordinates in `sites`, where they are not degrees on WGS 84.
        demand_crs: The same for `demand`.
        weight_column: The header of the weight in `weights`.
        flows: What travels between regions: rows of origin, destination and amount, or a square
            table. It implies "travel" and "airline".
        flow_columns: The headers in `flows`, under "origin", "destination" and "amount".
        trunk_rate: What a km between national hubs costs beside one on the ground: 0, or with
            `flows` half the air rate. Above 0 it implies "travel".
        km_cost: What one unit of demand costs over a km on the ground; 1 by default.
        hub_cost: What each hub costs.
        national_hub_cost: What each national hub costs, or the column that holds that.
        cost_unit: The name of that money.
        open_hubs: So many hubs, anywhere, in place of one a region; "auto" is the number that
            costs least.
        capacity: The most demand that one of those serves, or the column that holds that.
        within: The radius in which a hub covers demand.
        cover: A share such as "90%" or 0.9, to be covered by the fewest hubs.
        distances: Your own distances or times from the places to the sites, long or wide.
        distance_columns: Their headers, under "place", "site" and "value".
        distance_unit: Their unit, such as "min".
        demand_columns: The headers in `demand`, under "id", "name", "region", "country",
            "latitude" and "longitude".
        region: Only these regions, by code or name. With no country, each must fit only one.
        national_candidates: Where national hubs may be: "top:N" by traffic, a preset, or codes.
        title: What pages, pictures and exports call the plan.
        progress: Called with what is being done and the fraction done, or None if unknown.

    Returns:
        The plan. A time limit or Ctrl-C during the solve shows in its `status`.

    Raises:
        HubfinderError: An option or a file cannot be used. The message names the cause.
    """
    keywords = dict(locals())
    del keywords["progress"]
    with reporter_for(progress) as reporter:
        return Plan(run.answer(run.prepare(parse_request(**keywords), reporter), reporter))


def list_regions(
    country: str | Iterable[str],
    *,
    min_runway: float | str | None = None,
    paved: bool = False,
    only: Names = None,
    data: File | None = None,
    offline: bool = False,
    refresh: bool = False,
    progress: ProgressCallback | None = None,
) -> pd.DataFrame:
    """Return the regions that have open sites, with their number of candidates in each preset.

    The arguments are those of `find_hubs`.
    """
    keywords = dict(locals())
    del keywords["progress"]
    request = Request.parse(**keywords)
    with reporter_for(progress) as reporter:
        scope = scope_of(load_inventory(request.source, reporter), request.source)
    return count_candidates(scope, request.candidates)
