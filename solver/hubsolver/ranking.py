"""The next-best plans, in exact order.

For a fixed centre m the sets are independent, so plans can be listed in the order of their cost
at m. A plan with its barycenter in a box around m costs at most `W |half|^2` more at m than at
its barycenter. So a box is finished once that list has passed the dearest plan kept by that
much, and is bisected where the list would be long. Given centres are boxes of no size.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.boxes.anchors import Anchors
from hubsolver.boxes.batch import mean_range
from hubsolver.centres import BoxView, CentreSearch, best_centre, cost_at
from hubsolver.common.clock import Clock
from hubsolver.common.normalisation import normalise
from hubsolver.problem import Floats, Indices, Problem, Sets, build_problem, check_centres
from hubsolver.results import Callback, Progress, Solution

# Costs that agree this closely differ only by rounding, and count as tied.
TIE = 1e-13
# The margins are multiples of `problem.rounding`, which is twice the error of a sum of terms.
#
# A box's room is the cutoff plus `W |half|^2` less f, and is held against a sum of excesses. Each
# of these is off by `rounding` of the first two at most, wherever there is any room.
_ROOM_MARGIN = 2
# A plan's cost at the middle is f plus its excesses. The square of its pull over W is no larger,
# and has twice the error of the pull, a sum of up to 2k parts.
_PULL_MARGIN = 4
# A solution's bound can be its rounded cost, and the constant has been added to it.
_FLOOR_MARGIN = 2

Swaps = tuple[int, ...]


class BestPlans:
    """The `size` cheapest distinct plans seen so far."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.costs: dict[bytes, float] = {}
        self.cutoff = math.inf

    def trim(self) -> None:
        """Drop the plans that have been overtaken. Of tied plans, the earlier one stays."""
        self.costs = dict(sorted(self.costs.items(), key=lambda item: item[1])[: self.size])
        if len(self.costs) == self.size:
            self.cutoff = max(self.costs.values()) * (1 - TIE)


def _cheapest_swaps(view: BoxView, room: float, most: int) -> list[tuple[float, Swaps]]:
    """The first `most` plans, by their excess over the leaders at the middle, if below `room`.

    Each is given as the points that take the place of their sets' leaders.
    """
    fits = view.excess < room
    fits[view.leaders] = False
    rows = fits.nonzero()[0]
    rows = rows[view.excess[rows].argsort(kind="stable")[:most]]
    by_set: dict[int, list[tuple[float, int]]] = {}
    owners, excesses = view.problem.owners[rows].tolist(), view.excess[rows].tolist()
    for owner, excess, row in zip(owners, excesses, rows.tolist(), strict=True):
        by_set.setdefault(owner, []).append((excess, row))
    menus = list(by_set.values())

    # Every plan has one predecessor that is no dearer, so none is queued twice.
    queue: list[tuple[float, int, int, float, Swaps]] = []

    def push(menu: int, item: int, base: float, earlier: Swaps) -> None:
        if menu < len(menus) and item < len(menus[menu]) and base + menus[menu][item][0] < room:
            heapq.heappush(queue, (base + menus[menu][item][0], menu, item, base, earlier))

    plans: list[tuple[float, Swaps]] = [(0.0, ())] if room > 0 else []
    push(0, 0, 0.0, ())
    while queue and len(plans) < most:
        total, menu, item, base, earlier = heapq.heappop(queue)
        plans.append((total, (*earlier, menus[menu][item][1])))
        push(menu, item + 1, base, earlier)
        push(menu + 1, 0, total, plans[-1][1])
        if item == 0:
            push(menu + 1, 0, base, earlier)
    return plans


def _plan(view: BoxView, swaps: Swaps) -> Indices:
    plan = view.leaders.copy()
    plan[view.problem.owners[list(swaps)]] = swaps
    return plan


def _visit_centre(view: BoxView, best: BestPlans) -> None:
    """Offer the best plans for a centre at the view's middle."""
    for excess, swaps in _cheapest_swaps(view, best.cutoff - view.value, best.size):
        key = view.problem.ids[_plan(view, swaps)].tobytes()
        best.costs[key] = min(view.value + excess, best.costs.get(key, math.inf))
    best.trim()


def _visit_box(view: BoxView, best: BestPlans, room: float, most: int) -> float:
    """Offer the first plans at the view's middle, and return an excess below which none is left."""
    problem = view.problem
    plans = _cheapest_swaps(view, room, most)
    if not plans:
        return math.inf
    # The cost at a plan's own barycenter follows from its swaps alone, so few plans are built.
    rows = np.array([row for _, swaps in plans for row in swaps], dtype=np.intp)
    moves = problem.points[rows] - problem.points[view.leaders[problem.owners[rows]]]
    pulls = np.tile(view.pull, (len(plans), 1))
    owners = np.arange(len(plans)).repeat([len(swaps) for _, swaps in plans])
    np.add.at(pulls, owners, moves * problem.point_weights[rows, None])
    here = view.value + np.array([excess for excess, _ in plans])
    least = here * (1 - _PULL_MARGIN * problem.rounding)
    least -= np.einsum("nt,nt->n", pulls, pulls / problem.total_weight)
    for number in np.flatnonzero(least < best.cutoff):
        plan = _plan(view, plans[number][1])
        key = problem.ids[plan].tobytes()
        if key not in best.costs:
            best.costs[key] = problem.cost(plan)
    best.trim()
    return plans[-1][0] if len(plans) == most else math.inf


def _room(view: BoxView, radius: float, cutoff: float) -> float:
    """The excess at the middle from which no plan in the box is cheaper than `cutoff`."""
    return (cutoff + radius) * (1 + _ROOM_MARGIN * view.problem.rounding) - view.value


def _rank_boxes(whole: Problem, start: Floats, best: BestPlans, floor: float) -> Iterator[None]:
    """Fill `best` for a free centre, and yield between boxes. No plan costs below `floor`."""
    most, anchors = 2 * best.size + 16, Anchors(whole)
    _visit_box(BoxView(whole, start, start), best, math.inf, most)
    stack = [(whole, *mean_range(whole, whole.columns, whole.sizes))]
    while stack and max(floor, whole.resolution) < best.cutoff:
        yield
        problem, low, high = stack.pop()
        view = BoxView(problem, low, high)
        radius = problem.total_weight * float(view.half @ view.half)
        room, slack = _room(view, radius, best.cutoff), best.cutoff - floor
        # A point in a plan that will be kept costs at most `slack` above its set's best, at the
        # plan's own barycenter.
        keep = (view.excess < room) & (view.gain >= -slack)
        crowded = np.count_nonzero(view.excess < room) - len(view.leaders) >= most
        # In so small a box, the order at the middle is the true one but for ties.
        tiny = problem.rounding * best.cutoff
        if room <= 0 or not (crowded and radius > max(slack, tiny)):
            reached = _visit_box(view, best, room, most)
            is_done = reached >= _room(view, radius, best.cutoff)
            if is_done or radius <= problem.rounding * best.cutoff:
                continue
        problem = problem.restrict(keep)
        reach = mean_range(problem, problem.columns, problem.sizes)
        low, high = np.maximum(low, reach[0]), np.minimum(high, reach[1])
        if (low > high).any():
            continue
        axis = (high - low).argmax()
        cut = low[axis] / 2 + high[axis] / 2
        if low[axis] < cut < high[axis]:
            on_axis = np.arange(len(low)) == axis
            stack.append((problem, low, np.where(on_axis, cut, high)))
            stack.append((problem, np.where(on_axis, cut, low), high))
        elif problem.total_weight * float(np.square(high - low).sum()) <= tiny:
            stack.append((problem, low, high))
        elif anchored := anchors.take(problem.ids):
            stack.append((problem, low, high))
            problem = whole.restrict(anchored[0])
            problem = replace(problem, points=problem.points - anchored[1].T)
            stack.append((problem, *mean_range(problem, problem.columns, problem.sizes)))


def _rank_centres(
    problem: Problem, centres: Floats, start: Floats, best: BestPlans, floor: float
) -> Iterator[None]:
    """Like `_rank_boxes`, for a centre that must be one of `centres`."""
    _visit_centre(BoxView(problem, start, start), best)
    search = CentreSearch(problem, centres)
    while floor < best.cutoff and search.is_open(best.cutoff):
        yield
        if view := search.step(best.cutoff, best.cutoff - floor):
            _visit_centre(view, best)


def rank(
    sets: Sets,
    solution: Solution,
    count: int,
    *,
    centres: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    costs: Sets | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> tuple[Solution, list[tuple[float, Indices]]]:
    """Find the `count` plans that come after `solution`, which `solve` or `solve_at` returned.

    `sets`, `centres`, `weights` and `costs` must be those of that call.

    Returns:
        The best plan, which is `solution` unless its gap hid a cheaper one, and the cost and
        picks of each next-best plan, cheapest first. A ranking that is stopped, or whose costs
        floating point cannot compare, has no proven order. So it gives no plans, and the
        solution's status names the cause.
    """
    clock = Clock(time_limit)
    original = build_problem(sets, weights, costs)
    scaled = normalise(original, None if centres is None else check_centres(centres, original))
    problem, places = scaled.problem, None if centres is None else scaled.centres
    if not isinstance(count, Integral) or count < 0:
        raise ValueError(f"count must be a whole number that is not negative, not {count!r}")
    if len(solution.picks) != len(problem.sizes) or (solution.picks >= problem.sizes).any():
        raise ValueError("solution does not belong to these sets")
    given = (solution.picks + problem.starts).astype(problem.ids.dtype)
    # The bound has been rounded to the caller's units, in which it may be next to nothing.
    floor = math.ldexp(max(solution.lower_bound - math.ulp(0), 0.0), scaled.exponent)
    floor = max(floor * (1 - _FLOOR_MARGIN * problem.rounding) - scaled.constant, 0.0)
    best = BestPlans(count + 1)
    if places is None:
        given_cost = problem.cost(given)
        steps = _rank_boxes(problem, problem.barycenter(given), best, floor)
    else:
        given_cost = cost_at(problem, given, places)
        steps = _rank_centres(problem, places, best_centre(problem, given, places), best, floor)
    best.costs[given.tobytes()] = given_cost
    with clock.running():
        for _ in steps:
            if callback is not None:
                state = solution.cost, solution.lower_bound, solution.gap
                callback(Progress("search", *state, clock.seconds))
            clock.check()
    if clock.stopped:
        return replace(solution, status=clock.stopped), []
    for key, cost in best.costs.items():
        plan = np.frombuffer(key, given.dtype)
        if cost + scaled.constant < problem.resolution and not problem.costs_nothing(plan, places):
            return replace(solution, status="precision_limit"), []

    def total(cost: float) -> float:
        return math.ldexp(cost + scaled.constant, -scaled.exponent)

    first, least = next(iter(best.costs.items()))
    if least < given_cost * (1 - TIE):
        plan, cost = np.frombuffer(first, dtype=given.dtype), total(least)
        bound = min(solution.lower_bound, cost)
        solution = replace(
            solution,
            picks=plan - problem.starts,
            barycenter=original.barycenter(plan),
            cost=cost,
            lower_bound=bound,
            gap=(cost - bound) / cost if cost else 0.0,
        )
    else:
        first = given.tobytes()
    others = [
        (max(total(cost), solution.cost), np.frombuffer(key, given.dtype) - problem.starts)
        for key, cost in best.costs.items()
        if key != first
    ]
    return solution, others[:count]
