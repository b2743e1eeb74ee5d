"""The best plan and the best bound of a run, which every stage reads and improves."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from hubsolver.common.clock import Clock, run_aside
from hubsolver.problem import EPS, Indices, Mask, Problem
from hubsolver.results import Callback, Method, Progress, Prover, Solution, Stage, Status

# In `problem.rounding`: what the cutoff adds, so that the gap is within the tolerance for the
# plan's exact cost too, and after the gap's own two roundings.
_CUTOFF_MARGIN = 1
# A gap is given as 0 if it is under this, and the picks differ by no more than so many EPS.
_CLOSED, _LAST_BITS = 1e-9, 4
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
        exponent: Costs here are 2 to this power times the caller's.
        resolution: The work ends at a plan that is cheaper than this, as no bound could tell it
            from a better one.
    """

    def __init__(
        self,
        problem: Problem,
        constant: float,
        tolerance: float,
        clock: Clock,
        callback: Callback | None,
        exponent: int = 0,
    ) -> None:
        if not (callback is None or callable(callback)):
            raise ValueError(f"callback must be a function or None, not {callback!r}")
        self.problem = problem
        self.constant = constant
        self.exponent = exponent
        self.resolution = problem.resolution
        self.tolerance = min(tolerance, 1.0)
        self.clock = clock
        self.stage: Stage = "presolve"
        self._bound = 0.0
        self.core_points = len(problem.points)
        self.sadmm_iterations = 0
        self._callback = callback
        # One tuple, so that Ctrl-C cannot come between a plan and its cost.
        self._best = (math.inf, problem.starts)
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
        return 0.0 if self.cost < self.resolution else self.cutoff_for(self.cost)

    def cutoff_for(self, cost: float) -> float:
        """The bound that proves a plan of this cost optimal."""
        margin = _CUTOFF_MARGIN * self.problem.rounding
        return cost * min(1.0, (1 - self.tolerance) * (1 + margin))

    @property
    def proved(self) -> bool:
        """Whether the bound has reached the cutoff, so that no work is left. See `status`."""
        return self.bound >= self.cutoff

    @property
    def gap(self) -> float:
        """The relative gap, with the constant counted."""
        total = self.cost + self.constant
        if total < self.resolution:
            return 0.0 if self._costs_nothing() else 1.0
        gap = max(self.cost - self.bound, 0.0) / total
        return 0.0 if 0 < gap <= _CLOSED and self._costs_nothing_to_rounding() else gap

    @property
    def status(self) -> Status:
        """How the run has ended."""
        if self.proved and (self.cost >= self.resolution or self.gap <= self.tolerance):
            return "optimal"
        return self.clock.stopped or "precision_limit"

    @property
    def bound(self) -> float:
        """No plan of `problem` costs less."""
        return min(self._bound, self.cost) if self.cost >= self.resolution else 0.0

    def total(self, cost: float) -> float:
        """A cost or a bound, as the caller counts it."""
        return math.ldexp(cost + self.constant, -self.exponent)

    def solution(self, given: Problem, method: Method, prover: Prover) -> Solution:
        """The outcome for the problem as it was `given`. `prover` counts only if it is optimal."""
        status = self.status
        return Solution(
            picks=self.plan - given.starts,
            barycenter=given.barycenter(self.plan),
            cost=self.total(self.cost),
            lower_bound=self.total(self.bound),
            gap=self.gap,
            status=status,
            method=method,
            points=len(given.points),
            core_points=self.core_points,
            sadmm_iterations=self.sadmm_iterations,
            proved_by=prover if status == "optimal" else "none",
            seconds=self.clock.seconds,
        )

    def offer(self, plan: Indices) -> float:
        """Keep `plan` if it is the best so far, and return its cost."""
        cost = self._price(plan)
        if cost < self.cost:
            self._best = (cost, plan)
        return cost

    def raise_bound(self, bound: float) -> None:
        """Note that no plan costs less than both `bound` and the best plan."""
        self._bound = max(self._bound, min(float(bound), self.cost))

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
            cost, bound = self.total(self.cost), self.total(self.bound)
            self._callback(Progress(self.stage, cost, bound, self.gap, self.clock.seconds))
        self.clock.check()

    def wait_for(self, work: Callable[[], _Result], operations: float) -> _Result:
        """Do one indivisible piece of work, and keep ticking if it is a long one."""
        return work() if operations < _LONG_WORK else run_aside(work, self.tick)

    def _price(self, plan: Indices) -> float:
        return self.problem.cost(plan)

    def _costs_nothing(self) -> bool:
        return self.problem.costs_nothing(self.plan)

    def _costs_nothing_to_rounding(self) -> bool:
        """Whether the picks agree but for their last bits, each axis by its own scale."""
        chosen = self.problem.points[self.plan]
        apart = np.abs(chosen - chosen[0]) > _LAST_BITS * EPS * np.abs(chosen[0])
        return not (apart.any() or self.problem.costs[self.plan].any())
