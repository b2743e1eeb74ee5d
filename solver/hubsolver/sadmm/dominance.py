"""Points that another point of their set beats, whatever the other sets pick."""

import numpy as np

from hubsolver.problem import Mask, Problem
from hubsolver.sadmm.lifting import lift

# In `problem.rounding`, of the best cost. A point of an optimal plan can look beaten only by the
# errors of that plan's entries and of a rival's that are no dearer, and of the sum over the sets.
_SWAP_MARGIN = 4


def unbeaten(problem: Problem, cost: float) -> Mask:
    """Mark the points that may be in an optimal plan, given a plan of this cost."""
    form = lift(problem, ceiling=2 * cost)
    owners = problem.owners[form.rows]
    same = owners[:, None] == owners
    entries = form.objective[1:, 1:]
    pairs, own = np.where(same, 0.0, 2 * entries), entries.diagonal()
    points, rivals = same.nonzero()
    starts = form.sizes.cumsum() - form.sizes
    # The least that the swap saves: each other set picks what suits the point best.
    saving = np.minimum.reduceat(pairs[points] - pairs[rivals], starts, axis=1).sum(axis=1)
    saving += own[points] - own[rivals]
    keep = np.ones(len(problem.points), dtype=np.bool_)
    keep[form.rows[points[saving > _SWAP_MARGIN * problem.rounding * (cost / form.unit)]]] = False
    return keep
