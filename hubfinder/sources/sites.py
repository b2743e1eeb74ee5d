"""A user's own sites."""

import json
import os
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources import grouping, places
from hubfinder.sources.extra_columns import other_columns
from hubfinder.sources.hemispheres import Degrees
from hubfinder.sources.inventory import (
    NO_REGION,
    RESULT_COLUMNS,
    SITE_COLUMNS,
    Inventory,
    file_info,
)
from hubfinder.tables.cells import shown
from hubfinder.tables.columns import text_column
from hubfinder.tables.files import File, day
from hubfinder.tables.headers import PLACE_HEADERS, Layout, Role, header_key
from hubfinder.tables.table import Table, refuse_all, repeated
from hubfinder.text import counted, listing, suggest


def load_sites(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    group_by: str | None = None,
    crs: str | None = None,
    reporter: Reporter,
    needs_region: bool = True,
    witness: grouping.Witness | None = None,
) -> Inventory:
    """Read sites from a file, a DataFrame or a GeoDataFrame.

    Args:
        source: The path of a file, or a frame.
        columns: Headers for the roles "region", "name", "latitude", "longitude" and "id".
        group_by: The column that serves as the region.
        crs: That of the coordinates, where the source does not say.
        reporter: Gets a notice for whatever had to be assumed.
        needs_region: If not, a site that has none lies in the region NO_REGION.
        witness: Knows the world's regions. A plan gives one, and then judges the `flaws` itself.

    Raises:
        InputError: If anything in the source is broken or in doubt.
    """
    roles = _roles(columns or {}, group_by)
    roles["region"] = replace(roles["region"], required=needs_region)
    layout = Layout(list(roles.values()), crs=crs)
    table, file = places.read_places(source, "sites", layout, reporter)
    # "country,province" groups by both, unless one column has that header.
    outer = []
    if roles["region"].header and "region" not in layout.matches(table.headers):
        *outer, roles["region"] = (
            replace(roles["region"], header=each) for each in roles["region"].header.split(",")
        )
    if needs_region and table.headers and not (table.points or layout.fit(table.headers)[1]):
        raise table.missing(roles["region"])
    table, positions = places.find_coordinates(table, roles, "sites", crs, reporter)
    origin, found = table.origin, _label_columns(table, roles, positions.used)
    north, east, flaws = places.locate(table, positions.cells, "--sites-crs", reporter)
    known, doubts = witness(table, found, positions.used, north, east) if witness else ({}, [])
    if needs_region and "region" not in found:
        if "region" not in known:
            raise table.missing(roles["region"])
        found = {"region": known["region"]} | found
        header = shown(table.headers[found["region"]])
        reporter.notice(f"{origin.name}: {header} was taken for the region, as it names regions.")
    if "name" not in found and "id" not in found:
        raise table.missing(roles["name"])
    names, idents = table.text(found.get("name")), table.text(found.get("id"))
    if (twins := repeated(idents, "id", origin)).rows or not witness or np.isnan(north).all():
        refuse_all([flaws, twins])
    within = [table.find(Layout([role]))["region"] for role in outer]
    outside = {f"{'outer ' * (len(within) - n)}region": at for n, at in enumerate(within)}
    places.report_columns(table, outside | found, positions.how, reporter)
    regions = [""] * len(table)
    if needs_region or any(table.text(found.get("region"))):
        regions = grouping.regions_of(table, [*within, found["region"]], reporter)
    if needs_region and roles["region"].header is None:
        grouping.report_rivals(table, found["region"], known.get("region"), reporter)
    if needs_region:
        grouping.report_merged(table, found["region"], known.get("country"), regions, reporter)
        grouping.report_scattered(table, regions, north, east, reporter)
    for doubt in doubts or places.doubts_about(north, east, origin):
        reporter.notice(doubt)
    if "id" in found and "" in idents:
        reporter.notice(
            f"{origin.where(idents.index(''))}: the id is missing, so one was made from the name "
            f"({counted(idents.count(''), 'row')} in all)."
        )
    idents = _complete_idents(idents, names, regions, north, east)
    regions = regions if needs_region else [region or NO_REGION for region in regions]
    taken = {at: role.replace("id", "ident") for role, at in (found | positions.columns).items()}
    others, origin = other_columns(table, taken, SITE_COLUMNS + RESULT_COLUMNS)
    for values in (each for each in others.values() if each.dtype.kind in "if"):
        amounts = pd.Series(values).astype(float).to_numpy()
        for row in places.totals_among(table, amounts, found.values(), positions.cells, reporter):
            regions[row] = ""
    sites = {
        **dict.fromkeys(("region", "region_name"), text_column(regions)),
        "ident": text_column(idents),
        "name": text_column(names).mask(lambda own: own == "", text_column(idents)),
        "latitude": north,
        "longitude": east,
    }
    text = "" if file else json.dumps([table.headers, table.columns, table.points])
    info = file_info(file or File("", text.encode(), day(time.time())))
    return Inventory(pd.DataFrame(sites | others), info, origin=origin, flaws=flaws)


def _label_columns(table: Table, roles: Mapping[str, Role], taken: list[int]) -> dict[str, int]:
    """Return the columns that the headers give to the region, the name and the id."""
    layout = Layout([replace(roles[name], required=False) for name in ("region", "name", "id")])
    if not roles["region"].header:
        taken = taken + [at for at in range(len(table.headers)) if places.is_extent(table, at)]
    headers = [each + " (numbers)" * (at in taken) for at, each in enumerate(table.headers)]
    return replace(table, headers=headers).find(layout)


def _roles(columns: Mapping[str, str], group_by: str | None) -> dict[str, Role]:
    for role in columns.keys() - PLACE_HEADERS.keys():
        raise InputError(
            f"{shown(str(role))} is not a role of a column. The roles are {listing(PLACE_HEADERS)}."
            f"{suggest(str(role), PLACE_HEADERS)}"
        )
    headers = {role: str(header) for role, header in columns.items() if header is not None}
    if group_by is not None and header_key(group_by) != "region":
        headers["region"] = group_by
    return {
        role: Role(role, tiers, role not in {"name", "id"}, f"--{role}-column", headers.get(role))
        for role, tiers in PLACE_HEADERS.items()
    }


def _complete_idents(
    idents: Sequence[str],
    names: Sequence[str],
    regions: list[str],
    latitudes: Degrees,
    longitudes: Degrees,
) -> Sequence[str]:
    """Make the missing ids from the names, so that sorting the rows changes none of them."""
    if "" not in idents:
        return idents
    # An id has no comma, since options take lists with commas.
    stems = {
        row: " ".join((names[row] or regions[row]).replace(",", " ").split()) or "site"
        for row, ident in enumerate(idents)
        if not ident
    }
    taken = set(map(str.casefold, idents))
    uses = Counter(map(str.casefold, stems.values()))
    if len(uses) == len(stems) and taken.isdisjoint(uses):
        return list(map(stems.get, range(len(idents)), idents))
    numbers: Counter[str] = Counter()
    complete = list(idents)
    north, east = latitudes.tolist(), longitudes.tolist()
    for row in sorted(stems, key=lambda row: (stems[row], regions[row], north[row], east[row])):
        ident, key = stems[row], stems[row].casefold()
        while ident.casefold() in taken or (ident == stems[row] and uses[key] > 1):
            numbers[key] += 1
            ident = f"{stems[row]} ({numbers[key]})"
        taken.add(ident.casefold())
        complete[row] = ident
    return complete
