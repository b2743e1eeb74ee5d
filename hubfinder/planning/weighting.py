"""The weight of each region."""

from typing import Any

import pandas as pd

from hubfinder import sources
from hubfinder.errors import InputError
from hubfinder.planning.lookup import RegionFinder
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing


def region_weights(
    source: Any, sites: pd.DataFrame, planned: list[str], reporter: Reporter
) -> dict[str, float]:
    """Return the weights that `source` gives, by region code.

    Args:
        source: A file, a mapping, a Series or a DataFrame.
        sites: All sites in scope. One table of weights should serve every preset, so it may name
            regions that this plan skips or leaves unserved.
        planned: The regions that get a hub.
        reporter: Is told which of those regions the source leaves out.
    """
    finder = RegionFinder(sites)
    weights: dict[str, float] = {}
    places: dict[str, str] = {}
    for entry in sources.load_weights(source, reporter=reporter):
        code = finder.code(entry.region, entry.where)
        if code in weights:
            raise InputError(f"{entry.where}: {code} already has a weight ({places[code]}).")
        weights[code], places[code] = entry.weight, entry.where
    if missing := [code for code in planned if code not in weights]:
        reporter.notice(
            f"Weight 1 is used for {counted(len(missing), 'region')} with none given: "
            f"{listing(missing)}."
        )
    return weights
