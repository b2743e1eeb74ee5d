"""Why no plan meets `--max-leg`, and what would."""

import math
from dataclasses import replace

import numpy as np

import hubsolver
from hubfinder.planning.distances import MOST_STRETCH, SHORTFALL_KM, Rows
from hubfinder.planning.objectives.travel.ground import Ground
from hubfinder.planning.objectives.travel.several_hubs import MAX_ENTRIES, Matrix
from hubfinder.planning.objectives.travel.terms import Terms
from hubfinder.text import counted, listing

# For each of the dozens of solves behind the advice. What is advised works in any case.
_SECONDS = 0.3
_MOST_TERMS = 100_000_000


def explain_max_leg(terms: Terms, count: int, pinned: Rows, codes: np.ndarray) -> str:
    """Return the message. `codes` holds the code of each candidate's region."""
    limit, sites = terms.max_leg, terms.sites
    nothing = np.empty(0, dtype=np.intp)
    no_ground = Ground(sites, terms.region, sites[nothing], nothing, np.empty(0))
    # With these, a region's least term is its shortest flight.
    flights = replace(
        terms,
        rate=np.ones(len(sites)),
        site_cost=np.zeros(len(sites)),
        ground=no_ground,
        max_leg=math.inf,
        tick=lambda: None,
    )
    excess = max(len(terms.rows) / _MOST_TERMS, len(terms.starts) / MAX_ENTRIES) * len(sites)
    some = np.arange(0, len(sites), math.ceil(excess))
    nationals = np.union1d(some, np.union1d(pinned, terms.rows[terms.starts]))
    matrix = Matrix(flights, nationals)
    km = matrix.values
    matrix.refine(flights, (km <= limit) & (MOST_STRETCH * km + SHORTFALL_KM > limit))
    fixed = nationals.searchsorted(pinned)

    def best(hubs: int, leg: float) -> Rows:
        """Choose national hubs that leave the fewest regions beyond a leg."""
        found = hubsolver.medians(leg < km.T, min(hubs, len(km)), fixed, time_limit=_SECONDS)
        if found.status == "interrupted":
            raise KeyboardInterrupt
        return found.columns

    def legs(columns: Rows) -> np.ndarray:
        return flights.by_region(flights.contenders(nationals[columns])[0].min(axis=0))

    reached = legs(best(count, limit))
    beyond = codes[terms.rows[terms.starts]][reached > limit]
    too_short, long_enough = math.floor(limit), math.ceil(reached.max())
    while long_enough - too_short > 1:
        leg = (too_short + long_enough) // 2
        longest = math.ceil(legs(best(count, leg)).max())
        too_short, long_enough = leg if longest > leg else too_short, min(long_enough, longest)
    # A national hub in every region always works.
    too_few, enough = count, min(count + len(beyond), len(sites))
    while enough - too_few > 1:
        hubs = (too_few + enough) // 2
        works = legs(best(hubs, limit)).max() <= limit
        too_few, enough = (too_few, hubs) if works else (hubs, enough)
    choice = "the fixed ones leave" if len(pinned) == count else "the best choice leaves"
    return (
        f"--max-leg {limit:g} cannot be met with {counted(count, 'national hub')}: {choice} "
        f"{counted(len(beyond), 'region')} out of reach ({listing(beyond)}). "
        f"--max-leg {long_enough} would work, and so would --national-hubs {enough}."
    )
