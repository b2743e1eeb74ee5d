"""Writing a result as a table, a workbook, a GIS file or a saved plan."""

import csv
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.output import plan_json
from hubfinder.output.atomic import check_writable, replacing
from hubfinder.planning.result import Result

if TYPE_CHECKING:
    import geopandas as gpd

# What a spreadsheet takes for the start of a formula, also behind white space and in full width.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
# What XML cannot hold or would alter, and text that would be mistaken for the escape of such.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def geoframe(sites: pd.DataFrame) -> "gpd.GeoDataFrame":
    """Return a copy of some sites as points in EPSG:4326."""
    import geopandas as gpd

    points = gpd.points_from_xy(sites["longitude"], sites["latitude"])
    return gpd.GeoDataFrame(sites.reset_index(drop=True).copy(), geometry=points, crs="EPSG:4326")


def _distinct(names: list[str], taken: tuple[str, ...] = ()) -> list[str]:
    """Lengthen the names that differ from an earlier one by letter case at most."""
    seen, distinct = set(taken), []
    for name in names:
        free = name
        while free.casefold() in seen:
            free += "_"
        seen.add(free.casefold())
        distinct.append(free)
    return distinct


def _hubs(result: Result) -> pd.DataFrame:
    """Return the hubs. Each names the national hub, which need not be one of them."""
    hubs = result.hub_sites.drop(columns="is_hub")
    column = _distinct([*hubs.columns, "national_hub"])[-1]
    return hubs.assign(**{column: result.sites["ident"][result.national_row]})


def _flat(cell: Any) -> Any:
    return json.dumps(cell, ensure_ascii=False) if isinstance(cell, list | dict) else cell


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    body = [[_flat(cell) for cell in row.values()] for row in plan_json.records(table)]
    return [list(table.columns), *body]


def _write_csv(result: Result, path: Path) -> None:
    def harmless(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows(map(harmless, row) for row in _rows(_hubs(result)))


def _summary(result: Result) -> list[list[Any]]:
    national = result.sites.iloc[result.national_row]
    return [
        ["field", "value"],
        ["title", result.title],
        ["national_hub", national["ident"]],
        ["national_hub_name", national["name"]],
        ["barycenter_latitude", result.barycenter.latitude],
        ["barycenter_longitude", result.barycenter.longitude],
        ["status", result.status],
        ["proof", result.proof],
        ["cost_km2", result.cost],
        ["lower_bound_km2", result.lower_bound],
        ["gap", result.gap],
        ["crs", result.metric.crs],
        ["data_source", result.data.source],
        ["data_date", result.data.date],
        *(["notice", notice] for notice in result.notices),
    ]


def _alternatives(result: Result) -> list[list[Any]]:
    hubs = list(zip(result.hub_sites["region"], result.hub_sites["ident"], strict=True))
    rows: list[list[Any]] = [["alternative", "cost_km2", "national_hub", "region", "from", "to"]]
    for number, plan in enumerate(result.alternatives, start=1):
        rows += [
            [number, plan.cost_km2, plan.national_hub, region, old, new]
            for (region, old), new in zip(hubs, plan.hubs, strict=True)
            if old != new
        ]
    return rows


def _write_xlsx(result: Result, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if not value:
            return None
        text = WriteOnlyCell(sheet, _NOT_XML.sub(lambda hit: f"_x{ord(hit[0]):04X}_", value))
        # Left to itself, openpyxl makes a formula of "=1+1" and an error of "#N/A".
        text.data_type = "s"
        text.number_format = "@"
        return text

    sheets = {"hubs": _rows(_hubs(result)), "summary": _summary(result)}
    if result.alternatives:
        sheets["alternatives"] = _alternatives(result)
    sheets["candidates"] = _rows(result.sites)
    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows[:200], strict=True), start=1):
            widest = max(len(str(value)) for value in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 2, 50)
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    book.save(path)


def _write_geojson(result: Result, path: Path) -> None:
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [hub["longitude"], hub["latitude"]]},
            "properties": hub,
        }
        for hub in plan_json.records(_hubs(result))
    ]
    collection = {"type": "FeatureCollection", "features": features}
    path.write_text(plan_json.dumps(collection), encoding="ascii")


def _write_gpkg(result: Result, path: Path) -> None:
    from pyogrio.errors import DataLayerError, DataSourceError

    layers = {
        "hubs": _hubs(result),
        "national_hub": result.sites.iloc[[result.national_row]],
        "candidates": result.sites,
    }
    for layer, sites in layers.items():
        points = geoframe(sites)
        # SQLite's column names ignore case, and GeoPackage keeps two names for itself.
        points.columns = [*_distinct(list(sites.columns), ("fid", "geom", "geometry")), "geometry"]
        try:
            points.to_file(path, layer=layer, driver="GPKG", engine="pyogrio")
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from error


def _write_json(result: Result, path: Path) -> None:
    path.write_text(plan_json.dumps(plan_json.to_dict(result)), encoding="ascii")


WRITERS: dict[str, Callable[[Result, Path], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".geojson": _write_geojson,
    ".gpkg": _write_gpkg,
    ".json": _write_json,
}


def check_target(path: Path) -> None:
    """Refuse a path whose extension names no format, or that cannot be written."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"Cannot write {path}: the name must end in one of {', '.join(WRITERS)}.")
    check_writable(path)


def save(result: Result, path: Path) -> None:
    """Write `result` in the format that the extension names, whole or not at all."""
    check_target(path)
    with replacing(path) as scratch:
        WRITERS[path.suffix.lower()](result, scratch)
