"""The arrays on which the compiled search works."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hubsolver.pairs.tables import Tables
from hubsolver.problem import Floats, Indices


class Shared(NamedTuple):
    """What all workers read. Sets are numbered from the doll's first, and points as in the form.

    Attributes:
        offsets: Each set's first point, and then the number of points.
        alone: For each point, a bound on the doll that begins with it.
        values: The stored rows.
        slots: Where each point's row begins in them, or -1.
        points: The coordinates, for the rows that are not stored.
        unary: Each point's u, likewise.
        factors: (3, sets, sets) the form's factors, likewise.
    """

    offsets: Indices
    alone: Floats
    values: Floats
    slots: Indices
    points: Floats
    unary: Floats
    factors: Floats


class Worker(NamedTuple):
    """One thread's path, with a row for each depth in the arrays that have two axes.

    Attributes:
        path: The picks.
        within: The sum of the entries among the picks above each depth.
        alive: The points of the further sets that can still be picked, set by set.
        starts: Where each set begins in `alive`.
        against: The sum of each such point's entries with the path.
        bounds: The bound with each point of the next set, and infinity once it is taken.
        best: The best plan that a call has found.
        minima: Scratch, by set.
        row: Scratch, by point.
        left: The open paths that a call hands back, filled up with -1.
        left_bounds: Their bounds.
    """

    path: Indices
    within: Floats
    alive: NDArray[np.uint32]
    starts: NDArray[np.uint64]
    against: Floats
    bounds: Floats
    best: Indices
    minima: Floats
    row: Floats
    left: Indices
    left_bounds: Floats


Explore: TypeAlias = Callable[
    [Shared, Worker, Indices, float, float, float], tuple[int, int, float, float]
]


def shared_arrays(tables: Tables, alone: Floats, first: int) -> Shared:
    """The doll that begins with set `first`."""
    sets, later = tables.form.sets, slice(first, None)
    factors = np.array(tables.form.factors(np.arange(first, len(sets.sizes))[:, None], later))
    return Shared(
        sets.offsets[later], alone, tables.values, tables.slots(), sets.points, sets.costs, factors
    )


def new_worker(offsets: Indices) -> Worker:
    """A worker at the root of a doll."""
    sets, points = len(offsets) - 1, offsets[-1] - offsets[0]
    worker = Worker(
        path=np.zeros(sets, dtype=np.intp),
        within=np.zeros(sets),
        alive=np.empty((sets, points), dtype=np.uint32),
        starts=np.zeros((sets, sets + 1), dtype=np.uint64),
        against=np.empty((sets, points)),
        bounds=np.zeros((sets, np.diff(offsets).max())),
        best=np.zeros(sets, dtype=np.intp),
        minima=np.zeros(sets),
        row=np.zeros(offsets[-1]),
        left=np.empty((points, sets), dtype=np.intp),
        left_bounds=np.zeros(points),
    )
    worker.alive[0], worker.starts[0] = np.arange(offsets[0], offsets[-1]), offsets - offsets[0]
    worker.against[0] = 0
    return worker


def sample() -> tuple[Shared, Worker, Indices, float, float, float]:
    """Arguments of the types for which the search is compiled."""
    offsets, line, table = np.arange(3), np.zeros(2), np.zeros((2, 2))
    shared = Shared(offsets, line, line, offsets, table, line, np.zeros((3, 2, 2)))
    return shared, new_worker(offsets), table.astype(np.intp), 0.0, 0.0, 0.0
