"""The pair tables, of which the most used part is stored, under a cap."""

from collections.abc import Iterator

import numpy as np

from hubsolver.pairs.form import Form, entry_work
from hubsolver.problem import Floats, Indices

MAX_BYTES = 128_000_000
# The entries in one piece of work: enough to hide NumPy's overhead, few enough for the cache.
_PIECE = 60_000
# A matrix product with fewer rows than this waits for memory.
_FEWEST_ROWS = 32
# But no piece is larger than this, unless one row is.
_LARGEST_PIECE = 1_000_000


class Tables:
    """A row for each point: its entries with the points of all later sets.

    A set's rows are stored as they prove useful, its likeliest picks first. Each set may store the
    same share of them. The others are computed whenever they are needed.

    Attributes:
        offsets: Each set's first point, and then the number of points.
        values: The stored rows, one after another.
        least: For each set that is surveyed, a bound on its entries with all later sets.
        excess: For each point of such a set, how much picking it adds to that bound.
        work: The effort so far, in rough nanoseconds.
    """

    def __init__(self, form: Form) -> None:
        self.form, sets = form, form.sets
        self.offsets: list[int] = sets.offsets.tolist()
        widths = sets.offsets[-1] - sets.offsets[1:-1]
        share = min(1.0, MAX_BYTES / 8 / float(sets.sizes[:-1] @ widths))
        room = (sets.sizes[:-1] * share).astype(np.intp)
        self._ends = (room * widths).cumsum()
        self.values = np.empty(self._ends[-1])
        self._blocks = [
            self.values[end - count * width : end].reshape(count, width)
            for count, width, end in zip(room, widths, self._ends, strict=True)
        ]
        self._stored = [0] * len(room)
        self.least = np.zeros(len(room))
        self.excess = np.zeros(len(sets.points))
        # For each point, the sum of its least entry with each later set but the next.
        self._nearest = np.zeros(len(sets.points))
        self.work = 0.0

    def survey(self) -> Iterator[None]:
        """Compute every entry once, piece by piece, to find each point's least with each set."""
        starts = self.offsets
        for owner, block in enumerate(self._blocks):
            own, later = slice(*starts[owner : owner + 2]), slice(starts[owner + 1], None)
            segments = self.form.sets.starts[owner + 1 :] - later.start
            for points in self._pieces(owner, block.shape[1]):
                entries = self._compute(owner, points, later)
                if not self._stored[owner]:
                    self._store(owner, entries[: len(block)])
                minima = np.minimum.reduceat(entries, segments, axis=1)
                self._nearest[points] = minima[:, 1:].sum(axis=1)
                self.excess[points] = self._nearest[points] + minima[:, 0]
                yield
            self.least[owner] = self.excess[own].min()
            self.excess[own] -= self.least[owner]

    def bound_first_picks(self, owner: int, alone: Floats) -> Iterator[None]:
        """Note in `alone` a bound on the doll that begins with each point of a set.

        It must hold such bounds for the next set.
        """
        following = slice(*self.offsets[owner + 1 : owner + 3])
        width, start = following.stop - following.start, self.offsets[owner]
        for points in self._pieces(owner, width):
            if points.start > start:
                yield
            if points.stop - start <= self._stored[owner]:
                entries = self._blocks[owner][points.start - start : points.stop - start, :width]
            else:
                entries = self._compute(owner, points, following)
            alone[points] = (entries + alone[following]).min(axis=1) + self._nearest[points]

    def rows(self, owner: int, points: Indices, later: Indices) -> Floats:
        """A copy of the entries of some points of a set with some later ones, which ascend."""
        start, stop, stored = self.offsets[owner], self.offsets[owner + 1], self._stored[owner]
        whole = len(later) == self.offsets[-1] - stop
        if stored == stop - start or points.max() < start + stored:
            rows = self._blocks[owner].take(points - start, axis=0)
            return rows if whole else rows.take(later - stop, axis=1)
        self._store_more(owner, len(points) * len(later) // (self.offsets[-1] - stop))
        return self._compute(owner, points, slice(stop, None) if whole else later)

    def store_all(self, first: int) -> Iterator[None]:
        """Fill the room of the sets from `first` on, piece by piece."""
        for owner, block in enumerate(self._blocks[first:], first):
            while self._store_more(owner, _rows_in_piece(block.shape[1])):
                yield

    def slots(self) -> Indices:
        """Where each point's row begins in `values`, or -1."""
        slots = np.full(self.offsets[-1], -1)
        parts = zip(self.offsets, self._blocks, self._stored, self._ends, strict=False)
        for start, block, count, end in parts:
            slots[start : start + count] = end - block.size + block.shape[1] * np.arange(count)
        return slots

    def _store_more(self, owner: int, count: int) -> bool:
        count = min(count, len(self._blocks[owner]) - self._stored[owner])
        if count:
            start, later = self.offsets[owner] + self._stored[owner], self.offsets[owner + 1]
            rows = self._compute(owner, slice(start, start + count), slice(later, None))
            self._store(owner, rows)
        return count > 0

    def _store(self, owner: int, rows: Floats) -> None:
        start = self._stored[owner]
        self._blocks[owner][start : start + len(rows)] = rows
        self._stored[owner] += len(rows)
        self.work += 3 * rows.size

    def _compute(self, owner: int, points: slice | Indices, later: slice | Indices) -> Floats:
        entries = self.form.entries(owner, points, later)
        self.work += 30_000 + entries.size * entry_work(self.form.dimension, self.form.centred)
        return entries

    def _pieces(self, owner: int, width: int) -> Iterator[slice]:
        start, stop = self.offsets[owner : owner + 2]
        step = _rows_in_piece(width)
        return (slice(at, min(at + step, stop)) for at in range(start, stop, step))


def _rows_in_piece(width: int) -> int:
    return max(_PIECE // width, min(_FEWEST_ROWS, _LARGEST_PIECE // width), 1)
