"""From shapes in any CRS to cells of latitude and longitude."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.cells import Number, shown
from hubfinder.tables.table import Origin
from hubfinder.text import counted

Cells = tuple[Sequence[str], Sequence[str]]


def read_wkt(texts: Sequence[str], crs: str | None, origin: Origin, reporter: Reporter) -> Cells:
    """Return the points of well-known text, which may begin with its SRID."""
    import shapely

    parts = [re.split(r"(?i)^SRID=(\d+);", text) for text in texts]
    codes = {f"EPSG:{part[1]}" for part in parts if len(part) > 1}
    if len(codes) > 1:
        raise InputError(f"{origin.name} mixes {' and '.join(sorted(codes))}. Save it in one CRS.")
    bare = [wkt.replace("\0", " ") if wkt.count("COLLECTION") < 9 else "" for *_, wkt in parts]
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(bare, on_invalid="ignore")
    origin.refuse(
        (row, f"{shown(texts[row])} is not a geometry such as POINT (-73.57 45.51).")
        for row in np.flatnonzero(shapely.is_missing(shapes)).tolist()
        if texts[row]
    )
    return points_of(shapes, crs or next(iter(codes), None), origin, reporter)


def points_of(shapes: Any, crs: Any, origin: Origin, reporter: Reporter) -> Cells:
    """Return the latitudes and longitudes of some shapes. An area counts as a point inside it."""
    import shapely

    shapes = np.array(shapes, dtype=object)
    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    if len(areas := np.flatnonzero(present & (shapely.get_dimensions(shapes) == 2))):
        shapes[areas] = shapely.point_on_surface(shapes[areas])
        reporter.notice(
            f"{origin.where(areas[0])}: an area counts as a point inside it "
            f"({counted(len(areas), 'area')} in all)."
        )
    advice = "but a site is one point or an area. Replace it with a point."
    origin.refuse(
        (row, f"the geometry is a {shown(shapes[row].geom_type)}, {advice}")
        for row in np.flatnonzero(present & (shapely.get_num_coordinates(shapes) != 1))
    )
    xyz = np.full((len(shapes), 3), np.nan)
    xyz[present] = shapely.get_coordinates(shapes[present], include_z=True)
    x, y, z = xyz.T.tolist()
    return to_degrees(x, y, crs, origin.name, z)


def to_degrees(
    x: list[float], y: list[float], crs: Any, name: str, z: list[float] | None = None
) -> Cells:
    """Return the latitudes and longitudes on WGS 84 of points in `crs`, as cells."""
    missing = np.isnan(np.add(x, y)).tolist()
    if crs is not None:
        import pyproj

        try:
            forward = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform
            if not pyproj.CRS(crs).is_geocentric:
                x, y = forward(x, y)
            elif z is None or (np.isnan(z) > missing).any():
                raise InputError(f"{name} has a geocentric CRS, which needs Z as well as X and Y.")
            else:
                x, y, _ = forward(x, y, z)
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
