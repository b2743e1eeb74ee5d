"""What the exports hold, as tables."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from hubfinder.planning.result import Result


def distinct(names: Iterable[str], taken: tuple[str, ...] = ()) -> list[str]:
    """Lengthen the names that differ from an earlier one by letter case at most."""
    seen, found = set(taken), []
    for name in names:
        free = name
        while free.casefold() in seen:
            free += "_"
        seen.add(free.casefold())
        found.append(free)
    return found


def _with(table: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
    return table.assign(**{distinct([*table.columns, name])[-1]: value})


def hubs(result: Result) -> pd.DataFrame:
    """Return the hubs. Each names its national hub, which need not be one of them."""
    table = result.hub_sites.drop(columns="is_hub")
    if not result.is_extended:
        table = _with(table, "national_hub", result.sites["ident"][result.national_row])
    return _with(table, "credit", result.credit) if result.credit else table


def spokes(result: Result) -> pd.DataFrame:
    """Return the flights. A hub that is its own national hub has none."""
    flown = result.hub_sites[result.hub_sites["distance_km"] > 0]
    ends = result.sites.loc[result.national_row_of[flown.index]].set_axis(flown.index)
    columns = {
        "region": flown["region"],
        "hub": flown["ident"],
        "national_hub": ends["ident"],
        "demand": flown["weight"],
        "length_km": flown["distance_km"],
    }
    for end, sites in (("from", flown), ("to", ends)):
        columns |= {f"{end}_{axis}": sites[axis] for axis in ("latitude", "longitude")}
    return pd.DataFrame(columns).reset_index(drop=True)


def sheets(result: Result) -> dict[str, pd.DataFrame]:
    """Return the sheets of the workbook, by name."""
    tables = {"hubs": hubs(result), "summary": _summary(result)}
    if result.alternatives:
        tables["alternatives"] = _alternatives(result)
    tables |= {"candidates": result.sites, "national_hubs": result.national_sites}
    tables["spokes"] = spokes(result)
    return tables | ({} if result.demand is None else {"demand": result.demand.places})


def _summary(result: Result) -> pd.DataFrame:
    national, means = result.sites.iloc[result.national_row], result.means
    rows: list[list[Any]] = [
        ["title", result.title],
        ["national_hub", national["ident"]],
        ["national_hub_name", national["name"]],
        ["barycenter_latitude", result.barycenter.latitude],
        ["barycenter_longitude", result.barycenter.longitude],
        ["status", result.status],
        ["proof", result.proof],
        ["cost_km2", result.in_km2(result.cost)],
        ["lower_bound_km2", result.in_km2(result.lower_bound)],
        ["gap", result.gap],
        ["crs", result.metric.crs],
        ["data_source", result.data.source],
        ["data_date", result.data.date],
        *(["notice", notice] for notice in result.notices),
        ["objective", result.options.objective],
        ["cost", result.cost],
        ["lower_bound", result.lower_bound],
        ["cost_unit", result.cost_unit],
        ["mean_air_km", means.air_km],
        ["mean_ground_km", means.ground_km],
        *([f"share_within_{km}_km", share] for km, share in (means.coverage or {}).items()),
        *([["credit", result.credit]] if result.credit else []),
    ]
    return pd.DataFrame(rows, columns=["field", "value"], dtype=object)


def _alternatives(result: Result) -> pd.DataFrame:
    held = list(zip(result.hub_sites["region"], result.hub_sites["ident"], strict=True))
    rows = [
        [number, plan.cost, plan.national_hub, region, old, new]
        for number, plan in enumerate(result.alternatives, start=1)
        for (region, old), new in zip(held, plan.hubs, strict=True)
        if old != new
    ]
    cost = "cost" if result.is_travel else "cost_km2"
    return pd.DataFrame(rows, columns=["alternative", cost, "national_hub", "region", "from", "to"])
