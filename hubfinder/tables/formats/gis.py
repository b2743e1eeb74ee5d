"""GeoPackages, shapefiles, FlatGeobuf and Parquet."""

import io
import json
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from hubfinder.errors import InputError
from hubfinder.optional import require_library
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import shown
from hubfinder.tables.files import File
from hubfinder.tables.formats.decoding import guess_encoding
from hubfinder.tables.formats.frames import read_frame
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
_KINDS = {".gpkg": "GeoPackage", ".shp": "shapefile", ".fgb": "FlatGeobuf"}


def read_gis(name: str, parts: Mapping[str, bytes], layout: Layout, reporter: Reporter) -> Table:
    """Read the layer that fits best. `parts` are the files by suffix, the main one first."""
    import pyogrio

    suffix, content = next(iter(parts.items()))
    damaged = InputError(f"{name} is no {_KINDS[suffix]}, or is damaged.")
    if any(link in content[:4096].partition(b"\0")[0].lower() for link in _LINKING):
        raise damaged
    # GDAL gets a copy under a plain name. It reads much into a path, and writes beside the file.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for each, stored in parts.items():
            Path(folder, f"sites{each}").write_bytes(stored)
        path = Path(folder, f"sites{suffix}")
        try:
            if suffix == ".gpkg":
                _refuse_virtual_tables(name, path)
            layers = [pyogrio.read_info(path, layer=own) for own, _ in pyogrio.list_layers(path)]
            layer = _choose_layer(name, layers, layout, reporter)
            limits.check_shape(name, layer["features"], len(layer["fields"]))
            options = {"layer": layer["layer_name"], **_encoding(name, parts, reporter)}
            frame = pyogrio.read_dataframe(path, fid_as_index=True, **options)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Damage can show in GDAL, SQLite, GEOS or PROJ.
            raise damaged from error
    # GDAL makes an integer column called id the table's key, and then lists it as no field.
    key = layer.get("fid_column") or "fid"
    frame.index = frame.index + (suffix != ".gpkg")
    frame.index.name = None if key.lower() == "fid" else key
    return read_frame(frame, name, reporter, "feature", layout.crs)


def _encoding(name: str, parts: Mapping[str, bytes], reporter: Reporter) -> dict[str, str]:
    """Return the encoding of a shapefile's table, if it states none."""
    table = parts.get(".dbf")
    if table is None or ".cpg" in parts or table[29:30] not in (b"\0", b"\x57"):
        return {}
    start = int.from_bytes(table[8:10], "little")
    return {"encoding": guess_encoding(name, table[start:], reporter)}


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


def _choose_layer(name: str, layers: list[Any], layout: Layout, reporter: Reporter) -> Any:
    def fit(layer: Any) -> tuple[int, bool]:
        kind = layer["geometry_type"] or ""
        has_places = "Point" in kind or "Polygon" in kind or kind == "Unknown"
        required, _ = layout.fit([*layer["fields"], *["latitude", "longitude"] * has_places])
        return required, "Polygon" not in kind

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


def read_parquet(file: File, layout: Layout, reporter: Reporter) -> Table:
    """Read a table of Parquet, or of GeoParquet with its geometry."""
    require_library("pyarrow.parquet", f"{file.name} is a Parquet file, which needs pyarrow.")
    import geopandas
    import pyarrow.parquet

    try:
        stored = pyarrow.parquet.ParquetFile(io.BytesIO(file.content))
        about = stored.metadata
        limits.check_shape(file.name, about.num_rows, about.num_columns)
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.check_bytes(file.name, size, unpacked=True)
        if json.loads((about.metadata or {}).get(b"geo", b"null")):
            frame = geopandas.read_parquet(io.BytesIO(file.content))
        else:
            frame = stored.read().to_pandas()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage can show in Arrow, GEOS or PROJ.
        raise InputError(f"{file.name} is a Parquet file that is damaged or cut short.") from error
    if frame.index.names == [None]:
        frame.index = range(1, len(frame) + 1)
    return read_frame(frame, file.name, reporter, crs=layout.crs)
