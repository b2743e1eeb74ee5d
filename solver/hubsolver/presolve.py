"""The box search as a presolve: how long it runs, and what it hands to sADMM."""

from hubsolver.boxes.search import BoxSearch
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Problem
from hubsolver.sadmm.branching import Branching
from hubsolver.sadmm.dominance import unbeaten
from hubsolver.sadmm.lifting import MAX_ORDER, check_order

# Past this dimension the box search soon becomes hopeless, unless the sets lie apart.
HIGH_DIMENSION = 11
# Presolve stops at this many undecided points, which sADMM settles in milliseconds.
CORE = 60
# Below this many, an iteration's time is all overhead, and a smaller core would save nothing.
_SMALL_CORE = 20


def shrink(problem: Problem, search: BoxSearch, tracker: Tracker) -> Problem:
    """Search until the gap is closed, or what is left is better left to sADMM."""
    core, steps = problem, 0
    while not tracker.proved:
        size = core.undecided
        if size <= CORE or (steps >= 3 and size <= MAX_ORDER and search.work > sadmm_work(size)):
            break
        search.step()
        steps += 1
        if search.batches <= 2 or steps % 16 == 0:
            core = tracker.core(problem, search.survivors())
    if not tracker.proved and _SMALL_CORE < core.undecided <= CORE:
        smaller = tracker.core(core, unbeaten(core, tracker.cost))
        # The method asked for is sADMM, so the last choice is left to it.
        return smaller if smaller.undecided else core
    return core


def sadmm_work(points: int) -> float:
    """What sADMM usually needs, in the box search's units: sixty iterations."""
    return 60 * (100_000 + 60 * points**2 + 0.15 * points**3)


def run_sadmm(problem: Problem, tracker: Tracker, floor: float) -> None:
    """Close the gap by sADMM, given that no plan outside `problem` costs less than `floor`."""
    check_order(problem)
    tracker.stage = "sadmm" if problem.undecided else tracker.stage
    Branching(problem, tracker, floor).run()
