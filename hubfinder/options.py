"""What a planner asks for, checked before any data is read."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from hubfinder.errors import InputError
from hubfinder.text import fold, suggest

PRESETS = ("scheduled", "large", "major", "airports", "all")
METHODS = ("sadmm", "search", "auto")
HUB_PLACES = ("barycenter", "airport")
COLUMN_ROLES = ("region", "name", "latitude", "longitude", "id")
CONTINENTS = {
    "AF": "Africa",
    "AN": "Antarctica",
    "AS": "Asia",
    "EU": "Europe",
    "NA": "North America",
    "OC": "Oceania",
    "SA": "South America",
}
DEFAULT_GAP = 1e-9
MAX_ALTERNATIVES = 1000


@dataclass
class Request:
    """The keywords of `find_hubs`, each in one canonical form."""

    country: Any = None
    continent: Any = None
    world: bool = False
    sites: Any = None
    candidates: str = "scheduled"
    fill_regions: bool = False
    group_by: str = "region"
    crs: Any = None
    weights: Any = None
    cost_column: str | None = None
    fix: Any = None
    exclude: Any = None
    skip_region: Any = None
    hub_at: str = "barycenter"
    alternatives: int = 0
    method: str = "sadmm"
    presolve: bool = True
    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    data: Any = None
    offline: bool = False
    refresh: bool = False
    region_column: str | None = None
    name_column: str | None = None
    latitude_column: str | None = None
    longitude_column: str | None = None
    id_column: str | None = None

    def __post_init__(self) -> None:
        for name in ("country", "continent", "fix", "exclude", "skip_region"):
            setattr(self, name, text_list(name, getattr(self, name)))
        for name in ("world", "fill_regions", "presolve", "offline", "refresh"):
            setattr(self, name, bool(getattr(self, name)))
        names = (name for text in self.continent for name in text.split(","))
        self.continent = list(dict.fromkeys(map(_continent_code, names)))
        self.candidates = _one_of("candidates", self.candidates, PRESETS)
        self.method = _one_of("method", self.method, METHODS)
        self.hub_at = _one_of("hub-at", self.hub_at, HUB_PLACES)
        self.group_by = "region" if fold(str(self.group_by)) == "region" else str(self.group_by)
        if self.crs is not None:
            self.crs = f"EPSG:{self.crs}" if str(self.crs).isdigit() else str(self.crs)
        self._check_numbers()
        self._check_source()

    def _check_numbers(self) -> None:
        count = self.alternatives
        if not isinstance(count, Integral) or not 0 <= int(count) <= MAX_ALTERNATIVES:
            raise InputError(
                f"--alternatives takes a whole number from 0 to {MAX_ALTERNATIVES:,}, not {count}."
            )
        if not isinstance(self.gap, Real) or not 0 <= float(self.gap) < 1:
            raise InputError(f"--gap takes a fraction from 0 to below 1, not {self.gap}.")
        self.alternatives, self.gap = int(count), float(self.gap)
        if self.time_limit is not None:
            if not isinstance(self.time_limit, Real) or not float(self.time_limit) > 0:
                raise InputError(f"--time-limit takes seconds above 0, not {self.time_limit}.")
            self.time_limit = float(self.time_limit) if math.isfinite(self.time_limit) else None

    def _check_source(self) -> None:
        sources = [bool(self.country or self.continent), self.world, self.sites is not None]
        if sum(sources) != 1:
            what = "only one" if any(sources) else "what to plan with one"
            raise InputError(f"Give {what} of --country (or --continent), --world and --sites.")
        if self.sites is None:
            if self.columns:
                raise InputError(f"--{next(iter(self.columns))}-column goes with --sites only.")
            return
        for flag, given in (
            ("--candidates", self.candidates not in ("scheduled", "all")),
            ("--fill-regions", self.fill_regions),
            ("--data", self.data is not None),
        ):
            if given:
                raise InputError(f"{flag} is for airports, and does not go with --sites.")

    @property
    def columns(self) -> dict[str, str]:
        """The headers that were named for the columns of a site file, by role."""
        named = {role: getattr(self, f"{role}_column") for role in COLUMN_ROLES}
        return {role: header for role, header in named.items() if header is not None}

    def to_dict(self, resolved: Mapping[str, Any]) -> dict[str, Any]:
        """Return keywords that repeat the run from any folder.

        Args:
            resolved: Values that replace what was typed, such as idents for codes.
        """
        keywords = {field.name: getattr(self, field.name) for field in fields(self)}
        for name in ("sites", "data"):
            value = keywords[name]
            is_path = isinstance(value, str | os.PathLike)
            keywords[name] = str(Path(value).expanduser().absolute()) if is_path else None
        return keywords | dict(resolved)


def text_list(name: str, value: Any) -> list[str]:
    """Return an option that takes one text or several as a list."""
    if value is None:
        return []
    several = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(value) if several else [value]
    for item in items:
        if not isinstance(item, str | Integral) or not str(item).strip(", \t"):
            raise InputError(f"--{name.replace('_', '-')} takes names or codes, not {item!r}.")
    return [str(item).strip() for item in items]


def _one_of(option: str, value: object, choices: tuple[str, ...]) -> str:
    choice = fold(str(value))
    if choice not in choices:
        raise InputError(f"--{option} takes one of {', '.join(choices)}, not {value!r}.")
    return choice


def _continent_code(typed: str) -> str:
    for code, name in CONTINENTS.items():
        if fold(typed) in (fold(code), fold(name)):
            return code
    hint = suggest(typed, CONTINENTS.values()) or f" The codes are {', '.join(CONTINENTS)}."
    raise InputError(f"Unknown continent {typed!r}.{hint}")
