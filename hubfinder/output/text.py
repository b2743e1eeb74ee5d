"""A result as text: the answer, then the hubs, then how it came about."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.options import DEFAULT_GAP
from hubfinder.options.request import FRAME
from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.plain_json import plain
from hubfinder.planning.figures import COST_LABELS, Figure, utilisation
from hubfinder.planning.models.travel import linked
from hubfinder.planning.result import Result
from hubfinder.sources.inventory import NO_REGION, DataInfo
from hubfinder.text import counted, file_name, listing, percent

_SOURCES = {"download": "downloaded", "cache": "cached", "snapshot": "bundled snapshot"}
_FEW_REGIONS = 5
STAGES = {
    "sadmm": "sADMM",
    "search": "box search",
    "pairs": "pair search",
    "presolve": "the presolve",
    "sweep": "a sweep of the centres",
    "medians": "a Lagrangian bound",
    "network": "a branch and bound on the hubs and links",
    "cover": "a branch and bound on the cover",
    "enumeration": "enumeration",
    "highs": "HiGHS",
    "trivial": "inspection",
}


def to_text(result: Result, width: int | None, rows: int | None) -> str:
    """Return a plan as lines of at most `width` characters, with at most `rows` rows a list."""
    hubs = counted(len(result.hub_sites), "hub")
    return paragraphs(
        prose(f"{result.title}: {hubs} from {counted(len(result.sites), 'candidate')}", width),
        answer(result, width),
        cut(_nationals(result), "national hub", width, rows),
        cut(_hubs(result), "hub", width, rows),
        cut(_links(result), "link", width, rows),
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


def spelled(figure: Figure) -> str:
    """Format a figure with its unit."""
    if figure.unit == "share":
        return f"{100 * (figure.value or 0):.{1 if figure.caption else 0}f} %"
    return f"{kilometres(figure.value)} {figure.unit}"


def verdict(result: Result) -> str:
    """Say what is proved, and of which measure."""
    weighted = "weighted " * bool(result.request["weights"])
    return result.proof(f"{weighted}sum of {result.objective.goal}")


def cost_parts(result: Result) -> str:
    """List the parts of the cost that are not 0."""
    parts = [
        f"{amount(cost)} {COST_LABELS[name]}" for name, cost in (result.costs or {}).items() if cost
    ]
    return ", ".join(parts) or "nothing travels"


def restriction(result: Result) -> str:
    """Say what it costs to use only busy airports, where the plan does."""
    if result.request["candidates"] != "busy" or result.request["only"]:
        return ""
    if (least := result.unrestricted_cost) is None:
        return "what they cost beside all with scheduled service was not worked out"
    extra = f"{percent(result.cost / least - 1)} more" if least else "more"
    extra = extra if result.cost > least * (1 + 2 * DEFAULT_GAP) else "no more"
    return f"cost {extra} than the best of all with scheduled service"


def _open_offer(result: Result) -> str:
    """Offer hubs anywhere, where a few large regions leave much of the demand far from its hub."""
    options, near = result.instance.options, result.figures["share_within_100_km"].value
    count, request = len(result.network.hubs), result.request
    is_plain = options.model == "travel" and not (
        options.has_links or options.max_leg or options.national_hub_cost
    )
    is_plain = is_plain and not (
        request["alternatives"] or request["national_candidates"] or request["only"]
    )
    if (
        not is_plain
        or "town" not in result.sites
        or count > _FEW_REGIONS
        or near is None
        or near > 0.6
    ):
        return ""
    more = min(2 * count + 2, len(result.sites))
    return (more > count) * (
        f"{100 * (1 - near):.0f} % of the demand is over 100 km from its hub; --open-hubs {more} "
        "frees the hubs of the regions"
    )


def links_offer(result: Result) -> str:
    """Return the option that prices the links, if they are free and it would work."""
    instance = result.instance
    if instance.options.trunk_rate or len(result.network.nationals) <= 1:
        return ""
    if len(instance.starts) > linked.MAX_REGIONS or len(result.sites) > linked.MAX_CANDIDATES:
        return ""
    return f"to count them, use --trunk-rate {instance.options.air_rate / 2:g}"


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


def answer(result: Result, width: int | None) -> str:
    """Return the national hubs, the figures and the proof."""
    nationals = result.national_sites
    if len(nationals) == 1:
        site = nationals.iloc[0]
        lead = "National hub", f"{site_label(site['ident'], site['name'])}, {site['region_name']}"
    elif nationals.empty:
        lead = (
            "Hubs",
            listing(
                by_town(result.hub_sites.iloc[np.argsort(-result.network.load, kind="stable")]), 12
            ),
        )
    else:
        lead = "National hubs", listing(by_town(nationals), 12)
    lines = defaultdict(list)
    for figure in result.figures.values():
        if figure.value is not None and figure.line:
            lines[figure.line].append(figure.phrase.replace("{}", spelled(figure), 1))
    figures = [(name, ", ".join(parts)) for name, parts in lines.items()]
    if result.objective.is_priced:
        figures.append(
            ("Total", f"{amount(result.cost)} {result.objective.unit}: {cost_parts(result)}")
        )
    figures += [
        line
        for line in (("Busy airports", restriction(result)), ("Few regions", _open_offer(result)))
        if line[1]
    ]
    if offer := links_offer(result):
        figures.append(("Free links", offer))
    return facts([lead, *figures, ("Proof", result.proof())], width)


def _nationals(result: Result) -> list[Column]:
    sites = result.national_sites
    if len(sites) <= 1:
        return [Column("National hub", [])]
    is_anywhere = result.instance.options.is_anywhere
    served, codes = (
        result.network.national_load,
        result.hub_sites["ident" if is_anywhere else "region"].to_numpy(),
    )
    regions = [codes[result.network.feeds == at] for at in range(len(sites))]
    return [
        Column("National hub", list(map(site_label, sites["ident"], sites["name"]))),
        Column(result.instance.demand_noun, list(map(amount, served)), numeric=True),
        Column("Share", [f"{100 * each / served.sum():.0f} %" for each in served], numeric=True),
        Column(
            "Hubs" if is_anywhere else "Regions",
            [f"{len(codes):,}: {listing(codes, 60)}" for codes in regions],
        ),
    ]


def _links(result: Result) -> list[Column]:
    links, idents = result.network.links, result.sites["ident"].to_numpy()
    rows = result.network.main_links[: None if result.instance.options.has_links else 0]
    return [
        Column("Link", [f"{idents[links.a[at]]} - {idents[links.b[at]]}" for at in rows]),
        Column("Flow, both ways", list(map(amount, links.flow[rows])), numeric=True),
        Column("km", list(map(kilometres, links.km[rows])), numeric=True),
    ]


def _hubs(result: Result) -> list[Column]:
    hubs, network, has_demand = result.hub_sites, result.network, result.demand is not None
    instance = result.instance
    marks = zip(hubs["is_fixed"], hubs["is_filled"], strict=True)
    weights = [f"{w:,.10g}" for w in network.load] if result.request["weights"] else []
    if (has_demand or result.instance.flows) and not weights:
        weights = list(map(amount, network.load))
    choice = [f"{n:,}" for n in result.sites["region"].value_counts()[hubs["region"]]]
    ground = list(map(kilometres, network.distance)) if has_demand else []
    air = [f"{km:,.0f}" for km in network.air_km[network.hubs] if len(network.nationals)]
    ends = result.sites["ident"].to_numpy()[network.national_of[network.hubs]].tolist()
    regions = list(map(site_label, hubs["region"], hubs["region_name"]))
    shares = [] if instance.capacities is None else utilisation(instance, network).tolist()
    return [
        Column("Region", ["" if region == NO_REGION else region for region in regions]),
        Column("Hub", list(map(site_label, hubs["ident"], hubs["name"]))),
        Column("Town", [plain(town) or "" for town in hubs.get("town", [])], spare=True),
        Column(result.instance.demand_noun, weights, numeric=True),
        Column("Candidates", [] if has_demand else choice, numeric=True, spare=True),
        Column("Full", [f"{100 * share:.0f} %" for share in shares], numeric=True),
        Column(f"Ground {instance.options.ground_unit}", ground, numeric=True),
        Column("Air km" if has_demand else "km", air, numeric=True),
        Column("To", ends if len(network.nationals) > 1 else []),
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
        Column(f"Extra {result.objective.unit}", extras, numeric=True),
        Column("National hub", [plan.national_hub for plan in plans]),
        Column("Changes", changes),
    ]


def _background(result: Result) -> list[tuple[str, str]]:
    lines = [
        (
            "Barycenter",
            "{:.4f}, {:.4f}".format(*result.barycenter) * result.objective.has_barycenter,
        ),
        ("Cost", f"{amount(result.cost)} {result.objective.unit}: {result.objective.goal}"),
        ("Solved by", _work(result)),
        ("Data", provenance(result.data, result.request)),
        ("Demand", demand_source(result)),
        ("Flows", flow_source(result)),
        ("Traffic", traffic_source(result)),
        *(("Columns", reading) for reading in result.columns),
    ]
    return [line for line in lines if line[1]]


def _file(given: str) -> str:
    return "your DataFrame" if given == FRAME else file_name(given)


def traffic_source(result: Result) -> str:
    """Say where the traffic comes from, if the plan rests on it."""
    return result.traffic_credit * (result.traffic_credit in result.credit)


def flow_source(result: Result) -> str:
    """Say what the flows are, without a path; "" where the links are no part of the question."""
    if (flows := result.instance.flows) is not None:
        return f"{amount(flows.amount.sum())} in all, of {_file(result.request['flows'])}"
    guess = "assumed, between each two regions in proportion to the product of their totals"
    return guess * result.instance.options.has_links


def demand_source(result: Result) -> str:
    """Say what the demand is, without a path; "" where there is none."""
    if (demand := result.demand) is None:
        return ""
    scaled = ", each region scaled to its weight" * bool(result.request["weights"])
    scaled += ", each region scaled to its flows" * bool(result.instance.flows)
    if demand.credit:
        return f"{counted(len(demand.places), 'town')}{scaled}. {demand.credit}"
    name = _file(str(result.request["demand"]))
    if (distances := result.request["distances"]) is not None:
        scaled += f", with the distances of {_file(distances)}"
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
