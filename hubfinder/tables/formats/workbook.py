"""Workbooks: xlsx, xls and ods."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from hubfinder.errors import HubfinderError, InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import Moment, Number, shown, to_cell
from hubfinder.tables.files import File
from hubfinder.tables.formats import sheets
from hubfinder.tables.formats.records import HEADER_SEARCH, Header, Record, assemble, find_header
from hubfinder.tables.headers import Layout, list_headers
from hubfinder.tables.table import Table

# How a workbook writes a character that XML cannot hold.
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")


def read_workbook(
    file: File, package: zipfile.ZipFile | None, layout: Layout, reporter: Reporter
) -> Table:
    """Read the first visible sheet that has the columns. `package` is the file, if a zip."""
    import python_calamine

    try:
        # calamine lays a sheet out in full, so its size is checked first.
        if package is None:
            sheets.check_xls(file.name, file.content)
        parts = sheets.checked_parts(file.name, package) if package else {}
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        sheet, rows, header = _choose(file.name, book, layout, reporter)
        name = file.name + f", sheet {shown(sheet.name)}" * (len(book.sheet_names) > 1)
        if package and sheet.name in parts:
            for row, column, digits in sheets.padded_cells(package, parts[sheet.name]):
                # The number 7 in the format 000 is the code 007.
                if type(value := rows[row][column]) in (int, float) and value == int(value):
                    rows[row][column] = str(int(value)).zfill(digits)
        _spread_merged(rows, sheet.merged_cell_ranges or (), header.row)
    except (HubfinderError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged workbook can make calamine panic.
        raise InputError(
            f"{file.name} is a workbook that is damaged or cut short, or has a password."
        ) from error
    return assemble(name, _records(name, rows), header, layout, reporter)


def _choose(
    name: str, book: Any, layout: Layout, reporter: Reporter
) -> tuple[Any, list[list[Any]], Header]:
    listed = [each for each in book.sheets_metadata if str(each.typ).endswith("WorkSheet")]
    best, titles = None, []
    for about in [each for each in listed if str(each.visible).endswith(".Visible")] or listed:
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        limits.check_shape(name, sheet.end[0], sheet.end[1] + 1)
        rows = sheet.to_python(skip_empty_area=False, nrows=sheet.start[0] + 10 * HEADER_SEARCH)
        header = find_header(list(islice(_records(name, rows), HEADER_SEARCH)), layout)
        if header is None:
            continue
        is_complete = layout.is_complete(header.cells)
        if best is None or (not titles and (is_complete or header.score > best[1].score)):
            best = sheet, header
        titles += [about.name] * is_complete
    if best is None:
        raise InputError(f"{name} is empty.")
    if len(titles) > 1:
        reporter.notice(
            f"{name}: only the sheet {shown(titles[0])} was read, and not "
            f"{list_headers(titles[1:])}. Move a sheet to the front to have it read."
        )
    return best[0], best[0].to_python(skip_empty_area=False), best[1]


def _spread_merged(rows: list[list[Any]], ranges: Any, header_row: int) -> None:
    """A cell that is merged downwards counts in each row of the body that it spans."""
    left = limits.MAX_CELLS
    for (top, column), (bottom, _) in ranges:
        if header_row <= top < len(rows) and column < len(rows[top]) and left > 0:
            left -= min(bottom, len(rows)) - top
            for row in rows[top + 1 : bottom + 1]:
                if row[column] == "" and row.count("") < len(row):
                    row[column] = rows[top][column]


def _records(name: str, rows: list[list[Any]]) -> Iterator[Record]:
    """Yield the rows that are not empty."""
    for number, row in enumerate(rows, 1):
        if row.count("") < len(row):
            cells = [
                Number(repr(value).removesuffix(".0"))
                if type(value) is float
                else value
                if type(value) is str and len(value) <= limits.MAX_FIELD and "_x0" not in value
                else _cell(name, number, value)
                for value in row
            ]
            yield number, cells


def _cell(name: str, row: int, value: Any) -> str:
    if type(value) is not str:
        return Moment(value) if type(value) is datetime.date else to_cell(value)
    if len(value) > limits.MAX_FIELD:
        raise limits.long_field(f"{name}, row {row}")
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value) if "_x0" in value else value
