"""Which method works on a problem, and when it hands over to another."""

import math
from contextlib import closing
from functools import partial

from hubsolver.boxes.search import BoxSearch
from hubsolver.common.threads import one_thread
from hubsolver.common.tracker import Tracker
from hubsolver.flat import use_flatness
from hubsolver.pairs.search import PairSearch
from hubsolver.presolve import run_sadmm, shrink
from hubsolver.problem import Problem
from hubsolver.race import Race
from hubsolver.results import Method

# Up to this dimension the box search needs no help at any size.
_LOW_DIMENSION = 4
# The pair search is through with so small a problem in about the time it takes to flatten it.
_FEW_POINTS, _FEW_SETS = 300, 16


def prove(problem: Problem, tracker: Tracker, method: Method, presolve: bool) -> None:
    """Work on `problem`, whose plans include an optimal one, until the tracker's gap is closed."""
    if method == "sadmm" and not presolve:
        run_sadmm(problem, tracker, math.inf)
    elif method == "pairs":
        tracker.stage = "pairs"
        with one_thread(), closing(PairSearch(problem, tracker)) as search:
            while not (tracker.proved or search.finished):
                search.step()
    else:
        tracker.stage = "presolve" if method == "sadmm" else "search"
        if method != "auto" or len(problem.points) > _FEW_POINTS or len(problem.sizes) > _FEW_SETS:
            stages = partial(_run_stages, method=method, presolve=presolve)
            problem = use_flatness(problem, tracker, method, presolve, stages)
        if not tracker.proved:
            _run_stages(problem, tracker, method, presolve)


def _run_stages(problem: Problem, tracker: Tracker, method: Method, presolve: bool) -> None:
    with one_thread(problem.points.size > 3000):
        if method != "search" and problem.points.shape[1] > _LOW_DIMENSION:
            core, floor = Race(problem, tracker, presolving=method == "sadmm").run()
        else:
            search = BoxSearch(problem, tracker)
            if method != "sadmm":
                while not tracker.proved:
                    search.step()
                return
            core, floor = shrink(problem, search, tracker), search.floor
    if tracker.proved:
        if method == "sadmm":
            tracker.core_points = 0
    elif presolve:
        tracker.core_points = core.undecided
        run_sadmm(core, tracker, floor)
    else:
        run_sadmm(problem, tracker, math.inf)
