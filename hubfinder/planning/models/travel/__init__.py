"""The objective of real kilometres: on the ground to a region's hub, and on through the air."""

from hubfinder.planning.models.travel.model import Travel

__all__ = ["Travel"]
