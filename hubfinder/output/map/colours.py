"""A colour for each region."""

import numpy as np

from hubfinder.planning.geometry import Floats

# Paul Tol's "muted" scheme, whose colours stay distinct under the common colour blindnesses.
PALETTE = (
    "#332288", "#cc6677", "#117733", "#aa4499", "#44aa99", "#999933", "#882255", "#88ccee",
    "#ddcc77",
)  # fmt: skip


def region_colours(middles: Floats) -> list[str]:
    """Give each region in turn the colour whose nearest earlier user is furthest away."""
    nearest = np.full((len(PALETTE), len(middles)), np.inf)
    axes = np.ascontiguousarray(middles.T)
    colours = []
    for region, middle in enumerate(middles):
        colour = int(nearest[:, region].argmax())
        later = nearest[colour, region:]
        np.minimum(later, ((axes[:, region:] - middle[:, None]) ** 2).sum(axis=0), out=later)
        colours.append(PALETTE[colour])
    return colours
