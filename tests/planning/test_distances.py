"""The quick ways to a distance agree with pyproj's geodesic."""

import numpy as np
import pandas as pd
import pytest

from hubfinder.planning import distances
from hubfinder.planning.distances import MOST_STRETCH, SHORTFALL_KM, Spots
from tests.oracle import geodesics


def anywhere(count, seed):
    generator = np.random.default_rng(seed)
    latitude, longitude = generator.uniform(-90, 90, count), generator.uniform(-180, 180, count)
    return pd.DataFrame({"latitude": latitude, "longitude": longitude})


def test_the_quick_bound_never_passes_the_geodesic():
    rng = np.random.default_rng(0)
    spots = pd.DataFrame(rng.uniform([-90, -180], [90, 180], (300, 2)))
    near = (spots + rng.normal(size=(300, 2)) * 10 ** rng.uniform(-9, 0, (300, 1))).clip(-90, 90)
    special = pd.DataFrame([(90, 0), (-90, 0), (0, 0), (0, 180), (0, -180), (0.1, 179.7)])
    table = pd.concat([spots, near, special]).set_axis(["latitude", "longitude"], axis=1)
    least, exact = Spots.of(table).at_least_km(Spots.of(table)), geodesics(table, table)
    assert (least <= exact).all()
    assert (exact <= MOST_STRETCH * least + SHORTFALL_KM).all()


@pytest.mark.parametrize("few_pairs", [0, 10**9], ids=["tree", "matrix"])
@pytest.mark.parametrize("count", [1, 3, 40])
def test_the_nearest_is_the_first_by_the_geodesic(monkeypatch, few_pairs, count):
    monkeypatch.setattr(distances, "_FEW_PAIRS", few_pairs)
    spots, others = anywhere(4000, 2), anywhere(count, 3).iloc[[*range(count), *range(count // 3)]]
    found, km = distances.nearest(Spots.of(spots), Spots.of(others))
    true = geodesics(spots, others)
    assert (found == true.argmin(axis=1)).all()
    assert km == pytest.approx(true.min(axis=1), rel=1e-12)
