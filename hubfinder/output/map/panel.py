"""The page's HTML. All of a plan's text enters the page here, through one escaping template."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

import jinja2
import numpy as np

from hubfinder.output.map.assets import own
from hubfinder.output.map.colours import hub_colours
from hubfinder.output.map.names import are_airports
from hubfinder.output.map.notices import shareable, with_flags
from hubfinder.output.plain_json import plain
from hubfinder.output.text import (
    cost_parts,
    demand_source,
    flow_source,
    kilometres,
    links_offer,
    restriction,
    traffic_source,
    verdict,
)
from hubfinder.output.wording import PRESETS
from hubfinder.planning.figures import Figure
from hubfinder.planning.result import Result
from hubfinder.text import counted, fold

# What the script calls the figures.
_IDS = {
    "mean_ground_km": "ground",
    "mean_distance": "ground",
    "mean_air_km": "mean",
    "longest_air_km": "longest",
    "mean_trunk_km": "trunk",
    "mean_journey_km": "journey",
}


@cache
def environment() -> jinja2.Environment:
    """Return what renders a page's template. It escapes every value."""
    made = jinja2.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        optimized=False,  # Optimising a template takes longer than it saves on a page.
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    made.filters.update(figure=figure, counted=counted, compact=compact, tick=tick)
    return made


@cache
def _template() -> Any:
    return environment().from_string(own("page.html")).module


def figure(number: float) -> str:
    """Return a number with no more decimals than its size calls for. text.js does the same."""
    size = abs(number)
    return f"{number:,.{0 if size >= 100 or size == 0 else 1 if size >= 10 else 2}f}"


def head(result: Result) -> str:
    """Return the page's title and metadata."""
    return str(_template().head(result.title))


def compact(number: float) -> str:
    """Return an amount in few characters, such as "14.2 M". text.js does the same."""
    for limit, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if number >= max(limit * 0.9995, 1e4):
            scaled = number / limit
            return f"{scaled:,.0f} {suffix}" if scaled >= 99.95 else f"{scaled:.3g} {suffix}"
    return figure(number) if number >= 1000 else f"{number:.4g}"


def tick(number: float, largest: float) -> str:
    """Return a round number of an axis that ends at `largest`, in few characters."""
    for limit, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if number and largest >= max(limit, 2e4):
            return f"{number / limit:,.6g} {suffix}"
    return f"{number:,.6g}"


def preset_words(result: Result) -> str:
    """Say which sites were candidates; "" for all of one's own."""
    if result.request.get("only"):
        return "the sites that were named"
    preset = result.request.get("candidates", "") if are_airports(result.sites) else ""
    return PRESETS.get(preset, "")


def hub_words(result: Result) -> str:
    """Say how many hubs there are, and by what rule."""
    count = len(result.network.hubs)
    is_each = count > 1 and not result.instance.options.is_anywhere
    return counted(count, "hub") + f", one a {group_noun(result)}," * is_each


def shown(each: Figure) -> tuple[float, str]:
    """Return a figure's number and unit as a page or a picture shows them."""
    return (100 * (each.value or 0), "%") if each.unit == "share" else (each.value or 0, each.unit)


def group_noun(result: Result) -> str:
    """Return what has one hub."""
    group_by = fold(str(result.request.get("group_by") or "region"))
    return group_by if group_by in ("country", "continent") else "region"


def credits_of(result: Result) -> str:
    """Say where the sites, the demand and the outlines come from."""
    request, demand = result.request, demand_source(result).rstrip(".")
    source = "Airports: OurAirports" if are_airports(result.sites) else "Sites: the planner’s own"
    when = "last modified on" if request.get("data") or request.get("sites") else "read on"
    dated = f"{when if result.data.source == 'file' else 'data of'} {result.data.date}"
    demand = demand and f"Demand: {demand}. "
    demand += f"Flows: {flows}. " if (flows := flow_source(result)) else ""
    demand += f"{traffic} " if (traffic := traffic_source(result)) else ""
    return f"{source}, {dated}. {demand}Outlines: Natural Earth. Made with hubfinder."


def details(results: Sequence[Result], messages: Sequence[str]) -> str:
    """Return the end of a page: some messages in full, the credits, and the data's licences."""
    uses = {
        # An airport's label is the name of one of the towns.
        "towns": any(are_airports(r.sites) or (r.demand and r.demand.credit) for r in results),
        "traffic": any(result.traffic_credit for result in results),
    }
    fullest_first = sorted(map(credits_of, results), key=len, reverse=True)
    sentences = (part for each in fullest_first for part in re.split(r"(?<=\.) ", each))
    return str(_template().details(messages, " ".join(dict.fromkeys(sentences)), uses))


def headline(result: Result) -> dict[str, Figure]:
    """Return the figures at the top of a page or a picture."""
    return {
        name: each
        for name, each in result.figures.items()
        if each.caption and each.value is not None
    }


def body(
    result: Result, data: dict[str, Any], map_id: str, shared: Collection[str] = (), step: str = ""
) -> str:
    """Return the heading, the map's place, the legend, the side panel and the script's data.

    The parts of `data` that are `shared` with other plans are left out. One of several plans has
    the heading `step`, and leaves the credits to the page around it.
    """
    sites, regions = data["sites"], data["regions"]
    marks = dict.fromkeys(sites["filled"], "filled") | dict.fromkeys(sites["fixed"], "fixed")
    network, is_anywhere = result.network, result.instance.options.is_anywhere
    weighted = is_anywhere or any(load != 1 for load in data["loads"])
    # The table has room for one measure of a region's size.
    counts = np.diff(regions["start"], append=len(sites["ident"])).tolist()
    sizes, own_colours = data["loads"] if weighted else counts, hub_colours(result)
    parts = [{"hubs": [], **_site(sites, row)} for row in data["nationals"]] or [{"hubs": []}]
    for at, (row, slot) in enumerate(zip(data["hubs"], data["feeds"], strict=True)):
        region = result.instance.region[row]
        hub = {
            "number": at,
            "region": regions["name"][region] or regions["code"][region],
            "colour": own_colours[at],
            "size": sizes[at],
            "weight": data["loads"][at],
            "fullness": data["fullness"] and 100 * data["fullness"][at],
            "ground": plain(network.distance[at]),
            "distance": data["distances"][at],
            "mark": marks.get(row),
        }
        parts[slot]["hubs"].append(hub | _site(sites, row))
    words = {
        "hubs": hub_words(result),
        "group": group_noun(result),
        "preset": preset_words(result),
        "figures": {
            _IDS.get(name, name): (each.caption, *shown(each))
            for name, each in headline(result).items()
        },
        "verdict": verdict(result),
        "step": step,
        "details": details([] if step else [result], with_flags(shareable(result.notices))),
        "restriction": restriction(result),
        "parts": cost_parts(result),
        "trunk": kilometres(result.network.links.mean_km),
        "offer": links_offer(result),
        "weighted": weighted,
        "own": {key: value for key, value in data.items() if key not in shared},
    }
    return str(_template().body(result, data, parts, words, map_id))


def _site(sites: dict[str, Any], row: int) -> dict[str, str]:
    ident, name, town = (sites[column][row] for column in ("ident", "name", "town"))
    code = ident if name not in ("", ident) else ""
    city = town and sites["city"].get(row, town)
    return {"name": name or ident, "detail": " · ".join(filter(None, (code, city)))}
