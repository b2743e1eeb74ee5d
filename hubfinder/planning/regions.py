"""Loading the sites that a request covers, and putting each in its region."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from hubfinder import sources
from hubfinder.errors import InputError
from hubfinder.options import CONTINENTS, SourceOptions
from hubfinder.planning.lookup import RegionFinder
from hubfinder.planning.witness import judge_sites
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import Inventory
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.text import fold

# OurAirports' own headers for the columns that the inventory renames.
_SOURCE_HEADERS = {"iso_country": "country", "municipality": "town"}
_Fact = TypeVar("_Fact")


@dataclass(frozen=True)
class Scope:
    """The part of an inventory that a plan covers.

    Attributes:
        inventory: All that was read.
        sites: Its rows on the continents asked for, under their own row numbers.
        are_airports: Whether they come from OurAirports, and not from the user's own sites.
        group_by: What the user called the column that groups them.
    """

    inventory: Inventory
    sites: pd.DataFrame
    are_airports: bool
    group_by: str

    @property
    def is_narrowed(self) -> bool:
        """Whether some of the inventory lies on other continents."""
        return len(self.sites) < len(self.inventory.sites)

    @property
    def by_iso_region(self) -> bool:
        """Whether the regions are the ISO regions of airports."""
        return self.are_airports and _is_iso_region(self.group_by)

    def once(self, derive: Callable[..., _Fact], *names: str) -> _Fact:
        """Return `derive(sites, *names)`. Later runs on these rows share it: never alter it."""
        if (key := (derive, *names)) not in self._derived:
            self._derived[key] = derive(self.sites, *names)
        fact: _Fact = self._derived[key]
        return fact

    @cached_property
    def _derived(self) -> dict[object, Any]:
        return {} if self.is_narrowed else self.inventory.derived


def load_inventory(
    options: SourceOptions, reporter: Reporter, needs_region: bool = True
) -> Inventory:
    """Read the source.

    Where airports are not grouped by region, `region` holds the group, and `iso_region` the
    region that it replaces.
    """
    reporter.progress("Reading the sites")
    if options.sites is not None:
        group_by = None if options.group_by == "region" else options.group_by
        return sources.load_sites(
            options.sites,
            columns=options.columns,
            group_by=group_by,
            crs=options.sites_crs,
            needs_region=needs_region,
            witness=judge_sites,
            reporter=reporter,
        )
    inventory = sources.load_airports(
        options.country or _countries_of(options),
        data=options.data,
        offline=options.offline,
        refresh=options.refresh,
        reporter=reporter,
    )
    if _is_iso_region(options.group_by):
        return inventory
    return replace(inventory, sites=_regrouped(inventory, options.group_by))


def _countries_of(options: SourceOptions) -> list[str] | None:
    """Return the countries of regions that were named with nothing else, or None for all."""
    if options.world or options.continent:
        return None
    names = open_snapshot().names.regions
    finder = RegionFinder(
        pd.DataFrame({"region": list(names), "region_name": list(names.values())})
    )
    return list(dict.fromkeys(code[:2] for code in finder.codes(options.region, "--region")))


def scope_of(inventory: Inventory, options: SourceOptions) -> Scope:
    """Narrow an inventory to the continents asked for."""
    sites = inventory.sites
    if options.continent:
        sites = sites[sites["continent"].isin(options.continent)]
        if sites.empty:
            names = " or ".join(CONTINENTS[code] for code in options.continent)
            raise InputError(f"No candidates: none of these airports lies in {names}.")
    return Scope(inventory, sites, options.sites is None, options.group_by)


def _is_iso_region(group_by: str) -> bool:
    return fold(group_by) in ("region", "iso_region")


def _regrouped(inventory: Inventory, group_by: str) -> pd.DataFrame:
    column = sources.find_column(inventory, _SOURCE_HEADERS.get(fold(group_by), group_by))
    values = ["" if pd.isna(value) else str(value) for value in inventory.sites[column].tolist()]
    spelling: dict[str, str] = {}
    groups = [spelling.setdefault(fold(value), value) for value in values]
    names = {"country": inventory.countries, "continent": CONTINENTS}.get(column, {})
    return inventory.sites.assign(
        iso_region=inventory.sites["region"],
        region=groups,
        region_name=[names.get(group, group) for group in groups],
    )
