"""How plans with the bundled towns compare with the real world. These figures only measure."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.measuring import Report

COUNTRIES = "AR AU BR CA CN CO DE ES FR GB ID IN IR IT JP MX MY NG PL RU SA SE TR US ZA"
MOST_MISPLACED = {"US": 0.09, "CA": 0.04, "DE": 0.03}


def busiest(data: Path, **options: Any) -> tuple[int, int]:
    """Count the regions whose hub is their busiest airport, and those that could tell.

    A region can tell if it has several airports with scheduled service, and flights at one.
    """
    import pandas as pd

    from hubfinder.options import Request
    from hubfinder.planning import run
    from hubfinder.planning.regions import load_inventory
    from hubfinder.reporting import Reporter

    source = data.parent / "reference" / "flights.csv"
    flights = pd.read_csv(source, keep_default_na=False, index_col=0)["flights"]
    # The file is read once, which is most of the time.
    every = load_inventory(Request.parse(country=COUNTRIES.split(), data=data).source, Reporter())
    hits = []
    for country, own in every.sites.groupby("country"):
        inventory = replace(every, sites=own.reset_index(drop=True), countries={country: country})
        sites = run.prepare(Request.parse(country=country), Reporter(), inventory).selection.sites
        request = Request.parse(country=country, **options)
        plan = run.answer(run.prepare(request, Reporter(), inventory), Reporter())
        hubs = plan.hub_sites.set_index("region")["ident"]
        for region, idents in sites.groupby("region")["ident"]:
            traffic = flights.reindex(idents, fill_value=0)
            if len(traffic) > 1 and traffic.any():
                hits.append(traffic[hubs[region]] == traffic.max())
    return sum(hits), len(hits)


def misplaced(data: Path, country: str) -> float:
    """Return the share of the people who would have to move for the regions' totals to be right."""
    import pandas as pd

    from hubfinder import find_hubs

    official = pd.read_csv(data.parent / "reference" / "population.csv", index_col=0)["population"]
    official = official[official.index.str.startswith(f"{country}-")]
    hubs = find_hubs(country, data=data, demand="population", candidates="all").hubs
    ours = hubs.set_index("region")["weight"]
    return float((ours / ours.sum()).sub(official / official.sum(), fill_value=0).abs().sum() / 2)


def against_the_world(report: Report, data: Path | None, _: bool) -> None:
    """Flights and official populations, where they lie beside the data."""
    if data is None or not (data.parent / "reference" / "flights.csv").exists():
        return
    report.table("Against the real world", "Measure", "Found", "Target")
    people = {"demand": "population"}
    for name, options, least in (
        ("the plain plan", {}, 0),
        ("with population", people, 75),
        ("with population and `busy`", people | {"candidates": "busy"}, 83),
    ):
        hits, regions = busiest(data, **options)
        verdict = (
            report.verdict(name, 100 * hits >= least * regions, f"{least} %") if options else ""
        )
        found = f"{100 * hits / regions:.1f} % ({hits} of {regions})"
        report.row(f"Hubs that are their region's busiest airport, {name}", found, verdict)
    for country, most in MOST_MISPLACED.items():
        share = misplaced(data, country)
        verdict = report.verdict(country, share <= most, f"at most {100 * most:.0f} %")
        report.row(f"People in the wrong region, {country}", f"{100 * share:.1f} %", verdict)
