"""Each set's least term at many queries m, in single precision.

A term `w |p - m|^2 + c` is linear in m but for `w |m|^2`, which a set's points share. That part is
left out here, so that one matrix product gives all terms at all queries. The queries are columns
(m, 1) with m in the unit ball, and no term there exceeds 2.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubsolver.boxes.batch import first_rows
from hubsolver.problem import Floats, Indices

SINGLE = float(np.finfo(np.float32).eps)
# A slope is compared with a window of half-width `2 sqrt(w cap) + w (high - low)` around
# `w (low + high)`, where |low| and |high| are at most 1. The slope, the queries, the window's
# middle and width, and the sum are each rounded once: under 4 SINGLE of the room plus 8 of w.
_WINDOW_MARGIN = 16 * SINGLE
# Each of those roundings can lose 1e-38 to underflow instead.
_WINDOW_UNDERFLOW = 1e-35
# The entries of one product, which should stay in the cache until its minima are taken.
_BLOCK = 250_000
_QUERIES_AT_ONCE = 128
# Thinning pays in low dimension, for sets of over so many points and over so many terms in all.
_LOW_DIMENSION = 4
_CROWDED = 25
_MANY_TERMS = 2_000_000
# A group of queries is halved so many times before its caps are lowered again.
_HALVINGS = 3
# A set's cap is at least this multiple of its least term at a group's outermost queries.
_HEADROOM = 1.1


@dataclass(frozen=True)
class Terms:
    """The terms of P points in k sets.

    Attributes:
        rows: (P, d + 1) each point's slopes, `-2 w p`, and its intercept, set by set.
        sizes: (k,) the number of points in each set.
        weights: (k,) each set's w.
        caps: (k,) what a point that has been left out is known to cost at least, if any has.
    """

    rows: Floats
    sizes: Indices
    weights: Floats
    caps: Floats | None = None

    def lower_sums(self, queries: Floats, horizons: Floats, depth: int = 0) -> Floats:
        """The sum of the sets' minima at each query, or less.

        Queries are halved into ever closer groups, and each group leaves out the points that are
        so far off that their terms exceed a cap. A set then counts for its cap at most. So any
        caps give a true lower bound, and good ones give nearly the sum itself.

        Args:
            queries: (d + 1, B).
            horizons: (B,) the squared distance up to which every set is searched.
            depth: How often these queries' group has been halved.
        """
        count, sides = queries.shape[1], np.ptp(queries, axis=1)
        axis = int(sides.argmax())
        lower = queries[axis] < queries[axis].min() + sides[axis] / 2
        if not (self._worth_thinning(count) and lower.any()):
            return self._sums(queries)
        terms, axes = self, [axis]
        if depth % _HALVINGS == 0:
            terms, axes = self._capped(queries, float(horizons.max())), [*range(len(sides) - 1)]
        sums = np.empty(count)
        for half in (lower, ~lower):
            group = queries.compress(half, axis=1)
            sums[half] = terms._near(group, axes).lower_sums(group, horizons[half], depth + 1)
        return sums

    def _worth_thinning(self, count: int) -> bool:
        points, columns = self.rows.shape
        return (
            columns - 1 <= _LOW_DIMENSION
            and count > _QUERIES_AT_ONCE
            and points > max(_CROWDED * len(self.sizes), _MANY_TERMS / count)
        )

    def _capped(self, queries: Floats, horizon: float) -> Terms:
        """The same points under caps that suit these queries. A far set gets a high one."""
        places = queries[:-1]
        probes = queries[:, np.concatenate((places.argmin(axis=1), places.argmax(axis=1)))]
        least = np.minimum.reduceat(probes.T @ self.rows.T, first_rows(self.sizes), axis=1)
        least = least + np.outer(np.square(probes[:-1]).sum(axis=0), self.weights)
        caps = np.maximum(_HEADROOM * least.max(axis=0), self.weights * horizon)
        return replace(self, caps=np.minimum(caps, 4.0 if self.caps is None else self.caps))

    def _near(self, queries: Floats, axes: Iterable[int]) -> Terms:
        """Leave out points that one of `axes` alone puts above their cap at all the queries."""
        assert self.caps is not None
        room = 2 * np.sqrt(self.weights * self.caps)  # In units of slope.
        room += _WINDOW_MARGIN * (room + self.weights) + _WINDOW_UNDERFLOW
        keep = np.ones(len(self.rows), dtype=np.bool_)
        for axis in axes:
            low, high = float(queries[axis].min()), float(queries[axis].max())
            away = self._by_point(self.weights * (low + high))
            away += self.rows[:, axis]
            keep &= np.abs(away, out=away) <= self._by_point(self.weights * (high - low) + room)
        starts = first_rows(self.sizes)
        keep[starts] = True  # No set may be empty.
        kept = keep.nonzero()[0]
        sizes = np.diff(kept.searchsorted(starts), append=len(kept))
        return replace(self, rows=self.rows.take(kept, axis=0), sizes=sizes)

    def _by_point(self, values: Floats) -> Floats:
        return values.astype(np.float32).repeat(self.sizes)

    def _sums(self, queries: Floats) -> Floats:
        sums = np.zeros(queries.shape[1])
        if self.caps is not None:
            ceilings = np.column_stack((self.caps, -self.weights)).astype(np.float32)
            powers = np.stack((queries[-1], np.square(queries[:-1]).sum(axis=0)))
        for sets, block in self._blocks:
            for first in range(0, len(sums), _QUERIES_AT_ONCE):
                part = slice(first, first + _QUERIES_AT_ONCE)
                terms = block.reshape(-1, len(queries)) @ queries[:, part]
                least = terms.reshape(*block.shape[:2], -1).min(axis=0)
                if self.caps is not None:
                    np.minimum(least, ceilings[sets] @ powers[:, part], out=least)
                sums[part] += least.sum(axis=0, dtype=np.float64)
        return sums

    @cached_property
    def _blocks(self) -> list[tuple[Indices, Floats]]:
        """Sets of like size share a block, padded with repeats of their last points."""
        order, blocks = self.sizes.argsort(kind="stable"), []
        sizes, firsts = self.sizes[order].tolist(), first_rows(self.sizes)[order]
        lasts, stop = firsts + self.sizes[order] - 1, len(order)
        while stop:
            size = sizes[stop - 1]
            fitting = max(_BLOCK // (_QUERIES_AT_ONCE * size), 1)
            part = slice(max(bisect_left(sizes, 0.7 * size), stop - fitting), stop)
            padded = np.minimum(firsts[part] + np.arange(size)[:, None], lasts[part])
            blocks.append((order[part], self.rows.take(padded, axis=0)))
            stop = part.start
        return blocks
