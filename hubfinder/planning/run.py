"""A run from end to end: inventory, candidates, objective, solution, result."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder import sources
from hubfinder.options import CONTINENTS, ObjectiveOptions, Request
from hubfinder.planning.candidates import Selection, select
from hubfinder.planning.geometry import geodesic_km
from hubfinder.planning.objectives import Objective, Solution, choose_objective
from hubfinder.planning.regions import Scope, load_inventory, scope_of
from hubfinder.planning.result import Alternative, Result
from hubfinder.planning.strays import report_strays
from hubfinder.planning.weighting import region_weights
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import SITE_COLUMNS, Inventory
from hubfinder.text import listing


@dataclass(frozen=True)
class Setting:
    """A request with its data read and its candidates chosen, ready to solve.

    Attributes:
        sites: The selection's candidates with a range index, and with `weight` and `site_cost`.
        keywords: Those with which `find_hubs` repeats the run.
    """

    inventory: Inventory
    selection: Selection
    sites: pd.DataFrame
    objective: Objective
    keywords: dict[str, Any]


def prepare(
    request: Request, inventory: Inventory, reporter: Reporter, fix_option: str = "--fix"
) -> Setting:
    """Do all that comes between reading the inventory and the solve."""
    scope = scope_of(inventory, request.source)
    selection = select(scope, request.candidates, reporter, fix_option)
    countries = inventory.countries if request.source.country else {}
    if countries:
        present = set(selection.open_sites["country"].unique())
        if absent := [name for code, name in countries.items() if code not in present]:
            reporter.notice(f"No hub for {listing(absent)}: the data has no open site there.")
    sites, weights = _priced(scope, selection.sites, request.objective, reporter)
    objective = choose_objective(sites, request.objective, reporter)
    resolved = {"country": list(countries), "weights": weights, **selection.constraints}
    return Setting(inventory, selection, sites, objective, request.keywords(resolved))


def _priced(
    scope: Scope, sites: pd.DataFrame, options: ObjectiveOptions, reporter: Reporter
) -> tuple[pd.DataFrame, dict[str, float] | None]:
    """Return the candidates with their weights and site costs, and the weights as given."""
    weights = None
    if options.weights is not None:
        planned = list(sites["region"].unique())
        weights = region_weights(options.weights, scope.sites, planned, reporter)
    costs: Any = 0.0
    if options.cost_column is not None:
        rows = sites.index.tolist()
        costs = sources.site_costs(scope.inventory, options.cost_column, rows, reporter=reporter)
    weight = sites["region"].map(weights).astype(float).fillna(1.0) if weights else 1.0
    return sites.assign(weight=weight, site_cost=costs).reset_index(drop=True), weights


def run(request: Request, reporter: Reporter) -> Result:
    """Answer a request."""
    setting = prepare(request, load_inventory(request.source, reporter), reporter)
    reporter.progress("Solving")
    solution = setting.objective.solve(request.solving, reporter)
    for remark in setting.objective.remarks(solution.network):
        reporter.notice(remark)
    asked, found = request.solving.alternatives, len(solution.runners_up)
    if solution.status == "optimal" and found < asked:
        reporter.notice(f"Of the {asked} alternatives asked for, {found} exist.")
    selection = setting.selection
    report_strays(selection.sites.iloc[solution.network.hubs], selection.open_sites, reporter)
    return _result(setting, solution, reporter)


def _result(setting: Setting, solution: Solution, reporter: Reporter) -> Result:
    sites, (hubs, national, cost) = setting.sites, solution.network
    latitude, longitude = sites["latitude"].to_numpy(), sites["longitude"].to_numpy()
    sites = sites.assign(
        distance_km=geodesic_km(latitude, longitude, (latitude[national], longitude[national])),
        is_hub=sites.index.isin(hubs),
    )
    idents = sites["ident"].to_numpy()
    return Result(
        title=_title(setting),
        sites=sites[list(dict.fromkeys([*SITE_COLUMNS, "distance_km", *sites.columns]))],
        national_row=national,
        barycenter=setting.objective.barycenter(hubs),
        metric=setting.objective.metric,
        status=solution.status,
        cost=cost,
        lower_bound=solution.lower_bound,
        gap=solution.gap,
        alternatives=tuple(
            Alternative(each.cost, tuple(idents[each.hubs]), idents[each.national])
            for each in solution.runners_up
        ),
        unserved=setting.selection.unserved,
        solver=solution.report,
        data=setting.inventory.data,
        request=setting.keywords,
        left_out=setting.selection.left_out,
        notices=tuple(reporter.notices),
    )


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
