"""The question as data: the candidates, the demand, the distances between them and the rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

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


@dataclass(frozen=True, eq=False)
class Instance:
    """All that a model is made from.

    Attributes:
        sites: One row a candidate, sorted by region and ident, with a range index: the inventory's
            columns, then `is_fixed`, `is_filled`, its region's `weight` and `site_cost`.
        demand: The places, each in a region of `sites`.
        pinned: The rows that must be national hubs.
        metric: The space in which the barycenter lies, and the objective spread is measured.
    """

    sites: pd.DataFrame
    demand: Demand | None
    pinned: Rows
    metric: Metric
    options: ObjectiveOptions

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
            f"the {self.demand_noun.lower()} to the hubs and on to {end} "
            f"(a km in the air counts {self.options.air_rate:g})"
        )
