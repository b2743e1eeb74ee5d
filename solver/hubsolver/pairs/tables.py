"""The pair tables, of which the most used part is stored, under a cap."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubsolver.pairs.form import Form, entry_work
from hubsolver.problem import Floats, Indices

MAX_BYTES = 128_000_000
# The entries in one piece of work: enough to hide NumPy's overhead, few enough for the cache.
PIECE = 60_000
# A matrix product with fewer rows than this waits for memory.
_FEWEST_ROWS = 32
# But no piece is larger than this, unless one row is.
_LARGEST_PIECE = 1_000_000


class Tables:
    """A row for each point: its entries with the points of all later sets.

    A set's rows are stored as they prove useful, its likeliest picks first. Each set may store the
    same share of them. The others are computed whenever they are needed.

    Attributes:
        values: The stored rows, one after another.
        slots: Where each point's row begins in `values`, or -1.
        least: For each set that is surveyed, a bound on its entries with all later sets.
        excess: For each point of such a set, how much picking it adds to that bound.
        work: The effort so far, in rough nanoseconds.
    """

    def __init__(self, form: Form) -> None:
        self.form, sets = form, form.sets
        self._offsets: list[int] = sets.offsets.tolist()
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
        self.slots = np.full(len(sets.points), -1)
        self.least = np.zeros(len(room))
        self.excess = np.zeros(len(sets.points))
        # For each point, the sum of its least entry with each later set but the next.
        self._nearest = np.zeros(len(sets.points))
        self.work = 0.0

    def survey(self) -> Iterator[None]:
        """Compute every entry once, piece by piece, to find each point's least with each set."""
        starts = self.form.sets.starts
        for owner, block in enumerate(self._blocks):
            own, later = slice(*starts[owner : owner + 2]), slice(starts[owner + 1], None)
            for points in self._pieces(owner, block.shape[1]):
                entries = self._compute(owner, points, later)
                if not self._stored[owner]:
                    self._store(owner, entries[: len(block)])
                minima = np.minimum.reduceat(entries, starts[owner + 1 :] - later.start, axis=1)
                self._nearest[points] = minima[:, 1:].sum(axis=1)
                self.excess[points] = self._nearest[points] + minima[:, 0]
                yield
            self.least[owner] = self.excess[own].min()
            self.excess[own] -= self.least[owner]

    def bound_first_picks(self, owner: int, alone: Floats) -> Iterator[None]:
        """Note in `alone` a bound on the doll that begins with each point of a set.

        It must hold such bounds for the next set.
        """
        following = slice(*self._offsets[owner + 1 : owner + 3])
        for points in self._pieces(owner, following.stop - following.start):
            entries = self._compute(owner, points, following)
            entries += alone[following]
            alone[points] = entries.min(axis=1) + self._nearest[points]
            yield

    def rows(self, owner: int, points: Indices) -> Floats:
        """A copy of the rows of some points of a set."""
        places = points - self._offsets[owner]
        if places.max() < self._stored[owner]:
            return self._blocks[owner].take(places, axis=0)
        self._store_more(owner, len(points))
        return self._compute(owner, points, slice(self._offsets[owner + 1], None))

    def store_all(self, first: int) -> Iterator[None]:
        """Fill the room of the sets from `first` on, piece by piece."""
        for owner, block in enumerate(self._blocks[first:], first):
            while self._store_more(owner, _rows_in_piece(block.shape[1])):
                yield

    def _store_more(self, owner: int, count: int) -> bool:
        count = min(count, len(self._blocks[owner]) - self._stored[owner])
        if count:
            start, later = self._offsets[owner] + self._stored[owner], self._offsets[owner + 1]
            self._store(
                owner, self._compute(owner, slice(start, start + count), slice(later, None))
            )
        return count > 0

    def _store(self, owner: int, rows: Floats) -> None:
        block, places = self._blocks[owner], self._stored[owner] + np.arange(len(rows))
        block[places] = rows
        first_slot = self._ends[owner] - block.size
        self.slots[self._offsets[owner] + places] = first_slot + places * block.shape[1]
        self._stored[owner] += len(rows)
        self.work += 3 * rows.size

    def _compute(self, owner: int, points: slice | Indices, later: slice) -> Floats:
        entries = self.form.entries(owner, points, later)
        self.work += 30_000 + entries.size * entry_work(self.form.dimension, self.form.centred)
        return entries

    def _pieces(self, owner: int, width: int) -> Iterator[slice]:
        start, stop = self._offsets[owner : owner + 2]
        step = _rows_in_piece(width)
        return (slice(at, min(at + step, stop)) for at in range(start, stop, step))


def _rows_in_piece(width: int) -> int:
    return max(PIECE // width, min(_FEWEST_ROWS, _LARGEST_PIECE // width), 1)
