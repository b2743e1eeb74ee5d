"""Downloading the files and checking them, before anything is stored."""

import os
import re
import time
from dataclasses import replace

import numpy as np

from hubfinder.errors import DataError, InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.ourairports.archive import Archive, Manifest, open_snapshot, pack
from hubfinder.sources.ourairports.files import (
    KINDS,
    Names,
    locate_airports,
    read_airports,
    read_names,
)
from hubfinder.sources.ourairports.runways import Runways, read_runways
from hubfinder.tables.files import File, unpack
from hubfinder.tables.table import Table, repeated

DEFAULT_URL = "https://davidmegginson.github.io/ourairports-data/"
_LEAST_SHARE = 0.9  # of the rows of the last good copy
_MOST_LOST_AT_THE_END = 100


def _folder_url() -> str:
    return (os.environ.get("HUBFINDER_DATA_URL", "").strip() or DEFAULT_URL).rstrip("/") + "/"


def public_url() -> str:
    """Return the address of the files without any user name and password."""
    return re.sub(r"(^|//)[^/]*@", r"\1", _folder_url(), count=1)


def download(cached: Archive | None, reporter: Reporter) -> Archive:
    """Return the server's data, taking from `cached` each file that has not changed.

    Raises:
        DataError: With the file and the cause, if one cannot be had or is not sound. Only the
            runways may be absent, as from a mirror of the other three files.
    """
    from hubfinder.sources.ourairports import download as transfer

    deadline = time.monotonic() + transfer.TOTAL_SECONDS
    same_source = cached if cached and cached.manifest.url == public_url() else None
    etags, files = dict(same_source.manifest.etags if same_source else {}), {}
    if not (same_source and same_source.has_runways):
        # Release 1 keeps this ETag when it rewrites the cache, but not the runways.
        etags.pop("runways.csv", None)
    for kind in KINDS:
        name = f"{kind}.csv"
        try:
            fetched = transfer.fetch(_folder_url() + name, etags.get(name, ""), deadline, reporter)
        except DataError as error:
            if kind == "runways" and isinstance(error, transfer.AbsentError):
                continue
            raise DataError(f"{name}: {error}") from error
        if fetched is not None:
            etags[name] = fetched.etag
            files[kind] = File(name, fetched.content, fetched.date)
    reporter.progress("Checking the download")
    remarks = Reporter()
    try:
        files = {k: replace(f, content=unpack(f.name, f.content)) for k, f in files.items()}
        manifest, airports = _airports(files.get("airports"), cached, remarks)
        names = _names(files, cached, remarks)
        runways = _runways(files.get("runways"), airports, same_source, remarks)
    except InputError as error:
        raise DataError(str(error).rstrip(".")) from error
    for remark in remarks.notices:
        reporter.notice(remark)
    manifest = replace(manifest, checked=time.time(), url=public_url(), etags=etags)
    return Archive(pack(manifest, names, airports, runways, level=3), public_url())


def _airports(
    file: File | None, cached: Archive | None, remarks: Reporter
) -> tuple[Manifest, Table]:
    if file is None:
        assert cached is not None, "only a cache has an ETag to be confirmed"
        return cached.manifest, cached.airports()
    table = read_airports(file, remarks)
    idents = list(table.column("ident"))
    repeated(idents, "ident", table.origin).refuse()
    last_good = cached or open_snapshot()
    # A mirror may hold a selection of its own, so only the real source must match the snapshot.
    if cached or public_url() == DEFAULT_URL:
        _check_count(file.name, len(table), last_good.manifest.rows, cached)
    _check_end(file)
    _check_tail(file.name, idents, last_good)
    latitudes, _ = locate_airports(table.column("latitude_deg"), table.column("longitude_deg"))
    if 2 * np.isnan(latitudes).sum() > len(table):
        raise InputError(f"{file.name} has no usable coordinates in most rows")
    return Manifest(file.date, file.sha256, len(table), list(table.headers)), table


def _names(files: dict[str, File], cached: Archive | None, remarks: Reporter) -> Names:
    names = cached.names if cached else Names()
    for kind in ("regions", "countries"):
        if (file := files.get(kind)) is None:
            continue
        new = read_names(file, kind, remarks)
        count = len(getattr(new, kind))
        if not count:
            raise InputError(f"{file.name} has a header but no {kind}")
        _check_count(file.name, count, len(getattr(names, kind)), cached)
        _check_end(file)
        names = new.over(replace(names, **{kind: {}}))
    return names


def _runways(
    file: File | None, airports: Table, cached: Archive | None, remarks: Reporter
) -> Runways | None:
    before = cached.runways() if cached else None
    if file is None:
        return before
    runways = read_runways(file, remarks)
    if before is None and public_url() == DEFAULT_URL:
        before = open_snapshot().runways()
    _check_count(file.name, len(runways[0]), len(before[0]) if before else 0, cached)
    _check_end(file)
    if set(runways[0]).isdisjoint(airports.column("ident")):
        raise InputError(f"{file.name} has no runway of any of the airports")
    return runways


def _check_count(name: str, count: int, before: int, cached: Archive | None) -> None:
    if count < _LEAST_SHARE * before:
        advice = f"; if that is meant, delete {cached.place}" if cached else ""
        raise InputError(
            f"{name} seems cut short, with {count:,} rows where the last good copy has "
            f"{before:,}{advice}"
        )


def _check_end(file: File) -> None:
    """A file without a final line end was cut, unless its last row is whole."""
    header, last = file.content.partition(b"\n")[0], file.content.rpartition(b"\n")[2]
    if last.count(b",") < header.count(b",") and last.strip():
        raise InputError(f"{file.name} is cut short in the middle of a row")


def _check_tail(name: str, idents: list[str], last_good: Archive) -> None:
    """The file is sorted by ident, so one that was cut has the early idents and lacks the late."""
    new = {ident.upper() for ident in idents}
    end = max(new)
    old = [str(ident).upper() for ident in last_good.airports().origin.rows]
    early = [ident for ident in old if ident <= end]
    kept = sum(ident in new for ident in early)
    if len(old) - len(early) > _MOST_LOST_AT_THE_END and kept > len(early) / 2:
        raise InputError(
            f"{name} seems cut short: it lacks the last {len(old) - len(early):,} airports "
            "of the last good copy"
        )
