"""The table of sites that every source is read into."""

from collections.abc import Mapping, Sequence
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
class Origin:
    """How a table stood in its source, for messages and for reading its other columns later.

    Attributes:
        name: What messages call the source.
        rows: The number or label that each row has there.
        unit: What the source calls a row.
        delimiter: What separates the cells of a text file, or "".
        decimal_mark: The decimal mark that the source is known to use, or "".
        renamed: The column that each of the source's headers became.
        cells: The source's other columns as they stood, where a stored number differs from text.
    """

    name: str = "The table"
    rows: Sequence[object] = field(default=(), repr=False)
    unit: str = "row"
    delimiter: str = ""
    decimal_mark: str = ""
    renamed: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)

    def where(self, row: int) -> str:
        """Return the place of the row at this position, such as "sites.csv, row 3"."""
        return f"{self.name}, {self.unit} {self.rows[row] if self.rows else row + 1}"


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
        origin: Where each row of `sites` stood in the source.
    """

    sites: pd.DataFrame
    data: DataInfo
    countries: Mapping[str, str] = field(default_factory=dict)
    origin: Origin = field(default_factory=Origin)
