"""Printing what the commands find, as text or as JSON."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hubfinder.cli.streams import deliver, screen
from hubfinder.errors import InputError
from hubfinder.options import PRESETS
from hubfinder.output import plain_json
from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.text import amount, answer, site_label, to_text
from hubfinder.plan import Plan
from hubfinder.planning.lookup import region_label
from hubfinder.planning.models import parse_request
from hubfinder.planning.result import Result
from hubfinder.sources.towns import UNPEOPLED
from hubfinder.text import listing

if TYPE_CHECKING:
    from hubfinder.checking import Check
    from hubfinder.comparing import Comparison
    from hubfinder.sweeping import Sweep

Explanations = Mapping[str, pd.DataFrame]
Written = list[tuple[str, Path]]

# A terminal shows this many rows of a list: enough for the states of the US, and for Europe.
MOST_ROWS = 60


def _print(*blocks: str) -> None:
    deliver(paragraphs(*blocks) + "\n")


def as_json(values: Mapping[str, Any]) -> None:
    """Print plain values as JSON."""
    deliver(plain_json.dumps(values))


def plan_as_json(plan: Plan, explanations: Explanations) -> None:
    """Print a plan as JSON."""
    tables = {code: plain_json.records(sites) for code, sites in explanations.items()}
    as_json(plan.to_dict() | ({"explanations": tables} if tables else {}))


def plan_as_text(result: Result, explanations: Explanations, written: Written, last: str) -> None:
    """Print a plan, the files that hold it, and whatever else was asked of it."""
    width, height = screen()
    text = to_text(result, width, MOST_ROWS if height else None)
    files = facts((kind.capitalize(), path) for kind, path in written)
    blocks = [
        f"{text}\n{files}".rstrip(),
        *(
            _explanation(code, sites, result.objective.unit, width)
            for code, sites in explanations.items()
        ),
    ]
    network = result.network
    links = len(network.main_links) * result.instance.options.has_links
    longest = max(len(network.hubs), len(network.nationals), links, len(result.alternatives))
    if height and longest > MOST_ROWS:
        advice = "For every row, add | more to the command, or --export plan.xlsx"
        blocks.append(prose(advice, width))
    if height and paragraphs(*blocks).count("\n") + 2 > height:
        # The answer has scrolled away, and the eye is at the prompt.
        blocks.append(answer(result, width))
    _print(*blocks, prose(last, width))


def offer(keywords: Mapping[str, Any], plan: Plan) -> str:
    """Return the line that offers a plan for where people live, unless it would not work."""
    request = plan.request
    if "demand" in keywords or set(request["country"] or ["all"]) <= set(UNPEOPLED):
        return ""
    advice = "add --demand population"
    try:
        parse_request(**keywords, demand="population")
    except InputError:
        advice += " --objective spread"
    if request["weights"]:
        advice += " in place of --weights"
    return f"For hubs where people live, {advice}"


def summary_as_text(found: "Sweep | Check", written: Written) -> None:
    """Print a sweep or a check, and the files that hold it."""
    files = facts((kind.capitalize(), path) for kind, path in written)
    _print(f"{found.to_text(width=screen()[0])}\n{files}".rstrip())


def comparison_as_text(comparison: "Comparison", written: Written) -> None:
    """Print what sets two plans apart."""
    width, height = screen()
    text = comparison.to_text(width=width, rows=MOST_ROWS if height else None)
    files = facts((kind.capitalize(), path) for kind, path in written)
    more = "For every row, add | more to the command" * (
        bool(height) and len(comparison.hubs) > MOST_ROWS
    )
    _print(f"{text}\n{files}".rstrip(), more)


def _explanation(region: str, sites: pd.DataFrame, unit: str, width: int | None) -> str:
    if sites.empty:
        return prose(f"{region} has no other candidate.")
    listed = [
        Column("Site", list(map(site_label, sites["ident"], sites["name"]))),
        Column(f"Extra {unit}", list(map(amount, sites["extra"])), numeric=True),
        Column("Other regions move to", list(map(listing, sites["other_new_hubs"]))),
    ]
    heading = prose(f"Next-best sites in {region_label(region, sites['region_name'][0])}:")
    return f"{heading}\n{columns(listed, width)}"


def regions_as_text(counts: pd.DataFrame) -> None:
    """Print the candidates of each region in each preset."""
    listed = [
        Column("Region", [*counts["region"], "Total"]),
        Column("Name", [*counts["region_name"], ""]),
        *(
            Column(name, [f"{n:,}" for n in (*counts[name], counts[name].sum())], numeric=True)
            for name in PRESETS
        ),
    ]
    _print(columns(listed, screen()[0]))


def data_status(status: Mapping[str, Any], json: bool) -> None:
    """Print the fields of the data at hand."""
    values = {name: plain_json.plain(value) for name, value in status.items()}
    if json:
        as_json({"format_version": 1} | values)
    else:
        values["rows"] = f"{values['rows']:,}"
        values |= {name: "yes" if values[name] else "no" for name in ("stale", "runways")}
        _print(facts((name.capitalize(), value) for name, value in values.items() if value))
