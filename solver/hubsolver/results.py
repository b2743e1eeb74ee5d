"""What the solver hands back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from hubsolver.problem import Floats, Indices

Method: TypeAlias = Literal["auto", "sadmm", "search", "pairs"]
Stage: TypeAlias = Literal["presolve", "search", "pairs", "sadmm"]
Status: TypeAlias = Literal[
    "optimal", "time_limit", "iteration_limit", "precision_limit", "interrupted"
]
Prover: TypeAlias = Literal["sadmm", "search", "pairs", "presolve", "trivial", "none"]


@dataclass(frozen=True)
class Progress:
    """The state of a run, as a callback sees it.

    Attributes:
        stage: What is at work: "presolve", "search", "pairs" or "sadmm".
        cost: The cost of the best plan so far.
        lower_bound: No plan costs less.
        gap: `(cost - lower_bound) / cost`.
        seconds: The time since the call began.
    """

    stage: Stage
    cost: float
    lower_bound: float
    gap: float
    seconds: float


Callback: TypeAlias = Callable[[Progress], object]


@dataclass(frozen=True, eq=False)
class Solution:
    """The best plan found, the bound that goes with it, and a record of how both came about.

    Attributes:
        picks: An index into each set.
        barycenter: The weighted mean of the picked points.
        cost: The plan's cost.
        lower_bound: No plan costs less.
        gap: `(cost - lower_bound) / cost`, and 0 when the cost is 0 to rounding.
        status: "optimal" if the gap is within the one asked for, else what stopped the run:
            "time_limit", "interrupted", or "precision_limit" where the costs that matter are too
            small beside the input's largest numbers for floating point to compare them.
        method: The method, as asked for.
        points: The number of points in all sets.
        core_points: The points still undecided when presolve ended. All the points if presolve
            did not run, as with `presolve=False` or when a search solved the problem.
        sadmm_iterations: sADMM's iterations, over all branches.
        proved_by: What closed the gap. "sadmm": its bound, with branching where needed.
            "search" and "pairs": the box search and the pair search, as methods of their own.
            "presolve": one of them, before it had a core to hand to sADMM. "trivial": nothing had
            to, as with one set, no choice in any set, or a plan of cost 0. "none": the run was
            stopped first.
        seconds: The time that the call took.
    """

    picks: Indices
    barycenter: Floats
    cost: float
    lower_bound: float
    gap: float
    status: Status
    method: Method
    points: int
    core_points: int
    sadmm_iterations: int
    proved_by: Prover
    seconds: float
