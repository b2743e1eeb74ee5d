"""Fewer coordinates for a flat cloud that is embedded in many dimensions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hubsolver.problem import EPS, Problem

# Directions with less than this share of the longest one's variance are taken for rounding.
_FLAT = 1e-13
# Times the rank and d. No axes stretch a vector by more than the largest row sum of |A'A - I|, in
# which each entry is a product of length d.
_STRETCH_MARGIN = EPS
# Times d + 2, relative to |p|'|axis|. A coordinate is a product of length d, of a rounded
# difference and a rounded quotient.
_PRODUCT_MARGIN = EPS


def flatten(problem: Problem) -> tuple[Problem, float] | None:
    """Project the points onto the subspace that they span, if that is a proper one.

    A projection makes no plan dearer, so bounds carry over but for its rounding. The square root
    of a cost is a norm of the points, so rounding moves it by no more than it moves them.

    Returns:
        The projected problem, and a bound on that change in the square root of a cost.
    """
    points = problem.points - problem.points.mean(axis=0)
    length = float(np.abs(points).max())
    if not length:
        return None
    scaled = points / length
    if len(points) > points.shape[1]:
        variances, axes = np.linalg.eigh(scaled.T @ scaled)
    else:
        axes, spreads, _ = np.linalg.svd(scaled.T, full_matrices=False)
        variances = spreads**2
    axes = axes[:, variances > _FLAT * variances.max()]
    dimension, rank = axes.shape
    if rank == dimension:
        return None
    # Rounding can leave the axes a little too long, or off square.
    stretch = np.abs(axes.T @ axes - np.eye(rank)).sum(axis=1).max()
    stretch += _STRETCH_MARGIN * rank * dimension
    error = (np.abs(points) @ np.abs(axes)) * (_PRODUCT_MARGIN * (dimension + 2))
    moved = np.maximum.reduceat(np.einsum("nt,nt->n", error, error), problem.starts)
    blur = float(np.sqrt(problem.weights @ moved))
    return replace(problem, points=points @ (axes / (1 + stretch))), blur
