"""GeoJSON and GeoPackage."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hubfinder.output import plain_json
from hubfinder.output.export import contents
from hubfinder.output.export.lines import lines_of
from hubfinder.output.saved.formats import Tables
from hubfinder.planning.result import Result
from hubfinder.sources.extra_columns import free_names

if TYPE_CHECKING:
    import geopandas as gpd


def geoframe(places: pd.DataFrame, shapes: list[Any] | None = None) -> "gpd.GeoDataFrame":
    """Return a copy of some rows in EPSG:4326: as points, or with these shapes."""
    import geopandas as gpd

    if shapes is None:
        shapes = gpd.points_from_xy(places["longitude"], places["latitude"])
    return gpd.GeoDataFrame(places.reset_index(drop=True).copy(), geometry=shapes, crs="EPSG:4326")


def shapes_of(table: pd.DataFrame) -> list[Any]:
    """Return the shape of each row of a table of lines."""
    from shapely import MultiLineString

    return list(map(MultiLineString, lines_of(table)))


def write_geojson(result: Result, path: Path, *, with_spokes: bool = False) -> None:
    """Write the hubs as points, then the spokes if they are asked for, and any links."""

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [
        feature("Point", [hub["longitude"], hub["latitude"]], hub)
        for hub in plain_json.records(Tables(result).exported_hubs)
    ]
    for name, table in contents.lines(result).items():
        if with_spokes or name != "spokes":
            lines = zip(lines_of(table), plain_json.records(table), strict=True)
            features += [feature("MultiLineString", *each) for each in lines]
    plain_json.write(
        {"type": "FeatureCollection", "title": result.title, "features": features}, path
    )


def write_gpkg(result: Result, path: Path) -> None:
    """Write one layer for each kind of thing."""
    from pyogrio.errors import DataLayerError, DataSourceError

    ways, tables = contents.lines(result), Tables(result)
    layers = {
        "hubs": tables.exported_hubs,
        "national_hub": tables.candidates.iloc[result.network.nationals[:1]],
        "candidates": tables.candidates,
        "national_hubs": tables.national_hubs(joined=True),
        **ways,
    } | ({} if tables.demand is None else {"demand": tables.demand})
    if not len(result.network.nationals):
        del layers["national_hub"], layers["national_hubs"]
    for layer, table in layers.items():
        lines = shapes_of(table) if layer in ways else None
        shapes = geoframe(table, lines)
        # SQLite's column names ignore case, and GeoPackage keeps two names for itself.
        shapes.columns = [*free_names(table, ("fid", "geom"), "{}_"), "geometry"]
        try:
            shapes.to_file(
                path,
                layer=layer,
                driver="GPKG",
                engine="pyogrio",
                geometry_type="Point" if lines is None else "MultiLineString",
                layer_options={
                    "DESCRIPTION": f"{result.title}. {result.credit}".removesuffix(". ")
                },
            )
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from error
    _check_whole(path, {layer: len(table) for layer, table in layers.items()})


def _check_whole(path: Path, counts: dict[str, int]) -> None:
    """GDAL adds a layer's index and triggers as it closes the file, and reports no failure."""
    try:
        with closing(sqlite3.connect(path)) as database:
            triggers = "SELECT count(*) FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
            is_whole = len({database.execute(triggers, [each]).fetchone() for each in counts}) == 1
            is_whole &= all(
                database.execute(f"SELECT count(*) FROM {table}").fetchone() == (count,)
                for layer, count in counts.items()
                for table in (layer, f"rtree_{layer}_geom_rowid")
            )
    except sqlite3.Error:
        is_whole = False
    if not is_whole:
        raise OSError("GDAL left it unfinished, as it does when the disk is full")
