"""Exact simplifications that come before any method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hubsolver.problem import Mask, Problem


def without_unavoidable_costs(problem: Problem) -> tuple[Problem, float]:
    """Take each set's least site cost off, so that it cannot drown the differences of plans."""
    least = np.minimum.reduceat(problem.costs, problem.starts)
    if not least.any():
        return problem, 0.0
    return replace(problem, costs=problem.costs - least.repeat(problem.sizes)), float(least.sum())


def normalise(problem: Problem) -> tuple[Problem, float]:
    """Take each set's least site cost off its points, and move a far cloud to the origin.

    Returns:
        The new problem, and the constant by which its plans are cheaper.
    """
    low, high = problem.columns.min(axis=1), problem.columns.max(axis=1)
    problem, constant = without_unavoidable_costs(problem)
    # Subtracting numbers within a factor of two is exact. Any other shift could blur a tight
    # cluster, and would gain nothing.
    exact = (high / 2 <= low) | (low / 2 >= high)
    ids = np.arange(len(problem.ids))
    if not (exact.any() or problem.ids[-1] != ids[-1]):
        return problem, constant
    return replace(problem, points=problem.points - np.where(exact, low, 0.0), ids=ids), constant


def distinct(problem: Problem) -> Mask:
    """Mark all points but the repeats within a set, of which the first cheapest one stays."""
    keep = np.ones(len(problem.points), dtype=np.bool_)
    # Sorting one hash a point is far quicker than sorting rows, and rarely leaves any suspects.
    hashes = problem.owners.astype(np.uint64)
    for column in problem.columns:
        hashes *= np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(29)
        hashes += (column + 0.0).view(np.uint64)  # Adding 0 turns -0 into 0.
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return keep
    rows = np.flatnonzero(np.isin(hashes, repeated))
    rows = rows[np.lexsort((problem.costs[rows], hashes[rows]))]
    same = (problem.points[rows[1:]] == problem.points[rows[:-1]]).all(axis=1)
    keep[rows[1:][same & (problem.owners[rows[1:]] == problem.owners[rows[:-1]])]] = False
    return keep
