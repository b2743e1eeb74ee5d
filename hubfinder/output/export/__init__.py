"""Writing a result as a table, a workbook, a GIS file, a picture or a saved plan."""

from collections.abc import Callable, Collection
from pathlib import Path

from hubfinder.errors import InputError
from hubfinder.output import picture, plain_json
from hubfinder.output.atomic import check_writable, replacing
from hubfinder.output.export import contents, gis, kml, spreadsheets
from hubfinder.output.export.gis import geoframe, shapes_of
from hubfinder.output.saved import saving
from hubfinder.output.saved.formats import Tables
from hubfinder.planning.result import Result

__all__ = ["WRITERS", "check_target", "geoframe", "save", "shapes_of"]

WRITERS: dict[str, Callable[[Result, Path], None]] = {
    ".csv": lambda result, path: spreadsheets.write_csv(Tables(result).exported_hubs, path),
    ".xlsx": contents.write_workbook,
    ".geojson": gis.write_geojson,
    ".gpkg": gis.write_gpkg,
    ".kml": kml.write_kml,
    ".json": lambda result, path: plain_json.write(saving.to_dict(result), path),
    **dict.fromkeys(picture.SUFFIXES, picture.write),
}


def check_target(path: Path, suffixes: Collection[str] = WRITERS) -> None:
    """Refuse a path whose extension names no format, or that cannot be written."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in one of {', '.join(suffixes)}.")
    if picture.is_picture(path):
        picture.check(path)
    check_writable(path)


def save(result: Result, path: Path, *, spokes: bool = False) -> None:
    """Write `result` in the format that the extension names, whole or not at all."""
    check_target(path)
    with replacing(path) as scratch:
        if spokes and path.suffix.lower() == ".geojson":
            gis.write_geojson(result, scratch, with_spokes=True)
        else:
            WRITERS[path.suffix.lower()](result, scratch)
