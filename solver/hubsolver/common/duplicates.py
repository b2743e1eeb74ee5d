"""Merging the repeated points of a set, which would otherwise tie for ever."""

import numpy as np

from hubsolver.problem import Mask, Problem

_MIXER = np.uint64(0x9E3779B97F4A7C15)
# Few points have about this many coordinates hashed in one call.
_AT_ONCE = 10_000


def distinct(problem: Problem) -> Mask:
    """Mark all points but the repeats within a set, of which the first cheapest one stays."""
    keep = np.ones(len(problem.points), dtype=np.bool_)
    # Sorting one hash a point is far quicker than sorting rows, and rarely leaves any suspects.
    hashes = problem.owners.astype(np.uint64)
    step = 1 + _AT_ONCE // len(hashes)
    for axis in range(0, len(problem.columns), step):
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(29)
        bits = (problem.columns[axis : axis + step] + 0.0).view(np.uint64)  # This turns -0 into 0.
        if len(bits) > 1:
            bits ^= bits >> np.uint64(32)
            bits *= np.full((len(bits), 1), _MIXER).cumprod(axis=0)
            bits[0] = (bits ^ bits >> np.uint64(29)).sum(axis=0)
        hashes += bits[0]
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return keep
    rows = np.flatnonzero(np.isin(hashes, repeated))
    rows = rows[np.lexsort((problem.costs[rows], hashes[rows]))]
    same = (problem.points[rows[1:]] == problem.points[rows[:-1]]).all(axis=1)
    keep[rows[1:][same & (problem.owners[rows[1:]] == problem.owners[rows[:-1]])]] = False
    return keep
