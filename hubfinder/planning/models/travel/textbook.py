"""The textbook's mixed-integer programs, for a second opinion by HiGHS.

Without flows it is the p-median or the plant location problem. With them it is Ernst and
Krishnamoorthy's flow model, which needs the distances between the columns to be a metric.
"""

import numpy as np

from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Floats

# Beyond so many variables, HiGHS takes minutes.
_MOST_VARIABLES = 40_000


def is_small(rows: int, columns: int, has_flows: bool) -> bool:
    """Say whether HiGHS is worth trying."""
    return rows * columns * (columns if has_flows else 1) <= _MOST_VARIABLES


def solve_by_highs(
    costs: Floats,
    count: int | None,
    pinned: Rows,
    *,
    opening: Floats | float = 0.0,
    flows: Floats | None = None,
    apart: Floats | float = 0.0,
    seconds: float = 30,
) -> tuple[Rows, Rows, float] | None:
    """Return the best columns, each row's one, and HiGHS's bound; or None if it proves none."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    (rows, columns), eye, kron = costs.shape, sparse.identity, sparse.kron
    least, is_allowed = costs.min(axis=1), np.isfinite(costs)
    if not is_allowed.any(axis=1).all():
        return None
    # Each row's share of each column, a switch for each column, and each row's flow on each link.
    prices = [np.where(is_allowed, costs - least[:, None], 0).ravel(), opening + np.zeros(columns)]
    lows = [np.zeros(costs.size), np.isin(np.arange(columns), pinned)]
    highs = [is_allowed.ravel(), np.ones(columns)]
    across = np.ones((1, columns))
    rules = [
        ([kron(eye(rows), across), None], 1, 1),
        ([eye(costs.size), -kron(np.ones((rows, 1)), eye(columns))], -np.inf, 0),
        ([None, sparse.coo_matrix(across)], count or 1, count or columns),
    ]
    if flows is not None and flows.any():
        # Each row's flow is counted in shares of all that it sends.
        sent = flows.sum(axis=1)
        shares = flows / np.where(sent, sent, 1)[:, None]
        supply = kron(shares - np.diag(shares.sum(axis=1)), eye(columns))
        balance = kron(eye(rows), kron(eye(columns), across) - kron(across, eye(columns)))
        rules = [([*parts, None], *limits) for parts, *limits in rules]  # type: ignore[misc]
        rules.append(([supply, None, balance], 0, 0))
        prices.append(np.outer(sent, apart).ravel())
        lows.append(np.zeros(balance.shape[1]))
        highs.append(np.ones(balance.shape[1]))
    heights = [next(part for part in parts if part is not None).shape[0] for parts, _, _ in rules]
    price = np.concatenate(prices)
    # HiGHS's tolerances are absolute, so the entries are made large beside them.
    scale = 1e6 / max(price.max(), np.finfo(float).tiny * 1e7)
    position = np.arange(len(price))
    found = milp(
        scale * price,
        integrality=(position < costs.size + columns)
        & ((position >= costs.size) | (len(prices) > 2)),
        bounds=Bounds(np.concatenate(lows), np.concatenate(highs)),
        constraints=LinearConstraint(
            sparse.bmat([parts for parts, _, _ in rules]),
            *(np.repeat([rule[side] for rule in rules], heights) for side in (1, 2)),
        ),
        options={"mip_rel_gap": 0, "time_limit": seconds},
    )
    if not found.success:
        return None
    opened = np.flatnonzero(found.x[costs.size :][:columns] > 0.5)
    assignment = found.x[: costs.size].reshape(costs.shape).argmax(axis=1)
    return opened, assignment, float(least.sum() + found.mip_dual_bound / scale)
