"""The p-median problem as the textbook's mixed-integer program, for a second opinion by HiGHS."""

import numpy as np

from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Floats

# Beyond so many entries, HiGHS takes minutes.
MAX_ENTRIES = 40_000


def solve_by_highs(costs: Floats, count: int, pinned: Rows) -> tuple[Rows, float] | None:
    """Return the best columns and HiGHS's lower bound, or None if it finds none."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    least = costs.min(axis=1)
    rows, columns = np.isfinite(costs).nonzero()
    excess = costs[rows, columns] - least[rows]
    # HiGHS's tolerances are absolute, so the entries are made large beside them.
    scale = 1e6 / max(excess.max(), np.finfo(float).tiny * 1e7)
    # A share of a row in a column for each entry, then a switch for each column.
    shares, switches = np.arange(len(rows)), len(rows) + np.arange(costs.shape[1])
    size = len(shares) + len(switches)

    def ones(at: Rows, variables: Rows) -> coo_array:
        return coo_array((np.ones(len(at)), (at, variables)), shape=(at.max() + 1, size))

    found = milp(
        np.concatenate([scale * excess, np.zeros(len(switches))]),
        integrality=np.isin(np.arange(size), switches),
        bounds=Bounds(np.isin(np.arange(size), switches[pinned]).astype(float), 1),
        constraints=[
            LinearConstraint(ones(rows, shares), 1, 1),
            LinearConstraint(ones(shares, shares) - ones(shares, switches[columns]), ub=0),
            LinearConstraint(ones(0 * switches, switches), count, count),
        ],
        options={"mip_rel_gap": 0},
    )
    if not found.success:
        return None
    return np.flatnonzero(found.x[switches] > 0.5), float(
        least.sum() + found.mip_dual_bound / scale
    )
