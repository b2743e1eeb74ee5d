"""Builds traffic.csv.gz from OpenTravelData's list of points of reference."""

import csv
import gzip
from pathlib import Path

import pandas as pd

from hubfinder.errors import DataError

MOST_BYTES = 200_000
_COLUMNS = {
    "iata_code": "iata",
    "icao_code": "icao",
    "country_code": "country",
    "latitude": "latitude",
    "longitude": "longitude",
    "page_rank": "traffic",
}


def build_traffic(source: Path, output: Path) -> None:
    """Keep the airports that are in use and have a rank. Cities and stations have ranks too."""
    rows = pd.read_csv(source, sep="^", dtype=str, keep_default_na=False, quoting=csv.QUOTE_NONE)
    is_kept = rows["location_type"].str.contains("A") & (rows["envelope_id"] == "")
    rows = rows[is_kept & (rows["page_rank"] != "") & (rows["latitude"] != "")]
    table = rows[list(_COLUMNS)].rename(columns=_COLUMNS).sort_values(["iata", "icao"])
    for name, form in (("latitude", "{:.3f}"), ("longitude", "{:.3f}"), ("traffic", "{:.4g}")):
        table[name] = table[name].astype(float).map(form.format)
    packed = gzip.compress(table.to_csv(index=False, lineterminator="\n").encode(), mtime=0)
    if len(packed) > MOST_BYTES:
        raise DataError(f"The traffic would take {len(packed):,} bytes, over {MOST_BYTES:,}.")
    output.write_bytes(packed)
