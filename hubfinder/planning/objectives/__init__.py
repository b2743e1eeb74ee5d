"""What a plan costs, and how the cheapest is found. One module or folder an objective."""

import numpy as np

from hubfinder.errors import InputError
from hubfinder.planning.objectives.objective import (
    QUICKEST,
    Mask,
    Network,
    Objective,
    OutOfReachError,
    Problem,
    Solution,
    proven,
)
from hubfinder.planning.objectives.spread import Spread, spread_metric
from hubfinder.planning.objectives.travel import Travel
from hubfinder.planning.result import Result
from hubfinder.text import counted

__all__ = [
    "QUICKEST",
    "Mask",
    "Network",
    "Objective",
    "OutOfReachError",
    "Problem",
    "Solution",
    "Spread",
    "choose_objective",
    "objective_of",
    "proven",
    "spread_metric",
]


def choose_objective(problem: Problem, like: Objective | None = None) -> Objective:
    """Return the objective that a problem asks for.

    `like` is one over the same candidates and demand, whose distances may serve again.
    """
    asked, pinned, candidates = (
        problem.options.national_hubs,
        len(problem.pinned),
        len(problem.sites),
    )
    if asked is not None and asked < pinned:
        raise InputError(
            f"--fix-national names {pinned} sites, but --national-hubs is {asked}. "
            "Name fewer, or leave --national-hubs out."
        )
    if asked is not None and asked > candidates:
        raise InputError(
            f"--national-hubs is {asked}, but the plan has only {counted(candidates, 'candidate')}."
        )
    if problem.options.objective == "travel":
        return Travel(problem, like if isinstance(like, Travel) else None)
    if pinned > 1:
        raise InputError(
            f"--fix-national names {pinned} sites, but the objective spread has one centre. "
            "Name one, or use --objective travel."
        )
    return Spread(problem)


def objective_of(result: Result) -> Objective:
    """Return the objective that a result minimises."""
    pinned = np.flatnonzero(result.sites["ident"].isin(result.request.get("fix_national", [])))
    return choose_objective(
        Problem(result.sites, result.demand, pinned, result.metric, result.options)
    )
