"""Proving a saved plan again."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.checking.verdict import Check, judge, with_plans
from hubfinder.errors import HubfinderError, InputError
from hubfinder.options import DEFAULT_GAP, OPTIONS
from hubfinder.options.request import TABLES
from hubfinder.output.saved import loading, saving
from hubfinder.output.text import provenance
from hubfinder.plan import Plan
from hubfinder.planning import run
from hubfinder.planning.distances import OwnDistances
from hubfinder.planning.instance import Instance
from hubfinder.planning.models import (
    QUICKEST,
    Choice,
    Model,
    OutOfReachError,
    Solution,
    model_of,
    parse_request,
    proven,
)
from hubfinder.planning.regions import load_inventory
from hubfinder.planning.result import Result
from hubfinder.reporting import ProgressCallback, Reporter, reporter_for
from hubfinder.text import counted, listing

# The fields of a saved plan that follow from its hubs, beside its means.
_DERIVED = (
    "coverage", "barycenter", "national_hub", "national_hubs", "hubs", "candidate_columns",
    "demand_columns", "costs", "links",
)  # fmt: skip


def check_plan(
    plan: Plan | str | os.PathLike[str],
    *,
    data: str | os.PathLike[str] | None = None,
    sites: str | os.PathLike[str] | pd.DataFrame | None = None,
    demand: str | os.PathLike[str] | pd.DataFrame | None = None,
    flows: str | os.PathLike[str] | pd.DataFrame | None = None,
    distances: str | os.PathLike[str] | pd.DataFrame | None = None,
    offline: bool = False,
    refresh: bool = False,
    title: str | None = None,
    progress: ProgressCallback | None = None,
) -> Check:
    """Recompute a plan's cost, prove it again by the other method, and see if its data changed.

    The proof uses the sites and the tables that the plan holds, so it needs no other file.

    Args:
        plan: A plan, or the path of a saved one.
        data: Today's airports file, in place of the plan's own source.
        sites: Today's sites, in place of the plan's own.
        demand: Today's demand, in place of the plan's own.
        flows: Today's flows, in place of the plan's own.
        distances: Today's distances, in place of the plan's own.
        offline: Never use the network, even if the plan did.
        refresh: Download even if the cache is fresh.
        title: That of the page, the picture and the workbook; by default the plan's own.
        progress: As for `find_hubs`.
    """
    result, stated = (
        (plan._result, plan.to_dict())
        if isinstance(plan, Plan)
        else loading.read(Path(plan).expanduser())
    )
    if title is not None:
        result = replace(result, title=OPTIONS["title"].metadata["option"].parse("--title", title))
    todays = {
        "data": data,
        "sites": sites,
        "demand": demand,
        "flows": flows,
        "distances": distances,
    }
    for name in TABLES:
        if todays[name] is not None and result.request[name] is None:
            raise InputError(
                f"The plan was made without --{name}, so there is none to compare with."
            )
    model, network = model_of(result.instance), result.network
    ends = network.national_of[network.hubs] if result.instance.options.trunk_rate else None
    parts = None if result.instance.capacities is None else network.assignments[:3]
    own = Choice(network.hubs, np.sort(network.nationals), result.cost, ends, parts)
    own = own._replace(cost=model.price(own))
    todays = {name: new for name, new in todays.items() if new is not None}
    keywords = {name: value for name, value in result.request.items() if name in OPTIONS}
    keywords |= {"refresh": refresh, "offline": offline or keywords.get("offline"), **todays}
    with reporter_for(progress) as reporter:
        best = _best(result, model, reporter)
        try:
            changed = _report_data(result, keywords, reporter)
        except HubfinderError as error:
            if todays:
                raise
            changed = None
            reporter.notice(f"Cannot tell whether the data has changed. {error}")
    check = replace(
        judge(model, own, best),
        faults=_faults(result, stated, model, own, best),
        data_changed=changed,
        notices=tuple(reporter.notices),
    )
    return with_plans(check, result, model, own, best)


def _best(result: Result, model: Model, reporter: Reporter) -> Solution:
    try:
        return proven(model.solve_otherwise(result.solver, reporter))
    except OutOfReachError:
        reporter.notice("No plan meets the plan's --max-leg, so the best without it stands in.")
        unlimited = replace(model.instance, options=replace(model.instance.options, max_leg=None))
        return proven(model_of(unlimited).solve_otherwise(result.solver, reporter))


def _faults(
    result: Result, stated: dict[str, Any], model: Model, own: Choice, best: Solution
) -> tuple[str, ...]:
    cost, least, unit = own.cost, best.choice.cost, result.objective.unit
    network = model.connect(own)
    true = saving.to_dict(
        replace(result, network=network, barycenter=model.barycenter(own.hubs, network.load))
    )
    derived = [name for name in true if name in _DERIVED or name.startswith("mean_")]
    # The absolute part covers a cost that is 0 to rounding: it is a square millimetre.
    slack = 1e-11 * cost + 1e-12
    asked = max(float(result.request["gap"]), DEFAULT_GAP)
    claims = {
        f"The plan states a cost of {result.cost:,.3f} {unit}, but its hubs cost {cost:,.3f}.": (
            abs(result.cost - cost) <= slack
        ),
        f"The plan's lower bound is above a plan that costs {least:,.3f} {unit}.": (
            result.lower_bound <= least + slack
        ),
        f"The plan is labelled optimal, but another costs {cost - least:,.3f} {unit} less.": (
            not result.is_proved or cost - least <= asked * cost + slack
        ),
        f"The plan is labelled optimal, but {counted(len(best.choice.hubs), 'hub')} suffice.": (
            not (result.is_proved and result.request["cover"])
            or len(own.hubs) <= len(best.choice.hubs)
        ),
        f"The plan does not have the {counted(model.count or 1, 'national hub')} asked for.": (
            model.count in (None, len(network.nationals))
            and np.isin(network.nationals, model.instance.national_rows).all()
            and np.isin(model.instance.pinned, network.nationals).all()
        ),
        "The plan's kilometres are not those between its sites and places.": (
            _agree(_by_name(stated), _by_name({name: true[name] for name in derived}))
            and np.array_equal(result.network.national_of, network.national_of)
            and np.array_equal(result.network.assignments.hub, network.assignments.hub)
        ),
    }
    faults = [fault for fault, holds in claims.items() if not holds]
    return tuple(filter(None, [*faults, model.objection(network)]))


def _by_name(document: dict[str, Any]) -> dict[str, Any]:
    """Key a plan's columns by their names, as a later release may add some."""
    tables = document.keys() & {"candidate_columns", "demand_columns"}
    return document | {name: {each["name"]: each for each in document[name]} for name in tables}


def _agree(stated: Any, true: Any) -> bool:
    """Say whether plain values hold the same numbers, in the fields that both have."""
    if isinstance(true, dict) and isinstance(stated, dict):
        return all(_agree(stated[name], true[name]) for name in true.keys() & stated.keys())
    if isinstance(true, list) and isinstance(stated, list):
        return stated == true or (len(stated) == len(true) and all(map(_agree, stated, true)))
    if isinstance(true, float):
        return isinstance(stated, int | float) and math.isclose(stated, true, abs_tol=1e-6)
    return True


def _report_data(result: Result, keywords: dict[str, Any], reporter: Reporter) -> bool:
    """Say whether the plan's source differs today, and what that does to the plan."""
    airports = any(keywords.get(name) for name in ("country", "continent", "world"))
    if not airports and keywords.get("sites") is None:
        raise InputError("The plan's sites came from a DataFrame; give them again as sites.")
    request = parse_request(**keywords)
    inventory = load_inventory(request.source, reporter, not request.objective.is_anywhere)
    is_same = inventory.data.sha256 == result.data.sha256
    # The checksum covers no runways, demand or flows.
    if (
        is_same
        and not any(keywords[name] is not None for name in ("demand", "flows", "min_runway"))
        and not keywords["paved"]
    ):
        return False
    tables = "".join(f", the {name}" for name in TABLES[1:] if keywords[name] is not None)
    lead = (
        f"The runways{tables} or the demand have changed."
        if is_same
        else f"The data has changed. The plan used: {provenance(result.data, keywords)}. "
        f"Today's: {provenance(inventory.data, keywords)}."
    )
    # If those cannot be read, nothing is known.
    setting = run.prepare(request, reporter, inventory) if is_same else None
    if setting is not None and _is_same(result.instance, setting.model.instance):
        return False
    try:
        setting = setting or run.prepare(request, reporter, inventory)
        today = proven(setting.model.solve(QUICKEST, reporter)).choice
    except InputError as error:
        reporter.notice(f"{lead} The run cannot be repeated on it. {error}")
        return True
    sites = setting.model.instance.sites
    old, new = (
        hubs.groupby("region")["ident"].agg(" ".join).to_dict()
        for hubs in (result.hub_sites, sites.iloc[today.hubs])
    )
    moves = [
        f"{region} {old.get(region, 'none')} to {new.get(region, 'none')}"
        for region in sorted(old | new)
        if old.get(region) != new.get(region)
    ]
    before, now = sorted(result.national_sites["ident"]), sorted(sites["ident"][today.nationals])
    if not result.objective.has_barycenter and before != now:
        moves.insert(0, f"national {' '.join(before)} to {' '.join(now)}")
    effect = (
        f"On it the best hubs differ: {listing(moves)}." if moves else "The hubs stay the same."
    )
    reporter.notice(f"{lead} {effect}")
    return True


def _is_same(then: Instance, now: Instance) -> bool:
    """Say whether two instances have the same candidates and tables, in any order."""

    def rows(instance: Instance) -> list[list[Any]]:
        tables = [instance.sites[["ident", "region"]]]
        if instance.demand is not None:
            tables.append(instance.demand.places[["latitude", "longitude", "amount", "region"]])
        if instance.flows is not None:
            tables.append(pd.DataFrame(instance.flows._asdict()))
        return [sorted(table.to_numpy().tolist()) for table in tables]

    def distances(instance: Instance) -> Any:
        ground = instance.demand and instance.demand.ground
        return sorted(ground.values.tolist()) if isinstance(ground, OwnDistances) else None

    return rows(then) == rows(now) and distances(then) == distances(now)
