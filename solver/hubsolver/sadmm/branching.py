"""Closing the gap with sADMM's own bounds: drop points, enumerate, or branch."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from hubsolver.common.heuristics import polish, round_rows, round_scores
from hubsolver.common.threads import SINGLE_THREADED, one_thread
from hubsolver.common.tracker import Tracker
from hubsolver.problem import Floats, Indices, Mask, Problem
from hubsolver.sadmm.certificate import Certificate, certify
from hubsolver.sadmm.enumeration import Enumeration
from hubsolver.sadmm.iteration import Iterate, Sadmm
from hubsolver.sadmm.lifting import Lifting, lift, lifting_work

_Result = TypeVar("_Result")

# Iterations between two looks at the bound, each of which costs about three.
_STRETCH = 10
# sADMM has this many iterations to close the gap alone, before any enumeration, unless there are
# so few points that one costs less than those iterations.
_HEAD_START = 30
_FEW_POINTS = 64
# A branch counts as stalled after this many iterations at the earliest.
_PATIENCE = 60
# A restart on fewer points pays when at most this share of them is left.
_WORTH_DROPPING = 0.8
# The objective's entries are cut down to this multiple of the best cost.
_CEILING = 10


@dataclass(frozen=True)
class _Branch:
    """Some of the lifted points, with a bound on their plans and an iterate to start from."""

    points: Indices
    bound: float
    start: Iterate | None


class Branching:
    """Depth-first branch and bound in which sADMM supplies every plan and every bound."""

    def __init__(self, problem: Problem, tracker: Tracker, floor: float = math.inf) -> None:
        """Set up, given that no plan outside `problem` costs less than `floor`."""
        self._problem, self._tracker, self._floor = problem, tracker, floor
        self._form = self._lift()
        self._owners = np.arange(len(self._form.sizes)).repeat(self._form.sizes)
        self._stack = [_Branch(np.arange(len(self._owners)), tracker.bound, None)]
        # Presolve's plan stays with the tracker as a fallback: here sADMM finds its own.
        self._cost, self._plan = math.inf, problem.starts
        self._iterations = 0

    def run(self) -> None:
        """Work until the gap is closed."""
        while self._stack:
            branch = self._stack.pop()
            if len(branch.points) == len(self._form.sizes):
                self._offer(self._complete(branch.points))
            elif not self._closes(branch.bound):
                with one_thread(len(branch.points) in SINGLE_THREADED):
                    self._work_on(branch)
            self._report(math.inf)

    @property
    def _cutoff(self) -> float:
        if not self._tracker.cutoff:
            return 0.0
        return self._tracker.cutoff_for(self._cost)

    def _lift(self) -> Lifting:
        lifting = partial(lift, self._problem, ceiling=_CEILING * self._tracker.cost)
        return self._tracker.wait_for(lifting, lifting_work(self._problem))

    def _closes(self, bound: float) -> bool:
        if bound < self._cutoff:
            return False
        self._floor = min(self._floor, bound)
        return True

    def _report(self, bound: float) -> None:
        self._tracker.raise_bound(min(bound, self._floor, *(b.bound for b in self._stack)))

    def _offer(self, plan: Indices) -> None:
        cost = self._tracker.offer(self._problem.ids[plan])
        if cost < self._cost:
            self._cost, self._plan = cost, plan

    def _complete(self, points: Indices) -> Indices:
        """The plan, or (B, k) plans, of the given lifted points and those of the decided sets."""
        rows = self._form.rows[points]
        plans = np.broadcast_to(self._problem.starts, (*rows.shape[:-1], len(self._plan))).copy()
        np.put_along_axis(plans, self._problem.owners[rows], rows, axis=-1)
        return plans

    def _work_on(self, branch: _Branch) -> None:
        """Iterate until the branch is closed, or replaced by smaller ones."""
        points, bound = branch.points, branch.bound
        sizes = np.bincount(self._owners[points])
        block = np.concatenate(([0], points + 1))
        objective = self._form.objective[np.ix_(block, block)]

        def dense(work: Callable[[], _Result]) -> _Result:
            return self._tracker.wait_for(work, len(block) ** 3)

        solver = dense(partial(Sadmm, objective, sizes, start=branch.start))
        bounds: list[float] = []
        while True:
            for _ in range(_STRETCH):
                dense(solver.step)
                self._iterations += 1
                self._tracker.sadmm_iterations += 1
                self._tracker.tick()
            reference, doubt = self._round(solver, points, sizes)
            if self._cutoff and self._form.unit > 10 * _CEILING * self._tracker.cost:
                # A far better plan has lowered the ceiling, and made the iterates useless.
                self._form = self._lift()
                self._stack = [replace(other, start=None) for other in (*self._stack, branch)]
                return
            certificate = dense(
                partial(certify, objective, solver.slack(), sizes, solver.face, reference, doubt)
            )
            reached = self._form.to_cost(certificate.bound)
            bounds.append(max([reached, *bounds[-1:]]))
            bound = max(bound, reached)
            self._report(bound)
            if self._closes(bound) or self._enumerate(certificate, points, solver.iterations):
                return
            point_bounds = dense(certificate.point_bounds)
            keep = point_bounds < self._form.to_form(self._cutoff)
            if keep.sum() <= _WORTH_DROPPING * len(keep) or self._stalled(bounds):
                if not keep.all():
                    self._floor = min(self._floor, self._form.to_cost(point_bounds[~keep].min()))
                parts = [keep] if not self._stalled(bounds) else self._split(solver, points, keep)
                self._push(_Branch(points, bound, solver.iterate()), parts)
                return

    def _round(self, solver: Sadmm, points: Indices, sizes: Indices) -> tuple[Indices, Floats]:
        """Offer sADMM's plans.

        Returns:
            The best plan known within the branch, and how far from settled each set is.
        """
        problem, rows = self._problem, self._form.rows[points]
        shares, perron = solver.roundings()
        plan, other = round_scores(problem, rows, shares), round_scores(problem, rows, perron)
        self._offer(polish(problem, plan))
        if (plan != other).any():
            self._offer(polish(problem, other))
        if len(points) > 100:
            swaps = partial(round_rows, problem, rows, solver.lifted)
            self._offer(self._tracker.wait_for(swaps, 1e3 * problem.points.size))
        picked = np.zeros(len(problem.points), dtype=np.bool_)
        picked[self._plan] = True
        if picked[rows].sum() < len(sizes):
            picked[:] = False
            picked[plan] = True
        return picked[rows].nonzero()[0], -np.add.reduceat(shares**2, sizes.cumsum() - sizes)

    def _enumerate(self, certificate: Certificate, points: Indices, iterations: int) -> bool:
        """Close the branch by enumeration, if that looks cheaper than iterating on."""
        if self._iterations < _HEAD_START and len(points) > _FEW_POINTS:
            return False
        # An iteration costs as much as about this many nodes.
        limit = max(iterations, 20) * (100 + len(points) ** 2 / 100)
        tree = Enumeration(certificate, lambda: self._form.to_form(self._cutoff))
        if self._tracker.wait_for(partial(tree.estimate, limit), len(points) ** 3) >= limit:
            return False
        visited = 0
        for nodes, plans in tree.walk():
            for plan in self._complete(points[plans]) if len(plans) else ():
                self._offer(plan)
                self._tracker.clock.check()
            self._tracker.tick()
            visited += nodes + 20 * len(plans)
            if visited > 4 * limit:
                return False
        self._floor = min(self._floor, self._form.to_cost(tree.floor))
        return True

    def _stalled(self, bounds: list[float]) -> bool:
        """Whether the second half of the iterations took less than a quarter off the gap."""
        if len(bounds) * _STRETCH < _PATIENCE:
            return False
        return self._cutoff - bounds[-1] > 0.75 * (self._cutoff - bounds[len(bounds) // 2 - 1])

    def _split(self, solver: Sadmm, points: Indices, keep: Mask) -> list[Mask]:
        """Leave out the point that sADMM is least sure of, or insist on it."""
        owners = self._owners[points]
        choice = keep & (np.bincount(owners, weights=keep)[owners] > 1)
        if not choice.any():
            return [keep]
        point = np.where(choice, np.abs(solver.lifted[0, 1:] - 0.5), np.inf).argmin()
        only = np.arange(len(points)) == point
        return [keep & ~only, keep & (only | (owners != owners[point]))]

    def _push(self, parent: _Branch, parts: list[Mask]) -> None:
        for keep in parts:
            points = parent.points[keep]
            if np.bincount(self._owners[points], minlength=len(self._form.sizes)).all():
                block = np.concatenate(([0], keep.nonzero()[0] + 1))
                start = parent.start and parent.start.take(block)
                self._stack.append(_Branch(points, parent.bound, start))
