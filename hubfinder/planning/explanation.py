"""What it would cost to insist on another site in one region."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import ObjectiveOptions
from hubfinder.planning.candidates.selection import UnservedRegion
from hubfinder.planning.lookup import RegionFinder
from hubfinder.planning.models import QUICKEST, OutOfReachError, model_of, proven
from hubfinder.planning.result import Result
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import SITE_COLUMNS

# An extra cost is a small difference of two large costs, so it needs more than the usual digits.
_CLOSELY = replace(QUICKEST, gap=1e-12)


def check_explicable(options: ObjectiveOptions) -> None:
    """Refuse a plan whose hubs are free of the regions."""
    if options.is_anywhere:
        raise InputError("--explain needs one hub a region. To price another site, use --fix.")


def find_regions(
    names: list[str], sites: pd.DataFrame, unserved: Iterable[UnservedRegion]
) -> list[str]:
    """Return the codes of some regions that have candidates among `sites`."""
    empty_ones = {each.region: each.region_name for each in unserved}
    regions = [
        *dict(zip(sites["region"], sites["region_name"], strict=True)).items(),
        *empty_ones.items(),
    ]
    finder = RegionFinder(pd.DataFrame(regions, columns=["region", "region_name"]))
    codes = finder.codes(names, "--explain")
    if empty := [code for code in codes if code in empty_ones]:
        raise InputError(f"--explain: {empty[0]} has no candidate. --fill-regions adds some.")
    return codes


def explain(result: Result, region: str, count: int, reporter: Reporter) -> pd.DataFrame:
    """Return a region's `count` next-best sites, cheapest first.

    The best plan that avoids the sites found so far holds the next one, and is the best plan
    that holds it. So `count` solves are enough, however many sites the region has.
    """
    check_explicable(result.instance.options)
    if count < 1:
        raise InputError(f"The number of sites to explain must be 1 or more, not {count}.")
    sites, model = result.sites, model_of(result.instance)
    codes = find_regions([str(region)], sites, result.unserved)
    if len(codes) != 1:
        raise InputError(f"Name one region to explain, not {region!r}.")
    inside = (sites["region"] == codes[0]).to_numpy()
    is_hub = sites.index.isin(result.network.hubs)
    idents = sites["ident"].to_numpy()
    allowed = np.where(inside, ~is_hub & result.instance.can_be_hub, model.allowed)
    found: list[tuple[int, list[str], float, float]] = []
    while len(found) < count and allowed[inside].any():
        try:
            choice = proven(model.solve(_CLOSELY, reporter, allowed)).choice
        except OutOfReachError:
            break
        hubs, cost = choice.hubs, choice.cost
        here = inside[hubs]
        (row,) = hubs[here]
        moved = hubs[~here & ~is_hub[hubs]]
        found.append((row, idents[moved].tolist(), cost, cost - result.cost))
        allowed[row] = False
    figures = pd.DataFrame(found, columns=["row", "other_new_hubs", "cost", "extra"])
    for at, name in enumerate(("cost", "extra")):
        figures.insert(at, f"{name}_km2", result.objective.in_km2(figures[name]))
    places = sites.loc[figures.pop("row"), list(SITE_COLUMNS)].reset_index(drop=True)
    return places.join(figures)
