"""Clouds that fill only a few of their many dimensions, exactly or nearly."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hubsolver.boxes.shadow import narrow
from hubsolver.common.prepare import distinct
from hubsolver.common.span import Span
from hubsolver.common.threads import SINGLE_THREADED, one_thread
from hubsolver.common.tracker import Tracker
from hubsolver.presolve import HIGH_DIMENSION
from hubsolver.problem import Problem
from hubsolver.results import Method

Stages = Callable[[Problem, Tracker, Method, bool], None]

# In `problem.rounding`: a bound on the projection may be a rounded cost, and its root is squared.
_RELAY_MARGIN = 2
# Fewer points have a sharper shadow, so a search is repeated if it leaves under this share of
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
    with one_thread(min(count, dimension) in SINGLE_THREADED):
        span = tracker.wait_for(partial(Span, problem), count * dimension * (dimension + 20))
    ranks = span.thin_ranks if presolve or method == "search" else []
    core = _narrow(problem, span, [rank for rank in ranks if rank < span.rank], tracker)
    if tracker.proved or span.rank == dimension:
        return core
    if method == "search" or span.rank <= HIGH_DIMENSION:
        with one_thread():
            flat, blur = span.flatten()
        flat = flat.restrict(np.isin(flat.ids, core.ids))
        _run_flat(flat, blur, tracker, lambda part, inner: stages(part, inner, method, presolve))
    # That proof falls short where what looked like rounding is more than the gap asked for.
    return _narrow(core, span, [rank for rank in ranks if rank == span.rank], tracker)


def _narrow(problem: Problem, span: Span, ranks: list[int], tracker: Tracker) -> Problem:
    """The core that is left by a search in each of these numbers of leading dimensions."""
    for rank in ranks:
        while not tracker.proved:
            before, dimension = problem.undecided, problem.points.shape[1]
            work = problem.points.size * (min(len(problem.points), dimension) + 20)
            with one_thread():
                shadow = tracker.wait_for(partial(span.shadow, problem, rank), work)
                problem = tracker.core(problem, narrow(shadow, tracker))
            if not _FEW_POINTS < problem.undecided < _WORTH_REPEATING * before:
                break
    return problem


def _run_flat(
    flat: Problem, blur: float, tracker: Tracker, stages: Callable[[Problem, Tracker], None]
) -> None:
    """Solve the projected problem, and pass its plans and bounds on as they come."""
    iterations = tracker.sadmm_iterations

    def relay() -> None:
        tracker.offer(flat.ids[inner.plan])
        root = max(math.sqrt(inner.bound) - blur, 0)
        tracker.raise_bound(root**2 * (1 - _RELAY_MARGIN * flat.rounding))
        tracker.stage, tracker.core_points = inner.stage, inner.core_points
        tracker.sadmm_iterations = iterations + inner.sadmm_iterations

    def report(_: object) -> None:
        relay()
        tracker.tick()

    alone = replace(flat, ids=np.arange(len(flat.ids)))
    inner = Tracker(alone, 0.0, tracker.tolerance / 2, tracker.clock, report)
    inner.resolution = max(inner.resolution, blur**2)
    inner.stage, inner.core_points = tracker.stage, tracker.core_points
    try:
        if not inner.proved:
            stages(alone.restrict(distinct(alone)), inner)
    finally:
        relay()
