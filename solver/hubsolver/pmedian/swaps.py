"""Good choices, quickly. Nothing here proves anything.

`offers` is the matrix turned over: one row a facility, finite and not negative.
"""

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.problem import Floats, Indices

_BATCH = 64


def greedy(offers: Floats, count: int, clock: Clock) -> Indices:
    """Add the facility that saves most, again and again."""
    picks = [int(offers.sum(axis=1).argmin())]
    paid = offers[picks[0]]
    # A facility's saving only ever falls, so one that was small need not be worked out again.
    savings = np.full(len(offers), np.inf)
    while len(picks) < count:
        clock.check()
        savings[picks[-1]] = -1
        stale, best, batch = np.argsort(-savings, kind="stable"), 0.0, _BATCH
        while len(stale) and savings[stale[0]] > best:
            fresh, stale = stale[:batch][savings[stale[:batch]] >= 0], stale[batch:]
            savings[fresh] = np.maximum(paid - offers[fresh], 0).sum(axis=1)
            best, batch = max(best, savings[fresh].max()), 2 * batch
        picks.append(int(savings.argmax()))
        paid = np.minimum(paid, offers[picks[-1]])
    return np.array(picks, dtype=np.intp)


def improve(offers: Floats, picks: Indices, clock: Clock) -> Indices:
    """Make the best swap of one facility for another, for as long as one saves anything."""
    picks = picks.copy()
    if len(picks) == 1:
        return np.array([offers.sum(axis=1).argmin()])
    while True:
        clock.check()
        chosen = offers[picks]
        server = chosen.argmin(axis=0)
        order = server.argsort(kind="stable")
        first, second = np.partition(chosen[:, order], 1, axis=0)[:2]
        served = np.bincount(server, minlength=len(picks))
        busy = np.flatnonzero(served)
        # What each customer pays beside a newcomer: if its own facility stays, and if that goes.
        goes = np.minimum(offers.take(order, axis=1), second)
        stays = np.minimum(goes, first)
        goes -= stays
        totals = np.zeros((len(offers), len(picks)))
        totals[:, busy] = np.add.reduceat(goes, (served.cumsum() - served)[busy], axis=1)
        totals += stays.sum(axis=1)[:, None]
        totals[picks] = np.inf
        newcomer, leaver = divmod(int(totals.argmin()), len(picks))
        if not totals[newcomer, leaver] < first.sum() * (1 - 1e-12):
            return picks
        picks[leaver] = newcomer
