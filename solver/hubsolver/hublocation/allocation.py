"""The best plan for one set of open columns, with the true distances.

Entries are dropped where another is better whatever the other rows take (Goldstein's rule). The
rows that still have a choice are bounded by passing messages between pairs of them (MPLP), and what
that leaves open is settled by branching on a row.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.hublocation.messages import pass_messages
from hubsolver.hublocation.plans import Incumbent
from hubsolver.hublocation.problem import Problem
from hubsolver.problem import Floats, Indices, Mask

_MOST_NUMBERS = 20_000_000  # in one table; a step that needs more is left to the branching
_PASS_GAIN = 0.05  # A pass pays if it gains this share of the gap that is left.


class Allocation:
    """Finds the best plan on some hubs, unless none is under the incumbent's cutoff.

    Args:
        problem: The whole problem.
        hubs: The open columns.
        points: Their points.
        directions: The relaxation's, from which the messages start.
        best: Is offered the plans.
        clock: Stops the work.
    """

    def __init__(
        self,
        problem: Problem,
        hubs: Indices,
        points: Floats,
        directions: Floats,
        best: Incumbent,
        clock: Clock,
    ) -> None:
        self._problem, self._hubs, self._best, self._clock = problem, hubs, best, clock
        self._points, self._directions = points, directions
        self._costs, self._apart = problem.costs[:, hubs], problem.distances[hubs[:, None], hubs]
        self._charges = float(problem.opening[hubs].sum())

    def steps(self, regrets: Floats) -> Iterator[None]:
        """Search the entries whose regret is finite, the least first. Yield at each branching."""
        stack = [regrets]
        while stack:
            self._clock.check()
            regrets = stack.pop()
            allowed = np.isfinite(regrets)
            choices = allowed.sum(axis=1)
            rows, picks = np.flatnonzero(choices > 1), regrets.argmin(axis=1)
            if not choices.all():
                continue
            constant, own = self._folded(choices == 1, picks, rows)
            flows, allowed = self._problem.flows[rows[:, None], rows], allowed[rows]
            if not flows.any():
                own[~allowed] = np.inf
                picks[rows] = own.argmin(axis=1)
                self._offer(constant + own.min(axis=1).sum(), picks)
                continue
            entries = int(allowed.sum())
            self._drop_beaten(own, flows, allowed, picks[rows])
            left = np.where(allowed, regrets[rows], np.inf)
            is_small = entries * max(own.shape) <= _MOST_NUMBERS
            if is_small and allowed.sum() - len(rows) > 0.7 * (entries - len(rows)):
                passed = self._pass_messages(constant, own, flows, allowed, rows, picks)
                if passed is None:
                    continue
                left = passed
            regrets[rows] = left
            if np.isfinite(left).sum() - len(rows) <= 0.9 * (entries - len(rows)):
                stack.append(regrets)
                continue
            yield
            stack += _split(regrets, rows, flows)

    def _offer(self, cost: float, picks: Indices) -> None:
        if cost - self._problem.margin(self._best.magnitude) < self._best.cost:
            self._best.offer(self._hubs[picks])

    def _folded(self, is_settled: Mask, picks: Indices, rows: Indices) -> tuple[float, Floats]:
        """What the settled rows cost, and the others' entries with their links to those."""
        links = self._problem.flows @ (self._apart[picks] * is_settled[:, None])
        at = np.flatnonzero(is_settled), picks[is_settled]
        constant = self._charges + float(self._costs[at].sum() + links[at].sum() / 2)
        return constant, self._costs[rows] + links[rows]

    def _drop_beaten(self, own: Floats, flows: Floats, allowed: Mask, picks: Indices) -> None:
        """Disallow each entry that its row's pick beats, wherever the other rows go."""
        row, hub = allowed.nonzero()
        is_rival = hub != picks[row]
        rivals, theirs = row[is_rival], hub[is_rival]
        pairs, pair = np.unique(theirs * len(self._hubs) + picks[rivals], return_inverse=True)
        if max(len(pairs), len(own)) * len(row) > _MOST_NUMBERS:
            return
        one, other = np.divmod(pairs, len(self._hubs))
        starts = row.searchsorted(np.arange(len(own)))
        least = np.minimum.reduceat((self._apart[one] - self._apart[other])[:, hub], starts, axis=1)
        kept, dearer = own[rivals, picks[rivals]], own[rivals, theirs]
        extra = dearer - kept + (flows @ least.T)[rivals, pair]
        magnitude = dearer + kept + flows.sum(axis=1)[rivals] * self._apart.max()
        allowed[rivals, theirs] = extra <= self._problem.margin(1.0) * magnitude + 1e-305

    def _pass_messages(
        self,
        constant: float,
        own: Floats,
        flows: Floats,
        allowed: Mask,
        rows: Indices,
        picks: Indices,
    ) -> Floats | None:
        """Return what each entry adds to the bound, `inf` if too much, or None if it closes."""
        best, reached = self._best, -np.inf
        directions = self._directions[:, rows[:, None], rows]
        for sums, magnitude in pass_messages(
            own, allowed, flows, self._apart, self._points, directions, self._clock
        ):
            table = own + sums
            least = table.min(axis=1)
            bound = constant + float(least.sum()) - self._problem.margin(best.magnitude + magnitude)
            if bound >= best.cutoff:
                return None
            if not bound - reached > _PASS_GAIN * (best.cutoff - bound):
                break
            reached = bound
        table -= least[:, None]
        picks[rows] = chosen = table.argmin(axis=1)
        cost = own[np.arange(len(rows)), chosen].sum()
        self._offer(
            constant + cost + (flows * self._apart[chosen[:, None], chosen]).sum() / 2, picks
        )
        return (
            None if bound >= best.cutoff else np.where(bound + table < best.cutoff, table, np.inf)
        )


def _split(regrets: Floats, rows: Indices, flows: Floats) -> list[Floats]:
    """Branch on the row with the most flow that has a choice: without its best entry, and with."""
    has_choice = np.isfinite(regrets[rows]).sum(axis=1) > 1
    row = rows[np.where(has_choice, flows.sum(axis=1), -1).argmax()]
    hub, settled = regrets[row].argmin(), regrets.copy()
    settled[row] = regrets[row, hub] = np.inf
    settled[row, hub] = 0
    return [regrets, settled]
