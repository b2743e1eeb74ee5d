"""CSV and xlsx, in which text stays text."""

import csv
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.output import plain_json
from hubfinder.reporting import logger

# A sheet's rows, less the header. A longer table runs on in further sheets.
SHEET_ROWS = 1_048_575
_LONGEST_CELL = 32_767
# What a spreadsheet takes for the start of a formula, also behind white space and in full width.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
# What XML cannot hold or would alter, and text that would be mistaken for the escape of such.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _flat(cell: Any) -> Any:
    return json.dumps(cell, ensure_ascii=False) if isinstance(cell, list | dict) else cell


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    body = [[_flat(cell) for cell in row.values()] for row in plain_json.records(table)]
    return [list(table.columns), *body]


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table."""

    def harmless(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows(map(harmless, row) for row in _rows(table))


def write_xlsx(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a sheet for each table."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if not value:
            return None
        escaped = _NOT_XML.sub(lambda hit: f"_x{ord(hit[0]):04X}_", value)
        if len(escaped) > _LONGEST_CELL:
            logger.warning(
                "A cell of the sheet %s was cut at Excel's limit of %s characters. "
                "An export as .csv or .json has it whole.", sheet.title, f"{_LONGEST_CELL:,}",
            )  # fmt: skip
            escaped = f"{escaped[: _LONGEST_CELL - 1]}…"
        text = WriteOnlyCell(sheet, escaped)
        # Left to itself, openpyxl makes a formula of "=1+1" and an error of "#N/A".
        text.data_type = "s"
        text.number_format = "@"
        return text

    sheets = {
        f"{name}_{start // SHEET_ROWS + 1}" if start else name: table.iloc[start:][:SHEET_ROWS]
        for name, table in tables.items()
        for start in range(0, len(table) or 1, SHEET_ROWS)
    }
    book = Workbook(write_only=True)
    for name, table in sheets.items():
        rows = _rows(table)
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows[:200], strict=True), start=1):
            widest = max(len(str(value)) for value in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 2, 50)
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    book.save(path)
