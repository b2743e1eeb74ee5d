"""The compiled search of a doll, on several threads and with the same result on every run."""

from __future__ import annotations

import math
import os
from functools import cache

import numpy as np

from hubsolver.pairs.dolls import Doll, LastDoll
from hubsolver.pairs.layout import Explore, Lane, new_lane, share
from hubsolver.pairs.tables import Tables
from hubsolver.problem import Floats, Indices

# The work is dealt out in this many parts whatever the cores, so that they do not shape the result.
_LANES = 4
_TASKS = 512
# A lane's work in one round, in rough nanoseconds. A doll's first round has one lane.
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


class Lanes:
    """Deals out a doll's open paths round by round, and takes back what is left of them.

    Lanes hear nothing of each other within a round, and their budgets are counted and not timed.
    """

    def __init__(self, explore: Explore) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self._explore = explore
        threads = min(_LANES, os.cpu_count() or 1)
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="hubsolver")

    def take_over(
        self,
        tables: Tables,
        alone: Floats,
        doll: Doll | LastDoll,
        paths: list[tuple[Indices, Floats]],
    ) -> None:
        """Go on with a doll's open paths and their bounds. Those to search first come last."""
        self._shared, self._doll = share(tables, alone, doll.first), doll
        self._lanes: list[Lane] = []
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
        count = min(_LANES, len(order)) if self._lanes else 1
        self._lanes += [new_lane(self._shared.offsets) for _ in range(count - len(self._lanes))]
        hands = [order[lane : count * _TASKS : count] for lane in range(count)]

        def explore(lane: Lane, hand: Indices) -> tuple[int, int, float, float]:
            tasks = self._paths[hand]
            return self._explore(self._shared, lane, tasks, limit, doll.slack, self._budget)

        results = list((self._pool.map if count > 1 else map)(explore, self._lanes, hands))
        self._budget = min(1.5 * self._budget, LARGEST_BUDGET)
        waiting = np.ones(len(self._bounds), dtype=np.bool_)
        paths, bounds = [], []
        for lane, hand, (begun, left, value, _) in zip(self._lanes, hands, results, strict=False):
            waiting[hand[:begun]] = False
            paths.append(lane.left[:left])
            bounds.append(lane.left_bounds[:left])
            doll.offer(lane.best.copy(), value)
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
