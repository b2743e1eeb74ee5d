"""The state of one solve, which outlasts the time limit and Ctrl-C."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import hubsolver
from hubfinder.options import SolvingOptions
from hubfinder.planning.distances import Rows
from hubfinder.planning.geometry import Floats
from hubfinder.planning.models.model import Choice
from hubfinder.reporting import Reporter

# Costs that agree this closely differ only by rounding, and count as tied.
TIE = 1e-13


class SolveState(hubsolver.Clock):
    """Keeps the time, the best choice and the `bound` that no choice goes below."""

    def __init__(self, options: SolvingOptions, reporter: Reporter) -> None:
        super().__init__(options.time_limit)
        self.options, self.reporter = options, reporter
        self.activity = "Solving"
        self.best: Choice | None = None
        self.bound = 0.0

    @property
    def cost(self) -> float:
        """The cost of the best choice, or infinity."""
        return math.inf if self.best is None else self.best.cost

    @property
    def gap(self) -> float:
        """The share of that cost that the bound leaves open."""
        if self.best is None:
            return 1.0
        return 0.0 if self.bound >= self.cost else 1 - self.bound / self.cost

    def offer(self, choice: Choice) -> None:
        """Keep a choice if it is the best so far. Of tied ones, the earlier stays."""
        if choice.cost < self.cost * (1 - TIE):
            self.best = choice

    def tick(self, bound: float = 0.0) -> None:
        """Take note of a bound, show the progress, and leave `running` if the time is up."""
        self.bound = max(self.bound, min(bound, self.cost))
        self.reporter.progress(f"{self.activity} (search, gap {self.gap:.1e})")
        self.check()

    def limits(self) -> dict[str, Any]:
        """Return the keywords that hold a call of hubsolver to the time left, and show its work."""

        def narrate(progress: hubsolver.Progress) -> None:
            self.reporter.progress(f"{self.activity} ({progress.stage}, gap {progress.gap:.1e})")

        callback = narrate if self.reporter.on_progress else None
        return {"time_limit": self.seconds_left, "callback": callback}

    def cheapest_sums(self, costs: list[Floats], count: int) -> Iterator[tuple[float, Rows]]:
        """Yield the cheapest pick of one entry from each array, then the `count` next ones."""
        # With every point at one place, hubsolver ranks sums of site costs.
        sets, origin = [np.zeros((len(each), 1)) for each in costs], np.zeros((1, 1))
        first = hubsolver.solve_at(sets, origin, costs=costs)
        self.stop_unless_optimal(first.status)
        first, others = hubsolver.rank(sets, first, count, centres=origin, costs=costs)
        self.stop_unless_optimal(first.status)
        yield from [(first.cost, first.picks), *others]
