"""Second opinions: on a saved plan, and on a network that already exists."""

import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.errors import HubfinderError, InputError
from hubfinder.options import DEFAULT_GAP, OPTIONS, Request, values
from hubfinder.output.text import provenance
from hubfinder.plan import Plan, load_plan
from hubfinder.planning import run
from hubfinder.planning.objectives import (
    QUICKEST,
    Network,
    Objective,
    Solution,
    objective_of,
    proven,
)
from hubfinder.planning.regions import load_inventory
from hubfinder.planning.result import Result
from hubfinder.reporting import ProgressCallback, Reporter
from hubfinder.text import counted, listing


@dataclass(frozen=True)
class Change:
    """A region whose hub differs in the optimal plan."""

    region: str
    region_name: str
    ident: str
    name: str
    better_ident: str
    better_name: str


@dataclass(frozen=True)
class Check:
    """How some hubs compare with the optimum.

    Attributes:
        cost_km2: The cost of the hubs, recomputed.
        optimal_cost_km2: The cost of the best plan for the same regions.
        lower_bound_km2: The bound that this check proved.
        gap: `(cost_km2 - lower_bound_km2) / cost_km2`.
        is_optimal: Whether that bound proves the hubs optimal.
        proved_by: The method that gave the bound.
        changes: The regions that the best plan serves from another site.
        faults: What a saved plan claims that is untrue.
        data_changed: Whether a saved plan's source differs today; None if it cannot be read, or
            for a network.
        notices: What else the check had to say.
    """

    cost_km2: float
    optimal_cost_km2: float
    lower_bound_km2: float
    gap: float
    is_optimal: bool
    proved_by: str
    changes: tuple[Change, ...]
    faults: tuple[str, ...] = ()
    data_changed: bool | None = None
    notices: tuple[str, ...] = ()

    @property
    def extra_km2(self) -> float:
        """How much more the hubs cost than the best plan."""
        return self.cost_km2 - self.optimal_cost_km2

    def to_dict(self) -> dict[str, Any]:
        """Return what `hubfinder check --json` prints."""
        values = {"format_version": 1, "extra_km2": self.extra_km2, **asdict(self)}
        return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}


def _compare(sites: pd.DataFrame, network: Network, best: Solution) -> dict[str, Any]:
    """Return the fields of a Check that compare a network with the optimum."""
    hubs, cost = network.hubs, network.cost
    ties = np.array_equal(hubs, best.network.hubs) or cost <= best.network.cost
    gap = best.gap if ties else (cost - best.lower_bound) / cost
    is_optimal = best.status == "optimal" and gap <= DEFAULT_GAP
    names = sites[["region", "region_name", "ident", "name"]].to_numpy()
    moves = () if is_optimal else zip(hubs, best.network.hubs, strict=True)
    return {
        "cost_km2": cost,
        "optimal_cost_km2": cost if ties else best.network.cost,
        "lower_bound_km2": min(best.lower_bound, cost),
        "gap": gap,
        "is_optimal": is_optimal,
        "proved_by": best.report.proved_by,
        "changes": tuple(Change(*names[old], *names[new, 2:]) for old, new in moves if old != new),
    }


def check_hubs(
    country: str | Iterable[str] | None = None,
    *,
    hubs: str | Iterable[str],
    progress: ProgressCallback | None = None,
    **options: Any,
) -> Check:
    """Compare an existing network with the best plan for the regions that it serves.

    Args:
        country: As for `find_hubs`.
        hubs: The network's sites, at most one a region. They are candidates under any preset.
        progress: As for `find_hubs`.
        **options: The keywords of `find_hubs` that define the problem or its data.
    """
    for name in ("fix", "alternatives", "gap", "time_limit"):
        if name in options:
            raise InputError(f"{name} does not go with a check of hubs.")
    if not (codes := () if hubs is None else values.names("--hubs", hubs)):
        raise InputError("--hubs names no site.")
    reporter = Reporter(progress)
    request = Request.parse(country=country, fix=codes, **options)
    setting = run.prepare(
        request, load_inventory(request.source, reporter), reporter, fix_option="--hubs"
    )
    sites, objective = setting.sites, setting.objective
    rows = np.flatnonzero(sites["is_fixed"])
    served = np.isin(objective.region, objective.region[rows])
    if len(others := sites["region"][~served].unique()):
        reporter.notice(
            f"The network has no hub in {counted(len(others), 'region')}, which the comparison "
            f"leaves out: {listing(others)}."
        )
    best = proven(objective.solve(request.solving, reporter, served))
    return Check(**_compare(sites, objective.network(rows), best), notices=tuple(reporter.notices))


def check_plan(
    plan: Plan | str | os.PathLike[str],
    *,
    data: str | os.PathLike[str] | None = None,
    sites: str | os.PathLike[str] | pd.DataFrame | None = None,
    offline: bool = False,
    refresh: bool = False,
    progress: ProgressCallback | None = None,
) -> Check:
    """Recompute a plan's cost, prove it again by the other method, and see if its data changed.

    The proof uses the candidates that the plan holds, so it needs no other file.

    Args:
        plan: A plan, or the path of a saved one.
        data: Today's airports file, in place of the plan's own source.
        sites: Today's sites, in place of the plan's own.
        offline: Never use the network, even if the plan did.
        refresh: Download even if the cache is fresh.
        progress: As for `find_hubs`.
    """
    result = (plan if isinstance(plan, Plan) else load_plan(plan))._result
    reporter = Reporter(progress)
    objective = objective_of(result)
    best = proven(objective.solve_otherwise(result.solver, reporter))
    network = objective.network(np.flatnonzero(result.sites["is_hub"]))
    comparison = _compare(result.sites, network, best)

    keywords = {name: value for name, value in result.request.items() if name in OPTIONS}
    keywords |= {"refresh": refresh, "offline": offline or keywords.get("offline")}
    keywords |= {name: new for name, new in (("data", data), ("sites", sites)) if new is not None}
    try:
        changed = _report_data(result, keywords, reporter)
    except HubfinderError as error:
        if data is not None or sites is not None:
            raise
        changed = None
        reporter.notice(f"Cannot tell whether the data has changed. {error}")
    faults = _faults(result, objective, network, best)
    return Check(**comparison, faults=faults, data_changed=changed, notices=tuple(reporter.notices))


def _faults(
    result: Result, objective: Objective, network: Network, best: Solution
) -> tuple[str, ...]:
    cost, least = network.cost, best.network.cost
    # The absolute part covers a cost that is 0 to rounding: it is a square millimetre.
    slack = 1e-11 * cost + 1e-12
    asked = max(float(result.request.get("gap", DEFAULT_GAP)), DEFAULT_GAP)
    claims = {
        f"The plan states a cost of {result.cost:,.3f} km2, but its hubs cost {cost:,.3f}.": (
            abs(result.cost - cost) <= slack
        ),
        f"The plan's lower bound is above a plan that costs {least:,.3f} km2.": (
            result.lower_bound <= least + slack
        ),
        f"The plan is labelled optimal, but another costs {cost - least:,.3f} km2 less.": (
            result.status != "optimal" or cost - least <= asked * cost + slack
        ),
    }
    faults = [fault for fault, holds in claims.items() if not holds]
    return tuple(filter(None, [*faults, objective.objection(network.hubs, result.national_row)]))


def _report_data(result: Result, keywords: dict[str, Any], reporter: Reporter) -> bool:
    """Say whether the plan's source differs today, and what that does to the plan."""
    airports = any(keywords.get(name) for name in ("country", "continent", "world"))
    if not airports and keywords.get("sites") is None:
        raise InputError("The plan's sites came from a DataFrame; give them again as sites.")
    request = Request.parse(**keywords)
    inventory = load_inventory(request.source, reporter)
    if inventory.data.sha256 == result.data.sha256:
        return False
    lead = (
        f"The data has changed. The plan used: {provenance(result.data, keywords)}. "
        f"Today's: {provenance(inventory.data, keywords)}."
    )
    try:
        setting = run.prepare(request, inventory, reporter)
    except InputError as error:
        reporter.notice(f"{lead} The run cannot be repeated on it. {error}")
        return True
    rows = proven(setting.objective.solve(QUICKEST, reporter)).network.hubs
    old = dict(result.hub_sites[["region", "ident"]].to_numpy())
    new = dict(setting.sites.loc[rows, ["region", "ident"]].to_numpy())
    moves = [
        f"{region} {old.get(region, 'none')} to {new.get(region, 'none')}"
        for region in sorted(old | new)
        if old.get(region) != new.get(region)
    ]
    effect = (
        f"On it the best hubs differ: {listing(moves)}." if moves else "The hubs stay the same."
    )
    reporter.notice(f"{lead} {effect}")
    return True
