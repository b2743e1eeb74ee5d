"""Reads the user's other tables once, for all the plans of a sweep."""

from functools import cached_property

from hubfinder.options import ObjectiveOptions, is_population
from hubfinder.reporting import Reporter
from hubfinder.sources import distances, flows
from hubfinder.sources.demand import Places, load_demand
from hubfinder.sources.pairs import Pairs, read_pairs
from hubfinder.sources.weights import read_weights
from hubfinder.tables.table import Table


class InputTables:
    """Reads each table when it is first needed, and keeps it."""

    def __init__(self, options: ObjectiveOptions, reporter: Reporter) -> None:
        self._options, self._reporter = options, reporter
        self.weight_column = options.weight_column

    @cached_property
    def weights(self) -> Table | None:
        """The weights, if there are any."""
        source = self._options.weights
        return None if source is None else read_weights(source, self.weight_column, self._reporter)

    @cached_property
    def places(self) -> Places | None:
        """The demand, if it is the user's own."""
        options, source = self._options, self._options.demand
        if source is None or is_population(source):
            return None
        crs, named = options.demand_crs, options.demand_columns
        return load_demand(source, options.demand_column, self._reporter, crs, named)

    @cached_property
    def journeys(self) -> Pairs | None:
        """The flows, if there are any."""
        source, named = self._options.flows, self._options.flow_columns
        return None if source is None else read_pairs(source, flows.KIND, named, self._reporter)

    @cached_property
    def distances(self) -> Pairs | None:
        """The distances, if they are the user's own."""
        source, named = self._options.distances, self._options.distance_columns
        return None if source is None else read_pairs(source, distances.KIND, named, self._reporter)
