"""Every figure that describes a network, computed once, with the words that go with it.

The terminal, JSON, exports, pages, pictures, sweeps and comparisons all list these.
"""

import math
from dataclasses import dataclass

import numpy as np

from hubfinder.planning.instance import Instance
from hubfinder.planning.network import Network

COVERAGE_KM = (50, 100, 250)
# In the order of a table's columns.
FIGURE_NAMES = (
    "mean_ground_km", "mean_air_km", "longest_air_km",
    *(f"share_within_{km}_km" for km in COVERAGE_KM), "mean_trunk_km", "mean_journey_km",
)  # fmt: skip

COST_LABELS = {
    "ground": "on the ground", "air": "in the air", "trunk": "on the links", "hubs": "for the hubs",
    "national_hubs": "for the national hubs",
}  # fmt: skip


@dataclass(frozen=True)
class Figure:
    """A number and its names.

    Attributes:
        value: None where the plan has no such figure.
        unit: "km", or "share" for a part of 1.
        label: Its name in a table of figures.
        line: The heading of its line in the terminal, which also names its curve; or "" if
            the figure says nothing of this plan.
        phrase: Its words in that line, with {} for the value.
        caption: Its name at the top of a page or a picture, or "" if it does not stand there.
        column: The head of its column in a sweep, or "" if it has no column and no curve there.
    """

    value: float | None
    unit: str
    label: str
    line: str
    phrase: str
    caption: str = ""
    column: str = ""


def figures_of(instance: Instance, network: Network) -> dict[str, Figure]:
    """Return the figures by their names in JSON and in tables, in the order of a journey."""
    _, _, amount, ground = network.assignments
    air, load = network.air_km[network.hubs], network.load
    has_demand, farthest = instance.demand is not None, network.hubs[air.argmax()]

    def by_demand(values: np.ndarray) -> float | None:
        return float(np.average(values, weights=amount)) if amount.any() else None

    flights = "In the air" if has_demand or len(network.nationals) > 1 else "Distance to it"
    by_weight = f" by {instance.demand_noun.lower()}" * (not has_demand and bool((load != 1).any()))
    options, several = instance.options, len(network.nationals) > 1
    trunk = journey = None
    if options.objective == "travel":
        trunk = network.links.mean_km
        # The loads count each journey at both of its ends.
        journey = trunk + 2 * float(amount @ ground + load @ air) / (load.sum() or 1)
    free = ", which the cost does not count" * (not options.trunk_rate)
    ident = instance.sites["ident"][farthest].replace("{", "{{").replace("}", "}}")
    return {
        "mean_ground_km": Figure(
            by_demand(ground), "km", "Mean km on the ground", "On the ground",
            "mean {} to the region's hub", "Mean on ground", "Ground km",
        ),
        **{
            f"share_within_{km}_km": Figure(
                by_demand(ground <= km), "share", f"Within {km} km", "Coverage",
                f"{{}} within {km} km",
            )
            for km in COVERAGE_KM
        },
        "mean_air_km": Figure(
            float(np.average(air, weights=load if load.any() else None)), "km",
            "Mean km in the air", flights, f"mean {{}}{by_weight}",
            "Mean in the air" if has_demand else "Mean distance", "Air km",
        ),
        "longest_air_km": Figure(
            float(air.max()), "km", "Longest flight, km", flights, f"longest {{}} ({ident})",
            "Longest",
        ),
        "mean_trunk_km": Figure(
            trunk, "km", "Mean km on the links", "On the links" * several,
            f"mean {{}} between national hubs{free}",
            "Mean on links" * (several and options.has_links), "Link km" * several,
        ),
        "mean_journey_km": Figure(
            journey, "km", "Mean journey, km", "Door to door" * options.has_links, "mean {}",
            "Door to door" * options.has_links, "Journey km" * options.has_links,
        ),
    }  # fmt: skip


def costs_of(instance: Instance, network: Network) -> dict[str, float] | None:
    """Return the parts of the cost of travel, by their names in JSON."""
    options, links, (_, _, amount, km) = instance.options, network.links, network.assignments
    if options.objective != "travel":
        return None
    parts = {
        "ground": options.km_cost * amount * km,
        "air": options.km_cost * options.air_rate * network.load * network.air_km[network.hubs],
        "trunk": options.km_cost * options.trunk_rate * links.flow * links.km,
        "hubs": instance.sites["site_cost"].to_numpy()[network.hubs] + options.hub_cost,
        "national_hubs": instance.national_costs[network.nationals],
    }
    return {name: math.fsum(terms.tolist()) for name, terms in parts.items()}


def means_of(figures: dict[str, Figure]) -> dict[str, float | None]:
    """Return the figures that are fields of a plan."""
    return {name: figures[name].value for name in sorted(figures) if name.startswith("mean_")}


def coverage_of(figures: dict[str, Figure]) -> dict[int, float] | None:
    """Return the share of the demand that lies within so many km of its hub, if there is demand."""
    shares = {km: figures[f"share_within_{km}_km"].value for km in COVERAGE_KM}
    return {km: share for km, share in shares.items() if share is not None} or None
