"""Printing what the commands find, as text or as JSON."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.checking import Check
from hubfinder.cli.streams import deliver, screen
from hubfinder.options import PRESETS
from hubfinder.output import plan_json
from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.text import STAGES, amount, site_label
from hubfinder.plan import Plan
from hubfinder.planning.lookup import region_label
from hubfinder.text import listing

Explanations = Mapping[str, pd.DataFrame]
Written = list[tuple[str, Path]]

# A terminal shows this many rows of a list: enough for the states of the US, and for Europe.
MOST_ROWS = 60


def _print(*blocks: str) -> None:
    deliver(paragraphs(*blocks) + "\n")


def as_json(values: Mapping[str, Any]) -> None:
    """Print plain values as JSON."""
    deliver(plan_json.dumps(values))


def plan_as_json(plan: Plan, explanations: Explanations) -> None:
    """Print a plan as JSON."""
    tables = {code: plan_json.records(sites) for code, sites in explanations.items()}
    as_json(plan.to_dict() | ({"explanations": tables} if tables else {}))


def plan_as_text(plan: Plan, explanations: Explanations, written: Written) -> None:
    """Print a plan, the files that hold it, and whatever else was asked of it."""
    width, height = screen()
    text = plan.to_text(width=width, rows=MOST_ROWS if height else None)
    files = facts((kind.capitalize(), path) for kind, path in written)
    blocks = [
        f"{text}\n{files}".rstrip(),
        *(_explanation(code, sites, width) for code, sites in explanations.items()),
    ]
    if height and "\n... and " in text:
        advice = "For every row, add | more to the command, or --export plan.xlsx"
        blocks.append(prose(advice, width))
    if height and paragraphs(*blocks).count("\n") + 2 > height:
        # The answer has scrolled away, and the eye is at the prompt.
        blocks.append(text.split("\n\n")[1])
    _print(*blocks)


def _explanation(region: str, sites: pd.DataFrame, width: int | None) -> str:
    if sites.empty:
        return prose(f"{region} has no other candidate.")
    listed = [
        Column("Site", list(map(site_label, sites["ident"], sites["name"]))),
        Column("Extra km2", list(map(amount, sites["extra_km2"])), numeric=True),
        Column("Other regions move to", list(map(listing, sites["other_new_hubs"]))),
    ]
    heading = prose(f"Next-best sites in {region_label(region, sites['region_name'][0])}:")
    return f"{heading}\n{columns(listed, width)}"


def check_as_text(check: Check) -> None:
    """Print how some hubs compare with the optimum."""
    stage = STAGES.get(check.proved_by, check.proved_by)
    if check.is_optimal:
        verdict = f"Optimal, proven by {stage}."
    elif check.extra_km2 > 0:
        share = (
            f" ({check.extra_km2 / check.optimal_cost_km2:.2%})" if check.optimal_cost_km2 else ""
        )
        verdict = f"{amount(check.extra_km2)} km2{share} above the optimum, found by {stage}."
    else:
        verdict = f"No better plan was found, but {stage} left a gap of {check.gap:.1g}."
    lines = [
        ("Verdict", verdict),
        *(("Fault", fault) for fault in check.faults),
        ("Cost", f"{amount(check.cost_km2)} km2"),
        ("Optimum", f"{amount(check.optimal_cost_km2)} km2"),
    ]
    if check.data_changed is not None:
        lines.append(("Data", "changed since the plan" if check.data_changed else "unchanged"))
    listed = [
        Column("Region", [site_label(c.region, c.region_name) for c in check.changes]),
        Column("Hub", [site_label(c.ident, c.name) for c in check.changes]),
        Column("Would move to", [site_label(c.better_ident, c.better_name) for c in check.changes]),
    ]
    width, _ = screen()
    _print(facts(lines, width), columns(listed, width))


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
    values = {name: plan_json.plain(value) for name, value in status.items()}
    if json:
        as_json({"format_version": 1} | values)
    else:
        values |= {"rows": f"{values['rows']:,}", "stale": "yes" if values["stale"] else "no"}
        _print(facts((name.capitalize(), value) for name, value in values.items() if value))
