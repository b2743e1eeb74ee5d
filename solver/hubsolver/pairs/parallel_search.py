"""The compiled search of a doll, on several threads and with the same result on every run."""

import math
import os
from functools import cache

import numpy as np

from hubsolver.pairs.dolls import Doll, LastDoll
from hubsolver.pairs.kernel_arrays import Explore, Worker, new_worker, shared_arrays
from hubsolver.pairs.tables import Tables
from hubsolver.problem import Floats, Indices

# The work is dealt out in this many parts whatever the cores, so that they do not shape the result.
_WORKERS = 4
_TASKS = 512
# A worker's work in one round, in rough nanoseconds. A doll's first round has one worker.
FIRST_BUDGET = 1e6
LARGEST_BUDGET = 8e6


@cache
def load_kernel() -> Explore | None:
    """The compiled search, or None if Numba is missing, broken or switched off."""
    try:
        from hubsolver.pairs.kernel import explore
    except Exception:  # noqa: BLE001 - a Numba that does not fit NumPy or LLVM can raise anything
        return None
    # With NUMBA_DISABLE_JIT it is a plain function, far slower than the search in NumPy.
    return explore if hasattr(explore, "signatures") else None


class ParallelSearch:
    """Deals out a doll's open paths round by round, and takes back what is left of them.

    Workers hear nothing of each other within a round, and their budgets are counted and not timed.
    """

    def __init__(self, explore: Explore) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self._explore = explore
        threads = min(_WORKERS, os.cpu_count() or 1)
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="hubsolver")

    def take_over(
        self,
        tables: Tables,
        alone: Floats,
        doll: Doll | LastDoll,
        paths: list[tuple[Indices, Floats]],
    ) -> None:
        """Go on with a doll's open paths and their bounds. Those to search first come last."""
        self._shared, self._doll = shared_arrays(tables, alone, doll.first), doll
        self._workers: list[Worker] = []
        self._budget = FIRST_BUDGET
        self._bounds = np.concatenate([bounds for _, bounds in paths])
        self._paths = np.full((len(self._bounds), len(self._shared.offsets) - 1), -1)
        row = 0
        for part, _ in paths:
            self._paths[row : row + len(part), : part.shape[1]] = part
            row += len(part)

    @property
    def bound(self) -> float:
        """The least bound of an open path, and infinity if there is none."""
        return float(self._bounds.min(initial=math.inf))

    def step(self) -> float:
        """Run one round, and return its work as if on two cores."""
        doll, limit = self._doll, self._doll.limit
        order = (self._bounds < limit).nonzero()[0][::-1]
        count = min(_WORKERS, len(order)) if self._workers else 1
        while len(self._workers) < count:
            self._workers.append(new_worker(self._shared.offsets))
        assigned = [order[first : count * _TASKS : count] for first in range(count)]

        def explore(worker: Worker, rows: Indices) -> tuple[int, int, float, float]:
            tasks = self._paths[rows]
            return self._explore(self._shared, worker, tasks, limit, doll.slack, self._budget)

        results = list((self._pool.map if count > 1 else map)(explore, self._workers, assigned))
        self._budget = min(1.5 * self._budget, LARGEST_BUDGET)
        waiting = np.ones(len(self._bounds), dtype=np.bool_)
        paths, bounds = [], []
        for worker, rows, result in zip(self._workers, assigned, results, strict=False):
            begun, left, value, _ = result
            waiting[rows[:begun]] = False
            paths.append(worker.left[:left])
            bounds.append(worker.left_bounds[:left])
            doll.offer(worker.best.copy(), value)
        self._paths = np.concatenate((self._paths[waiting], *paths))
        self._bounds = np.concatenate((self._bounds[waiting], *bounds))
        whole = self._paths[:, -1] >= 0
        for row in whole.nonzero()[0]:
            doll.offer(self._paths[row].copy(), float(self._bounds[row]))
        keep = ~whole & (self._bounds < doll.limit)
        self._paths, self._bounds = self._paths[keep], self._bounds[keep]
        return 200_000 + sum(result[-1] for result in results) / min(count, 2)

    def close(self) -> None:
        """End the threads."""
        self._pool.shutdown()
