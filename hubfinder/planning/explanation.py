"""What it would cost to insist on another site in one region."""

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning.lookup import RegionFinder
from hubfinder.planning.objectives.spread import Model
from hubfinder.planning.result import Result
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import SITE_COLUMNS

# An extra cost is a small difference of two large costs, so it needs more than the usual digits.
EXPLANATION_GAP = 1e-12


def find_regions(result: Result, names: list[str]) -> list[str]:
    """Return the codes of some regions of the plan."""
    unserved = {each.region: each.region_name for each in result.unserved}
    regions = [*result.hub_sites[["region", "region_name"]].to_numpy(), *unserved.items()]
    finder = RegionFinder(pd.DataFrame(map(tuple, regions), columns=["region", "region_name"]))
    codes = finder.codes(names, "--explain")
    if empty := [code for code in codes if code in unserved]:
        raise InputError(f"--explain: {empty[0]} has no candidate. --fill-regions adds some.")
    return codes


def explain(result: Result, region: str, count: int, reporter: Reporter) -> pd.DataFrame:
    """Return a region's `count` next-best sites, cheapest first.

    The best plan that avoids the sites found so far holds the next one, and is the best plan
    that holds it. So `count` solves are enough, however many sites the region has.
    """
    if count < 1:
        raise InputError(f"The number of sites to explain must be 1 or more, not {count}.")
    sites, model = result.sites, Model.of(result)
    codes = find_regions(result, [str(region)])
    if len(codes) != 1:
        raise InputError(f"Name one region to explain, not {region!r}.")
    inside = (sites["region"] == codes[0]).to_numpy()
    is_hub = sites["is_hub"].to_numpy()
    idents = sites["ident"].to_numpy()
    allowed = np.where(inside, ~is_hub, model.allowed)
    found: list[tuple[int, float, float, list[str]]] = []
    while len(found) < count and allowed[inside].any():
        outcome = model.optimum(reporter, allowed=allowed, gap=EXPLANATION_GAP)
        here = inside[outcome.rows]
        (row,) = outcome.rows[here]
        moved = outcome.rows[~here & ~is_hub[outcome.rows]]
        found.append((row, outcome.cost, outcome.cost - result.cost_km2, idents[moved].tolist()))
        allowed[row] = False
    figures = pd.DataFrame(found, columns=["row", "cost_km2", "extra_km2", "other_new_hubs"])
    places = sites.loc[figures.pop("row"), list(SITE_COLUMNS)].reset_index(drop=True)
    return places.join(figures)
