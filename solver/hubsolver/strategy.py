"""Which method works on a problem, and when it hands over to the other."""

from __future__ import annotations

import math

from hubsolver.boxes.search import BoxSearch
from hubsolver.common.threads import one_thread
from hubsolver.common.tracker import Tracker
from hubsolver.flat import use_flatness
from hubsolver.presolve import run_sadmm, shrink
from hubsolver.problem import Problem
from hubsolver.results import Method

# Up to this dimension the box search is the faster method at every size.
_LOW_DIMENSION = 4


def prove(problem: Problem, tracker: Tracker, method: Method, presolve: bool) -> None:
    """Work on `problem`, whose plans include an optimal one, until the tracker's gap is closed."""
    if method == "sadmm" and not presolve:
        run_sadmm(problem, tracker, math.inf)
        return
    tracker.stage = "presolve" if method == "sadmm" else "search"
    problem = use_flatness(problem, tracker, method, presolve, _run_stages)
    if not tracker.proved:
        _run_stages(problem, tracker, method, presolve)


def _run_stages(problem: Problem, tracker: Tracker, method: Method, presolve: bool) -> None:
    dimension = problem.points.shape[1]
    search = BoxSearch(problem, tracker)
    with one_thread(problem.points.size > 3000):
        if method == "search" or (method == "auto" and dimension <= _LOW_DIMENSION):
            while not tracker.proved:
                search.step()
            return
        core = shrink(problem, search, tracker, method)
    if tracker.proved:
        if method == "sadmm":
            tracker.core_points = 0
    elif presolve:
        tracker.core_points = core.undecided
        run_sadmm(core, tracker, search.floor)
    else:
        run_sadmm(problem, tracker, math.inf)
