"""GeoJSON, and JSON that holds a list of records or maps regions to weights.

GDAL is not used here: it guesses at the types of properties, and turns codes into dates.
"""

import json
import re
from typing import Any

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import Number, clean, is_text, shown, to_cell
from hubfinder.tables.columns import clean_all, text_column
from hubfinder.tables.formats.frames import check_fields
from hubfinder.tables.geometry import points_of
from hubfinder.tables.headers import Layout
from hubfinder.tables.table import Origin, Table

_START = re.compile(r'(?>(?:\s*+//.*+){0,100})[\s\x1e]*+(?:\{\s*+["}]|\[\s*+[{\]])')
_DOCUMENT = re.compile(r"[^\s\x1e]")  # its first character
_CONTAINERS_A_FEATURE = 5


class _RepeatedKeyError(Exception):
    """JSON lets the last of two equal keys win, which would drop a value without a word."""


def is_json(text: str) -> bool:
    """Say whether a text starts as JSON does."""
    return _START.match(text) is not None


def read_json(name: str, text: str, layout: Layout, reporter: Reporter) -> Table:
    """Read the features or records in `text`."""
    documents = _parse(name, text)
    top = documents[0] if len(documents) == 1 else documents
    crs = None
    if isinstance(top, dict):
        crs = _crs(name, top.get("crs"))
        if "features" in top or top.get("type") == "Feature":
            top = top.get("features", [top])
        elif layout.pairs:
            top = [{"region": key, "weight": value} for key, value in top.items()]
    if not isinstance(top, list) or not all(isinstance(item, dict) for item in top):
        raise InputError(
            f"{name} is JSON, but holds neither GeoJSON features nor a list of records."
        )
    spatial = any("geometry" in item or "properties" in item for item in top)
    origin = Origin(name, range(1, len(top) + 1), "feature" if spatial else "record")
    records = [_properties(item, origin.where(i)) for i, item in enumerate(top)] if spatial else top
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_shape(name, len(records), len(keys))
    headers = [clean(to_cell(key)) or f"column_{i}" for i, key in enumerate(keys, 1)]
    columns = [[_cell(record.get(key)) for record in records] for key in keys]
    if spatial and any("id" in item for item in top) and "id" not in layout.matches(headers):
        headers.append("id")
        columns.append([_cell(item.get("id")) for item in top])
    check_fields(origin, columns)
    typed = {i: text_column(clean_all(cells)) for i, cells in enumerate(columns) if is_text(cells)}
    points = None
    if any(item.get("geometry") for item in top):
        shapes = [_shape(item.get("geometry"), origin.where(i)) for i, item in enumerate(top)]
        points = points_of(shapes, layout.crs or crs, origin, reporter)
    return Table(origin, headers, columns, points, typed)


def _parse(name: str, text: str) -> list[Any]:
    """Return each document in `text`: there is one a line in GeoJSON sequences."""
    limits.check_shape(name, (text.count("{") + text.count("[")) // _CONTAINERS_A_FEATURE)
    limits.check_shape(name, text.count(",") // limits.MAX_COLUMNS, limits.MAX_COLUMNS)
    decoder = json.JSONDecoder(object_pairs_hook=_object, strict=False)
    documents, position = [], 0
    try:
        while start := _DOCUMENT.search(text, position):
            document, position = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not valid JSON ({error.msg})."
        ) from None
    except _RepeatedKeyError as error:
        raise InputError(f"{name} gives {shown(error.args[0])} twice in one object.") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{name} is JSON that is nested too deeply or has a huge number."
        ) from None
    return documents


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        for key, value in pairs:
            if found[key] is not value and found[key] != value:
                raise _RepeatedKeyError(key)
    return found


def _cell(value: Any) -> str:
    is_nested = isinstance(value, dict | list)
    return to_cell(json.dumps(value, ensure_ascii=False) if is_nested else value)


def _properties(feature: dict[str, Any], where: str) -> dict[str, Any]:
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict):
        raise InputError(f"{where}: its properties are not a JSON object.")
    return properties


def _crs(name: str, member: Any) -> str | None:
    """Return the CRS that GeoJSON from before 2016, and GDAL to this day, may name."""
    if member is None:
        return None
    described = json.dumps(member)
    if "CRS84" in described:
        return None
    if code := re.search(r"(EPSG|ESRI)\b.*?([0-9]{4,6})(?![0-9])", described, re.IGNORECASE):
        return f"{code[1].upper()}:{code[2]}"
    raise InputError(f"{name} names its CRS by no EPSG code. Save it in EPSG:4326.")


def _shape(geometry: Any, where: str) -> Any:
    import shapely

    if not geometry:
        return None
    if not isinstance(geometry, dict):
        raise InputError(f"{where}: its geometry is not a JSON object.")
    kind, position = str(geometry.get("type")), geometry.get("coordinates")
    if kind.lower() == "multipoint" and isinstance(position, list) and len(position) == 1:
        position = position[0]
    elif kind.lower() != "point":
        if (shape := shapely.from_geojson(json.dumps(geometry), on_invalid="ignore")) is None:
            raise InputError(f"{where}: its {shown(kind)} is not a valid geometry.")
        return shape
    if not position:
        return None
    try:
        x, y, *more = position if isinstance(position, list) else [position]
        z = [each for each in more[:1] if type(each) in (int, float)]
        return shapely.Point(*(float(Number(each)) for each in (x, y, *z)))
    except ValueError:
        raise InputError(f"{where}: {shown(_cell(position))} is not a pair of numbers.") from None
