"""A user's own sites."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources import grouping
from hubfinder.sources.extra_columns import free_names, typed_column
from hubfinder.sources.inventory import NO_REGION, RESULT_COLUMNS, SITE_COLUMNS, Inventory
from hubfinder.sources.places import (
    find_columns,
    locate,
    read_source,
    report_columns,
    report_doubts,
)
from hubfinder.tables.cells import shown
from hubfinder.tables.columns import text_column
from hubfinder.tables.coordinates import decimal_mark
from hubfinder.tables.headers import (
    LATITUDE_HEADERS,
    LONGITUDE_HEADERS,
    REGION_HEADERS,
    Layout,
    Role,
    header_key,
)
from hubfinder.tables.table import Faults, require_unique
from hubfinder.text import counted, listing, suggest

HEADERS = {
    "region": REGION_HEADERS,
    "name": (
        "name",
        "sitename airportname locationname facilityname depotname placename nom nombre nome naam",
        "site airport location facility depot warehouse store place label title standort",
        "city town",
    ),
    "latitude": LATITUDE_HEADERS,
    "longitude": LONGITUDE_HEADERS,
    "id": ("id", "ident", "identifier siteid locationid facilityid depotid", "code sitecode"),
}


def load_sites(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    group_by: str | None = None,
    crs: str | None = None,
    reporter: Reporter,
    needs_region: bool = True,
) -> Inventory:
    """Read sites from a file, a DataFrame or a GeoDataFrame.

    Args:
        source: The path of a file, or a frame.
        columns: Headers for the roles "region", "name", "latitude", "longitude" and "id".
        group_by: The column that serves as the region.
        crs: That of the coordinates, where the source does not say.
        reporter: Gets a notice for whatever had to be assumed.
        needs_region: If not, a site that has none lies in the region NO_REGION.

    Raises:
        InputError: If anything in the source is broken or in doubt.
    """
    roles = _roles(columns or {}, group_by)
    roles["region"] = replace(roles["region"], required=needs_region)
    table, info = read_source(source, "sites", Layout(list(roles.values()), crs=crs), reporter)
    # "country,province" groups by both, unless one column has that header.
    *outer, inner = (roles["region"].header or "").split(",")
    if outer and "region" not in Layout([roles["region"]]).matches(table.headers):
        roles["region"] = replace(roles["region"], header=inner)
    else:
        outer = []
    found, positions = find_columns(table, roles, "sites", crs, reporter)
    if "name" not in found and "id" not in found:
        raise table.missing(roles["name"])
    if not len(table):
        raise InputError(f"{table.origin.name} has a header but no sites.")
    origin = replace(table.origin, decimal_mark=decimal_mark(*positions.cells))
    names, idents, faults = table.text(found.get("name")), table.text(found.get("id")), Faults()
    with faults:
        latitudes, longitudes = locate(table, positions.cells, "--sites-crs", reporter)
    with faults:
        require_unique(idents, "id", origin)
    faults.settle()
    report_doubts(latitudes, longitudes, origin, reporter)
    layouts = (Layout([replace(roles["region"], header=each)]) for each in outer)
    within = [table.find(layout)["region"] for layout in layouts]
    outside = {f"{'outer ' * (len(within) - n)}region": at for n, at in enumerate(within)}
    report_columns(table, outside | found, positions.how, reporter)
    regions = [""] * len(table)
    if needs_region or any(table.text(found.get("region"))):
        regions = grouping.regions_of(table, [*within, found["region"]], reporter)
    if needs_region:
        if roles["region"].header is None:
            grouping.report_rivals(table, found["region"], reporter)
        if not within:
            grouping.report_merged(table, found["region"], regions, reporter)
        grouping.report_scattered(table, regions, latitudes, longitudes, reporter)
    if "id" in found and "" in idents:
        reporter.notice(
            f"{origin.where(idents.index(''))}: the id is missing, so one was made from the name "
            f"({counted(idents.count(''), 'row')} in all)."
        )
    idents = _complete_idents(idents, names, regions, latitudes, longitudes)
    regions = regions if needs_region else [region or NO_REGION for region in regions]
    sites = {
        "region": text_column(regions),
        "region_name": text_column(regions),
        "ident": text_column(idents),
        "name": text_column([name or ident for name, ident in zip(names, idents, strict=True)]),
        "latitude": latitudes,
        "longitude": longitudes,
    }
    renamed = {table.headers[i]: role.replace("id", "ident") for role, i in found.items()}
    others = [i for i in range(len(table.headers)) if i not in found.values()]
    labels = free_names((table.headers[i] for i in others), SITE_COLUMNS + RESULT_COLUMNS)
    cells = {label: table.columns[i] for i, label in zip(others, labels, strict=True)}
    for i, label in zip(others, labels, strict=True):
        sites[label] = table.typed[i] if i in table.typed else typed_column(cells[label], origin)
        renamed.setdefault(table.headers[i], label)
    origin = replace(origin, renamed=renamed, cells=cells)
    return Inventory(pd.DataFrame(sites), info, origin=origin)


def _roles(columns: Mapping[str, str], group_by: str | None) -> dict[str, Role]:
    for role in columns.keys() - HEADERS.keys():
        raise InputError(
            f"{shown(str(role))} is not a role of a column. The roles are {listing(HEADERS)}."
            f"{suggest(str(role), HEADERS)}"
        )
    headers = {role: str(header) for role, header in columns.items() if header is not None}
    if group_by is not None and header_key(group_by) != "region":
        headers["region"] = group_by
    return {
        role: Role(role, tiers, role not in {"name", "id"}, f"--{role}-column", headers.get(role))
        for role, tiers in HEADERS.items()
    }


def _complete_idents(
    idents: Sequence[str],
    names: Sequence[str],
    regions: list[str],
    latitudes: NDArray[np.float64],
    longitudes: NDArray[np.float64],
) -> list[str]:
    """Make the missing ids from the names, so that sorting the rows changes none of them."""
    if all(idents):
        return list(idents)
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
