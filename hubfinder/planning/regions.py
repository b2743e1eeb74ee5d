"""Loading the sites that a request covers, and putting each in its region."""

from dataclasses import replace

import pandas as pd

from hubfinder import sources
from hubfinder.errors import InputError
from hubfinder.options import CONTINENTS, Request
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import SiteTable
from hubfinder.text import fold

# OurAirports' own headers for the columns that the table renames.
_SOURCE_HEADERS = {"iso_country": "country", "municipality": "town"}


def load_table(request: Request, reporter: Reporter) -> SiteTable:
    """Read the request's source.

    Where airports are not grouped by region, `region` holds the group, and `iso_region` the
    region that it replaces.
    """
    reporter.progress("Reading the sites")
    if request.sites is not None:
        group_by = None if request.group_by == "region" else request.group_by
        return sources.load_sites(
            request.sites, columns=request.columns, group_by=group_by, reporter=reporter
        )
    table = sources.load_airports(
        request.country or None,
        data=request.data,
        offline=request.offline,
        refresh=request.refresh,
        reporter=reporter,
    )
    if groups_by_region(request):
        return table
    return replace(table, sites=_regrouped(table, request.group_by))


def groups_by_region(request: Request) -> bool:
    """Whether the groups are the ISO regions of airports."""
    return request.sites is None and fold(request.group_by) in ("region", "iso_region")


def in_scope(table: SiteTable, request: Request) -> pd.DataFrame:
    """Return the table's rows on the continents asked for, under their own row numbers."""
    if not request.continent:
        return table.sites
    sites = table.sites[table.sites["continent"].isin(request.continent)]
    if sites.empty:
        names = " or ".join(CONTINENTS[code] for code in request.continent)
        raise InputError(f"No candidates: none of these airports lies in {names}.")
    return sites


def _regrouped(table: SiteTable, group_by: str) -> pd.DataFrame:
    column = sources.find_column(table, _SOURCE_HEADERS.get(fold(group_by), group_by))
    values = ["" if pd.isna(value) else str(value) for value in table.sites[column].tolist()]
    spelling: dict[str, str] = {}
    groups = [spelling.setdefault(fold(value), value) for value in values]
    names = {"country": table.countries, "continent": CONTINENTS}.get(column, {})
    return table.sites.assign(
        iso_region=table.sites["region"],
        region=groups,
        region_name=[names.get(group, group) for group in groups],
    )
