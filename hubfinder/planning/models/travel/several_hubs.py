"""Several national hubs: the p-median problem on each region's least cost with each of them.

The matrix begins as lower bounds, so any bound on it is a true one. Only the entries that a good
plan might use are made exact; a best plan that uses no others is the best of all.
"""

from dataclasses import replace

import numpy as np

import hubsolver
from hubfinder.errors import InputError
from hubfinder.planning.distances import Rows, blocks
from hubfinder.planning.geometry import Floats
from hubfinder.planning.models.model import Mask
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.planning.models.travel.region_costs import RegionCosts

MAX_ENTRIES = 20_000_000
# Up to so many entries, it is quicker to make all exact than to solve twice.
_FEW_ENTRIES = 50_000
_ROUGH_GAP = 0.02


class Matrix:
    """Each region's least term, in one row for each of the `nationals`.

    `apart` keeps the km between those, once a solve has needed them.
    """

    def __init__(self, terms: RegionCosts, nationals: Rows) -> None:
        self.nationals = nationals
        self.apart: Floats | None = None
        self.values = np.empty((len(nationals), len(terms.starts)))
        self.is_exact = np.zeros(self.values.shape, dtype=bool)
        for block in blocks(len(nationals), len(terms.rows)):
            terms.tick()
            self.values[block] = terms.by_region(
                terms.at_least(terms.air_at_least(nationals[block]))
            )

    def refine(self, terms: RegionCosts, wanted: Mask) -> None:
        """Make some entries exact."""
        wanted = wanted & ~self.is_exact
        rows = np.flatnonzero(wanted.any(axis=1))
        for block in blocks(len(rows), len(terms.rows)):
            terms.tick()
            at = rows[block]
            exact = terms.by_region(terms.contenders(self.nationals[at], wanted[at])[0])
            self.values[at] = np.where(wanted[at], exact, self.values[at])
            self.is_exact[at] |= wanted[at]


def check_size(regions: int, candidates: int) -> None:
    """Refuse a matrix that would take minutes and gigabytes."""
    if regions * candidates > MAX_ENTRIES:
        raise InputError(
            f"Several national hubs take at most {MAX_ENTRIES:,} pairs of a region and a "
            f"candidate, and {regions:,} regions with {candidates:,} candidates are more. Use "
            "fewer candidates (for airports, --candidates airline), or fewer regions."
        )


def search(terms: RegionCosts, matrix: Matrix, count: int, pinned: Rows, state: SolveState) -> None:
    """Find the best `count` national hubs of one cost. If none meet the longest leg, find none."""
    if matrix.values.size <= _FEW_ENTRIES:
        matrix.refine(terms, ~matrix.is_exact)
    fixed, opening = matrix.nationals.searchsorted(pinned), terms.opening[matrix.nationals[0]]
    is_rough = not matrix.is_exact.all()
    while True:
        gap = max(state.options.gap, _ROUGH_GAP) if is_rough else 0.99 * state.options.gap
        try:
            found = hubsolver.medians(matrix.values.T, count, fixed, gap, **state.limits())
        except ValueError:
            if np.isinf(matrix.values).any():
                return
            raise
        # Whatever stopped the solver, its plan is worth the little time that pricing takes.
        state.offer(replace(terms, tick=lambda: None).choice(matrix.nationals[found.columns]))
        state.bound = max(state.bound, min(found.lower_bound + count * opening, state.cost))
        state.stop_unless_optimal(found.status)
        used = matrix.is_exact[found.assignment, np.arange(len(found.assignment))]
        if state.gap <= state.options.gap or (used.all() and not is_rough):
            return
        second = np.sort(matrix.values[found.columns], axis=0)[1]
        matrix.refine(terms, matrix.values <= second)
        is_rough = False
