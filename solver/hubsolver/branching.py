"""Branch and bound on sADMM's own bounds."""

from __future__ import annotations

import math

import numpy as np

from hubsolver.heuristics import polish
from hubsolver.lifting import lift
from hubsolver.problem import Problem
from hubsolver.sadmm import Sadmm
from hubsolver.tracker import Tracker


def close_gap(problem: Problem, tracker: Tracker, floor: float) -> None:
    """Solve `problem`; plans outside it cost at least `floor`."""
    stack = [(0.0, problem)]
    while stack:
        bound, node = stack.pop()
        if not node.undecided:
            tracker.offer(node.ids)
            continue
        form = lift(node)
        solver = Sadmm(np.minimum(form.objective, 100 * tracker.cost), form.sizes)
        scores = np.zeros(len(node.points))
        while bound < tracker.cutoff and solver.iterations < 200 + 10 * len(form.rows):
            for _ in range(5):
                solver.step()
                tracker.sadmm_iterations += 1
                tracker.tick()
            scores[form.rows] = solver.lifted[0, 1:]
            tracker.offer(node.ids[polish(node, node.cheapest(-scores))])
            bound = max(bound, (solver.bound() + form.constant) * (1 - node.rounding))
            tracker.raise_bound(min([bound, floor] + [other for other, _ in stack]))
        if bound >= tracker.cutoff:
            floor = min(floor, bound)
            continue
        row = form.rows[np.abs(scores[form.rows] - 0.5).argmin()]
        only = np.arange(len(scores)) == row
        stack.append((bound, node.restrict(~only)))
        stack.append((bound, node.restrict(only | (node.owners != node.owners[row]))))
    tracker.raise_bound(min(floor, math.inf))
