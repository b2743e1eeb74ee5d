"""Putting the bundled towns into the regions of the data at hand.

The nearest airfield would misplace a town on a border. GeoNames knows each town's state, but under
codes of its own, and its states may be larger or smaller than the regions. So the sites say which
regions lie in which state, and a town takes the nearest site of those regions only.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning.demand.landmarks import Landmarks, rows_by
from hubfinder.planning.distances import Rows, Spots, nearest_points
from hubfinder.planning.regions import Scope
from hubfinder.reporting import Reporter
from hubfinder.sources.towns import load_towns, share_in_towns
from hubfinder.text import listing

# So many of a region's sites show well enough in which states it lies.
_SAMPLE = 24
# A region lies in a state that holds this share of its sites, or of whose sites it holds this
# share. Less is what a border or a misplaced row brings about.
_SHARE = 0.3
# People a square kilometre, by which a city's sites are its own and not those of a suburb.
_DENSITY = 2500


def place_towns(
    scope: Scope, landmarks: Landmarks, reporter: Reporter
) -> tuple[pd.DataFrame, Rows]:
    """Return the towns of the plan's countries, and the number of each one's region."""
    if not scope.are_airports:
        towns = _towns_around(landmarks, reporter)
        return towns, landmarks.region_of(Spots.of(towns))
    sites_in = rows_by(landmarks.sites["country"])
    countries = sites_in if scope.is_narrowed else scope.inventory.countries
    towns = load_towns(list(map(str, countries)))
    if towns.empty:
        names = listing(scope.inventory.countries[str(code)] for code in sites_in)
        raise InputError(
            f"--demand population: the bundled towns include none in {names}. "
            "Give your own places with --demand FILE, or leave --demand out."
        )
    spots, region = Spots.of(towns), np.empty(len(towns), dtype=np.intp)
    states, people = towns["state"].to_numpy(), towns["amount"].to_numpy()
    for country, rows in rows_by(towns["country"]).items():
        if (own := sites_in.get(country)) is not None:
            region[rows] = _by_state(spots[rows], states[rows], people[rows], landmarks, own)
        else:
            region[rows] = landmarks.region_of(spots[rows])
    return towns, region


def report_weak_towns(towns: pd.DataFrame, reporter: Reporter) -> None:
    """Name the plan's main countries whose towns hold far less or far more than their people."""
    people, shares = towns.groupby("country")["amount"].sum(), share_in_towns()
    main = people.index[people >= people.sum() / 5]
    if weak := [
        f"{100 * shares[code]:.0f} % of {code}'s" for code in main if not 0.5 <= shares[code] <= 1.5
    ]:
        reporter.notice(
            f"The bundled towns hold {' and '.join(weak)} people, so the regions' shares can be "
            "far off. --weights puts official totals in.",
            "demand",
        )


def _towns_around(landmarks: Landmarks, reporter: Reporter) -> pd.DataFrame:
    """Return the towns of each country that holds the most sites of some region."""
    towns = load_towns()
    nearest = nearest_points(landmarks.spots.points, Spots.of(towns).points)
    lies_in = towns["country"].iloc[nearest].groupby(landmarks.region)
    countries = sorted({each.mode().iloc[0] for _, each in lies_in})
    reporter.notice(
        f"The sites were taken to lie in {listing(countries, 30)}, and all who live there to be "
        "the demand. Each town goes to the region of its nearest site.",
        "demand",
    )
    return towns[towns["country"].isin(countries)].reset_index(drop=True)


def _by_state(
    towns: Spots, states: Rows, people: np.ndarray, landmarks: Landmarks, own: Rows
) -> Rows:
    """Return the region of each of one country's towns. `own` are that country's landmarks."""
    sites_of = {region: own[rows] for region, rows in rows_by(landmarks.region[own]).items()}
    if len(sites_of) == 1:
        return landmarks.region_of(towns, own)
    samples = [rows[:: -(-len(rows) // _SAMPLE)] for rows in sites_of.values()]
    sizes = np.array([len(sample) for sample in samples])
    sampled = landmarks.spots.points[np.concatenate(samples)]
    # A fourth coordinate takes the square of each town's radius off its squared distances.
    squares = people / (np.pi * _DENSITY)
    nearest = nearest_points(
        np.column_stack([sampled, np.zeros(len(sampled))]),
        np.column_stack([towns.points, np.sqrt(squares.max() - squares)]),
    )
    state_numbers, distinct = pd.factorize(states)
    counts = np.zeros((len(distinct), len(sizes)))
    np.add.at(counts, (state_numbers[nearest], np.arange(len(sizes)).repeat(sizes)), 1)
    of_region = counts / sizes
    sites = of_region * [len(rows) for rows in sites_of.values()]
    fills_state = sites >= _SHARE * sites.sum(axis=1)[:, None]
    lies_in = (counts > 0) & ((of_region >= _SHARE) | fills_state)
    lies_in[distinct < 0] = False

    # States with the same regions are dealt with together.
    alike: dict[tuple[int, ...], list[Rows]] = defaultdict(list)
    for state, rows in rows_by(state_numbers).items():
        alike[tuple(np.flatnonzero(lies_in[state]))].append(rows)
    region, landmarks_of = np.empty(len(towns), dtype=np.intp), list(sites_of.values())
    for regions, parts in alike.items():
        rows = np.concatenate(parts)
        among = np.concatenate([landmarks_of[each] for each in regions]) if regions else own
        region[rows] = landmarks.region_of(towns[rows], among)
    return region
