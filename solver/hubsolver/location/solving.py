"""The entry point of the facility location solver: the checks, the stages and the result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.common.clock import Clock
from hubsolver.common.threads import one_thread
from hubsolver.location.covering import cover, merge
from hubsolver.location.plans import Incumbent, first_plan, with_room
from hubsolver.location.problem import TIE, Exact, Problem, blocks, check_shape, check_vector
from hubsolver.location.tree import Tree
from hubsolver.pmedian.solving import Medians, check_choice, relative_gap
from hubsolver.problem import Floats, Indices, check_number, real_array
from hubsolver.results import Callback, Progress

_MOST_ENTRIES, _MOST_WITH_CAPACITIES, _MOST_COLUMNS = 120_000_000, 20_000_000, 5_000


@dataclass(frozen=True, eq=False)
class Facilities(Medians):
    """A `Medians` in which a row may be split. `assignment` is the column of its largest part.

    Attributes:
        parts: The row, the column and the amount of each part, sorted by row and then by column.
    """

    parts: tuple[Indices, Indices, Floats]


def facilities(
    costs: ArrayLike,
    count: int | None = None,
    opening: ArrayLike | None = None,
    fixed: Iterable[int] = (),
    demands: ArrayLike | None = None,
    capacities: ArrayLike | None = None,
    exact: Exact | None = None,
    gap: float = 1e-9,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Facilities:
    """Open some columns and serve every row from them, at the least cost of serving and opening.

    Args:
        costs: What it costs to serve all of a row from a column; none negative. `inf` forbids an
            entry. A matrix in Fortran's order is not copied.
        count: How many columns to open, or None for the number that costs least.
        opening: What it costs to open each column; none negative, and 0 by default.
        fixed: Columns that must be open.
        demands: Each row's amount; positive, and 1 by default.
        capacities: The most that each column serves. A row may then be split among columns.
        exact: For costs that are slow to compute. `costs` then holds lower bounds, and may be
            overwritten; `exact(rows, columns)` gives the true, finite entry of each such pair.
        gap: The relative gap at which a plan counts as optimal.
        time_limit: Seconds, set-up included, after which the best plan so far is returned.
        callback: Called with a `Progress` after every step of the work.

    Returns:
        The best plan and a true lower bound, also at the time limit and after Ctrl-C. If there is
        no plan by then, the cost is infinite and the arrays are empty.

    Raises:
        ValueError: If the input is bad or too large. If no plan exists, its text begins "no plan".

    Examples:
        >>> found = facilities([[0, 8], [2, 6]], opening=[1, 1], demands=[2, 2], capacities=[3, 3])
        >>> found.columns.tolist(), found.parts[2].tolist(), found.cost, found.status
        ([0, 1], [2.0, 1.0, 1.0], 6.0, 'optimal')
    """
    clock, gap = Clock(time_limit), check_number(gap, "gap")
    problem = _checked(costs, count, opening, fixed, demands, capacities, exact)
    best = Incumbent(problem, clock)
    tree = Tree(problem, best, gap, clock)

    def report() -> None:
        if callback is not None:
            cost, bound = best.plan.cost, tree.bound
            callback(Progress("search", cost, bound, relative_gap(cost, bound), clock.seconds))

    with clock.running(), one_thread():
        clock.check()
        if best.offer(first_plan(problem, clock)) == math.inf:
            best.offer(_any_plan(problem, clock, report))
        if best.plan.cost == math.inf:
            raise ValueError("no plan serves every row within the allowed entries and capacities")
        report()
        best.relocate()
        for _ in tree.steps():
            report()
    if best.plan.cost == math.inf and problem.capacities is None:
        rest = np.setdiff1d(np.arange(len(problem.offers)), problem.fixed)
        best.offer(np.append(problem.fixed, rest)[: problem.least])
    return _result(problem, best, tree.bound, gap, clock)


def _checked(
    costs: ArrayLike,
    count: int | None,
    opening: ArrayLike | None,
    fixed: Iterable[int],
    demands: ArrayLike | None,
    capacities: ArrayLike | None,
    exact: Exact | None,
) -> Problem:
    matrix = real_array(costs, "costs")
    most_entries = _MOST_ENTRIES if capacities is None else _MOST_WITH_CAPACITIES
    check_shape(matrix, "costs", most_entries, _MOST_COLUMNS)
    rows, columns = matrix.shape
    pinned = check_choice(columns if count is None else count, fixed, columns)
    least, most = (max(len(pinned), 1), columns) if count is None else (int(count), int(count))
    prices = check_vector(opening, "opening", columns, 0.0)
    amounts, room = check_vector(demands, "demands", rows, 1.0), None
    if not amounts.all():
        raise ValueError(f"demands[{amounts.argmin()}] must be positive")
    if capacities is not None:
        room = check_vector(capacities, "capacities", columns, 0.0, math.inf)
        room = None if room.min() >= amounts.sum() else np.minimum(room, 2 * amounts.sum())
    offers = np.require(matrix.T, requirements=["C", "W"] if exact else ["C"])
    is_whole = exact is None and room is None and bool((prices == prices.round()).all())
    for block in blocks(columns, rows):
        part = offers[block]
        if not part.min() >= 0:
            raise ValueError("costs has an entry that is negative or NaN")
        if (largest := part.max(where=part < np.inf, initial=0)) > 1e300 / matrix.size:
            raise ValueError(
                "the cost would overflow: rescale costs, and use inf to forbid entries"
            )
        is_small = largest * rows + prices.sum() < 2**52
        is_whole = is_whole and is_small and bool((part == part.round()).all())
    problem = Problem(offers, prices, pinned, least, most, amounts, room, exact, is_whole)
    for row in np.flatnonzero(np.isinf(problem.lowest(np.arange(columns))))[:1]:
        raise ValueError(f"no plan serves row {row}, which has only forbidden entries")
    roomiest = with_room(problem, pinned)
    if not problem.can_hold(roomiest):
        raise ValueError("no plan has the capacity for all of the demand")
    return replace(problem, least=max(least, len(roomiest)))


def _any_plan(problem: Problem, clock: Clock, report: Callable[[], None]) -> Indices:
    """A choice that avoids the forbidden entries within the capacities, if any does."""
    everything, allowed = np.arange(len(problem.offers)), np.isfinite(problem.offers).T
    if problem.most == len(everything):
        return everything
    # Any gap below 1 tells a cost of 0 from others.
    limits = (0.5, clock.seconds_left, lambda _: report())
    found = cover(allowed, None, problem.most, None, problem.fixed, *limits)
    clock.stop_unless_optimal(found.status)
    if found.cost or problem.capacities is None:
        return found.columns
    # The same problem again, in which only a forbidden entry costs anything.
    patterns, demands = merge(allowed, problem.demands)
    free = np.zeros(len(everything))
    misses = replace(problem, offers=~patterns * demands, opening=free, demands=demands, exact=None)
    best = Incumbent(misses, clock)
    best.offer(with_room(misses, found.columns))
    for _ in Tree(misses, best, 0.0, clock, ceiling=0.0).steps():
        report()
    return best.plan.picks


def _result(
    problem: Problem, best: Incumbent, bound: float, gap: float, clock: Clock
) -> Facilities:
    cost, picks, amounts = best.plan
    parts: tuple[Indices, Indices, Floats]
    if cost == math.inf:
        assignment, parts = picks, (picks, picks, np.empty(0))
    elif amounts is None:
        assignment = picks[problem.two_lowest(picks)[0]]
        parts = (np.arange(len(assignment)), assignment, problem.demands.copy())
    else:
        rows, at = amounts.T.nonzero()
        assignment, parts = picks[amounts.argmax(axis=0)], (rows, picks[at], amounts[at, rows])
    bound = cost if bound >= cost * (1 - TIE) else bound
    reached = relative_gap(cost, bound)
    status = "optimal" if reached <= gap and cost < math.inf else clock.stopped or "precision_limit"
    return Facilities(picks, assignment, cost, bound, reached, status, clock.seconds, parts)
