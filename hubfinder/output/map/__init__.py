"""A plan as one self-contained, interactive page. Internal: `Plan.to_map` is the way in."""

from hubfinder.output.map.page import draw

__all__ = ["draw"]
