"""The cheapest way to split the demand among open facilities that have capacities.

Put a toll v_j >= 0 on each unit that facility j serves. No split then costs less than
`sum_i min_j (c_ij + v_j d_i) - sum_j v_j Q_j`, and the best tolls close that gap. Under good tolls
most customers have one clear choice, so HiGHS gets only the others.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.problem import EPS, Floats, Indices, Mask

# HiGHS's tolerance of 1e-7 is absolute. These sizes of the total demand and of a usual unit's cost
# put it just above the rounding errors.
_TOTAL, _UNIT_COST = 2.0**24, 2.0**14
_DUST = 1e-14  # of the total demand
_SWEEPS = 3


class Split(NamedTuple):
    """A bound on the cost of a split; the tolls that prove it; the amounts, if they were found."""

    bound: float
    tolls: Floats
    amounts: Floats | None = None


def split(
    offers: Floats, demands: Floats, capacities: Floats, tolls: Floats, cutoff: float, clock: Clock
) -> Split:
    """Solve the transportation problem from a guess at the tolls, or stop at a bound `cutoff`."""
    units, everyone = offers / demands, np.arange(len(demands))
    if np.isinf(units.min(axis=0)).any():
        return Split(math.inf, tolls)
    # Making room for a unit moves at most one unit at each facility, so this fine is never paid
    # where the demand fits.
    fine = 2 * len(units) * units.max(where=np.isfinite(units), initial=0) or 1.0
    allowed, amounts = np.zeros(units.shape, dtype=bool), None
    for turn in range(_SWEEPS + units.size):
        clock.check()
        tolls = tolls - tolls.min()
        tolled = units + tolls[:, None]
        best = tolled.min(axis=0)
        paid, returned = math.fsum((best * demands).tolist()), math.fsum(tolls * capacities)
        bound = paid - returned - 4 * EPS * (paid + returned)
        if bound >= cutoff:
            return Split(bound, tolls)
        if turn < _SWEEPS:
            tolls = _sweep(units, demands, capacities, tolls, fine)
            continue
        missed = best < tolled.min(axis=0, where=allowed, initial=np.inf) * (1 - 8 * EPS)
        if not missed.any():
            break
        # Each customer's best entry, and a growing number of those that come closest to it.
        extra = np.where(allowed, np.inf, tolled - best).ravel()
        wanted = min(missed.sum() + (8 * len(units) << min(turn - _SWEEPS, 30)), extra.size)
        closest = extra.argpartition(wanted - 1)[:wanted]
        allowed.flat[closest[np.isfinite(extra[closest])]] = True
        allowed[tolled.argmin(axis=0)[missed], everyone[missed]] = True
        usual = paid / demands.sum() or fine
        amounts, tolls = _by_highs(units, demands, capacities, allowed, fine, usual, clock)
    assert amounts is not None
    if (amounts.sum(axis=1) - capacities).max() > 4 * _DUST * demands.sum():
        return Split(math.inf, tolls)
    return Split(bound, tolls, _tidy(amounts, demands, capacities))


def _sweep(
    units: Floats, demands: Floats, capacities: Floats, tolls: Floats, fine: float
) -> Floats:
    """Give each facility in turn the least toll at which it is not overfull."""
    tolls, tolled = tolls.copy(), units + tolls[:, None]
    # Each facility's rivals are those before it, with their new tolls, and those after it.
    after, before = np.minimum.accumulate(tolled[::-1])[::-1], np.full(len(demands), 2 * fine)
    for at, unit in enumerate(units):
        lead = (np.minimum(before, after[at + 1]) if at + 1 < len(units) else before) - unit
        keen = np.flatnonzero(lead > 0)
        keen = keen[np.argsort(-lead[keen])]
        full = demands[keen].cumsum().searchsorted(capacities[at], side="right")
        tolls[at] = min(lead[keen[full]], fine) if full < len(keen) else 0
        before = np.minimum(before, unit + tolls[at])
    return tolls


def _by_highs(
    units: Floats,
    demands: Floats,
    capacities: Floats,
    allowed: Mask,
    fine: float,
    usual: float,
    clock: Clock,
) -> tuple[Floats, Floats]:
    """The best amounts on the allowed entries, with a fine on each unit too many, and the tolls."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_matrix

    torn = allowed.sum(axis=0) > 1
    amounts, count = (allowed & ~torn) * demands, len(units)
    facility, customer = np.nonzero(allowed & torn)
    size = len(facility)
    scale = _TOTAL / 2.0 ** math.frexp(demands.sum())[1]
    price = min(_UNIT_COST / usual, 1e15 / fine)
    loads = (np.append(facility, np.arange(count)), np.arange(size + count))
    served = (torn.cumsum()[customer] - 1, np.arange(size))
    found = linprog(
        price * np.append(units[facility, customer], np.full(count, fine)),
        A_ub=coo_matrix((np.repeat([1.0, -1.0], [size, count]), loads)),
        b_ub=scale * (capacities - amounts.sum(axis=1)),
        A_eq=coo_matrix((np.ones(size), served), shape=(torn.sum(), size + count)),
        b_eq=scale * demands[torn],
        method="highs-ds",
        options={"presolve": False, "time_limit": clock.seconds_left},
    )
    if not found.success:
        clock.stop_unless_optimal("time_limit" if found.status == 1 else "precision_limit")
    # A customer below HiGHS's tolerance may get nothing, and must still have a largest part.
    amounts[facility, customer] = np.maximum(found.x[:size] / scale, np.finfo(float).tiny)
    return amounts, np.maximum(-found.ineqlin.marginals / price, 0)


def _tidy(amounts: Floats, demands: Floats, capacities: Floats) -> Floats:
    """Take out what rounding left: dust, parts that do not add up, and loads above a capacity."""
    largest: tuple[Indices, Indices] = (amounts.argmax(axis=0), np.arange(len(demands)))
    amounts[amounts <= np.minimum(_DUST * demands.sum(), 1e-6 * demands)] = 0
    amounts[largest] = 0
    amounts[largest] = demands - amounts.sum(axis=0)
    for row, capacity in zip(amounts, capacities, strict=True):
        if (excess := row.sum() - capacity) > 10 * _DUST * capacity:
            at = np.where(row > excess, demands, 0).argmax()
            row[at] -= excess * (row[at] > excess)
    return amounts
