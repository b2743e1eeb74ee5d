"""The one reader of site, weight and airport files. It goes by content, not by extension."""

import re

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.files import File
from hubfinder.tables.formats.decoding import decode
from hubfinder.tables.formats.delimited import read_delimited
from hubfinder.tables.formats.frames import read_geopackage
from hubfinder.tables.formats.geojson import is_json, read_json
from hubfinder.tables.headers import Layout
from hubfinder.tables.table import Table

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as plain xlsx or CSV",
    b"\x00\x00\x27\x0a": "a shapefile. Save it as a GeoPackage or GeoJSON",
    b"PAR1\x15": "a Parquet file. Save it as CSV, or pass it as a DataFrame",
    b"%PDF-": "a PDF document. Save its table as CSV or xlsx",
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    b"BZh91AY": "packed with bzip2. Unpack it first",
}


def read_table(file: File, layout: Layout, reporter: Reporter) -> Table:
    """Read the table in a file of any supported format."""
    if file.content.startswith(b"PK\x03\x04"):
        from hubfinder.tables.formats.workbook import read_workbook

        return read_workbook(file, layout, reporter)
    if file.content.startswith(b"SQLite format 3\0"):
        return read_geopackage(file, layout, reporter)
    for start, what in _FOREIGN.items():
        if file.content.startswith(start):
            raise InputError(f"{file.name} is {what}.")
    text = decode(file.name, file.content, reporter)
    if text.startswith("```"):
        # A code fence, from a table that was copied out of a chat or a README.
        text = re.sub(r"\A`{3}\w*|`{3}\Z", "", text.rstrip())
    if is_json(text):
        return read_json(file.name, text, layout)
    if text[:1000].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<head", "<table")):
        raise InputError(f"{file.name} is a web page or XML, not a table.")
    return read_delimited(file.name, text, layout, reporter)
