"""Good plans, quickly. Nothing here proves anything."""

from __future__ import annotations

from hubsolver.problem import Indices, Problem

_ROUNDS = 20


def polish(problem: Problem, plan: Indices, rounds: int = _ROUNDS) -> Indices:
    """Alternate "each set's best point for the barycenter" and "their barycenter"."""
    for _ in range(rounds):
        better = problem.cheapest(problem.terms(problem.barycenter(plan)))
        if (better == plan).all():
            break
        plan = better
    return plan
