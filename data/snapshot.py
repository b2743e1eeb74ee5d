"""Builds the bundled snapshot from a folder of OurAirports files."""

import datetime
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pycountry

from hubfinder.errors import InputError
from hubfinder.planning.aliases import both_names, iso_names, iso_regions, plain_key, stem
from hubfinder.reporting import Reporter
from hubfinder.sources.hemispheres import squares
from hubfinder.sources.inventory import UNASSIGNED_SUFFIX
from hubfinder.sources.ourairports.archive import Manifest, pack
from hubfinder.sources.ourairports.files import (
    AIRPORT_HEADERS,
    Names,
    data_files,
    locate_airports,
    names_beside,
    open_airports,
    read_airports,
    runways_beside,
)
from hubfinder.tables.table import repeated

MAX_BYTES = 4_000_000
KEPT_HEADERS = (*AIRPORT_HEADERS, "elevation_ft", "wikipedia_link")


def build_snapshot(source: Path, target: Path, date: datetime.date | None = None) -> None:
    """Write the snapshot of the files in `source`, whose airports are those of the day `date`."""
    reporter = Reporter()
    file = open_airports(source)
    table = read_airports(file, reporter)
    columns = dict(zip(table.headers, table.columns, strict=True))
    repeated(columns["ident"], "ident", table.origin).refuse()
    names = names_beside(source, reporter)
    names = names.over(_iso_names(set(columns["iso_region"]), set(columns["iso_country"])))
    names = replace(names, aliases=_aliases(names))
    headers = [header for header in KEPT_HEADERS if header in columns]
    manifest = Manifest(str(date or file.date), file.sha256, len(table), headers)
    north, east = locate_airports(columns["latitude_deg"], columns["longitude_deg"])
    known = ~np.isnan(north)
    numbers = pd.Series(squares(north[known], east[known]))
    regions = np.array(list(columns["iso_region"]))[known]
    keywords = _keywords(source, names)
    more = {
        "squares.json": np.unique(numbers).tolist(),
        "region_squares.json": {
            code: np.unique(own).tolist() for code, own in numbers.groupby(regions)
        },
        "region_keywords.json": keywords,
        "region_keys.json": _keys(names, keywords),
    }
    content = pack(manifest, names, table, runways_beside(source, reporter), level=9, more=more)
    if len(content) > MAX_BYTES:
        raise InputError(f"The snapshot would have {len(content):,} bytes, over {MAX_BYTES:,}.")
    target.write_bytes(content)


def _keywords(source: Path, names: Names) -> dict[str, list[str]]:
    """Return the keywords and the Wikipedia title of each region, where they fit no other."""
    owners, spellings = defaultdict(set), {}
    for path in (each for each in data_files(source) if each.name.startswith("regions")):
        for row in pd.read_csv(path, dtype=str, keep_default_na=False).to_dict("records"):
            title = unquote(row.get("wikipedia_link", "")).rpartition("/")[2].replace("_", " ")
            words = [row["name"], title, *row.get("keywords", "").split(",")]
            for word in (re.sub(r"^\s*Airports (?:in|of) ", "", each).strip() for each in words):
                owners[row["code"][:2], plain_key(word)].add(row["code"])
                spellings[row["code"], plain_key(word)] = word
    keywords = defaultdict(list)
    for (code, key), word in spellings.items():
        is_new = key not in ("", plain_key(names.regions.get(code, "")))
        if is_new and len(owners[code[:2], key]) == 1 and not code.endswith(UNASSIGNED_SUFFIX):
            keywords[code].append(word)
    return keywords


def _keys(names: Names, keywords: dict[str, list[str]]) -> dict[str, list[str]]:
    """Return the regions of the world that the stem of each code and name may stand for."""
    regions = {c: name for c, name in names.regions.items() if not c.endswith(UNASSIGNED_SUFFIX)}
    pairs = [
        (code, text)
        for code, name in regions.items()
        for text in (code, code[3:], *both_names(name))
    ]
    pairs += [(code, word) for code, words in keywords.items() for word in words]
    for code, each in iso_regions(regions):
        pairs += [(code, text) for text in (each.code, each.code[3:], *iso_names(each))]
    index = defaultdict(set)
    for code, text in pairs:
        index[stem(text)].add(code)
    return {key: sorted(codes) for key, codes in index.items()}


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
