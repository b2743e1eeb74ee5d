"""Pick one point from each set, as close together as possible, with a proof of optimality."""

from hubsolver.exact import solve
from hubsolver.results import Progress, Solution

__all__ = ["Progress", "Solution", "solve"]
