"""Good plans, and the best one so far. Nothing here bounds another plan than the one in hand."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.location.problem import TIE, Problem, blocks
from hubsolver.location.transport import split
from hubsolver.pmedian.swaps import greedy
from hubsolver.problem import Floats, Indices


class Plan(NamedTuple):
    """Open facilities in ascending order and, with capacities, what each gives each customer."""

    cost: float
    picks: Indices
    amounts: Floats | None = None


class Incumbent:
    """Prices plans, and keeps the best in one tuple, so that Ctrl-C cannot split it."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self.plan = Plan(math.inf, np.empty(0, dtype=np.intp))
        self._is_exact = np.zeros(problem.offers.shape if problem.exact else 0, dtype=bool)
        self._bounds: dict[bytes, float] = {}

    def offer(self, picks: Indices, tolls: Floats | None = None) -> float:
        """Keep a plan if it is the best so far, and return a lower bound on its cost."""
        picks, problem = np.sort(picks), self._problem
        if (key := picks.tobytes()) not in self._bounds:
            opening = float(problem.opening[picks].sum())
            if problem.capacities is None:
                bound = opening + float(problem.lowest(picks).sum())
                if bound < self.plan.cost and problem.exact:
                    bound = opening + self._exact_travel(picks)
                self._keep(Plan(bound, picks))
            else:
                bound = opening + self._split(picks, opening, tolls)
            self._bounds[key] = bound
        return self._bounds[key]

    def _keep(self, plan: Plan) -> None:
        if plan.cost < self.plan.cost:
            self.plan = plan

    def _make_exact(self, facilities: Indices, customers: Indices) -> bool:
        """Raise some entries to their true values, and say whether any was a mere bound."""
        exact, offers = self._problem.exact, self._problem.offers
        if exact is None:
            return False
        rough = ~self._is_exact[facilities, customers] & np.isfinite(offers[facilities, customers])
        facilities, customers = facilities[rough], customers[rough]
        for block in blocks(len(customers), 1):
            at = facilities[block], customers[block]
            offers[at] = exact(at[1], at[0])
            self._is_exact[at] = True
        return bool(rough.any())

    def _exact_travel(self, picks: Indices) -> float:
        while True:
            server, first, _ = self._problem.two_lowest(picks)
            if not self._make_exact(picks[server], np.arange(len(server))):
                return float(first.sum())

    def _split(self, picks: Indices, opening: float, tolls: Floats | None) -> float:
        problem = self._problem
        if problem.capacities is None or not problem.can_hold(picks):
            return math.inf
        demands, room = problem.demands, problem.capacities[picks]
        tolls = np.zeros(len(picks)) if tolls is None else tolls[picks]
        while True:
            offers, cutoff = problem.offers[picks], self.plan.cost - opening
            bound, tolls, amounts = split(offers, demands, room, tolls, cutoff, self._clock)
            if amounts is None:
                return bound
            at, customers = used = amounts.nonzero()
            if not self._make_exact(picks[at], customers):
                travel = float((offers[used] * (amounts[used] / demands[customers])).sum())
                self._keep(Plan(opening + travel, picks, amounts))
                return bound

    def twins(self, facility: int, among: Indices) -> Indices:
        """Those of some facilities that differ from this one in nothing."""
        problem, offers = self._problem, self._problem.offers
        for values in (problem.opening, problem.capacities):
            among = among if values is None else among[values[among] == values[facility]]
        # A few customers rule most out, before all entries of the rest are made exact.
        for step in (1 + offers.shape[1] // 8, 1 + offers.shape[1] // 200, 1):
            customers = np.arange(0, offers.shape[1], step)
            if len(among):
                pairs = np.meshgrid(np.append(facility, among), customers, indexing="ij")
                self._make_exact(pairs[0].ravel(), pairs[1].ravel())
                entries = offers[pairs[0], pairs[1]]
                among = among[(entries[1:] == entries[0]).all(axis=1)]
        return among

    def relocate(self) -> None:
        """With capacities, move each facility to where its customers are served most cheaply."""
        problem, before = self._problem, math.inf
        while problem.capacities is not None and self.plan.cost < before:
            before, picks, amounts = self.plan
            assert amounts is not None
            moved = picks.copy()
            for at in np.flatnonzero(~np.isin(picks, problem.fixed)):
                own = np.flatnonzero(amounts[at])
                totals = problem.offers[:, own] @ (amounts[at, own] / problem.demands[own])
                totals[problem.capacities < amounts[at].sum() * (1 - TIE)] = np.inf
                totals[np.delete(moved, at)] = np.inf
                moved[at] = (totals + problem.opening).argmin()
            self.offer(moved)


def first_plan(problem: Problem, clock: Clock) -> Indices:
    """A good plan for the small problem in which customers that share a favourite are merged."""
    offers, everything = problem.offers, np.arange(len(problem.offers))
    favourite = np.unique(problem.two_lowest(everything)[0], return_inverse=True)[1]
    merged = np.array([np.bincount(favourite, offer) for offer in offers], dtype=float)
    np.minimum(merged, penalty(merged, problem.opening), out=merged)
    small, picks = replace(problem, offers=merged), problem.fixed
    if (wanted := problem.least - len(picks)) > 0:
        free = np.setdiff1d(everything, picks)
        more = greedy(np.minimum(merged[free], small.lowest(picks)), wanted, clock)
        picks = np.append(picks, free[more])
    return with_room(problem, improve(small, picks, everything, clock))


def with_room(problem: Problem, picks: Indices) -> Indices:
    """Add the largest facilities, in place of the smallest if need be, until the demand fits."""
    if (room := problem.capacities) is None:
        return picks
    for newcomer in np.argsort(-room, kind="stable"):
        if problem.can_hold(picks):
            break
        movable = np.setdiff1d(picks, problem.fixed)
        if newcomer not in picks and len(picks) < problem.most:
            picks = np.append(picks, newcomer)
        elif newcomer not in picks and len(movable) and room[movable].min() < room[newcomer]:
            picks = np.append(picks[picks != movable[room[movable].argmin()]], newcomer)
    return picks


def penalty(offers: Floats, opening: Floats) -> float:
    """More than any plan costs that avoids the forbidden entries."""
    worst = offers.max(axis=0, where=np.isfinite(offers), initial=0)
    return 2 * float(worst.sum() + opening.sum()) or 1.0


def improve(
    problem: Problem, picks: Indices, among: Indices, clock: Clock, dearest: float = math.inf
) -> Indices:
    """Make the best swap, addition or removal for as long as one saves. Capacities are ignored.

    Newcomers are taken from `among`, and no entry counts as more than `dearest`.
    """
    opening = problem.opening
    while len(others := np.setdiff1d(among, picks)) or len(picks) > problem.least:
        clock.check()
        count, (server, first, second) = len(picks), problem.two_lowest(picks)
        if count == 1:
            second = np.maximum(first, problem.offers[others].max(axis=0))
        first, second = np.minimum(first, dearest), np.minimum(second, dearest)
        # One row a newcomer and one column a leaver. The last of each stands for nobody.
        change = np.zeros((len(others) + 1, count + 1))
        for block in blocks(len(others), len(first)):
            offers = problem.offers[others[block]]
            flat = np.flatnonzero(offers < second)
            at, customer = np.divmod(flat, len(first))
            entry, paid, part = offers.ravel()[flat], first[customer], change[:-1][block]
            spared = second[customer] - np.maximum(entry, paid)
            cell = at * (count + 1) + server[customer]
            part -= np.bincount(cell, spared, part.size).reshape(part.shape)
            part -= np.bincount(at, np.maximum(paid - entry, 0), len(part))[:, None]
        change[:, :-1] += np.bincount(server, second - first, count) - opening[picks]
        change[:-1] += opening[others, None]
        change[:, :-1][:, np.isin(picks, problem.fixed)] = np.inf
        change[:, -1] += np.inf if count >= problem.most else 0
        change[-1] += np.inf if count <= problem.least else 0
        newcomer, leaver = divmod(int(change.argmin()), count + 1)
        if not change[newcomer, leaver] < -TIE * (second.sum() + opening[picks].sum()):
            break
        picks = np.append(picks[np.arange(count) != leaver], others[newcomer : newcomer + 1])
    return picks
