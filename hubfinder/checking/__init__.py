"""Second opinions: on a saved plan, and on a network that already exists."""

from hubfinder.checking.audit import check_hubs
from hubfinder.checking.saved import check_plan
from hubfinder.checking.verdict import Check

__all__ = ["Check", "check_hubs", "check_plan"]
