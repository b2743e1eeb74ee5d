"""The hubs that were checked and the best ones, each as a plan that can be drawn."""

from dataclasses import replace

import numpy as np

from hubfinder.planning.distances import Geodesics, GroundDistances, OwnDistances, Rows
from hubfinder.planning.instance import Flows, Instance
from hubfinder.planning.models import Choice, Model, model_of
from hubfinder.planning.result import Result


def as_plan(like: Result, model: Model, choice: Choice) -> Result:
    """Return `like` with other hubs, on only the regions that those serve."""
    instance, request = model.instance, like.request
    if not instance.options.is_anywhere and len(choice.hubs) < len(instance.starts):
        instance, choice = _served_part(instance, choice)
        others = set(model.instance.sites["region"]) - set(instance.sites["region"])
        request = {**request, "skip_region": [*request["skip_region"], *sorted(others)]}
        model = model_of(instance)
    network = model.connect(choice)
    return replace(
        like,
        instance=instance,
        network=network,
        barycenter=model.barycenter(network.hubs, network.load),
        cost=choice.cost,
        request=request,
    )


def _served_part(instance: Instance, choice: Choice) -> tuple[Instance, Choice]:
    """Drop the regions that have no hub. A national hub in one stays, with no demand or cost."""
    is_served = np.isin(instance.region, instance.region[choice.hubs])
    rows = np.union1d(np.flatnonzero(is_served), choice.nationals)
    guests = choice.nationals[~is_served[choice.nationals]]
    guests = guests[np.unique(instance.region[guests], return_index=True)[1]]
    sites = instance.sites.copy()
    sites.loc[~is_served, ["weight", "site_cost"]] = 0.0, -instance.options.hub_cost
    demand, flows = instance.demand, instance.flows
    if demand is not None:
        kept = np.flatnonzero(is_served[instance.starts][instance.place_region])
        places = demand.places.iloc[kept].reset_index(drop=True)
        demand = replace(demand, places=places, ground=_part(demand.ground, kept, rows))
    if flows is not None:
        regions = np.unique(instance.region[rows])
        inside = is_served[instance.starts][np.array(flows[:2])].all(axis=0)
        origins, destinations = (regions.searchsorted(end[inside]) for end in flows[:2])
        flows = Flows(origins, destinations, flows.amount[inside])
    part = replace(
        instance,
        sites=sites.iloc[rows].reset_index(drop=True),
        demand=demand,
        flows=flows,
        pinned=rows.searchsorted(np.intersect1d(instance.pinned, rows)),
        by_column={name: values[rows] for name, values in instance.by_column.items()},
    )
    hubs = np.append(choice.hubs, guests)
    order = hubs.argsort()
    ends = None if choice.ends is None else rows.searchsorted(np.append(choice.ends, guests)[order])
    return part, Choice(
        rows.searchsorted(hubs[order]), rows.searchsorted(choice.nationals), choice.cost, ends
    )


def _part(ground: GroundDistances, places: Rows, sites: Rows) -> GroundDistances:
    if isinstance(ground, Geodesics):
        return Geodesics(ground.places[places], ground.sites[sites])
    return OwnDistances(ground.at_least(places, sites))
