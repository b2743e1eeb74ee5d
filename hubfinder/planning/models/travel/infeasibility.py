"""Why there is no plan, and what would give one."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import hubsolver
from hubfinder.planning.distances import MOST_STRETCH, SHORTFALL_KM, Rows
from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Instance
from hubfinder.planning.models.model import OutOfReachError
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.planning.models.travel.ground import Ground
from hubfinder.planning.models.travel.region_costs import RegionCosts
from hubfinder.planning.models.travel.several_hubs import MAX_ENTRIES, Matrix
from hubfinder.text import counted, listing

# For each of the dozens of solves behind the advice. What is advised works in any case.
_SECONDS = 0.3
_MOST_TERMS = 100_000_000


def check_ways(instance: Instance, terms: RegionCosts) -> None:
    """Refuse the user's distances where no candidate of a region has one from all of its places."""
    is_cut = np.isinf(terms.by_region(terms.ground.exactly(terms.rows)))
    if not is_cut.any() or instance.demand is None:
        return
    regions = terms.region[terms.rows[terms.starts]][is_cut]
    places = np.flatnonzero(np.isin(instance.place_region, regions) & (instance.amounts > 0))
    ways = np.isfinite(instance.demand.ground.at_least(places, terms.rows))
    ways &= instance.place_region[places, None] == terms.region[terms.rows]
    alone = instance.demand.names(places[~ways.any(axis=1)])
    raise OutOfReachError(
        "--distances has no site that all places of its region can reach in "
        f"{listing(instance.sites['region'][instance.starts[regions]])}."
        f"{f' These reach none there: {listing(alone)}.' * bool(alone)} Add the missing pairs, or "
        "free the hubs of the regions with --open-hubs."
    )


def explain_max_leg(
    instance: Instance, terms: RegionCosts, count: int, pinned: Rows, state: SolveState
) -> str:
    """Return the message, with the best advice that the time limit allows."""
    detail = ". Without --time-limit, this message says what would work."
    with state.running():
        for better in _details(instance, terms, count, pinned, state):
            detail = better
    if state.stopped == "interrupted":
        raise KeyboardInterrupt
    return (
        f"--max-leg {terms.max_leg:g} cannot be met with {counted(count, 'national hub')}{detail}"
    )


def _details(
    instance: Instance, terms: RegionCosts, count: int, pinned: Rows, state: SolveState
) -> Iterator[str]:
    """Yield the regions out of reach, with ever closer values that would work."""
    limit, sites = terms.max_leg, terms.sites
    # With these, a region's least term is its shortest flight.
    flights = replace(
        terms,
        rate=np.ones(len(sites)),
        site_cost=np.zeros(len(sites)),
        ground=Ground(replace(instance, demand=None)),
        opening=np.zeros(len(sites)),
        max_leg=math.inf,
        tick=state.check,
    )
    excess = max(len(terms.rows) / _MOST_TERMS, len(terms.starts) / MAX_ENTRIES) * len(sites)
    some = np.arange(0, len(sites), math.ceil(excess))
    nationals = np.union1d(some, np.union1d(pinned, terms.rows[terms.starts]))
    is_restricted = len(instance.national_rows) < len(sites)
    nationals = instance.national_rows if is_restricted else nationals
    matrix = Matrix(flights, nationals)
    km = matrix.values
    matrix.refine(flights, (km <= limit) & (MOST_STRETCH * km + SHORTFALL_KM > limit))
    fixed = nationals.searchsorted(pinned)

    def best(hubs: int, leg: float) -> tuple[Floats, bool]:
        """Leave the fewest regions beyond a leg. Return their flights, and if that is proved."""
        state.check()
        seconds = min(_SECONDS, state.seconds_left or _SECONDS)
        found = hubsolver.medians(leg < km.T, min(hubs, len(km)), fixed, time_limit=seconds)
        if found.status == "interrupted":
            raise KeyboardInterrupt
        legs = flights.by_region(flights.contenders(nationals[found.columns])[0].min(axis=0))
        return legs, found.status == "optimal" and len(nationals) == len(instance.national_rows)

    reached, is_proved = best(count, limit)
    beyond = instance.sites["region"].to_numpy()[terms.rows[terms.starts]][reached > limit]
    choice = "the best choice leaves" if is_proved else "the best choice found leaves"
    cause = (
        f": {'the fixed ones leave' if len(pinned) == count else choice} "
        f"{counted(len(beyond), 'region')} out of reach ({listing(beyond)})."
    )
    too_short, long_enough = math.floor(limit), math.ceil(reached.max())
    # A national hub in every region always works.
    too_few, enough = count, min(count + len(beyond), len(sites))
    can_add = not state.options.alternatives and len(terms.starts) * len(sites) <= MAX_ENTRIES
    can_add &= not is_restricted
    while True:
        more = f", and so would --national-hubs {enough}" * can_add
        yield f"{cause} --max-leg {long_enough} would work{more}."
        if long_enough - too_short > 1:
            leg = (too_short + long_enough) // 2
            longest = math.ceil(best(count, leg)[0].max())
            too_short, long_enough = leg if longest > leg else too_short, min(long_enough, longest)
        elif can_add and enough - too_few > 1:
            hubs = (too_few + enough) // 2
            works = best(hubs, limit)[0].max() <= limit
            too_few, enough = (too_few, hubs) if works else (hubs, enough)
        else:
            return
