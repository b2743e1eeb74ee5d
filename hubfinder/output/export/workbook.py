"""Workbooks, in which text stays text.

The XML is written here, a column at a time: openpyxl and XlsxWriter are too slow for 100,000
places, and both drop a number's last digit.
"""

import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.output.export.spreadsheets import flat_cells
from hubfinder.reporting import logger

# A sheet's rows, less the header. A longer table runs on in further sheets.
SHEET_ROWS = 1_048_575
_LONGEST_CELL, _WIDEST_COLUMN, _ROWS_AT_ONCE = 32_767, 70, 10_000
# What XML cannot hold or would alter, and text that would be mistaken for the escape of such.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_PACKAGE = f"{_SCHEMAS}/package/2006"
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
# The styles after the plain one, each a number format, a font and whether its text is wrapped.
_TEXT, _HEADER, _WRAPPED, _LARGE = 1, 2, 3, 4
_STYLES = ((0, 0, 0), (49, 0, 0), (49, 1, 0), (49, 0, 1), (3, 0, 0))


def write_xlsx(
    tables: Mapping[str, pd.DataFrame],
    path: Path,
    title: str,
    hidden: Mapping[str, Collection[int]] | None = None,
) -> None:
    """Write a sheet for each table. `hidden` holds the positions of rows to hide, by sheet."""
    sheets = {
        f"{name}_{start // SHEET_ROWS + 1}" if start else name: table.iloc[start:][:SHEET_ROWS]
        for name, table in tables.items()
        for start in range(0, len(table) or 1, SHEET_ROWS)
    }
    parts = {name: [text] for name, text in _frame(list(sheets), title).items()} | {
        f"xl/worksheets/sheet{number}.xml": _sheet(table, (hidden or {}).get(name, ()))
        for number, (name, table) in enumerate(sheets.items(), start=1)
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:
                part.write(b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n')
                for piece in pieces:
                    part.write(piece.encode())


def _text(value: str) -> str:
    value = _NOT_XML.sub(lambda hit: f"_x{ord(hit[0]):04X}_", value)
    if len(value) > _LONGEST_CELL:
        logger.warning(
            "A cell of the workbook was cut at Excel's limit of %s characters. "
            "An export as .csv or .json has it whole.", f"{_LONGEST_CELL:,}",
        )  # fmt: skip
        value = f"{value[: _LONGEST_CELL - 1]}…"
    return escape(value, quote=False)


def _cell(place: str, value: Any, style: int = _TEXT) -> str:
    if type(value) is float:
        return f'<c r="{place}" s="{_LARGE if abs(value) >= 1e4 else 0}"><v>{value!r}</v></c>'
    if value is None or value == "":
        return ""
    if isinstance(value, bool):
        return f'<c r="{place}" t="b"><v>{value:d}</v></c>'
    # A spreadsheet keeps 15 digits, so a longer id is text.
    if isinstance(value, int) and abs(value) < 10**15:
        return f'<c r="{place}"><v>{value}</v></c>'
    text = _text(str(value))
    style = _WRAPPED if len(text) > _WIDEST_COLUMN else style
    return (
        f'<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    )


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _sheet(table: pd.DataFrame, hidden: Collection[int]) -> Iterator[str]:
    letters = [_letters(at) for at in range(table.shape[1])]
    yield (
        f'<worksheet xmlns="{_MAIN}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="A1:{letters[-1]}{len(table) + 1}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        "</sheetView></sheetViews><cols>"
    )
    for at, (name, column) in enumerate(table[:200].items(), start=1):
        width = min(max(len(str(cell)) for cell in [name, *flat_cells(column)]), _WIDEST_COLUMN)
        yield f'<col min="{at}" max="{at}" width="{width + 3}" customWidth="1"/>'
    heads = (_cell(f"{at}1", name, _HEADER) for at, name in zip(letters, table, strict=True))
    yield f'</cols><sheetData><row r="1">{"".join(heads)}</row>'
    for start in range(0, len(table), _ROWS_AT_ONCE):
        block = table[start : start + _ROWS_AT_ONCE]
        columns = [
            [_cell(f"{at}{row}", cell) for row, cell in enumerate(flat_cells(column), start + 2)]
            for at, (_, column) in zip(letters, block.items(), strict=True)
        ]
        yield "".join(
            f'<row r="{row + 2}" hidden="{row in hidden:d}">{"".join(cells)}</row>'
            for row, cells in enumerate(zip(*columns, strict=True), start)
        )
    yield '</sheetData><pageSetup orientation="landscape" fitToHeight="0"/></worksheet>'


def _relations(targets: Mapping[str, str]) -> str:
    rows = "".join(
        f'<Relationship Id="rId{number}" Type="{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(targets.items(), start=1)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{rows}</Relationships>'


def _frame(names: list[str], title: str) -> dict[str, str]:
    """Return the parts that stand around the sheets, by name."""
    files = [f"worksheets/sheet{number}.xml" for number in range(1, len(names) + 1)]
    kinds = {"workbook.xml": "sheet.main", "styles.xml": "styles"} | dict.fromkeys(
        files, "worksheet"
    )
    types = {f"xl/{name}": f"officedocument.spreadsheetml.{kind}" for name, kind in kinds.items()}
    types["docProps/core.xml"] = "package.core-properties"
    overrides = "".join(
        f'<Override PartName="/{name}" ContentType="{_TYPE}{kind}+xml"/>'
        for name, kind in types.items()
    )
    sheets = "".join(
        f'<sheet name="{name}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(names, start=1)
    )
    font = '<sz val="11"/><name val="Calibri"/>'
    styles = "".join(
        f'<xf numFmtId="{number}" fontId="{bold}" fillId="0" borderId="0" xfId="0" applyFont="1" '
        f'applyNumberFormat="1" applyAlignment="1">'
        f'<alignment vertical="top" wrapText="{wraps}"/></xf>'
        for number, bold, wraps in _STYLES
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>',
        "_rels/.rels": _relations(
            {
                "xl/workbook.xml": f"{_RELATION}/officeDocument",
                "docProps/core.xml": f"{_PACKAGE}/relationships/metadata/core-properties",
            }
        ),
        "docProps/core.xml": '<cp:coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/" '
        f'xmlns:cp="{_PACKAGE}/metadata/core-properties">'
        f"<dc:title>{_text(title)}</dc:title></cp:coreProperties>",
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATION}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(
            dict.fromkeys(files, f"{_RELATION}/worksheet") | {"styles.xml": f"{_RELATION}/styles"}
        ),
        "xl/styles.xml": f'<styleSheet xmlns="{_MAIN}">'
        f"<fonts><font>{font}</font><font><b/>{font}</font></fonts>"
        '<fills><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        "<borders><border><left/><right/><top/><bottom/><diagonal/></border></borders>"
        '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f'<cellXfs>{styles}</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/>'
        "</cellStyles></styleSheet>",
    }
