"""f(m), the sum of each set's least term, at many points m at once and in single precision."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubsolver.boxes import Boxes, first_rows, measure
from hubsolver.problem import Floats, Indices, Problem

_SINGLE = float(np.finfo(np.float32).eps)
# The entries of one product, which should stay in the cache until its minima are taken.
_BLOCK = 250_000
_QUERIES_AT_ONCE = 128
# In low dimension, sets with more points than this are thinned for each group of nearby queries.
_CROWDED = 60
_GROUP = 64


@dataclass(frozen=True)
class _Terms:
    """The terms less their common part w |m|^2, which leaves them linear in m.

    Attributes:
        rows: (P, d + 1) each point's slopes and intercept, set by set.
        sizes: (k,) the number of points in each set.
    """

    rows: Floats
    sizes: Indices

    @cached_property
    def _blocks(self) -> list[Floats]:
        """Sets of like size share a block, padded with repeats of their last points."""
        order, starts, blocks = self.sizes.argsort(kind="stable"), first_rows(self.sizes), []
        ordered, stop = self.sizes[order], len(order)
        while stop:
            size = ordered[stop - 1]
            fitting = max(_BLOCK // (_QUERIES_AT_ONCE * size), 1)
            start = max(int(ordered.searchsorted(0.7 * size)), stop - fitting)
            sets, stop = order[start:stop], start
            padded = starts[sets] + np.minimum(np.arange(size)[:, None], self.sizes[sets] - 1)
            blocks.append(self.rows.take(padded, axis=0))
        return blocks

    def sums(self, queries: Floats) -> Floats:
        """The sum of the sets' minima at each column (m, 1) of `queries`."""
        sums = np.zeros(queries.shape[1])
        for block in self._blocks:
            for first in range(0, len(sums), _QUERIES_AT_ONCE):
                part = slice(first, first + _QUERIES_AT_ONCE)
                terms = block.reshape(-1, len(queries)) @ queries[:, part]
                least = terms.reshape(*block.shape[:2], -1).min(axis=0)
                sums[part] += least.sum(axis=0, dtype=np.float64)
        return sums


class Table:
    """Evaluates f, from below, within one box and on that box's points.

    Attributes:
        box: That box.
        reach: The square of its half-diagonal.
    """

    def __init__(self, problem: Problem, box: Boxes) -> None:
        self.box = box
        self._problem = problem
        self._origin, half = measure(box.low, box.high)
        self.reach = float(np.vdot(half, half))
        # With p and m measured from the origin, a term is off by a few roundings of
        # w (|p| + |m|)^2 + c, which is at most twice the term plus 8 w |m|^2.
        self._error = 4 * (len(half) + 6) * _SINGLE

    def values(self, middles: Floats) -> Floats:
        """A lower bound on f at each of (d, B) points in the box."""
        terms, unit = self._scaled
        away = middles - self._origin
        queries = np.ones((len(away) + 1, away.shape[1]), dtype=np.float32)
        queries[:-1] = away / self.reach**0.5
        shift = self._problem.total_weight * np.einsum("tb,tb->b", away, away)
        values: Floats = (self._sums(terms, queries) * unit + shift) * (1 - self._error)
        values -= 4 * self._error * shift + 1e-25 * unit  # The last part covers underflow.
        return values

    @cached_property
    def _scaled(self) -> tuple[_Terms, float]:
        """The terms, for a box of radius 1 and in a unit that keeps them near or below 1."""
        problem, members = self._problem, self.box.members
        away = problem.columns.take(members, axis=1) - self._origin
        weights = problem.point_weights.take(members)
        terms = np.einsum("tn,tn->n", away, away) * weights + problem.costs.take(members)
        unit = float(terms.max()) + problem.total_weight * self.reach
        rows = np.empty((len(members), len(away) + 1), dtype=np.float32)
        rows[:, :-1] = (away * (weights * (-2 * self.reach**0.5) / unit)).T
        rows[:, -1] = terms / unit
        return _Terms(rows, self.box.counts[0]), unit

    def _sums(self, terms: _Terms, queries: Floats) -> Floats:
        count = queries.shape[1]
        if len(queries) > 5 or count <= _GROUP or len(terms.rows) <= _CROWDED * len(terms.sizes):
            return terms.sums(queries)
        sums = np.empty(count)
        order = queries[np.ptp(queries, axis=1).argmax()].argsort(kind="stable")
        for half in np.array_split(order, 2):
            group = queries[:, half]
            near = self._near(terms, group) if len(half) <= 16 * _GROUP else terms
            sums[half] = self._sums(near, group)
        return sums

    def _near(self, terms: _Terms, queries: Floats) -> _Terms:
        """The points that can be their set's best at one of the queries.

        The square root of a term changes by at most sqrt(w) times the distance moved. So a point
        that trails at the queries' centre by twice that, for their radius, trails at all of them.
        """
        centre = queries.min(axis=1) / 2 + queries.max(axis=1) / 2
        radius = np.linalg.norm(queries - centre[:, None], axis=0).max() + self._error
        values, starts = terms.rows @ centre, first_rows(terms.sizes)
        weights = self._problem.weights * (self.reach / self._scaled[1])
        common, slop = weights * float(centre[:-1] @ centre[:-1]), 8 * self._error * weights + 1e-30
        least = (np.minimum.reduceat(values, starts) + common + slop) * (1 + self._error)
        limit = (np.sqrt(least) + 2 * radius * np.sqrt(weights)) ** 2 * (1 + 2 * self._error)
        limit = (limit + slop - common).astype(np.float32)
        kept = (values <= limit.repeat(terms.sizes)).nonzero()[0]
        if len(kept) > 0.9 * len(values):
            return terms
        sizes = np.diff(kept.searchsorted(starts), append=len(kept))
        return _Terms(terms.rows.take(kept, axis=0), sizes)
