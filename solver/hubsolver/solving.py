"""The entry point: which stages run, in what order."""

from __future__ import annotations

from typing import get_args

from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.duplicates import distinct
from hubsolver.common.normalisation import normalise
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Sets, build_problem, check_number
from hubsolver.results import Callback, Method, Solution
from hubsolver.strategy import prove


def solve(
    sets: Sets,
    weights: ArrayLike | None = None,
    costs: Sets | None = None,
    method: Method = "auto",
    presolve: bool = True,
    gap: float = 1e-9,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Pick one point from each set so that the picks lie as close together as possible.

    Minimises `sum_j w_j |p_j - y|^2 + sum_j c(p_j)`, where y is the weighted mean of the picks.

    Args:
        sets: A sequence of (n_j, d) arrays, or one (k, n, d) array.
        weights: One positive weight a set; 1 by default.
        costs: One array of n_j site costs a set, none negative; 0 by default.
        method: "sadmm", "search", "pairs", or "auto" for whichever suits the shape.
        presolve: Whether the searches may shrink the problem before sADMM sees it.
        gap: The relative gap at which a plan counts as optimal.
        time_limit: Seconds, set-up included, after which the best plan so far is returned.
        callback: Called with a `Progress` after every step of the work.

    Returns:
        The best plan and a true lower bound, also at the time limit and after Ctrl-C.

    Raises:
        ValueError: If the input is bad, or too large for sADMM.

    Examples:
        >>> solution = solve([[[0, 0], [4, 0]], [[5, 0], [9, 9]], [[3, 0], [-7, 1]]])
        >>> solution.picks.tolist(), round(solution.cost, 9), solution.status
        ([1, 0, 0], 2.0, 'optimal')
    """
    clock = Clock(time_limit)
    problem = build_problem(sets, weights, costs)
    if method not in get_args(Method):
        raise ValueError(f"method must be 'auto', 'sadmm', 'search' or 'pairs', not {method!r}")
    scaled, gap = normalise(problem), check_number(gap, "gap")
    working = scaled.problem
    tracker = Tracker(working, scaled.constant, gap, clock, callback, scaled.exponent)
    is_trivial = True
    with clock.running():
        keep = distinct(working) & (working.costs <= tracker.cost)
        reduced = working.restrict(keep)
        if len(problem.weights) == 1 or not reduced.undecided:
            tracker.offer(reduced.ids[reduced.cheapest(reduced.costs)])
            tracker.raise_bound(tracker.cost)
        if not tracker.proved:
            is_trivial = False
            prove(reduced, tracker, method, presolve)
        elif presolve:
            tracker.core_points = 0
    return tracker.solution(problem, method, "trivial" if is_trivial else tracker.stage)
