"""DataFrames, GeoDataFrames, and records that name their values."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import clean, is_text, to_cell
from hubfinder.tables.columns import clean_all, text_column
from hubfinder.tables.geometry import Cells, points_of
from hubfinder.tables.table import Origin, Table


def read_frame(
    frame: pd.DataFrame, name: str, reporter: Reporter, unit: str = "row", crs: str | None = None
) -> Table:
    """Read a frame's columns and named index. Messages call a row by its label."""
    limits.check_shape(name, *frame.shape)
    origin = Origin(name, frame.index.tolist(), unit)
    headers: list[str] = []
    columns, geometries, typed = [], {}, {}
    levels = [
        (label, frame.index.get_level_values(i))
        for i, label in enumerate(frame.index.names)
        if label is not None and label not in list(frame.columns)
    ]
    for i, (label, values) in enumerate([*levels, *frame.items()], 1):
        if values.dtype.name == "geometry":
            geometries[label] = values
            continue
        cells = [to_cell(value) for value in values.tolist()]
        if values.dtype.kind in "biufM":
            typed[len(headers)] = pd.Series(values.array, copy=True)
        elif is_text(cells):
            typed[len(headers)] = text_column(clean_all(cells))
        headers.append(clean(to_cell(label)) or f"column_{i}")
        columns.append(cells)
    _check_fields(origin, columns)
    if not geometries:
        return Table(origin, headers, columns, None, typed)
    active = getattr(frame, "active_geometry_name", None)
    geometry = geometries.get(active, next(iter(geometries.values())))
    return Table(origin, headers, columns, _points(geometry.array, crs, origin, reporter), typed)


def from_records(origin: Origin, records: Sequence[Mapping[str, str]]) -> Table:
    """Return the table of some records of cells, with a column for each key that any has."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_shape(origin.name, len(records), len(keys))
    headers = [clean(to_cell(key)) or f"column_{i}" for i, key in enumerate(keys, 1)]
    columns = [[record.get(key, "") for record in records] for key in keys]
    _check_fields(origin, columns)
    return Table(origin, headers, columns)


def has_lost_digits(values: pd.Series) -> bool:
    """Say whether a column may hold integers that a null has turned into inexact floats."""
    return bool(values.dtype == "float64" and values.hasnans and values.abs().max() >= 2**53)


def _check_fields(origin: Origin, columns: Sequence[list[str]]) -> None:
    for column in columns:
        if max(map(len, column), default=0) > limits.MAX_FIELD:
            raise limits.long_field(origin.where(column.index(max(column, key=len))))


def _points(geometry: Any, crs: str | None, origin: Origin, reporter: Reporter) -> Cells | None:
    if (geometry.isna() | geometry.is_empty).all():
        return None
    if geometry.crs is None and crs is None:
        reporter.notice(
            f"{origin.name} has no CRS. Its points were read as longitude and latitude."
        )
    return points_of(geometry, crs or geometry.crs, origin, reporter)
