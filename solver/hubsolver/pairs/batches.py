"""The search of one doll in NumPy, many paths at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hubsolver.pairs.dolls import Doll, LastDoll
from hubsolver.pairs.reserve import Reserve
from hubsolver.pairs.tables import PIECE, Tables
from hubsolver.problem import Floats, Indices


class _Nodes(NamedTuple):
    """B paths of equal length.

    Attributes:
        paths: (B, length) their picks.
        within: (B,) the sum of the entries within each.
        against: (B, points) the sum of each further point's entries with each.
    """

    paths: Indices
    within: Floats
    against: Floats


class _Children(NamedTuple):
    """Open paths, by rising bound: each is one of `nodes` and a place in the next set."""

    nodes: _Nodes
    parents: Indices
    places: Indices
    bounds: Floats

    def part(self, which: slice) -> _Children:
        return _Children(self.nodes, self.parents[which], self.places[which], self.bounds[which])


class Batches:
    """Depth-first search in batches, the most promising paths first."""

    def __init__(
        self, tables: Tables, alone: Floats, doll: Doll | LastDoll, reserve: Reserve | None
    ) -> None:
        """Set up, where `alone` bounds the doll that begins with each point."""
        self._tables, self._alone, self._doll, self._reserve = tables, alone, doll, reserve
        self._offsets = tables.form.sets.offsets
        # Each batch comes with the least bound in it or below it on the stack.
        self._stack: list[tuple[_Children, float]] = []
        start, stop = self._offsets[doll.first : doll.first + 2]
        against = np.zeros((1, len(alone) - start))
        root = _Nodes(np.empty((1, 0), dtype=np.intp), np.zeros(1), against)
        self._branch(root, alone[None, start:stop])

    @property
    def bound(self) -> float:
        """The least bound of an open path, and infinity if there is none."""
        return self._stack[-1][1] if self._stack else math.inf

    def open_paths(self) -> list[tuple[Indices, Floats]]:
        """The open paths and their bounds, with those to search first at the end."""
        return [(self._paths(children)[::-1], children.bounds[::-1]) for children, _ in self._stack]

    def step(self) -> float:
        """Bound the continuations of one batch of paths, and return the work."""
        children, _ = self._stack.pop()
        count = int(children.bounds.searchsorted(self._doll.limit))
        if not count:
            return 0.0
        owner = self._doll.first + children.nodes.paths.shape[1]
        start, stop = self._offsets[owner : owner + 2]
        width = len(self._alone) - stop
        taken = min(count, 1 + PIECE // width)
        if taken < count:
            self._push(children.part(slice(taken, count)))
        children = children.part(slice(taken))
        paths, old = self._paths(children), children.nodes
        against = self._tables.rows(owner, paths[:, -1])
        against += old.against[children.parents, stop - start :]
        within = old.within[children.parents] + old.against[children.parents, children.places]
        minima = np.minimum.reduceat(against, self._offsets[owner + 1 : -1] - stop, axis=1)
        end = self._offsets[owner + 2]
        bounds = against[:, : end - stop] + self._alone[stop:end]
        bounds += (within + minima[:, 1:].sum(axis=1))[:, None]
        if self._reserve:
            bounds[self._reserve.take(paths, against, minima, bounds, self._doll.limit)] = np.inf
        self._branch(_Nodes(paths, within, against), bounds)
        return 40_000 + 1.5 * against.size + 25 * minima.size

    def _paths(self, children: _Children) -> Indices:
        paths = children.nodes.paths
        picks = children.places + self._offsets[self._doll.first + paths.shape[1]]
        return np.concatenate((paths[children.parents], picks[:, None]), axis=1)

    def _push(self, children: _Children) -> None:
        self._stack.append((children, min(float(children.bounds[0]), self.bound)))

    def _branch(self, nodes: _Nodes, bounds: Floats) -> None:
        """Keep the open ones among the (B, points of the next set) continuations."""
        chosen = (bounds.ravel() < self._doll.limit).nonzero()[0]
        if not len(chosen):
            return
        values = bounds.ravel()[chosen]
        order = values.argsort(kind="stable")
        parents, places = np.divmod(chosen[order], bounds.shape[1])
        children = _Children(nodes, parents, places, values[order])
        if self._doll.first + nodes.paths.shape[1] + 2 < len(self._offsets):
            self._push(children)
            return
        for path, value in zip(self._paths(children), children.bounds, strict=True):
            if value >= self._doll.limit:
                break
            self._doll.offer(path, float(value))
