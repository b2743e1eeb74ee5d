"""What the tables mean: airports, a user's sites, weights, demand, flows and the bundled towns."""

from hubfinder.sources.demand import Places
from hubfinder.sources.extra_columns import find_column, site_costs
from hubfinder.sources.flows import Journeys, journeys_in
from hubfinder.sources.input_tables import InputTables
from hubfinder.sources.ourairports.airports import load_airports
from hubfinder.sources.ourairports.store import DataStatus, data_status, update_data
from hubfinder.sources.sites import load_sites
from hubfinder.sources.weights import Weights, weights_in

__all__ = [
    "DataStatus",
    "InputTables",
    "Journeys",
    "Places",
    "Weights",
    "data_status",
    "find_column",
    "journeys_in",
    "load_airports",
    "load_sites",
    "site_costs",
    "update_data",
    "weights_in",
]
