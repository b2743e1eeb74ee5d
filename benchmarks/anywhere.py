"""Hubs anywhere: the searches beside spopt and HiGHS, on known optima, and as the places grow."""

from __future__ import annotations

import gzip
import math
import time
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measuring import Report, duration, in_child, peak_memory, timed
from hubfinder.options import SolvingOptions
from hubfinder.planning import run
from hubfinder.planning.distances import Geodesics, GroundDistances, Spots
from hubfinder.planning.geometry import Floats
from hubfinder.planning.models import parse_request
from hubfinder.planning.models.anywhere import search
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.reporting import Reporter
from hubsolver import facilities


class Case(NamedTuple):
    """One question. With `within` it is about cover, and else about travel."""

    ground: GroundDistances
    amounts: Floats
    sites: int
    hubs: int | None = None
    hub_cost: float = 0.0
    capacity: float | None = None
    within: float | None = None
    share: float | None = None

    def __str__(self) -> str:
        rules = zip(self._fields[3:], self[3:], strict=True)
        return ", ".join(
            f"{name.replace('_', ' ')} {value:,.10g}" for name, value in rules if value
        )

    def matrix(self) -> Floats:
        """All the exact distances."""
        places, sites = np.indices((len(self.amounts), self.sites)).reshape(2, -1)
        return self.ground.between(places, sites).reshape(-1, self.sites)


class Outcome(NamedTuple):
    """The cost is NaN without a proof. `megabytes` is the peak of the whole process."""

    seconds: float
    hubs: int
    cost: float
    megabytes: float = 0.0


def _case(data: Path | None, country: str, demand: object, preset: str, **rules: Any) -> Case:
    request = parse_request(
        country=country, demand=demand, candidates=preset, data=data, offline=True
    )
    instance = run.prepare(request, Reporter()).model.instance
    assert instance.demand is not None
    return Case(instance.demand.ground, instance.amounts, len(instance.sites), **rules)


def _search(case: Case) -> search.Opened | None:
    state = SolveState(SolvingOptions(time_limit=120), Reporter())
    common: dict[str, Any] = {"count": case.hubs, "fixed": np.empty(0, np.intp), "state": state}
    if case.within is not None:
        return search.best_cover(
            *case[:2], sites=case.sites, within=case.within, share=case.share, **common
        )
    room = None if case.capacity is None else np.full(case.sites, case.capacity)
    opening = np.full(case.sites, case.hub_cost)
    return search.least_travel(*case[:2], rate=1.0, opening=opening, capacities=room, **common)


def _ours(case: Case, repeats: int = 1) -> Outcome:
    seconds, found = timed(partial(_search, case), repeats)
    assert found is not None
    if found.parts is not None:
        cost = found.parts[2] @ case.ground.between(*found.parts[:2])
    else:
        km = search.nearest_hubs(case.ground, len(case.amounts), found.hubs)[1]
        cost = case.amounts @ (km if case.within is None else km > case.within)
    cost += case.hub_cost * len(found.hubs) if found.status == "optimal" else math.nan
    return Outcome(seconds, len(found.hubs), float(cost), peak_memory() or 0.0)


def _spopt(case: Case) -> Outcome:
    """PySAL's models with PuLP's bundled CBC, as in its tutorial. The distances are not timed."""
    import pulp
    from spopt.locate import LSCP, MCLP, PMedian

    km, weights = case.matrix(), case.amounts / case.amounts.mean()
    began = time.perf_counter()
    if case.within is None:
        model = PMedian.from_cost_matrix(km, weights, case.hubs)
    elif case.hubs:
        model = MCLP.from_cost_matrix(km, weights, case.within, case.hubs)
    else:
        model = LSCP.from_cost_matrix(km, case.within)
    model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=300), results=False)
    seconds = time.perf_counter() - began
    chosen = np.array([(variable.value() or 0) > 0.5 for variable in model.fac_vars])
    least = km[:, chosen].min(axis=1)
    cost = case.amounts @ (least if case.within is None else least > case.within)
    return Outcome(seconds, int(chosen.sum()), float(cost))


def _highs(case: Case) -> Outcome:
    """The textbook's models: a switch for each site, then each place's cover or its shares."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_matrix, hstack, identity, kron

    km, weights, sites = case.matrix(), case.amounts / case.amounts.mean(), case.sites
    began, places = time.perf_counter(), len(weights)
    if case.within is not None:
        prices = np.append(np.zeros(sites), weights)
        rules = [(hstack([coo_matrix(1.0 * (km <= case.within)), identity(places)]), 1.0, np.inf)]
    else:
        opening = np.full(sites, case.hub_cost / case.amounts.mean())
        prices, each = np.append(opening, km * weights[:, None]), identity(sites)
        rules = [
            (hstack([coo_matrix((places, sites)), kron(identity(places), np.ones(sites))]), 1, 1),
            (hstack([kron(np.ones((places, 1)), each), -identity(km.size)]), 0, np.inf),
        ]
        if case.capacity is not None:
            room = case.capacity / case.amounts.mean()
            rules.append((hstack([room * each, -kron(weights, each)]), 0, np.inf))
    is_switch = 1.0 * (np.arange(len(prices)) < sites)

    def solve(objective: Any, *more: tuple[Any, float, float]) -> Any:
        constraints = [LinearConstraint(*rule) for rule in (*rules, *more)]
        return milp(
            objective,
            integrality=is_switch,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"mip_rel_gap": 1e-9},
        )

    count = case.hubs
    if case.share is not None:
        count = round(solve(is_switch, (prices, 0, (1 - case.share) * weights.sum())).fun)
    found = solve(prices, (is_switch, count or 1, count or sites))
    opened = round(found.x[:sites].sum())
    return Outcome(time.perf_counter() - began, opened, found.fun * case.amounts.mean())


def _peers(report: Report, name: str, case: Case, ours: Outcome, limit: float) -> list[str]:
    """Each peer's time, its ratio to ours and the verdict. A limit gives a least ratio."""
    has_model = not (case.hub_cost or case.capacity) and case.share in (None, 1)
    cells = []
    for peer, target in ((_spopt, 50), (_highs, 5 if case.capacity else 0)):
        answer = in_child(partial(peer, case), limit) if has_model or peer is _highs else "no model"
        if isinstance(answer, str):
            # Some of the limit went on starting the process, and on the distances.
            ratio = (limit - 5) / ours.seconds if answer == "out of time" else 0
            cells += [answer, f"over {ratio:,.0f}×" if ratio else ""]
            is_known = ratio >= target
        else:
            agrees = math.isclose(answer.cost, ours.cost, rel_tol=1e-6, abs_tol=1e-3)
            report.require(f"{name}, peer", agrees and answer.hubs == ours.hubs)
            ratio, is_known = answer.seconds / ours.seconds, True
            cells += [duration(answer.seconds), f"{ratio:,.1f}×"]
        is_judged = is_known and target and case.share != 1
        cells.append(report.verdict(name, ratio >= target, f"{target}×") if is_judged else "")
    return cells


def against_peers(report: Report, data: Path | None, quick: bool) -> None:
    """The known optima, where they lie beside the data. Only our times include the distances."""
    if data is None or not (path := data.parent / "reference" / "open.csv").exists():
        return
    heads = [head for peer in ("spopt", "HiGHS") for head in (peer, "Ratio", "Target")]
    report.table("Hubs anywhere", "Question", "Ours", *heads)
    for row in pd.read_csv(path, dtype=str, keep_default_na=False).itertuples():
        numbers = {key: float(text) for key in Case._fields[4:7] if (text := getattr(row, key))}
        case = _case(
            data,
            row.country,
            data.parent / "demand" / f"{row.country}.csv.gz",
            row.candidates,
            hubs=int(row.open_hubs) if row.open_hubs.isdigit() else None,
            share=float(row.cover[:-1]) / 100 if row.cover else None,
            **numbers,
        )
        name, is_small = f"{row.country}, {case}", row.country in ("CA", "BR")
        ours = _ours(case, 3 if is_small and not (quick and case.capacity) else 1)
        is_right = math.isclose(ours.cost, float(row.cost), rel_tol=1e-9)
        report.require(name, is_right and ours.hubs == int(row.hubs))
        is_slow = case.within is None and (row.country == "BR" or case.hubs not in (8, 10))
        has_peers = is_small and not (quick and is_slow)
        cells = _peers(report, name, case, ours, 25 if quick else 300) if has_peers else [""] * 6
        report.row(name, duration(ours.seconds), *cells)
        if is_small and case.share:
            near = search.reachable(case.ground, len(case.amounts), case.sites, case.within or 0)
            assert isinstance(case.ground, Geodesics)
            ground = Geodesics(case.ground.places[near], case.ground.sites)
            case = case._replace(ground=ground, amounts=case.amounts[near], share=1.0)
            name, ours = f"{row.country}, the places in reach, {case}", _ours(case, 3)
            report.row(name, duration(ours.seconds), *_peers(report, name, case, ours, 60))


def warehouses(report: Report, data: Path | None, quick: bool) -> None:
    """Beasley's 37 capacitated problems, where they lie beside the data."""
    if data is None or not (folder := data.parent / "reference" / "location").is_dir():
        return
    report.table("Beasley's warehouses", "Problems", "Together", "Slowest")
    times = []
    for row in pd.read_csv(folder / "cap_optima.csv").itertuples():
        words = gzip.decompress((folder / f"{row.instance}.txt.gz").read_bytes()).split()
        head, body = np.split(np.array(words[2:], dtype=float), [2 * row.sites])
        table = body.reshape(-1, row.sites + 1)
        found = facilities(table[:, 1:], None, head[1::2], (), table[:, 0], head[::2])
        is_right = abs(found.cost - row.optimum) <= 1e-3  # They are published to three decimals.
        report.require(row.instance, found.status == "optimal" and is_right)
        times.append(found.seconds)
    report.row(len(times), duration(sum(times)), duration(max(times)))


def _scattered(places: int) -> Outcome:
    rng = np.random.default_rng(0)
    sites, spots = (Spots.at(*rng.uniform((35, 0), (50, 20), (n, 2)).T) for n in (100, places))
    return _ours(Case(Geodesics(spots, sites), rng.lognormal(size=places), 100, hubs=10))


def large(report: Report, data: Path | None, quick: bool) -> None:
    """The US with population, tight capacities among many sites, and a million places."""
    report.table("Hubs anywhere, large", "Question", "Time", "Memory", "Target")

    def measure(name: str, work: partial[Outcome], seconds: float, megabytes: float) -> Outcome:
        found = in_child(work, 300)
        found = Outcome(math.inf, 0, math.nan) if isinstance(found, str) else found
        report.require(name, not math.isnan(found.cost))
        is_met = found.seconds <= seconds and found.megabytes <= megabytes
        verdict = report.verdict(name, is_met, f"{duration(seconds)}, {megabytes:,.0f} MB")
        report.row(name, duration(found.seconds), f"{found.megabytes:,.0f} MB", verdict)
        return found

    people = _case(data, "US", "population", "scheduled")
    cases = [people._replace(hubs=n) for n in ((5, 100) if quick else (5, 10, 20, 30, 50, 75, 100))]
    for case in (*cases, people._replace(within=150, share=0.9)):
        measure(f"US, {case}", partial(_ours, case), 9, 800)
    if data is not None and (towns := data.parent / "demand" / "CA.csv.gz").exists():
        read = timed(partial(pd.read_csv, next(data.glob("airports.csv*"))), 3)[0]
        case = _case(data, "CA", towns, "scheduled", hubs=10, capacity=5e6)
        measure(f"CA, {case}", partial(_ours, case), 200 * read, 800)
    tenth = measure("100,000 places, 100 sites", partial(_scattered, 100_000), 9, 800)
    most = (12 * tenth.seconds, min(12 * tenth.megabytes, 2000))
    measure("1,000,000 places, 100 sites", partial(_scattered, 1_000_000), *most)
