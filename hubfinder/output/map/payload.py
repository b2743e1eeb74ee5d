"""The data that the page's script works on: one array a column, not one object a site."""

import base64
import re
from dataclasses import asdict
from typing import Any

import numpy as np

from hubfinder.output.map.colours import hub_colours, national_colours, region_colours
from hubfinder.output.map.command import command_of
from hubfinder.output.map.demand import demand_layer, exact_places, ground_km
from hubfinder.output.map.frame import Frame
from hubfinder.output.map.names import are_airports, cities, texts
from hubfinder.output.map.notices import notices_of
from hubfinder.output.map.outlines import background
from hubfinder.output.plain_json import plain
from hubfinder.planning.figures import utilisation
from hubfinder.planning.geometry import Floats, Metric
from hubfinder.planning.models import MODELS, Model, model_of
from hubfinder.planning.polyline import STEPS_PER_DEGREE
from hubfinder.planning.result import Result
from hubfinder.sources.inventory import CODE_COLUMNS, NO_REGION

_LINKS = {"home_link": "Website", "wikipedia_link": "Wikipedia"}
# popups.js puts this back.
_WIKIPEDIA = "https://en.wikipedia.org/wiki/"
_WEB_ADDRESS = re.compile(r"https?://[^\s/\\?#]\S*", re.IGNORECASE)


def plan_data(result: Result, frame: Frame) -> dict[str, Any]:
    """Return everything that the script needs. Nothing in it varies between runs of one plan."""
    sites, instance, network = result.sites, result.instance, result.network
    starts, hubs, model = instance.starts, network.hubs, model_of(instance)
    first, demand = sites.iloc[starts], result.demand
    options, amounts, ground = instance.options, None, None
    if demand is not None and not options.is_anywhere:
        amounts, ground = ground_km(instance, hubs)
    layer, catchment = (None, None) if demand is None else demand_layer(result, demand)
    places = None if demand is None else exact_places(result, demand)
    return {
        "sites": _site_columns(result),
        "regions": {
            "start": starts.tolist(),
            "code": [code * (code != NO_REGION) for code in texts(first, "region")],
            "name": [name * (name != NO_REGION) for name in texts(first, "region_name")],
            "weight": first["weight"].astype(float).tolist(),
            "amount": None if amounts is None else amounts.tolist(),
            "colour": region_colours(result),
        },
        "ground": None if ground is None else ground.tolist(),
        "demand": layer,
        "catchment": catchment,
        "places": None if places is None else _packed(places),
        "reach": options.within if options.distances is None else None,
        "groundUnit": options.ground_unit,
        "loads": network.load.tolist(),
        "hubColours": hub_colours(result) if options.is_anywhere else None,
        "hubDistances": plain(network.distance) if options.is_anywhere else None,
        "fullness": None
        if instance.capacities is None
        else utilisation(instance, network).tolist(),
        "credit": result.credit,
        "other": None,
        "unserved": [
            {"name": r.region_name or r.region, "place": [r.latitude, r.longitude]}
            for r in result.unserved
        ],
        "hubs": hubs.tolist(),
        "nationals": network.nationals.tolist(),
        "nationalColours": national_colours(result),
        "nationalRows": instance.national_rows.tolist()
        if len(instance.national_rows) < len(sites)
        else None,
        "nationalOnly": np.flatnonzero(~instance.can_be_hub).tolist(),
        "pinned": instance.pinned.tolist(),
        "feeds": np.maximum(network.feeds, 0).tolist(),
        "distances": np.nan_to_num(network.air_km[hubs]).tolist(),
        "notices": [notice._asdict() for notice in notices_of(result)],
        "command": command_of(result),
        "barycenter": [float(degrees) for degrees in result.barycenter],
        "cost": float(result.cost),
        "unit": result.objective.unit.replace("km2", "km²"),
        "weightName": instance.demand_noun,
        **dict.fromkeys(MODELS),
        options.model: model.parameters(),
        "atAirport": result.objective.centre_is_a_site,
        "areAirports": are_airports(sites),
        "alternatives": _alternatives(result, model),
        "plane": None
        if instance.metric.is_geocentric
        else _plane(instance.metric, model.points, frame),
        "meridian": frame.meridian,
        "projection": asdict(frame.projection),
        "views": {"equalArea": frame.views._asdict(), "mercator": frame.mercator_views._asdict()},
        "land": {"stepsPerDegree": STEPS_PER_DEGREE, **background(sites, frame.widened(0.2, 4.0))},
    }


def _site_columns(result: Result) -> dict[str, Any]:
    sites = result.sites
    is_airport = are_airports(sites)
    idents, towns = texts(sites, "ident"), texts(sites, "town")
    names = texts(sites, "name")
    usual = [
        (is_airport and town) or name or ident
        for town, name, ident in zip(towns, names, idents, strict=True)
    ]
    runways = (
        sites["runway_m"].astype(float).fillna(0) if is_airport and "runway_m" in sites else None
    )
    codes = zip(idents, *(texts(sites, column) for column in CODE_COLUMNS), strict=True)
    types: dict[str, int] = {}
    costs = sites["site_cost"].astype(float)
    return {
        "latitude": sites["latitude"].astype(float).tolist(),
        "longitude": sites["longitude"].astype(float).tolist(),
        "ident": idents,
        "name": names,
        "town": towns,
        # What the map calls a site, where that is not an airport's town or else the site's name.
        "city": {row: city for row, city in enumerate(cities(result, sites)) if city != usual[row]},
        "runway": None if runways is None else runways.round().astype(int).tolist(),
        # ICAO, IATA, GPS and local code, with 1 for one that repeats the ident, as most do.
        "codes": [
            [1 if code == ident else code for code in row] if any(row) else 0
            for ident, *row in codes
        ],
        "type": [types.setdefault(kind, len(types)) for kind in texts(sites, "type")],
        "types": list(types),
        "cost": costs.tolist() if costs.any() else None,
        "fixed": np.flatnonzero(sites["is_fixed"]).tolist(),
        "filled": np.flatnonzero(sites["is_filled"]).tolist(),
        "links": {
            label: {
                row: f"/{link.removeprefix(_WIKIPEDIA)}" if link.startswith(_WIKIPEDIA) else link
                for row, link in enumerate(texts(sites, column))
                if link and _WEB_ADDRESS.fullmatch(link)
            }
            for column, label in _LINKS.items()
        },
    }


def _alternatives(result: Result, model: Model) -> list[dict[str, Any]]:
    if not result.alternatives:
        return []
    row_of = {ident: row for row, ident in enumerate(result.sites["ident"].tolist())}
    plans = []
    for alternative in result.alternatives:
        rows = np.array([row_of[ident] for ident in alternative.hubs])
        plans.append(
            {
                "cost": float(alternative.cost),
                "swaps": rows[rows != result.network.hubs].tolist(),
                "national": row_of[alternative.national_hub],
                "barycenter": model.barycenter(rows),
            }
        )
    return plans


def _plane(metric: Metric, points: Floats, frame: Frame) -> dict[str, Any]:
    """Describe a projected CRS to a page that has no projection library.

    The sites' coordinates are exact. Those of a dragged centre are interpolated, in a close grid
    around the plan or else in a wide one over the world.
    """
    world = (frame.meridian - 180, -90, frame.meridian + 180, 90)
    return {
        "points": _packed(points),
        "grids": [_grid(metric, frame.widened(0.25, 0.5), 49, 49), _grid(metric, world, 73, 37)],
    }


def _grid(
    metric: Metric, box: tuple[float, float, float, float], columns: int, rows: int
) -> dict[str, Any]:
    west, south, east, north = box
    longitude, latitude = np.meshgrid(
        np.linspace(west, east, columns), np.linspace(south, north, rows)
    )
    points = metric.project(latitude, (longitude + 180) % 360 - 180)
    return {"box": box, "columns": columns, "rows": rows, "points": _packed(points)}


def _packed(numbers: Floats) -> str:
    return base64.b64encode(numbers.astype("<f8").tobytes()).decode("ascii")
