"""A run from end to end: table, candidates, points, solution, result."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder import sources
from hubfinder.options import CONTINENTS, Request
from hubfinder.planning.candidates import Selection, select
from hubfinder.planning.geometry import Metric, choose_metric, geodesic_km, mean_place
from hubfinder.planning.objectives.spread import Model, Outcome
from hubfinder.planning.regions import in_scope, load_table
from hubfinder.planning.result import Alternative, Place, Result
from hubfinder.planning.strays import report_strays
from hubfinder.planning.weighting import region_weights
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import SITE_COLUMNS, SiteTable
from hubfinder.text import listing


@dataclass(frozen=True)
class Setting:
    """A request with its data read and its candidates chosen, ready to solve."""

    table: SiteTable
    selection: Selection
    sites: pd.DataFrame
    metric: Metric
    model: Model
    keywords: dict[str, Any]


def prepare(
    request: Request, table: SiteTable, reporter: Reporter, fix_option: str = "--fix"
) -> Setting:
    """Do all that comes between reading the table and the solve."""
    scope = in_scope(table, request)
    selection = select(scope, request, reporter, fix_option)
    sites = selection.sites
    if request.country:
        present = set(selection.open_sites["country"].unique())
        if absent := [name for code, name in table.countries.items() if code not in present]:
            reporter.notice(f"No hub for {listing(absent)}: the data has no open site there.")

    weights = None
    if request.weights is not None:
        weights = region_weights(request.weights, scope, list(sites["region"].unique()), reporter)
    costs: Any = 0.0
    if request.cost_column is not None:
        costs = sources.site_costs(
            table, request.cost_column, sites.index.tolist(), reporter=reporter
        )
    sites = sites.assign(
        weight=sites["region"].map(weights).astype(float).fillna(1.0) if weights else 1.0,
        site_cost=costs,
    ).reset_index(drop=True)

    metric = choose_metric(request.crs, sites["latitude"], sites["longitude"])
    model = Model(sites, metric, request.hub_at)
    if (outside := metric.share_outside(sites["latitude"], sites["longitude"])) > 0.1:
        reporter.notice(
            f"{100 * outside:.0f} % of the candidates lie outside the area that {request.crs} "
            "is meant for, so its distances may be badly distorted."
        )
    countries = list(table.countries) if request.country else []
    keywords = request.to_dict({"country": countries, "weights": weights, **selection.constraints})
    return Setting(table, selection, sites, metric, model, keywords)


def run(request: Request, reporter: Reporter) -> Result:
    """Answer a request."""
    setting = prepare(request, load_table(request, reporter), reporter)
    reporter.progress("Solving")
    outcome = setting.model.solve(
        reporter,
        method=request.method,
        presolve=request.presolve,
        gap=request.gap,
        time_limit=request.time_limit,
        alternatives=request.alternatives,
    )
    _report_plan(setting, outcome, request, reporter)
    return _result(setting, outcome, reporter)


def _report_plan(setting: Setting, outcome: Outcome, request: Request, reporter: Reporter) -> None:
    if len(outcome.rows) == 1:
        costs = setting.model.site_cost.any()
        ties = "only site costs tell the plans apart" if costs else "every plan ties"
        reporter.notice(f"There is only one region, so {ties}.")
    if outcome.status == "optimal" and (found := len(outcome.runners_up)) < request.alternatives:
        reporter.notice(f"Of the {request.alternatives} alternatives asked for, {found} exist.")
    if depth := setting.metric.misleading_depth(setting.model.barycenter(outcome.rows)):
        reporter.notice(
            f"The hubs ring the globe: their barycenter lies {depth:,.0f} km deep, so the "
            "point above it, and the national hub, say little."
        )
    report_strays(
        setting.selection.sites.iloc[outcome.rows], setting.selection.open_sites, reporter
    )


def _result(setting: Setting, outcome: Outcome, reporter: Reporter) -> Result:
    model, sites = setting.model, setting.sites
    national = model.national_row(outcome.rows)
    latitude, longitude = sites["latitude"].to_numpy(), sites["longitude"].to_numpy()
    barycenter = setting.metric.locate(model.barycenter(outcome.rows))
    if not np.isfinite(barycenter).all():
        # An interrupted projection has gaps, and the mean can fall into one.
        barycenter = mean_place(latitude[outcome.rows], longitude[outcome.rows])
    sites = sites.assign(
        distance_km=geodesic_km(latitude, longitude, (latitude[national], longitude[national])),
        is_hub=sites.index.isin(outcome.rows),
    )
    idents = sites["ident"].to_numpy()
    return Result(
        title=title(setting),
        sites=sites[list(dict.fromkeys([*SITE_COLUMNS, "distance_km", *sites.columns]))],
        national_row=national,
        barycenter=Place(*barycenter),
        metric=setting.metric,
        status=outcome.status,
        cost_km2=outcome.cost,
        lower_bound_km2=outcome.lower_bound,
        gap=outcome.gap,
        alternatives=tuple(
            Alternative(cost, tuple(idents[rows]), idents[model.national_row(rows)])
            for cost, rows in outcome.runners_up
        ),
        unserved=setting.selection.unserved,
        solver=outcome.report,
        data=setting.table.data,
        request=setting.keywords,
        left_out=setting.selection.left_out,
        notices=tuple(reporter.notices),
    )


def title(setting: Setting) -> str:
    """Return what is being planned, in a few words."""
    keywords = setting.keywords
    if keywords["world"]:
        return "The world"
    countries = listing((setting.table.countries[code] for code in keywords["country"]), 4)
    continents = listing(CONTINENTS[code] for code in keywords["continent"])
    if countries or continents:
        return " in ".join(filter(None, [countries, continents]))
    return Path(keywords["sites"]).name if keywords["sites"] else "Own sites"
