"""What a plan costs, and how the cheapest is found. One module an objective."""

import pandas as pd

from hubfinder.options import ObjectiveOptions
from hubfinder.planning.objectives.objective import (
    QUICKEST,
    Network,
    Objective,
    Rows,
    Solution,
    proven,
)
from hubfinder.planning.objectives.spread import Spread, spread_metric
from hubfinder.planning.result import Result
from hubfinder.reporting import Reporter

__all__ = [
    "QUICKEST",
    "Network",
    "Objective",
    "Rows",
    "Solution",
    "choose_objective",
    "objective_of",
    "proven",
]


def choose_objective(
    sites: pd.DataFrame, options: ObjectiveOptions, reporter: Reporter
) -> Objective:
    """Return the objective that the options ask for, over these candidates."""
    return Spread(sites, spread_metric(sites, options.crs, reporter), options.hub_at)


def objective_of(result: Result) -> Objective:
    """Return the objective that a result minimises."""
    return Spread(result.sites, result.metric, result.request["hub_at"])
