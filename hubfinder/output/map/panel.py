"""The page's HTML. All of a plan's text enters the page here, through one escaping template."""

from functools import cache
from typing import Any

import jinja2
import numpy as np

from hubfinder.output.map.assets import own
from hubfinder.output.text import demand_source, minimised
from hubfinder.planning.result import Result
from hubfinder.text import counted, fold

_PRESETS = {
    "scheduled": "airports with scheduled service",
    "airline": "each region’s largest airports with scheduled service",
    "large": "large airports",
    "major": "large and medium airports",
    "airports": "large, medium and small airports",
    "all": "sites of every type",
}


@cache
def _template() -> Any:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters.update(figure=figure, counted=counted)
    return environment.from_string(own("page.html")).module


def figure(number: float) -> str:
    """Return a number with no more decimals than its size calls for. text.js does the same."""
    size = abs(number)
    return f"{number:,.{0 if size >= 100 or size == 0 else 1 if size >= 10 else 2}f}"


def head(result: Result) -> str:
    """Return the page's title and metadata."""
    return str(_template().head(result.title))


def body(result: Result, data: dict[str, Any], map_id: str) -> str:
    """Return the heading, the map's place, the legend, the side panel and the script's data."""
    sites, regions = data["sites"], data["regions"]
    distances = result.hub_sites["distance_km"].astype(float).tolist()
    marks = dict.fromkeys(sites["filled"], "filled") | dict.fromkeys(sites["fixed"], "fixed")
    weighted = any(weight != 1 for weight in regions["weight"])
    # The table has room for one measure of a region's size.
    counts = np.diff(regions["start"], append=len(sites["ident"])).tolist()
    sizes = regions["weight"] if weighted else counts
    hubs = [
        {
            "region": regions["name"][region] or regions["code"][region],
            "colour": regions["colour"][region],
            "size": sizes[region],
            "size_text": figure(sizes[region]) if sizes[region] >= 1000 else f"{sizes[region]:.4g}",
            "distance": distances[region],
            "mark": marks.get(row),
            "feeds": sites["ident"][data["feeds"][region]] if len(data["nationals"]) > 1 else "",
            **_site(sites, row),
        }
        for region, row in enumerate(data["hubs"])
    ]
    group_by = str(result.request.get("group_by") or "region")
    preset = _PRESETS.get(result.request.get("candidates", "")) if data["areAirports"] else None
    if result.request.get("only"):
        preset = "the sites that were named"
    words = {
        "group": fold(group_by) if fold(group_by) in ("country", "continent") else "region",
        "preset": preset,
        "nationals": [_site(sites, row) for row in data["nationals"]],
        "mean": result.means.air_km if result.is_extended else sum(distances) / len(distances),
        "minimised": minimised(result),
        "demand": demand_source(result),
        "longest": max(distances),
        "weighted": weighted,
        "size_width": max(7 if weighted else 5, *(len(hub["size_text"]) + 1 for hub in hubs)),
    }
    return str(_template().body(result, data, hubs, words, map_id))


def _site(sites: dict[str, Any], row: int) -> dict[str, str]:
    ident, name, town = (sites[column][row] for column in ("ident", "name", "town"))
    code = ident if name not in ("", ident) else ""
    return {"name": name or ident, "detail": " · ".join(filter(None, (code, town)))}
