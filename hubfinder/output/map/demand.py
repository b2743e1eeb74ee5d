"""The demand as a page holds it: as places to draw, and as each candidate's km on the ground."""

from typing import Any

import numpy as np
import pandas as pd

from hubfinder.output.map.polyline import encode
from hubfinder.planning.distances import Spots
from hubfinder.planning.geometry import Floats
from hubfinder.planning.objectives.travel.ground import Ground
from hubfinder.planning.result import Demand, Result

# More places than this are merged with their neighbours.
_MOST_PLACES = 25_000
# So many geodesics take about a tenth of a second.
_EXACT_PAIRS = 200_000


def demand_layer(demand: Demand) -> dict[str, Any]:
    """Return the places as one encoded line, with the square root of each amount in `unit`s."""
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
    return {
        "stepsPerDegree": steps_per_degree,
        "places": encode(steps[first]),
        "roots": np.maximum(np.sqrt(sums / unit).round(), 1).astype(int).tolist(),
        "unit": unit,
    }


def ground_km(result: Result, demand: Demand) -> tuple[Floats, Floats]:
    """Return each region's amount, and each candidate's sum of amount times km to it.

    The sums are exact for the hubs, and for their closest rivals as far as time allows. The rest
    get the solver's lower bound.
    """
    region, codes = pd.factorize(result.sites["region"])
    places = demand.places
    place_region = codes.get_indexer(places["region"])
    amounts = places["amount"].to_numpy(dtype=float)
    ground = Ground(Spots.of(result.sites), region, Spots.of(places), place_region, amounts)
    rows, hubs = np.arange(len(region)), np.flatnonzero(result.sites["is_hub"])
    sums = np.array([float(f"{each:.8g}") for each in ground.at_least(rows, lambda: None)])
    rivals = np.argsort(sums / np.maximum(sums[hubs], 1e-300)[region], kind="stable")
    pairs = np.bincount(place_region, minlength=len(codes))[region[rivals]].cumsum()
    exact = np.union1d(hubs, rivals[pairs <= _EXACT_PAIRS])
    sums[exact] = ground.exactly(exact)
    return np.bincount(place_region, amounts, len(codes)).astype(float), sums
