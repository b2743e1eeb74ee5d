"""Pick one point from each set, as close together as possible, with a proof of optimality."""

from hubsolver import instances
from hubsolver.centres import solve_at
from hubsolver.common.clock import Clock
from hubsolver.hublocation.solving import network
from hubsolver.location.covering import cover
from hubsolver.location.solving import Facilities, facilities
from hubsolver.pmedian.solving import Medians, medians
from hubsolver.ranking import rank
from hubsolver.results import Progress, Solution
from hubsolver.sadmm.relaxation import Record, Relaxation, relax
from hubsolver.solving import solve

__all__ = [
    "Clock",
    "Facilities",
    "Medians",
    "Progress",
    "Record",
    "Relaxation",
    "Solution",
    "cover",
    "facilities",
    "instances",
    "medians",
    "network",
    "rank",
    "relax",
    "solve",
    "solve_at",
]
