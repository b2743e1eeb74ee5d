"""Which airports can be candidates at all, and which of those each preset admits."""

import re

import numpy as np
import pandas as pd

from hubfinder.sources.inventory import UNASSIGNED_SUFFIX

CLOSED_TYPES = ("closed", "closed_airport")
FLAGGED_NAME = re.compile(r"(?i)[\[(]\W*(duplicate|misplaced|delete|spam|bogus)")
WIDENING = ("large", "major", "airports", "all")

_TYPES = {
    "large": ["large_airport"],
    "major": ["large_airport", "medium_airport"],
    "airports": ["large_airport", "medium_airport", "small_airport"],
}


def unusable(airports: pd.DataFrame) -> dict[str, pd.Series]:
    """Mark the rows that are always left out, by reason. A row may have several."""
    flagged = [
        ("(" in name or "[" in name) and FLAGGED_NAME.search(name) is not None
        for name in airports["name"].tolist()
    ]
    return {
        "closed": airports["type"].isin(CLOSED_TYPES),
        "flagged_name": pd.Series(np.array(flagged, dtype=bool), index=airports.index),
        "bad_coordinates": airports["latitude"].isna() | airports["longitude"].isna(),
    }


def admitted(airports: pd.DataFrame, preset: str) -> pd.Series:
    """Mark the rows that `preset` admits, before "airline" and "busy" narrow them."""
    if preset == "all":
        return pd.Series(True, index=airports.index)
    if preset in ("scheduled", "airline", "busy"):
        return admitted(airports, "airports") & airports["scheduled_service"]
    return airports["type"].isin(_TYPES[preset])


def size(airports: pd.DataFrame) -> pd.Series:
    """Return 3 for a large airport, 2 for a medium one, 1 for a small one and 0 for the rest."""
    return sum(airports["type"].isin(types).astype(int) for types in _TYPES.values())


def largest(airports: pd.DataFrame, among: pd.Series) -> pd.Series:
    """Mark those of some rows that are of the largest type that their region has among them."""
    sizes = size(airports[among])
    kept = sizes == sizes.groupby(airports["region"][among]).transform("max")
    return kept.reindex(airports.index, fill_value=False)


def traffic(airports: pd.DataFrame) -> pd.Series:
    """Return how busy each is, or NaN. The column may be the user's own, or missing."""
    column = next((name for name in airports if name.casefold() == "traffic"), None)
    if column is None:
        return pd.Series(np.nan, airports.index)
    return pd.to_numeric(airports[column], errors="coerce").astype(float)


def busiest(airports: pd.DataFrame, among: pd.Series) -> pd.Series:
    """Mark those with half their region's most traffic; where none is known, the largest."""
    own = traffic(airports).where(among)
    most = own.groupby(airports["region"]).transform("max")
    return (own >= most / 2) | (most.isna() & largest(airports, among))


def unassigned(airports: pd.DataFrame) -> pd.Series:
    """Mark the rows that OurAirports has put in no region."""
    codes = airports["region"].unique().tolist()
    return airports["region"].isin([code for code in codes if code.endswith(UNASSIGNED_SUFFIX)])
