"""What each plan format holds: which options, and which columns.

A plan has the oldest format whose readers would get it right.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.options import OPTIONS
from hubfinder.planning.distances import Rows
from hubfinder.planning.figures import utilisation
from hubfinder.planning.result import Result
from hubfinder.sources.extra_columns import free_names
from hubfinder.sources.inventory import SITE_COLUMNS

# The options that each format brought. The request of an older one does not name them.
_BROUGHT = {
    2: (
        "min_runway", "paved", "only", "fix_national", "demand", "demand_column", "objective",
        "air_rate", "national_hubs", "max_leg",
    ),
    3: (
        "flows", "flow_columns", "trunk_rate", "km_cost", "hub_cost", "national_hub_cost",
        "cost_unit", "open_hubs", "capacity", "within", "cover", "distances", "distance_columns",
        "distance_unit", "demand_columns", "region", "national_candidates",
    ),
}  # fmt: skip
NEWEST = max(_BROUGHT)
# Options that a request names only where they are set.
_RARE = ("weight_column", "sites_crs", "demand_crs", "title")
_DEFAULTS: dict[str, Any] = {
    name: [] if each.default == () else each.default for name, each in OPTIONS.items()
}
# The columns that format 2 adds. In format 1, a source's own columns keep these names.
_ADDED = ("national_hub", "mean_ground_km", "served_regions", "served_demand")
# Where a plan holds the values of the options that name a column.
COLUMN_FIELDS = {"national_hub_cost": "national_hub_costs", "capacity": "capacities"}
LINK_COLUMNS = ("a", "b", "flow", "length_km")


def format_of(request: Mapping[str, Any]) -> int:
    """Return the format of a plan with this request."""
    usual = _DEFAULTS | {"national_hubs": 1}
    used = [
        version
        for version, names in _BROUGHT.items()
        if any(request[name] not in (None, usual[name]) for name in names)
    ]
    used += [{"airline": 2, "busy": 3}.get(request["candidates"], 1)]
    return max(used)


def stored_request(request: Mapping[str, Any]) -> dict[str, Any]:
    """Return a request as a plan holds it."""
    version = format_of(request)
    unnamed = {name for later, names in _BROUGHT.items() if later > version for name in names}
    unnamed.update(name for name in _RARE if request[name] is None)
    return {name: value for name, value in request.items() if name not in unnamed}


def whole_request(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a plan's request with every option."""
    return dict(stored) | {name: value for name, value in _DEFAULTS.items() if name not in stored}


@dataclass(frozen=True)
class Tables:
    """A plan's network as the tables that it hands out, saves and exports."""

    result: Result

    @cached_property
    def _has_added(self) -> bool:
        return format_of(self.result.request) > 1

    def _idents(self, rows: Any) -> Any:
        return self.result.sites["ident"].array.take(rows, allow_fill=True)

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """Every candidate, with its way to a national hub."""
        sites, network = self.result.sites, self.result.network
        added: dict[str, Any] = {
            "distance_km": network.air_km,
            "is_hub": sites.index.isin(network.hubs),
        }
        instance = self.result.instance
        if self._has_added:
            added["national_hub"] = self._idents(network.national_of)
        by_hub = {} if instance.demand is None else {"mean_ground_km": network.ground_km}
        if instance.options.distances is not None:
            by_hub["mean_distance"] = network.distance
        if instance.capacities is not None:
            added["capacity"] = instance.capacities
            by_hub["utilisation"] = utilisation(instance, network)
        added |= {name: pd.Series(values, network.hubs) for name, values in by_hub.items()}
        if self._has_added:
            clashing = sites.columns.intersection([*_ADDED, *added])
            free = free_names(clashing, clashing, others=sites.columns)
            sites = sites.rename(columns=dict(zip(clashing, free, strict=True)))
        if instance.options.is_anywhere:
            added["weight"] = np.bincount(network.hubs, network.load, len(sites))
        sites = sites.assign(**added)
        return sites[list(dict.fromkeys([*SITE_COLUMNS, "distance_km", *sites.columns]))]

    @cached_property
    def hubs(self) -> pd.DataFrame:
        """The candidates that are hubs."""
        return self.candidates.iloc[self.result.network.hubs]

    @cached_property
    def exported_hubs(self) -> pd.DataFrame:
        """The hubs on their own: each names its national hub, and carries the demand's credit."""
        table, network = self.hubs.drop(columns="is_hub"), self.result.network
        added: dict[str, Any] = {}
        if not self._has_added:
            added["national_hub"] = self._idents(network.national_of[network.hubs])
        if self.result.credit:
            added["credit"] = self.result.credit
        names = free_names(added, table.columns, "{}_", table.columns)
        return table.assign(**dict(zip(names, added.values(), strict=True)))

    def national_hubs(self, joined: bool = False) -> pd.DataFrame:
        """Return the national hubs. The regions that each serves are a list, or `joined` text."""
        network = self.result.network
        sites, regions = self.candidates.iloc[network.nationals], self.hubs["region"].to_numpy()
        if not self._has_added:
            return sites
        served = [regions[network.feeds == at].tolist() for at in range(len(sites))]
        return sites.assign(
            served_regions=list(map(", ".join, served)) if joined else served,
            served_demand=network.national_load,
        )

    @cached_property
    def demand(self) -> pd.DataFrame | None:
        """The places, each with its hub."""
        if self.result.demand is None:
            return None
        place, hub, amount, km, distance = self.result.network.assignments
        places = self.result.demand.places.iloc[place]
        added = {"amount": amount, "hub": self._idents(hub), "ground_km": km}
        if format_of(self.result.request) > 2:
            added["distance"] = distance
        if self.result.instance.capacities is not None:
            added |= {"place": place, "place_amount": places["amount"].to_numpy()}
        return places.assign(**added)

    @cached_property
    def demand_with_source(self) -> pd.DataFrame | None:
        """The places with the other columns of their table, and a frame's `id` in its own type."""
        places, demand = self.demand, self.result.demand
        if places is None or demand is None or demand.source is None:
            return places
        source = demand.source.iloc[self.result.network.assignments.place].reset_index(drop=True)
        places = places.reset_index(drop=True)
        places[source.columns] = source
        return places

    def links(self, rows: Rows | slice) -> pd.DataFrame:
        """Return some of the links between the national hubs, with the places of their ends."""
        links, sites = self.result.network.links, self.result.sites
        ends = {"from": links.a[rows], "to": links.b[rows]}
        columns = {
            "a": self._idents(ends["from"]),
            "b": self._idents(ends["to"]),
            "flow": links.flow[rows],
            "length_km": links.km[rows],
        }
        for end, axis in product(ends, ("latitude", "longitude")):
            columns[f"{end}_{axis}"] = sites[axis].to_numpy()[ends[end]]
        return pd.DataFrame(columns)
