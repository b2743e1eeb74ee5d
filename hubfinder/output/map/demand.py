"""The demand as a page holds it: as places to draw, and as each candidate's km on the ground."""

from typing import Any

import numpy as np

from hubfinder.output.map.colours import catchments
from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Demand, Instance
from hubfinder.planning.models.travel.ground import Ground
from hubfinder.planning.polyline import encode
from hubfinder.planning.result import Result

# More places than this are merged with their neighbours.
_MOST_PLACES = 25_000
# So many geodesics take about a tenth of a second.
_EXACT_PAIRS = 200_000
# JSON has no infinity. plan.js knows this.
_NO_WAY = 1e250


def demand_layer(result: Result, demand: Demand) -> tuple[dict[str, Any], list[int] | None]:
    """Return the places as one encoded line, with the square root of each amount in `unit`s.

    With them comes the catchment of each, which is that of its largest part.
    """
    places = demand.places[demand.places["amount"] > 0]
    degrees, amounts = (
        places[["longitude", "latitude"]].to_numpy(dtype=float),
        places["amount"].to_numpy(dtype=float),
    )
    steps_per_degree = 50_000 if len(places) < 1000 else 1000
    while True:
        steps = np.round(degrees * steps_per_degree).astype(np.int64)
        # In bands of latitude, so that the changes along the line are small.
        keys = (steps[:, 1] * 4 // steps_per_degree << 52) + (steps[:, 0] << 26) + steps[:, 1]
        _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) <= _MOST_PLACES:
            break
        steps_per_degree //= 2
    sums = np.bincount(cell, amounts)
    unit = float(f"{sums.max(initial=1e-300) / 1e6:.6g}")
    if (slots := catchments(result)) is not None:
        served = result.network.assignments
        parts = np.flatnonzero(served.amount > 0)
        parts = parts[np.argsort(-served.amount[parts], kind="stable")]
        cells = cell[places.index.get_indexer(served.place[parts])]
        slots = slots[parts[np.unique(cells, return_index=True)[1]]]
    layer = {
        "stepsPerDegree": steps_per_degree,
        "places": encode(steps[first]),
        "roots": np.maximum(np.sqrt(sums / unit).round(), 1).astype(int).tolist(),
        "unit": unit,
    }
    return layer, None if slots is None else slots.tolist()


def exact_places(result: Result, demand: Demand) -> Floats | None:
    """Return latitudes, longitudes and amounts, where a page can price other hubs from them."""
    options = result.instance.options
    places = demand.places.loc[demand.places["amount"] > 0, ["latitude", "longitude", "amount"]]
    is_plain = options.distances is options.capacity is None and not len(result.network.nationals)
    can_price = options.is_anywhere and is_plain and len(places) <= _MOST_PLACES
    return places.to_numpy(dtype=float) if can_price else None


def ground_km(instance: Instance, hubs: Rows) -> tuple[Floats, Floats]:
    """Return each region's amount, and each candidate's sum of amount times km to it.

    The sums are exact for the hubs, and for their closest rivals as far as time allows. The rest
    get the solver's lower bound.
    """
    region, place_region, count = instance.region, instance.place_region, len(instance.starts)
    ground, rows = Ground(instance), np.arange(len(region))
    sums = np.array([float(f"{each:.8g}") for each in ground.at_least(rows, lambda: None)])
    rivals = np.argsort(
        np.minimum(sums, _NO_WAY) / np.maximum(sums[hubs], 1e-30)[region], kind="stable"
    )
    pairs = np.bincount(place_region, minlength=count)[region[rivals]].cumsum()
    exact = np.union1d(hubs, rivals[pairs <= _EXACT_PAIRS])
    sums[exact] = ground.exactly(exact)
    sums = np.minimum(sums, _NO_WAY)
    return np.bincount(place_region, instance.amounts, count).astype(float), sums
