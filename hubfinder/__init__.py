"""One hub airport a region, as close together as possible, with a proof of optimality.

The names in `__all__` are the public interface; the modules behind them are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hubfinder.errors import DataError, HubfinderError, InputError

if TYPE_CHECKING:
    from hubfinder.api import find_hubs, list_regions
    from hubfinder.checking import Check, check_hubs, check_plan
    from hubfinder.comparing import Comparison, compare
    from hubfinder.plan import Plan, load_plan
    from hubfinder.sweeping import Sweep, sweep

__version__ = "0.3.0"

__all__ = [
    "Check",
    "Comparison",
    "DataError",
    "HubfinderError",
    "InputError",
    "Plan",
    "Sweep",
    "check_hubs",
    "check_plan",
    "compare",
    "find_hubs",
    "list_regions",
    "load_plan",
    "sweep",
]

# Imported on first use, so that `hubfinder --help` does not wait for pandas.
_HOMES = {
    "Check": "checking",
    "Comparison": "comparing",
    "Plan": "plan",
    "Sweep": "sweeping",
    "check_hubs": "checking",
    "check_plan": "checking",
    "compare": "comparing",
    "find_hubs": "api",
    "list_regions": "api",
    "load_plan": "plan",
    "sweep": "sweeping",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'hubfinder' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hubfinder.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
