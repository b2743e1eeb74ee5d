"""Other ways to solve the problem, for unit weights and no site costs.

They share no code with hubsolver. Each one's time leaves out imports, and but for toulbar2's,
the building of its model.
"""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hubsolver.problem import Floats


@dataclass(frozen=True)
class Answer:
    """A peer's best cost and lower bound (infinite where it has none), and whether it finished."""

    cost: float
    bound: float
    seconds: float
    finished: bool = True


def _standardise(sets: Iterable[Floats]) -> tuple[list[Floats], float]:
    """Centred points of unit size, and the factor by which their costs are smaller."""
    points = np.concatenate(list(sets))
    centre = points.mean(axis=0)
    size = float(np.mean((points - centre) ** 2))
    return [(block - centre) / math.sqrt(size) for block in sets], size


def _cost(chosen: Floats) -> float:
    return float(((chosen - chosen.mean(axis=0)) ** 2).sum())


def _descend(sets: list[Floats], centre: Floats) -> float:
    best = math.inf
    while True:
        chosen = np.array([block[((block - centre) ** 2).sum(axis=1).argmin()] for block in sets])
        if _cost(chosen) >= best:
            return best
        best, centre = _cost(chosen), chosen.mean(axis=0)


def alternation(sets: Iterable[Floats], starts: int = 20) -> Answer:
    """Alternate "nearest points" and "their mean", from the centroid and from random points."""
    began, blocks = time.perf_counter(), list(sets)
    points = np.concatenate(blocks)
    centres = [points.mean(axis=0), *np.random.default_rng(0).choice(points, starts - 1)]
    cost = min(_descend(blocks, centre) for centre in centres)
    return Answer(cost, -math.inf, time.perf_counter() - began)


def toulbar2(sets: Iterable[Floats], limit: int) -> Answer:
    """One variable a set, and the table |p - q|^2 / k for each pair of sets, with default options.

    Its time counts the tables and the model. Its costs have nine decimals.
    """
    from pytoulbar2 import CFN

    began = time.perf_counter()
    blocks, size = _standardise(sets)
    network = CFN(resolution=9)
    for number, block in enumerate(blocks):
        network.AddVariable(f"set{number}", range(len(block)))
    norms = [(block**2).sum(axis=1) for block in blocks]
    # The tables of one shape go over in one call, as arrays: lists would take far longer.
    by_shape: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for i, j in itertools.combinations(range(len(blocks)), 2):
        by_shape.setdefault((len(blocks[i]), len(blocks[j])), []).append((i, j))
    for scopes in by_shape.values():
        tables = [norms[i][:, None] + norms[j] - 2 * blocks[i] @ blocks[j].T for i, j in scopes]
        network.AddFunctions(np.array(scopes, dtype=np.int32), np.array(tables) / len(blocks))
    found = network.Solve(timeLimit=limit)
    seconds, cost = time.perf_counter() - began, math.inf
    if found:
        cost = _cost(np.array([block[pick] for block, pick in zip(blocks, found[0], strict=True)]))
    bound = network.GetDDualBound()
    return Answer(cost * size, bound * size, seconds, bound >= cost * (1 - 1e-6))


def _relaxation(blocks: list[Floats]) -> tuple[Floats, Floats, Floats]:
    """The objective C, the constraints K = [-e A], and the gangster entries as ones."""
    points, count = np.concatenate(blocks), len(blocks)
    distances = ((points[:, None] - points) ** 2).sum(axis=2) / (2 * count)
    membership = np.eye(count).repeat([len(block) for block in blocks], axis=1)
    gangster = membership.T @ membership - np.eye(len(points))
    constraints = np.column_stack((-np.ones(count), membership))
    return np.pad(distances, (1, 0)), constraints, np.pad(gangster, (1, 0))


def scs(sets: Iterable[Floats], limit: float = 0, accuracy: float = 1e-5) -> Answer:
    """The relaxation's value, to CVXPY's default accuracy. It is an estimate, not a proof."""
    import cvxpy

    blocks, size = _standardise(sets)
    objective, constraints, gangster = _relaxation(blocks)
    lifted = cvxpy.Variable(objective.shape, PSD=True)
    problem = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(objective, lifted))),
        [
            lifted[0, 0] == 1,
            constraints @ lifted == 0,
            lifted[np.nonzero(np.triu(gangster))] == 0,
            cvxpy.upper_tri(lifted) >= 0,
        ],
    )
    problem.solve(solver="SCS", eps=accuracy, time_limit_secs=limit)
    seconds = problem.solver_stats.solve_time
    return Answer(math.inf, problem.value * size, seconds, problem.status == "optimal")


def plain_sadmm(sets: Iterable[Floats], limit: float) -> Answer:
    """The paper's algorithm with a dense V, its transformation and penalty rule, well scaled."""
    blocks, size = _standardise(sets)
    objective, constraints, gangster = _relaxation(blocks)
    points, count, order = np.concatenate(blocks), len(blocks), len(objective)
    basis = np.linalg.svd(constraints)[2][count:].T
    uniform = np.concatenate([[1], *(np.full(len(block), 1 / len(block)) for block in blocks)])
    offset = float(uniform @ objective @ uniform)
    objective[0, 0] -= offset
    objective = basis @ (basis.T @ objective @ basis) @ basis.T
    scale = float(np.linalg.norm(objective)) / order
    objective /= scale
    moving = 1 - np.eye(order)
    moving[0] = moving[:, 0] = 0
    moving[0, 0] = 1
    lifted, multiplier = np.zeros((order, order)), objective * (moving - 1)
    penalty, cost, bound = float(max(order // count, 1)), math.inf, -math.inf

    began = time.perf_counter()
    for iteration in range(1, 10_000 + count * order):
        values, vectors = np.linalg.eigh(basis.T @ (lifted + multiplier / penalty) @ basis)
        values -= ((values[::-1].cumsum() - count - 1) / np.arange(1, len(values) + 1)).max()
        factor = basis @ vectors[:, values > 0] * np.sqrt(values[values > 0])
        cone, previous = factor @ factor.T, lifted
        multiplier += 0.9 * penalty * moving * (lifted - cone)
        target = cone - (objective + multiplier) / penalty
        arrow = np.clip((target.diagonal() + 2 * target[0]) / 3, 0, 1)
        arrow[0] = 1
        lifted = np.clip(target, 0, 1 - gangster)
        lifted[0] = lifted[:, 0] = lifted.flat[:: order + 1] = arrow
        multiplier += 0.9 * penalty * moving * (lifted - cone)
        if iteration % 20 == 0 and iteration <= 600:
            ratio = np.linalg.norm(lifted - cone) / (
                penalty * np.linalg.norm(lifted - previous) + 1e-300
            )
            penalty *= 2 if ratio > 2 else 0.5 if ratio < 0.5 else 1
        if iteration % 10 == 0:
            slack = (objective + multiplier) * (1 - gangster)
            least = np.minimum(slack, 0).sum() + max(slack[0, 0], 0)
            top = np.linalg.eigvalsh(basis.T @ multiplier @ basis)[-1]
            bound = max(bound, (least - (count + 1) * top) * scale + offset)
            picks = (constraints[:, 1:] * (arrow[1:] + 1)).argmax(axis=1)
            cost = min(cost, _descend(blocks, points[picks].mean(axis=0)))
            if bound >= cost * (1 - 1e-9) or time.perf_counter() - began > limit:
                break
    return Answer(
        cost * size, bound * size, time.perf_counter() - began, bound >= cost * (1 - 1e-9)
    )
