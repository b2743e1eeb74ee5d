"""A result from its JSON, of any format."""

import json
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import HUB_PLACES, ObjectiveOptions, parse_group
from hubfinder.options.groups import DISTANCE_ROLES, FLOW_ROLES
from hubfinder.output.saved.formats import COLUMN_FIELDS, NEWEST, format_of, whole_request
from hubfinder.output.saved.old_notices import parse_notice
from hubfinder.planning.candidates.selection import UnservedRegion
from hubfinder.planning.distances import (
    MOST_OWN_DISTANCES,
    Geodesics,
    GroundDistances,
    OwnDistances,
    Spots,
)
from hubfinder.planning.geometry import Floats, Place, choose_metric
from hubfinder.planning.instance import Demand, Flows, Instance
from hubfinder.planning.models import SolverReport
from hubfinder.planning.network import Assignments, Network, links_of
from hubfinder.planning.result import Alternative, Result
from hubfinder.reporting import Notice
from hubfinder.sources.inventory import RESULT_COLUMNS, SITE_COLUMNS, DataInfo

MAX_PLAN_BYTES = 1 << 30
_PLACE_COLUMNS = ("latitude", "longitude", "region", "amount", "hub", "ground_km")

T = TypeVar("T")


def read(path: Path) -> tuple[Result, dict[str, Any]]:
    """Return the result that a JSON file holds, and the file's plain values."""
    try:
        with path.open("rb") as file:
            content = file.read(min(path.stat().st_size or MAX_PLAN_BYTES, MAX_PLAN_BYTES) + 1)
        if len(content) > MAX_PLAN_BYTES:
            raise InputError(f"{path} is larger than any plan can be (1 GB).")
        # Bytes, so that json finds the encoding: PowerShell's ">" writes UTF-16.
        document = json.loads(content)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path} is no saved plan: it is not whole JSON ({error}).") from error
    version = document.get("format_version") if isinstance(document, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path} is no saved plan: it has no format_version.")
    if version > NEWEST:
        raise InputError(
            f"{path} is a plan of format {version}, and this hubfinder reads up to format "
            f"{NEWEST}. Upgrade hubfinder to open it."
        )
    try:
        return _from_dict(document), document
    except KeyError as error:
        raise InputError(f"{path} is a damaged plan: it lacks {error}.") from error
    except (AttributeError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{path} is a damaged plan: {str(error).rstrip('.')}.") from error


def _build(kind: type[T], values: Mapping[str, Any]) -> T:
    """Make a dataclass of the fields it knows; later releases may add others to a format."""
    known = fields(kind)  # type: ignore[arg-type]
    return kind(**{field.name: field.type(values[field.name]) for field in known})  # type: ignore[operator]


def _table(document: Mapping[str, Any], field: str, needed: tuple[str, ...]) -> pd.DataFrame:
    given, noun = document[field], field.partition("_")[0]
    columns = {column["name"]: _column(column["kind"], column["values"]) for column in given}
    if len({len(columns[name]) for name in (*needed, *columns)}) > 1:
        raise ValueError(f"its {noun} columns differ in length")
    return pd.DataFrame(columns)


def _require(rules: Mapping[str, Any]) -> None:
    for fault, holds in rules.items():
        if not holds:
            raise ValueError(fault)


def _is_on_earth(places: pd.DataFrame) -> bool:
    return bool(
        (places["latitude"].between(-90, 90) & places["longitude"].between(-180, 180)).all()
    )


def _sites(document: Mapping[str, Any], options: ObjectiveOptions) -> pd.DataFrame:
    has_demand = options.demand is not None or options.flows is not None
    sites = _table(document, "candidate_columns", (*SITE_COLUMNS, *RESULT_COLUMNS))
    # The list of hubs is what people and programs read, so it is what a check must see.
    sites["is_hub"] = sites["ident"].isin([hub["ident"] for hub in document["hubs"]])
    hubs = sites["region"][sites["is_hub"]].tolist()
    rules = {
        "its hubs are not one candidate a region": options.is_anywhere
        or hubs == sites["region"].unique().tolist(),
        "its hubs are not one candidate each": 0 < len(hubs) == len(document["hubs"]),
        "its candidates are out of order or repeated": sites["region"].is_monotonic_increasing
        and sites["ident"].is_unique,
        "a candidate has impossible coordinates": _is_on_earth(sites),
        "a weight or a site cost is impossible": sites["weight"].between(0, np.inf, "left").all()
        and (options.is_anywhere or sites["weight"].any() if has_demand else sites["weight"].all())
        and sites["site_cost"].between(0, np.inf, "left").all(),
        "a fixed site is no hub": sites["is_hub"][sites["is_fixed"]].all(),
    }
    _require(rules)
    return sites


def _demand(
    document: Mapping[str, Any], sites: pd.DataFrame, options: ObjectiveOptions
) -> tuple[Demand, Assignments]:
    places = _table(document, "demand_columns", _PLACE_COLUMNS)
    is_served = places["hub"].isin(sites["ident"][sites["is_hub"]])
    rules = {
        "a place has impossible coordinates": _is_on_earth(places),
        "an amount is impossible": places["amount"].between(0, np.inf, "left").all(),
        "a place lies in no region of the plan": options.is_anywhere
        or places["region"].isin(sites["region"]).all(),
        "a place is served by no hub": (
            is_served | (places["hub"].isna() & options.is_anywhere)
        ).all(),
        "its candidates lack mean_ground_km": "mean_ground_km" in sites,
    }
    _require(rules)
    derived = ["mean_ground_km", *["mean_distance"] * (options.distances is not None)]
    for name in derived + ["capacity", "utilisation"] * (options.capacity is not None):
        del sites[name]
    km = places.pop("ground_km").to_numpy(dtype=float)
    served = Assignments(
        places.pop("place").to_numpy(dtype=np.intp) if options.capacity else np.arange(len(places)),
        pd.Index(sites["ident"]).get_indexer(places.pop("hub")),
        places["amount"].to_numpy(dtype=float),
        km,
        places.pop("distance").to_numpy(dtype=float) if "distance" in places else km,
    )
    if options.capacity:
        steps = np.diff(served.place, prepend=-1)
        _require({"its places are out of order": steps[0] == 1 and np.isin(steps, (0, 1)).all()})
        places["amount"] = places.pop("place_amount")
        places = places[steps == 1].reset_index(drop=True)
    ground: GroundDistances = Geodesics(Spots.of(places), Spots.of(sites))
    if options.distances is not None:
        ground = _distances(document, len(places), len(sites))
    unit, credit = str(document["demand_unit"]), str(document["demand_credit"])
    source = None
    if "demand_source_columns" in document:
        source = _table(document, "demand_source_columns", ())
        _require({"its demand columns differ in length": len(source) == len(places)})
    return Demand(places, ground, unit, credit, dict(document["demand_left_out"]), source), served


def _distances(document: Mapping[str, Any], places: int, sites: int) -> OwnDistances:
    pairs = _table(document, "distance_table", DISTANCE_ROLES)
    ends = {"place": places, "site": sites, "value": np.inf}
    is_sound = all(pairs[name].between(0, end, "left").all() for name, end in ends.items())
    _require({"its distances are impossible": is_sound and places * sites <= MOST_OWN_DISTANCES})
    values = np.full((places, sites), np.inf)
    values[pairs["place"].to_numpy(dtype=np.intp), pairs["site"].to_numpy(dtype=np.intp)] = pairs[
        "value"
    ]
    return OwnDistances(values)


def _flows(document: Mapping[str, Any], sites: pd.DataFrame) -> Flows:
    table, regions = _table(document, "flow_table", FLOW_ROLES), sites.drop_duplicates("region")
    origin, destination = (
        pd.Index(regions["region"]).get_indexer(table[end]) for end in FLOW_ROLES[:2]
    )
    flows = Flows(origin, destination, table["amount"].to_numpy(dtype=float))
    _require(
        {"a flow has an end in no region of the plan": (np.minimum(origin, destination) >= 0).all()}
    )
    is_whole = np.allclose(flows.totals(len(regions)), regions["weight"], rtol=1e-9, atol=0)
    _require({"its flows do not add up to its weights": is_whole and (flows.amount > 0).all()})
    return flows


def _per_site(document: Mapping[str, Any], field: str, count: int) -> Floats:
    values = np.array(document[field], dtype=float)
    is_sound = values.shape == (count,) and ((values >= 0) & (values < np.inf)).all()
    _require({f"its {field} are impossible": is_sound})
    return values


def _network(
    document: Mapping[str, Any], version: int, instance: Instance, served: Assignments
) -> Network:
    """Take the network out of the candidates' columns, as it is stated there."""
    sites = instance.sites
    is_grounded = instance.options.is_anywhere and document["national_hub"] is None
    listed = [] if is_grounded else [document["national_hub"]["ident"]]
    ends = listed * len(sites)
    if version > 1:
        first, listed = listed, [site["ident"] for site in document["national_hubs"]]
        ends = sites.pop("national_hub").tolist()
        rules = {
            "its national hubs disagree": listed[:1] == first and len({*listed}) == len(listed),
            "a site flies to no national hub": is_grounded or {*ends} <= {*listed},
        }
        _require(rules)
    rows = {ident: row for row, ident in enumerate(sites["ident"].tolist())}
    hubs = np.flatnonzero(sites.pop("is_hub"))
    nationals = np.array([rows[ident] for ident in listed], dtype=np.intp)
    national_of = np.array([-1 if is_grounded else rows[ident] for ident in ends])
    load = sites["weight"].to_numpy(dtype=float)[hubs]
    return Network(
        hubs=hubs,
        load=load,
        nationals=nationals,
        national_of=national_of,
        air_km=sites.pop("distance_km").to_numpy(dtype=float),
        assignments=served,
        links=links_of(instance, hubs, load, nationals, national_of[hubs]),
    )


def _notices(document: Mapping[str, Any], idents: set[str]) -> tuple[Notice, ...]:
    details = {
        each["text"]: Notice(str(each["kind"]), each["text"], tuple(each["sites"]))
        for each in document.get("notice_details", ())
    }
    hub_of = {hub["region"]: hub["ident"] for hub in document["hubs"]}
    return tuple(
        details.get(text) or parse_notice(text, idents, hub_of) for text in document["notices"]
    )


def _from_dict(document: Mapping[str, Any]) -> Result:
    if document["request"]["hub_at"] not in (None, *HUB_PLACES):
        raise ValueError("its request has an unknown hub_at")
    request = whole_request(document["request"])
    options = parse_group(ObjectiveOptions, request)
    sites = _sites(document, options)
    idents, nothing = set(sites["ident"].tolist()), np.empty(0, dtype=np.intp)
    demand, served = None, Assignments(nothing, nothing, *np.empty((3, 0)))
    if options.demand is not None:
        demand, served = _demand(document, sites, options)
    pinned = np.flatnonzero(sites["ident"].isin(request["fix_national"]))
    metric = choose_metric(document["crs"], sites["latitude"], sites["longitude"])
    flows = None if options.flows is None else _flows(document, sites)
    by_column = {
        name: _per_site(document, field, len(sites))
        for name, field in COLUMN_FIELDS.items()
        if isinstance(getattr(options, name), str)
    }
    instance = Instance(sites, demand, pinned, metric, options, flows, by_column)
    network = _network(document, format_of(request), instance, served)
    # The older names are the ones that format 1 is sure to have.
    unit = "_km2" if options.objective == "spread" else ""
    alternatives = []
    for each in document["alternatives"]:
        cost = float(each[f"cost{unit}"])
        alternatives.append(
            Alternative(cost if unit else None, tuple(each["hubs"]), each["national_hub"], cost)
        )
    if not all({*each.hubs, each.national_hub} <= idents for each in alternatives):
        raise ValueError("an alternative names a site that is no candidate")
    barycenter = document["barycenter"]
    return Result(
        title=str(document["title"]),
        instance=instance,
        network=network,
        barycenter=Place(float(barycenter["latitude"]), float(barycenter["longitude"])),
        status=str(document["status"]),
        cost=float(document[f"cost{unit}"]),
        lower_bound=float(document[f"lower_bound{unit}"]),
        gap=float(document["gap"]),
        alternatives=tuple(alternatives),
        unserved=tuple(_build(UnservedRegion, region) for region in document["unserved"]),
        solver=_build(SolverReport, document["solver"]),
        data=_build(DataInfo, document["data"]),
        request=request,
        left_out=dict(document["left_out"]),
        notices=_notices(document, idents),
        columns=tuple(map(str, document.get("columns", ()))),
        unrestricted_cost=None
        if (wider := document.get("unrestricted_cost")) is None
        else float(wider),
    )


def _column(kind: str, values: list[Any]) -> pd.Series:
    if kind == "time":
        zoned = any(pd.Timestamp(value).tzinfo for value in values if value)
        return pd.to_datetime(pd.Series(values), format="ISO8601", utc=zoned)
    if kind == "number":
        return pd.Series(np.array(values, dtype=float))
    if kind in ("integer", "boolean") and None in values:
        return pd.Series(values, dtype="Int64" if kind == "integer" else "boolean")
    return pd.Series(values)
