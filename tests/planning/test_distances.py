"""The quick ways to a distance agree with pyproj's geodesic."""

import numpy as np
import pytest
from pyproj import Geod

from hubfinder.planning import distances
from hubfinder.planning.distances import Spots


def anywhere(count, seed):
    generator = np.random.default_rng(seed)
    return Spots.at(generator.uniform(-90, 90, count), generator.uniform(-180, 180, count))


def geodesics(spots, others):
    axes = spots.longitude[:, None], spots.latitude[:, None], others.longitude, others.latitude
    return Geod(ellps="WGS84").inv(*np.broadcast_arrays(*axes))[2] / 1000


def test_the_lower_bound_holds_and_is_not_far_off():
    spots, others = anywhere(300, 0), anywhere(300, 1)
    least, true = spots.at_least_km(others), geodesics(spots, others)
    assert (least <= true).all()
    assert (true <= distances.MOST_STRETCH * least + distances.SHORTFALL_KM).all()


@pytest.mark.parametrize("few_pairs", [0, 10**9], ids=["tree", "matrix"])
@pytest.mark.parametrize("count", [1, 3, 40])
def test_the_nearest_is_the_first_by_the_geodesic(monkeypatch, few_pairs, count):
    monkeypatch.setattr(distances, "_FEW_PAIRS", few_pairs)
    spots, others = anywhere(4000, 2), anywhere(count, 3)[[*range(count), *range(count // 3)]]
    found, km = distances.nearest(spots, others)
    true = geodesics(spots, others)
    assert (found == true.argmin(axis=1)).all()
    assert km == pytest.approx(true.min(axis=1), rel=1e-12)
