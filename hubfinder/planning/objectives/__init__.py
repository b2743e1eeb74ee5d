"""What a plan costs, and how the cheapest is found. One module an objective."""
