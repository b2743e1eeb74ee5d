"""Tables and values as plain JSON."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def plain(value: Any) -> Any:
    """Return a cell as a value that JSON can hold: None if missing, text if nothing else fits."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if pd.isna(value) is True:
        return None
    if isinstance(value, float) and math.isfinite(value):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def cells(column: pd.Series) -> list[Any]:
    """Return the plain values of a column."""
    if column.dtype == np.float64 and np.isfinite(column).all():
        return list(column.tolist())
    return [cell if type(cell) is str else plain(cell) for cell in column.tolist()]


def records(sites: pd.DataFrame) -> list[dict[str, Any]]:
    """Return one dictionary of plain values a row."""
    columns = [cells(sites[name]) for name in sites.columns]
    return [dict(zip(sites.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def dumps(document: Mapping[str, Any]) -> str:
    """Return ASCII JSON with one line a field, and one line an item of a list of objects."""

    def spelled(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(spelled, value)) + "\n  ]"
        return json.dumps(value, allow_nan=False)

    lines = (f"  {json.dumps(name)}: {spelled(value)}" for name, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write(document: Mapping[str, Any], path: Path) -> None:
    """Write what `dumps` gives."""
    path.write_text(dumps(document), encoding="ascii")
