"""Which airport data a run uses: a fresh cache, a download, a stale cache, or the snapshot."""

import datetime
import os
import time
from dataclasses import dataclass

from hubfinder.errors import DataError
from hubfinder.reporting import Reporter
from hubfinder.sources.ourairports import cache
from hubfinder.sources.ourairports.archive import Archive, NewerFormatError, open_snapshot
from hubfinder.sources.ourairports.update import download, public_url
from hubfinder.tables.files import day
from hubfinder.text import counted

MAX_AGE_DAYS = 30
_DAY = 86_400


@dataclass(frozen=True)
class DataStatus:
    """The airport data that is at hand.

    Attributes:
        source: "cache" or "snapshot", or "download" for data that was fetched just now.
        date: The day of the data, as YYYY-MM-DD.
        rows: The number of airports, closed ones included.
        sha256: The checksum of the airports file that it was made from.
        place: The path of the file that holds it.
        stale: Whether a run that may use the network would try to replace it.
        problem: Why the cache is not in use although there is one, or "".
        runways: Whether it has the runways.
    """

    source: str
    date: str
    rows: int
    sha256: str
    place: str
    stale: bool
    problem: str
    runways: bool


def choose_data(*, offline: bool, refresh: bool, reporter: Reporter) -> tuple[Archive, str, str]:
    """Return the best data that can be had, its kind of source, and a notice or "".

    No fault of the network or the cache raises.
    """
    cached, problem = _open_cache()
    if cached and not refresh and not _is_stale(cached):
        return cached, "cache", ""
    url = public_url()
    if offline or _offline_by_environment():
        reason = "this run is offline"
    elif not refresh and (cause := cache.recent_failure(url)):
        reason = f"a download failed within the last hour ({cause}); --refresh tries again"
    else:
        try:
            archive = download(cached, reporter)
        except DataError as error:
            cache.note_failure(url, str(error))
            reason = f"the download from {url} failed ({error})"
        else:
            return archive, "download", _keep(archive)
    if problem:
        reason = f"{problem}, and {reason}"
    archive = cached or open_snapshot()
    what = "the cached airport data" if cached else "the bundled snapshot"
    date = archive.manifest.date
    age = datetime.date.fromisoformat(day(time.time())) - datetime.date.fromisoformat(date)
    notice = f"Using {what} of {date}, {counted(max(age.days, 0), 'day')} old, as {reason}."
    return archive, "cache" if cached else "snapshot", notice


def data_status() -> DataStatus:
    """Describe the data that an offline run would use."""
    cached, problem = _open_cache()
    if cached:
        return _status(cached, "cache", cached.place, _is_stale(cached))
    snapshot = open_snapshot()
    return _status(snapshot, "snapshot", snapshot.place, True, problem)


def update_data(*, reporter: Reporter) -> DataStatus:
    """Bring the cache up to date, whatever its age.

    Raises:
        DataError: If the data cannot be downloaded or stored. The cache is then as it was.
    """
    if _offline_by_environment():
        raise DataError("The data cannot be updated while HUBFINDER_OFFLINE is set.")
    try:
        cached = cache.read_cache()
    except NewerFormatError as error:
        raise DataError(
            f"The cache {error}. Upgrade hubfinder, or set HUBFINDER_CACHE_DIR to another folder."
        ) from error
    except DataError:
        cached = None
    kept = f"The {'cache' if cached else 'bundled snapshot'} stays in use."
    try:
        archive = download(cached, reporter)
    except DataError as error:
        cache.note_failure(public_url(), str(error))
        raise DataError(f"The download from {public_url()} failed ({error}). {kept}") from error
    try:
        cache.write_cache(archive)
    except DataError as error:
        raise DataError(f"The cache {error}. {kept}") from error
    return _status(archive, "download", str(cache.cache_path()), False)


def _open_cache() -> tuple[Archive | None, str]:
    try:
        return cache.read_cache(), ""
    except DataError as error:
        return None, f"the cache {error}"


def _keep(archive: Archive) -> str:
    """Store a download, and return a notice if that fails."""
    try:
        cache.write_cache(archive)
    except DataError as error:
        return f"The download serves this run only: the cache {error}."
    return ""


def _is_stale(archive: Archive) -> bool:
    # A time in the future comes from a wrong clock, and must not keep a cache fresh for years.
    return not -_DAY <= time.time() - archive.manifest.checked <= MAX_AGE_DAYS * _DAY


def _offline_by_environment() -> bool:
    setting = os.environ.get("HUBFINDER_OFFLINE", "")
    return setting.strip().lower() not in {"", "0", "false", "no", "off"}


def _status(
    archive: Archive, source: str, place: str, stale: bool, problem: str = ""
) -> DataStatus:
    about, runways = archive.manifest, archive.has_runways
    return DataStatus(source, about.date, about.rows, about.sha256, place, stale, problem, runways)
