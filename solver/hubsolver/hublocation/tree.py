"""Branch and bound over which columns are open, down to where the sets of them can be listed."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.hublocation.allocation import Allocation
from hubsolver.hublocation.bounds import Certificate, certify, priced
from hubsolver.hublocation.embedding import Envelope, embed
from hubsolver.hublocation.listing import admitted_sets, refitted_bounds
from hubsolver.hublocation.messages import pass_messages
from hubsolver.hublocation.plans import Incumbent
from hubsolver.hublocation.problem import Problem
from hubsolver.hublocation.relaxation import Iterate, Relaxation
from hubsolver.problem import Indices, Mask

_STEPS = 25  # of the relaxation, between two looks at the bound
# A round of steps pays if it gains this share of the gap that is left. So many in a row may fail.
_ROOT_GAIN, _NODE_GAIN, _PATIENCE = 0.02, 0.1, 2
# So many sets are solved one by one, and so many entries get messages: in place of more steps, and
# in place of branching. A listing may take so many numbers.
_FEW_SETS, _MANY_SETS = 25, 200
_FEW_ENTRIES, _MANY_ENTRIES = 500, 2_500
_SHORT_LISTING, _LONG_LISTING = 250_000, 12_000_000
_RENEWAL = 0.75  # A listing or an envelope is made again when gap or columns fall to this share.
_QUEUE_BYTES = 200_000_000  # Beyond this, the search goes depth first.


@dataclass(frozen=True)
class _Node:
    """The plans that use only the `allowed` entries of some columns, and open those marked."""

    bound: float
    columns: Indices
    is_open: Mask
    allowed: Mask
    iterate: Iterate
    envelope: Envelope

    def keep(self, kept: Mask) -> _Node:
        allowed, iterate = self.allowed.compress(kept, axis=1), self.iterate.keep(kept)
        return _Node(
            self.bound, self.columns[kept], self.is_open[kept], allowed, iterate, self.envelope
        )


class Tree:
    """Improves the incumbent until no plan is under its cutoff."""

    def __init__(self, problem: Problem, best: Incumbent, clock: Clock) -> None:
        self._problem, self._best, self._clock = problem, best, clock
        columns = np.arange(len(problem.opening))
        distances = problem.distances
        self._points = embed(distances) if problem.flows.any() else np.zeros((len(columns), 1))
        envelope = Envelope.under(distances, self._points, columns, clock)
        allowed = problem.costs <= 2 * best.magnitude
        weights = problem.costs.mean(axis=1, where=allowed)
        weights += problem.flows.sum(axis=1) * distances[best.assignment].mean()
        weights = weights / (weights.sum() or 1.0) + 1e-4 / len(weights)
        # The points lie within a length of about 1, so this is a typical slope.
        unit = float(envelope.slope(np.array(0.2)))
        self._relaxation = Relaxation(problem.flows, weights * best.magnitude, unit)
        iterate = Iterate.at(best.assignment, self._points)
        is_open = np.isin(columns, problem.fixed)
        self._stack = [_Node(-problem.rebates, columns, is_open, allowed, iterate, envelope)]
        self._queue: list[tuple[float, int, _Node]] = []
        self._numbers = itertools.count()

    def steps(self) -> Iterator[float]:
        """Work until the gap is closed. Yield bounds on the plans that are not yet ruled out."""
        for number in itertools.count():
            if not self._stack and not self._queue:
                break
            node = self._stack.pop() if self._stack else heapq.heappop(self._queue)[2]
            waiting = [each.bound for each in self._stack] + [each[0] for each in self._queue[:1]]
            if not self._is_closed(node):
                for bound in self._visit(node, number == 0):
                    yield min([bound, *waiting])
        yield math.inf

    def _visit(self, node: _Node, is_root: bool) -> Iterator[float]:
        """Raise a node's bound and shrink it for as long as that pays, then finish or split it."""
        best, reached, idle = self._best, -math.inf, 0
        unlisted = math.inf  # the gap at which the sets were last too many
        for turn in itertools.count(1):
            node, proof = self._relax(node)
            bound = proof.bounds()[0]
            if bound < best.cutoff and (turn.bit_count() == 1 if is_root else turn == 1):
                best.search(proof.costs, node.columns, _favourites(node, self._problem.count))
            node, proof = self._shrink(node, proof)
            if self._is_closed(node):
                return
            yield node.bound
            gap = best.cutoff - bound
            pays = bound - reached > (_ROOT_GAIN if is_root else _NODE_GAIN) * gap
            reached, idle = max(reached, bound), 0 if pays else idle + 1
            is_stalled = idle > _PATIENCE
            if is_stalled or node.allowed.sum() <= _FEW_ENTRIES:
                node, proof = self._shrink(node, self._with_true_distances(node, proof))
                if self._is_closed(node):
                    return
            if is_stalled or gap < _RENEWAL * unlisted:
                if (listed := self._list(node, proof, is_stalled)) is not None:
                    yield from self._solve_sets(node, proof, listed)
                    return
                unlisted = gap
            if is_stalled:
                self._branch(node)
                return

    def _is_closed(self, node: _Node) -> bool:
        is_possible = node.allowed.any(axis=1).all() and node.is_open.sum() <= self._problem.count
        return node.bound >= self._best.cutoff or not is_possible

    def _relax(self, node: _Node) -> tuple[_Node, Certificate]:
        problem, relaxation = self._problem, self._relaxation
        if len(node.columns) < _RENEWAL * node.envelope.size:
            envelope = Envelope.under(problem.distances, self._points, node.columns, self._clock)
            node = replace(node, envelope=envelope)
        costs = np.where(node.allowed, problem.costs.take(node.columns, axis=1), np.inf)
        opening, points = problem.opening[node.columns], self._points[node.columns]
        iterate, prices, directions = relaxation.advance(
            node.iterate, costs, opening, node.is_open, problem.count, points, node.envelope,
            _STEPS, self._clock,
        )  # fmt: skip
        proof = certify(
            problem, costs, opening, node.is_open, points, node.envelope, prices,
            relaxation.unit * directions.astype(np.float64), self._best.magnitude,
        )  # fmt: skip
        return replace(node, iterate=iterate), proof

    def _with_true_distances(self, node: _Node, proof: Certificate) -> Certificate:
        """Raise a certificate by passing messages, with its refunds held, if that is cheap."""
        problem, best, columns = self._problem, self._best, node.columns
        # Where hubs are free and some stay idle, branching on columns achieves little.
        has_idle = len(set(best.assignment)) < problem.count and not problem.opening.any()
        if not problem.flows.any() or node.allowed.sum() > _MANY_ENTRIES * (4 if has_idle else 1):
            return proof
        costs, reached = problem.costs[:, columns], proof.bounds()[0]
        refunds = np.maximum(proof.prices[:, None] - proof.costs, 0)
        apart = problem.distances[columns[:, None], columns]
        for sums, magnitude in pass_messages(
            costs + refunds, node.allowed, problem.flows, apart, self._points[columns],
            proof.directions, self._clock,
        ):  # fmt: skip
            prices = (costs + sums + refunds).min(axis=1)
            proof = priced(
                problem, costs + sums, proof.opening, proof.is_open, 0.0, prices, proof.directions,
                best.magnitude + magnitude,
            )  # fmt: skip
            bound = proof.bounds()[0]
            if not 0 < _NODE_GAIN * (best.cutoff - bound) < bound - reached:
                break
            reached = bound
        return proof

    def _shrink(self, node: _Node, proof: Certificate) -> tuple[_Node, Certificate]:
        """Drop the entries and columns, and open the columns, that the bound decides."""
        cutoff, (bound, if_open, if_shut) = self._best.cutoff, proof.bounds()
        allowed = np.maximum(proof.costs - proof.prices[:, None], 0) + if_open < cutoff
        is_open = node.is_open | (if_shut >= cutoff)
        kept = is_open | allowed.any(axis=0) | ((proof.opening < 0) & (if_open < cutoff))
        node = replace(node, bound=max(node.bound, bound), is_open=is_open, allowed=allowed)
        return node.keep(kept), proof.keep(kept, allowed, is_open)

    def _list(
        self, node: _Node, proof: Certificate, is_stalled: bool
    ) -> list[tuple[float, Indices]] | None:
        """The sets of columns that are left, with their bounds, or None if they are too many."""
        best, unit = self._best, self._relaxation.unit
        most = max(_MANY_SETS if is_stalled else _FEW_SETS, proof.slots == 0 or node.is_open.all())
        tries = (_LONG_LISTING if is_stalled else _SHORT_LISTING) // len(proof.prices)
        found = admitted_sets(proof, best.cutoff, tries, self._clock)
        if found is None:
            return None
        if sum(len(sets) for _, sets in found) <= most:
            return [each for bounds, sets in found for each in zip(bounds, sets, strict=True)]
        if not (is_stalled and unit):
            return None
        listed: list[tuple[float, Indices]] = []
        for _, sets in found:
            for bounds, some in refitted_bounds(
                self._problem, proof, node.columns, self._points, unit, sets, best.magnitude
            ):
                self._clock.check()
                listed += zip(bounds[bounds < best.cutoff], some[bounds < best.cutoff], strict=True)
                if len(listed) > most:
                    return None
        return listed

    def _solve_sets(
        self, node: _Node, proof: Certificate, listed: list[tuple[float, Indices]]
    ) -> Iterator[float]:
        best = self._best
        for bound, chosen in sorted(listed, key=lambda each: each[0]):
            if bound >= best.cutoff:
                break
            yield (reached := max(float(bound), node.bound))
            regrets, hubs = proof.costs[:, chosen], node.columns[chosen]
            least = regrets.min(axis=1)
            regrets -= least[:, None]
            floor = proof.constant + least.sum() + proof.opening[chosen].sum()
            regrets[floor + regrets >= best.cutoff] = np.inf
            allocation = Allocation(
                self._problem, hubs, self._points[hubs], proof.directions, best, self._clock
            )
            for _ in allocation.steps(regrets):
                yield reached

    def _branch(self, node: _Node) -> None:
        """Shut and open the column of which the relaxation is least sure."""
        opened = node.iterate.opened
        doubts = np.where(node.is_open, -1, opened * (1.001 - opened))
        is_chosen = np.arange(len(opened)) == doubts.argmax()
        size = 9 * node.allowed.size + node.iterate.directions.nbytes + 2000
        for child in (node.keep(~is_chosen), replace(node, is_open=node.is_open | is_chosen)):
            if len(self._queue) * size < _QUEUE_BYTES:
                heapq.heappush(self._queue, (child.bound, -next(self._numbers), child))
            else:
                self._stack.append(child)


def _favourites(node: _Node, count: int) -> Indices:
    """The columns that the relaxation opens most."""
    opened = node.iterate.opened
    return np.argsort(-opened, kind="stable")[: min(max(round(float(opened.sum())), 1), count)]
