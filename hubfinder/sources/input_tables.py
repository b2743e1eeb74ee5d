"""Reads the user's other tables once, for all the plans of a sweep."""

from functools import cached_property

from hubfinder.options import ObjectiveOptions, is_population
from hubfinder.reporting import Reporter
from hubfinder.sources.demand import Places, load_demand
from hubfinder.sources.distances import read_distances
from hubfinder.sources.flows import Journeys, load_flows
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
        source = self._options.demand
        if source is None or is_population(source):
            return None
        options = self._options
        return load_demand(
            source,
            options.demand_column,
            self._reporter,
            options.demand_crs,
            options.demand_columns,
        )

    @cached_property
    def journeys(self) -> Journeys | None:
        """The flows, if there are any."""
        source, named = self._options.flows, self._options.flow_columns or {}
        return None if source is None else load_flows(source, named, self._reporter)

    @cached_property
    def distances(self) -> Table | None:
        """The distances, if they are the user's own."""
        source, named = self._options.distances, self._options.distance_columns or {}
        return None if source is None else read_distances(source, named, self._reporter)
