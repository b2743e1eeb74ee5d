"""Pick one point from each set, as close together as possible, with a proof of optimality."""

from hubsolver import instances
from hubsolver.exact import solve
from hubsolver.relaxation import Record, Relaxation, relax
from hubsolver.results import Progress, Solution

__all__ = ["Progress", "Record", "Relaxation", "Solution", "instances", "relax", "solve"]
