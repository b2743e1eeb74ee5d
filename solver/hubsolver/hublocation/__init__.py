"""Single-allocation hub location: a bound for the links, sets of hubs, and each set's best plan."""
