"""A result as JSON, and back: what `--json` prints and a saved plan holds."""

import copy
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import HUB_PLACES
from hubfinder.planning.geometry import choose_metric
from hubfinder.planning.result import (
    Alternative,
    Place,
    Result,
    SolverReport,
    UnservedRegion,
)
from hubfinder.sources.inventory import RESULT_COLUMNS, SITE_COLUMNS, DataInfo

FORMAT_VERSION = 1
MAX_PLAN_BYTES = 1 << 30

T = TypeVar("T")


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
    return [cell if type(cell) is str else plain(cell) for cell in column.tolist()]


def records(sites: pd.DataFrame) -> list[dict[str, Any]]:
    """Return one dictionary of plain values a row."""
    columns = [_cells(sites[name]) for name in sites.columns]
    return [dict(zip(sites.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def _kind(column: pd.Series) -> str:
    kinds = {"b": "boolean", "i": "integer", "u": "integer", "f": "number", "M": "time"}
    return kinds.get(column.dtype.kind, "text")


def _column(kind: str, values: list[Any]) -> pd.Series:
    if kind == "time":
        zoned = any(pd.Timestamp(value).tzinfo for value in values if value)
        return pd.to_datetime(pd.Series(values), format="ISO8601", utc=zoned)
    if kind == "number":
        return pd.Series(np.array(values, dtype=float))
    if kind in ("integer", "boolean") and None in values:
        return pd.Series(values, dtype="Int64" if kind == "integer" else "boolean")
    return pd.Series(values)


def to_dict(result: Result) -> dict[str, Any]:
    """Return the whole result as plain values."""
    sites = result.sites
    return {
        "format_version": FORMAT_VERSION,
        "title": result.title,
        "status": result.status,
        "cost_km2": result.cost,
        "lower_bound_km2": result.lower_bound,
        "gap": result.gap,
        "crs": result.metric.crs,
        "barycenter": result.barycenter._asdict(),
        "national_hub": records(sites.iloc[[result.national_row]])[0],
        "hubs": records(result.hub_sites),
        "unserved_regions": [region.region for region in result.unserved],
        "unserved": [asdict(region) for region in result.unserved],
        "alternatives": [vars(each) | {"hubs": list(each.hubs)} for each in result.alternatives],
        "solver": asdict(result.solver),
        "data": asdict(result.data),
        "request": copy.deepcopy(dict(result.request)),
        "left_out": dict(result.left_out),
        "notices": list(result.notices),
        "candidate_columns": [
            {"name": name, "kind": _kind(sites[name]), "values": _cells(sites[name])}
            for name in sites.columns
        ],
    }


def dumps(document: Mapping[str, Any]) -> str:
    """Return ASCII JSON with one line a field, and one line an item of a list of objects."""

    def spelled(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(spelled, value)) + "\n  ]"
        return json.dumps(value, allow_nan=False)

    lines = (f"  {json.dumps(name)}: {spelled(value)}" for name, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read(path: Path) -> Result:
    """Return the result that a JSON file holds."""
    try:
        with path.open("rb") as file:
            content = file.read(min(path.stat().st_size or MAX_PLAN_BYTES, MAX_PLAN_BYTES) + 1)
        if len(content) > MAX_PLAN_BYTES:
            raise InputError(f"{path} is larger than any plan can be (1 GB).")
        # Bytes, so that json finds the encoding: PowerShell's ">" writes UTF-16.
        document = json.loads(content)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path} is no saved plan: it is not whole JSON ({error}).") from error
    version = document.get("format_version") if isinstance(document, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path} is no saved plan: it has no format_version.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} is a plan of format {version}, and this hubfinder reads up to format "
            f"{FORMAT_VERSION}. Upgrade hubfinder to open it."
        )
    try:
        return _from_dict(document)
    except KeyError as error:
        raise InputError(f"{path} is a damaged plan: it lacks {error}.") from error
    except (AttributeError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{path} is a damaged plan: {str(error).rstrip('.')}.") from error


def _build(kind: type[T], values: Mapping[str, Any]) -> T:
    """Make a dataclass of the fields it knows; later releases may add others to format 1."""
    known = fields(kind)  # type: ignore[arg-type]
    return kind(**{field.name: field.type(values[field.name]) for field in known})  # type: ignore[operator]


def _sites(document: Mapping[str, Any]) -> pd.DataFrame:
    columns = {
        column["name"]: _column(column["kind"], column["values"])
        for column in document["candidate_columns"]
    }
    if len({len(columns[name]) for name in (*SITE_COLUMNS, *RESULT_COLUMNS, *columns)}) > 1:
        raise ValueError("its candidate columns differ in length")
    sites = pd.DataFrame(columns)
    # The list of hubs is what people and programs read, so it is what a check must see.
    sites["is_hub"] = sites["ident"].isin([hub["ident"] for hub in document["hubs"]])
    hubs = sites["region"][sites["is_hub"]].tolist()
    rules = {
        "its hubs are not one candidate a region": len(hubs) == len(document["hubs"])
        and hubs == sites["region"].unique().tolist(),
        "its candidates are out of order or repeated": sites["region"].is_monotonic_increasing
        and sites["ident"].is_unique,
        "a candidate has impossible coordinates": sites["latitude"].between(-90, 90).all()
        and sites["longitude"].between(-180, 180).all(),
        "a weight or a site cost is impossible": sites["weight"].between(0, np.inf, "neither").all()
        and sites["site_cost"].between(0, np.inf, "left").all(),
        "a fixed site is no hub": sites["is_hub"][sites["is_fixed"]].all(),
    }
    for fault, holds in rules.items():
        if not holds:
            raise ValueError(fault)
    return sites


def _from_dict(document: Mapping[str, Any]) -> Result:
    sites = _sites(document)
    rows = {ident: row for row, ident in enumerate(sites["ident"].tolist())}
    alternatives = tuple(
        Alternative(float(each["cost_km2"]), tuple(each["hubs"]), each["national_hub"])
        for each in document["alternatives"]
    )
    if not all({*each.hubs, each.national_hub} <= rows.keys() for each in alternatives):
        raise ValueError("an alternative names a site that is no candidate")
    request = dict(document["request"])
    if request["hub_at"] not in HUB_PLACES:
        raise ValueError("its request has an unknown hub_at")
    barycenter = document["barycenter"]
    return Result(
        title=str(document["title"]),
        sites=sites,
        national_row=rows[document["national_hub"]["ident"]],
        barycenter=Place(float(barycenter["latitude"]), float(barycenter["longitude"])),
        metric=choose_metric(document["crs"], sites["latitude"], sites["longitude"]),
        status=str(document["status"]),
        cost=float(document["cost_km2"]),
        lower_bound=float(document["lower_bound_km2"]),
        gap=float(document["gap"]),
        alternatives=alternatives,
        unserved=tuple(_build(UnservedRegion, region) for region in document["unserved"]),
        solver=_build(SolverReport, document["solver"]),
        data=_build(DataInfo, document["data"]),
        request=request,
        left_out=dict(document["left_out"]),
        notices=tuple(document["notices"]),
    )
