"""What GDAL reads: GeoPackages, shapefiles, FlatGeobuf, GPX, and the shapes in some JSON."""

import json
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import shown
from hubfinder.tables.formats.decoding import guess_encoding, known_encoding
from hubfinder.tables.formats.frames import has_lost_digits, read_frame
from hubfinder.tables.headers import Layout, list_headers
from hubfinder.tables.table import Table

# GDAL picks a driver by a file's first bytes too, and these follow links to other files and hosts.
_LINKING = (
    b"<ogrvrtdatasource",
    b"gdal_streamed_alg",
    b"<ogrwfsdatasource",
    b"<gdaltileindexdataset",
)
_VIRTUAL = re.compile("virtual(?:ogr|text|shape|dbf|xl|geojson)")
_KINDS = {
    ".gpkg": "GeoPackage", ".shp": "shapefile", ".fgb": "FlatGeobuf", ".gpx": "GPX file",
    ".ESRIJSON": "Esri JSON", ".TopoJSON": "TopoJSON",
}  # fmt: skip


@contextmanager
def _copy(name: str, parts: Mapping[str, bytes]) -> Iterator[Path]:
    """Give GDAL a copy under a plain name. It reads much into a path, and writes beside a file."""
    suffix, content = next(iter(parts.items()))
    damaged = InputError(f"{name} is no {_KINDS[suffix]}, or is damaged.")
    if any(link in content[:4096].partition(b"\0")[0].lower() for link in _LINKING):
        raise damaged
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for each, stored in parts.items():
            Path(folder, f"sites{each}").write_bytes(stored)
        try:
            yield Path(folder, f"sites{suffix}")
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Damage can show in GDAL, SQLite, GEOS or PROJ.
            raise damaged from error


def read_gis(name: str, parts: Mapping[str, bytes], layout: Layout, reporter: Reporter) -> Table:
    """Read the layer that fits best. `parts` are the files by suffix, the main one first."""
    import pyogrio

    with _copy(name, {suffix: parts[suffix] for suffix in parts if suffix != ".cpg"}) as path:
        if ".gpkg" in parts:
            _refuse_virtual_tables(name, path)
        layers = {
            own: pyogrio.read_info(path, layer=own, force_feature_count=True)
            for own, _ in pyogrio.list_layers(path)
        }
        kinds = {
            own: (layer["geometry_type"] or "", list(layer["fields"]))
            for own, layer in layers.items()
            if layer["features"] or ".gpx" not in parts
        }
        layer = layers[choose_layer(name, kinds, layout, reporter)]
        limits.check_shape(name, layer["features"], len(layer["fields"]))
        options = {"layer": layer["layer_name"], **_encoding(name, parts, reporter)}
        frame = pyogrio.read_dataframe(path, fid_as_index=True, **options)
        for field, kind in zip(layer["fields"], layer["dtypes"], strict=True):
            if kind == "int64" and has_lost_digits(frame[field]):
                known = frame.index[frame[field].notna()]
                exact = pyogrio.read_dataframe(path, columns=[field], fids=known, **options)
                frame[field] = pd.Series(exact[field].to_numpy(), known, "Int64")
    if ".gpx" in parts:
        # Every GPX file has all the fields of the standard.
        frame = frame.dropna(axis=1, how="all")
    # GDAL makes an integer column called id the table's key, and then lists it as no field.
    key = layer.get("fid_column") or "fid"
    frame.index = frame.index + (".gpkg" not in parts)
    frame.index.name = None if key.lower() == "fid" else key
    return read_frame(frame, name, reporter, "feature", layout.crs)


def shapes_in(name: str, driver: str, document: Mapping[str, Any], count: int) -> Any:
    """Return the `count` shapes of a JSON document, by this driver of GDAL and no other."""
    import pyogrio

    with _copy(name, {f".{driver}": json.dumps(document).encode()}) as path:
        shapes = pyogrio.read_dataframe(f"{driver}:{path}").geometry.array
    if len(shapes) != count:
        raise InputError(f"{name} has a feature whose geometry cannot be read.")
    return shapes


def _encoding(name: str, parts: Mapping[str, bytes], reporter: Reporter) -> dict[str, str]:
    """Return the encoding of a shapefile's table, unless the table itself states one."""
    if stated := known_encoding(parts.get(".cpg", b"")):
        return {"encoding": stated}
    table = parts.get(".dbf")
    if table is None or table[29:30] not in (b"\0", b"\x57"):
        return {}
    start = int.from_bytes(table[8:10], "little")
    return {
        "encoding": guess_encoding(name, table[start:], reporter).replace("mac_roman", "macintosh")
    }


def _refuse_virtual_tables(name: str, path: Path) -> None:
    """Any but a spatial index or a text index could stand for another file."""
    with closing(sqlite3.connect(path)) as database:
        found = database.execute(
            "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0"
        )
        for table, sql in found:
            if _VIRTUAL.search(sql.lower()):
                raise InputError(
                    f"{name} links to another file in its table {shown(table)}. "
                    "Export the layer anew."
                )


def choose_layer(
    name: str, layers: Mapping[str, tuple[str, list[str]]], layout: Layout, reporter: Reporter
) -> str:
    """Return the name of the layer that fits best. Each has its kind of shape and its fields."""

    def fit(layer: str) -> tuple[int, bool]:
        kind, fields = layers[layer]
        has_places = "Point" in kind or "Polygon" in kind or kind == "Unknown"
        required, _ = layout.fit([*fields, *["latitude", "longitude"] * has_places])
        return required, "Polygon" not in kind

    if not layers:
        raise InputError(f"{name} is empty.")
    top = max(map(fit, layers))
    best, *rivals = [layer for layer in layers if fit(layer) == top]
    if rivals:
        reporter.notice(
            f"{name}: only the layer {shown(best)} was read, and not {list_headers(rivals)}. "
            "Save a layer as a file of its own to have it read."
        )
    return best
