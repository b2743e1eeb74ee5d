"""Pick one point from each set, as close together as possible, with a proof of optimality."""

import importlib
from typing import TYPE_CHECKING, Any

from hubsolver import instances
from hubsolver.centres import solve_at
from hubsolver.common.clock import Clock
from hubsolver.pmedian.solving import Medians, medians
from hubsolver.ranking import rank
from hubsolver.results import Progress, Solution
from hubsolver.sadmm.relaxation import Record, Relaxation, relax
from hubsolver.solving import solve

if TYPE_CHECKING:
    from hubsolver.hublocation.solving import network
    from hubsolver.location.covering import cover
    from hubsolver.location.solving import Facilities, facilities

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

# Imported on first use, so that a plain plan does not wait for them.
_HOMES = {
    "Facilities": "location.solving",
    "cover": "location.covering",
    "facilities": "location.solving",
    "network": "hublocation.solving",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'hubsolver' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hubsolver.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *_HOMES]
