"""The same problem on far fewer customers, where many of them rank the facilities alike.

A customer pays its least entry, and then the step from its k-th entry to the next if its k cheapest
facilities are all shut. So the cost is a sum over sets of facilities, and the customers that have a
set in common add their steps up. Any chain of ever larger sets is a customer again. On a map with m
facilities about m * m / 2 chains hold all the sets, however many places there are.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.location.problem import Problem, blocks
from hubsolver.problem import EPS, Indices

# With fewer customers a step is cheap, and the ascent needs fewer of them than it does on chains.
_FEWEST = 40_000


def is_worth_trying(problem: Problem, free: Indices) -> bool:
    """Whether there are several times as many customers as a map would give chains."""
    is_long = problem.offers.shape[1] >= max(3 * len(free) ** 2, _FEWEST)
    return problem.capacities is None and 1 < len(free) < 256 and is_long


def chained(
    problem: Problem, opened: Indices, free: Indices, dearest: float, clock: Clock
) -> Problem | None:
    """The short form for plans of all `opened` and some `free` facilities, or None if it is long.

    No entry counts as more than `dearest`, and no plan costs more than in `problem`.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import maximum_bipartite_matching

    offers, size = problem.offers, len(free)
    customers, most = offers.shape[1], min(offers.shape[1] // 3, 4 * size**2)
    caps = np.minimum(problem.lowest(opened), dearest)
    # Each block of customers keeps its ranking, and the set that each customer has reached.
    parts = []
    for block in blocks(customers, 4):
        clock.check()
        ranking = (
            np.ascontiguousarray(offers[free, block].T).argsort().T.astype(np.uint8, order="C")
        )
        parts.append((np.arange(customers)[block], ranking, np.zeros(ranking.shape[1], np.intp)))
    paid = np.minimum(problem.lowest(free), caps)
    # The first chain holds only the empty set, whose step every plan pays.
    entries = np.zeros((most + 1, size + 1))  # the last column stands for all other facilities
    entries[0], used = paid.sum(), 1
    is_outside, chains = np.ones((1, size + 1), dtype=bool), np.array([-1])
    for level in range(size if len(opened) else size - 1):
        clock.check()
        # An edge is a set of the level before, and the facility that joins it.
        steps, edges = np.zeros(len(chains) * size), []
        is_edge = np.zeros(len(steps), dtype=bool)
        for own, ranking, sets in parts:
            block = slice(own[0], own[-1] + 1)
            higher = caps[block]
            if level + 1 < size:
                at = (free * customers).take(ranking[level + 1]) + own
                higher = np.minimum(offers.take(at), higher)
            edges.append(sets * size + ranking[level])
            is_edge[edges[-1]] = True
            np.add.at(steps, edges[-1], higher - paid[block])
            paid[block] = higher
        found = np.flatnonzero(is_edge)
        before, joiner = np.divmod(found, size)
        is_outside = is_outside[before]
        is_outside[np.arange(len(found)), joiner] = False
        packed = np.packbits(is_outside, axis=1)
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, after = np.unique(keys, return_index=True, return_inverse=True)
        is_outside, set_of = is_outside[first], np.zeros(len(steps), dtype=np.intp)
        set_of[found] = after
        for (_, _, sets), edge in zip(parts, edges, strict=True):
            set_of.take(edge, out=sets, mode="clip")
        # As many sets as can carry a chain on, and the others begin one.
        graph = csr_matrix((np.ones(len(found)), (after, before)), (len(first), len(chains)))
        chains = np.append(chains, -1)[maximum_bipartite_matching(graph, perm_type="column")]
        new = np.flatnonzero(chains < 0)
        chains[new], used = used + np.arange(len(new)), used + len(new)
        if used > most:
            return None
        entries[chains] += is_outside * np.bincount(after, steps[found])[:, None]
    short = np.tile(entries[:used, -1], (len(offers), 1))
    short[free] = entries[:used, :-1].T
    # Each entry is a sum of steps that are not negative.
    short *= 1 - EPS * (customers + 2 * size)
    return replace(problem, offers=short, fixed=opened, demands=np.ones(used), exact=None)
