"""Narrowing a batch keeps just what an open path can still pick."""

import numpy as np
import pytest

from hubsolver.pairs.nodes import Nodes, Paths


@pytest.mark.parametrize("seed", range(10))
def test_narrowing_keeps_the_open_paths_and_their_points(seed):
    random = np.random.default_rng(seed)
    against, bounds = random.random((6, 4, 20)), random.random((6, 20)) + random.random((6, 1))
    least, minima = bounds.min(axis=1), against.min(axis=2)
    limit, rows, points = np.median(least), np.arange(6), 100 + np.arange(80)
    paths = Paths(None, rows, rows, least)
    nodes = Nodes(paths, 1, rows + 0.5, points, 20 * np.arange(4), against.reshape(6, 80))
    narrow, left = nodes.narrowed(minima, bounds, limit)

    with_point = least[:, None, None] + against - minima[:, :, None]
    with_point[:, 0] = bounds
    alive, is_open = (with_point < limit).any(axis=0), least < limit
    assert 4 < alive.sum() < 80
    assert narrow.points.tolist() == points[alive.ravel()].tolist()
    assert narrow.starts.tolist() == [0, *alive.sum(axis=1).cumsum()[:-1]]
    assert narrow.paths.places.tolist() == (narrow.within - 0.5).tolist() == rows[is_open].tolist()
    assert np.array_equal(narrow.against, against[is_open][:, alive])
    assert np.array_equal(left, bounds[is_open][:, alive[0]])
