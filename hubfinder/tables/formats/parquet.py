"""Parquet, with GeoParquet's geometry or its own."""

import io
import json
from typing import Any

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.optional import require_library
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.files import File
from hubfinder.tables.formats.frames import has_lost_digits, read_frame
from hubfinder.tables.headers import Layout
from hubfinder.tables.table import Table


def read_parquet(file: File, layout: Layout, reporter: Reporter) -> Table:
    """Read the table, once it is known to unpack within the limits."""
    require_library("pyarrow.parquet", f"{file.name} is a Parquet file, which needs pyarrow.")
    import geopandas
    import pyarrow.parquet

    try:
        stored = pyarrow.parquet.ParquetFile(io.BytesIO(file.content))
        _check_size(file, stored.metadata)
        if json.loads((stored.metadata.metadata or {}).get(b"geo", b"null")):
            frame = geopandas.read_parquet(io.BytesIO(file.content))
        else:
            frame = _with_geometry(stored.read().to_pandas(), stored.metadata)
        for name in filter(lambda name: has_lost_digits(frame[name]), frame.columns):
            frame[name] = pd.array(stored.read([name]).column(0).to_pylist())
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage can show in Arrow, GEOS or PROJ.
        raise InputError(f"{file.name} is a Parquet file that is damaged or cut short.") from error
    if frame.index.names == [None]:
        frame.index = range(1, len(frame) + 1)
    return read_frame(frame, file.name, reporter, crs=layout.crs)


def _check_size(file: File, about: Any) -> None:
    """A value that is stored once may stand in every row, so texts are measured one by one."""
    from pyarrow.parquet import ParquetFile

    limits.check_shape(file.name, about.num_rows, about.num_columns)
    groups, size = [about.row_group(at) for at in range(about.num_row_groups)], 0
    limits.check_bytes(file.name, sum(group.total_byte_size for group in groups), unpacked=True)
    # `group.column` aborts the process on damaged metadata, where reading a row raises an error.
    # One row of a list can be of any size, so lists are not tried.
    flat = [column.path for column in about.schema if not column.max_repetition_level]
    next(ParquetFile(io.BytesIO(file.content), pre_buffer=True).iter_batches(1, columns=flat), None)
    for at, column in enumerate(about.schema):
        chunks = [group.column(at) for group in groups]
        size += sum(chunk.num_values for chunk in chunks) * max(column.length, 8)
        limits.check_bytes(file.name, size, unpacked=True)
        if column.physical_type != "BYTE_ARRAY":
            continue
        # Texts that are stored by how they differ cannot be kept as a dictionary.
        is_delta = any("DELTA" in each for chunk in chunks for each in chunk.encodings)
        longest = max((chunk.total_uncompressed_size for chunk in chunks), default=1) * is_delta
        stored = ParquetFile(io.BytesIO(file.content), read_dictionary=[column.path][is_delta:])
        rows = min(limits.MAX_BYTES // max(longest, 1), 1 << 16)
        for batch in stored.iter_batches(rows, columns=[column.path]):
            batch.validate(full=True)  # Only this finds a text that is not UTF-8.
            size += _text_bytes(batch.column(0))
            limits.check_bytes(file.name, size, unpacked=True)


def _text_bytes(values: Any) -> int:
    from pyarrow import compute, types

    if types.is_struct(values.type):
        return sum(map(_text_bytes, values.flatten()))
    if types.is_nested(values.type):
        return _text_bytes(values.values)
    if types.is_dictionary(values.type):
        lengths = compute.binary_length(values.dictionary).take(values.indices)
        return int(compute.sum(lengths).as_py() or 0)
    return _text_bytes(values.storage) if hasattr(values, "storage") else int(values.nbytes)


def _with_geometry(frame: pd.DataFrame, about: Any) -> pd.DataFrame:
    """Decode the columns of Parquet's own types of geometry, which name their CRS in four ways."""
    import geopandas

    for column in about.schema:
        kind = json.loads(column.logical_type.to_json())
        if kind["Type"] in ("Geometry", "Geography") and column.path in frame:
            crs = kind.get("crs") or "OGC:CRS84"
            if str(crs).startswith("projjson:"):
                crs = about.metadata[crs.removeprefix("projjson:").encode()].decode()
            crs = crs.replace("srid:", "EPSG:") if isinstance(crs, str) else crs
            frame[column.path] = geopandas.array.from_wkb(frame[column.path].to_numpy(), crs)
    return frame
