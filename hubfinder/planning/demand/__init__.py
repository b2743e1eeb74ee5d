"""From places with amounts to each region's demand."""

from hubfinder.planning.demand.totals import build_demand

__all__ = ["build_demand"]
