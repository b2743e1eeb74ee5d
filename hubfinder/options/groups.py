"""Every option that defines a problem or its data, in the group of the stage that needs it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar, get_args

from hubfinder.errors import InputError
from hubfinder.options import values

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
FilePath: TypeAlias = str | os.PathLike[str]
Method: TypeAlias = Literal["sadmm", "search", "pairs", "auto"]

PRESETS = ("scheduled", "large", "major", "airports", "all", "airline", "busy")
OBJECTIVES = ("spread", "travel", "cover")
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
MAX_NATIONAL_HUBS = 10_000
POPULATION = "population"
# The options that put a price on something.
PRICES = ("air_rate", "trunk_rate", "km_cost", "hub_cost", "national_hub_cost")
SWEPT_OPTIONS = (
    "national_hubs", "open_hubs", "max_leg", "min_runway", "capacity", "within", "cover", *PRICES,
)  # fmt: skip
DEMAND_ROLES = ("id", "name", "region", "country", "latitude", "longitude")
DISTANCE_ROLES = ("place", "site", "value")
FLOW_ROLES = ("origin", "destination", "amount")


@dataclass(frozen=True)
class Option:
    """How an option is read and shown.

    Attributes:
        parse: Checks a value, and gives it its canonical form.
        metavar: What the help calls its value; "" for a switch.
        text: Its line in the help.
        kind: What the command line takes one value for.
    """

    parse: values.Parser[object]
    metavar: str
    text: str
    kind: type = str


def _option(
    default: T, parse: values.Parser[object], metavar: str, text: str, kind: type = str
) -> T:
    return field(default=default, metadata={"option": Option(parse, metavar, text, kind)})


def _switch(text: str, default: bool = False) -> bool:
    return _option(default, values.switch, "", text, bool)


def _names(metavar: str, text: str) -> tuple[str, ...]:
    return _option((), values.names, metavar, text)


def _column(content: str) -> str | None:
    return _option(None, values.text, "NAME", f"The column of --sites that holds {content}.")


@dataclass(frozen=True)
class SourceOptions:
    """What to plan."""

    country: tuple[str, ...] = _names("CA", "ISO code or English name; one or several.")
    continent: tuple[str, ...] = _option(
        (), values.codes_of("continent", CONTINENTS), "EU", "A continent, by code or name."
    )
    region: tuple[str, ...] = _names("CODE,...", "Only these states or provinces.")
    world: bool = _switch("Every country.")
    sites: "FilePath | pd.DataFrame | None" = _option(
        None, values.as_given, "FILE", "Your own sites: CSV, xlsx, GeoJSON or GeoPackage."
    )
    group_by: str = _option(
        "region",
        values.grouping,
        "NAME",
        "region (default), country, continent or a column.",
    )
    title: str | None = _option(
        None, values.one_line(200), "TEXT", "The title of every page, picture and export."
    )
    data: FilePath | None = _option(
        None, values.as_given, "PATH", "An OurAirports airports file, or its folder."
    )
    offline: bool = _switch("Use the cache or the bundled snapshot.")
    refresh: bool = _switch("Download even if the cache is fresh.")
    region_column: str | None = _column("the region")
    name_column: str | None = _column("the name")
    latitude_column: str | None = _column("the latitude")
    longitude_column: str | None = _column("the longitude")
    id_column: str | None = _column("the id")
    sites_crs: str | None = _option(
        None, values.crs, "CRS", "The CRS of the coordinates in --sites."
    )

    def __post_init__(self) -> None:
        given = [bool(self.country or self.continent), self.world, self.sites is not None]
        if sum(given) != 1 and (any(given) or not self.region):
            what = "only one" if any(given) else "what to plan with one"
            raise InputError(f"Give {what} of --country (or --continent), --world and --sites.")
        if self.sites is None and self.columns:
            raise InputError(f"--{next(iter(self.columns))}-column goes with --sites only.")
        if self.sites is None and self.sites_crs is not None:
            raise InputError("--sites-crs goes with --sites only.")

    @property
    def columns(self) -> dict[str, str]:
        """The headers that were named for the columns of a site file, by role."""
        named = {role: getattr(self, f"{role}_column") for role in COLUMN_ROLES}
        return {role: header for role, header in named.items() if header is not None}


@dataclass(frozen=True)
class CandidateOptions:
    """Which sites may be hubs."""

    candidates: str = _option(
        "scheduled",
        values.one_of(PRESETS),
        "NAME",
        "scheduled (default), airline (default with --demand), busy, large, major, airports, all.",
    )
    fill_regions: bool = _switch("Give an empty region the sites of a wider preset.")
    min_runway: float | None = _option(
        None, values.length, "LENGTH", "The runway needed: 2000 (metres) or 6500ft."
    )
    paved: bool = _switch("Count only hard-surfaced runways.")
    only: tuple[str, ...] = _names("CODE,...", "The only sites that may be hubs.")
    fix: tuple[str, ...] = _names("CODE", "A site that must be a hub.")
    fix_national: tuple[str, ...] = _names("CODE,...", "Sites that must be national hubs.")
    national_candidates: tuple[str, ...] = _names(
        "top:N|NAME|CODE,...", "Where national hubs may be (with --candidates busy, top:10)."
    )
    exclude: tuple[str, ...] = _names("CODE", "A site that is no candidate.")
    skip_region: tuple[str, ...] = _names("CODE", "A region that gets no hub.")


@dataclass(frozen=True)
class ObjectiveOptions:
    """What a plan costs."""

    demand: "FilePath | pd.DataFrame | None" = _option(
        None,
        values.as_given,
        "population|FILE",
        "The word population, for the bundled towns; or a table of places and amounts.",
    )
    demand_column: str | None = _option(
        None, values.text, "NAME", "The column of --demand that holds the amount."
    )
    demand_crs: str | None = _option(
        None, values.crs, "CRS", "The CRS of the coordinates in --demand."
    )
    objective: str = _option(
        "spread",
        values.one_of(OBJECTIVES),
        "NAME",
        "spread (default), travel (default with --demand) or cover.",
    )
    air_rate: float = _option(
        1.0,
        values.positive,
        "RATE",
        "What a km in the air costs beside one on the ground (default 1, or 0.2 with --demand).",
        float,
    )
    national_hubs: int | str | None = _option(
        None,
        values.or_word(values.whole(1, MAX_NATIONAL_HUBS), int, "auto"),
        "N|auto",
        "How many national hubs (default 1); auto is the number that costs least.",
    )
    max_leg: float | None = _option(
        None, values.limit("kilometres"), "KM", "The longest flight to a national hub.", float
    )
    weights: "FilePath | Mapping[Any, Any] | pd.Series | pd.DataFrame | None" = _option(
        None, values.as_given, "FILE", 'A table of region and weight, or JSON: {"CA-ON":15}.'
    )
    weight_column: str | None = _option(
        None, values.text, "NAME", "The column of --weights that holds the weight, or its period."
    )
    cost_column: str | None = _option(
        None, values.text, "NAME", "The column of site costs, in the cost's unit."
    )
    crs: str | None = _option(None, values.crs, "CRS", "Measure in a projected CRS, or in aeqd.")
    hub_at: str = _option(
        "barycenter",
        values.one_of(HUB_PLACES),
        "WHERE",
        "The centre: barycenter (default) or airport.",
    )
    flows: "FilePath | pd.DataFrame | None" = _option(
        None, values.as_given, "FILE", "Origins, destinations and amounts, or a square table."
    )
    flow_columns: Mapping[str, str] | None = _option(
        None,
        values.headers_for(*FLOW_ROLES),
        "ROLE=HEADER,...",
        "The columns of --flows that hold the origin, the destination and the amount.",
    )
    trunk_rate: float = _option(
        0.0,
        values.price,
        "RATE",
        "What a km between national hubs costs beside one on the ground "
        "(default 0, or half the air rate with --flows).",
        float,
    )
    km_cost: float = _option(
        1.0,
        values.positive,
        "MONEY",
        "What one unit of demand costs over a km on the ground.",
        float,
    )
    hub_cost: float = _option(0.0, values.price, "MONEY", "What each hub costs.", float)
    national_hub_cost: float | str = _option(
        0.0, values.or_word(values.price, float), "MONEY|COLUMN", "What each national hub costs."
    )
    cost_unit: str | None = _option(
        None, values.one_line(40), "TEXT", "The name of that money, such as USD."
    )
    open_hubs: int | str | None = _option(
        None,
        values.or_word(values.whole(1, MAX_NATIONAL_HUBS), int, "auto"),
        "N|auto",
        "So many hubs, anywhere, in place of one a region; auto is the number that costs least.",
    )
    capacity: float | str | None = _option(
        None,
        values.or_word(values.positive, float),
        "AMOUNT|COLUMN",
        "The most demand that one of --open-hubs serves.",
    )
    within: float | None = _option(
        None, values.positive, "DISTANCE", "The radius in which a hub covers demand.", float
    )
    cover: float | None = _option(
        None, values.share, "90%", "The fewest hubs that have this share --within reach."
    )
    distances: "FilePath | pd.DataFrame | None" = _option(
        None, values.as_given, "FILE", "Your own distances or times from the places to the sites."
    )
    distance_columns: Mapping[str, str] | None = _option(
        None,
        values.headers_for(*DISTANCE_ROLES),
        "ROLE=HEADER,...",
        "The columns of --distances that hold the place, the site and the value.",
    )
    distance_unit: str | None = _option(
        None, values.one_line(40), "TEXT", "Their unit, such as min."
    )
    demand_columns: Mapping[str, str] | None = _option(
        None,
        values.headers_for(*DEMAND_ROLES),
        "ROLE=HEADER,...",
        "The columns of --demand that hold the id, name, region, country, latitude or longitude.",
    )

    @property
    def is_anywhere(self) -> bool:
        """Whether the hubs are free of the regions."""
        return self.open_hubs is not None or self.objective == "cover"

    @property
    def model(self) -> str:
        """The name of the model that answers."""
        return "anywhere" if self.is_anywhere and self.objective != "spread" else self.objective

    @property
    def ground_unit(self) -> str:
        """The unit of the distances on the ground."""
        return self.distance_unit or ("km" if self.distances is None else "units")

    @property
    def ground_noun(self) -> str:
        """What a sentence calls those distances."""
        return "km" if self.distances is None else "distances"

    @property
    def has_links(self) -> bool:
        """Whether the links between national hubs are part of the question."""
        return self.trunk_rate > 0 or self.flows is not None


@dataclass(frozen=True)
class SolvingOptions:
    """How to solve."""

    alternatives: int = _option(
        0, values.whole(0, MAX_ALTERNATIVES), "N", "Also rank the N next-best plans.", int
    )
    method: Method = _option(
        "sadmm", values.one_of(get_args(Method)), "NAME", "sadmm (default), search, pairs or auto."
    )
    presolve: bool = _switch("Run sADMM on every candidate.", default=True)
    gap: float = _option(
        DEFAULT_GAP, values.fraction, "G", "The gap that counts as optimal (default 1e-9).", float
    )
    time_limit: float | None = _option(
        None, values.limit("seconds"), "SECONDS", "Then deliver the best plan so far.", float
    )
