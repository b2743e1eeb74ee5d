"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from hubfinder.errors import HubfinderError, InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import shown, to_cell
from hubfinder.tables.files import File
from hubfinder.tables.formats.records import HEADER_SEARCH, Header, Record, assemble, find_header
from hubfinder.tables.headers import Layout, list_headers
from hubfinder.tables.table import Table

_MERGE = re.compile(rb"<(?:\w+:)?mergeCell ref=\"([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})\"")
_PARSED = re.compile(r"(?:worksheets/[^/]*|sharedStrings|styles|workbook)\.xml$")
_STREAMED = re.compile(rb"</(?:\w+:)?(?:row|si)>")
_MOST_ELEMENTS = 2_000_000

# For each row on which merged cells start: their columns, and the rows on which they end.
Merges = dict[int, dict[int, int]]


def read_workbook(file: File, layout: Layout, reporter: Reporter) -> Table:
    """Read the first visible worksheet that has the layout's columns."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as package, warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.simplefilter("ignore")
            _check_package(file.name, package)
            book = openpyxl.load_workbook(
                io.BytesIO(file.content), read_only=True, data_only=True, keep_links=False
            )
            worksheet, header = _choose(file.name, book.worksheets, layout, reporter)
            name = file.name
            if len(book.worksheets) > 1:
                name += f", sheet {shown(worksheet.title)}"
            records = list(_records(name, worksheet, _merges(package, worksheet), header.row))
    except (HubfinderError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl with almost any exception.
        raise InputError(f"{file.name} is a workbook that is damaged or cut short.") from error
    width = max(len(cells) for _, cells in records)
    header = header._replace(cells=header.cells + [""] * (width - len(header.cells)))
    return assemble(name, records, header, layout, reporter)


def _check_package(name: str, package: zipfile.ZipFile) -> None:
    if "[Content_Types].xml" not in package.namelist() or "xl/workbook.bin" in package.namelist():
        raise InputError(
            f"{name} is a zip file but no xlsx workbook. Unpack it, or save it as xlsx or CSV."
        )
    # zipfile reads no more of a member than the size that is declared here.
    limits.check_bytes(name, sum(member.file_size for member in package.infolist()), unpacked=True)
    for member in filter(_PARSED.search, package.namelist()):
        # openpyxl streams rows and strings, but builds each of them whole, and all else too.
        content, start = package.read(member), 0
        for end in [*(match.end() for match in _STREAMED.finditer(content)), len(content)]:
            if end - start > _MOST_ELEMENTS and content.count(b"<", start, end) > _MOST_ELEMENTS:
                limits.check_shape(name, 1, _MOST_ELEMENTS)
            start = end


def _choose(
    name: str, worksheets: list[Any], layout: Layout, reporter: Reporter
) -> tuple[Any, Header]:
    found = []
    for worksheet in [w for w in worksheets if w.sheet_state == "visible"] or worksheets:
        # Some programs declare a wrong size, which would cut the table short.
        worksheet.reset_dimensions()
        header = find_header(list(islice(_records(name, worksheet, {}, 0), HEADER_SEARCH)), layout)
        if header is not None:
            found.append((worksheet, header))
    if not found:
        raise InputError(f"{name} is empty.")
    complete = [pair for pair in found if layout.is_complete(pair[1].cells)]
    if len(complete) > 1:
        titles = [worksheet.title for worksheet, _ in complete]
        reporter.notice(
            f"{name}: only the sheet {shown(titles[0])} was read, and not "
            f"{list_headers(titles[1:])}. Move a sheet to the front to have it read."
        )
    return complete[0] if complete else max(found, key=lambda pair: pair[1].score)


def _merges(package: zipfile.ZipFile, worksheet: Any) -> Merges:
    """Find the cells that are merged downwards, which openpyxl's streaming mode does not report."""
    merges: Merges = {}
    for match in _MERGE.finditer(package.read(worksheet._worksheet_path)):
        column, top, _, bottom = range_boundaries(match[1].decode())
        if bottom > top and column <= limits.MAX_COLUMNS:
            merges.setdefault(top, {})[column - 1] = bottom
    return merges


def _records(name: str, worksheet: Any, merges: Merges, header_row: int) -> Iterator[Record]:
    """Yield the rows that are not empty. A merged cell counts in each row of the body it spans."""
    spanning: dict[int, tuple[int, str]] = {}
    count = widest = seen = 0
    for row, stored in enumerate(worksheet.iter_rows(), 1):
        seen += len(stored)  # Cells that are empty but formatted take time too.
        limits.check_shape(name, row - 1)
        limits.check_shape(name, seen // limits.MAX_COLUMNS, limits.MAX_COLUMNS)
        used = [(i, cell) for i, cell in enumerate(stored) if cell.value is not None]
        if not used:
            continue
        spanning = {column: span for column, span in spanning.items() if span[0] >= row}
        width = max([used[-1][0], *spanning]) + 1
        count, widest = count + 1, max(widest, width)
        limits.check_shape(name, count - 1, widest)
        cells = [""] * width
        for column, (_, value) in spanning.items():
            cells[column] = value
        for column, cell in used:
            cells[column] = _as_shown(cell)
            if len(cells[column]) > limits.MAX_FIELD:
                raise limits.long_field(f"{name}, row {row}")
        if row > header_row:
            spanning |= {i: (end, cells[i]) for i, end in merges.get(row, {}).items() if i < width}
        yield row, cells


def _as_shown(cell: Any) -> str:
    """The number 7 in the format 000 is the code 007."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return to_cell(cell.value)
