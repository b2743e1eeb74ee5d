"""KML's placemarks.

GDAL is not used here: we want no link followed, and the placemarks of all folders in one table.
"""

from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.cells import clean
from hubfinder.tables.formats.frames import from_records
from hubfinder.tables.geometry import points_of
from hubfinder.tables.headers import Layout
from hubfinder.tables.table import Origin, Table


def read_kml(name: str, text: str, layout: Layout, reporter: Reporter) -> Table:
    """Read every placemark, with its name, its data and the name of its folder."""
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{name}, line {error.position[0]}: this is not valid KML.") from None
    if root.find(".//{*}NetworkLink") is not None:
        reporter.notice(f"{name}: its links to other files were not followed.")
    marks, waiting = {}, [(root, "")]
    while waiting:
        element, folder = waiting.pop()
        kind = element.tag.rpartition("}")[2]
        if kind == "Placemark":
            marks[element] = folder
        else:
            folder = element.findtext("{*}name", "") if kind == "Folder" else folder
            waiting += [(child, folder) for child in reversed(element)]
    origin = Origin(name, range(1, len(marks) + 1), "placemark")
    table = from_records(origin, [_record(*each) for each in marks.items()])
    shapes = [_shape(mark, origin.where(at)) for at, mark in enumerate(marks)]
    return replace(table, points=points_of(shapes, layout.crs, origin, reporter))


def _record(mark: ElementTree.Element, folder: str) -> dict[str, str]:
    own = {key: mark.findtext(f"{{*}}{key}", "") for key in ("name", "description")}
    own["folder"] = folder
    fields = mark.iterfind(".//{*}Data")
    data = {each.get("name", ""): each.findtext("{*}value", "") for each in fields}
    data |= {each.get("name", ""): each.text or "" for each in mark.iterfind(".//{*}SimpleData")}
    stated = {key.lower() for key in data}
    own = {key: text for key, text in own.items() if text and key not in stated}
    return own | {clean(key): text for key, text in data.items() if clean(key)}


def _shape(mark: ElementTree.Element, where: str) -> Any:
    import shapely

    def places(element: ElementTree.Element) -> list[list[float]]:
        text = " ".join((element.text or "").split()).replace(", ", ",")
        return [[float(part) for part in place.split(",")[:2]] for place in text.split()]

    def lines(within: ElementTree.Element, kind: str = "") -> list[list[list[float]]]:
        return [places(each) for each in within.iterfind(f".//{kind}{{*}}coordinates")]

    try:
        if points := [place for line in lines(mark, "{*}Point/") for place in line]:
            return shapely.MultiPoint(points)
        if rings := [lines(each) for each in mark.iterfind(".//{*}Polygon")]:
            return shapely.MultiPolygon([(outer, holes) for outer, *holes in rings])
        return shapely.MultiLineString(lines(mark))
    except (ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{where}: its coordinates are not pairs of numbers.") from None
