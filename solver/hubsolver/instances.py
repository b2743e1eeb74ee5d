"""The families of test problems in Jung and Wolkowicz's paper."""

from __future__ import annotations

import numpy as np

from hubsolver.problem import Floats

__all__ = ["embed", "nine_points", "random_equal", "random_varying", "wheel"]


def random_equal(k: int, n: int, d: int, seed: int = 0) -> Floats:
    """A (k, n, d) array: k sets of n standard normal points in d dimensions."""
    return np.random.default_rng(seed).standard_normal((k, n, d))


def random_varying(k: int, n: int, d: int, seed: int = 0) -> list[Floats]:
    """As `random_equal`, but each set's size is drawn from n - 2 to n + 2, and is at least 1."""
    generator = np.random.default_rng(seed)
    sizes = np.maximum(generator.integers(n - 2, n + 3, size=k), 1)
    return [generator.standard_normal((size, d)) for size in sizes]


def wheel(k: int) -> Floats:
    """A (k, k, 2) wheel of wheels: a small regular k-gon around each corner of a large one.

    For odd k several plans tie, and the relaxation has a gap.
    """
    if k < 2:
        raise ValueError(f"a wheel needs k of at least 2, not {k}")
    angles = 2 * np.pi * np.arange(k) / k
    corners = np.column_stack((np.cos(angles), np.sin(angles)))
    radius = np.linalg.norm(corners[1] - corners[0]) / 4
    points: Floats = corners[:, None] + radius * corners
    return points


def nine_points() -> Floats:
    """The paper's (3, 3, 2) example of a gap although only one plan is optimal."""
    return np.array(
        [
            [[1.7536, 0.0137], [0.6195, 0.6362], [0.6239, -0.6643]],
            [[0.2590, 0.8609], [-0.8839, 1.5449], [-0.8692, 0.2201]],
            [[0.2629, -0.8740], [-0.8937, -0.2100], [-0.8721, -1.5275]],
        ]
    )


def embed(sets: Floats, d: int, seed: int = 0) -> Floats:
    """A (k, n, e) array rotated at random into d >= e dimensions, with all distances kept."""
    if d < sets.shape[-1]:
        raise ValueError(f"cannot embed {sets.shape[-1]} dimensions in {d}")
    axes = np.linalg.qr(np.random.default_rng(seed).standard_normal((d, sets.shape[-1])))[0]
    points: Floats = sets @ axes.T
    return points
