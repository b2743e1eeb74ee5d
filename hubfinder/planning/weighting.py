"""The weight of each region."""

from collections.abc import Iterable

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning.lookup import RegionFinder
from hubfinder.reporting import Reporter
from hubfinder.sources import Weight
from hubfinder.text import counted, listing


def region_weights(entries: Iterable[Weight], sites: pd.DataFrame) -> dict[str, float]:
    """Return the weights by region code.

    Args:
        entries: The weights as read.
        sites: All sites in scope. One table of weights should serve every preset, so it may name
            regions that this plan skips or leaves unserved.
    """
    finder = RegionFinder(sites)
    weights: dict[str, float] = {}
    places: dict[str, str] = {}
    for entry in entries:
        code = finder.code(entry.region, entry.where)
        if code in weights:
            raise InputError(f"{entry.where}: {code} already has a weight ({places[code]}).")
        weights[code], places[code] = entry.weight, entry.where
    return weights


def weights_alone(
    planned: list[str], weights: dict[str, float] | None, reporter: Reporter
) -> pd.Series:
    """Return each planned region's weight in a plan without demand: as given, or else 1."""
    if weights is not None and (missing := [code for code in planned if code not in weights]):
        reporter.notice(
            f"Weight 1 is used for {counted(len(missing), 'region')} with none given: "
            f"{listing(missing)}."
        )
    return pd.Series({code: (weights or {}).get(code, 1.0) for code in planned}, dtype=float)
