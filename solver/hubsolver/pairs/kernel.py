"""The search of one doll, compiled. Importing this module imports Numba and loads the code.

It has the bound of `batches`, and also drops each point that would lift a path's bound to the
limit, so that deep paths have short lists to look through.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from hubsolver.pairs.kernel_arrays import Explore, Shared, Worker, sample
from hubsolver.problem import Indices

_Function = TypeVar("_Function", bound=Callable[..., Any])

# An unsigned index spares the test for a negative one.
_at = np.uint64


def _compiled(function: _Function) -> _Function:
    # Nothing here allocates, and counting references would take up to a third of the time.
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast("_Function", numba.njit(**options)(function))


@_compiled
def _compute_row(shared: Shared, worker: Worker, depth: int, pick: int) -> None:
    """Put the pick's entries with the points that are alive into `worker.row`."""
    for later in range(depth + 1, len(shared.offsets) - 1):
        own = shared.unary[pick] * shared.factors[1, depth, later]
        for place in range(worker.starts[depth, later], worker.starts[depth, later + 1]):
            point, square = worker.alive[depth, place], 0.0
            for axis in range(shared.points.shape[1]):
                away = shared.points[pick, axis] - shared.points[point, axis]
                square += away * away
            theirs = shared.unary[point] * shared.factors[2, depth, later]
            worker.row[point] = square * shared.factors[0, depth, later] + (own + theirs)


@_compiled
def _extend(shared: Shared, worker: Worker, depth: int, place: int, limit: float) -> bool:
    """Add the point at this place of the next set to the path, and say whether that stays open."""
    sets, deeper = len(shared.offsets) - 1, depth + 1
    pick = worker.alive[depth, place]
    if shared.slots[pick] < 0:
        _compute_row(shared, worker, depth, pick)
        row = worker.row
        shift = _at(0)
    else:
        row = shared.values
        shift = _at(shared.slots[pick] - shared.offsets[deeper])
    alive, against, starts = worker.alive[depth], worker.against[depth], worker.starts[depth]
    rest = worker.within[deeper] = worker.within[depth] + against[place]
    for later in range(depth + 2, sets):
        least = np.inf
        for at in range(starts[later], starts[later + 1]):
            least = min(least, against[at] + row[shift + alive[at]])
        worker.minima[later] = least
        rest += least

    kept, sums, bounds = worker.alive[deeper], worker.against[deeper], worker.bounds[deeper]
    count, bound = _at(0), np.inf
    for at in range(starts[deeper], starts[deeper + 1]):
        value = against[at] + row[shift + alive[at]]
        own = value + shared.alone[alive[at]] + rest
        kept[count], sums[count], bounds[count] = alive[at], value, own
        count += _at(own < limit)
        bound = min(bound, own)
    if not count:
        return False
    for later in range(depth + 2, sets):
        worker.starts[deeper, later], least = count, worker.minima[later]
        for at in range(starts[later], starts[later + 1]):
            value = against[at] + row[shift + alive[at]]
            kept[count], sums[count] = alive[at], value
            count += _at(value - least + bound < limit)
    worker.starts[deeper, sets] = count
    return True


@_compiled
def _next_place(worker: Worker, depth: int, wanted: int, limit: float) -> int:
    """The place of the `wanted` pick, or else of the open one with the least bound, or -1."""
    best, least = -1, limit
    for place in range(np.int64(worker.starts[depth, depth + 1])):
        if wanted >= 0:
            if worker.alive[depth, place] == wanted:
                return place
        elif worker.bounds[depth, place] < least:
            best, least = place, worker.bounds[depth, place]
    return best


@_compiled
def _hand_back(worker: Worker, top: int, bottom: int) -> int:
    """List the open paths from one depth to another in `worker.left`, and count them."""
    count = 0
    for depth in range(top, bottom + 1):
        for place in range(np.int64(worker.starts[depth, depth + 1])):
            if worker.bounds[depth, place] < np.inf:
                for step in range(len(worker.path)):
                    worker.left[count, step] = worker.path[step] if step < depth else -1
                worker.left[count, depth] = worker.alive[depth, place]
                worker.left_bounds[count] = worker.bounds[depth, place]
                count += 1
    return count


@_compiled
def _resume(worker: Worker, task: Indices, depth: int) -> tuple[int, int]:
    """A task's length, and the depth down to which the worker's lists serve it as they are."""
    length = common = 0
    while task[length] >= 0:
        length += 1
    while common < min(depth, length - 1) and task[common] == worker.path[common]:
        common += 1
    return length, common


def _explore(
    shared: Shared, worker: Worker, tasks: Indices, limit: float, slack: float, budget: float
) -> tuple[int, int, float, float]:
    """Search below each of the paths, until the budget is spent.

    A plan that is found lowers the limit to its sum less `slack`. Where that would not close it, it
    ends the call, and is handed back among the open paths.

    Returns:
        How many tasks were begun, how many open paths the last one left, the sum of the entries in
        `worker.best` (or infinity), and the work.
    """
    sets, work, depth, value = len(worker.path), 0.0, 0, np.inf
    for number in range(len(tasks)):
        task = tasks[number]
        top, depth = _resume(worker, task, depth)
        while True:
            if depth >= top and (work > budget or (depth == sets - 1 and slack < 0)):
                return number + 1, _hand_back(worker, top, depth), value, work
            place = _next_place(worker, depth, task[depth] if depth < top else -1, limit)
            if place < 0:
                if depth <= top:
                    break
                depth -= 1
                continue
            pick = worker.path[depth] = worker.alive[depth, place]
            if depth == sets - 1:
                value = worker.bounds[depth, place]
                limit = value - slack
                for step in range(sets):
                    worker.best[step] = worker.path[step]
                continue
            worker.bounds[depth, place] = np.inf
            each = 1.0 if shared.slots[pick] >= 0 else 2 + 0.5 * shared.points.shape[1]
            work += 30 + 8 * (sets - depth) + each * worker.starts[depth, sets]
            if _extend(shared, worker, depth, place, limit):
                depth += 1
            elif depth < top:
                break
        if work > budget:
            return number + 1, 0, value, work
    return len(tasks), 0, value, work


def _load() -> Explore:
    signature = tuple(numba.typeof(argument) for argument in sample())
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast("Explore", numba.njit(signature, cache=True, **options)(_explore))
    except Exception:  # noqa: BLE001 - no folder to write to, a full disk, or a damaged cache
        return cast("Explore", numba.njit(signature, **options)(_explore))


explore = _load()
