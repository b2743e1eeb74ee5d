"""From places with amounts to each region's demand."""

from hubfinder.planning.demand.totals import build_demand, report_idle_regions

__all__ = ["build_demand", "report_idle_regions"]
