"""Every figure that describes a network, computed once, with the words that go with it.

The terminal, JSON, exports, pages, pictures, sweeps and comparisons all list these.
"""

import math
from dataclasses import dataclass

import numpy as np

from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Instance
from hubfinder.planning.network import Assignments, Network

COVERAGE_KM = (50, 100, 250)
# In the order of a table's columns.
FIGURE_NAMES = (
    "mean_ground_km", "mean_air_km", "longest_air_km",
    *(f"share_within_{km}_km" for km in COVERAGE_KM), "mean_trunk_km", "mean_journey_km",
    "mean_distance", "longest_distance", "share_covered", "fullest_hub",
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
        unit: "km", that of the user's distances, or "share" for a part of 1.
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
    return _on_the_ground(instance, network) | _in_the_air(instance, network)


def _mean(served: Assignments, values: np.ndarray) -> float | None:
    """Return the mean by demand of those values that are known."""
    known = ~np.isnan(values)
    amount = served.amount[known]
    return float(np.average(values[known], weights=amount)) if amount.any() else None


def _on_the_ground(instance: Instance, network: Network) -> dict[str, Figure]:
    options, served = instance.options, network.assignments
    unit, is_own = options.ground_unit, options.distances is not None
    end = "its hub" if options.is_anywhere else "the region's hub"
    # Beside the user's own distances, geodesics are not shown.
    in_km, own = "On the ground" * (not is_own), "On the ground" * is_own
    longest = covered = fullest = None
    if options.is_anywhere:
        longest = float(np.nanmax(served.distance[served.amount > 0], initial=0))
    if options.within is not None:
        covered = _mean(served, served.distance <= options.within)
    if instance.capacities is not None:
        fullest = float(utilisation(instance, network).max())
    radius = f"{options.within or 0:,.10g} {unit}"
    return {
        "mean_ground_km": Figure(
            _mean(served, served.km), "km", "Mean km on the ground", in_km, f"mean {{}} to {end}",
            "Mean on ground" * (not is_own), "Ground km" * (not is_own),
        ),
        "mean_distance": Figure(
            _mean(served, served.distance), unit, f"Mean {unit} on the ground", own,
            f"mean {{}} to {end}", "Mean on ground" * is_own, f"Ground {unit}" * is_own,
        ),
        "longest_distance": Figure(
            longest, unit, f"Farthest place, {unit}", "On the ground" * options.is_anywhere,
            "farthest {}", "Farthest",
        ),
        **{
            f"share_within_{km}_km": Figure(
                _mean(served, served.km <= km), "share", f"Within {km} km",
                "Coverage" * (not is_own and options.objective != "cover"), f"{{}} within {km} km",
            )
            for km in COVERAGE_KM
        },
        "share_covered": Figure(
            covered, "share", "Covered", "Coverage" * (covered is not None),
            f"{{}} within {radius}", f"Within {radius}", "Covered" * (covered is not None),
        ),
        "fullest_hub": Figure(
            fullest, "share", "Fullest hub", "Capacity" * (fullest is not None),
            "the fullest hub is {} full", "Fullest hub",
        ),
    }  # fmt: skip


def _in_the_air(instance: Instance, network: Network) -> dict[str, Figure]:
    options, served, count = instance.options, network.assignments, len(network.nationals)
    air, load, has_demand = network.air_km[network.hubs], network.load, instance.demand is not None
    mean = longest = trunk = journey = None
    if count:
        mean, longest = (
            float(np.average(air, weights=load if load.any() else None)),
            float(air.max()),
        )
    if count and options.objective != "spread":
        trunk = network.links.mean_km
        # The loads count each journey at both of its ends.
        legs = served.amount @ np.nan_to_num(served.km) + load @ air
        journey = trunk + 2 * float(legs) / (load.sum() or 1)
    flights = ("In the air" if has_demand or count > 1 else "Distance to it") * (count > 0)
    by_weight = f" by {instance.demand_noun.lower()}" * (not has_demand and bool((load != 1).any()))
    free = ", which the cost does not count" * (not options.trunk_rate)
    ident, several = instance.sites["ident"][network.hubs[air.argmax()]], count > 1
    return {
        "mean_air_km": Figure(
            mean, "km", "Mean km in the air", flights, f"mean {{}}{by_weight}",
            "Mean in the air" if has_demand else "Mean distance", "Air km" * (count > 0),
        ),
        "longest_air_km": Figure(
            longest, "km", "Longest flight, km", flights, f"longest {{}} ({ident})",
            "Longest flight" if options.is_anywhere else "Longest",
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


def utilisation(instance: Instance, network: Network) -> Floats:
    """Return the share of its capacity that each hub uses."""
    assert instance.capacities is not None
    room = instance.capacities[network.hubs]
    return np.asarray(network.load / np.where(room, room, 1))


def costs_of(instance: Instance, network: Network) -> dict[str, float] | None:
    """Return the parts of the cost of travel, by their names in JSON."""
    options, links, served = instance.options, network.links, network.assignments
    if options.objective != "travel":
        return None
    parts = {
        "ground": options.km_cost * served.amount * served.distance,
        "air": options.km_cost * options.air_rate * network.load * network.air_km[network.hubs],
        "trunk": options.km_cost * options.trunk_rate * links.flow * links.km,
        "hubs": instance.sites["site_cost"].to_numpy()[network.hubs] + options.hub_cost,
        "national_hubs": instance.national_costs[network.nationals],
    }
    return {name: math.fsum(np.nan_to_num(terms).tolist()) for name, terms in parts.items()}


def means_of(figures: dict[str, Figure]) -> dict[str, float | None]:
    """Return the figures that are fields of a plan."""
    return {name: figures[name].value for name in sorted(figures) if name.startswith("mean_")}


def coverage_of(instance: Instance, network: Network) -> dict[float, float] | None:
    """Return the share of the demand that lies within each of some distances of its hub."""
    served, within = network.assignments, instance.options.within
    radii = {
        *COVERAGE_KM,
        *([] if within is None else [int(within) if within % 1 == 0 else within]),
    }
    shares = {radius: _mean(served, served.distance <= radius) for radius in sorted(radii)}
    return {radius: share for radius, share in shares.items() if share is not None} or None
