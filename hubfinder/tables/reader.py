"""The one reader of every table that a user gives. It goes by content, not by extension."""

import io
import os
import re
import zipfile
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.files import SHAPEFILE, SHAPEFILE_PARTS, SQLITE, File, read_file
from hubfinder.tables.formats import gis
from hubfinder.tables.formats.decoding import to_utf8
from hubfinder.tables.formats.delimited import read_delimited
from hubfinder.tables.formats.frames import read_frame
from hubfinder.tables.formats.geojson import is_json, read_json
from hubfinder.tables.formats.kml import read_kml
from hubfinder.tables.formats.parquet import read_parquet
from hubfinder.tables.formats.workbook import read_workbook
from hubfinder.tables.headers import Layout, list_headers
from hubfinder.tables.table import Table

_ZIP = b"PK\x03\x04"
# The World Bank and Statistics Canada put their metadata beside a table.
_NOTES = re.compile("(?:metadata|readme|licen[cs]es?)(?![a-z])")
_OPENING = 20_000  # the bytes of a text that tell its format
# GDAL picks its driver by the start of a file, so no other than that of GPX can claim this one.
_GPX_START = b'<gpx version="1.1">' + b" " * 65_536
_FOREIGN = {
    SHAPEFILE: "one part of a shapefile. Name its .shp file, or a zip of all its parts",
    b"%PDF-": "a PDF document. Save its table as CSV or xlsx",
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    b"BZh91AY": "packed with bzip2. Unpack it first",
}
# What is looked for in a zip file. An earlier group wins.
_PACKED = (
    (".shp", ".gpkg", ".fgb", ".geojson", ".topojson", ".kml", ".gpx"),
    (".csv", ".tsv", ".parquet"),
    (".json", ".txt"),
)


def read_source(
    source: object, what: str, layout: Layout, reporter: Reporter
) -> tuple[Table, File | None]:
    """Read the file or the frame that was given for the keyword `what`."""
    if isinstance(source, pd.DataFrame):
        table = read_frame(source, f"The table of {what}", reporter, crs=layout.crs)
        return replace(table, frame=source), None
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{what} must be a path or a DataFrame, not {type(source).__name__}.")
    return read_table(file := read_file(source), layout, reporter), file


def read_table(file: File, layout: Layout, reporter: Reporter) -> Table:
    """Read the table in a file of any supported format."""
    name, content = file.name, file.content
    if content.startswith(_ZIP):
        return _read_zip(file, layout, reporter)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(file, None, layout, reporter)
    if content.startswith((SQLITE, b"fgb\x03fgb")):
        suffix = ".gpkg" if content.startswith(SQLITE) else ".fgb"
        return gis.read_gis(name, {suffix: content}, layout, reporter)
    if content.startswith(b"PAR1\x15"):
        return read_parquet(file, layout, reporter)
    for start, what in _FOREIGN.items():
        if content.startswith(start):
            raise InputError(f"{name} is {what}.")
    content = to_utf8(name, content, reporter)
    if content.startswith(b"```"):
        # A code fence, from a table that was copied out of a chat or a README.
        content = re.sub(rb"\A`{3}\w*|`{3}\Z", b"", content.rstrip())
    opening = content[:_OPENING].decode(errors="ignore")
    if is_json(opening):
        return read_json(name, content.decode(), layout, reporter)
    opening = opening.lstrip().lower()
    if opening.startswith("<") and (root := re.search(r"<(?:\w+:)?(kml|gpx)\b", opening)):
        if b"<!ENTITY" in content:
            raise InputError(
                f"{name} declares XML entities, which it has no use for. Save it anew."
            )
        limits.check_shape(name, content.count(b"<") // limits.MAX_COLUMNS * 5, limits.MAX_COLUMNS)
        if root[1] == "kml":
            return read_kml(name, content.decode(), layout, reporter)
        body = re.sub(rb"(?s)\A.*?<gpx\b[^>]*>", _GPX_START, content, count=1)
        return gis.read_gis(name, {".gpx": body}, layout, reporter)
    if opening.startswith(("<!doctype", "<html", "<?xml", "<head", "<table", "<ogrvrt")):
        raise InputError(f"{name} is a web page or XML, not a table.")
    return read_delimited(name, content, layout, reporter)


def _read_zip(file: File, layout: Layout, reporter: Reporter) -> Table:
    """Read a workbook, or the one table in a zip file. Nothing is unpacked by its own name."""
    name = file.name
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as package:
            # zipfile reads no more of a member than the size that is declared here.
            size = sum(each.file_size for each in package.infolist())
            limits.check_bytes(name, size, unpacked=True)
            if {"[Content_Types].xml", "content.xml"} & set(package.namelist()):
                return read_workbook(file, package, layout, reporter)
            members = {
                PurePosixPath(each.lower()): each
                for each in package.namelist()
                if not re.search(r"(^|/)(__MACOSX/|\._)", each)
            }
            main = _main_member(name, members)
            wanted = SHAPEFILE_PARTS if main.suffix == ".shp" else [main.suffix]
            parts = {
                suffix: package.read(members[path])
                for suffix in wanted
                if (path := main.with_suffix(suffix)) in members
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged zip file fails with almost any exception.
        raise InputError(
            f"{name} is a zip file or a workbook that is damaged or cut short, or locked."
        ) from error
    if main.suffix == ".shp":
        if lost := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
            raise InputError(f"{name} lacks the {' and the '.join(lost)} file of its shapefile.")
        return gis.read_gis(name, parts, layout, reporter)
    if parts[main.suffix].startswith(_ZIP):
        raise InputError(f"{name} holds another zip file. Unpack it first.")
    return read_table(File(name, parts[main.suffix], file.date), layout, reporter)


def _main_member(name: str, members: dict[PurePosixPath, str]) -> PurePosixPath:
    plain = [path for path in members if not _NOTES.search(path.name)]
    groups = [*((plain, group) for group in _PACKED), *((members, group) for group in _PACKED[:2])]
    found = next(filter(None, ([p for p in paths if p.suffix in own] for paths, own in groups)), [])
    if len(found) == 1 or PurePosixPath("doc.kml") in found:
        return min(found, key=lambda path: path.name != "doc.kml")
    names = [members[path] for path in found]
    what = f"several tables: {list_headers(names)}" if names else "no table"
    raise InputError(f"{name} is a zip file with {what}. Unpack it, and name one file.")
