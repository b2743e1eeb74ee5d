"""Branching on a fixed certificate: every plan whose bound stays under the cutoff, set by set.

The factor is triangular, so picks in the first sets settle the first entries of the residual, as
in sphere decoding. A node costs microseconds, which closes in moments a gap of a percent that
sADMM would need thousands of iterations for.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np

from hubsolver.problem import EPS, Floats, Indices, Mask
from hubsolver.sadmm.certificate import Certificate

# Times N. A node's value adds up N - k squares and, for each set, k pair costs, none negative.
# What cancels within the squares has been charged to the certificate.
_SUM_MARGIN = 4 * EPS
_SAMPLE = 48
# Matrix entries in one batch of nodes.
_BATCH = 100_000


@dataclass(frozen=True)
class _Nodes:
    """B partial plans with picks in the same first sets.

    Attributes:
        picks: (B, depth) positions in the certificate's order.
        values: (B,) what those picks add to the bound.
        residuals: The entries of the residual that are not settled yet.
        pairs: What each point of the later sets would add in pairs with those picks.
    """

    picks: Indices
    values: Floats
    residuals: Floats
    pairs: Floats


class Enumeration:
    """A depth-first walk, in batches.

    Attributes:
        floor: The least bound of a node that the last walk cut off.
    """

    def __init__(self, certificate: Certificate, cutoff: Callable[[], float]) -> None:
        self._certificate = certificate
        self._cutoff = cutoff
        sizes = certificate.sizes
        self._offsets = np.concatenate(([0], sizes.cumsum()))
        self._width = max(_BATCH // len(certificate.points), 16)
        # One row a point: the reference points do not move the residual.
        self._rows = np.insert(certificate.factor, self._offsets[:-1] - np.arange(len(sizes)), 0, 0)
        self._shrink = 1 - _SUM_MARGIN * len(certificate.points)
        self.floor = math.inf

    def estimate(self, limit: float) -> float:
        """The number of nodes, estimated from an even sample of each level; at most `limit`."""
        whole = sum(accumulate(self._certificate.sizes.tolist(), mul))
        if whole < limit:
            return float(whole)  # No sample is needed to see that this tree is small enough.
        nodes, weight, total = self._root(), 1.0, 0.0
        for _ in self._certificate.sizes:
            parents, picks, values = self._children(nodes)
            total += weight * len(parents)
            if total >= limit or not len(parents):
                break
            stride = max(len(parents) / _SAMPLE, 1.0)
            sample = np.arange(stride / 2, len(parents), stride).astype(np.intp)
            weight *= stride
            nodes = self._descend(nodes, parents[sample], picks[sample], values[sample])
        return min(total, limit)

    def walk(self) -> Iterator[tuple[int, Indices]]:
        """Yield, for each batch, its number of nodes and the complete plans that it reached."""
        self.floor = math.inf
        root, count = self._root(), len(self._certificate.sizes)
        stack = [(root, *self._children(root))]
        while stack:
            nodes, parents, picks, values = stack.pop()
            if len(parents) > self._width:
                rest, first = np.split(values.argsort(kind="stable")[::-1], [-self._width])
                stack.append((nodes, parents[rest], picks[rest], values[rest]))
                parents, picks, values = parents[first], picks[first], values[first]
            nodes = self._descend(nodes, parents, picks, values)
            if nodes.picks.shape[1] == count:
                yield len(parents), self._certificate.points[nodes.picks]
                continue
            if len(nodes.values):
                stack.append((nodes, *self._children(nodes)))
            yield len(parents), np.empty((0, count), dtype=np.intp)

    def _root(self) -> _Nodes:
        pairs = np.zeros((1, len(self._certificate.points)))
        return _Nodes(np.empty((1, 0), np.intp), np.zeros(1), self._certificate.root[None], pairs)

    def _children(self, nodes: _Nodes) -> tuple[Indices, Indices, Floats]:
        """The (parent, pick in the next set, value) of each child that stays under the cutoff."""
        depth = nodes.picks.shape[1]
        start, stop = self._offsets[depth : depth + 2]
        size = stop - start
        rows = self._rows[start:stop, start - depth : stop - depth - 1]
        head = nodes.residuals[:, : size - 1]
        values = head @ (2 * rows.T) + nodes.pairs[:, :size]
        values += np.einsum("ij,ij->i", rows, rows)
        values += (nodes.values + np.einsum("ij,ij->i", head, head))[:, None]
        parents, picks = self._under_cutoff(values).nonzero()
        return parents, picks, values[parents, picks]

    def _descend(self, nodes: _Nodes, parents: Indices, picks: Indices, values: Floats) -> _Nodes:
        depth = nodes.picks.shape[1]
        start, stop = self._offsets[depth : depth + 2]
        picks = picks + start
        pairs = nodes.pairs[parents, stop - start :]
        pairs += self._certificate.pairs[picks, stop:]
        if pairs.size:
            # Every later set must add at least its cheapest point's pairs.
            later = np.minimum.reduceat(pairs, self._offsets[depth + 1 : -1] - stop, axis=1)
            alive = self._under_cutoff(values + later.sum(axis=1))
            parents, picks = parents[alive], picks[alive]
            values, pairs = values[alive], pairs[alive]
        residuals = nodes.residuals[parents, stop - start - 1 :]
        residuals += self._rows[picks, stop - depth - 1 :]
        return _Nodes(np.column_stack((nodes.picks[parents], picks)), values, residuals, pairs)

    def _under_cutoff(self, values: Floats) -> Mask:
        bounds = self._certificate.bound + values * self._shrink
        under = bounds < self._cutoff()
        self.floor = float(bounds.min(where=~under, initial=self.floor))
        return under
