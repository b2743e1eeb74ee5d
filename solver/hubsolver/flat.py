"""Clouds that fill only a few of their many dimensions, exactly or nearly."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hubsolver.boxes.projected_presolve import projected_survivors
from hubsolver.common.duplicates import distinct
from hubsolver.common.principal_axes import PrincipalAxes
from hubsolver.common.threads import SINGLE_THREADED, one_thread
from hubsolver.common.tracker import Tracker
from hubsolver.presolve import HIGH_DIMENSION
from hubsolver.problem import Problem
from hubsolver.results import Method

Stages = Callable[[Problem, Tracker], None]

# In `problem.rounding`: a bound on the projection may be a rounded cost, and its root is squared.
_RELAY_MARGIN = 2
# Fewer points have a smaller excess, so a search is repeated if it leaves under this share of
# them, but over so many.
_WORTH_REPEATING, _FEW_POINTS = 0.9, 20


def use_flatness(
    problem: Problem, tracker: Tracker, method: Method, presolve: bool, stages: Stages
) -> Problem:
    """Do what can be done in fewer dimensions, where `stages` closes a problem's gap.

    Returns:
        What is left to work on if the tracker's gap is still open. It holds an optimal plan.
    """
    count, dimension = problem.points.shape
    if dimension <= 3:
        return problem
    work = count * dimension * (dimension + 20)
    with one_thread(min(count, dimension) in SINGLE_THREADED):
        axes = tracker.wait_for(partial(PrincipalAxes, problem), work)
    ranks = axes.thin_ranks if presolve or method == "search" else []
    core = _presolve(problem, axes, [rank for rank in ranks if rank < axes.rank], tracker)
    if tracker.proved or axes.rank == dimension:
        return core
    if method == "search" or axes.rank <= HIGH_DIMENSION:
        with one_thread():
            flat, root_error = axes.flatten()
        flat = flat.restrict(np.isin(flat.ids, core.ids))
        _run_flat(flat, root_error, tracker, stages)
    # That proof falls short where what looked like rounding is more than the gap asked for.
    return _presolve(core, axes, [rank for rank in ranks if rank == axes.rank], tracker)


def _presolve(problem: Problem, axes: PrincipalAxes, ranks: list[int], tracker: Tracker) -> Problem:
    """The core that is left by a search in each of these numbers of leading dimensions."""
    for rank in ranks:
        while not tracker.proved:
            before, dimension = problem.undecided, problem.points.shape[1]
            work = problem.points.size * (min(len(problem.points), dimension) + 20)
            with one_thread():
                projection = tracker.wait_for(partial(axes.project, problem, rank), work)
                problem = tracker.core(problem, projected_survivors(projection, tracker))
            if not _FEW_POINTS < problem.undecided < _WORTH_REPEATING * before:
                break
    return problem


def _run_flat(flat: Problem, root_error: float, tracker: Tracker, stages: Stages) -> None:
    """Solve the projected problem, and pass its plans and bounds on as they come."""
    iterations = tracker.sadmm_iterations

    def pass_on() -> None:
        tracker.offer(flat.ids[inner.plan])
        root = max(math.sqrt(inner.bound) - root_error, 0)
        tracker.raise_bound(root**2 * (1 - _RELAY_MARGIN * flat.rounding))
        tracker.stage, tracker.core_points = inner.stage, inner.core_points
        tracker.sadmm_iterations = iterations + inner.sadmm_iterations

    def report(_: object) -> None:
        pass_on()
        tracker.tick()

    alone = replace(flat, ids=np.arange(len(flat.ids)))
    inner = Tracker(alone, 0.0, tracker.tolerance / 2, tracker.clock, report)
    inner.resolution = max(inner.resolution, root_error**2)
    inner.stage, inner.core_points = tracker.stage, tracker.core_points
    try:
        if not inner.proved:
            stages(alone.restrict(distinct(alone)), inner)
    finally:
        pass_on()
