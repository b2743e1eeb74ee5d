"""The problems that are measured."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from functools import partial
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


def _digits() -> list[Floats]:
    from sklearn.datasets import load_digits

    images, classes = load_digits(return_X_y=True)
    return [images[classes == digit] for digit in range(10)]


def _normal(*shapes: tuple[int, int, int, int]) -> dict[str, Callable[[], Iterable[Floats]]]:
    names = (f"{k}, {n}, {d}" + (f", seed {seed}" if seed else "") for k, n, d, seed in shapes)
    return {name: partial(random_equal, *shape) for name, shape in zip(names, shapes, strict=True)}


# Standard normal points, by (k, n, d, seed), and scikit-learn's images of digits by class.
SHAPES = {"The digits (10, about 180, 64)": _digits} | _normal(
    (10, 100, 20, 0), (6, 400, 30, 0), (8, 1000, 16, 0), (15, 15, 100, 0), (20, 20, 12, 0),
    (15, 50, 20, 0), (30, 30, 12, 0), (25, 25, 25, 0), (30, 40, 8, 0), (12, 200, 30, 0),
)  # fmt: skip
SHAPES_BETWEEN = _normal(
    (7, 30, 16, 1), (10, 15, 50, 2), (9, 250, 24, 3), (12, 70, 40, 4), (18, 25, 60, 5),
    (24, 16, 14, 6), (5, 700, 10, 7), (14, 60, 6, 8),
)  # fmt: skip
# These take longer than three seconds.
SHAPES_BEYOND = _normal((80, 40, 25, 0), (30, 500, 30, 0))
