"""Reading OurAirports' airports and names, old or new, into columns under their usual headers."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.extra_columns import free_names
from hubfinder.sources.inventory import AIRPORT_COLUMNS, RESULT_COLUMNS
from hubfinder.sources.ourairports.runways import Runways, read_runways
from hubfinder.tables.cells import clean, shown
from hubfinder.tables.columns import Cleaned, converted, text_column
from hubfinder.tables.coordinates import decimal_mark, read_coordinates
from hubfinder.tables.files import File, read_file
from hubfinder.tables.headers import LATITUDE_HEADERS, LONGITUDE_HEADERS, Layout, Role
from hubfinder.tables.reader import read_table
from hubfinder.tables.table import Table
from hubfinder.text import fold

_AIRPORTS = Layout(
    (
        Role("ident", ("ident",)),
        Role("type", ("type",)),
        Role("name", ("name",)),
        Role("latitude_deg", LATITUDE_HEADERS),
        Role("longitude_deg", LONGITUDE_HEADERS),
        Role("iso_country", ("isocountry", "countrycode")),
        Role("iso_region", ("isoregion", "regioncode")),
        Role("scheduled_service", ("scheduledservice",)),
        Role("municipality", ("municipality", "town", "city"), required=False),
        Role("continent", ("continent",), required=False),
        Role("icao_code", ("icaocode", "icao"), required=False),
        Role("iata_code", ("iatacode", "iata"), required=False),
        Role("gps_code", ("gpscode",), required=False),
        Role("local_code", ("localcode",), required=False),
    ),
    skip_broken=True,
    numeric=("latitude_deg", "longitude_deg", "id", "elevation_ft"),
)
_NAMES = Layout(
    (Role("code", ("code",)), Role("name", ("name",)), Role("continent", ("continent",), False)),
    skip_broken=True,
)
KINDS = ("airports", "regions", "countries", "runways")
AIRPORT_HEADERS = tuple(role.name for role in _AIRPORTS.roles)


@dataclass(frozen=True)
class Names:
    """What the codes stand for.

    Attributes:
        regions: Names by region code.
        countries: Names by country code.
        continents: Continent codes by country code.
        aliases: Further names by country code. Only the snapshot has any.
    """

    regions: Mapping[str, str] = field(default_factory=dict)
    countries: Mapping[str, str] = field(default_factory=dict)
    continents: Mapping[str, str] = field(default_factory=dict)
    aliases: Mapping[str, list[str]] = field(default_factory=dict)

    def over(self, other: "Names") -> "Names":
        """Return these names, with those of `other` in the gaps."""
        return Names(**{key: {**vars(other)[key], **own} for key, own in vars(self).items()})


def keywords(cells: Sequence[str], convert: Callable[[str], str] = str) -> pd.Series:
    """Convert a column of few distinct words, however they were typed, from lower case."""
    return converted(text_column(cells), lambda cell: convert(fold(clean(cell)).rstrip(".")))


def read_airports(file: File, reporter: Reporter) -> Table:
    """Return the airports under OurAirports' headers, each with an ident and a country code."""
    table = read_table(file, _AIRPORTS, reporter)
    if table.points is not None and "latitude_deg" not in _AIRPORTS.matches(table.headers):
        headers = [*table.headers, "latitude_deg", "longitude_deg"]
        table = Table(table.origin, headers, [*table.columns, *table.points])
    found = table.find(_AIRPORTS)
    if not len(table):
        raise InputError(f"{file.name} has a header but no airports.")
    if renamed := table.list_roles({own: i for own, i in found.items() if table.headers[i] != own}):
        reporter.reading(f"{file.name}: {renamed}")
    columns = {header: table.columns[i] for header, i in found.items()}
    others = [i for i in range(len(table.headers)) if i not in found.values()]
    reserved = AIRPORT_COLUMNS + AIRPORT_HEADERS + RESULT_COLUMNS
    labels = free_names((table.headers[i] for i in others), reserved)
    columns |= {label: table.columns[i] for i, label in zip(others, labels, strict=True)}

    idents = columns["ident"] = table.text(found["ident"])
    codes = keywords(columns["iso_country"], str.upper)
    if "" in codes.unique():
        # A file that went through pandas has lost Namibia's NA, but its regions still show it.
        regions = text_column(table.text(found["iso_region"]))
        codes = codes.mask((codes == "") & (regions.str[2:3] == "-"), regions.str[:2].str.upper())
    countries = columns["iso_country"] = Cleaned(codes)
    mark = decimal_mark(columns["latitude_deg"], columns["longitude_deg"])
    became = {table.headers[i]: label for i, label in zip(others, labels, strict=True)}
    origin = replace(table.origin, decimal_mark=mark, renamed=became)
    table = Table(origin, list(columns), list(columns.values()))
    odd = {code for code in codes.unique().tolist() if not re.fullmatch("[A-Za-z]{2}", code)}
    if not odd and "" not in idents:
        return table
    usable = [ident and code not in odd for ident, code in zip(idents, countries, strict=True)]
    if not any(usable):
        raise InputError(
            f"{origin.where(0)}: an airport needs an ident and a two-letter iso_country, "
            f"but this has {shown(idents[0])} and {shown(countries[0])}."
        )
    rows = origin.list_rows(i for i, good in enumerate(usable) if not good)
    reporter.notice(f"{origin.name}: left out for lack of an ident or a country code: {rows}.")
    return table.take([i for i, good in enumerate(usable) if good])


def read_names(file: File, kind: str, reporter: Reporter) -> Names:
    """Read a file of the kind "regions" or "countries"."""
    table = read_table(file, _NAMES, reporter)
    found = table.find(_NAMES)
    codes = [code.upper() for code in table.text(found["code"])]
    names, continents = (
        {code: text for code, text in zip(codes, table.text(found.get(role)), strict=True) if text}
        for role in ("name", "continent")
    )
    return Names(regions=names) if kind == "regions" else Names({}, names, continents)


def _locate(path: Path, kind: str) -> Path | None:
    """Find the file of this kind in the folder `path`, or beside the file `path`."""
    folder = path if path.is_dir() else path.parent
    paths = (folder / f"{kind}{suffix}" for suffix in (".csv", ".csv.gz"))
    return next((each for each in paths if each.is_file()), None)


def data_files(path: Path) -> list[Path]:
    """Return the OurAirports files in the folder `path`, or beside the file `path`."""
    return [found for kind in KINDS if (found := _locate(path, kind))]


def open_airports(path: Path) -> File:
    """Read the airports file at `path`, or the one in that folder."""
    if not path.is_dir():
        return read_file(path)
    if (found := _locate(path, "airports")) is None:
        raise InputError(f"The folder {path} holds neither airports.csv nor airports.csv.gz.")
    return read_file(found)


def names_beside(path: Path, reporter: Reporter) -> Names:
    """Read the regions and countries files beside `path`. A plan can do without them."""
    names = Names()
    for kind in ("regions", "countries"):
        if found := _locate(path, kind):
            try:
                names = names.over(read_names(read_file(found), kind, reporter))
            except InputError as error:
                cause = str(error).replace(str(found), found.name)
                reporter.notice(f"{cause} The bundled names of {kind} were used instead.")
    return names


def runways_beside(path: Path, reporter: Reporter) -> Runways | None:
    """Read the runways file beside `path`, if there is a sound one. Most plans can do without."""
    if found := _locate(path, "runways"):
        try:
            return read_runways(read_file(found), reporter)
        except InputError as error:
            cause = str(error).replace(str(found), found.name)
            reporter.notice(f"{cause} The runways are therefore unknown.")
    return None


def locate_airports(
    north: Sequence[str], east: Sequence[str]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return latitudes and longitudes, both NaN where they are missing, impossible or (0, 0)."""
    latitudes, longitudes = read_coordinates(north, "latitude"), read_coordinates(east, "longitude")
    unknown = np.isnan(latitudes + longitudes) | ((latitudes == 0) & (longitudes == 0))
    latitudes[unknown] = longitudes[unknown] = np.nan
    return latitudes, longitudes
