"""Warning of hubs that may be misplaced: toward the centre, such a row wins its region."""

import numpy as np
import pandas as pd

from hubfinder.planning.candidates.selection import Selection
from hubfinder.planning.geometry import Floats, Metric
from hubfinder.planning.lookup import label
from hubfinder.planning.network import Assignments
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import UNASSIGNED_SUFFIX
from hubfinder.text import counted, quoted

SHORTEST_GAP_KM = 100
MOST_NOTICES = 5


def implausible_gap(place: Floats, others: Floats) -> float | None:
    """Return the distance from `place` to the rest of its region, if it is implausibly long.

    The yardstick is the region's own radius, so that a vast region may have far islands. It
    grows where there are few sites, as they say little about the region's extent.
    """
    count = len(others)
    if count < 2:
        return None
    distances = np.sort(np.linalg.norm(others - place, axis=1))
    # In a well-filled region, two rows that are misplaced together must not vouch for each other.
    gap = float(distances[1 if count >= 20 else 0])
    allowance = 1 + 6 / count
    if gap <= SHORTEST_GAP_KM * allowance:
        return None
    radius = np.median(np.linalg.norm(others - np.median(others, axis=0), axis=1))
    return gap if gap > 1.5 * radius * allowance else None


def find_outliers(hubs: pd.Index, open_sites: pd.DataFrame) -> list[tuple[float, int]]:
    """Return the gap and the row of each hub that lies apart from its region, widest first."""
    regions = open_sites.get("iso_region", open_sites["region"])
    numbers, codes = regions.factorize(use_na_sentinel=False)
    points = Metric().project(open_sites["latitude"], open_sites["longitude"])
    places = open_sites.index.get_indexer(hubs)
    # A hub with two other sites nearby is no outlier. Of a region's hubs, one is tested so.
    tested = np.zeros(len(codes), dtype=np.intp)
    own = numbers[places]
    tested[own] = places
    steps = points[tested][numbers]
    steps -= points
    is_near = np.einsum("nt,nt->n", steps, steps) < SHORTEST_GAP_KM**2
    sizes, near = np.bincount(numbers), np.bincount(numbers, is_near)
    order, ends = np.argsort(numbers, kind="stable"), np.cumsum(sizes)
    doubted = (sizes[own] > 2) & ((tested[own] != places) | (near[own] <= 2))
    outliers = []
    for row, at in zip(hubs[doubted], places[doubted], strict=True):
        if not str(codes[number := numbers[at]]).endswith(UNASSIGNED_SUFFIX):
            members = order[ends[number] - sizes[number] : ends[number]]
            others = members[members != at]
            if gap := implausible_gap(points[at], points[others]):
                outliers.append((gap, row))
    return sorted(outliers, reverse=True)


def report_outliers(
    hubs: pd.DataFrame, selection: Selection, served: Assignments, reporter: Reporter
) -> None:
    """Name each chosen hub that lies apart from its region, and the option that removes it."""
    # Where most of a region's demand lies close to its hub, the other sites are the far ones.
    sides = np.where(served.km <= SHORTEST_GAP_KM, served.amount, -served.amount)
    is_near = np.bincount(served.hub, sides, len(selection.sites)) > 0
    doubted = ~hubs["is_fixed"] & ~hubs.index.isin(selection.sites.index[is_near])
    sites = selection.open_columns("iso_region", "region", "latitude", "longitude")
    outliers = find_outliers(hubs.index[doubted], sites)
    for gap, row in outliers[:MOST_NOTICES]:
        only = ", and is its only candidate" if row in selection.sole else ""
        reporter.notice(
            f"The hub {label(hubs, row)} lies {gap:,.0f} km from the rest of its region's "
            f"sites{only}. If it is misplaced, add {_removing(hubs.loc[[row]], selection.sole)}",
            "plan",
            [hubs["ident"][row]],
        )
    if rest := [row for _, row in outliers[MOST_NOTICES:]]:
        reporter.notice(
            f"Also far from the rest of their regions: {counted(len(rest), 'hub')}. "
            f"If they are misplaced, add {_removing(hubs.loc[rest], selection.sole)}",
            "plan",
            hubs["ident"][rest],
        )


def _removing(hubs: pd.DataFrame, sole: pd.Index) -> str:
    """Return the options that remove some hubs. A region cannot lose its only candidate."""
    is_sole = hubs.index.isin(sole)
    named = {"--exclude": hubs["ident"][~is_sole], "--skip-region": hubs["region"][is_sole]}
    return " ".join(
        f"{flag} {quoted(','.join(codes))}" for flag, codes in named.items() if len(codes)
    )
