"""DataFrames, GeoDataFrames and GeoPackages."""

import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import Number, clean, clean_all, is_text, shown, text_column, to_cell
from hubfinder.tables.files import File
from hubfinder.tables.headers import Layout, list_headers
from hubfinder.tables.table import Origin, Table


def read_frame(frame: pd.DataFrame, name: str, reporter: Reporter, unit: str = "row") -> Table:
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
    check_fields(origin, columns)
    if not geometries:
        return Table(origin, headers, columns, None, typed)
    active = getattr(frame, "active_geometry_name", None)
    geometry = geometries.get(active, next(iter(geometries.values())))
    return Table(origin, headers, columns, _points(geometry.array, origin, reporter), typed)


def check_fields(origin: Origin, columns: Sequence[list[str]]) -> None:
    """Refuse a cell that is too long."""
    for column in columns:
        if max(map(len, column), default=0) > limits.MAX_FIELD:
            raise limits.long_field(origin.where(column.index(max(column, key=len))))


def _points(
    geometry: Any, origin: Origin, reporter: Reporter
) -> tuple[list[str], list[str]] | None:
    import shapely

    shapes = np.asarray(geometry, dtype=object)
    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    if not present.any():
        return None
    for row in np.flatnonzero(present & (shapely.get_num_coordinates(shapes) != 1))[:1]:
        raise not_a_point(origin.where(row), shapes[row].geom_type)
    xy = np.full((len(shapes), 2), np.nan)
    xy[present] = shapely.get_coordinates(shapes[present])
    if geometry.crs is None:
        reporter.notice(
            f"{origin.name} has no CRS. Its points were read as longitude and latitude."
        )
    return to_degrees(xy[:, 0].tolist(), xy[:, 1].tolist(), geometry.crs, origin.name)


def not_a_point(where: str, kind: str) -> InputError:
    """Return the error for a line or an area."""
    return InputError(
        f"{where}: the geometry is a {shown(kind)}, but a site is one point. "
        "Replace it with a point, such as its centroid."
    )


def to_degrees(x: list[float], y: list[float], crs: Any, name: str) -> tuple[list[str], list[str]]:
    """Return the latitudes and longitudes on WGS 84 of points in `crs`, as cells."""
    missing = np.isnan(np.add(x, y)).tolist()
    if crs is not None:
        import pyproj

        try:
            x, y = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{name} has the CRS {shown(str(getattr(crs, 'name', crs)))}, which cannot be "
                "converted to latitude and longitude. Give it the right CRS."
            ) from None
    latitudes, longitudes = (
        ["" if gone else Number(value) for value, gone in zip(axis, missing, strict=True)]
        for axis in (y, x)
    )
    return latitudes, longitudes


def read_geopackage(file: File, layout: Layout, reporter: Reporter) -> Table:
    """Read the layer that fits the layout best."""
    import pyogrio

    # GDAL gets a copy under a plain name. It reads much into a path, and writes beside the file.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path = Path(folder, "sites.gpkg")
        path.write_bytes(file.content)
        try:
            layers = [pyogrio.read_info(path, layer=name) for name, _ in pyogrio.list_layers(path)]
            layer = _choose_layer(file.name, layers, layout, reporter)
            limits.check_shape(file.name, layer["features"], len(layer["fields"]))
            frame = pyogrio.read_dataframe(path, layer=layer["layer_name"], fid_as_index=True)
        except InputError:
            raise
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{file.name} is no GeoPackage, or is damaged.") from error
    # GDAL makes an integer column called id the table's key, and then lists it as no field.
    key = layer.get("fid_column") or "fid"
    frame.index.name = None if key.lower() == "fid" else key
    return read_frame(frame, file.name, reporter, "feature")


def _choose_layer(name: str, layers: list[Any], layout: Layout, reporter: Reporter) -> Any:
    def fit(layer: Any) -> int:
        has_points = "Point" in (layer["geometry_type"] or "")
        return layout.fit([*layer["fields"], *["latitude", "longitude"] * has_points])[0]

    if not layers:
        raise InputError(f"{name} is empty.")
    best, *rivals = [layer for layer in layers if fit(layer) == max(map(fit, layers))]
    if rivals:
        reporter.notice(
            f"{name}: only the layer {shown(best['layer_name'])} was read, and not "
            f"{list_headers([layer['layer_name'] for layer in rivals])}. "
            "Save a layer as a file of its own to have it read."
        )
    return best
