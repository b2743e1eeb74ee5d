"""Good plans, quickly. Nothing here proves anything."""

import numpy as np

from hubsolver.problem import Floats, Indices, Problem

_ROUNDS = 20
_STARTS = 32
# Points times rounds that one polish may examine, which keeps it to hundredths of a second.
_EFFORT = 2_000_000


def polish(problem: Problem, plan: Indices) -> Indices:
    """Alternate "each set's best point for the barycenter" and "their barycenter"."""
    for _ in range(min(_ROUNDS, _EFFORT // problem.points.size)):
        better = problem.cheapest(problem.terms(problem.barycenter(plan)))
        if (better == plan).all():
            break
        plan = better
    return plan


def round_scores(problem: Problem, rows: Indices, scores: Floats) -> Indices:
    """The plan of each set's highest score, where only `rows` have one."""
    values = np.full(len(problem.points), np.inf)
    values[rows] = -scores
    return problem.cheapest(values)


def round_rows(problem: Problem, rows: Indices, lifted: Floats) -> Indices:
    """Round several rows of Y, improve each plan by single swaps, and return the best.

    Row i is the plan that the relaxation expects if point i is picked, so the rows separate plans
    that row 0 mixes. A swap's gain counts the move of the barycenter, and so escapes many of the
    traps of `polish`, which in high dimension are nearly everywhere.
    """
    likely = lifted[0, 1:].argsort(kind="stable")[-_STARTS:]
    plans = np.array([round_scores(problem, rows, lifted[i + 1, 1:]) for i in likely])
    points = problem.points - problem.barycenter(plans[0])
    norms = np.einsum("nt,nt->n", points, points)
    centres = problem.shares @ points[plans]
    for _ in range(_ROUNDS):
        before = plans.copy()
        for owner in (problem.sizes > 1).nonzero()[0]:
            own, share = slice(*problem.offsets[owner : owner + 2]), problem.shares[owner]
            centres -= share * points[plans[:, owner]]
            values = (1 - share) * norms[own] - 2 * centres @ points[own].T
            values = values * problem.weights[owner] + problem.costs[own]
            plans[:, owner] = own.start + values.argmin(axis=1)
            centres += share * points[plans[:, owner]]
        if (plans == before).all():
            break
    best: Indices = min(plans, key=problem.cost)
    return best
