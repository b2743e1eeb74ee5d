"""Which method works on a problem, and when it hands over to the other."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from hubsolver.boxes.search import BoxSearch
from hubsolver.common.span import flatten
from hubsolver.common.threads import one_thread
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Mask, Problem
from hubsolver.results import Method
from hubsolver.sadmm.branching import Branching
from hubsolver.sadmm.lifting import MAX_ORDER, check_order

# Presolve stops at this many undecided points, which sADMM settles in milliseconds.
_CORE = 60
# Up to this dimension the box search is the faster method at every size.
_LOW_DIMENSION = 4
# Past this one it soon becomes hopeless, unless the sets lie apart and it wins at once.
_HIGH_DIMENSION = 11


def prove(problem: Problem, tracker: Tracker, method: Method, presolve: bool) -> None:
    """Work on `problem`, whose plans include an optimal one, until the tracker's gap is closed."""
    if method == "sadmm" and not presolve:
        _run_sadmm(problem, tracker, math.inf)
        return
    tracker.stage = "presolve" if method == "sadmm" else "search"
    count, dimension = problem.points.shape
    if dimension > 3:
        flat = tracker.wait_for(partial(flatten, problem), count * dimension * (dimension + 20))
        if flat and (method == "search" or flat[0].points.shape[1] <= _HIGH_DIMENSION):
            _run_flat(*flat, tracker, method, presolve)
    # A flat problem's proof can fall short, as when the optimum is tiny beside the cloud.
    if not tracker.proved:
        _run_stages(problem, tracker, method, presolve)


def _run_flat(flat: Problem, blur: float, tracker: Tracker, method: Method, presolve: bool) -> None:
    """Solve the projected problem, and pass its plans and bounds on as they come."""
    iterations = tracker.sadmm_iterations

    def relay() -> None:
        tracker.offer(flat.ids[inner.plan])
        tracker.raise_bound(max(math.sqrt(inner.bound) - blur, 0) ** 2 * (1 - 2 * flat.rounding))
        tracker.stage, tracker.core_points = inner.stage, inner.core_points
        tracker.sadmm_iterations = iterations + inner.sadmm_iterations

    def report(_: object) -> None:
        relay()
        tracker.tick()

    alone = replace(flat, ids=np.arange(len(flat.ids)))
    inner = Tracker(alone, 0.0, tracker.tolerance / 2, tracker.clock, report)
    inner.stage, inner.core_points = tracker.stage, tracker.core_points
    try:
        _run_stages(alone, inner, method, presolve)
    finally:
        relay()


def _run_stages(problem: Problem, tracker: Tracker, method: Method, presolve: bool) -> None:
    dimension = problem.points.shape[1]
    search = BoxSearch(problem, tracker)
    with one_thread(problem.points.size > 3000):
        if method == "search" or (method == "auto" and dimension <= _LOW_DIMENSION):
            while not tracker.proved:
                search.step()
            return
        core = _shrink(problem, search, tracker, method)
    if tracker.proved:
        if method == "sadmm":
            tracker.core_points = 0
    elif presolve:
        tracker.core_points = core.undecided
        _run_sadmm(core, tracker, search.floor)
    else:
        _run_sadmm(problem, tracker, math.inf)


def _shrink(problem: Problem, search: BoxSearch, tracker: Tracker, method: Method) -> Problem:
    """Search until the gap is closed, or what is left is better left to sADMM."""
    excess = max(problem.points.shape[1] - _HIGH_DIMENSION, 0)
    core, steps = problem, 0
    while not tracker.proved:
        size = core.undecided
        if method == "sadmm" and size <= _CORE:
            break
        spent = steps >= 3 and search.work > _sadmm_work(min(size, MAX_ORDER)) * 0.5**excess
        # Too large a core is refused only where more searching is unlikely to help.
        if spent and (size <= MAX_ORDER or (excess and method == "sadmm")):
            break
        search.step()
        steps += 1
        if search.batches <= 2 or steps % 16 == 0:
            alive = search.survivors()
            # With the best plan in it, the core has a point in every set.
            alive[problem.cheapest(-1.0 * _marks(tracker)[problem.ids])] = True
            core = problem.restrict(alive)
    return core


def _marks(tracker: Tracker) -> Mask:
    marks = np.zeros(len(tracker.problem.points), dtype=np.bool_)
    marks[tracker.plan] = True
    return marks


def _sadmm_work(points: int) -> float:
    """What sADMM usually needs, in the box search's units: sixty iterations."""
    return 60 * (100_000 + 60 * points**2 + 0.15 * points**3)


def _run_sadmm(problem: Problem, tracker: Tracker, floor: float) -> None:
    check_order(problem)
    tracker.stage = "sadmm" if problem.undecided else tracker.stage
    Branching(problem, tracker, floor).run()
