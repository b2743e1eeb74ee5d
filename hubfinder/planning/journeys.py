"""The kilometres of a network: from each place to its hub, and from each hub to a national one."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hubfinder.planning.distances import Rows, Spots, nearest
from hubfinder.planning.geometry import Floats

COVERAGE_KM = (50, 100, 250)


class Means(NamedTuple):
    """How far the demand travels. Without demand, the regions' weights fly and nothing drives.

    Attributes:
        coverage: The share of the demand that lies within so many km of its hub.
    """

    air_km: float
    ground_km: float | None
    coverage: dict[int, float] | None


def flights(sites: pd.DataFrame, nationals: Rows) -> tuple[Rows, Floats]:
    """Return the row of the national hub that is nearest to each site, and the km to it."""
    spots = Spots.of(sites)
    own, km = nearest(spots, spots[nationals])
    return nationals[own], km


def drives(places: pd.DataFrame, hubs: pd.DataFrame) -> pd.DataFrame:
    """Return the places in the regions of some hubs, each with its `hub` and its `ground_km`."""
    own = pd.Index(hubs["region"]).get_indexer(places["region"])
    places, own = places[own >= 0], own[own >= 0]
    km = Spots.of(places).km_to(Spots.of(hubs)[own])
    return places.assign(hub=hubs["ident"].array.take(own), ground_km=km)


def means(weights: pd.Series, air_km: Floats | pd.Series, places: pd.DataFrame | None) -> Means:
    """Return the means over some hubs' weights and flights, and over the `drives` to them."""
    air = float(np.average(air_km, weights=weights if weights.any() else None))
    if places is None or not places["amount"].any():
        return Means(air, None, None)
    amounts, km = places["amount"].to_numpy(), places["ground_km"].to_numpy()
    within = {limit: float(np.average(km <= limit, weights=amounts)) for limit in COVERAGE_KM}
    return Means(air, float(np.average(km, weights=amounts)), within)


def ground_by_hub(places: pd.DataFrame) -> pd.Series:
    """Return the mean km of the `drives` to each hub that has demand, by its ident."""
    amounts, hubs = places["amount"], places["hub"]
    totals = amounts.groupby(hubs).sum()
    return ((amounts * places["ground_km"]).groupby(hubs).sum() / totals)[totals > 0]
