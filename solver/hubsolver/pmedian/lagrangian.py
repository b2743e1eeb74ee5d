"""The Lagrangian bound, and the ascent that finds good prices for it.

Let customer i pay the price u_i, and get back from each open facility j what that undercuts it by.
Facility j then refunds `r_j = sum_i max(u_i - c_ij, 0)`. A customer's least entry is at least its
price less all its refunds. So for any prices, no choice of `count` facilities costs less than
`sum_i u_i` less the `count` largest refunds. The best prices give the linear relaxation's value.
"""

from dataclasses import dataclass

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.problem import EPS, Floats, Indices

# Times the number of terms, relative to the prices plus the refunds. Each sum has no negative term,
# so it is off by EPS / 2 a term. A contrary bound takes in one more refund, no larger than those.
_SUM_MARGIN = 2 * EPS
_CACHED = 1 << 16  # numbers that fit in the processor's cache
# The newest subgradient's share of the direction. Above 0.1 the ascent stalls short of the top.
_FRESH = 0.04
# The reach grows after a good step along the direction, and shrinks after so many bad ones.
_GROW, _SHRINK, _PATIENCE = 1.1, 0.66, 5


@dataclass(frozen=True)
class Certificate:
    """What some prices prove, in spite of rounding.

    Attributes:
        bound: No choice costs less.
        ranking: The facilities, those with the largest refund first.
        contrary: In that order, the bound if one of the first `count` is shut, or another opened.
    """

    bound: float
    ranking: Indices
    contrary: Floats


def certify(offers: Floats, count: int, prices: Floats) -> Certificate:
    """Work out the bound of some prices. There must be more than `count` facilities."""
    refunds = np.concatenate([np.maximum(prices - part, 0).sum(axis=1) for part in _parts(offers)])
    ranking = np.argsort(-refunds, kind="stable")
    refunds = refunds[ranking]
    paid, refunded = prices.sum(), refunds[:count].sum()
    margin = _SUM_MARGIN * (len(prices) + count + 4) * (paid + refunded)
    bound = paid - refunded - margin
    rise = np.concatenate([refunds[:count] - refunds[count], refunds[count - 1] - refunds[count:]])
    return Certificate(float(bound), ranking, bound + rise)


def _parts(offers: Floats) -> list[Floats]:
    step = max(_CACHED // offers.shape[1], 1)
    return [offers[start : start + step] for start in range(0, len(offers), step)]


@dataclass
class Ascent:
    """Barahona and Anbil's volume algorithm: steps along averaged subgradients.

    Attributes:
        prices: The best so far.
        reach: The share of the way to the target that a step aims to cover.
        direction: By how much each customer has lately been served too little.
    """

    prices: Floats
    reach: float = 0.3
    direction: Floats | None = None

    def climb(
        self, offers: Floats, count: int, caps: Floats, target: float, steps: int, clock: Clock
    ) -> tuple[Floats, Indices]:
        """Take some steps, with prices of at most `caps`, or fewer if the bound reaches `target`.

        Returns:
            How often each facility was lately open, and the cheapest choice that came up.
        """
        parts, ones = _parts(offers), np.ones(len(caps))
        scratch, paid = np.empty_like(parts[0]), np.empty(len(offers))
        share, cheapest, best_picks = np.zeros(len(offers)), np.inf, np.arange(count)
        trial, best, failures = np.minimum(self.prices, caps), -np.inf, 0
        for _ in range(steps):
            clock.check()
            at = 0
            for part in parts:
                capped = np.minimum(part, trial, out=scratch[: len(part)])
                np.matmul(capped, ones, out=paid[at : at + len(part)])
                at += len(part)
            picks = paid.argpartition(count - 1)[:count]
            chosen = offers[picks]
            value = paid[picks].sum() - (count - 1) * trial.sum()
            if (cost := np.minimum(chosen.min(axis=0), caps).sum()) < cheapest:
                cheapest, best_picks = cost, picks
            slope = 1.0 - (chosen < trial).sum(axis=0)
            slope[(trial >= caps) & (slope > 0)] = 0
            direction = self.direction if self.direction is not None else slope
            agrees = slope @ direction > 0
            direction += _FRESH * (slope - direction)
            share *= 1 - _FRESH
            share[picks] += _FRESH
            self.direction = direction
            if value > best:
                self.prices, best, failures = trial, value, 0
                self.reach = min(self.reach * (_GROW if agrees else 1), 2.0)
            elif (failures := failures + 1) % _PATIENCE == 0:
                self.reach *= _SHRINK
            aim, length = min(target, cheapest), direction @ direction
            if best >= aim or length < 1e-12:
                break
            trial = self.prices + (self.reach * (aim - best) / length) * direction
            np.minimum(np.maximum(trial, 0, out=trial), caps, out=trial)
        return share, best_picks
