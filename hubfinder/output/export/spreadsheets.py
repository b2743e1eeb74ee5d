"""CSV, in which text stays text."""

import csv
import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.output import plain_json

# What a spreadsheet takes for the start of a formula, also behind white space and in full width.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def flat_cells(column: pd.Series) -> list[Any]:
    """Return a column's plain values, with lists and mappings as JSON."""
    return [
        json.dumps(cell, ensure_ascii=False) if isinstance(cell, list | dict) else cell
        for cell in plain_json.cells(column)
    ]


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table."""

    def harmless(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        rows = zip(*(flat_cells(column) for _, column in table.items()), strict=True)
        writer.writerows(map(harmless, row) for row in (table.columns, *rows))
