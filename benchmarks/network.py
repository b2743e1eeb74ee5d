"""The hub location solver on the published problems, on countries, and beside HiGHS."""

from __future__ import annotations

import logging
import math
import time
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.measuring import Report, duration, in_child, peak_memory, timed
from hubsolver import Medians, network

Floats = NDArray[np.float64]

_AIR_RATE, _TRUNK_RATE = 0.2, 0.1
_HIGHS_SECONDS = 120
_TR81 = {2: 62155438718.12279, 3: 56896627429.14746}  # with alpha 0.6
# The request, the number of hubs, and the most reads.
_LARGE: dict[str, tuple[dict[str, Any], int, int]] = {
    "The US, `scheduled`": ({"country": "US", "candidates": "scheduled"}, 5, 25),
    "Europe by country": ({"continent": "EU", "group_by": "country"}, 5, 25),
}


class Matrices(NamedTuple):
    """The first three arguments of `network`."""

    costs: Floats
    flows: Floats
    distances: Floats


def travel_problem(data: Path | None, **request: Any) -> Matrices:
    """A plan with population and priced links, straight from the definition."""
    from pyproj import Geod

    from hubfinder import find_hubs

    logging.disable(logging.WARNING)
    plan = find_hubs(**request, demand="population", data=data, offline=True)
    assert plan.demand is not None

    def km(one: Floats, other: Floats) -> Floats:
        x, y, to_x, to_y = np.broadcast_arrays(*one.T[:, :, None], *other.T[:, None, :])
        return np.asarray(Geod(ellps="WGS84").inv(x, y, to_x, to_y)[2] / 1000, dtype=float)

    axes, rows, totals = ["longitude", "latitude"], [], []
    sites = plan.candidates[axes].to_numpy()
    distances = km(sites, sites)
    for region, own in plan.candidates.groupby("region").indices.items():
        places = plan.demand[plan.demand["region"] == region]
        ground = km(sites[own], places[axes].to_numpy()) @ places["amount"].to_numpy()
        totals.append(places["amount"].sum())
        rows.append((ground[:, None] + _AIR_RATE * totals[-1] * distances[own]).min(axis=0))
    flows = np.outer(totals, totals) / (2 * sum(totals))
    return Matrices(np.array(rows), _TRUNK_RATE * flows, distances)


def read_published(
    folder: Path, name: str, alpha: float, opening: str = ""
) -> tuple[Matrices, Floats | None]:
    """Return one of the AP, CAB and TR problems, and its opening costs."""
    flows = np.loadtxt(next(folder.glob(f"{name}_flow.csv*")), delimiter=",")
    collection, delivery, charges = 1, 1, None
    if name.startswith("ap"):
        nodes = np.genfromtxt(folder / f"{name}_nodes.csv", delimiter=",", names=True)
        distances = np.hypot(*(nodes[axis][:, None] - nodes[axis] for axis in "xy")) / 1000
        collection, delivery, charges = 3, 2, nodes[opening] if opening else None
    else:
        distances = np.loadtxt(next(folder.glob(f"{name}_dist.csv*")), delimiter=",")
    if name.startswith("cab"):
        flows /= flows.sum()
    loads = collection * flows.sum(axis=1) + delivery * flows.sum(axis=0)
    return Matrices(loads[:, None] * distances, alpha * flows, distances), charges


def published_rows(folder: Path) -> list[tuple[str, float, int | None, str, float]]:
    """The name, alpha, number of hubs, column of opening costs and optimum of each problem."""
    lines = [line.split(",") for line in (folder / "optima.csv").read_text().splitlines()[1:]]
    return [
        (name, float(alpha), int(count) if count else None, opening, float(optimum))
        for name, alpha, count, opening, optimum, *_ in lines
    ]


def solve_by_highs(problem: Matrices, count: int, limit: float) -> tuple[float, float, float]:
    """Ernst and Krishnamoorthy's flow model, for a metric. Return the time, cost and bound."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    began = time.perf_counter()
    costs, flows, distances = problem
    rows, columns = costs.shape
    sent, scale = flows.sum(axis=1), 1e4 / costs.mean()
    tails, heads = np.nonzero(~np.eye(columns, dtype=bool))
    row_eye, column_eye = sparse.identity(rows), sparse.identity(columns, format="csc")
    # Each row's share of each column; the share of its flow on each link; each column's switch.
    arcs = sparse.kron(row_eye, column_eye[:, tails] - column_eye[:, heads])
    supply = sparse.kron(flows / np.where(sent, sent, 1)[:, None] - np.diag(sent > 0), column_eye)
    matrix = sparse.bmat(
        [
            [supply, arcs, None],
            [sparse.kron(row_eye, np.ones((1, columns))), None, None],
            [None, None, np.ones((1, columns))],
            [sparse.identity(costs.size), None, -sparse.kron(np.ones((rows, 1)), column_eye)],
        ]
    )
    sizes = [costs.size, rows, 1, costs.size]
    links = np.outer(sent, distances[tails, heads]).ravel()
    found = milp(
        scale * np.concatenate([costs.ravel(), links, np.zeros(columns)]),
        integrality=np.repeat([1, 0, 1], [costs.size, len(links), columns]),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(
            matrix, np.repeat([0, 1, count, -np.inf], sizes), np.repeat([0, 1, count, 0], sizes)
        ),
        options={"mip_rel_gap": 1e-9, "time_limit": limit},
    )
    seconds = time.perf_counter() - began
    if found.x is None:
        return seconds, math.inf, 0.0
    return seconds, found.fun / scale, found.mip_dual_bound / scale


def against_highs(report: Report, data: Path | None, quick: bool) -> None:
    """Brazil and Germany. Both times include setting the problem up from the matrices."""
    report.table(
        "Hub location beside HiGHS", "Country", "N", "`network`", "HiGHS", "Ratio", "Target"
    )
    for country in ("BR", "DE"):
        problem = travel_problem(data, country=country)
        for count in (3,) if quick else (2, 3, 4, 5):
            name = f"{country}, {count}, HiGHS"
            seconds, found = timed(partial(network, *problem, count), 11)
            answer = in_child(
                partial(solve_by_highs, problem, count, _HIGHS_SECONDS), 3 * _HIGHS_SECONDS
            )
            if isinstance(answer, str):
                report.row(country, count, duration(seconds), answer, "", "not measured")
                continue
            theirs, cost, bound = answer
            agrees = bound * (1 - 1e-7) <= found.cost <= cost * (1 + 1e-7)
            report.require(name, found.status == "optimal" and agrees)
            over, ratio = "over " * (theirs >= _HIGHS_SECONDS), theirs / seconds
            verdict = report.verdict(name, ratio >= 50, "50×")
            cells = [over + duration(theirs), f"{over}{ratio:,.0f}×", verdict]
            report.row(country, count, duration(seconds), *cells)


def _one_read(data: Path) -> float:
    import pandas as pd

    return timed(partial(pd.read_csv, next(data.glob("airports.csv*"))), 5)[0]


def _in_reads(report: Report, name: str, seconds: float, read: float, most: int) -> list[str]:
    verdict = report.verdict(name, seconds <= most * read, f"{most} reads")
    return [duration(seconds), f"{seconds / read:.2f} reads", verdict]


def with_population(report: Report, data: Path | None, quick: bool) -> None:
    """The largest plans that are proved, and the gap that the world keeps after ten seconds."""
    if data is None:
        return
    read = _one_read(data)
    report.table("Hub location with population", "Work", "Shape", "N", "Time", "Result", "Target")
    for name, (request, count, most) in _LARGE.items():
        problem = travel_problem(data, **request)
        solve = partial(network, *problem, count, time_limit=600)
        seconds, found = timed(solve, 1 if quick else 3)
        report.require(name, found.status == "optimal")
        shape = "{} × {:,}".format(*problem.costs.shape)
        report.row(name, shape, count, *_in_reads(report, name, seconds, read, most))
    name, problem = "The world by country", travel_problem(data, world=True, group_by="country")
    found, shape = network(*problem, 10, time_limit=10), "{} × {:,}".format(*problem.costs.shape)
    verdict = report.verdict(name, found.gap < 0.02, "2 % in 10 s")
    report.row(
        name, shape, 10, duration(found.seconds), f"a gap of {100 * found.gap:.2f} %", verdict
    )


def _solve_published(
    folder: Path, rows: list[tuple[str, float, int | None, str, float]]
) -> tuple[list[Medians], float]:
    results = []
    for name, alpha, count, opening, _ in rows:
        problem, charges = read_published(folder, name, alpha, opening)
        results.append(network(*problem, count, charges, time_limit=120))
    return results, peak_memory() or math.nan


def published(report: Report, data: Path | None, quick: bool) -> None:
    """The AP, CAB and TR problems, where they lie beside the data."""
    if data is None or not (folder := data.parent / "reference" / "hubs").is_dir():
        return
    read, rows = _one_read(data), published_rows(folder)[:: 5 if quick else 1]
    rows += [("tr81", 0.6, count, "", optimum) for count, optimum in _TR81.items()]
    report.table(
        "Published hub location problems", "Set", "Proved", "Together", "Slowest", "In reads",
        "Target", "Memory", "Target",
    )  # fmt: skip
    for name in dict.fromkeys(row[0] for row in rows):
        own = [row for row in rows if row[0] == name]
        answer = in_child(partial(_solve_published, folder, own), 130 * len(own))
        report.require(name, not isinstance(answer, str))
        if isinstance(answer, str):
            continue
        results, peak = answer
        proved = sum(
            found.status == "optimal" and abs(found.cost - row[-1]) <= 0.005 + 1e-12 * row[-1]
            for found, row in zip(results, own, strict=True)
        )
        report.require(name, proved == len(own))
        times = [found.seconds for found in results]
        report.row(
            name.upper(), f"{proved} of {len(own)}", duration(sum(times)),
            *_in_reads(report, name, max(times), read, 60), f"{peak:,.0f} MB",
            report.verdict(f"{name}, memory", not peak >= 1000, "1 GB"),
        )  # fmt: skip
