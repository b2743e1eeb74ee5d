"""Warning of regions whose only candidates lie far from their demand, as on a distant island."""

import numpy as np
import pandas as pd

from hubfinder.planning.candidates import presets
from hubfinder.planning.distances import Spots
from hubfinder.planning.instance import Instance
from hubfinder.planning.lookup import label
from hubfinder.planning.network import Network
from hubfinder.reporting import Reporter
from hubfinder.text import counted, quoted

# A mean drive above LONG_KM is a detour if another airport of the region is NEARER times nearer.
LONG_KM = 200
NEARER = 3
MOST_NOTICES = 3


def report_detours(
    instance: Instance, network: Network, spare: pd.DataFrame, reporter: Reporter
) -> list[str]:
    """Name the hubs that make a detour, each with a `spare` site to fix. Return their idents."""
    hubs = instance.sites.iloc[network.hubs].assign(mean_ground_km=network.ground_km)
    far = hubs[(hubs["mean_ground_km"] > LONG_KM) & ~hubs["is_fixed"]]
    if instance.demand is None or far.empty or spare.empty or "type" not in spare:
        return []
    spare = spare[spare["region"].isin(far["region"])]
    spare = spare.assign(size=presets.size(spare)).query("size > 0").sort_values("ident")
    found = []
    for region, sites in spare.groupby("region"):
        hub, served = far[far["region"] == region].iloc[0], network.assignments
        own = instance.demand.places.iloc[served.place[served.hub == hub.name]]
        row, km = _likeliest(sites, own, hub["mean_ground_km"] / NEARER)
        if NEARER * km < hub["mean_ground_km"]:
            found.append((hub["weight"] * (hub["mean_ground_km"] - km), hub, row, km))
    found.sort(key=lambda each: -each[0])
    for _, hub, row, km in found[:MOST_NOTICES]:
        reporter.notice(
            f"The demand in {hub['region']} is a mean of {hub['mean_ground_km']:,.0f} km from its "
            f"hub {hub['ident']}, but {km:,.0f} km from {label(spare, row)}, which is no "
            f"candidate. To make that the hub, add --fix {quoted(spare.at[row, 'ident'])}",
            "plan",
            [hub["ident"]],
        )
    if rest := [spare.at[row, "ident"] for *_, row, _ in found[MOST_NOTICES:]]:
        reporter.notice(
            f"Likewise in {counted(len(rest), 'other region')}: --fix {quoted(','.join(rest))}",
            "plan",
        )
    return [hub["ident"] for _, hub, _, _ in found]


def _likeliest(sites: pd.DataFrame, places: pd.DataFrame, within_km: float) -> tuple[int, float]:
    """Return the largest site near the places' middle, and their mean distance from it."""
    spots, amounts, choices = Spots.of(places), places["amount"].to_numpy(), Spots.of(sites)
    km = np.linalg.norm(choices.points - np.average(spots.points, 0, amounts), axis=1)
    best = int(np.lexsort((km, -sites["size"].to_numpy() * (km < within_km / 2)))[0])
    return sites.index[best], float(np.average(spots.km_to(choices[[best]]), weights=amounts))
