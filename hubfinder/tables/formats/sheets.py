"""What must be read from a workbook itself: the size of its sheets, and zeros in front."""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator

import numpy as np

from hubfinder.errors import InputError
from hubfinder.tables import limits

_WIDE_CELL = re.compile(rb"""r=["']([A-Za-z]{2,})[0-9]+["'][^>/]*>(?!</)""")
_LOW_CELL = rb"""r=["'][A-Za-z]++([0-9]{%d,}+)["'][^>/]*>(?!</)"""
_ATTRIBUTE = re.compile(rb"""([\w:]+)=(["'])(.*?)\2""")
_ODS_PART = re.compile(
    rb"<table:(?:(table|table-row)(?=[\s/>])([^>]*)>"
    rb"|(?:covered-)?table-cell\b([^>]*)>((?:[^<]++|<(?!/?table:))*+))"
)
_REPEATED = re.compile(rb"""(?:-repeated|text:c)\s*=\s*["']\+?([0-9]{1,18})""")
# The records of xls that begin a sheet, and those of a number, a text, a truth or a formula.
_XLS_SHEET = re.compile(rb"\x09\x08..\x00[\x05\x06]\x10\x00", re.DOTALL)
_XLS_CELL = re.compile(
    rb"(?:\x03\x02\x0e|\x7e\x02\x0a|\xfd\x00\x0a|\x05\x02\x08|[\x06\xbd]\x00[\x12-\xff]|\x04\x02.)"
    rb"\x00(...\x00)",
    re.DOTALL,
)


def _tags(content: bytes, name: str) -> Iterator[dict[str, str]]:
    """Yield the attributes, without their prefixes, of each element of a name."""
    for tag in re.finditer(rb"<(?:\w+:)?%b\b([^>]*)>" % name.encode(), content):
        found = _ATTRIBUTE.findall(tag[1])
        yield {
            key.decode().rpartition(":")[2]: html.unescape(text.decode()) for key, _, text in found
        }


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters.upper()[:9])))


def checked_parts(name: str, package: zipfile.ZipFile) -> dict[str, str]:
    """Refuse a workbook with a sheet that is too large. Return the member of each sheet of xlsx."""
    members = package.namelist()
    if "xl/workbook.bin" in members:
        raise InputError(f"{name} is a binary workbook (xlsb). Save it as xlsx or CSV.")
    if "content.xml" in members:
        _check_ods(name, package.read("content.xml"))
    for member in members:
        if member.lower().endswith(".xml") and b"row" in (content := package.read(member)):
            # Cells need not say where they stand.
            limits.check_shape(name, 1, content.count(b"<c/>") // (content.count(b"</row>") + 1))
            columns = max(map(_column, set(_WIDE_CELL.findall(content))), default=1)
            digits = len(str(min(limits.MAX_ROWS, limits.MAX_CELLS // columns)))
            rows = max(map(int, re.findall(_LOW_CELL % digits, content)), default=0)
            limits.check_shape(name, rows - 1, columns)
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(members):
        return {}
    relations = _tags(package.read("xl/_rels/workbook.xml.rels"), "Relationship")
    links = {each["Id"]: each["Target"] for each in relations}
    sheets = _tags(package.read("xl/workbook.xml"), "sheet")
    paths = {each["name"]: links[each["id"]] for each in sheets}
    return {title: posixpath.join("xl", path).removeprefix("/") for title, path in paths.items()}


def _check_ods(name: str, content: bytes) -> None:
    """A row, a cell or a space of ods can be said to repeat any number of times."""
    rows = column = widest = times = size = 0
    for kind, attributes, cell, text in map(re.Match.groups, _ODS_PART.finditer(content)):
        count = int(found[1]) if (found := _REPEATED.search(attributes or cell or b"")) else 1
        if kind == b"table":
            rows = widest = 0
        elif kind:
            rows, column, times = rows + count, 0, count
        else:
            column += count
            if b"value" in cell or b"formula" in cell:
                widest = max(widest, column)
                size += times * count * (len(cell + text) + sum(map(int, _REPEATED.findall(text))))
                limits.check_shape(name, rows - 1, widest)
                limits.check_bytes(name, size, unpacked=True)


def check_xls(name: str, content: bytes) -> None:
    """Refuse a sheet that a stray cell makes vast, and that would be laid out in full."""
    for sheet in _XLS_SHEET.split(content)[1:]:
        cells = np.frombuffer(b"".join(_XLS_CELL.findall(sheet)), "<u2").reshape(-1, 2)
        rows, columns = (1 + int(each) for each in cells.max(axis=0, initial=0))
        if rows * columns > limits.MAX_CELLS // 10 + 100 * len(cells):
            raise InputError(
                f"{name} has a stray cell far from its table, as far as row {rows:,} and column "
                f"{columns}. Delete it, or save the table as CSV."
            )


def padded_cells(package: zipfile.ZipFile, member: str) -> Iterator[tuple[int, int, int]]:
    """Yield the row, the column and the digits of each cell in a format such as 000."""
    styles = package.read("xl/styles.xml") if "xl/styles.xml" in package.namelist() else b""
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in _tags(styles, "numFmt")}
    used = re.search(rb"cellXfs\b.*cellXfs>", styles, re.DOTALL)
    cell_styles = _tags(used[0] if used else b"", "xf")
    formats = [codes.get(each.get("numFmtId"), "") for each in cell_styles]
    digits = {str(at): len(code) for at, code in enumerate(formats) if re.fullmatch("00+", code)}
    content = package.read(member) if digits else b""
    for cell in _tags(re.sub(rb"<(?:\w+:)?c\b[^>]*(?:/>|></(?:\w+:)?c>)", b"", content), "c"):
        place = cell.get("s") in digits and re.fullmatch("([A-Z]+)([0-9]+)", cell.get("r", ""))
        if place:
            yield int(place[2]) - 1, _column(place[1].encode()) - 1, digits[cell["s"]]
