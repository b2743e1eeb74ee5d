"""From a source to a table of sites. This package is internal."""

from hubfinder.ingest.airports import load_airports
from hubfinder.ingest.extras import find_column, site_costs
from hubfinder.ingest.sites import load_sites
from hubfinder.ingest.store import DataStatus, data_status, update_data
from hubfinder.ingest.weights import Weight, load_weights

__all__ = [
    "DataStatus",
    "Weight",
    "data_status",
    "find_column",
    "load_airports",
    "load_sites",
    "load_weights",
    "site_costs",
    "update_data",
]
