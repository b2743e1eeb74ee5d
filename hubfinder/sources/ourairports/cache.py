"""The cache folder: one archive that is only ever replaced whole, and a note of the last failure.

There is no lock. Each writer fills a file of its own and renames it, so of two runs at once neither
waits, and either leaves a good archive.
"""

import json
import os
import time
import uuid
from contextlib import suppress
from pathlib import Path

from hubfinder.errors import DataError
from hubfinder.sources.ourairports.archive import Archive, NewerFormatError, open_archive

PAUSE_SECONDS = 3600  # after a failed download, before a run tries again unasked
_ABANDONED_SECONDS = 3600


def cache_path() -> Path:
    """Return the place of the cached archive."""
    folder = os.environ.get("HUBFINDER_CACHE_DIR")
    if not folder:
        import platformdirs

        folder = platformdirs.user_cache_dir("hubfinder", appauthor=False)
    return Path(os.path.expanduser(folder), "ourairports.zip")  # noqa: PTH111 (never raises)


def read_cache() -> Archive | None:
    """Return the cached archive, or None if there is none. One that is unusable is a DataError."""
    path = cache_path()
    try:
        return open_archive(path.read_bytes(), str(path))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise DataError(f"{path} cannot be read ({error.strerror})") from error


def write_cache(archive: Archive) -> None:
    """Replace the cached archive, or raise a DataError and leave it as it is."""
    path = cache_path()
    try:
        read_cache()
    except NewerFormatError:
        raise
    except DataError:
        pass
    try:
        _write_atomically(path, archive.content)
    except OSError as error:
        raise DataError(f"{path} cannot be written ({error.strerror})") from error
    with suppress(OSError):
        _failure_path().unlink(missing_ok=True)


def _write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    for left in path.parent.glob(f"{path.name}.*.part"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                left.unlink()
    part = path.with_name(f"{path.name}.{uuid.uuid4().hex}.part")
    try:
        with part.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        try:
            part.replace(path)
        except PermissionError:
            time.sleep(0.2)  # Windows refuses for the moment in which another run reads the file.
            part.replace(path)
    finally:
        with suppress(OSError):
            part.unlink(missing_ok=True)


def _failure_path() -> Path:
    return cache_path().with_name("last-failure.json")


def note_failure(url: str, cause: str) -> None:
    """Spare the next runs the wait, if the folder can be written."""
    note = {"url": url, "time": time.time(), "cause": cause}
    with suppress(OSError):
        _write_atomically(_failure_path(), json.dumps(note).encode())


def recent_failure(url: str) -> str | None:
    """Return the cause, if a download from `url` failed a short while ago."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        note = json.loads(_failure_path().read_bytes())
        if note["url"] == url and 0 <= time.time() - note["time"] < PAUSE_SECONDS:
            return str(note["cause"])
    return None
