"""The best plan and the best bound of a run, which every stage reads and improves."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from hubsolver.common.clock import Clock, run_aside
from hubsolver.problem import EPS, Indices, Mask, Problem
from hubsolver.results import Progress, Stage

# Below this, squares have lost digits to underflow.
_TINY = 1e-290
# Dense work of about this many operations can take a tenth of a second.
_LONG_WORK = 500**3

_Result = TypeVar("_Result")


class Tracker:
    """Holds a true plan and a true bound at every moment, so that work can stop anywhere.

    Attributes:
        problem: The problem to whose rows all `ids` refer.
        constant: What every plan costs on top of `problem`'s cost. The tolerance leaves it out,
            so a huge cost that no plan can avoid does not hide the differences between plans.
        tolerance: The relative gap at which a plan counts as optimal.
        bound: No plan of `problem` costs less.
    """

    def __init__(
        self,
        problem: Problem,
        constant: float,
        tolerance: float,
        clock: Clock,
        callback: Callable[[Progress], object] | None,
    ) -> None:
        if not (callback is None or callable(callback)):
            raise ValueError(f"callback must be a function or None, not {callback!r}")
        self.problem = problem
        self.constant = constant
        self.tolerance = min(tolerance, 1.0)
        self.clock = clock
        self.stage: Stage = "presolve"
        self.bound = 0.0
        self.core_points = len(problem.points)
        self.sadmm_iterations = 0
        self._callback = callback
        # One tuple, so that Ctrl-C cannot come between a plan and its cost.
        self._best = (math.inf, problem.starts, False)
        self.offer(problem.cheapest(problem.costs))

    @property
    def cost(self) -> float:
        """The best plan's cost."""
        return self._best[0]

    @property
    def plan(self) -> Indices:
        """The best plan."""
        return self._best[1]

    @property
    def cutoff(self) -> float:
        """Plans that cost this much or more need not be found."""
        return 0.0 if self._best[2] else self.cutoff_for(self.cost)

    def cutoff_for(self, cost: float) -> float:
        """The bound that proves a plan of this cost optimal."""
        # The last factor keeps the gap within the tolerance after rounding.
        return cost * min(1.0, (1 - self.tolerance) * (1 + 8 * EPS))

    @property
    def proved(self) -> bool:
        """Whether the bound has reached the cutoff."""
        return self.bound >= self.cutoff

    @property
    def gap(self) -> float:
        """The relative gap, with the constant counted."""
        if self._best[2]:
            return 0.0
        return max(self.cost - self.bound, 0.0) / (self.cost + self.constant)

    def offer(self, plan: Indices) -> float:
        """Keep `plan` if it is the best so far, and return its cost."""
        cost = self.problem.cost(plan)
        if cost < self.cost:
            self._best = (cost, plan, cost <= self._noise(plan))
        return cost

    def raise_bound(self, bound: float) -> None:
        """Note that no plan costs less than both `bound` and the best plan."""
        self.bound = max(self.bound, min(float(bound), self.cost))

    def core(self, problem: Problem, alive: Mask) -> Problem:
        """The marked points of `problem`, and the best plan's, so that no set is left empty."""
        unpicked = np.ones(len(self.problem.points))
        unpicked[self.plan] = 0
        keep = alive.copy()
        keep[problem.cheapest(unpicked[problem.ids])] = True
        return problem.restrict(keep)

    def tick(self) -> None:
        """Report progress, and stop the run if its time is up."""
        if self._callback is not None:
            cost, bound = self.cost + self.constant, min(self.bound, self.cost) + self.constant
            self._callback(Progress(self.stage, cost, bound, self.gap, self.clock.seconds))
        self.clock.check()

    def wait_for(self, work: Callable[[], _Result], operations: float) -> _Result:
        """Do one indivisible piece of work, and keep ticking if it is a long one."""
        return work() if operations < _LONG_WORK else run_aside(work, self.tick)

    def _noise(self, plan: Indices) -> float:
        """The cost of a plan whose points differ only in the last bits of their coordinates."""
        blur = 4 * EPS * self.problem.points[plan[self.problem.heaviest]]
        return float(blur @ blur) * len(plan) * float(self.problem.weights.min()) + _TINY
