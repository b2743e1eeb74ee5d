"""Results as text and as JSON."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.checking import Check
from hubfinder.cli.layout import facts, table
from hubfinder.cli.streams import deliver
from hubfinder.options import PRESETS
from hubfinder.output import plan_json
from hubfinder.plan import Plan
from hubfinder.planning.lookup import region_label
from hubfinder.planning.result import Result
from hubfinder.text import counted, inert, listing

Explanations = Mapping[str, pd.DataFrame]
Written = list[tuple[str, Path]]

_SOURCES = {
    "download": "OurAirports, downloaded",
    "cache": "OurAirports, cached",
    "snapshot": "OurAirports, bundled snapshot",
    "file": "your file",
}
_STAGES = {
    "sadmm": "sADMM",
    "search": "box search",
    "presolve": "the presolve",
    "sweep": "a sweep of the centres",
    "trivial": "inspection",
}


def _paragraphs(*blocks: str) -> None:
    deliver("\n\n".join(filter(None, blocks)) + "\n")


def as_json(values: Mapping[str, Any]) -> None:
    """Print plain values as JSON."""
    deliver(plan_json.dumps(values))


def plan_as_json(plan: Plan, explanations: Explanations) -> None:
    """Print a plan as JSON."""
    tables = {code: plan_json.records(sites) for code, sites in explanations.items()}
    as_json(plan.to_dict() | ({"explanations": tables} if tables else {}))


def plan_as_text(plan: Plan, explanations: Explanations, written: Written) -> None:
    """Print a plan's hubs, its summary, and whatever else was asked of it."""
    result = plan._result
    hubs = counted(len(result.hub_sites), "hub")
    _paragraphs(
        inert(f"{result.title}: {hubs} from {counted(len(result.sites), 'candidate')}"),
        _hub_table(result),
        _alternatives(result),
        *(_explanation(code, sites) for code, sites in explanations.items()),
        facts([*_summary(result), *((kind.capitalize(), path) for kind, path in written)]),
    )


def _site(ident: str, name: str) -> str:
    return ident if name in ("", ident) else f"{ident} {name}"


def _km2(cost: float) -> str:
    """Format a cost with enough digits to tell a small one from 0."""
    return f"{cost:,.0f}" if abs(cost) >= 1000 else f"{cost:.4g}"


def _hub_table(result: Result) -> str:
    hubs = result.hub_sites
    regions = zip(hubs["region"], hubs["region_name"], strict=True)
    marks = zip(hubs["is_fixed"], hubs["is_filled"], strict=True)
    columns = {
        "Region": [_site(*region) for region in regions],
        "Hub": list(map(_site, hubs["ident"], hubs["name"])),
        "Town": [plan_json.plain(town) or "" for town in hubs.get("town", [])],
        "Weight": [f"{w:,.10g}" for w in hubs["weight"]] if result.request["weights"] else [],
        "Candidates": [f"{n:,}" for n in result.sites["region"].value_counts()[hubs["region"]]],
        "km": [f"{distance:,.0f}" for distance in hubs["distance_km"]],
        "Note": ["fixed" if fixed else "filled" if filled else "" for fixed, filled in marks],
    }
    shown = {head: cells for head, cells in columns.items() if any(cells)}
    return table(shown, numeric=("Weight", "Candidates", "km"))


def _alternatives(result: Result) -> str:
    if not result.alternatives:
        return ""
    hubs = result.hub_sites["ident"].tolist()
    changes = [
        listing(f"{old} to {new}" for old, new in zip(hubs, plan.hubs, strict=True) if old != new)
        for plan in result.alternatives
    ]
    columns = {
        "Alternative": range(1, len(changes) + 1),
        "Extra km2": [_km2(plan.cost_km2 - result.cost_km2) for plan in result.alternatives],
        "National hub": [plan.national_hub for plan in result.alternatives],
        "Changes": changes,
    }
    return table(columns, numeric=("Alternative", "Extra km2"))


def _explanation(region: str, sites: pd.DataFrame) -> str:
    if sites.empty:
        return inert(f"{region} has no other candidate.")
    columns = {
        "Site": list(map(_site, sites["ident"], sites["name"])),
        "Extra km2": list(map(_km2, sites["extra_km2"])),
        "Other regions move to": list(map(listing, sites["other_new_hubs"])),
    }
    heading = inert(f"Next-best sites in {region_label(region, sites['region_name'][0])}:")
    return f"{heading}\n{table(columns, numeric=['Extra km2'])}"


def _work(result: Result) -> str:
    report = result.solver
    if report.sadmm_iterations:
        work = (
            f"sADMM, {counted(report.sadmm_iterations, 'iteration')} on "
            f"{report.core_candidates:,} of {counted(report.candidates, 'candidate')}"
        )
        if report.proved_by not in ("sadmm", "none"):
            work += f", then {_STAGES.get(report.proved_by, report.proved_by)}"
    else:
        work = _STAGES.get(report.proved_by, "a first guess")
    return f"{work}; gap {result.gap:.1g}; {report.seconds:.3f} s"


def _summary(result: Result) -> list[tuple[str, str]]:
    national = result.sites.iloc[result.national_row]
    hubs = result.hub_sites
    farthest = hubs.loc[hubs["distance_km"].idxmax()]
    longest = f"{farthest['distance_km']:,.0f} km ({farthest['ident']})"
    return [
        (
            "National hub",
            f"{_site(national['ident'], national['name'])}, {national['region_name']}",
        ),
        ("Distance to it", f"mean {hubs['distance_km'].mean():,.0f} km, longest {longest}"),
        ("Barycenter", "{:.4f}, {:.4f}".format(*result.barycenter)),
        ("Cost", f"{_km2(result.cost_km2)} km2"),
        ("Proof", result.proof),
        ("Solved by", _work(result)),
        ("Data", f"{_SOURCES[result.data.source]}, of {result.data.date}"),
    ]


def check_as_text(check: Check) -> None:
    """Print how some hubs compare with the optimum."""
    stage = _STAGES.get(check.proved_by, check.proved_by)
    if check.is_optimal:
        verdict = f"Optimal, proven by {stage}."
    elif check.extra_km2 > 0:
        share = (
            f" ({check.extra_km2 / check.optimal_cost_km2:.2%})" if check.optimal_cost_km2 else ""
        )
        verdict = f"{_km2(check.extra_km2)} km2{share} above the optimum, found by {stage}."
    else:
        verdict = f"No better plan was found, but {stage} left a gap of {check.gap:.1g}."
    lines = [
        ("Cost", f"{_km2(check.cost_km2)} km2"),
        ("Optimum", f"{_km2(check.optimal_cost_km2)} km2"),
        ("Verdict", verdict),
        *(("Fault", fault) for fault in check.faults),
    ]
    if check.data_changed is not None:
        lines.append(("Data", "changed since the plan" if check.data_changed else "unchanged"))
    columns = {
        "Region": [_site(change.region, change.region_name) for change in check.changes],
        "Hub": [_site(change.ident, change.name) for change in check.changes],
        "Would move to": [_site(c.better_ident, c.better_name) for c in check.changes],
    }
    _paragraphs(facts(lines), table(columns) if check.changes else "")


def regions_as_text(counts: pd.DataFrame) -> None:
    """Print the candidates of each region in each preset."""
    columns = {"Region": [*counts["region"], "Total"], "Name": [*counts["region_name"], ""]}
    for preset in PRESETS:
        columns[preset] = [f"{count:,}" for count in (*counts[preset], counts[preset].sum())]
    _paragraphs(table(columns, numeric=PRESETS))


def data_status(status: Mapping[str, Any], json: bool) -> None:
    """Print the fields of the data at hand."""
    values = {name: plan_json.plain(value) for name, value in status.items()}
    if json:
        as_json({"format_version": 1} | values)
    else:
        values |= {"rows": f"{values['rows']:,}", "stale": "yes" if values["stale"] else "no"}
        _paragraphs(facts((name.capitalize(), value) for name, value in values.items() if value))
