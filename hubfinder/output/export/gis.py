"""GeoJSON and GeoPackage."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hubfinder.output import plan_json
from hubfinder.output.export import contents
from hubfinder.output.export.lines import spoke_lines
from hubfinder.planning.result import Result

if TYPE_CHECKING:
    import geopandas as gpd


def geoframe(places: pd.DataFrame, shapes: list[Any] | None = None) -> "gpd.GeoDataFrame":
    """Return a copy of some rows in EPSG:4326: as points, or with these shapes."""
    import geopandas as gpd

    if shapes is None:
        shapes = gpd.points_from_xy(places["longitude"], places["latitude"])
    return gpd.GeoDataFrame(places.reset_index(drop=True).copy(), geometry=shapes, crs="EPSG:4326")


def write_geojson(result: Result, path: Path, *, with_spokes: bool = False) -> None:
    """Write the hubs as points, and after them the spokes if they are asked for."""

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [
        feature("Point", [hub["longitude"], hub["latitude"]], hub)
        for hub in plan_json.records(contents.hubs(result))
    ]
    if with_spokes:
        spokes = contents.spokes(result)
        lines = zip(spoke_lines(spokes), plan_json.records(spokes), strict=True)
        features += [feature("MultiLineString", *each) for each in lines]
    plan_json.write({"type": "FeatureCollection", "features": features}, path)


def write_gpkg(result: Result, path: Path) -> None:
    """Write one layer for each kind of thing."""
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely import MultiLineString

    spokes, nationals = contents.spokes(result), result.national_sites
    if result.is_extended:
        nationals = nationals.assign(served_regions=nationals["served_regions"].map(", ".join))
    layers = {
        "hubs": contents.hubs(result),
        "national_hub": result.sites.iloc[[result.national_row]],
        "candidates": result.sites,
        "national_hubs": nationals,
        "spokes": spokes,
    } | ({} if result.demand is None else {"demand": result.demand.places})
    for layer, table in layers.items():
        lines = list(map(MultiLineString, spoke_lines(spokes))) if table is spokes else None
        shapes = geoframe(table, lines)
        # SQLite's column names ignore case, and GeoPackage keeps two names for itself.
        shapes.columns = [*contents.distinct(table, ("fid", "geom", "geometry")), "geometry"]
        try:
            shapes.to_file(
                path,
                layer=layer,
                driver="GPKG",
                engine="pyogrio",
                geometry_type="Point" if lines is None else "MultiLineString",
                layer_options={"DESCRIPTION": result.credit},
            )
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from error
