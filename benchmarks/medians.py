"""The p-median solver beside spopt and HiGHS, and on Beasley's problems."""

from __future__ import annotations

import gzip
import time
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.measuring import Report, duration, in_child, timed
from hubsolver import medians

Floats = NDArray[np.float64]

_TARGETS = {"spopt": 100, "HiGHS": 10}


def travel_matrix(data: Path | None, country: str, candidates: str) -> Floats:
    """Each region's least cost with each national hub, straight from the definition."""
    from pyproj import Geod

    from hubfinder import find_hubs

    plan = find_hubs(country, demand="population", candidates=candidates, data=data, offline=True)
    assert plan.demand is not None
    sites, rows = plan.candidates, []

    def km(one: Floats, other: Floats) -> Floats:
        x, y, to_x, to_y = np.broadcast_arrays(*one.T[:, :, None], *other.T[:, None, :])
        return np.asarray(Geod(ellps="WGS84").inv(x, y, to_x, to_y)[2] / 1000, dtype=float)

    axes = ["longitude", "latitude"]
    for region, own in sites.groupby("region"):
        places = plan.demand[plan.demand["region"] == region]
        ground = km(own[axes].to_numpy(), places[axes].to_numpy()) @ places["amount"].to_numpy()
        air = 0.2 * places["amount"].sum() * km(own[axes].to_numpy(), sites[axes].to_numpy())
        rows.append((ground[:, None] + air).min(axis=0))
    return np.array(rows)


def _spopt(costs: Floats, count: int) -> tuple[float, float]:
    """PySAL's model with PuLP's bundled CBC, as in its tutorial."""
    import pulp
    from spopt.locate import PMedian

    began = time.perf_counter()
    model = PMedian.from_cost_matrix(costs / costs.mean(), np.ones(len(costs)), count)
    model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
    seconds = time.perf_counter() - began
    chosen = [variable.value() > 0.5 for variable in model.fac_vars]
    return seconds, float(costs[:, chosen].min(axis=1).sum())


def _highs(costs: Floats, count: int) -> tuple[float, float]:
    import scipy.optimize  # noqa: F401  Its import is no part of the time.

    from hubfinder.planning.models.travel.textbook import solve_by_highs

    seconds, found = timed(
        partial(solve_by_highs, costs, count, np.empty(0, dtype=np.intp), seconds=1e6), 1
    )
    return seconds, float(costs[:, found[0]].min(axis=1).sum()) if found else np.inf


def against_peers(report: Report, data: Path | None, quick: bool) -> None:
    """The US with population. Every time includes setting the problem up from the matrix."""
    heads = [head for peer in _TARGETS for head in (peer, "Ratio", "Target")]
    report.table("p-median, the US", "Candidates", "N", "`medians`", *heads)
    for preset in ("airline", "scheduled"):
        costs = travel_matrix(data, "US", preset)
        for count in (3,) if quick else (2, 3, 5, 10):
            seconds, found = timed(partial(medians, costs, count), 11)
            cells = []
            for (peer, target), solve in zip(_TARGETS.items(), (_spopt, _highs), strict=True):
                answer, name = (
                    in_child(partial(solve, costs, count), 300),
                    f"{preset}, {count}, {peer}",
                )
                if isinstance(answer, str):
                    cells += [answer, "", "not measured"]
                    continue
                agrees = abs(found.cost - answer[1]) <= 1e-9 * found.cost
                report.require(name, found.status == "optimal" and agrees)
                ratio = answer[0] / seconds
                verdict = report.verdict(name, ratio >= target, f"{target}×")
                cells += [duration(answer[0]), f"{ratio:,.0f}×", verdict]
            report.row(f"`{preset}`, {costs.shape[1]}", count, duration(seconds), *cells)


def read_beasley(path: Path) -> tuple[Floats, int]:
    """Return the shortest paths of one of the OR-Library's graphs, and its number of medians."""
    from scipy.sparse.csgraph import shortest_path

    (nodes, _, count), *edges = np.array(gzip.decompress(path.read_bytes()).split(), int).reshape(
        -1, 3
    )
    lengths = np.zeros((nodes, nodes))
    for one, other, length in edges:
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    return shortest_path(lengths, directed=False), int(count)


def beasley(report: Report, data: Path | None, quick: bool) -> None:
    """The 40 problems of the OR-Library, where they lie beside the data."""
    import pandas as pd

    if data is None or not (folder := data.parent / "reference" / "pmed").is_dir():
        return
    report.table("Beasley's problems", "Proved", "Together", "Median", "Slowest", "Target")
    times, proved = {}, 0
    optima = pd.read_csv(folder / "optima.csv")[:: 4 if quick else 1]
    for name, optimum in zip(optima["instance"], optima["optimum"], strict=True):
        found = medians(*read_beasley(folder / f"{name}.txt.gz"), time_limit=600)
        is_right = found.status == "optimal" and found.cost == optimum
        report.require(name, is_right)
        times[name], proved = found.seconds, proved + is_right
    total, slowest = sum(times.values()), max(times, key=times.__getitem__)
    report.row(
        f"{proved} of {len(times)}",
        duration(total),
        duration(float(np.median(list(times.values())))),
        f"{slowest}, {duration(times[slowest])}",
        report.verdict("pmed", total <= 600, "10 minutes"),
    )
