"""GeoJSON, Esri JSON, TopoJSON, and JSON that lists records or maps regions to weights.

GDAL gets at most the shapes: it guesses at the types of properties, and turns codes into dates.
"""

import json
import re
from dataclasses import replace
from typing import Any

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import Number, is_text, shown, to_cell
from hubfinder.tables.columns import text_column
from hubfinder.tables.formats.frames import from_records
from hubfinder.tables.formats.gis import choose_layer, shapes_in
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
    crs = shapes = None
    if isinstance(top, dict):
        crs = _crs(name, top.get("crs"))
        if top.get("type") == "Topology":
            top, shapes = _topology(name, top, layout, reporter)
        elif "features" in top and top.keys() & {"geometryType", "spatialReference", "fields"}:
            top, shapes, crs = _esri(name, top, reporter)
        elif "features" in top or top.get("type") == "Feature":
            top = top.get("features", [top])
        elif layout.pairs:
            top = [{"region": key, "weight": value} for key, value in top.items()]
    items = _objects(name, top)
    spatial = shapes is not None or any("geometry" in i or "properties" in i for i in items)
    origin = Origin(name, range(1, len(items) + 1), "feature" if spatial else "record")
    records = [
        {
            key: _cell(value)
            for key, value in (_properties(item, origin, at) if spatial else item).items()
        }
        for at, item in enumerate(items)
    ]
    if spatial and any("id" in item for item in items):
        headers = list({key for record in records for key in record})
        if "id" not in headers and "id" not in layout.matches(headers):
            records = [
                own | {"id": _cell(item.get("id"))}
                for own, item in zip(records, items, strict=True)
            ]
    table = from_records(origin, records)
    typed = {
        i: text_column(table.text(i)) for i, cells in enumerate(table.columns) if is_text(cells)
    }
    if any(item.get("geometry") for item in items):
        shapes = [_shape(item.get("geometry"), origin.where(i)) for i, item in enumerate(items)]
    points = None if shapes is None else points_of(shapes, layout.crs or crs, origin, reporter)
    return replace(table, points=points, typed=typed)


def _objects(name: str, items: Any) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(
            f"{name} is JSON, but holds neither GeoJSON features nor a list of records."
        )
    return items


def _esri(name: str, top: dict[str, Any], reporter: Reporter) -> tuple[Any, Any, Any]:
    """Return the features, their shapes and the CRS. GDAL is not told that there are more pages."""
    items = _objects(name, top["features"])
    if top.get("exceededTransferLimit"):
        reporter.notice(f"{name} holds only the first {len(items):,} features that its server has.")
    features = [{"properties": item.get("attributes")} for item in items]
    if not any(item.get("geometry") for item in items):
        return features, None, None
    bare: dict[str, Any] = {
        key: top[key] for key in ("geometryType", "spatialReference") if key in top
    }
    bare["features"] = [{"geometry": item.get("geometry")} for item in items]
    shapes = shapes_in(name, "ESRIJSON", bare | {"fields": []}, len(items))
    return features, shapes, shapes.crs


def _topology(
    name: str, top: dict[str, Any], layout: Layout, reporter: Reporter
) -> tuple[Any, Any]:
    """Return the features of the object that fits best, and their shapes."""
    (objects,) = _objects(name, [top.get("objects")])
    _objects(name, list(objects.values()))
    layers = {key: _objects(name, each.get("geometries", [each])) for key, each in objects.items()}
    described = {
        key: (str(items[0].get("type")), list(_properties(items[0], Origin(name), 0)))
        for key, items in layers.items()
        if items
    }
    items = layers[choose_layer(name, described, layout, reporter)]
    parts = [{key: item.get(key) for key in ("type", "coordinates", "arcs")} for item in items]
    # An arc is stored once, however often it is used.
    arcs = top["arcs"] if isinstance(top.get("arcs"), list) else []
    lengths = [len(arc) if isinstance(arc, list) else 0 for arc in arcs]
    uses = map(int, re.findall(r"-?\d{1,9}", str([part["arcs"] for part in parts])))
    size = sum(lengths[at] for use in uses if (at := max(use, ~use)) < len(lengths))
    limits.check_bytes(name, 32 * size, unpacked=True)
    bare: dict[str, Any] = {key: top[key] for key in ("type", "transform") if key in top}
    # GDAL would drop a feature that has no shape.
    drawn = [at for at, part in enumerate(parts) if part["coordinates"] or part["arcs"]]
    layer = {"type": "GeometryCollection", "geometries": [parts[at] for at in drawn]}
    bare |= {"objects": {"sites": layer}, "arcs": arcs}
    shapes = dict(zip(drawn, shapes_in(name, "TopoJSON", bare, len(drawn)), strict=True))
    return items, list(map(shapes.get, range(len(items))))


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


def _properties(feature: dict[str, Any], origin: Origin, at: int) -> dict[str, Any]:
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict):
        raise InputError(f"{origin.where(at)}: its properties are not a JSON object.")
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
