"""Branch and bound over which facilities are open."""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.pmedian.lagrangian import Ascent, Certificate, certify
from hubsolver.pmedian.swaps import improve
from hubsolver.problem import EPS, Floats, Indices, Mask

# Times the number of customers plus 4. An entry was rounded once when its row's least was taken
# off, a cost is a sum of such entries, and two costs are compared.
_COST_MARGIN = EPS
_STEPS = 60  # of the ascent, between two looks at the bound
# A round of steps pays if it gains this share of the gap that is left.
_ROOT_GAIN, _NODE_GAIN = 0.01, 0.2
_SWAPS = 5  # swaps are tried in one of so many nodes


@dataclass(frozen=True)
class _Node:
    """The choices that hold all of `opened`, and otherwise only some of `free`."""

    bound: float
    opened: Indices
    free: Indices
    prices: Floats


class Tree:
    """Finds the best `len(start)` facilities, and proves it.

    Args:
        offers: One row a facility and one column a customer, finite and not negative.
        start: Any choice.
        clock: Stops the work.
        gap: The relative gap that will do.
        constant: What the true cost has on top of this one.
        ceiling: Choices that cost this much are of no interest.
    """

    def __init__(
        self,
        offers: Floats,
        start: Indices,
        clock: Clock,
        gap: float,
        constant: float,
        ceiling: float = math.inf,
    ) -> None:
        self._offers, self._count, self._clock = offers, len(start), clock
        self._gap, self._constant, self._ceiling = gap, constant, ceiling
        # One tuple, so that Ctrl-C cannot come between a choice and its cost.
        self._best = (math.inf, start)
        self.offer(start)
        self._is_whole = self.cost < 2**52 and all((row == row.round()).all() for row in offers)
        self._numbers = itertools.count()
        self._queue: list[tuple[float, int, _Node]] = []
        self._closed_at = math.inf  # the least bound of all that was ruled out
        self._proved = 0.0

    @property
    def cost(self) -> float:
        """The cost of `picks`."""
        return self._best[0]

    @property
    def picks(self) -> Indices:
        """The best choice so far."""
        return self._best[1]

    @property
    def bound(self) -> float:
        """No choice costs less."""
        return min(self._proved, self.cost)

    def offer(self, picks: Indices) -> None:
        """Keep a choice if it is the best so far."""
        if (cost := float(self._offers[picks].min(axis=0).sum())) < self.cost:
            self._best = (cost, picks)

    @property
    def rounding(self) -> float:
        """The share of `cost` by which rounding can favour one choice over another."""
        return _COST_MARGIN * (int(self._offers.shape[1]) + 4)

    @property
    def _cutoff(self) -> float:
        # A little less than the gap, so that the caller's own sums cannot put it over.
        allowed = 0.99 * self._gap * abs(self.cost + self._constant)
        allowed -= 2 * self.rounding * (self.cost + abs(self._constant))
        return min(self.cost - max(allowed, 0.0), self._ceiling)

    def _rounded(self, bounds: Floats | float) -> Floats:
        """With whole entries, a bound of 6.2 is one of 7."""
        return np.ceil(bounds) if self._is_whole else np.asarray(bounds)

    def steps(self) -> Iterator[None]:
        """Work until the gap is closed, and yield now and then."""
        offers, nothing = self._offers, np.empty(0, dtype=np.intp)
        self._push(_Node(0.0, nothing, np.arange(len(offers)), offers[self.picks].min(axis=0)))
        for number in itertools.count():
            if not self._queue or self._queue[0][0] >= self._cutoff:
                break
            for bound in self._visit(heapq.heappop(self._queue)[2], number):
                self._note(bound)
                yield
        self._note(math.inf)
        yield

    def _note(self, bound_in_hand: float) -> None:
        waiting = self._queue[0][0] if self._queue else math.inf
        self._proved = max(self._proved, min(bound_in_hand, waiting, self._closed_at))

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._queue, (node.bound, -next(self._numbers), node))

    def _visit(self, node: _Node, number: int) -> Iterator[float]:
        """Raise a node's bound and shrink it for as long as that pays, then close or split it."""
        ascent = Ascent(node.prices)
        reached, idle = -math.inf, 0
        while True:
            offers, count = self._offers[node.free], self._count - len(node.opened)
            caps = self._offers[node.opened].min(axis=0, initial=np.inf)
            if count in (0, 1, len(offers)):
                totals = np.minimum(offers, caps).sum(axis=1)
                self.offer(np.concatenate([node.opened, node.free[totals.argsort()[:count]]]))
                return
            target = min(self.cost, self._ceiling)
            share, picks = ascent.climb(offers, count, caps, target, _STEPS, self._clock)
            self.offer(np.concatenate([node.opened, node.free[picks]]))
            proof = certify(offers, count, np.minimum(ascent.prices, caps))
            if self._rounded(proof.bound) < self._cutoff and number % _SWAPS == 0:
                self._polish(node, np.minimum(offers, caps), picks, proof, share)
            node = replace(node, bound=max(node.bound, float(self._rounded(proof.bound))))
            if node.bound >= self._cutoff:
                self._closed_at = min(self._closed_at, node.bound)
                return
            node, left = self._fix_facilities(node, proof, count)
            yield node.bound
            gain = _NODE_GAIN if number else _ROOT_GAIN
            pays = proof.bound - reached > gain * (target - proof.bound) or left.mean() < 0.9
            reached, idle = proof.bound, 0 if pays else idle + 1
            if idle > (0 if number else 2) and 1 < self._count - len(node.opened) < len(node.free):
                break
        at = int(np.abs(share[left] - 0.5).argmin())
        node = replace(node, prices=ascent.prices)
        rest = np.delete(node.free, at)
        self._push(replace(node, free=rest))
        self._push(replace(node, free=rest, opened=np.append(node.opened, node.free[at])))

    def _polish(
        self, node: _Node, offers: Floats, picks: Indices, proof: Certificate, share: Floats
    ) -> None:
        """Look for swaps among the facilities that the prices favour."""
        favoured = np.union1d(proof.ranking[: 2 * len(picks) + 40], np.flatnonzero(share))
        favoured = np.union1d(favoured, picks)
        better = improve(offers[favoured], favoured.searchsorted(picks), self._clock)
        self.offer(np.concatenate([node.opened, node.free[favoured[better]]]))

    def _fix_facilities(self, node: _Node, proof: Certificate, count: int) -> tuple[_Node, Mask]:
        """Open or shut each facility that cannot be otherwise, and mark those that stay free."""
        contrary = self._rounded(proof.contrary)
        decided = contrary >= self._cutoff
        self._closed_at = min(self._closed_at, float(contrary.min(where=decided, initial=np.inf)))
        left = np.ones(len(node.free), dtype=bool)
        left[proof.ranking[decided]] = False
        opened = np.append(node.opened, node.free[proof.ranking[:count][decided[:count]]])
        return replace(node, opened=opened, free=node.free[left]), left
