"""What a plan rests on: every rate, cost, rule and source, in a manager's words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hubfinder.options import OPTIONS
from hubfinder.options.request import flag_of
from hubfinder.output import text
from hubfinder.planning.result import Result
from hubfinder.text import file_name

# The options that are assumptions, by kind. The others say how a file is read or a proof is found.
LABELS = {
    "rate": {
        "air_rate": "A km in the air, beside one on the ground",
        "trunk_rate": "A km between national hubs, beside one on the ground",
    },
    "cost": {
        "cost_unit": "The money",
        "km_cost": "One unit of demand over a km on the ground",
        "hub_cost": "Each hub",
        "national_hub_cost": "Each national hub",
        "cost_column": "The column of each site's own cost",
    },
    "rule": {
        "country": "Countries",
        "continent": "Continents",
        "region": "Regions",
        "world": "The whole world",
        "skip_region": "Regions left out",
        "group_by": "One hub in each",
        "open_hubs": "Hubs, anywhere",
        "within": "The reach of a hub",
        "cover": "The share of the demand to reach",
        "capacity": "The most demand at one hub",
        "national_hubs": "National hubs",
        "max_leg": "The longest flight to a national hub, in km",
        "candidates": "The airports that may be hubs",
        "fill_regions": "A region with no such airport takes a smaller one",
        "min_runway": "The runway needed, in m",
        "paved": "The runway must be paved",
        "only": "The only sites that may be hubs",
        "national_candidates": "The sites that may be national hubs",
        "fix": "Sites that must be hubs",
        "fix_national": "Sites that must be national hubs",
        "exclude": "Sites ruled out",
        "hub_at": "The centre",
        "crs": "The projection in which distances are measured",
        "distance_unit": "The unit of the distances on the ground",
        "weights": "The weight of",
        "gap": "The gap that counts as optimal",
    },
}


def assumptions(result: Result) -> pd.DataFrame:
    """Return the options that were set, the defaults that bear on the plan, and the sources."""
    request, defaults = result.request, _defaults_that_count(result)
    rows: list[tuple[str, str, Any, str]] = [
        ("goal", "Made least", result.objective.goal, flag_of("objective"))
    ]
    for kind, labels in LABELS.items():
        for name, label in labels.items():
            value = request[name]
            if isinstance(value, Mapping):
                rows += [
                    (kind, f"{label} {key}", each, flag_of(name)) for key, each in value.items()
                ]
            elif value not in (None, [], OPTIONS[name].default):
                shown = ", ".join(value) if isinstance(value, list) else value
                rows.append((kind, label, shown, flag_of(name)))
            elif name in defaults:
                rows.append((kind, label, defaults[name], flag_of(name)))
    rows += [("source", label, words, "") for label, words in _sources(result) if words]
    return pd.DataFrame(rows, columns=["kind", "assumption", "value", "option"], dtype=object)


def _defaults_that_count(result: Result) -> dict[str, Any]:
    options, nationals = result.instance.options, len(result.network.nationals)
    is_priced = result.objective.is_priced
    counts = {
        "air_rate": nationals and (options.objective != "spread" or result.demand),
        "trunk_rate": nationals > 1,
        "km_cost": is_priced,
        "hub_cost": is_priced,
        "national_hub_cost": is_priced and nationals,
        "group_by": not options.is_anywhere,
        "candidates": result.traffic_credit and not result.request["only"],
        "hub_at": options.objective == "spread",
    }
    defaults = {name: OPTIONS[name].default for name, does in counts.items() if does}
    return defaults | ({"national_hubs": nationals} if nationals else {})


def _sources(result: Result) -> list[tuple[str, str]]:
    request = result.request
    name = file_name(request["sites"] or request["data"] or "")
    is_measured = result.instance.options.objective != "spread" and request["distances"] is None
    return [
        ("Sites", f"{name}: " * bool(name) + text.provenance(result.data, request)),
        ("Their SHA-256", result.data.sha256),
        ("Demand", text.demand_source(result)),
        ("Flows", text.flow_source(result)),
        ("Distances", "geodesics on WGS 84, and not roads" * is_measured),
        ("Traffic", result.traffic_credit),
        *(("Columns", reading) for reading in result.columns),
    ]
