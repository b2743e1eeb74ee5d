"""The inventory: the sites that a source holds, in the one form that every source is read into."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from hubfinder.tables.files import File
from hubfinder.tables.table import Flaws, Origin

SITE_COLUMNS = ("region", "region_name", "ident", "name", "latitude", "longitude")
CODE_COLUMNS = ("icao_code", "iata_code", "gps_code", "local_code")
AIRPORT_COLUMNS = (
    *SITE_COLUMNS, "town", "type", "scheduled_service", "country", "continent", *CODE_COLUMNS,
)  # fmt: skip
# How the code ends under which a country's airports in no region are filed.
UNASSIGNED_SUFFIX = "-U-A"
# The region of a site that has none, in a plan whose hubs are free of the regions.
NO_REGION = "-"
# The columns that a run adds to those of its source.
RESULT_COLUMNS = ("distance_km", "weight", "site_cost", "is_hub", "is_fixed", "is_filled")


@dataclass(frozen=True)
class DataInfo:
    """Where the sites came from.

    Attributes:
        source: "download", "cache", "snapshot" or "file". A DataFrame counts as a file.
        date: As YYYY-MM-DD, the day of the data; for a file, the day on which it last changed.
        sha256: The checksum of the source, after decompression.
    """

    source: str
    date: str
    sha256: str


def file_info(file: File) -> DataInfo:
    """Return what a plan records of a file."""
    return DataInfo("file", file.date, file.sha256)


@dataclass(frozen=True)
class Inventory:
    """Sites as read, before any is chosen or left out.

    Attributes:
        sites: One row a site, with a range index and a unique `ident`. A user's own sites have
            SITE_COLUMNS, and airports AIRPORT_COLUMNS; the source's other columns follow.
            Coordinates are degrees on WGS 84, and NaN for an airport whose coordinates are
            missing, impossible or (0, 0). `scheduled_service` is a bool. The other named columns
            are text, with "" for a missing value.
        data: Where they came from.
        countries: English names by ISO code, for the countries asked for. Empty for own sites.
        origin: Where each row of `sites` stood in the source.
        runways: What `runways.summarise` says of each row of `sites`, where the data has runways.
        flaws: The own sites whose coordinates are NaN, which a plan must leave out or refuse.
        derived: What later stages have worked out from `sites` alone. A changed copy starts empty.
    """

    sites: pd.DataFrame
    data: DataInfo
    countries: Mapping[str, str] = field(default_factory=dict)
    origin: Origin = field(default_factory=Origin)
    runways: pd.DataFrame | None = None
    flaws: Flaws | None = None
    derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
