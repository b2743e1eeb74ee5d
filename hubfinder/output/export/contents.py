"""What the exports hold, as tables."""

from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.output.export.assumptions import assumptions
from hubfinder.output.export.workbook import write_xlsx
from hubfinder.output.saved.formats import Tables
from hubfinder.output.text import by_town, restriction
from hubfinder.planning.figures import means_of
from hubfinder.planning.result import Result


def spokes(result: Result) -> pd.DataFrame:
    """Return the flights. A hub that is its own national hub has none."""
    network = result.network
    flies = network.air_km[network.hubs] > 0
    flown = result.hub_sites[flies]
    ends = result.sites.iloc[network.national_of[flown.index]].set_axis(flown.index)
    columns = {
        "region": flown["region"],
        "hub": flown["ident"],
        "national_hub": ends["ident"],
        "demand": network.load[flies],
        "length_km": network.air_km[flown.index],
    }
    for end, sites in (("from", flown), ("to", ends)):
        columns |= {f"{end}_{axis}": sites[axis] for axis in ("latitude", "longitude")}
    return pd.DataFrame(columns).reset_index(drop=True)


def lines(result: Result) -> dict[str, pd.DataFrame]:
    """Return the spokes, and the links if they are part of the question, by name."""
    tables = {"spokes": spokes(result)} if len(result.network.nationals) else {}
    if result.instance.options.has_links:
        tables["links"] = Tables(result).links(result.network.main_links)
    return tables


def write_workbook(result: Result, path: Path) -> None:
    """Write every table. The summary's rows that mean nothing are hidden, and stay for programs."""
    tables = sheets(result)
    fields, values = tables["summary"]["field"], tables["summary"]["value"]
    moot = values.isna() | (fields.str.startswith("cost_") & (values == 0))
    moot |= fields.str.startswith("barycenter_") & (not result.objective.has_barycenter)
    moot |= (fields == "crs") & (result.instance.options.objective != "spread")
    write_xlsx(tables, path, result.title, {"summary": set(fields.index[moot])})


def sheets(result: Result) -> dict[str, pd.DataFrame]:
    """Return the sheets of the workbook, by name."""
    own = Tables(result)
    tables = {"hubs": own.exported_hubs, "summary": _summary(result)}
    if result.alternatives:
        tables["alternatives"] = _alternatives(result)
    tables["candidates"] = own.candidates
    if len(result.network.nationals):
        tables["national_hubs"] = own.national_hubs()
    tables |= lines(result) | ({} if own.demand is None else {"demand": own.demand})
    return tables | {"assumptions": assumptions(result)}


def _summary(result: Result) -> pd.DataFrame:
    nationals, objective, figures = result.national_sites[:1], result.objective, result.figures
    shown = {"mean_ground_km", *(name for name, each in figures.items() if each.line)}
    several = by_town(result.national_sites)
    rows: list[list[Any]] = [
        ["title", result.title],
        *(["national_hub", ident] for ident in nationals["ident"]),
        *(["national_hub_name", name] for name in nationals["name"]),
        *([["national_hubs", ", ".join(several)]] if len(several) > 1 else []),
        ["hubs", len(result.network.hubs)],
        ["barycenter_latitude", result.barycenter.latitude],
        ["barycenter_longitude", result.barycenter.longitude],
        ["status", result.status],
        ["proof", result.proof()],
        ["cost_km2", objective.in_km2(result.cost)],
        ["lower_bound_km2", objective.in_km2(result.lower_bound)],
        ["gap", result.gap],
        ["crs", result.instance.metric.crs],
        ["data_source", result.data.source],
        ["data_date", result.data.date],
        *(["notice", notice.text] for notice in result.notices),
        ["objective", result.instance.options.objective],
        ["cost", result.cost],
        ["lower_bound", result.lower_bound],
        ["cost_unit", objective.unit],
        *([name, km] for name, km in means_of(figures).items() if name in shown),
        *(
            [name, each.value]
            for name, each in figures.items()
            if each.unit == "share" and each.value is not None
        ),
        *(
            [f"cost_{name}", cost]
            for name, cost in (result.costs or {}).items()
            if objective.is_priced
        ),
        *([["traffic_credit", result.traffic_credit]] if result.traffic_credit else []),
        *([["busy_airports", words]] if (words := restriction(result)) else []),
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
    cost = result.objective.in_km2("cost_km2") or "cost"
    return pd.DataFrame(rows, columns=["alternative", cost, "national_hub", "region", "from", "to"])
