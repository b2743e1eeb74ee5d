"""Proving a saved plan again."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.checking.verdict import Check, judge
from hubfinder.errors import HubfinderError, InputError
from hubfinder.options import DEFAULT_GAP, OPTIONS, Request
from hubfinder.output.text import provenance
from hubfinder.plan import Plan, load_plan
from hubfinder.planning import journeys, run
from hubfinder.planning.objectives import (
    QUICKEST,
    Network,
    Objective,
    OutOfReachError,
    Problem,
    Solution,
    choose_objective,
    objective_of,
    proven,
)
from hubfinder.planning.regions import load_inventory
from hubfinder.planning.result import Result
from hubfinder.reporting import ProgressCallback, Reporter
from hubfinder.text import counted, listing


def check_plan(
    plan: Plan | str | os.PathLike[str],
    *,
    data: str | os.PathLike[str] | None = None,
    sites: str | os.PathLike[str] | pd.DataFrame | None = None,
    demand: str | os.PathLike[str] | pd.DataFrame | None = None,
    offline: bool = False,
    refresh: bool = False,
    progress: ProgressCallback | None = None,
) -> Check:
    """Recompute a plan's cost, prove it again by the other method, and see if its data changed.

    The proof uses the candidates and the demand that the plan holds, so it needs no other file.

    Args:
        plan: A plan, or the path of a saved one.
        data: Today's airports file, in place of the plan's own source.
        sites: Today's sites, in place of the plan's own.
        demand: Today's demand, in place of the plan's own.
        offline: Never use the network, even if the plan did.
        refresh: Download even if the cache is fresh.
        progress: As for `find_hubs`.
    """
    result = (plan if isinstance(plan, Plan) else load_plan(plan))._result
    if demand is not None and result.demand is None:
        raise InputError("The plan was made without --demand, so there is none to compare with.")
    reporter = Reporter(progress)
    objective = objective_of(result)
    best = _best(result, objective, reporter)
    hubs, nationals = np.flatnonzero(result.sites["is_hub"]), np.sort(result.national_rows)
    network = Network(hubs, nationals, objective.price(hubs, nationals))

    todays = {"data": data, "sites": sites, "demand": demand}
    todays = {name: new for name, new in todays.items() if new is not None}
    keywords = {name: value for name, value in result.request.items() if name in OPTIONS}
    keywords |= {"refresh": refresh, "offline": offline or keywords.get("offline"), **todays}
    try:
        changed = _report_data(result, keywords, reporter)
    except HubfinderError as error:
        if todays:
            raise
        changed = None
        reporter.notice(f"Cannot tell whether the data has changed. {error}")
    return replace(
        judge(objective.problem, network, best),
        faults=_faults(result, objective, network, best),
        data_changed=changed,
        notices=tuple(reporter.notices),
    )


def _best(result: Result, objective: Objective, reporter: Reporter) -> Solution:
    try:
        return proven(objective.solve_otherwise(result.solver, reporter))
    except OutOfReachError:
        reporter.notice("No plan meets the plan's --max-leg, so the best without it stands in.")
        unlimited = replace(objective.problem, options=replace(result.options, max_leg=None))
        return proven(choose_objective(unlimited).solve_otherwise(result.solver, reporter))


def _faults(
    result: Result, objective: Objective, network: Network, best: Solution
) -> tuple[str, ...]:
    cost, least, unit = network.cost, best.network.cost, result.cost_unit
    # The absolute part covers a cost that is 0 to rounding: it is a square millimetre.
    slack = 1e-11 * cost + 1e-12
    asked = max(float(result.request.get("gap", DEFAULT_GAP)), DEFAULT_GAP)
    claims = {
        f"The plan states a cost of {result.cost:,.3f} {unit}, but its hubs cost {cost:,.3f}.": (
            abs(result.cost - cost) <= slack
        ),
        f"The plan's lower bound is above a plan that costs {least:,.3f} {unit}.": (
            result.lower_bound <= least + slack
        ),
        f"The plan is labelled optimal, but another costs {cost - least:,.3f} {unit} less.": (
            result.status != "optimal" or cost - least <= asked * cost + slack
        ),
        f"The plan does not have the {counted(objective.count, 'national hub')} asked for.": (
            len(network.nationals) == objective.count
            and np.isin(objective.problem.pinned, network.nationals).all()
        ),
        "The plan's kilometres are not those between its sites and places.": (
            _has_true_distances(result, network)
        ),
    }
    faults = [fault for fault, holds in claims.items() if not holds]
    return tuple(filter(None, [*faults, objective.objection(*network[:2])]))


def _has_true_distances(result: Result, network: Network) -> bool:
    if not result.is_extended:
        return True
    pairs = [(result.sites["distance_km"], journeys.flights(result.sites, network.nationals)[1])]
    if result.demand is not None:
        places = result.demand.places
        pairs.append((places["ground_km"], journeys.drives(places, result.hub_sites)["ground_km"]))
    return all(np.allclose(stated, true, rtol=1e-9, atol=1e-6) for stated, true in pairs)


def _report_data(result: Result, keywords: dict[str, Any], reporter: Reporter) -> bool:
    """Say whether the plan's source differs today, and what that does to the plan."""
    airports = any(keywords.get(name) for name in ("country", "continent", "world"))
    if not airports and keywords.get("sites") is None:
        raise InputError("The plan's sites came from a DataFrame; give them again as sites.")
    request = Request.parse(**keywords)
    inventory = load_inventory(request.source, reporter)
    is_same = inventory.data.sha256 == result.data.sha256
    if is_same and not result.is_extended:
        return False
    lead = (
        "The runways or the demand have changed."
        if is_same
        else f"The data has changed. The plan used: {provenance(result.data, keywords)}. "
        f"Today's: {provenance(inventory.data, keywords)}."
    )
    # The checksum covers neither runways nor demand. If they cannot be read, nothing is known.
    setting = run.prepare(request, inventory, reporter) if is_same else None
    if setting is not None and _is_same_problem(result, setting.objective.problem):
        return False
    try:
        setting = setting or run.prepare(request, inventory, reporter)
        rows, nationals, _ = proven(setting.objective.solve(QUICKEST, reporter)).network
    except InputError as error:
        reporter.notice(f"{lead} The run cannot be repeated on it. {error}")
        return True
    old = dict(result.hub_sites[["region", "ident"]].to_numpy())
    new = dict(setting.sites.loc[rows, ["region", "ident"]].to_numpy())
    moves = [
        f"{region} {old.get(region, 'none')} to {new.get(region, 'none')}"
        for region in sorted(old | new)
        if old.get(region) != new.get(region)
    ]
    before, now = sorted(result.national_sites["ident"]), sorted(setting.sites["ident"][nationals])
    if result.is_travel and before != now:
        moves.insert(0, f"national {' '.join(before)} to {' '.join(now)}")
    effect = (
        f"On it the best hubs differ: {listing(moves)}." if moves else "The hubs stay the same."
    )
    reporter.notice(f"{lead} {effect}")
    return True


def _is_same_problem(result: Result, problem: Problem) -> bool:
    def rows(table: pd.DataFrame, *columns: str) -> list[list[Any]]:
        return sorted(table[list(columns)].to_numpy().tolist())

    if rows(result.sites, "ident") != rows(problem.sites, "ident"):
        return False
    if result.demand is None or problem.demand is None:
        return True
    columns = ("latitude", "longitude", "amount")
    return rows(result.demand.places, *columns) == rows(problem.demand.places, *columns)
