"""The table of sites that every source is read into."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

SITE_COLUMNS = ("region", "region_name", "ident", "name", "latitude", "longitude")
CODE_COLUMNS = ("icao_code", "iata_code", "gps_code", "local_code")
AIRPORT_COLUMNS = (
    *SITE_COLUMNS, "town", "type", "scheduled_service", "country", "continent", *CODE_COLUMNS,
)  # fmt: skip


@dataclass(frozen=True)
class DataInfo:
    """Where the sites came from.

    Attributes:
        source: "download", "cache", "snapshot" or "file". A DataFrame counts as a file.
        date: The day of the data, as YYYY-MM-DD.
        sha256: The checksum of the source, after decompression.
    """

    source: str
    date: str
    sha256: str


@dataclass(frozen=True)
class SiteTable:
    """Sites as read, before any is chosen or left out.

    Attributes:
        sites: One row a site, with a range index and a unique `ident`. A user's own sites have
            SITE_COLUMNS, and airports AIRPORT_COLUMNS; the source's other columns follow.
            Coordinates are degrees on WGS 84, and NaN for an airport whose coordinates are
            missing, impossible or (0, 0). `scheduled_service` is a bool. The other named columns
            are text, with "" for a missing value.
        data: Where they came from.
        countries: English names by ISO code, for the countries asked for. Empty for own sites.
    """

    sites: pd.DataFrame
    data: DataInfo
    countries: Mapping[str, str] = field(default_factory=dict)
