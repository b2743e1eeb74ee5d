"""The answer as data: which sites are open, and who is served from where."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubfinder.planning.distances import Rows, Spots
from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Instance

# All the links among 100 national hubs.
MOST_LINKS = 4950


class Assignments(NamedTuple):
    """One entry for each place and hub that serves it: their rows, and the amount.

    `km` is the geodesic, and `distance` the instance's own. A place that can reach no hub has the
    hub -1, and NaN for both.
    """

    place: Rows
    hub: Rows
    amount: Floats
    km: Floats
    distance: Floats


def assignments_of(instance: Instance, place: Rows, hub: Rows, amount: Floats) -> Assignments:
    """Measure the way from some places to their hubs."""
    km, distance = np.full((2, len(place)), np.nan)
    if (demand := instance.demand) is not None and (served := hub >= 0).any():
        ends = place[served], hub[served]
        km[served] = distance[served] = demand.ground.between(*ends)
        if instance.options.distances is not None:
            km[served] = Spots.of(demand.places)[ends[0]].km_to(instance.spots[ends[1]])
            distance[np.isinf(distance)] = np.nan
    return Assignments(place, hub, amount, km, distance)


class Links(NamedTuple):
    """One entry for each pair of national hubs: their rows, the flow both ways, and the distance.

    `mean_km` is over all the flow, with that which stays at one national hub.
    """

    a: Rows
    b: Rows
    flow: Floats
    km: Floats
    mean_km: float


def links_of(instance: Instance, hubs: Rows, load: Floats, nationals: Rows, ends: Rows) -> Links:
    """Return the links, where each of some hubs sends its flow to its one of `ends`."""
    if not len(nationals):
        return Links(nationals, nationals, load[:0], load[:0], 0.0)
    group = pd.Index(nationals).get_indexer(ends)
    flows = instance.flows_between(hubs, load, group, len(nationals))
    first, second = np.triu_indices(len(nationals), 1)
    a, b, flow = nationals[first], nationals[second], flows[first, second] + flows[second, first]
    km = instance.spots[a].km_to(instance.spots[b]) if len(a) else np.empty(0)
    return Links(a, b, flow, km, float(flow @ km / (flows.sum() or 1)))


@dataclass(frozen=True, eq=False)
class Network:
    """Hubs, national hubs and the ways between them. A site is known by its row in the instance.

    Attributes:
        hubs: In ascending order.
        load: The demand or the weight that each hub serves.
        nationals: The national hubs, the one with the most demand first. There may be none.
        national_of: Every candidate's national hub, or -1. For one that is no hub, the nearest.
        air_km: How far every candidate is from that, or NaN.
        assignments: The hubs of the places; empty without demand.
        links: The ways between the national hubs, whether or not they have a price.
    """

    hubs: Rows
    load: Floats
    nationals: Rows
    national_of: Rows
    air_km: Floats
    assignments: Assignments
    links: Links

    @cached_property
    def feeds(self) -> Rows:
        """The position of each hub's national hub among `nationals`."""
        return np.asarray(pd.Index(self.nationals).get_indexer(self.national_of[self.hubs]))

    @cached_property
    def national_load(self) -> Floats:
        """The demand or the weight that each national hub serves."""
        return np.array([self.load[self.feeds == at].sum() for at in range(len(self.nationals))])

    def _by_hub(self, values: Floats) -> Floats:
        amount = self.assignments.amount
        sums = pd.DataFrame({"amount": amount, "way": amount * values})
        sums = sums.groupby(self.assignments.hub).sum()
        return np.asarray((sums["way"] / sums["amount"]).reindex(self.hubs), dtype=float)

    @cached_property
    def ground_km(self) -> Floats:
        """The mean geodesic to each hub from its demand, or NaN where it has none."""
        return self._by_hub(self.assignments.km)

    @cached_property
    def distance(self) -> Floats:
        """The same in the instance's own distances."""
        return self._by_hub(self.assignments.distance)

    @cached_property
    def main_links(self) -> Rows:
        """The positions of the links that are drawn and written out, the heaviest first."""
        return np.argsort(-self.links.flow, kind="stable")[:MOST_LINKS]
