"""The state of one solve, which outlasts the time limit and Ctrl-C."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from hubfinder.options import SolvingOptions
from hubfinder.planning.objectives.objective import Network
from hubfinder.reporting import Reporter

# Costs that agree this closely differ only by rounding, and count as tied.
TIE = 1e-13


class _LimitError(Exception):
    """Unwinds the work at a limit, whose status is its argument."""


class Watch:
    """Keeps the time, the best network and the best bound.

    Attributes:
        bound: No network costs less.
        stopped: None, or the status that names what stopped the work.
    """

    def __init__(self, options: SolvingOptions, reporter: Reporter) -> None:
        self.options, self.reporter = options, reporter
        self._started = time.perf_counter()
        self.activity = "Solving"
        self.best: Network | None = None
        self.bound = 0.0
        self.stopped: str | None = None

    @property
    def seconds(self) -> float:
        """The time since the start."""
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float | None:
        """The time until the limit, if there is one."""
        limit = self.options.time_limit
        return None if limit is None else max(limit - self.seconds, 0.0)

    @property
    def cost(self) -> float:
        """The cost of the best network, or infinity."""
        return math.inf if self.best is None else self.best.cost

    @property
    def gap(self) -> float:
        """The share of that cost that the bound leaves open."""
        if self.best is None:
            return 1.0
        return 0.0 if self.bound >= self.cost else 1 - self.bound / self.cost

    def offer(self, network: Network) -> None:
        """Keep a network if it is the best so far. Of tied ones, the earlier stays."""
        if network.cost < self.cost * (1 - TIE):
            self.best = network

    def tick(self, bound: float = 0.0) -> None:
        """Take note of a bound, show the progress, and leave `running` if the time is up."""
        self.bound = max(self.bound, min(bound, self.cost))
        self.reporter.progress(f"{self.activity} (search, gap {self.gap:.1e})")
        if self.seconds_left == 0:
            raise _LimitError("time_limit")

    def stop_like(self, status: str) -> None:
        """Leave `running` if a call of the solver was stopped."""
        if status != "optimal":
            raise KeyboardInterrupt if status == "interrupted" else _LimitError(status)

    @contextmanager
    def running(self) -> Iterator[None]:
        """End the block quietly at a limit or on Ctrl-C, and note which in `stopped`."""
        try:
            yield
        except _LimitError as limit:
            self.stopped = limit.args[0]
        except KeyboardInterrupt:
            self.stopped = "interrupted"
