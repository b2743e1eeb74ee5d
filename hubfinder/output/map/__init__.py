"""A plan as one self-contained, interactive page. Internal: `Plan.to_map` is the way in."""
