"""From an inventory of sites to a result: regions, candidates, an objective and its solution."""
