"""Batches of paths, as the search in NumPy holds them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hubsolver.problem import Floats, Indices


class Nodes(NamedTuple):
    """B paths of equal length, with their sums.

    Attributes:
        paths: What they are, or None for the empty one.
        owner: The next set.
        within: (B,) the sum of the entries within each.
        points: (M,) the points of the further sets that some of them can still pick.
        starts: Where each further set begins among those.
        against: (B, M) the sum of each such point's entries with each path.
    """

    paths: Paths | None
    owner: int
    within: Floats
    points: Indices
    starts: Indices
    against: Floats

    def narrowed(self, minima: Floats, bounds: Floats, limit: float) -> tuple[Nodes, Floats]:
        """Leave out the closed paths, and the points that would close each of the others.

        Args:
            minima: (B, further sets) the least of `against` in each set.
            bounds: (B, points of the next set) the bound with each of them.
            limit: The bound that closes a path.

        Returns:
            What is left of the nodes and of `bounds`.
        """
        room = limit - bounds.min(axis=1)
        rows = (room > 0).nonzero()[0]
        if not len(rows) or self.paths is None:
            return self, bounds
        against, bounds = self.against.take(rows, axis=0), bounds.take(rows, axis=0)
        sizes = np.diff(self.starts, append=len(self.points))
        highest = (minima[rows] + room[rows, None]).repeat(sizes, axis=1)
        alive = (against <= highest).any(axis=0)
        following = alive[: sizes[0]] = (bounds < limit).any(axis=0)
        kept = alive.nonzero()[0]
        points, starts = self.points[kept], kept.searchsorted(self.starts)
        paths, within = self.paths.part(rows), self.within[rows]
        against = against.take(kept, axis=1)
        return Nodes(paths, self.owner, within, points, starts, against), bounds[:, following]


class Paths(NamedTuple):
    """Open paths, by rising bound: each is one of `nodes` and a place among their points."""

    nodes: Nodes
    parents: Indices
    places: Indices
    bounds: Floats

    def part(self, which: slice | Indices) -> Paths:
        """Some of them."""
        return Paths(self.nodes, self.parents[which], self.places[which], self.bounds[which])

    def picks(self) -> Indices:
        """Their (B, length) points."""
        paths, columns, rows = self, [self.nodes.points[self.places]], self.parents
        while (above := paths.nodes.paths) is not None:
            columns.append(above.nodes.points[above.places[rows]])
            paths, rows = above, above.parents[rows]
        return np.array(columns[::-1]).T
