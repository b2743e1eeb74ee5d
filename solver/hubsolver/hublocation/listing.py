"""The sets of columns that a certificate admits, and a second bound that thins them out."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.hublocation.bounds import Certificate
from hubsolver.hublocation.embedding import refit
from hubsolver.hublocation.problem import Problem
from hubsolver.problem import Floats, Indices

_BLOCK = 1 << 16  # numbers at a time


def admitted_sets(
    proof: Certificate, cutoff: float, most: int, clock: Clock
) -> list[tuple[Floats, Indices]] | None:
    """The sets of columns whose bound is under the cutoff, or None if that takes over `most` tries.

    Sets grow by one column at a time, in the order of the gains. A part of a set is bounded by its
    rows' least entries so far, capped at their prices, less the largest gains still to be had.

    Returns:
        For each size, the sets' bounds and their columns.
    """
    opened, free = np.flatnonzero(proof.is_open), np.flatnonzero(~proof.is_open)
    free = free[np.argsort(-proof.gains[free], kind="stable")]
    offers, opening, gains = proof.costs.T[free], proof.opening[free], proof.gains[free]
    slots = min(proof.slots, len(free))
    # Where columns that cost nothing can fill every set up, the smaller sets add nothing.
    is_full = (opening <= 0).sum() >= slots
    totals = np.concatenate([[0], np.maximum(gains, 0).cumsum()])
    # What a row pays at least, refunds aside, if it takes one of the columns from here on.
    later = np.vstack([offers, np.full(len(proof.prices), np.inf)])
    later = np.maximum(np.minimum.accumulate(later[::-1])[::-1], proof.prices)
    sets, following, places = opened[None], np.zeros(1, dtype=np.intp), np.arange(len(free))
    paid = proof.costs[:, opened].min(axis=1, initial=np.inf)[None]
    charged, found = np.array([proof.constant + proof.opening[opened].sum()]), []
    for left in range(slots - 1, -2, -1):
        clock.check()
        if left < 0 or not is_full:
            bounds = paid.sum(axis=1) + charged
            found.append((bounds[bounds < cutoff], sets[bounds < cutoff]))
        if left < 0 or not len(sets):
            break
        ahead = totals[np.minimum(places + 1 + left, len(free))] - totals[places + 1]
        hopes = gains + ahead
        if is_full:
            hopes = hopes[: len(free) - left]
        values = np.minimum(paid, later[following]).sum(axis=1) + charged
        # The hopes only fall, up to rounding, so each part's heirs are a run of columns.
        hopes = np.maximum.accumulate(hopes[::-1])
        heirs = np.maximum(len(hopes) - hopes.searchsorted(values - cutoff) - following, 0)
        if (most := most - int(heirs.sum())) < 0:
            return None
        parents = np.repeat(np.arange(len(sets)), heirs)
        added = np.arange(len(parents)) - (heirs.cumsum() - heirs - following)[parents]
        charged, values = charged[parents] + opening[added], np.empty(len(added))
        caps = np.minimum(offers, later[1:]) if left else offers
        for start in range(0, len(added), step := _BLOCK // len(proof.prices)):
            part = slice(start, start + step)
            values[part] = np.minimum(paid[parents[part]], caps[added[part]]).sum(axis=1)
        kept = values + charged - ahead[added] < cutoff
        parents, added, charged = parents[kept], added[kept], charged[kept]
        sets, following = np.column_stack([sets[parents], free[added]]), added + 1
        paid = np.minimum(paid[parents], offers[added])
    return found


def refitted_bounds(
    problem: Problem,
    proof: Certificate,
    columns: Indices,
    points: Floats,
    unit: float,
    sets: Indices,
    magnitude: float,
) -> Iterator[tuple[Floats, Indices]]:
    """Bound sets of one size, some at a time, each with points that are fitted to it alone.

    Distances by road fit no points well, but those within a few columns do. The directions are the
    certificate's, in units of the slope `unit` and cut to a length of 1, so they need no offset.
    """
    directions = proof.directions / unit
    directions /= np.maximum(np.sqrt((directions**2).sum(axis=0)), 1)
    pulls = np.einsum("aji,ji->aj", directions, problem.flows)
    costs = np.where(np.isfinite(proof.costs), problem.costs[:, columns], np.inf).T.copy()
    step = max(_BLOCK // (1 + sets.shape[1] * max(sets.shape[1], len(problem.flows))), 1)
    for start in range(0, len(sets), step):
        some = sets[start : start + step]
        hubs = columns[some]
        places = refit(points[hubs], problem.distances[hubs[:, :, None], hubs[:, None]])
        totals = costs[some]
        totals += (places.reshape(-1, len(pulls)) @ pulls).reshape(totals.shape)
        radius = float(np.abs(places).sum(axis=2).max())
        margin = problem.margin(magnitude + 4 * radius * float(problem.flows.sum()))
        yield totals.min(axis=1).sum(axis=1) + proof.opening[some].sum(axis=1) - margin, some
