"""sADMM alone, as in the paper: no presolve, no dropping of points and no branching."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.heuristics import polish, round_rows, round_scores
from hubsolver.common.normalisation import normalise
from hubsolver.common.threads import SINGLE_THREADED, one_thread
from hubsolver.common.tracker import Tracker
from hubsolver.problem import EPS, Floats, Indices, Sets, build_problem, check_number
from hubsolver.results import Callback, Status
from hubsolver.sadmm.certificate import certify
from hubsolver.sadmm.iteration import Sadmm
from hubsolver.sadmm.lifting import check_order, lift, lifting_work

_Stop: TypeAlias = Literal[Status, "converged", "stalled"]

# Once the residuals are this small, what is left of a tight relaxation's gap is rounding margin.
_NEARLY_CONVERGED = 1e-9


@dataclass(frozen=True)
class Record:
    """The state after one iteration.

    Attributes:
        iteration: Counted from 1.
        cost: The cost of the best plan so far.
        lower_bound: The bound from this iteration's multiplier. It is always true, but need not
            rise from one record to the next, and starts below zero.
        primal_residual: The norm of Y - VRV'.
        dual_residual: The larger of the paper's two, for the scaled objective.
        penalty: beta.
        seconds: The time since the call began.
    """

    iteration: int
    cost: float
    lower_bound: float
    primal_residual: float
    dual_residual: float
    penalty: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What sADMM reaches alone.

    Attributes:
        picks: An index into each set: the best plan that rounding gave.
        barycenter: The weighted mean of the picked points.
        cost: That plan's cost.
        lower_bound: The best bound. No plan costs less.
        gap: `(cost - lower_bound) / cost`, and 0 when the cost is 0 to rounding.
        status: "optimal" if the gap is within the one asked for. Otherwise "converged" (the
            residuals are small: the relaxation has a gap), "stalled" (neither bound moves),
            "iteration_limit", or as in a `Solution`.
        iterations: The number of iterations.
        history: One record for each look at the bounds.
        seconds: The time that the call took.
    """

    picks: Indices
    barycenter: Floats
    cost: float
    lower_bound: float
    gap: float
    status: _Stop
    iterations: int
    history: tuple[Record, ...]
    seconds: float


def relax(
    sets: Sets,
    weights: ArrayLike | None = None,
    costs: Sets | None = None,
    *,
    gap: float = 1e-9,
    residual: float = 1e-12,
    max_iterations: int | None = None,
    stall_iterations: int = 200,
    scale: bool = True,
    transform: bool = True,
    adapt_penalty: bool = True,
    check_every: int = 10,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Relaxation:
    """Run sADMM on the doubly nonnegative relaxation, and round its iterates to plans.

    Args:
        sets: As for `solve`, like `weights`, `costs`, `time_limit` and `callback`.
        weights: One positive weight a set.
        costs: One array of site costs a set.
        gap: Stop when the relative gap is at most this.
        residual: Stop when the primal and dual residuals are all below this.
        max_iterations: Stop after so many; by default the paper's 10,000 + k (N + 1).
        stall_iterations: Stop when neither bound has improved for so many iterations.
        scale: Whether to scale the objective to Frobenius norm N + 1.
        transform: Whether to centre the objective C and replace it by VV'CVV'.
        adapt_penalty: Whether the penalty follows the residuals.
        check_every: The iterations between two looks at bounds and residuals. A look costs about
            three iterations.
        time_limit: Seconds, set-up included.
        callback: Called with a `Progress` after every iteration.

    Raises:
        ValueError: If the input is bad, or too large for sADMM.

    Examples:
        >>> from hubsolver.instances import wheel
        >>> relax(wheel(4)).status, round(relax(wheel(3)).gap, 2)
        ('optimal', 0.01)
    """
    clock = Clock(time_limit)
    problem = build_problem(sets, weights, costs)
    check_order(problem)
    if max_iterations is None:
        max_iterations = 10_000 + len(problem.weights) * (len(problem.points) + 1)
    rules = _Rules(
        check_number(residual, "residual"),
        _check_count(max_iterations, "max_iterations"),
        _check_count(stall_iterations, "stall_iterations"),
        _check_count(check_every, "check_every"),
    )
    scaled, gap = normalise(problem), check_number(gap, "gap")
    tracker = Tracker(scaled.problem, scaled.constant, gap, clock, callback, scaled.exponent)
    tracker.stage = "sadmm"
    history: list[Record] = []
    status: _Stop = "optimal"
    with clock.running(), one_thread(problem.undecided in SINGLE_THREADED):
        if not problem.undecided:
            tracker.raise_bound(tracker.cost)
        elif not tracker.proved:
            status = _iterate(tracker, rules, (scale, transform, adapt_penalty), history)
    return Relaxation(
        picks=tracker.plan - problem.starts,
        barycenter=problem.barycenter(tracker.plan),
        cost=tracker.total(tracker.cost),
        lower_bound=tracker.total(tracker.bound),
        gap=tracker.gap,
        status=tracker.status if tracker.proved or clock.stopped else status,
        iterations=tracker.sadmm_iterations,
        history=tuple(history),
        seconds=clock.seconds,
    )


@dataclass(frozen=True)
class _Rules:
    residual: float
    max_iterations: int
    stall_iterations: int
    check_every: int


def _check_count(value: int, name: str) -> int:
    if not isinstance(value, Integral) or value < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}")
    return int(value)


def _iterate(
    tracker: Tracker, rules: _Rules, devices: tuple[bool, bool, bool], history: list[Record]
) -> _Stop:
    problem, (scale, transform, adapt) = tracker.problem, devices
    work = problem.undecided**3
    form = tracker.wait_for(partial(lift, problem), lifting_work(problem))
    # The caller's own units, as far as the iteration's squares stay finite in them.
    divisor = None if scale else min(max(1 / form.unit, 1e-100), 1e100)
    solver = tracker.wait_for(
        partial(Sadmm, form.objective, form.sizes, scale=divisor, transform=transform, adapt=adapt),
        work,
    )
    best, changed, favoured = (-math.inf, math.inf), 0, False
    while solver.iterations < rules.max_iterations:
        for _ in range(min(rules.check_every, rules.max_iterations - solver.iterations)):
            tracker.wait_for(solver.step, work)
            tracker.sadmm_iterations += 1
            tracker.tick()
        for scores in solver.roundings():
            tracker.offer(polish(problem, round_scores(problem, form.rows, scores)))
        if len(history).bit_count() == 1:  # At ever longer intervals: it costs several iterations.
            swaps = partial(round_rows, problem, form.rows, solver.lifted)
            tracker.offer(tracker.wait_for(swaps, 1e3 * problem.points.size))
        plan = form.rows.searchsorted(tracker.plan[problem.sizes > 1])
        proof = partial(certify, form.objective, solver.slack(), form.sizes, solver.face, plan)
        bound = form.to_cost(tracker.wait_for(proof, work).bound)
        tracker.raise_bound(bound)
        residuals = tracker.wait_for(solver.residuals, work)
        levels = tracker.total(tracker.cost), tracker.total(bound if tracker.cutoff else 0.0)
        history.append(
            Record(solver.iterations, *levels, *residuals, solver.penalty, tracker.clock.seconds)
        )
        if bound > best[0] + 4 * EPS * tracker.cost or tracker.cost < best[1]:
            best, changed = (max(bound, best[0]), tracker.cost), solver.iterations
        if tracker.proved:
            return "optimal"
        if not favoured and max(residuals) < _NEARLY_CONVERGED and tracker.gap < 1e-8:
            solver.favour_others(plan, 1e5 * len(plan) * len(form.rows) * EPS)
            favoured, changed = True, solver.iterations
        elif max(residuals) < rules.residual:
            return "converged"
        elif solver.iterations - changed >= rules.stall_iterations:
            return "stalled"
    return "iteration_limit"
