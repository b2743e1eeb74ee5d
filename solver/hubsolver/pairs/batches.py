"""The search of one doll in NumPy, many paths at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hubsolver.pairs.dolls import Doll, LastDoll
from hubsolver.pairs.reserve import Reserve
from hubsolver.pairs.tables import PIECE, Tables
from hubsolver.problem import Floats, Indices

# What a step takes however few its paths are, in rough nanoseconds.
STEP_WORK = 30_000


class _Nodes(NamedTuple):
    """B paths of equal length, with their sums.

    Attributes:
        paths: What they are, or None for the empty one.
        owner: The next set.
        within: (B,) the sum of the entries within each.
        against: (B, points) the sum of each further point's entries with each.
    """

    paths: _Paths | None
    owner: int
    within: Floats
    against: Floats


class _Paths(NamedTuple):
    """Open paths, by rising bound: each is one of `nodes` and a place in their next set."""

    nodes: _Nodes
    parents: Indices
    places: Indices
    bounds: Floats

    def part(self, which: slice) -> _Paths:
        return _Paths(self.nodes, self.parents[which], self.places[which], self.bounds[which])


class Batches:
    """Depth-first search in batches, the most promising paths first."""

    def __init__(
        self, tables: Tables, alone: Floats, doll: Doll | LastDoll, reserve: Reserve | None
    ) -> None:
        """Set up, where `alone` bounds the doll that begins with each point."""
        self._tables, self._alone, self._doll, self._reserve = tables, alone, doll, reserve
        self._offsets = tables.offsets
        # Each batch comes with the least bound in it or below it on the stack.
        self._stack: list[tuple[_Paths, float]] = []
        start, stop = self._offsets[doll.first : doll.first + 2]
        root = _Nodes(None, doll.first, np.zeros(1), np.zeros((1, len(alone) - start)))
        self._branch(root, alone[None, start:stop], doll.limit)

    @property
    def bound(self) -> float:
        """The least bound of an open path, and infinity if there is none."""
        return self._stack[-1][1] if self._stack else math.inf

    def open_paths(self) -> list[tuple[Indices, Floats]]:
        """The open paths' picks and bounds, with those to search first at the end."""
        return [(self._picks(paths)[::-1], paths.bounds[::-1]) for paths, _ in self._stack]

    def step(self) -> float:
        """Bound the continuations of one batch of paths, and return the work."""
        (paths, _), limit = self._stack.pop(), self._doll.limit
        count = int(paths.bounds.searchsorted(limit))
        if not count:
            return 0.0
        old = paths.nodes
        start, stop, end = self._offsets[old.owner : old.owner + 3]
        taken = min(count, 1 + PIECE // (len(self._alone) - stop))
        if taken < count:
            self._push(paths.part(slice(taken, count)))
        if taken < len(paths.bounds):
            paths = paths.part(slice(taken))
        against = self._tables.rows(old.owner, paths.places)
        against += old.against[paths.parents, stop - start :]
        within = old.within[paths.parents] + old.against[paths.parents, paths.places]
        minima = np.minimum.reduceat(against, self._tables.segments(old.owner), axis=1)
        bounds = against[:, : end - stop] + self._alone[stop:end]
        bounds += (within + np.add.reduce(minima[:, 1:], axis=1))[:, None]
        if self._reserve:
            bounds[self._reserve.take(self._picks(paths), against, minima, bounds, limit)] = np.inf
        self._branch(_Nodes(paths, old.owner + 1, within, against), bounds, limit)
        return STEP_WORK + 1.5 * against.size + 25 * minima.size

    def _picks(self, paths: _Paths) -> Indices:
        """The (B, length) points of these paths."""
        columns, rows = [paths.places + self._offsets[paths.nodes.owner]], paths.parents
        while (above := paths.nodes.paths) is not None:
            columns.append(above.places[rows] + self._offsets[above.nodes.owner])
            paths, rows = above, above.parents[rows]
        return np.array(columns[::-1]).T

    def _push(self, paths: _Paths) -> None:
        self._stack.append((paths, min(float(paths.bounds[0]), self.bound)))

    def _branch(self, nodes: _Nodes, bounds: Floats, limit: float) -> None:
        """Keep the open ones among the (B, points of the next set) continuations."""
        flat = bounds.ravel()
        chosen = (flat < limit).nonzero()[0]
        if not len(chosen):
            return
        chosen = chosen[flat[chosen].argsort(kind="stable")]
        paths = _Paths(nodes, *np.divmod(chosen, bounds.shape[1]), flat[chosen])
        if nodes.owner + 2 < len(self._offsets):
            self._push(paths)
            return
        for picks, value in zip(self._picks(paths), paths.bounds, strict=True):
            if value >= self._doll.limit:
                break
            self._doll.offer(picks, float(value))
