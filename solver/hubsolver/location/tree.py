"""Branch and bound over which facilities are open."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.location.chains import chained, is_worth_trying
from hubsolver.location.plans import Incumbent, improve, with_room
from hubsolver.location.problem import TIE, Problem, blocks
from hubsolver.location.relaxation import Ascent, Proof, Relaxation
from hubsolver.problem import Floats, Indices

_STEPS = 30  # of the ascent, between two looks at the bound
# A round of steps pays if it gains this share of the gap that is left.
_ROOT_GAIN, _NODE_GAIN = 0.1, 0.2
_ROOM = 0.25  # by how much of its scale a price can rise in a round
_UNSERVED = 0.9
_START = 0.6  # where a price starts, between its customer's two cheapest open facilities
_FAR = 0.2  # of all its spread, the scale of a customer whose near entries tie or are forbidden
_SWAPS = 5  # swaps are tried in one of so many nodes
_STORED_PRICES = 30_000_000


class _Form(NamedTuple):
    """The problem or its short form, and each customer's scale, least entry and highest price.

    The scale is how far its entries spread over the ground of about two open facilities.
    """

    problem: Problem
    scale: Floats
    low: Floats
    tops: Floats


class _Node(NamedTuple):
    """The plans that open all of `opened`, and otherwise only some of `free`."""

    bound: float
    opened: Indices
    free: Indices
    start: Ascent
    form: _Form


class Tree:
    """Improves on a plan until it is proved, or until all plans are shown to cost over `ceiling`.

    Attributes:
        bound: No plan costs less, at any time.
    """

    def __init__(
        self, problem: Problem, best: Incumbent, gap: float, clock: Clock, ceiling: float = math.inf
    ) -> None:
        self._problem, self._best, self._clock = problem, best, clock
        # A little less than the gap, so that the caller's own sums cannot put it over.
        self._gap, self._ceiling = max(0.99 * gap - TIE, TIE / 2), ceiling
        self._numbers = itertools.count()
        self._queue: list[tuple[float, int, _Node]] = []
        self._closed_at = math.inf  # the least bound of all that was ruled out
        self._has_chained = False
        self.bound = 0.0

    @property
    def _cutoff(self) -> float:
        return min(self._best.plan.cost * (1 - self._gap), math.nextafter(self._ceiling, math.inf))

    def steps(self) -> Iterator[None]:
        """Work until the gap is closed, and yield now and then."""
        problem = self._problem
        root = (0.0, problem.fixed, np.setdiff1d(np.arange(len(problem.offers)), problem.fixed))
        self._push(self._shortened(*root) or self._fresh(problem, *root))
        self._note(math.inf)
        for number in itertools.count():
            if not self._queue or self._queue[0][0] >= self._cutoff:
                break
            for bound in self._visit(heapq.heappop(self._queue)[2], number):
                self._note(bound)
                yield
        self._note(math.inf)
        yield

    def _fresh(self, problem: Problem, bound: float, opened: Indices, free: Indices) -> _Node:
        """A node in this form of the problem, with prices that suit the best plan."""
        cost, picks, _ = self._best.plan
        listed, (count, customers) = np.append(opened, free), problem.offers.shape
        rank = min(max(2 * len(listed) // len(picks), 1), len(listed) - 1)
        low, scale, tops = np.empty((3, customers))
        for block in blocks(customers, len(listed)):
            self._clock.check()
            entries = np.sort(np.ascontiguousarray(problem.offers[listed, block].T))
            low[block], tops[block] = entries[:, 0], entries[:, -1]
            near = entries[:, rank] - entries[:, 0]
            far = entries.max(axis=1, where=np.isfinite(entries), initial=0) - entries[:, 0]
            if problem is not self._problem:
                # A chain's steps are of any size, so its first ones say little.
                near = np.maximum(near, _FAR * far)
            scale[block] = np.where((near > 0) & (near < np.inf), near, _FAR * far)
        scale = np.where(scale > 0, np.minimum(scale, cost), cost / customers)
        if problem.capacities is not None:
            tops[:] = np.inf
        first, second = (np.minimum(each, cost) for each in problem.two_lowest(picks)[1:])
        prices = first + _START * np.minimum(second - first, scale)
        least = float(low.sum() + problem.opening[opened].sum()) * (1 - TIE / 4)
        start = Ascent(prices, np.zeros(count), np.zeros(count))
        return _Node(max(bound, least), opened, free, start, _Form(problem, scale, low, tops))

    def _shortened(self, bound: float, opened: Indices, free: Indices) -> _Node | None:
        """The node on chains in place of customers, if that pays. It is tried only once."""
        if self._has_chained or not is_worth_trying(self._problem, free):
            return None
        self._has_chained = True
        short = chained(self._problem, opened, free, 2 * self._best.plan.cost, self._clock)
        return None if short is None else self._fresh(short, bound, opened, free)

    def _note(self, bound_in_hand: float) -> None:
        waiting = self._queue[0][0] if self._queue else math.inf
        bound = min(bound_in_hand, waiting, self._closed_at, self._best.plan.cost)
        self.bound = max(self.bound, bound)

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._queue, (node.bound, -next(self._numbers), node))

    def _rounded(self, bounds: Floats | float) -> Floats:
        """With whole entries, a bound of 6.2 is one of 7."""
        return np.ceil(bounds) if self._problem.is_whole else np.asarray(bounds)

    def _is_settled(self, node: _Node) -> bool:
        """Close a node that holds one plan or none."""
        problem, (_, opened, free, start, _) = self._problem, node
        everything = np.append(opened, free)
        if len(opened) > problem.most or len(everything) < problem.least:
            return True
        if len(opened) == problem.most or len(everything) in (len(opened), problem.least):
            picks = opened if len(opened) == problem.most else everything
            self._closed_at = min(self._closed_at, self._best.offer(picks, start.tolls))
            return True
        if problem.capacities is None:
            return False
        largest = free[np.argsort(-problem.capacities[free])[: problem.most - len(opened)]]
        return not problem.can_hold(np.append(opened, largest))

    def _visit(self, node: _Node, number: int) -> Iterator[float]:
        """Raise a node's bound and shrink it for as long as that pays, then close or split it."""
        inherited, reached, idle = node.start, -math.inf, 0
        while not self._is_settled(node):
            if idle > (0 if number else 2):
                self._branch(node, inherited)
                return
            if not number and (short := self._shortened(*node[:3])):
                node, inherited, reached = short, short.start, -math.inf
            _, opened, free, ascent, (problem, scale, low, tops) = node
            room = _ROOM * np.maximum(scale, ascent.prices - low)
            if ascent.direction is not None:
                # A customer that nobody serves may be far from its next entry.
                room[ascent.direction > _UNSERVED] = self._best.plan.cost
            ascent, proof = Relaxation(problem, opened, free, ascent.prices, room, tops).climb(
                ascent, scale, self._best.plan.cost, _STEPS, self._clock
            )
            bound = max(node.bound, float(self._rounded(proof.bound)))
            node = node._replace(bound=bound, start=ascent)
            if bound < self._cutoff:
                self._try_plans(node, proof, number % _SWAPS == 0)
            if bound >= self._cutoff:
                self._closed_at = min(self._closed_at, bound)
                return
            contrary = self._rounded(proof.contrary)
            decided = contrary >= self._cutoff
            self._closed_at = float(contrary.min(where=decided, initial=self._closed_at))
            opened = np.append(opened, free[decided & proof.is_open])
            node = node._replace(opened=opened, free=free[~decided])
            yield bound
            wanted = (_NODE_GAIN if number else _ROOT_GAIN) * (self._best.plan.cost - proof.bound)
            pays = proof.bound - reached > wanted or decided.mean() > 0.1
            reached, idle = proof.bound, 0 if pays else idle + 1

    def _branch(self, node: _Node, inherited: Ascent) -> None:
        (cost, picks, _), problem = self._best.plan, node.form.problem
        if problem is not self._problem:
            # The short form misses the entries made exact since. That must not keep ties open.
            missed = cost - problem.lowest(picks).sum() - problem.opening[picks].sum()
            if node.bound >= cost - 2 * missed:
                self._push(self._fresh(self._problem, *node[:3]))
                return
        at = int(np.abs(node.start.shares[node.free] - 0.5).argmin())
        # A long queue shares its prices, so that memory stays bounded.
        is_full = len(self._queue) * len(inherited.prices) > _STORED_PRICES
        start = inherited if is_full else Ascent(*node.start[:3])
        chosen, node = node.free[at], node._replace(free=np.delete(node.free, at), start=start)
        # A plan that opens a twin in its place is as good as one that opens this facility.
        twins = self._best.twins(chosen, node.free)
        self._push(node._replace(free=np.setdiff1d(node.free, twins)))
        self._push(node._replace(opened=np.append(node.opened, chosen)))

    def _try_plans(self, node: _Node, proof: Proof, with_swaps: bool) -> None:
        """Try the facilities that were lately open most often, and swaps among the favoured."""
        best, (_, opened, free, ascent, (problem, *_)) = self._best, node
        shares, before = ascent.shares[free], best.plan.cost
        count = min(max(len(opened) + round(shares.sum()), problem.least), problem.most)
        picks = np.append(opened, free[np.argsort(-shares, kind="stable")])[:count]
        if problem.capacities is not None:
            best.offer(with_room(problem, picks), ascent.tolls)
            if best.plan.cost < before:
                best.relocate()
            return
        best.offer(picks)
        if problem.least <= len(chosen := np.append(opened, free[proof.is_open])):
            best.offer(chosen)
        if with_swaps:
            favoured = np.append(opened, free[(shares > 0.02) | proof.is_open])
            best.offer(improve(problem, picks, favoured, self._clock, 2 * best.plan.cost))
