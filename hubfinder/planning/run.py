"""A run from end to end: inventory, candidates, instance, model, result."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder import sources
from hubfinder.errors import HubfinderError, InputError
from hubfinder.options import CONTINENTS, ObjectiveOptions, Request
from hubfinder.options.request import FRAME, without_defaults
from hubfinder.planning.candidates.detours import report_detours
from hubfinder.planning.candidates.minor import report_minor
from hubfinder.planning.candidates.national import with_top
from hubfinder.planning.candidates.outliers import report_outliers
from hubfinder.planning.candidates.selection import Selection, select
from hubfinder.planning.demand.flows import build_flows
from hubfinder.planning.demand.own_distances import match_distances
from hubfinder.planning.demand.totals import build_demand, report_idle_regions
from hubfinder.planning.geometry import Floats, Metric, choose_metric
from hubfinder.planning.instance import COLUMN_OPTIONS, Instance
from hubfinder.planning.lookup import label
from hubfinder.planning.models import QUICKEST, Model, Solution, model_of, parse_request
from hubfinder.planning.network import Network
from hubfinder.planning.regions import Scope, load_inventory, scope_of
from hubfinder.planning.result import Alternative, Result
from hubfinder.planning.weighting import region_weights, weights_alone
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import Inventory
from hubfinder.text import listing

_PRICING_SECONDS = 10


@dataclass(frozen=True)
class Setting:
    """A request with its data read and its candidates chosen, ready to solve.

    Attributes:
        resolved: The options that name things, as codes and idents.
    """

    inventory: Inventory
    selection: Selection
    model: Model
    request: Request
    resolved: dict[str, Any]
    read: sources.InputTables

    @property
    def keywords(self) -> dict[str, Any]:
        """Those with which `find_hubs` repeats the run."""
        return self.request.keywords(self.resolved) | dict.fromkeys(self.model.unused)


def prepare(
    request: Request,
    reporter: Reporter,
    inventory: Inventory | None = None,
    read: sources.InputTables | None = None,
    fix_option: str = "--fix",
) -> Setting:
    """Do all that comes before the solve. What has been read already may be given."""
    by_region = not request.objective.is_anywhere
    inventory = inventory or load_inventory(request.source, reporter, by_region)
    scope, options = scope_of(inventory, request.source), request.objective
    selection = select(
        scope, request.candidates, reporter, fix_option, by_region, request.source.region
    )
    source = request.source
    is_by_country = source.country or not (source.world or source.continent)
    countries = inventory.countries if is_by_country else {}
    if countries:
        present = set(selection.open_columns("country")["country"].unique())
        if absent := [name for code, name in countries.items() if code not in present]:
            text = f"No hub for {listing(absent)}: the data has no open site there."
            reporter.notice(text, "candidates")
    read = read or sources.InputTables(options, reporter)
    unused = {
        *selection.skipped,
        *(each.region for each in selection.unserved if options.demand is None),
    }
    weights = region_weights(read, scope.sites, reporter, unused)
    instance = _instance(scope, selection, options, weights, read, reporter)
    resolved = {"country": list(countries), "weights": weights, **selection.constraints}
    return Setting(inventory, selection, _model(instance, request), request, resolved, read)


def _instance(
    scope: Scope,
    selection: Selection,
    options: ObjectiveOptions,
    weights: dict[str, float] | None,
    read: sources.InputTables,
    reporter: Reporter,
) -> Instance:
    sites, demand, flows = selection.sites, None, None
    numbers, regions = sites["region"].factorize()
    if read.journeys is not None:
        flows = build_flows(read.journeys, scope, selection, reporter)
        weights = dict(zip(regions, flows.totals(len(regions)).tolist(), strict=True))
    if options.demand is None:
        totals = weights_alone(regions.tolist(), weights, reporter)
    else:
        reporter.progress("Reading the demand")
        demand, totals = build_demand(scope, selection, read.places, weights, reporter, options)
        if read.distances is not None:
            ground = match_distances(read.distances, demand.places, selection, reporter)
            demand = replace(demand, ground=ground)

    def values_in(column: str, noun: str = "cost") -> Floats:
        rows = selection.sites.index.tolist()
        return sources.site_costs(scope.inventory, column, rows, reporter=reporter, noun=noun)

    costs = 0.0 if options.cost_column is None else values_in(options.cost_column)
    by_column = {
        name: values_in(column, name.rpartition("_")[2])
        for name in COLUMN_OPTIONS
        if isinstance(column := getattr(options, name), str)
    }
    weight = regions.map(totals).to_numpy(dtype=float)[numbers]
    sites = sites.assign(weight=weight, site_cost=costs).reset_index(drop=True)
    if not options.is_anywhere:
        report_idle_regions(sites, reporter)
    pinned = np.flatnonzero(sites["ident"].isin(selection.constraints["fix_national"]))
    metric = _metric(sites, options.crs, reporter)
    return Instance(sites, demand, pinned, metric, options, flows, by_column)


def _metric(sites: pd.DataFrame, crs: str | None, reporter: Reporter) -> Metric:
    """Return the space that `crs` names, unless it cannot show every candidate."""
    places = sites["latitude"], sites["longitude"]
    metric = choose_metric(crs, *places)
    if metric.is_geocentric:
        return metric
    if len(lost := np.flatnonzero(~np.isfinite(metric.project(*places)).all(axis=1))):
        raise InputError(
            f"The CRS {metric.crs} cannot show {label(sites, lost[0])}. "
            "Choose one that covers every candidate, or none at all."
        )
    if (outside := metric.share_outside(*places)) > 0.1:
        reporter.notice(
            f"{100 * outside:.0f} % of the candidates lie outside the area that {crs} "
            "is meant for, so its distances may be badly distorted."
        )
    return metric


def _model(instance: Instance, request: Request, like: Model | None = None) -> Model:
    sites = with_top(instance.sites, instance.pinned, request)
    return model_of(instance if sites is instance.sites else replace(instance, sites=sites), like)


def _unrestricted(setting: Setting, solution: Solution, reporter: Reporter) -> float | None:
    """Return the least cost with all that `busy` chose from, if that is proved in time."""
    request, rules = setting.request, setting.request.candidates
    is_comparable = solution.status == "optimal" and request.objective.cover is None
    if rules.candidates != "busy" or rules.only or not is_comparable:
        return None
    reporter.progress("Pricing the restriction to busy airports")
    wider = replace(request, candidates=replace(rules, candidates="scheduled"))
    left = (request.solving.time_limit or math.inf) - solution.report.seconds
    options = replace(QUICKEST, time_limit=max(min(left, _PRICING_SECONDS), 0))
    quiet = Reporter(reporter.on_progress, is_silent=True)
    with suppress(HubfinderError, KeyboardInterrupt):
        found = prepare(wider, quiet, setting.inventory, setting.read).model.solve(options, quiet)
        return found.choice.cost if found.status == "optimal" else None
    return None


def reprice(setting: Setting, request: Request) -> Setting:
    """Return the setting of a request that has the same candidates and demand."""
    instance = replace(setting.model.instance, options=request.objective)
    return replace(setting, model=_model(instance, request, setting.model), request=request)


def answer(setting: Setting, reporter: Reporter) -> Result:
    """Solve, and say what a reader of the plan must know."""
    reporter.progress("Solving")
    model, selection, options = setting.model, setting.selection, setting.request.solving
    solution = model.solve(options, reporter)
    instance, network = model.instance, model.connect(solution.choice)
    model.report(network, reporter)
    asked, found = options.alternatives, len(solution.runners_up)
    if solution.status == "optimal" and found < asked:
        reporter.notice(f"Of the {asked} alternatives asked for, {found} exist.", "plan")
    if not instance.options.is_anywhere:
        hubs = selection.sites.iloc[network.hubs]
        if instance.demand is not None and instance.options.distances is None:
            spare = selection.all_sites.loc[selection.spare]
            hubs = hubs[~hubs["ident"].isin(report_detours(instance, network, spare, reporter))]
        if model.describe(instance).centre_is_a_site:
            others = np.setdiff1d(network.nationals, [*network.hubs, *instance.pinned])
            hubs = pd.concat([hubs, selection.sites.iloc[others]])
        report_outliers(hubs, selection, network.assignments, reporter)
    rules = setting.request.candidates
    is_free = setting.request.source.sites is None and rules.candidates != "busy" and not rules.only
    if is_free and instance.demand is not None:
        rivals = selection.all_sites.loc[selection.spare.union(selection.sites.index)]
        report_minor(instance, network, rivals, reporter)
    result = result_of(setting, solution, network, reporter)
    return replace(result, unrestricted_cost=_unrestricted(setting, solution, reporter))


def result_of(setting: Setting, solution: Solution, network: Network, reporter: Reporter) -> Result:
    """Put a solution beside its origin and the notices so far."""
    model, instance, selection = setting.model, setting.model.instance, setting.selection
    idents, in_km2 = instance.sites["ident"].to_numpy(), model.describe(instance).in_km2
    return Result(
        title=_title(setting),
        instance=instance,
        network=network,
        barycenter=model.barycenter(network.hubs, network.load),
        status=solution.status,
        cost=solution.choice.cost,
        lower_bound=solution.lower_bound,
        gap=solution.gap,
        alternatives=tuple(
            Alternative(
                in_km2(each.cost), tuple(idents[each.hubs]), idents[each.nationals[0]], each.cost
            )
            for each in solution.runners_up
        ),
        unserved=selection.unserved,
        solver=solution.report,
        data=setting.inventory.data,
        request=setting.keywords,
        left_out=selection.left_out,
        notices=tuple(reporter.collected),
        columns=tuple(reporter.readings),
        typed=setting.request.as_typed(),
    )


def replan(result: Result, changes: Mapping[str, Any], reporter: Reporter) -> Result:
    """Answer a result's request with some changes. No newer data is fetched unless they say so."""
    typed = result.typed or without_defaults(result.request)
    if isinstance(sites := changes.get("sites", typed.get("sites")), str) and sites == FRAME:
        raise InputError("The plan's sites came from a DataFrame; give them again as sites.")
    request = parse_request(**{**typed, "refresh": False, **changes})
    source = request.source
    keeps_data = not (source.refresh or {"data", "sites"} & changes.keys())
    at_hand = replace(source, offline=source.offline or keeps_data)
    inventory = load_inventory(at_hand, reporter, not request.objective.is_anywhere)
    if keeps_data and inventory.data.sha256 != result.data.sha256:
        reporter.notice("The data on the sites has changed since the first plan was made.")
    return answer(prepare(request, reporter, inventory), reporter)


def _title(setting: Setting) -> str:
    """Return what is being planned, in a few words."""
    keywords = setting.keywords
    if keywords["title"]:
        return str(keywords["title"])
    if regions := keywords["region"]:
        names = setting.selection.all_sites.drop_duplicates("region").set_index("region")
        return listing(names["region_name"][regions], 4)
    if keywords["world"]:
        return "The world"
    countries = listing((setting.inventory.countries[code] for code in keywords["country"]), 4)
    continents = listing(CONTINENTS[code] for code in keywords["continent"])
    if countries or continents:
        return " in ".join(filter(None, [countries, continents]))
    return Path(keywords["sites"]).name if keywords["sites"] else "Own sites"
