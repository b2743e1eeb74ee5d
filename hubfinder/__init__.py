"""One hub airport a region, as close together as possible, with a proof of optimality."""
