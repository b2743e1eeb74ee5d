"""Hubs that are free of the regions: the least travel, or the most cover."""
