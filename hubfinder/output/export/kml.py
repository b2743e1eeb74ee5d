"""KML, for Google Earth. GDAL's own driver writes neither styles nor several folders."""

import html
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from hubfinder.output import plain_json
from hubfinder.output.export import contents
from hubfinder.output.export.lines import Point, spoke_lines
from hubfinder.output.saved.formats import Tables
from hubfinder.planning.result import Result
from hubfinder.text import inert

# A colour is alpha, blue, green and red.
_STYLES = {
    "national_hubs": ("IconStyle", "ff21c4ff", "scale", 1.4),
    "hubs": ("IconStyle", "ffad5c0b", "scale", 1.0),
    "spokes": ("LineStyle", "ffad5c0b", "width", 2),
}


def write_kml(result: Result, path: Path) -> None:
    """Write a folder each for the national hubs, the hubs and the spokes."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", result.title)
    # A description is HTML, inside the XML.
    _add(document, "description", html.escape(f"{result.proof()} {result.credit}".strip()))
    for name, (kind, colour, measure, size) in _STYLES.items():
        style = SubElement(SubElement(document, "Style", id=name), kind)
        _add(style, "color", colour)
        _add(style, measure, size)
    folders = {name: SubElement(document, "Folder") for name in _STYLES}
    for name, folder in folders.items():
        _add(folder, "name", name)
    tables = Tables(result)
    for name, sites in (("national_hubs", tables.national_hubs()), ("hubs", tables.exported_hubs)):
        for site in plain_json.records(sites):
            mark = _placemark(folders[name], name, site["name"], site)
            _coordinates(SubElement(mark, "Point"), [(site["longitude"], site["latitude"])])
    spokes = contents.spokes(result)
    for spoke, parts in zip(plain_json.records(spokes), spoke_lines(spokes), strict=True):
        title = f"{spoke['hub']} to {spoke['national_hub']}"
        shape = SubElement(_placemark(folders["spokes"], "spokes", title, spoke), "MultiGeometry")
        for part in parts:
            line = SubElement(shape, "LineString")
            _add(line, "tessellate", 1)
            _coordinates(line, part)
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _text(value: Any) -> str:
    """Return text that XML can hold."""
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", inert(text))


def _add(parent: Element, tag: str, value: Any) -> None:
    SubElement(parent, tag).text = _text(value)


def _placemark(folder: Element, style: str, name: str, fields: Mapping[str, Any]) -> Element:
    mark = SubElement(folder, "Placemark")
    _add(mark, "name", name)
    # Without a description a viewer would show the fields below, and take them for HTML.
    shown = {field: value for field, value in fields.items() if value not in (None, "")}
    lines = (html.escape(_text(f"{field}: {_text(value)}")) for field, value in shown.items())
    _add(mark, "description", "<br>".join(lines))
    _add(mark, "styleUrl", f"#{style}")
    data = SubElement(mark, "ExtendedData")
    for field, value in shown.items():
        _add(SubElement(data, "Data", name=_text(field)), "value", value)
    return mark


def _coordinates(shape: Element, points: Iterable[Point]) -> None:
    _add(shape, "coordinates", " ".join(f"{east:.7f},{north:.7f}" for east, north in points))
