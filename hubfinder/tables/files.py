"""Getting a file's bytes, within the limits."""

import datetime
import gzip
import hashlib
import io
import os
import zlib
from dataclasses import dataclass
from pathlib import Path

from hubfinder.errors import InputError
from hubfinder.tables import limits
from hubfinder.text import suggest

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
    """Read a plain or gzipped file, or a pipe."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own raises for an unknown user)
    name = path.name or str(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        with path.open("rb") as stream:
            status = os.fstat(stream.fileno())
            limits.check_bytes(name, status.st_size)
            content = _read_within_limit(name, stream, unpacked=False)
    except FileNotFoundError:
        raise InputError(f"There is no file {source}.{_advice(str(source), path)}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {cause}.") from None
    return File(name, unpack(name, content), day(status.st_mtime))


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
