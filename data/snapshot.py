"""Builds the bundled snapshot from a folder of OurAirports files."""

import datetime
from dataclasses import replace
from pathlib import Path

import numpy as np
import pycountry

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import UNASSIGNED_SUFFIX
from hubfinder.sources.ourairports.archive import Manifest, pack
from hubfinder.sources.ourairports.files import (
    AIRPORT_HEADERS,
    Names,
    locate_airports,
    names_beside,
    open_airports,
    read_airports,
    runways_beside,
)
from hubfinder.sources.places import squares
from hubfinder.tables.table import require_unique

MAX_BYTES = 4_000_000
KEPT_HEADERS = (*AIRPORT_HEADERS, "elevation_ft", "wikipedia_link")


def build_snapshot(source: Path, target: Path, date: datetime.date | None = None) -> None:
    """Write the snapshot of the files in `source`, whose airports are those of the day `date`."""
    reporter = Reporter()
    file = open_airports(source)
    table = read_airports(file, reporter)
    columns = dict(zip(table.headers, table.columns, strict=True))
    require_unique(columns["ident"], "ident", table.origin)
    names = names_beside(source, reporter)
    names = names.over(_iso_names(set(columns["iso_region"]), set(columns["iso_country"])))
    names = replace(names, aliases=_aliases(names))
    headers = [header for header in KEPT_HEADERS if header in columns]
    manifest = Manifest(str(date or file.date), file.sha256, len(table), headers)
    north, east = locate_airports(columns["latitude_deg"], columns["longitude_deg"])
    known = ~np.isnan(north)
    settled = np.unique(squares(north[known], east[known])).tolist()
    runways = runways_beside(source, reporter)
    content = pack(manifest, names, table, runways, level=9, more={"squares.json": settled})
    if len(content) > MAX_BYTES:
        raise InputError(f"The snapshot would have {len(content):,} bytes, over {MAX_BYTES:,}.")
    target.write_bytes(content)


def _iso_names(regions: set[str], countries: set[str]) -> Names:
    """Return ISO 3166's names, for codes that are newer than the files of names."""
    return Names(
        regions={each.code: each.name for each in pycountry.subdivisions if each.code in regions}
        | {code: "(unassigned)" for code in regions if code.endswith(UNASSIGNED_SUFFIX)},
        countries={
            each.alpha_2: getattr(each, "common_name", each.name)
            for each in pycountry.countries
            if each.alpha_2 in countries
        },
    )


def _aliases(names: Names) -> dict[str, list[str]]:
    fields = ("alpha_3", "name", "common_name", "official_name")
    return {
        each.alpha_2: sorted({getattr(each, field, each.name) for field in fields})
        for each in pycountry.countries
        if each.alpha_2 in names.countries
    }
