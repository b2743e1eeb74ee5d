"""One hub airport a region, as close together as possible, with a proof of optimality.

The names in `__all__` are the public interface; the modules behind them are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hubfinder.errors import DataError, HubfinderError, InputError

if TYPE_CHECKING:
    from hubfinder.api import find_hubs, list_regions
    from hubfinder.checking import Check, check_hubs, check_plan
    from hubfinder.plan import Plan, load_plan

__version__ = "0.1.0"

__all__ = [
    "Check",
    "DataError",
    "HubfinderError",
    "InputError",
    "Plan",
    "check_hubs",
    "check_plan",
    "find_hubs",
    "list_regions",
    "load_plan",
]

# Imported on first use, so that `hubfinder --help` does not wait for pandas.
_HOMES = {
    "Check": "checking",
    "Plan": "plan",
    "check_hubs": "checking",
    "check_plan": "checking",
    "find_hubs": "api",
    "list_regions": "api",
    "load_plan": "plan",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'hubfinder' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hubfinder.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
