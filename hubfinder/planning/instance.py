"""The question as data: the candidates, the demand, the distances between them and the rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.options import ObjectiveOptions
from hubfinder.planning.distances import GroundDistances, Rows, Spots
from hubfinder.planning.geometry import Floats, Metric

# The options that take a number or a column.
COLUMN_OPTIONS = ("national_hub_cost", "capacity")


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
        source: For each place, the other columns of a user's table, if it has any.
    """

    places: pd.DataFrame
    ground: GroundDistances
    unit: str
    credit: str
    left_out: Mapping[str, int]
    source: pd.DataFrame | None = None

    def names(self, rows: Rows) -> list[str]:
        """Return what messages call some places, which must have an id or a name."""
        return list(self.places["id" if "id" in self.places else "name"].iloc[rows])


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
        demand: The places, each in a region of `sites` unless hubs are free of the regions.
        pinned: The rows that must be national hubs.
        metric: The space in which the barycenter lies, and the objective spread is measured.
        flows: The user's own. Without them, f_ij = W_i W_j / (2 sum W).
        by_column: Each candidate's value of the options that name a column.
    """

    sites: pd.DataFrame
    demand: Demand | None
    pinned: Rows
    metric: Metric
    options: ObjectiveOptions
    flows: Flows | None = None
    by_column: Mapping[str, Floats] = field(default_factory=dict)

    def _per_site(self, option: str) -> Floats:
        if option in self.by_column:
            return self.by_column[option]
        return np.full(len(self.sites), getattr(self.options, option))

    @cached_property
    def national_costs(self) -> Floats:
        """What each candidate costs as a national hub."""
        return self._per_site("national_hub_cost")

    @cached_property
    def capacities(self) -> Floats | None:
        """The most demand that each candidate serves as a hub."""
        return None if self.options.capacity is None else self._per_site("capacity")

    @cached_property
    def national_rows(self) -> Rows:
        """The rows that may be national hubs."""
        return np.flatnonzero(self.sites.get("is_national_candidate", np.ones(len(self.sites))))

    @cached_property
    def can_be_hub(self) -> NDArray[np.bool_]:
        """Marks the candidates that are not only for a national hub."""
        return ~np.asarray(
            self.sites.get("is_national_only", np.zeros(len(self.sites))), dtype=bool
        )

    def flows_between(self, hubs: Rows, load: Floats, group: Rows, count: int) -> Floats:
        """Return the flow from each of `count` groups of hubs to each."""
        if self.flows is None:
            loads = np.bincount(group, load, count)
            return np.asarray(np.outer(loads, loads / (2 * load.sum() or 1)), dtype=float)
        # The flows of regions with no hub go to a last row and column.
        sums, of_region = np.zeros((count + 1, count + 1)), np.full(len(self.starts), -1)
        of_region[self.region[hubs]] = group
        np.add.at(
            sums,
            (of_region[self.flows.origin], of_region[self.flows.destination]),
            self.flows.amount,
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
