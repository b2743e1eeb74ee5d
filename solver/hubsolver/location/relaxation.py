"""The Lagrangian bound, on only those entries that lie below the prices.

Customer i pays the price u_i, and an open facility j refunds `sum_i max(u_i - c_ij, 0)` less its
opening cost. No plan costs less than the prices less the largest refunds. A facility with the
capacity Q_j refunds `sum_i max(u_i - c_ij - v_j d_i, 0) + v_j Q_j`, for any toll v_j >= 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.location.problem import Problem, blocks
from hubsolver.problem import EPS, Floats, Indices, Mask

# Times the number of terms, relative to the sum of their sizes.
_SUM_MARGIN = 2 * EPS
# The newest subgradient's share of the direction.
_FRESH = 0.1
# Of the subgradient's length. It keeps a step short where the average has all but cancelled.
_DAMPING = 0.02
# The stride grows after a good step along the direction, and shrinks after so many bad ones.
_GROW, _SHRINK, _PATIENCE = 1.1, 0.66, 5


class Ascent(NamedTuple):
    """Where Barahona and Anbil's volume algorithm stands.

    Attributes:
        prices: Each customer's, at the best bound so far.
        tolls: Each facility's.
        shares: How often each facility was lately open.
        direction: By how much each customer has lately been served too little.
        stride: The share of the way to the target that a step aims to cover.
    """

    prices: Floats
    tolls: Floats
    shares: Floats
    direction: Floats | None = None
    stride: float = 0.3


class Proof(NamedTuple):
    """What some prices prove, in spite of rounding.

    Attributes:
        bound: No plan costs less.
        is_open: Which of the free facilities the bound opens.
        contrary: For each free facility, the bound if it is decided the other way.
    """

    bound: float
    is_open: Mask
    contrary: Floats


class Relaxation:
    """The plans that open all of `opened` and some of `free`, at prices within `room` of these.

    No price is above its entry in `tops`.
    """

    def __init__(
        self,
        problem: Problem,
        opened: Indices,
        free: Indices,
        prices: Floats,
        room: Floats,
        tops: Floats,
    ) -> None:
        self._least, self._most = max(problem.least - len(opened), 0), problem.most - len(opened)
        self._spent = float(problem.opening[opened].sum())
        if problem.capacities is None:
            # An open facility only caps the prices, and many customers are then settled.
            tops, self._listed = np.minimum(tops, problem.lowest(opened)), free
        else:
            self._listed = np.append(opened, free)
        self._forced = len(self._listed) - len(free)
        self._opening = np.append(np.zeros(self._forced), problem.opening[free])
        low = problem.lowest(self._listed)
        self._live = live = np.flatnonzero(low < tops)
        self._spent += float(tops[low >= tops].sum())
        high = np.minimum(np.maximum(prices, low) + room, tops)
        self._low, self._high = low[live], high[live]
        number, entries, customers, sizes = np.cumsum(low < tops) - 1, [], [], []
        for block in blocks(len(self._listed), len(low)):
            offers = problem.offers[self._listed[block]]
            flat = np.flatnonzero(offers < high)
            at, customer = np.divmod(flat, len(low))
            entries.append(offers.ravel()[flat])
            customers.append(number[customer])
            sizes.append(np.bincount(at, minlength=len(offers)))
        self._entries, self._customers = np.concatenate(entries), np.concatenate(customers)
        self._sizes = np.concatenate(sizes)
        self._ends = self._sizes.cumsum()
        self._starts = self._ends - self._sizes
        busy = np.flatnonzero(self._sizes)
        self._parts = [
            (part, slice(self._starts[part[0]], self._ends[part[-1]]))
            for part in np.split(busy, np.flatnonzero(np.diff(self._starts[busy] >> 15)) + 1)
            if len(part)
        ]
        self._room = None if problem.capacities is None else problem.capacities[self._listed]
        self._demands = problem.demands[live]
        self._loads = None if self._room is None else self._demands[self._customers]

    def _refunds(self, prices: Floats, tolls: Floats) -> Floats:
        refunds = np.zeros(len(tolls)) if self._room is None else tolls * self._room
        for part, span in self._parts:
            gains = prices.take(self._customers[span], mode="clip")
            gains -= self._entries[span]
            if self._loads is not None:
                gains -= tolls[part].repeat(self._sizes[part]) * self._loads[span]
            np.maximum(gains, 0, out=gains)
            refunds[part] += np.add.reduceat(gains, self._starts[part] - span.start)
        return refunds

    def _ranked(self, refunds: Floats) -> tuple[Indices, int]:
        """The listed facilities with the best first, and how many of them to open."""
        losses = self._opening - refunds
        losses[: self._forced] = -np.inf
        count = min(max(int(np.count_nonzero(losses < 0)) - self._forced, self._least), self._most)
        return losses.argsort(kind="stable"), self._forced + count

    def _takers(self, facilities: Indices, prices: Floats) -> tuple[Indices, Indices, Floats]:
        """The entries of some facilities that are below the price: which, whose and by how much."""
        sizes = self._sizes[facilities]
        at = (self._ends[facilities] - sizes.cumsum()).repeat(sizes)
        at += np.arange(len(at))
        customers = self._customers.take(at)
        gains = prices.take(customers) - self._entries.take(at)
        keen = np.flatnonzero(gains > 0)
        return facilities.repeat(sizes).take(keen), customers.take(keen), gains.take(keen)

    def _fill(
        self, facilities: Indices, prices: Floats, tolls: Floats, refunds: Floats
    ) -> tuple[Indices, Indices, Floats]:
        """Fill each facility with its keenest customers, and put its toll and its refund right."""
        assert self._room is not None
        which, whose, gains = self._takers(facilities, prices)
        rates = gains / self._demands[whose]
        # Rounding may spoil this order a little, but any toll gives a true bound.
        order = np.argsort(which - rates / (2 * rates.max(initial=1e-300)))
        which, whose, gains, rates = which[order], whose[order], gains[order], rates[order]
        loads, totals = self._demands[whose], np.bincount(which, self._demands[whose], len(tolls))
        left = (self._room + totals.cumsum() - totals)[which] - loads.cumsum()
        tolls[facilities] = 0
        over = np.flatnonzero(left < 0)
        last = over[np.append(True, which[over[1:]] != which[over[:-1]])] if len(over) else over
        tolls[which[last]] = rates[last]
        kept = np.bincount(which, np.maximum(gains - tolls[which] * loads, 0), len(tolls))
        refunds[facilities] = (kept + tolls * self._room)[facilities]
        return which, whose, np.minimum(np.maximum(1 + left / loads, 0), 1)

    def _solve(self, prices: Floats, tolls: Floats) -> tuple[float, Indices, Floats]:
        """The bound at these prices, the facilities that it opens, and each customer's service."""
        refunds = self._refunds(prices, tolls)
        ranking, count = self._ranked(refunds)
        if self._room is None:
            served = np.zeros(len(prices))
            served += np.bincount(self._takers(ranking[:count], prices)[1], minlength=len(prices))
        else:
            # An old toll overstates a refund, so only the leaders need a new one.
            is_stale = np.ones(len(tolls), dtype=bool)
            filled: list[tuple[Indices, Indices, Floats]] = []
            while not filled or is_stale[ranking[:count]].any():
                leaders = ranking[: count + 4 * 2 ** len(filled)]
                filled.append(self._fill(leaders[is_stale[leaders]], prices, tolls, refunds))
                is_stale[leaders] = False
                ranking, count = self._ranked(refunds)
            is_open = np.bincount(ranking[:count], minlength=len(tolls))
            served = np.zeros(len(prices))
            for which, whose, parts in filled:
                served += np.bincount(whose, parts * is_open[which], len(prices))
        picks = ranking[:count]
        value = self._spent + prices.sum() + (self._opening[picks] - refunds[picks]).sum()
        return float(value), picks, served

    def climb(
        self, start: Ascent, scale: Floats, target: float, steps: int, clock: Clock
    ) -> tuple[Ascent, Proof]:
        """Step towards a bound of `target`. Each customer's price moves in units of its `scale`."""
        live, listed, low, high = self._live, self._listed, self._low, self._high
        scale, stride, best, failures = scale[live], start.stride, -np.inf, 0
        tolls, shares = start.tolls[listed], start.shares[listed]
        direction = None if start.direction is None else start.direction[live]
        prices = trial = np.clip(start.prices[live], low, high)
        for _ in range(steps):
            clock.check()
            value, picks, served = self._solve(trial, tolls)
            slope = 1 - served
            direction = slope if direction is None else direction + _FRESH * (slope - direction)
            shares *= 1 - _FRESH
            shares[picks] += _FRESH
            is_better = value > best
            if is_better:
                prices, best, failures = trial, value, 0
            move = scale * direction
            move *= np.where(move > 0, prices < high, prices > low)
            if is_better:
                stride = min(stride * (_GROW if slope @ move > 0 else 1), 2.0)
            elif (failures := failures + 1) % _PATIENCE == 0:
                stride *= _SHRINK
            if best >= target or not (length := move @ direction) > 1e-12 * (target - best):
                break
            length += _DAMPING * (slope * scale) @ slope
            trial = prices + (stride * (target - best) / length) * move
            np.minimum(np.maximum(trial, low, out=trial), high, out=trial)
        proof = self._certify(prices, tolls)
        heading = np.zeros(len(start.prices))
        end = Ascent(start.prices.copy(), start.tolls.copy(), start.shares.copy(), heading, stride)
        end.prices[live], end.tolls[listed], end.shares[listed] = prices, tolls, shares
        heading[live] = direction
        return end, proof

    def _certify(self, prices: Floats, tolls: Floats) -> Proof:
        refunds = self._refunds(prices, tolls)
        if self._room is not None:
            self._fill(np.arange(len(tolls)), prices, tolls, refunds)
        ranking, count = self._ranked(refunds)
        picks, losses = ranking[:count], self._opening - refunds
        paid, sizes = self._spent + prices.sum(), self._opening + refunds
        rounding = _SUM_MARGIN * (len(prices) + len(tolls) + 40)
        bound = paid * (1 - rounding) + losses[picks].sum() - rounding * sizes[picks].sum()
        # Who comes in if a facility is shut, and who leaves if one is opened.
        chosen = count - self._forced
        incoming = losses[ranking[count]] if count < len(ranking) else np.inf
        outgoing = losses[picks[-1]] if chosen else -np.inf
        incoming = min(incoming, 0) if chosen > self._least else incoming
        outgoing = max(outgoing, 0) if chosen < self._most else outgoing
        is_open = np.bincount(picks, minlength=len(tolls)) > 0
        rise = np.where(is_open, incoming - losses, losses - outgoing) * (1 - rounding)
        contrary = bound + np.maximum(rise - 2 * rounding * refunds.max(), 0)
        return Proof(float(bound), is_open[self._forced :], contrary[self._forced :])
