"""KML, for Google Earth. GDAL's own driver writes neither styles nor several folders."""

import html
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from hubfinder.output import plain_json
from hubfinder.output.export import contents
from hubfinder.output.export.lines import Point, lines_of
from hubfinder.output.saved.formats import Tables
from hubfinder.planning.result import Result
from hubfinder.text import inert

# A colour is alpha, blue, green and red.
_STYLES = {
    "national_hubs": ("IconStyle", "ff21c4ff", "scale", 1.4),
    "hubs": ("IconStyle", "ffad5c0b", "scale", 1.0),
    "spokes": ("LineStyle", "ffad5c0b", "width", 2),
    "links": ("LineStyle", "ff33271c", "width", 8),
}


def write_kml(result: Result, path: Path) -> None:
    """Write a folder each for the national hubs, the hubs, the spokes and any links."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", result.title)
    # A description is HTML, inside the XML.
    _add(document, "description", html.escape(f"{result.proof()} {result.credit}".strip()))
    ways = contents.lines(result)
    names = ["national_hubs", "hubs", *ways]
    for name in names:
        _style(SubElement(document, "Style", id=name), name)
    folders = {name: SubElement(document, "Folder") for name in names}
    for name, folder in folders.items():
        _add(folder, "name", name)
    tables = Tables(result)
    for name, sites in (("national_hubs", tables.national_hubs()), ("hubs", tables.exported_hubs)):
        for site in plain_json.records(sites):
            mark = _placemark(folders[name], name, site["name"], site)
            _coordinates(SubElement(mark, "Point"), [(site["longitude"], site["latitude"])])
    for name, table in ways.items():
        for way, parts in zip(plain_json.records(table), lines_of(table), strict=True):
            is_link = name == "links"
            title = (
                f"{way['a']} and {way['b']}"
                if is_link
                else f"{way['hub']} to {way['national_hub']}"
            )
            share = way["flow"] / (table["flow"].max() or 1) if is_link else None
            shape = SubElement(_placemark(folders[name], name, title, way, share), "MultiGeometry")
            for part in parts:
                line = SubElement(shape, "LineString")
                _add(line, "tessellate", 1)
                _coordinates(line, part)
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _style(parent: Element, name: str, share: float = 1) -> None:
    kind, colour, measure, size = _STYLES[name]
    style = SubElement(parent, kind)
    _add(style, "color", colour)
    _add(style, measure, max(round(size * share, 1), 1.0))


def _text(value: Any) -> str:
    """Return text that XML can hold."""
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", inert(text))


def _add(parent: Element, tag: str, value: Any) -> None:
    SubElement(parent, tag).text = _text(value)


def _placemark(
    folder: Element, style: str, name: str, fields: Mapping[str, Any], share: float | None = None
) -> Element:
    """Add a placemark, whose size may be a `share` of its style's."""
    mark = SubElement(folder, "Placemark")
    _add(mark, "name", name)
    # Without a description a viewer would show the fields below, and take them for HTML.
    shown = {field: value for field, value in fields.items() if value not in (None, "")}
    lines = (html.escape(_text(f"{field}: {_text(value)}")) for field, value in shown.items())
    _add(mark, "description", "<br>".join(lines))
    _add(mark, "styleUrl", f"#{style}")
    if share is not None:
        _style(SubElement(mark, "Style"), style, share)
    data = SubElement(mark, "ExtendedData")
    for field, value in shown.items():
        _add(SubElement(data, "Data", name=_text(field)), "value", value)
    return mark


def _coordinates(shape: Element, points: Iterable[Point]) -> None:
    _add(shape, "coordinates", " ".join(f"{east:.7f},{north:.7f}" for east, north in points))
