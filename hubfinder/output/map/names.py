"""What a reader calls an airport: the city that it serves, or else its short name.

OurAirports gives the town that the runway lies in, which is Zaventem for Brussels. Where that town
does not lead the airport's name, the bundled towns say which word of either is a city nearby.
"""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from hubfinder.planning.distances import Spots
from hubfinder.planning.geometry import Floats
from hubfinder.planning.result import Result
from hubfinder.sources.inventory import AIRPORT_COLUMNS
from hubfinder.sources.towns import load_towns
from hubfinder.text import fold_accents

_SERVED_KM = 75.0
_LEAST_PEOPLE = 15_000
# Spellings of one city tend to begin with so many letters alike: Milano and Milan.
_STEM = 5
_SHORT_NAME = 20
_PARTS = re.compile(r"\s*(?:[(),/]|\s[-–]\s|-(?=\w+ Island$))\s*")
_WORD = re.compile(r"[^\W_]+")
_GENERIC = re.compile(r"\s+(?:International|Regional|Municipal|Airport|Airfield)\b|\s*[(/].*")


def are_airports(sites: pd.DataFrame) -> bool:
    """Tell whether some sites are from OurAirports."""
    return set(AIRPORT_COLUMNS) <= set(sites.columns)


def texts(sites: pd.DataFrame, column: str) -> list[str]:
    """Return a column's text. Own sites may lack the column, or hold anything in it."""
    if column not in sites:
        return [""] * len(sites)
    return [value if isinstance(value, str) else "" for value in sites[column].tolist()]


def labels(result: Result, sites: pd.DataFrame) -> list[str]:
    """Return each site's city and IATA code. plan.js joins them in the same way."""
    pairs = zip(cities(result, sites), texts(sites, "iata_code"), strict=True)
    return [city if code in ("", city) else f"{city} {code}" for city, code in pairs]


def cities(result: Result, sites: pd.DataFrame) -> list[str]:
    """Return the city or the short name of each airport, or the name of each of one's own sites."""
    names = [
        name or ident
        for name, ident in zip(texts(sites, "name"), texts(sites, "ident"), strict=True)
    ]
    if not are_airports(sites):
        return names
    towns = texts(sites, "town")
    found = [_PARTS.split(town)[0] or name for name, town in zip(names, towns, strict=True)]
    is_known = (sites["iata_code"].fillna("") != "") & (
        sites["scheduled_service"].isin([True]) | sites.index.isin(result.network.hubs)
    )
    doubtful = [
        row
        for row in np.flatnonzero(is_known).tolist()
        if not towns[row] or not _key(names[row]).startswith(_key(found[row]))
    ]
    if doubtful:
        airports = sites.iloc[doubtful]
        known = _Cities(set(airports["country"]))
        for row, point in zip(doubtful, Spots.of(airports).points, strict=True):
            found[row] = known.served_by(names[row], towns[row], point) or found[row]
    return found


@lru_cache(maxsize=1 << 16)
def _key(text: str) -> str:
    return " ".join(_WORD.findall(text.lower() if text.isascii() else fold_accents(text)))


class _Cities:
    """The larger towns of some countries."""

    def __init__(self, countries: set[str]) -> None:
        towns = load_towns(countries)
        towns = towns[towns["amount"] >= _LEAST_PEOPLE]
        self._names, self._people = towns["name"].tolist(), towns["amount"].tolist()
        self._points = Spots.of(towns).points
        self._by_x = np.argsort(self._points[:, 0], kind="stable")
        self._x = self._points[self._by_x, 0]

    def _near(self, point: Floats) -> dict[str, int]:
        """Return the cities near a point by their key, the largest last."""
        low, high = self._x.searchsorted([point[0] - _SERVED_KM, point[0] + _SERVED_KM])
        rows = self._by_x[low:high]
        rows = rows[np.linalg.norm(self._points[rows] - point, axis=1) <= _SERVED_KM]
        return {_key(self._names[at]): at for at in sorted(rows, key=self._people.__getitem__)}

    def served_by(self, name: str, town: str, point: Floats) -> str | None:
        """Return the largest city nearby that an airport's town is or its name holds.

        With none, the town is a village, and the airport's own name says more if it is short.
        """
        parts = [part for part in _PARTS.split(town) if part]
        lead, spaced = _key(name), f" {_key(name)} "
        for key, at in reversed(self._near(point).items()):
            if f" {key} " in spaced or (len(key) >= _STEM and lead.startswith(key)):
                return str(self._names[at])
            stems = {word[:_STEM] for word in key.split() if len(word) >= _STEM}
            for part in parts:
                longest = max(_key(part).split(), key=len, default="")
                is_alike = longest[:_STEM] in stems and len(longest) < len(key) + _STEM
                if is_alike or key.startswith(_key(part)):
                    return part
        if parts and _key(parts[0]) in lead:
            return None
        short = _GENERIC.sub("", name)
        return (
            short
            if len(short) <= _SHORT_NAME and len(short.split()) <= 3 and "." not in short
            else None
        )
