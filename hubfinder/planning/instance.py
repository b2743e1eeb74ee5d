"""The question as data: the candidates, the demand, the distances between them and the rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubfinder.options import ObjectiveOptions
from hubfinder.planning.distances import GroundDistances, Rows, Spots
from hubfinder.planning.geometry import Floats, Metric


@dataclass(frozen=True, eq=False)
class Demand:
    """The places that a plan serves.

    Attributes:
        places: `latitude`, `longitude`, `region` and `amount`, after `id` and `name` where the
            source has them.
        ground: The distances from the places to the candidates.
        unit: What the amounts count: "people", "places", "weight" or the header of their column.
        credit: What must be said wherever the plan is shown, or "".
        left_out: How many of the source's places are not served, by reason.
    """

    places: pd.DataFrame
    ground: GroundDistances
    unit: str
    credit: str
    left_out: Mapping[str, int]


class Flows(NamedTuple):
    """What travels between regions: one entry a pair that has any, by the regions' numbers."""

    origin: Rows
    destination: Rows
    amount: Floats

    def totals(self, count: int) -> Floats:
        """Return all that each of so many regions sends and receives."""
        return np.asarray(sum(np.bincount(end, self.amount, count) for end in self[:2]))


@dataclass(frozen=True, eq=False)
class Instance:
    """All that a model is made from.

    Attributes:
        sites: One row a candidate, sorted by region and ident, with a range index: the inventory's
            columns, then `is_fixed`, `is_filled`, its region's `weight` and `site_cost`.
        demand: The places, each in a region of `sites`.
        pinned: The rows that must be national hubs.
        metric: The space in which the barycenter lies, and the objective spread is measured.
        flows: The user's own. Without them, f_ij = W_i W_j / (2 sum W).
        column_costs: What each candidate costs as a national hub, where a column says so.
    """

    sites: pd.DataFrame
    demand: Demand | None
    pinned: Rows
    metric: Metric
    options: ObjectiveOptions
    flows: Flows | None = None
    column_costs: Floats | None = None

    @cached_property
    def national_costs(self) -> Floats:
        """What each candidate costs as a national hub."""
        if self.column_costs is not None:
            return self.column_costs
        return np.full(len(self.sites), self.options.national_hub_cost)

    def flows_between(self, group: Rows, count: int) -> Floats:
        """Return the flow from each of `count` groups to each. A region's `group` may be -1."""
        if self.flows is None:
            weights = self.sites["weight"].to_numpy(dtype=float)[self.starts]
            loads = np.bincount(group + 1, weights, count + 1)[1:]
            return np.outer(loads, loads / (2 * weights.sum()))
        sums = np.zeros((count + 1, count + 1))
        np.add.at(
            sums, (group[self.flows.origin], group[self.flows.destination]), self.flows.amount
        )
        return sums[:-1, :-1]

    @cached_property
    def spots(self) -> Spots:
        """Where the candidates are."""
        return Spots.of(self.sites)

    @cached_property
    def region(self) -> Rows:
        """The number of each candidate's region, in ascending order."""
        return np.asarray(pd.factorize(self.sites["region"])[0])

    @cached_property
    def starts(self) -> Rows:
        """The row of each region's first candidate."""
        return np.flatnonzero(np.diff(self.region, prepend=-1))

    @cached_property
    def place_region(self) -> Rows:
        """The number of each place's region."""
        regions = [] if self.demand is None else self.demand.places["region"]
        return np.asarray(pd.Index(self.sites["region"].iloc[self.starts]).get_indexer(regions))

    @cached_property
    def amounts(self) -> Floats:
        """The demand of each place."""
        return np.asarray([] if self.demand is None else self.demand.places["amount"], dtype=float)

    @property
    def demand_noun(self) -> str:
        """What the regions' weights count, as the head of a column."""
        if self.flows is not None:
            return "Flow"
        if self.demand is None:
            return "Weight"
        return {"people": "People", "places": "Places"}.get(self.demand.unit, "Demand")

    @property
    def plus_costs(self) -> str:
        """The words that add the sites' costs to a goal, if there are any."""
        return ", plus site costs" * bool(self.sites["site_cost"].any())

    def journey(self, end: str) -> str:
        """Say which way the demand travels to `end`, or nothing where there is no demand."""
        return (self.demand is not None) * (
            f"the {'demand' if self.flows else self.demand_noun.lower()} to the hubs "
            f"and on to {end} (a km in the air counts {self.options.air_rate:g})"
        )
