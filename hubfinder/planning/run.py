"""A run from end to end: inventory, candidates, objective, solution, result."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder import sources
from hubfinder.options import CONTINENTS, ObjectiveOptions, Request, SolvingOptions
from hubfinder.planning import journeys
from hubfinder.planning.candidates import Selection, select
from hubfinder.planning.demand import build_demand
from hubfinder.planning.detours import report_detours
from hubfinder.planning.objectives import (
    Network,
    Objective,
    Problem,
    Solution,
    choose_objective,
    spread_metric,
)
from hubfinder.planning.regions import Scope, load_inventory, scope_of
from hubfinder.planning.result import Alternative, Demand, Result
from hubfinder.planning.strays import report_strays
from hubfinder.planning.weighting import region_weights, weights_alone
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import SITE_COLUMNS, Inventory
from hubfinder.text import listing

# The columns that only a plan of format 2 adds. In any other, a source's own keep these names.
_EXTENDED_COLUMNS = ("national_hub", "mean_ground_km", "served_regions", "served_demand")


@dataclass(frozen=True)
class Setting:
    """A request with its data read and its candidates chosen, ready to solve.

    Attributes:
        resolved: The options that name things, as codes and idents.
    """

    inventory: Inventory
    selection: Selection
    objective: Objective
    request: Request
    resolved: dict[str, Any]

    @property
    def keywords(self) -> dict[str, Any]:
        """Those with which `find_hubs` repeats the run."""
        return self.request.keywords(self.resolved)

    @property
    def sites(self) -> pd.DataFrame:
        """The selection's candidates with a range index, and with `weight` and `site_cost`."""
        return self.objective.problem.sites


def prepare(
    request: Request,
    inventory: Inventory,
    reporter: Reporter,
    fix_option: str = "--fix",
    read: sources.Readings | None = None,
) -> Setting:
    """Do all that comes between reading the inventory and the solve."""
    scope, options = scope_of(inventory, request.source), request.objective
    selection = select(scope, request.candidates, reporter, fix_option)
    countries = inventory.countries if request.source.country else {}
    if countries:
        present = set(selection.open_columns("country")["country"].unique())
        if absent := [name for code, name in countries.items() if code not in present]:
            reporter.notice(f"No hub for {listing(absent)}: the data has no open site there.")
    read = read or sources.Readings(options, reporter)
    weights = region_weights(read, scope.sites, reporter)
    problem = _problem(scope, selection, options, weights, read, reporter)
    resolved = {"country": list(countries), "weights": weights, **selection.constraints}
    return Setting(inventory, selection, choose_objective(problem), request, resolved)


def _problem(
    scope: Scope,
    selection: Selection,
    options: ObjectiveOptions,
    weights: dict[str, float] | None,
    read: sources.Readings,
    reporter: Reporter,
) -> Problem:
    sites, demand = selection.sites, None
    numbers, regions = sites["region"].factorize()
    if options.demand is None:
        totals = weights_alone(regions.tolist(), weights, reporter)
    else:
        reporter.progress("Reading the demand")
        demand, totals = build_demand(scope, selection, read.places, weights, reporter)
    costs: Any = 0.0
    if options.cost_column is not None:
        rows = sites.index.tolist()
        costs = sources.site_costs(scope.inventory, options.cost_column, rows, reporter=reporter)
    weight = regions.map(totals).to_numpy(dtype=float)[numbers]
    sites = sites.assign(weight=weight, site_cost=costs).reset_index(drop=True)
    pinned = np.flatnonzero(sites["ident"].isin(selection.constraints["fix_national"]))
    return Problem(sites, demand, pinned, spread_metric(sites, options.crs, reporter), options)


def reprice(setting: Setting, request: Request) -> Setting:
    """Return the setting of a request that has the same candidates and demand."""
    problem = replace(setting.objective.problem, options=request.objective)
    return replace(setting, objective=choose_objective(problem, setting.objective), request=request)


def run(request: Request, reporter: Reporter) -> Result:
    """Answer a request."""
    setting = prepare(request, load_inventory(request.source, reporter), reporter)
    return answer(setting, request.solving, reporter)


def answer(setting: Setting, options: SolvingOptions, reporter: Reporter) -> Result:
    """Solve, and say what a reader of the plan must know."""
    reporter.progress("Solving")
    objective, selection = setting.objective, setting.selection
    solution = objective.solve(options, reporter)
    for remark in objective.remarks(solution.network):
        reporter.notice(remark)
    asked, found = options.alternatives, len(solution.runners_up)
    if solution.status == "optimal" and found < asked:
        reporter.notice(f"Of the {asked} alternatives asked for, {found} exist.")
    result = _result(setting, solution)
    hubs = selection.sites.iloc[solution.network.hubs]
    if result.demand is not None:
        spare = selection.all_sites.loc[selection.spare]
        named = report_detours(result.hub_sites, spare, result.demand.places, reporter)
        hubs = hubs[~hubs["ident"].isin(named)]
    report_strays(hubs, selection, result.demand, reporter)
    return replace(result, notices=tuple(reporter.notices), columns=tuple(reporter.readings))


def _result(setting: Setting, solution: Solution) -> Result:
    problem, network = setting.objective.problem, solution.network
    sites, demand, nationals = _travelled(problem, network, "objective" in setting.keywords)
    idents, is_spread = sites["ident"].to_numpy(), problem.options.objective == "spread"
    return Result(
        title=_title(setting),
        sites=sites,
        national_rows=nationals,
        demand=demand,
        barycenter=setting.objective.barycenter(network.hubs),
        metric=problem.metric,
        status=solution.status,
        cost=network.cost,
        lower_bound=solution.lower_bound,
        gap=solution.gap,
        alternatives=tuple(
            Alternative(cost if is_spread else None, tuple(idents[hubs]), idents[own[0]], cost)
            for hubs, own, cost in solution.runners_up
        ),
        unserved=setting.selection.unserved,
        solver=solution.report,
        data=setting.inventory.data,
        request=setting.keywords,
        left_out=setting.selection.left_out,
        notices=(),
    )


def _travelled(
    problem: Problem, network: Network, is_extended: bool
) -> tuple[pd.DataFrame, Demand | None, tuple[int, ...]]:
    """Return the candidates and the demand with their journeys, and the national hubs by demand."""
    sites, demand, (hubs, nationals, _) = problem.sites, problem.demand, network
    own, km = journeys.flights(sites, nationals)
    added = {"distance_km": km, "is_hub": sites.index.isin(hubs)}
    if is_extended:
        for name in sites.columns.intersection(_EXTENDED_COLUMNS):
            free = f"source_{name}"
            while free in sites:
                free = f"source_{free}"
            sites = sites.rename(columns={name: free})
        added["national_hub"] = sites["ident"].array.take(own)
    if demand is not None:
        demand = replace(demand, places=journeys.drives(demand.places, sites.iloc[hubs]))
        added["mean_ground_km"] = sites["ident"].map(journeys.ground_by_hub(demand.places))
    sites = sites.assign(**added)
    served = np.bincount(own[hubs], sites["weight"].to_numpy()[hubs], len(sites))[nationals]
    columns = dict.fromkeys([*SITE_COLUMNS, "distance_km", *sites.columns])
    ranked = nationals[np.argsort(-served, kind="stable")]
    return sites[list(columns)], demand, tuple(ranked.tolist())


def _title(setting: Setting) -> str:
    """Return what is being planned, in a few words."""
    keywords = setting.keywords
    if keywords["world"]:
        return "The world"
    countries = listing((setting.inventory.countries[code] for code in keywords["country"]), 4)
    continents = listing(CONTINENTS[code] for code in keywords["continent"])
    if countries or continents:
        return " in ".join(filter(None, [countries, continents]))
    return Path(keywords["sites"]).name if keywords["sites"] else "Own sites"
