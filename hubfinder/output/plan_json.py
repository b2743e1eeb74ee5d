"""A result as JSON: what `--json` prints and a saved plan holds."""

import copy
import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.planning.result import (
    Demand,
    Result,
)

# A plan is of format 1 unless it uses an option that a reader of format 1 would get wrong.
FORMAT_VERSION = 2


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


def _cells(column: pd.Series) -> list[Any]:
    if column.dtype == np.float64 and np.isfinite(column).all():
        return list(column.tolist())
    return [cell if type(cell) is str else plain(cell) for cell in column.tolist()]


def records(sites: pd.DataFrame) -> list[dict[str, Any]]:
    """Return one dictionary of plain values a row."""
    columns = [_cells(sites[name]) for name in sites.columns]
    return [dict(zip(sites.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def _kind(column: pd.Series) -> str:
    kinds = {"b": "boolean", "i": "integer", "u": "integer", "f": "number", "M": "time"}
    return kinds.get(column.dtype.kind, "text")


def to_dict(result: Result) -> dict[str, Any]:
    """Return the whole result as plain values."""
    means, nationals = result.means, records(result.national_sites)
    return {
        "format_version": FORMAT_VERSION if result.is_extended else 1,
        "title": result.title,
        "status": result.status,
        "objective": result.options.objective,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "cost_unit": result.cost_unit,
        "cost_km2": result.in_km2(result.cost),
        "lower_bound_km2": result.in_km2(result.lower_bound),
        "gap": result.gap,
        "mean_air_km": means.air_km,
        "mean_ground_km": means.ground_km,
        "coverage": plain(means.coverage),
        "crs": result.metric.crs,
        "barycenter": result.barycenter._asdict(),
        "national_hub": copy.deepcopy(nationals[0]),
        "national_hubs": nationals,
        "hubs": records(result.hub_sites),
        "unserved_regions": [region.region for region in result.unserved],
        "unserved": [asdict(region) for region in result.unserved],
        "alternatives": [vars(each) | {"hubs": list(each.hubs)} for each in result.alternatives],
        "solver": asdict(result.solver),
        "data": asdict(result.data),
        "request": copy.deepcopy(dict(result.request)),
        "left_out": dict(result.left_out),
        "notices": list(result.notices),
        **({"columns": list(result.columns)} if result.columns else {}),
        "candidate_columns": _by_column(result.sites),
    } | _demand_fields(result.demand)


def _demand_fields(demand: Demand | None) -> dict[str, Any]:
    if demand is None:
        return {}
    return {
        "demand_unit": demand.unit,
        "demand_credit": demand.credit,
        "demand_left_out": dict(demand.left_out),
        "demand_columns": _by_column(demand.places),
    }


def _by_column(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {"name": name, "kind": _kind(table[name]), "values": _cells(table[name])} for name in table
    ]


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
