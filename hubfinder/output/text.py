"""A result as text: the answer, then the hubs, then how it came about."""

from collections.abc import Mapping
from typing import Any

from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.plan_json import plain
from hubfinder.planning.result import Result
from hubfinder.sources.inventory import DataInfo
from hubfinder.text import counted, listing

_SOURCES = {"download": "downloaded", "cache": "cached", "snapshot": "bundled snapshot"}
STAGES = {
    "sadmm": "sADMM",
    "search": "box search",
    "presolve": "the presolve",
    "sweep": "a sweep of the centres",
    "trivial": "inspection",
}


def to_text(result: Result, width: int | None, rows: int | None) -> str:
    """Return a plan as lines of at most `width` characters, with at most `rows` rows a list."""
    hubs = counted(len(result.hub_sites), "hub")
    return paragraphs(
        prose(f"{result.title}: {hubs} from {counted(len(result.sites), 'candidate')}", width),
        facts(_answer(result), width),
        _cut(_hubs(result), "hub", width, rows),
        _cut(_alternatives(result), "alternative", width, rows),
        facts(_background(result), width),
    )


def site_label(ident: str, name: str) -> str:
    """Return a site's or a region's code, and its name where that says more."""
    return ident if name in ("", ident) else f"{ident} {name}"


def amount(number: float) -> str:
    """Format a cost with enough digits to tell a small one from 0."""
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def provenance(data: DataInfo, request: Mapping[str, Any]) -> str:
    """Say where the sites came from, and what their date is the date of."""
    if data.source != "file":
        return f"OurAirports, {_SOURCES[data.source]}, of {data.date}"
    if request.get("data") is None and request.get("sites") is None:
        return f"your DataFrame, read on {data.date}"
    return f"your file, last modified on {data.date}"


def _cut(listed: list[Column], noun: str, width: int | None, rows: int | None) -> str:
    count = len(listed[0].cells)
    if rows is None or count <= rows:
        return columns(listed, width)
    first = [Column(c.head, c.cells[:rows], c.numeric, c.spare) for c in listed]
    return f"{columns(first, width)}\n... and {counted(count - rows, f'more {noun}')}"


def _answer(result: Result) -> list[tuple[str, str]]:
    national = result.sites.iloc[result.national_row]
    hubs = result.hub_sites
    farthest = hubs.loc[hubs["distance_km"].idxmax()]
    longest = f"{farthest['distance_km']:,.0f} km ({farthest['ident']})"
    site = site_label(national["ident"], national["name"])
    return [
        ("National hub", f"{site}, {national['region_name']}"),
        ("Distance to it", f"mean {hubs['distance_km'].mean():,.0f} km, longest {longest}"),
        ("Proof", result.proof),
    ]


def _hubs(result: Result) -> list[Column]:
    hubs = result.hub_sites
    marks = zip(hubs["is_fixed"], hubs["is_filled"], strict=True)
    weights = [f"{w:,.10g}" for w in hubs["weight"]] if result.request["weights"] else []
    choice = [f"{n:,}" for n in result.sites["region"].value_counts()[hubs["region"]]]
    return [
        Column("Region", list(map(site_label, hubs["region"], hubs["region_name"]))),
        Column("Hub", list(map(site_label, hubs["ident"], hubs["name"]))),
        Column("Town", [plain(town) or "" for town in hubs.get("town", [])], spare=True),
        Column("Weight", weights, numeric=True),
        Column("Candidates", choice, numeric=True, spare=True),
        Column("km", [f"{distance:,.0f}" for distance in hubs["distance_km"]], numeric=True),
        Column(
            "Note", ["fixed" if fixed else "filled" if filled else "" for fixed, filled in marks]
        ),
    ]


def _alternatives(result: Result) -> list[Column]:
    hubs, plans = result.hub_sites["ident"].tolist(), result.alternatives
    changes = [
        listing(f"{old} to {new}" for old, new in zip(hubs, plan.hubs, strict=True) if old != new)
        for plan in plans
    ]
    return [
        Column("Alternative", range(1, len(plans) + 1), numeric=True),
        Column("Extra km2", [amount(plan.cost_km2 - result.cost) for plan in plans], numeric=True),
        Column("National hub", [plan.national_hub for plan in plans]),
        Column("Changes", changes),
    ]


def _background(result: Result) -> list[tuple[str, str]]:
    return [
        ("Barycenter", "{:.4f}, {:.4f}".format(*result.barycenter)),
        ("Cost", f"{amount(result.cost)} km2"),
        ("Solved by", _work(result)),
        ("Data", provenance(result.data, result.request)),
    ]


def _work(result: Result) -> str:
    report = result.solver
    if report.sadmm_iterations:
        work = (
            f"sADMM, {counted(report.sadmm_iterations, 'iteration')} on "
            f"{report.core_candidates:,} of {counted(report.candidates, 'candidate')}"
        )
        if report.proved_by not in ("sadmm", "none"):
            work += f", then {STAGES.get(report.proved_by, report.proved_by)}"
    else:
        work = STAGES.get(report.proved_by, "a first guess")
    return f"{work}; gap {result.gap:.1g}; {report.seconds:.3f} s"
