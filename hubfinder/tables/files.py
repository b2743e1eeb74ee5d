"""Getting a file's bytes, within the limits."""

import datetime
import gzip
import hashlib
import io
import os
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from hubfinder.errors import InputError
from hubfinder.tables import limits
from hubfinder.text import listing, suggest

SQLITE = b"SQLite format 3\0"
SHAPEFILE = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Where SQLite keeps what a program has written but not yet moved into the database, or must undo.
JOURNALS = ("-wal", "-journal")
_CHUNK = 1 << 22


@dataclass(frozen=True)
class File:
    """A file's content, after decompression.

    Attributes:
        name: What messages call it.
        content: Its bytes.
        date: The day on which it last changed, as YYYY-MM-DD.
    """

    name: str
    content: bytes
    date: str

    @property
    def sha256(self) -> str:
        """The checksum of its content."""
        return hashlib.sha256(self.content).hexdigest()


def day(timestamp: float) -> str:
    """Return the day of a POSIX time in UTC, as YYYY-MM-DD."""
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
    return (epoch + datetime.timedelta(seconds=timestamp)).date().isoformat()


def read_file(source: str | os.PathLike[str]) -> File:
    """Read a plain or gzipped file, or a pipe. The parts of a shapefile come as one zip file."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own raises for an unknown user)
    name = path.name or str(path)
    try:
        if path.is_dir():
            path = _only_shapefile(path)
        with path.open("rb") as stream:
            status = os.fstat(stream.fileno())
            limits.check_bytes(name, status.st_size)
            content = stream.read(status.st_size)
            # A pipe has no size.
            content += _read_within_limit(name, stream, unpacked=False)
        if content.startswith(SHAPEFILE):
            content = _with_parts(name, path)
        elif content.startswith(SQLITE) and journals_of(path):
            content = _with_journals(name, path.resolve())
    except FileNotFoundError:
        raise InputError(f"There is no file {source}.{_advice(str(source), path)}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {cause}.") from None
    return File(name, unpack(name, content), day(status.st_mtime))


def _only_shapefile(folder: Path) -> Path:
    found = sorted(each for each in folder.iterdir() if each.suffix.lower() == ".shp")
    if len(found) != 1:
        advice = f" Name one of its shapefiles: {listing(each.name for each in found)}."
        raise InputError(f"{folder} is a folder, not a file.{advice if found else ''}")
    return found[0]


def _with_parts(name: str, path: Path) -> bytes:
    parts = {
        each.suffix.lower(): each
        for each in sorted(path.parent.iterdir())
        if each.stem.lower() == path.stem.lower()
        and each.suffix.lower() in SHAPEFILE_PARTS
        and each.is_file()
    }
    limits.check_bytes(name, sum(each.stat().st_size for each in parts.values()))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for suffix, each in (parts | ({} if ".shp" in parts else {".shp": path})).items():
            package.writestr(zipfile.ZipInfo(f"sites{suffix}"), each.read_bytes())
    return content.getvalue()


def journals_of(path: Path) -> list[Path]:
    """Return the files that SQLite keeps beside a database while a program has it open."""
    beside = (Path(f"{path.resolve()}{suffix}") for suffix in JOURNALS)
    return [each for each in beside if each.is_file()]


def _with_journals(name: str, path: Path) -> bytes:
    """Return a database as a program that has it open sees it. SQLite works on a copy."""

    def state() -> list[tuple[Path, int, int]]:
        files = (path, *journals_of(path))
        return [(each, each.stat().st_size, each.stat().st_mtime_ns) for each in files]

    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder, suppress(FileNotFoundError):
            before, copy = state(), Path(folder, "sites")
            limits.check_bytes(name, sum(size for _, size, _ in before))
            for each, _, _ in before:
                shutil.copyfile(each, f"{copy}{each.name.removeprefix(path.name)}")
            if state() == before:
                try:
                    with closing(sqlite3.connect(copy)) as database:
                        database.execute("PRAGMA journal_mode = DELETE")
                except sqlite3.Error:
                    raise InputError(f"{name} is no GeoPackage, or is damaged.") from None
                return copy.read_bytes()
    raise InputError(f"{name} is being written to. Try again when that is done.")


def unpack(name: str, content: bytes) -> bytes:
    """Undo gzip, if the content starts like it."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            return _read_within_limit(name, stream, unpacked=True)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a gzip file that is damaged or cut short.") from None


def _read_within_limit(name: str, stream: io.BufferedIOBase, *, unpacked: bool) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        limits.check_bytes(name, content.tell() + len(chunk), unpacked=unpacked)
        content.write(chunk)
    return content.getvalue()


def _advice(typed: str, path: Path) -> str:
    if typed.startswith(("http:", "https:")):
        return " Download it first: only local files are read."
    try:
        return suggest(path.name, [other.name for other in path.parent.iterdir()])
    except OSError:
        return ""
