"""The airports of some countries, from a user's file, the cache, a download or the snapshot."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.extra_columns import typed_column
from hubfinder.sources.inventory import (
    CODE_COLUMNS,
    UNASSIGNED_SUFFIX,
    DataInfo,
    Inventory,
    file_info,
)
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.ourairports.countries import resolve_countries
from hubfinder.sources.ourairports.files import (
    AIRPORT_HEADERS,
    Names,
    keywords,
    locate_airports,
    names_beside,
    open_airports,
    read_airports,
    runways_beside,
)
from hubfinder.sources.ourairports.runways import Runways, summarise
from hubfinder.sources.ourairports.store import choose_data
from hubfinder.sources.traffic import traffic_of
from hubfinder.tables.cells import clean, shown
from hubfinder.tables.columns import Cleaned, clean_all, converted, text_column
from hubfinder.tables.coordinates import explain_fault
from hubfinder.tables.table import Origin, Table, repeated
from hubfinder.text import counted, listing, quoted

_RENAMED = {
    "iso_region": "region",
    "iso_country": "country",
    "municipality": "town",
    "latitude_deg": "latitude",
    "longitude_deg": "longitude",
}
_YES = {"yes", "y", "1", "1.0", "true", "t", "x", "ja", "oui", "wahr", "vrai"}
_NO = {"no", "n", "0", "0.0", "false", "f", "", "nein", "non", "falsch", "faux"}
# What was last read from an archive, which serves again while the archive's bytes are the same.
# A plan holds copies of the rows that it uses, so none can alter this.
_LAST: dict[str, tuple[object, Inventory, Reporter]] = {}


def load_airports(
    countries: Sequence[str] | None,
    *,
    data: str | os.PathLike[str] | None = None,
    offline: bool = False,
    refresh: bool = False,
    reporter: Reporter,
) -> Inventory:
    """Return every row of these countries, closed airports included.

    Args:
        countries: ISO codes or English names, as typed. None means the world.
        data: An OurAirports airports file, or its folder. The network is then not used.
        offline: Whether to do without the network.
        refresh: Whether to ask the server although the cache is fresh.
        reporter: Gets the download's progress, and a notice if the data is old.

    Raises:
        InputError: If a country is unknown, or `data` cannot be read.
    """
    if data is not None:
        return _from_file(countries, data, reporter)
    archive, source, notice = choose_data(offline=offline, refresh=refresh, reporter=reporter)
    names = archive.names if source == "snapshot" else archive.names.over(open_snapshot().names)
    asked = _asked(countries, archive.countries, names)
    if notice:
        reporter.notice(notice, "fetching")
    info = DataInfo(source, archive.manifest.date, archive.manifest.sha256)
    key = (archive.content, source, *asked.items())
    if (kept := _LAST.get("read")) is None or kept[0] != key:
        remarks = Reporter(reporter.on_progress)
        inventory = _inventory(archive.airports(asked), info, asked, names, remarks)
        kept = _LAST["read"] = key, _with_runways(inventory, archive.runways(asked)), remarks
    _, inventory, remarks = kept
    for remark in remarks.notices:
        reporter.notice(remark)
    return inventory


def _from_file(countries: Sequence[str] | None, data: object, reporter: Reporter) -> Inventory:
    if not isinstance(data, str | os.PathLike):
        raise InputError(f"data must be the path of a file or a folder, not {type(data).__name__}.")
    path = Path(os.path.expanduser(data))  # noqa: PTH111 (Path's own raises for an unknown user)
    reporter.progress("Reading the airports")
    file = open_airports(path)
    table, info = read_airports(file, reporter), file_info(file)
    del file
    listed = names_beside(path, reporter)
    names = listed.over(open_snapshot().names)
    codes = text_column(table.column("iso_country"))
    asked = _asked(countries, sorted(codes.unique()), names)
    if countries is not None:
        table = table.take(np.flatnonzero(codes.isin(asked)).tolist())
    repeated(table.column("ident"), "ident", table.origin).refuse()
    inventory = _inventory(table, info, asked, names, reporter)
    _refuse_swapped(table, inventory.sites["latitude"])
    _report_unlisted(inventory.sites, listed, reporter)
    del table
    return _with_runways(inventory, runways_beside(path, reporter))


def _report_unlisted(sites: pd.DataFrame, listed: Names, reporter: Reporter) -> None:
    """A region that the file of regions lacks may be a mistyped code, and would still get a hub."""
    codes = (
        sites["region"][~sites["type"].isin(("closed", "closed_airport"))].unique()
        if listed.regions
        else ()
    )
    assigned = (code for code in codes if not code.endswith(UNASSIGNED_SUFFIX))
    if lacking := sorted(code for code in assigned if code not in listed.regions):
        reporter.notice(
            f"regions.csv lacks {listing(lacking)}, which some airports lie in. "
            f"If that is no real region, add --skip-region {quoted(','.join(lacking))}"
        )


def _with_runways(inventory: Inventory, runways: Runways | None) -> Inventory:
    if runways is None:
        return inventory
    sites = inventory.sites
    summary = summarise(runways, sites["ident"].tolist())
    # A column that the user added to the airports file keeps its name and its values.
    if "runway_m" not in sites.columns.str.casefold():
        sites = sites.assign(runway_m=summary["longest_m"])
    return replace(inventory, sites=sites, runways=summary)


def _asked(countries: Sequence[str] | None, present: list[str], names: Names) -> dict[str, str]:
    known = {code: code for code in present} | dict(names.countries)
    codes = (
        present
        if countries is None
        else resolve_countries(countries, known, names.aliases, names.regions)
    )
    return {code: known[code] for code in codes}


def _refuse_swapped(table: Table, latitudes: pd.Series) -> None:
    """Leaving out the impossible rows of swapped columns would keep the rest, in wrong places."""
    north, east = table.column("latitude_deg"), table.column("longitude_deg")
    as_given = latitudes.isna().to_numpy()
    if 5 * as_given.sum() < len(table):
        return
    swapped = np.isnan(locate_airports(east, north)[0])
    cured = np.flatnonzero(as_given & ~swapped)
    if len(cured) > 1 and not (swapped & ~as_given).any():
        row = int(cured[0])
        raise InputError(f"{table.origin.where(row)}: {explain_fault(north[row], east[row])}")


def _inventory(
    table: Table, info: DataInfo, asked: dict[str, str], names: Names, reporter: Reporter
) -> Inventory:
    blank = Cleaned(text_column([""]).repeat(len(table)).reset_index(drop=True))
    cells: dict[str, Sequence[str]] = dict.fromkeys(AIRPORT_HEADERS, blank)
    cells |= zip(table.headers, table.columns, strict=True)

    def text(header: str) -> pd.Series:
        return text_column(clean_all(cells[header]))

    idents, countries = text_column(cells["ident"]), text_column(cells["iso_country"])
    regions = keywords(cells["iso_region"], str.upper)
    regions = _or_else(regions, countries, lambda code: code + UNASSIGNED_SUFFIX)
    continents = keywords(cells["continent"], str.upper)
    # Files for one country carry the names of their regions in a column.
    own = {}
    if "source_region_name" in cells:
        own = dict(zip(regions.tolist(), clean_all(cells["source_region_name"]), strict=True))
    latitudes, longitudes = locate_airports(cells["latitude_deg"], cells["longitude_deg"])
    sites: dict[str, Any] = {
        "region": regions,
        "region_name": converted(regions, lambda r: own.get(r) or names.regions.get(r, r)),
        "ident": idents,
        "name": _or_else(text("name"), idents, str),
        "latitude": latitudes,
        "longitude": longitudes,
        "town": text("municipality"),
        "type": keywords(cells["type"], lambda text: re.sub(r"[\s-]+", "_", text)),
        "scheduled_service": _scheduled(cells["scheduled_service"], table.origin, reporter),
        "country": countries,
        "continent": _or_else(continents, countries, lambda code: names.continents.get(code, "")),
        **{column: text(column) for column in CODE_COLUMNS},
    }
    others = {header: cells[header] for header in cells if header not in AIRPORT_HEADERS}
    sites |= {header: typed_column(column, table.origin) for header, column in others.items()}
    frame = pd.DataFrame(sites, copy=False)
    # A user's own figures take the place of the bundled ones.
    if "traffic" not in map(str.casefold, sites):
        frame["traffic"] = traffic_of(frame)
    texts = {header: others[header] for header in others if sites[header].dtype.kind != "i"}
    origin = replace(table.origin, renamed={**table.origin.renamed, **_RENAMED}, cells=texts)
    return Inventory(frame, info, asked, origin)


def _or_else(texts: pd.Series, others: pd.Series, make: Callable[[str], str]) -> pd.Series:
    """Fill each blank cell from the one beside it in `others`."""
    is_blank = texts.isin([""])
    return texts.mask(is_blank, converted(others[is_blank], make)) if is_blank.any() else texts


def _scheduled(cells: Sequence[str], origin: Origin, reporter: Reporter) -> pd.Series:
    answers = keywords(cells)
    if rows := np.flatnonzero(~answers.isin(_YES | _NO)).tolist():
        first = shown(clean(cells[rows[0]]))
        reporter.notice(
            f"{origin.where(rows[0])}: scheduled_service is {first}, neither yes "
            f"nor no, and was read as no ({counted(len(rows), 'row')} in all)."
        )
    return answers.isin(_YES)
