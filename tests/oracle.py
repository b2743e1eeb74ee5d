"""Answers by plain enumeration, from the definition and with none of the project's code."""

import itertools

import numpy as np
import pandas as pd
from pyproj import Geod


def geocentric(latitude, longitude):
    radius, flattening = 6378.137, 1 / 298.257223563
    e2 = flattening * (2 - flattening)
    lat, lon = np.radians(np.asarray(latitude, float)), np.radians(np.asarray(longitude, float))
    n = radius / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    ring = n * np.cos(lat)
    return np.stack([ring * np.cos(lon), ring * np.sin(lon), n * (1 - e2) * np.sin(lat)], axis=-1)


def all_costs(sets, weights=None, costs=None, centres=None):
    """Return the cost of every choice of one point a set, by its picks."""
    weights = np.ones(len(sets)) if weights is None else np.asarray(weights, float)
    found = {}
    for picks in itertools.product(*(range(len(points)) for points in sets)):
        hubs = np.array([points[i] for points, i in zip(sets, picks, strict=True)])
        origin = hubs[0]
        hubs = hubs - origin
        places = [weights @ hubs / weights.sum()] if centres is None else centres - origin
        found[picks] = min(weights @ ((hubs - place) ** 2).sum(axis=1) for place in places)
        if costs is not None:
            found[picks] += sum(cost[i] for cost, i in zip(costs, picks, strict=True))
    return found


def all_plans(
    sites, weights=None, cost_column=None, fix=(), exclude=(), skip_region=(), hub_at="barycenter"
):
    """Return the cost of every plan, by its hubs' ids in the order of their regions."""
    sites = sites[~sites["id"].isin(exclude) & ~sites["region"].isin(skip_region)]
    groups = [
        group[group["id"].isin(fix)] if group["id"].isin(fix).any() else group
        for _, group in sites.groupby("region")
    ]
    costs = all_costs(
        [geocentric(group["latitude"], group["longitude"]) for group in groups],
        [(weights or {}).get(group["region"].iloc[0], 1) for group in groups],
        [group[cost_column].tolist() for group in groups] if cost_column else None,
        geocentric(sites["latitude"], sites["longitude"]) if hub_at == "airport" else None,
    )
    ids = [group["id"].tolist() for group in groups]
    return {
        tuple(names[i] for names, i in zip(ids, picks, strict=True)): cost
        for picks, cost in costs.items()
    }


def random_sites(seed, regions=5, most=4):
    """Return overlapping regions of 2 to `most` sites each."""
    rng = np.random.default_rng(seed)
    rows = []
    for region in "ABCDEFGHIJ"[:regions]:
        middle = rng.uniform([42, -110], [56, -85])
        for number in range(rng.integers(2, most + 1)):
            latitude, longitude = middle + rng.normal(0, 4, 2)
            name = f"{region}{number}"
            rows.append((region, name, f"Site {name}", latitude, longitude, rng.uniform(0, 3e5)))
    return pd.DataFrame(rows, columns=["region", "id", "name", "latitude", "longitude", "rent"])


def random_problem(seed):
    """Return sets and options for the solver: often with ties, and at any scale."""
    rng = np.random.default_rng(seed)
    count, dimension, scale = rng.integers(1, 6), rng.integers(1, 4), rng.choice([2**-20, 1, 2**20])
    shapes = [(rng.integers(1, 6), dimension) for _ in range(count)]
    on_grid = rng.random() < 0.4
    sets = [scale * (rng.integers(0, 3, s) if on_grid else rng.normal(size=s)) for s in shapes]
    options = {}
    if rng.random() < 0.5:
        options["weights"] = 10 ** rng.uniform(-2, 2, count)
    if rng.random() < 0.4:
        options["costs"] = [scale**2 * rng.integers(0, 3, len(points)) for points in sets]
    return sets, options


def geodesics(these, those):
    """Return the km from each row of one table to each row of another."""
    ends = np.broadcast_arrays(
        *(these[axis].to_numpy(float)[:, None] for axis in ("longitude", "latitude")),
        *(those[axis].to_numpy(float)[None] for axis in ("longitude", "latitude")),
    )
    return Geod(ellps="WGS84").inv(*ends)[2] / 1000


def all_networks(sites, places, rate=0.2, count=1, max_leg=np.inf, rent=False, fix=(), pinned=()):
    """Return the travel of every network, by its hubs' ids and its national hubs' ids.

    Each place names its region. The sites are sorted by region, and have a range index.
    """
    in_region = places["region"].to_numpy()[:, None] == sites["region"].to_numpy()
    amounts = in_region * places["amount"].to_numpy()[:, None]
    ground = (amounts * geodesics(places, sites)).sum(axis=0) + rent * sites["rent"].to_numpy()
    air, ids, found = geodesics(sites, sites), sites["id"].to_numpy(), {}
    choices = [
        group.index[group["id"].isin(fix)] if group["id"].isin(fix).any() else group.index
        for _, group in sites.groupby("region")
    ]
    plans = np.array(list(itertools.product(*choices)))
    for nationals in itertools.combinations(sites.index, count):
        if set(pinned) <= set(ids[list(nationals)]):
            legs = air[:, nationals].min(axis=1)
            costs = (ground + rate * amounts.sum(axis=0) * legs)[plans].sum(axis=1)
            for hubs, cost in zip(plans, costs, strict=True):
                if legs[hubs].max() <= max_leg:
                    found[tuple(ids[hubs]), frozenset(ids[list(nationals)])] = cost
    return found


def all_spreads(sites, places, rate=0.2):
    """Return the spread with demand of every plan, by its hubs' ids."""
    sets, weights, costs, ids = [], [], [], []
    for region, group in sites.groupby("region"):
        own = places[places["region"] == region]
        hubs, homes = (geocentric(each["latitude"], each["longitude"]) for each in (group, own))
        sets.append(hubs)
        weights.append(rate * own["amount"].sum())
        costs.append(((hubs[:, None] - homes) ** 2).sum(axis=2) @ own["amount"].to_numpy())
        ids.append(group["id"].tolist())
    return {
        tuple(names[i] for names, i in zip(ids, picks, strict=True)): cost
        for picks, cost in all_costs(sets, weights, costs).items()
    }


def random_country(seed, regions=4, most=3):
    """Return sites and places. With an odd seed they lie across 180 degrees."""
    rng, sites = np.random.default_rng([seed, 1]), random_sites(seed, regions, most)
    places = sites.groupby("region").sample(4, replace=True, random_state=seed)
    places = places[["region", "latitude", "longitude"]].reset_index(drop=True)
    places[["latitude", "longitude"]] += rng.normal(0, 2, (len(places), 2))
    places["amount"] = (10 ** rng.uniform(0, 3, len(places))).round(2)
    if seed % 2:
        shift = 180 - sites["longitude"].mean()
        for table in (sites, places):
            table["longitude"] = (table["longitude"] + shift + 180) % 360 - 180
    return sites, places
