"""Several national hubs: the p-median problem on each region's least cost with each of them.

The matrix begins as lower bounds, so any bound on it is a true one. Only the entries that a good
plan might use are made exact; a best plan that uses no others is the best of all.
"""

from dataclasses import replace

import numpy as np

import hubsolver
from hubfinder.errors import InputError
from hubfinder.planning.distances import Rows, blocks
from hubfinder.planning.objectives.objective import Mask, narrator
from hubfinder.planning.objectives.travel.terms import Terms
from hubfinder.planning.objectives.travel.watch import Watch

MAX_ENTRIES = 20_000_000
# Up to so many entries, it is quicker to make all exact than to solve twice.
_FEW_ENTRIES = 50_000
_ROUGH_GAP = 0.02


class Matrix:
    """Each region's least term, in one row for each of the `nationals`."""

    def __init__(self, terms: Terms, nationals: Rows) -> None:
        self.nationals = nationals
        self.values = np.empty((len(nationals), len(terms.starts)))
        self.is_exact = np.zeros(self.values.shape, dtype=bool)
        for block in blocks(len(nationals), len(terms.rows)):
            terms.tick()
            self.values[block] = terms.by_region(
                terms.at_least(terms.air_at_least(nationals[block]))
            )

    def refine(self, terms: Terms, wanted: Mask) -> None:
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


def search(terms: Terms, matrix: Matrix, count: int, pinned: Rows, watch: Watch) -> None:
    """Find the best `count` national hubs. If no choice meets the longest leg, find none."""
    if matrix.values.size <= _FEW_ENTRIES:
        matrix.refine(terms, ~matrix.is_exact)
    is_rough = not matrix.is_exact.all()
    while True:
        gap = max(watch.options.gap, _ROUGH_GAP) if is_rough else 0.99 * watch.options.gap
        narrate = narrator(watch.reporter, watch.activity)
        try:
            found = hubsolver.medians(
                matrix.values.T, count, pinned, gap, watch.seconds_left, narrate
            )
        except ValueError:
            if np.isinf(matrix.values).any():
                return
            raise
        # Whatever stopped the solver, its plan is worth the little time that pricing takes.
        watch.offer(replace(terms, tick=lambda: None).network(found.columns))
        watch.bound = max(watch.bound, min(found.lower_bound, watch.cost))
        watch.stop_like(found.status)
        used = matrix.is_exact[found.assignment, np.arange(len(found.assignment))]
        if watch.gap <= watch.options.gap or (used.all() and not is_rough):
            return
        second = np.sort(matrix.values[found.columns], axis=0)[1]
        matrix.refine(terms, matrix.values <= second)
        is_rough = False
