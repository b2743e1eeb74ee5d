"""The problems that are measured."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from hubsolver.instances import embed, random_equal
from hubsolver.problem import Floats

# The proven optima of `random_equal(k, n, d, seed=0)`, by (d, k, n).
TABLE_2 = {
    (8, 30, 40): 56.0733585135,
    (8, 32, 41): 61.6398381162,
    (9, 30, 40): 66.8188312742,
    (9, 32, 41): 71.1839987349,
}
TABLE_1 = list(itertools.product((2, 3), (8, 9, 10), (7, 9, 11, 13)))


def airports(data: Path | None, **request: Any) -> list[Floats]:
    """The sets of geocentric points that `find_hubs` hands to the solver."""
    from hubfinder import find_hubs
    from hubfinder.planning.geometry import Metric

    sites = find_hubs(**request, data=data, offline=True, method="search").candidates
    points = Metric().project(sites["latitude"], sites["longitude"])
    return [points[rows] for rows in sites.groupby("region").indices.values()]


def regions(points: int) -> Floats:
    """1,000 clouds in three dimensions, each a tenth as wide as the whole and overlapping many."""
    return random_equal(1000, 1, 3, seed=1) + 0.1 * random_equal(1000, points // 1000, 3)


def overlapping(points: int) -> Floats:
    """1,000 sets drawn from one and the same cloud in three dimensions."""
    return random_equal(1000, points // 1000, 3)


def _sphere(k: int, n: int, d: int) -> Floats:
    points = random_equal(k, n, d)
    unit: Floats = points / np.linalg.norm(points, axis=2, keepdims=True)
    return unit


def _grids() -> Floats:
    grid = np.array(list(itertools.product(range(10), repeat=3)), dtype=np.float64)
    shifted: Floats = grid + np.random.default_rng(0).random((20, 1, 3))
    return shifted


def _rings() -> Floats:
    angles = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    rings: Floats = np.arange(1, 11)[:, None, None] * np.stack((np.cos(angles), np.sin(angles)), 1)
    return rings


HARD_SHAPES: dict[str, Callable[[], Floats]] = {
    "One cloud, d = 2, k = 100, n = 1,000": lambda: random_equal(100, 1000, 2),
    "One cloud, d = 5, k = 50, n = 200": lambda: random_equal(50, 200, 5),
    "One cloud, d = 12, k = n = 20": lambda: random_equal(20, 20, 12),
    "One cloud, d = 100, k = n = 15": lambda: random_equal(15, 15, 100),
    "A sphere, d = 3, k = 50, n = 500": lambda: _sphere(50, 500, 3),
    "A sphere, d = 8, k = n = 20": lambda: _sphere(20, 20, 8),
    "20 shifted grids of 10 × 10 × 10 (hundreds of ties)": _grids,
    "10 concentric rings of 1,000 (1,000 ties)": _rings,
    "d = 3 rotated into d = 500, k = 50, n = 200": lambda: embed(random_equal(50, 200, 3), 500),
}
