"""The time limit and Ctrl-C: how long work is stopped without losing its result."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeVar

from hubsolver.problem import check_number

_Result = TypeVar("_Result")
_POLL_SECONDS = 0.05


class _OutOfTimeError(Exception):
    """Unwinds the work when the time limit has passed."""


class Clock:
    """Counts from its creation, and stops the work inside `running()`.

    Attributes:
        stopped: None, or the status that names what stopped the work.
    """

    def __init__(self, time_limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if time_limit is None else check_number(time_limit, "time_limit")
        self.stopped: Literal["time_limit", "interrupted"] | None = None

    @property
    def seconds(self) -> float:
        """The time since the start."""
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        """The time until the limit."""
        return max(self._limit - self.seconds, 0.0)

    def check(self) -> None:
        """Leave the enclosing `running()` block if the time is up."""
        if self.seconds >= self._limit:
            raise _OutOfTimeError

    @contextmanager
    def running(self) -> Iterator[None]:
        """End the block quietly at the time limit or on Ctrl-C, and note which in `stopped`."""
        try:
            yield
        except _OutOfTimeError:
            self.stopped = "time_limit"
        except KeyboardInterrupt:
            self.stopped = "interrupted"


def run_aside(work: Callable[[], _Result], poll: Callable[[], None]) -> _Result:
    """Call `work` in a thread, and `poll` here meanwhile.

    LAPACK cannot be interrupted. This way `poll` or Ctrl-C can end the wait, while the one call
    that is under way finishes unheeded.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    poll()
    pool = ThreadPoolExecutor(1, thread_name_prefix="hubsolver")
    try:
        future = pool.submit(work)
        while not wait([future], _POLL_SECONDS).done:
            poll()
        return future.result()
    finally:
        pool.shutdown(wait=False)
