"""The search of one doll in NumPy, many paths at a time."""

import math

import numpy as np

from hubsolver.pairs.deferred_paths import DeferredPaths
from hubsolver.pairs.dolls import Doll, LastDoll
from hubsolver.pairs.nodes import Nodes, Paths
from hubsolver.pairs.tables import Tables
from hubsolver.problem import Floats, Indices

# What a step takes however few its paths are, in rough nanoseconds.
STEP_WORK = 30_000
# The most sums in one batch, and in one batch for each set, as the stack may hold.
BATCH, _STACK = 240_000, 8_000_000
# From so many sums on, it pays to leave out the points that no path of a batch can pick.
WORTH_NARROWING = 80_000
# Where paths have more than so many open continuations each, the limit is probably too high. Then
# only a few go on at first, to lower it.
_FAN, _PROBE = 12, 8


class Batches:
    """Depth-first search in batches, the most promising paths first."""

    def __init__(
        self, tables: Tables, alone: Floats, doll: Doll | LastDoll, deferred: DeferredPaths | None
    ) -> None:
        """Set up, where `alone` bounds the doll that begins with each point."""
        self._tables, self._alone, self._doll, self._deferred = tables, alone, doll, deferred
        # Each batch comes with the least bound in it or below it on the stack.
        self._stack: list[tuple[Paths, float]] = []
        self._batch = min(BATCH, _STACK // (len(tables.offsets) - doll.first))
        start, stop = tables.offsets[doll.first : doll.first + 2]
        points, starts = np.arange(start, len(alone)), tables.form.sets.starts[doll.first :] - start
        root = Nodes(None, doll.first, np.zeros(1), points, starts, np.zeros((1, len(points))))
        self._branch(root, alone[None, start:stop], doll.limit)

    @property
    def bound(self) -> float:
        """The least bound of an open path, and infinity if there is none."""
        return self._stack[-1][1] if self._stack else math.inf

    def open_paths(self) -> list[tuple[Indices, Floats]]:
        """The open paths' picks and bounds, with those to search first at the end."""
        return [(paths.picks()[::-1], paths.bounds[::-1]) for paths, _ in self._stack]

    def step(self) -> float:
        """Bound the continuations of one batch of paths, and return the work."""
        (paths, _), limit = self._stack.pop(), self._doll.limit
        count = int(paths.bounds.searchsorted(limit))
        if not count:
            return 0.0
        old = paths.nodes
        stop = int(old.starts[1])
        points, starts = old.points[stop:], old.starts[1:] - stop
        taken = min(count, 1 + self._batch // len(points))
        if old is self._newest and count > _FAN * len(old.within):
            taken = min(taken, _PROBE)
        if taken < count:
            self._push(paths.part(slice(taken, count)))
        if taken < len(paths.bounds):
            paths = paths.part(slice(taken))
        if stop < taken:
            against = self._tables.rows(old.owner, old.points[:stop], points).take(paths.places, 0)
        else:
            against = self._tables.rows(old.owner, old.points[paths.places], points)
        against += old.against[paths.parents, stop:]
        within = old.within[paths.parents] + old.against[paths.parents, paths.places]
        # Integers compare faster, and in the same order but among negative numbers. Those come only
        # from rounding, and any of them is below the exact minimum.
        minima = np.minimum.reduceat(against.view(np.int64), starts, axis=1).view(np.float64)
        following = slice(starts[1] if len(starts) > 1 else None)
        bounds: Floats = against[:, following] + self._alone[points[following]]
        bounds += (within + np.add.reduce(minima[:, 1:], axis=1))[:, None]
        nodes = Nodes(paths, old.owner + 1, within, points, starts, against)
        work = STEP_WORK + 1.5 * against.size + 25 * minima.size
        if self._deferred:
            bounds[self._deferred.take(paths.picks(), against, minima, bounds, limit)] = np.inf
        elif against.size >= WORTH_NARROWING:
            nodes, bounds = nodes.narrowed(minima, bounds, limit)
            work += STEP_WORK + 0.5 * against.size
        self._branch(nodes, bounds, limit)
        return work

    def _push(self, paths: Paths) -> None:
        self._stack.append((paths, min(float(paths.bounds[0]), self.bound)))

    def _branch(self, nodes: Nodes, bounds: Floats, limit: float) -> None:
        """Keep the open ones among the (B, points of the next set) continuations."""
        flat, self._newest = bounds.ravel(), nodes
        chosen = (flat < limit).nonzero()[0]
        if not len(chosen):
            return
        chosen = chosen[flat[chosen].argsort(kind="stable")]
        paths = Paths(nodes, *np.divmod(chosen, bounds.shape[1]), flat[chosen])
        if len(nodes.starts) > 1:
            self._push(paths)
            return
        for row, value in enumerate(paths.bounds):
            if value >= self._doll.limit:
                break
            self._doll.offer(paths.part(slice(row, row + 1)).picks()[0], float(value))
