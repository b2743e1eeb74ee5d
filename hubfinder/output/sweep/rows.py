"""A sweep's rows: as data, and as the cells that a reader sees."""

from typing import Any

import pandas as pd

from hubfinder.options import PRICES
from hubfinder.options.request import flag_of
from hubfinder.output import plain_json
from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.text import (
    amount,
    by_town,
    demand_source,
    flow_source,
    kilometres,
    links_offer,
    provenance,
    traffic_source,
)
from hubfinder.output.wording import noun_of, number_text, phrase_of
from hubfinder.planning.figures import FIGURE_NAMES, Figure
from hubfinder.planning.result import Result
from hubfinder.planning.series import Series, Step
from hubfinder.text import counted, listing, percent

HEADS = {
    "national_hubs": "National hubs",
    "open_hubs": "Hubs",
    "capacity": "Capacity",
    "within": "Radius",
    "cover": "Share to cover",
    "air_rate": "Air rate",
    "trunk_rate": "Rate on the links",
    "km_cost": "Cost of a km",
    "hub_cost": "Cost of a hub",
    "national_hub_cost": "Cost of a national hub",
    "max_leg": "Longest leg, km",
    "min_runway": "Runway, m",
}
_FIGURES = ("cost", "saving", "saving_percent", *FIGURE_NAMES, "gap")
# With these a lower cost comes of another question, and not of a better plan.
_CHANGE_THE_MEASURE = (*PRICES, "within", "cover")


def table(series: Series) -> pd.DataFrame:
    """Return one row a value. The saving is over the last row before it that has a plan.

    There is none where the two costs measure different things.
    """
    rows, before = [], None
    for step in series.steps:
        rows.append({series.option: step.value, **_row(series.option, step, before)})
        before = step.result or before
    order = [series.option, "status", "cost_unit", *_FIGURES, "national_hub_idents", "hubs", "note"]
    return pd.DataFrame(rows, columns=order).astype(dict.fromkeys(_FIGURES, float))


def regions_apart(before: Result, after: Result) -> str:
    """Name the regions that only one of two plans serves; "" if they serve the same."""
    if after.instance.options.is_anywhere:
        return ""
    old, new = (set(plan.hub_sites["region"]) for plan in (before, after))
    parts = [
        f"{verb} {counted(len(codes), 'region')} ({listing(sorted(codes))})"
        for verb, codes in (("drops", old - new), ("adds", new - old))
        if codes
    ]
    note = f"This plan {' and '.join(parts)}, so it is not compared with the one before."
    return note * bool(parts)


def _row(option: str, step: Step, before: Result | None) -> dict[str, Any]:
    row: dict[str, Any] = {
        "status": step.status,
        "national_hub_idents": [],
        "hubs": [],
        "note": step.cause,
    }
    if (result := step.result) is None:
        return row
    row["note"] = regions_apart(before, result) if before else ""
    if before and not row["note"] and option not in _CHANGE_THE_MEASURE:
        saving = before.cost - result.cost
        row |= {
            "saving": saving,
            "saving_percent": saving and 100 * saving / (before.cost or -saving),
        }
    return row | {
        "cost": result.cost,
        "cost_unit": result.objective.unit,
        **{name: figure.value for name, figure in result.figures.items()},
        "gap": result.gap,
        "national_hub_idents": result.national_sites["ident"].tolist(),
        "hubs": result.hub_sites["ident"].tolist(),
    }


def to_dict(series: Series) -> dict[str, Any]:
    """Return the sweep as plain values."""
    first = next(iter(series.results), None)
    return {
        "format_version": 1,
        "title": first.title if first else series.title,
        "option": series.option,
        "rows": plain_json.records(table(series)),
        "notices": [notice.text for notice in series.notices],
        "credit": first.credit if first else "",
    }


def title(series: Series) -> str:
    """Return what was planned."""
    return next((result.title for result in series.results), series.title or "No plan")


def subtitle(series: Series) -> str:
    """Return what varies."""
    return f"a plan for each {noun_of(series.option)}"


def value_text(value: float | None, option: str = "") -> str:
    """Return a value of an option as it would be typed."""
    if option == "cover" and value:
        return f"{100 * value:.10g}%"
    return "none" if value is None else f"{value:.10g}"


def value_label(value: float | None, option: str) -> str:
    """Return a value of an option as a reader sees it."""
    if value is None:
        return "none"
    return f"{100 * value:.10g} %" if option == "cover" else number_text(value)


def value_phrase(value: float | None, option: str) -> str:
    """Return the option with a value, such as "4 national hubs"."""
    if value is None:
        return f"any {noun_of(option)}"
    return phrase_of(option, value_label(value, option))


def curves(series: Series) -> dict[str, Figure]:
    """Return the figures that have a column and a curve."""
    figures = {
        name: each for plan in series.results for name, each in plan.figures.items() if each.column
    }
    return {name: figures[name] for name in FIGURE_NAMES if name in figures}


def counts_hubs(series: Series) -> bool:
    """Say whether the number of hubs is an answer, and not the question."""
    return any(
        plan.instance.options.is_anywhere and not isinstance(plan.request["open_hubs"], int)
        for plan in series.results
    )


def cost_name(series: Series) -> str:
    """Return what a reader calls the cost."""
    is_cover = any(plan.request["objective"] == "cover" for plan in series.results)
    return "Out of reach" if is_cover else "Cost"


def figure_columns(series: Series) -> list[Column]:
    """Return the columns between the value and the national hubs."""
    rows = plain_json.records(table(series))
    unit = next((f", {result.objective.unit}" for result in series.results), "")

    def numbers(head: str, name: str, spell: Any) -> Column:
        cells = ["" if row[name] is None else spell(row[name]) for row in rows]
        return Column(head, cells, numeric=True)

    return [
        Column(
            "Hubs", [len(row["hubs"]) or "" for row in rows if counts_hubs(series)], numeric=True
        ),
        numbers(f"{cost_name(series)}{unit}", "cost", amount),
        numbers("Saving", "saving_percent", "{:z.1f} %".format),
        *(
            numbers(each.column, name, percent if each.unit == "share" else kilometres)
            for name, each in curves(series).items()
        ),
        Column("Status", [row["status"].replace("_", " ") for row in rows]),
    ]


def cheapest(series: Series) -> list[str]:
    """Name the number of hubs that costs least, where they or their links have a price."""
    costs = {
        value_phrase(step.value, series.option): step.result.cost
        for step in series.steps
        if step.result and step.result.objective.is_priced
    }
    if series.option not in ("national_hubs", "open_hubs") or len(costs) < 2:
        return []
    return [f"Of these, the plan with {min(costs, key=costs.__getitem__)} costs least."]


def cost_cautions(series: Series) -> list[tuple[str, str]]:
    """Return what must be read with all the costs, each with the flag that mends it, or ""."""
    found = []
    if series.option in PRICES:
        what = noun_of(series.option)
        found.append(
            (f"Each cost is at its own {what}, so compare the kilometres, not the costs", "")
        )
    for result in [each for each in series.results if len(each.network.nationals) > 1][:1]:
        options = result.instance.options
        if not options.trunk_rate and series.option != "trunk_rate":
            found.append(("Links between national hubs cost nothing here", links_offer(result)))
        if not options.national_hub_cost and series.option == "national_hubs":
            advice = "--national-hub-cost gives them a price"
            found.append(("National hubs cost nothing here", advice))
    choices = [len(each.instance.national_rows) for each in series.results]
    if series.option == "national_hubs" and len(set(choices)) > 1:
        text = f"The national hubs are chosen among {min(choices)} to {max(choices)} busy airports"
        advice = f"--national-candidates top:{max(choices)} gives every plan the same choice"
        found.append((f"{text}, by their number", advice))
    return found


def cost_notes(series: Series) -> list[str]:
    """Return those cautions with their flags."""
    return [": ".join(filter(None, parts)) + "." for parts in cost_cautions(series)]


def notes(series: Series) -> list[str]:
    """Return what must be read with some rows, and what to type about it."""
    leads = [
        f"{flag_of(series.option)} {value_text(step.value, series.option)}" for step in series.steps
    ]
    found = [
        note if note.startswith(f"{lead} ") else f"{lead}: {note}"
        for lead, note in zip(leads, table(series)["note"], strict=True)
        if note
    ]
    return found + cost_notes(series)


def origins(series: Series) -> list[tuple[str, str]]:
    """Return where the sites and the demand came from."""
    return [
        line
        for first in series.results[:1]
        for line in (
            ("Data", provenance(first.data, first.request)),
            ("Demand", demand_source(first)),
            ("Flows", flow_source(first)),
            ("Traffic", traffic_source(first)),
            *(("Columns", reading) for reading in first.columns),
        )
        if line[1]
    ]


def to_text(series: Series, width: int | None) -> str:
    """Return the sweep as lines of at most `width` characters."""
    head = "N" if series.option == "national_hubs" else HEADS[series.option]
    shown = [
        Column(head, [value_text(s.value, series.option) for s in series.steps], numeric=True),
        *figure_columns(series),
        Column("National hubs", list(map(" ".join, table(series)["national_hub_idents"]))),
    ]
    named = sorted({name for result in series.results for name in by_town(result.national_sites)})
    towns = [f"National hubs: {listing(named, 40)}."] * bool(named)
    return paragraphs(
        prose(f"{title(series)}: {subtitle(series)}", width),
        columns(shown, width),
        "\n".join(prose(note, width) for note in [*cheapest(series), *towns, *notes(series)]),
        facts(origins(series), width),
    )
