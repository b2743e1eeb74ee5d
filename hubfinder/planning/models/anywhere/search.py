"""Which hubs to open, where regions do not bind: the matrices for hubsolver, and their limits.

Distances begin as quick lower bounds, and only those that decide something are made exact. Nothing
here asks them to be a metric.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

import hubsolver
from hubfinder.errors import HubfinderError, InputError
from hubfinder.planning.distances import (
    MOST_STRETCH,
    SHORTFALL_KM,
    Geodesics,
    GroundDistances,
    Rows,
    blocks,
)
from hubfinder.planning.geometry import Floats
from hubfinder.planning.models.model import Mask
from hubfinder.planning.models.solve_state import SolveState

MAX_SITES = 5_000
MAX_PAIRS = 120_000_000
MAX_PAIRS_WITH_CAPACITIES = 20_000_000
# The search for short journeys looks at about so many pairs at the most.
_JOURNEY_PAIRS = 30_000_000

_Found = TypeVar("_Found", bound=hubsolver.Medians)


class Opened(NamedTuple):
    """The hubs that a search chose.

    Attributes:
        hubs: Rows of the candidates, in ascending order.
        lower_bound: On the cost: money for travel, and for cover the demand that is not covered.
        status: "optimal" if that is proved, and with a share the number of hubs too.
        proved_by: "medians" for a Lagrangian bound, "highs", or "none".
        parts: With capacities, each part's place, hub and amount, sorted by place and then by hub.
            Places of amount 0 have none.
    """

    hubs: Rows
    lower_bound: float
    status: str
    proved_by: str
    parts: tuple[Rows, Rows, Floats] | None


def least_travel(
    ground: GroundDistances,
    amounts: Floats,
    *,
    rate: float,
    opening: Floats,
    count: int | None,
    fixed: Rows,
    capacities: Floats | None,
    state: SolveState,
) -> Opened | None:
    """Minimise `rate * sum(amount * distance) + sum(opening[hubs])`. None if no plan exists."""
    places, sites = np.flatnonzero(amounts > 0), np.arange(len(opening))
    _check_size(len(places), len(sites), capacities is not None)
    if not max(len(fixed), 1) <= (len(sites) if count is None else count) <= len(sites):
        return None
    weights = rate * amounts[places]
    # Without demand, one row that costs nothing leaves the choice to the opening costs.
    costs = np.zeros((max(len(places), 1), len(sites)), order="F")
    with state.running():
        for block in blocks(len(places), len(sites)):
            state.check()
            least = ground.at_least(places[block], sites)
            if rate:
                costs[block] = least * weights[block, None]
            else:
                costs[block] = np.where(np.isinf(least), np.inf, 0)
    if state.stopped:
        raise _too_soon(state.stopped)

    def exact(rows: Rows, columns: Rows) -> Floats:
        return weights[rows] * ground.between(places[rows], columns)

    found = _solved(
        lambda: hubsolver.facilities(
            costs,
            count,
            opening,
            fixed,
            demands=amounts[places] if len(places) else None,
            capacities=capacities if len(places) else None,
            exact=exact if len(places) else None,
            gap=state.options.gap,
            **state.limits(),
        )
    )
    if found is None:
        return None
    rows, hubs, served = found.parts
    real = rows < len(places)
    parts = (
        None if capacities is None else (places[rows[real]], hubs[real], served[real].astype(float))
    )
    prover = "medians" if found.status == "optimal" else "none"
    return Opened(found.columns, found.lower_bound, found.status, prover, parts)


def best_cover(
    ground: GroundDistances,
    amounts: Floats,
    *,
    sites: int,
    within: float,
    count: int | None,
    share: float | None,
    fixed: Rows,
    state: SolveState,
) -> Opened | None:
    """Cover most with `count` hubs, or else `share` with the fewest. None if no plan exists."""
    places = np.flatnonzero(amounts > 0)
    _check_size(len(places), sites, has_capacities=False)
    if not max(len(fixed), 1) <= (sites if count is None else count) <= sites:
        return None
    reach = np.zeros((max(len(places), 1), sites), dtype=bool)
    weights = amounts[places] if len(places) else np.zeros(1)
    with state.running():
        for block in blocks(len(places), sites):
            state.check()
            reach[block] = _in_reach(ground, places[block], sites, within)
    if state.stopped:
        raise _too_soon(state.stopped)
    wanted = share if count is None else None
    found = _solved(
        lambda: hubsolver.cover(
            reach, weights, count, wanted, fixed, state.options.gap, **state.limits()
        )
    )
    if found is None:
        return None
    hubs = found.columns.copy()
    if found.status == "optimal" and len(places):
        # The plan is proved, so a stop from here on changes nothing that must be told.
        clock = hubsolver.Clock(state.seconds_left)
        with clock.running():
            _shorten_journeys(ground, places, weights, reach, hubs, fixed, clock)
    prover = "highs" if found.status == "optimal" else "none"
    return Opened(np.sort(hubs), found.lower_bound, found.status, prover, None)


def nearest_hubs(ground: GroundDistances, places: int, hubs: Rows) -> tuple[Rows, Floats]:
    """Return each place's first nearest hub and the exact distance, or -1 and inf for none."""
    nearest, distance = np.full(places, -1, dtype=np.intp), np.full(places, np.inf)
    for block in blocks(places, len(hubs)) if len(hubs) else ():
        rows = np.arange(*block.indices(places))
        least = np.array(ground.at_least(rows, hubs), dtype=float)
        is_rough, at = np.isfinite(least), np.arange(len(rows))
        # The least entry of a row is the true one as soon as it is exact.
        while len(at):
            first = least[at].argmin(axis=1)
            distance[rows[at]], nearest[rows[at]] = least[at, first], hubs[first]
            at, first = at[is_rough[at, first]], first[is_rough[at, first]]
            least[at, first] = ground.between(rows[at], hubs[first])
            is_rough[at, first] = False
    nearest[np.isinf(distance)] = -1
    return nearest, distance


def reachable(ground: GroundDistances, places: int, sites: int, within: float) -> Mask:
    """Mark the places that have a site within that distance, which may be inf for any at all."""
    return _is_within(nearest_hubs(ground, places, np.arange(sites))[1], within)


def _in_reach(ground: GroundDistances, places: Rows, sites: int, within: float) -> Mask:
    least = ground.at_least(places, np.arange(sites))
    reach = doubtful = _is_within(least, within)
    if isinstance(ground, Geodesics):
        doubtful = reach & (least > (within - SHORTFALL_KM) / MOST_STRETCH)
    rows, columns = np.divmod(np.flatnonzero(doubtful), sites)
    reach[rows, columns] = _is_within(ground.between(places[rows], columns), within)
    return reach


def _is_within(distances: Floats, within: float) -> Mask:
    return distances <= within if within < math.inf else distances < within


def _check_size(places: int, sites: int, has_capacities: bool) -> None:
    """Refuse a matrix that would take gigabytes."""
    fewer = "Use fewer candidates (for airports, --candidates airline)"
    if sites > MAX_SITES:
        raise InputError(
            f"Hubs can be opened among at most {MAX_SITES:,} candidates, not {sites:,}. {fewer}."
        )
    most = MAX_PAIRS_WITH_CAPACITIES if has_capacities else MAX_PAIRS
    if places * sites > most:
        raise InputError(
            f"Opening hubs{' with capacities' * has_capacities} takes at most {most:,} pairs of a "
            f"place and a candidate, and {places:,} places with {sites:,} candidates are more. "
            f"{fewer}, or merge the demand into at most {most // sites:,} places."
        )


def _too_soon(status: str) -> BaseException:
    if status == "interrupted":
        return KeyboardInterrupt()
    if status == "time_limit":
        return HubfinderError("The time limit came before any plan was found. Raise --time-limit.")
    return HubfinderError(
        "No plan was found: the distances or the amounts differ too much in size."
    )


def _solved(solve: Callable[[], _Found]) -> _Found | None:
    """Return a solver's plan, or None if it proves that there is none."""
    try:
        found = solve()
    except ValueError as error:
        if str(error).startswith("no plan"):
            return None
        raise
    if found.cost == math.inf:
        raise _too_soon(found.status)
    return found


def _shorten_journeys(
    ground: GroundDistances,
    places: Rows,
    weights: Floats,
    reach: Mask,
    hubs: Rows,
    fixed: Rows,
    clock: hubsolver.Clock,
) -> None:
    """Swap `hubs` in place for sites that cover as much, and are nearer to the demand."""
    pairs, has_moved = 0, True
    covers = reach[:, hubs].sum(axis=1)
    while has_moved:
        has_moved = False
        for at in np.flatnonzero(~np.isin(hubs, fixed)):
            clock.check()
            rest = covers - reach[:, hubs[at]]
            rivals = np.setdiff1d(
                _as_good(reach, weights, np.flatnonzero(rest == 0), hubs[at]), hubs
            )
            if not len(rivals):
                continue
            # The hub itself comes first, and so stays among equals.
            sites = np.concatenate([hubs[at : at + 1], rivals, np.delete(hubs, at)])
            if (pairs := pairs + len(places) * len(sites)) > _JOURNEY_PAIRS + reach.size:
                return
            cut_off, travel = np.zeros((2, len(rivals) + 1))
            for block in blocks(len(places), len(sites)):
                least = ground.at_least(places[block], sites)
                others = least[:, len(travel) :].min(axis=1, initial=np.inf, keepdims=True)
                least = np.minimum(least[:, : len(travel)], others)
                cut_off += weights[block] @ np.isinf(least)
                travel += weights[block] @ np.where(np.isinf(least), 0, least)
            travel[0] *= 1 - 1e-9
            if best := np.lexsort((travel, cut_off))[0]:
                hubs[at], has_moved = sites[best], True
                covers = rest + reach[:, sites[best]]


def _as_good(reach: Mask, weights: Floats, places: Rows, hub: int) -> Rows:
    """Return the sites that cover as much of some places' demand as this hub does."""
    covered, near = np.zeros(reach.shape[1]), reach[places]
    for block in blocks(*near.shape):
        covered += weights[places[block]] @ near[block]
    close = np.flatnonzero(covered >= covered[hub] * (1 - 1e-9))
    # The verdict comes from exact sums, so that no cover is lost to rounding.
    changes = (1 * near[:, site] - near[:, hub] for site in close)
    return close[[math.fsum((weights[places] * each)[each != 0]) >= 0 for each in changes]]
