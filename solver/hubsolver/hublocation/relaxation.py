"""The convex relaxation, and the primal-dual steps that find good multipliers for it.

Row j takes shares x_j of the columns, none above that column's share y of being open, and stands at
the mean of their points. Two rows pay their flow times the envelope of how far apart they stand.
The steps are Chambolle and Pock's, in single precision: `bounds` makes a proof of any multipliers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.hublocation.embedding import Envelope, lengths
from hubsolver.problem import Floats, Indices, Mask

# The steps of x, of the tolls and of u. They bear on speed only.
_STEP, _TOLL_STEP, _TURN_STEP = 2.5, 0.6, 0.8
_LEAST_SPREAD = 0.03  # of a row's columns, squared. With less, u overshoots where links are dear.
_SUPPORT = 48  # the most columns that a row is taken to have shares of
_FORBIDDEN = 1e9


@dataclass(frozen=True)
class Iterate:
    """Where the steps have got to.

    Attributes:
        shares: x, for each row and column.
        opened: y, for each column.
        tolls: The multipliers of x <= y, each in units of its row's step.
        directions: u, for each axis and pair of rows, in units of the envelope's typical slope.
    """

    shares: Floats
    opened: Floats
    tolls: Floats
    directions: Floats

    @classmethod
    def at(cls, assignment: Indices, points: Floats) -> Iterate:
        """Start from a plan."""
        shares = (assignment[:, None] == np.arange(len(points))).astype(np.float32)
        places = points[assignment].T
        directions = (places[:, :, None] - places[:, None]) / lengths(places.T, places.T)
        return cls(shares, shares.max(axis=0), 0 * shares, directions.astype(np.float32))

    def keep(self, kept: Mask) -> Iterate:
        """The same, with only some columns."""
        shares, tolls = self.shares.compress(kept, axis=1), self.tolls.compress(kept, axis=1)
        return Iterate(shares, self.opened[kept], tolls, self.directions)


@dataclass(frozen=True)
class Relaxation:
    """What stays the same in all nodes.

    Attributes:
        flows: Between the rows.
        weights: The scale of each row's costs.
        unit: The slope that a direction of length 1 stands for.
    """

    flows: Floats
    weights: Floats
    unit: float

    def advance(
        self,
        start: Iterate,
        costs: Floats,
        opening: Floats,
        is_open: Mask,
        count: int,
        points: Floats,
        envelope: Envelope,
        steps: int,
        clock: Clock,
    ) -> tuple[Iterate, Floats, Floats]:
        """Take some steps. Return the last iterate, and the mean prices and directions."""
        single = np.float32
        rows, columns = costs.shape
        scale = self.weights / _STEP
        own = _single(costs / scale[:, None])
        pull = _single(self.flows * self.unit / scale[:, None])
        boost = 1 / scale.sum()
        charges, votes = _single(opening * boost), _single(scale * boost)
        floor = is_open.astype(single)
        radii, strides = self._pair_steps(start, points, envelope, pull)
        axes = np.ascontiguousarray(points.T, dtype=single)
        x, y, tolls, u = start.shares, start.opened, start.tolls.copy(), start.directions.copy()
        support = min(columns, _SUPPORT)
        inverse = 1 / np.arange(1, support + 1, dtype=single)[:, None]
        means = np.tri(support, dtype=single) * inverse
        prices, mean, level, counted = np.zeros(rows), np.zeros_like(u), 0.0, 0
        for step in range(steps):
            clock.check()
            trial = np.einsum("aji,ji->ja", u, pull) @ axes
            trial += own
            if step == 0 and not tolls.any():
                # Each row begins by bidding what it pays in the plan.
                tolls += np.maximum((x * trial).sum(axis=1)[:, None] - trial, 0)
            trial += tolls
            trial -= x
            # The projection of each row on the simplex.
            price = (means @ np.sort(trial, axis=1)[:, :support].T + inverse).min(axis=0)
            new_x = np.maximum(np.subtract(price[:, None], trial, out=trial), 0, out=trial)
            new_y, level = _capped(y + votes @ tolls - charges, floor, count, level)
            if 2 * step >= steps:
                prices += price
                mean += u
                counted += 1
            ahead = new_x - x
            ahead += new_x
            places = axes @ ahead.T
            ahead -= 2 * new_y - y
            ahead *= _TOLL_STEP
            tolls += ahead
            np.maximum(tolls, 0, out=tolls)
            x, y = new_x, new_y
            if not self.unit:
                continue
            moves = places[:, :, None] - places[:, None]
            moves *= strides
            u += moves
            sizes = np.sqrt(np.einsum("aji,aji->ji", u, u))
            u *= np.divide(radii, np.maximum(sizes, radii, out=sizes), out=sizes)
        # A NaN would pass for a proof, as it is under no cutoff.
        prices, mean = np.nan_to_num(prices * scale / counted), np.nan_to_num(mean / counted)
        return Iterate(x, y, tolls, u), prices, mean

    def _pair_steps(
        self, start: Iterate, points: Floats, envelope: Envelope, pull: Floats
    ) -> tuple[Floats, Floats]:
        """How long each direction may be, and how fast it may turn."""
        used = (start.shares > 0).astype(np.float64)
        number = np.maximum(used.sum(axis=1), 1)
        spread = used @ (points**2).sum(axis=1) - ((used @ points) ** 2).sum(axis=1) / number
        inertia = pull.sum(axis=1) * (np.maximum(spread, 0) + _LEAST_SPREAD) + 1e-9
        places = start.shares @ points
        radii = envelope.slope(lengths(places, places)) / (self.unit or 1.0)
        return _single(radii + 1e-9), _single(_TURN_STEP / (inertia[:, None] + inertia))


def _single(values: Floats) -> Floats:
    return np.clip(values, -_FORBIDDEN, _FORBIDDEN).astype(np.float32)


def _capped(wish: Floats, floor: Floats, count: int, level: float) -> tuple[Floats, float]:
    """Lower all shares by one level, until between `floor` and 1 they sum to at most `count`."""
    for _ in range(4):
        lowered = wish - level
        shares = np.minimum(np.maximum(lowered, floor), 1)
        excess = float(shares.sum()) - count
        if abs(excess) < 1e-3 or (excess < 0 and not level):
            break
        level = max(level + excess / max(int(np.count_nonzero(shares == lowered)), 2), 0.0)
    return shares, level
