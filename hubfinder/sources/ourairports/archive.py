"""The format of the snapshot and of the cache: one zip file with a member for each country.

`manifest.json` describes the data, `names.json` holds the names of regions and countries, and
`airports/CA.json` holds Canada's rows as a list of columns, as `runways/CA.json` holds its open
runways where the source had that file. The zip's comment, which is the end of the file, is the
CRC-32 of all that comes before it, so any damage shows on opening.
"""

import io
import json
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from importlib import resources
from typing import Any

from hubfinder.errors import DataError
from hubfinder.sources.ourairports.files import Names
from hubfinder.sources.ourairports.runways import Runways
from hubfinder.tables.table import Origin, Table

FORMAT = 1
SNAPSHOT = resources.files("hubfinder_data") / "snapshot.zip"
_SEAL = 8
_OPENED: dict[str, "Archive"] = {}


class NewerFormatError(DataError):
    """The archive was written by a later version, which may still need it."""


@dataclass(frozen=True)
class Manifest:
    """What an archive holds.

    Attributes:
        date: The day of the airports file, as YYYY-MM-DD.
        sha256: Its checksum.
        rows: The number of airports.
        headers: The columns of each country's member.
        checked: When the server last gave or confirmed the data, in POSIX time.
        url: The folder on that server.
        etags: The server's ETag for each file that had one.
    """

    date: str
    sha256: str
    rows: int
    headers: list[str]
    checked: float = 0.0
    url: str = ""
    etags: dict[str, str] = field(default_factory=dict)


class Archive:
    """An archive in memory, so that replacing its file cannot disturb a reader."""

    def __init__(self, content: bytes, place: str) -> None:
        """Open `content`, which messages say came from `place`."""
        self.content, self.place = content, place
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
            stored = self.member("manifest.json")
            newer = stored["format"] > FORMAT
            if not newer:
                known = (each.name for each in fields(Manifest))
                self.manifest = Manifest(**{name: stored[name] for name in known})
        except Exception as error:  # A damaged zip file fails with almost any exception.
            raise DataError(f"{place} is damaged") from error
        if newer:
            raise NewerFormatError(
                f"{place} has format {stored['format']}, from a newer hubfinder, "
                f"and this one reads format {FORMAT}"
            )
        if content[-_SEAL:] != _seal(content):
            raise DataError(f"{place} is damaged")

    def member(self, name: str) -> Any:
        """Return the JSON value that is stored under `name`."""
        return json.loads(self._zip.read(name))

    @cached_property
    def names(self) -> Names:
        """The names of regions and countries."""
        stored = self.member("names.json")
        return Names(**{each.name: stored[each.name] for each in fields(Names)})

    @cached_property
    def countries(self) -> list[str]:
        """The codes of the countries that have rows."""
        members = (name for name in self._zip.namelist() if name.startswith("airports/"))
        return [name.removeprefix("airports/").removesuffix(".json") for name in members]

    def airports(self, countries: Iterable[str] | None = None) -> Table:
        """Return the rows of these countries, or of all. Messages call a row by its ident."""
        headers = self.manifest.headers
        columns = self._columns("airports", len(headers), countries)
        origin = Origin("The airport data", columns[headers.index("ident")], "airport", ",", ".")
        return Table(origin, headers, columns)

    @property
    def has_runways(self) -> bool:
        """Whether it was made with the runways file."""
        return any(name.startswith("runways/") for name in self._zip.namelist())

    def runways(self, countries: Iterable[str] | None = None) -> Runways | None:
        """Return the open runways of these countries, or of all, if it has any."""
        return self._columns("runways", 3, countries) if self.has_runways else None

    def _columns(self, folder: str, width: int, countries: Iterable[str] | None) -> list[list[str]]:
        columns: list[list[str]] = [[] for _ in range(width)]
        for code in self.countries if countries is None else countries:
            if code in self.countries:
                stored = self.member(f"{folder}/{code}.json")
                for column, cells in zip(columns, stored, strict=True):
                    column.extend(cells)
        return columns


def _seal(content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(memoryview(content)[:-_SEAL])


def pack(
    manifest: Manifest,
    names: Names,
    airports: Table,
    runways: Runways | None,
    *,
    level: int = 6,
    more: Mapping[str, Any] | None = None,
) -> bytes:
    """Return an archive's bytes, which depend on nothing but the arguments and zlib."""
    columns = [airports.column(header) for header in manifest.headers]
    countries = airports.column("iso_country")
    codes = sorted(set(countries))
    members: dict[str, Any] = {
        "manifest.json": {"format": FORMAT, **asdict(manifest)},
        "names.json": vars(names),
        **(more or {}),
    }
    members |= _by_country("airports", columns, countries, codes)
    if runways is not None:
        country_of = dict(zip(airports.column("ident"), countries, strict=True))
        members |= _by_country("runways", runways, map(country_of.get, runways[0]), codes)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = bytes(_SEAL)
        for name, value in members.items():
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o644 << 16
            text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=True)
            archive.writestr(member, text, zipfile.ZIP_DEFLATED, level)
    content = buffer.getvalue()
    return content[:-_SEAL] + _seal(content)


def _by_country(
    folder: str, columns: Sequence[Sequence[str]], countries: Iterable[str | None], codes: list[str]
) -> dict[str, list[list[str]]]:
    """Return a member for each of the `codes`, with the rows that lie in that country."""
    rows = defaultdict(list)
    for row, code in enumerate(countries):
        rows[code].append(row)
    return {
        f"{folder}/{code}.json": [[column[row] for row in rows[code]] for column in columns]
        for code in codes
    }


def open_archive(content: bytes, place: str) -> Archive:
    """Return the archive of these bytes, which are unpacked only once while they stay the same."""
    kept = _OPENED.get(place)
    if kept is None or kept.content != content:
        if len(_OPENED) > 2:
            _OPENED.clear()
        kept = _OPENED[place] = Archive(content, place)
    return kept


def open_snapshot() -> Archive:
    """Open the archive that ships with hubfinder."""
    try:
        return open_archive(SNAPSHOT.read_bytes(), str(SNAPSHOT))
    except (OSError, DataError) as error:
        raise DataError(f"{SNAPSHOT} is missing or damaged. Install hubfinder again.") from error
