"""A colour for each region, hub or national hub."""

import numpy as np

from hubfinder.planning.distances import Rows, Spots
from hubfinder.planning.geometry import Floats
from hubfinder.planning.result import Result

# Paul Tol's "muted" scheme, whose colours stay distinct under the common colour blindnesses.
PALETTE = (
    "#332288", "#cc6677", "#117733", "#aa4499", "#44aa99", "#999933", "#882255", "#88ccee",
    "#ddcc77",
)  # fmt: skip
# Red is for the places out of reach.
_WITHOUT_REDS = tuple(each for each in PALETTE if each not in ("#cc6677", "#882255", "#aa4499"))
# Darker ones, for thin lines and under white text.
_NATIONAL_PALETTE = (
    "#0b6bb3", "#c8401a", "#00825f", "#aa4499", "#8a6d00", "#332288", "#555f6b", "#882255",
)  # fmt: skip


def region_colours(result: Result) -> list[str]:
    """Return each region's own colour, which is for a plan with one national hub."""
    instance, sites = result.instance, result.sites
    points = instance.metric.project(sites["latitude"], sites["longitude"])
    middles = np.add.reduceat(points, instance.starts) / np.bincount(instance.region)[:, None]
    return _apart(middles, PALETTE)


def hub_colours(result: Result) -> list[str]:
    """Return each hub's colour: that of its national hub if there are several, else its own."""
    network = result.network
    if result.instance.options.is_anywhere:
        palette = PALETTE if result.instance.options.within is None else _WITHOUT_REDS
        return _apart(result.instance.spots.points[network.hubs], palette)
    stars = national_colours(result)
    return region_colours(result) if stars is None else [stars[at] for at in network.feeds]


def catchments(result: Result) -> Rows | None:
    """Return the position of each assignment's hub, or -1 out of its reach, if that is shown."""
    options, served = result.instance.options, result.network.assignments
    if not options.is_anywhere and options.within is None:
        return None
    slots = result.network.hubs.searchsorted(served.hub)
    return np.where(served.distance <= (options.within or np.inf), slots, -1)


def national_colours(result: Result) -> list[str] | None:
    """Return the colour of each of several national hubs, which its regions share."""
    if len(result.network.nationals) <= 1:
        return None
    return _apart(Spots.of(result.national_sites).points, _NATIONAL_PALETTE)


def _apart(middles: Floats, palette: tuple[str, ...]) -> list[str]:
    """Give each place in turn the colour whose nearest earlier user is furthest away."""
    nearest = np.full((len(palette), len(middles)), np.inf)
    axes = np.ascontiguousarray(middles.T)
    colours = []
    for region, middle in enumerate(middles):
        colour = int(nearest[:, region].argmax())
        later = nearest[colour, region:]
        np.minimum(later, ((axes[:, region:] - middle[:, None]) ** 2).sum(axis=0), out=later)
        colours.append(palette[colour])
    return colours
