"""A result as text: the answer, then the hubs, then how it came about."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hubfinder.options.request import DEMAND_FRAME
from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.plan_json import plain
from hubfinder.planning.result import Result
from hubfinder.sources.inventory import DataInfo
from hubfinder.text import counted, file_name, listing

_SOURCES = {"download": "downloaded", "cache": "cached", "snapshot": "bundled snapshot"}
STAGES = {
    "sadmm": "sADMM",
    "search": "box search",
    "pairs": "pair search",
    "presolve": "the presolve",
    "sweep": "a sweep of the centres",
    "medians": "a Lagrangian bound",
    "enumeration": "enumeration",
    "highs": "HiGHS",
    "trivial": "inspection",
}


def to_text(result: Result, width: int | None, rows: int | None) -> str:
    """Return a plan as lines of at most `width` characters, with at most `rows` rows a list."""
    hubs = counted(len(result.hub_sites), "hub")
    return paragraphs(
        prose(f"{result.title}: {hubs} from {counted(len(result.sites), 'candidate')}", width),
        facts(_answer(result), width),
        cut(_nationals(result), "national hub", width, rows),
        cut(_hubs(result), "hub", width, rows),
        cut(_alternatives(result), "alternative", width, rows),
        facts(_background(result), width),
    )


def site_label(ident: str, name: str) -> str:
    """Return a site's or a region's code, and its name where that says more."""
    return ident if name in ("", ident) else f"{ident} {name}"


def amount(number: float) -> str:
    """Format a cost with enough digits to tell a small one from 0."""
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def kilometres(km: float | None) -> str:
    """Format a distance, or leave an unknown one blank."""
    if km is None or math.isnan(km):
        return ""
    return f"{km:,.1f}" if 0 < abs(km) < 9.95 else f"{km:,.0f}"


def demand_noun(result: Result) -> str:
    """Return what the regions' weights count, as the head of a column."""
    if result.demand is None:
        return "Weight"
    return {"people": "People", "places": "Places"}.get(result.demand.unit, "Demand")


def minimised(result: Result) -> str:
    """Say what the plan has the least of."""
    options, what = result.options, demand_noun(result).lower()
    rate = f" (a km in the air counts {options.air_rate:g})"
    if result.is_travel and result.demand is not None:
        goal = f"the km from the {what} to the hubs and on to a national hub{rate}"
    elif result.is_travel:
        goal = "the km from the hubs to a national hub"
    elif result.demand is not None:
        goal = f"the squared km from the {what} to the hubs and on to the centre{rate}"
    else:
        centre = "the national hub" if result.centre_is_a_site else "their barycenter"
        goal = f"the squared km from the hubs to {centre}"
    return goal + ", plus site costs" * bool(result.sites["site_cost"].any())


def verdict(result: Result) -> str:
    """Say what is proved, and of which measure."""
    weighted = "weighted " * bool(result.request["weights"])
    goal = f"{weighted}sum of {minimised(result)}"
    plain = "no other choice of hubs costs less"
    if plain in result.proof:
        return result.proof.replace(plain, f"no other choice of these sites has a smaller {goal}")
    return f"{result.proof} The cost is the {goal}."


def provenance(data: DataInfo, request: Mapping[str, Any]) -> str:
    """Say where the sites came from, and what their date is the date of."""
    if data.source != "file":
        return f"OurAirports, {_SOURCES[data.source]}, of {data.date}"
    if request.get("data") is None and request.get("sites") is None:
        return f"your DataFrame, read on {data.date}"
    return f"your file, last modified on {data.date}"


def cut(listed: list[Column], noun: str, width: int | None, rows: int | None) -> str:
    """Lay out the first `rows` rows, and count the rest."""
    count = len(listed[0].cells)
    if rows is None or count <= rows:
        return columns(listed, width)
    first = [Column(c.head, c.cells[:rows], c.numeric, c.spare) for c in listed]
    return f"{columns(first, width)}\n... and {counted(count - rows, f'more {noun}')}"


def by_town(sites: pd.DataFrame) -> list[str]:
    """Name each site by its ident and its town, or its name if it is no airport."""
    towns = (str(plain(town) or "") for town in sites.get("town", sites["name"]))
    return list(map(site_label, sites["ident"], towns))


def _answer(result: Result) -> list[tuple[str, str]]:
    nationals, hubs, means = result.national_sites, result.hub_sites, result.means
    if len(nationals) == 1:
        site = nationals.iloc[0]
        lead = "National hub", f"{site_label(site['ident'], site['name'])}, {site['region_name']}"
    else:
        lead = "National hubs", listing(by_town(nationals), 12)
    farthest = hubs.loc[hubs["distance_km"].idxmax()]
    longest = f"longest {kilometres(farthest['distance_km'])} km ({farthest['ident']})"
    air = f"mean {kilometres(means.air_km)} km"
    if means.coverage is None:
        label = "Distance to it" if len(nationals) == 1 else "In the air"
        weighted = " by weight" * bool(result.request["weights"])
        return [lead, (label, f"{air}{weighted}, {longest}"), ("Proof", result.proof)]
    shares = ", ".join(
        f"{100 * share:.0f} % within {km} km" for km, share in means.coverage.items()
    )
    return [
        lead,
        ("On the ground", f"mean {kilometres(means.ground_km)} km to the region's hub"),
        ("Coverage", shares),
        ("In the air", f"{air}, {longest}"),
        ("Proof", result.proof),
    ]


def _nationals(result: Result) -> list[Column]:
    sites = result.national_sites
    if len(sites) == 1:
        return [Column("National hub", [])]
    served, regions = sites["served_demand"], sites["served_regions"]
    return [
        Column("National hub", list(map(site_label, sites["ident"], sites["name"]))),
        Column(demand_noun(result), list(map(amount, served)), numeric=True),
        Column("Share", [f"{100 * each / served.sum():.0f} %" for each in served], numeric=True),
        Column("Regions", [f"{len(codes):,}: {listing(codes, 60)}" for codes in regions]),
    ]


def _hubs(result: Result) -> list[Column]:
    hubs, has_demand = result.hub_sites, result.demand is not None
    marks = zip(hubs["is_fixed"], hubs["is_filled"], strict=True)
    weights = [f"{w:,.10g}" for w in hubs["weight"]] if result.request["weights"] else []
    if has_demand and not weights:
        weights = list(map(amount, hubs["weight"]))
    choice = [f"{n:,}" for n in result.sites["region"].value_counts()[hubs["region"]]]
    ground = list(map(kilometres, hubs["mean_ground_km"])) if has_demand else []
    air = [f"{distance:,.0f}" for distance in hubs["distance_km"]]
    return [
        Column("Region", list(map(site_label, hubs["region"], hubs["region_name"]))),
        Column("Hub", list(map(site_label, hubs["ident"], hubs["name"]))),
        Column("Town", [plain(town) or "" for town in hubs.get("town", [])], spare=True),
        Column(demand_noun(result), weights, numeric=True),
        Column("Candidates", [] if has_demand else choice, numeric=True, spare=True),
        Column("Ground km", ground, numeric=True),
        Column("Air km" if has_demand else "km", air, numeric=True),
        Column("To", hubs["national_hub"].tolist() if len(result.national_rows) > 1 else []),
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
    extras = [amount(plan.cost - result.cost) for plan in plans]
    return [
        Column("Alternative", range(1, len(plans) + 1), numeric=True),
        Column(f"Extra {result.cost_unit}", extras, numeric=True),
        Column("National hub", [plan.national_hub for plan in plans]),
        Column("Changes", changes),
    ]


def _background(result: Result) -> list[tuple[str, str]]:
    lines = [
        ("Barycenter", "" if result.is_travel else "{:.4f}, {:.4f}".format(*result.barycenter)),
        ("Cost", f"{amount(result.cost)} {result.cost_unit}: {minimised(result)}"),
        ("Solved by", _work(result)),
        ("Data", provenance(result.data, result.request)),
        ("Demand", demand_source(result)),
        *(("Columns", reading) for reading in result.columns),
    ]
    return [line for line in lines if line[1]]


def demand_source(result: Result) -> str:
    """Say what the demand is, without a path; "" where there is none."""
    if (demand := result.demand) is None:
        return ""
    scaled = ", each region scaled to its weight" * bool(result.request["weights"])
    if demand.credit:
        return f"{counted(len(demand.places), 'town')}{scaled}. {demand.credit}"
    given = str(result.request["demand"])
    name = "your DataFrame" if given == DEMAND_FRAME else file_name(given)
    by = "" if demand.unit in ("places", "weight") else f", by {demand.unit}"
    return f"{counted(len(demand.places), 'place')} of {name}{by}{scaled}"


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
