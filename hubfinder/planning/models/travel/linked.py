"""National hubs whose links have a price, or whose own costs count: the hub location problem.

Its rows are the regions, and an entry is a region's least term with one national hub.
"""

import math
from dataclasses import replace

import numpy as np

import hubsolver
from hubfinder.errors import InputError
from hubfinder.planning.distances import Rows, Spots, blocks
from hubfinder.planning.geometry import Floats
from hubfinder.planning.instance import Instance
from hubfinder.planning.models.model import Choice
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.planning.models.travel.region_costs import RegionCosts
from hubfinder.planning.models.travel.several_hubs import Matrix
from hubfinder.planning.network import links_of

MAX_REGIONS, MAX_CANDIDATES = 1000, 5000


def check_size(regions: int, candidates: int) -> None:
    """Refuse a problem that would take hours and gigabytes."""
    lead = "Several national hubs with priced links or costs of their own take at most"
    if regions > MAX_REGIONS:
        raise InputError(
            f"{lead} {MAX_REGIONS:,} regions, not {regions:,}. Use larger regions (for airports, "
            "--group-by country), or plan a smaller area."
        )
    if candidates > MAX_CANDIDATES:
        raise InputError(
            f"{lead} {MAX_CANDIDATES:,} candidates, not {candidates:,}. Use fewer (for airports, "
            "--candidates airline), or name every national hub in --fix-national."
        )


def link_cost(instance: Instance, hubs: Rows, nationals: Rows, ends: Rows) -> float:
    """Return what the flows cost between the national hubs."""
    if not (rate := instance.options.km_cost * instance.options.trunk_rate):
        return 0.0
    links = links_of(instance, hubs, instance.sites["weight"].to_numpy()[hubs], nationals, ends)
    return rate * math.fsum(links.flow * links.km)


class Linked:
    """The matrices of the problem, for the regions of `terms` and the national hubs of `matrix`."""

    def __init__(self, instance: Instance, terms: RegionCosts, matrix: Matrix) -> None:
        self._instance, self._terms, self._nationals = instance, terms, matrix.nationals
        matrix.refine(terms, ~matrix.is_exact)
        self.costs, self.opening = matrix.values.T, terms.opening[matrix.nationals]
        rows, columns = self.costs.shape
        self.flows, self.apart = (np.broadcast_to(0.0, (size, size)) for size in (rows, columns))
        if rate := instance.options.km_cost * instance.options.trunk_rate:
            firsts = terms.rows[terms.starts]
            load = instance.sites["weight"].to_numpy()[firsts]
            self.flows = rate * instance.flows_between(firsts, load, np.arange(rows), rows)
            np.fill_diagonal(self.flows, 0)
            if matrix.apart is None:
                matrix.apart = _apart(terms.sites[matrix.nationals], terms)
            self.apart = matrix.apart

    def choice(self, columns: Rows, assignment: Rows) -> Choice:
        """Return a solver's answer as a choice. A region with no flow flies to the nearest."""
        is_free = ~(self.flows.any(axis=0) | self.flows.any(axis=1))
        wanted = (columns[:, None] == assignment) | is_free
        choice = replace(self._terms, tick=lambda: None).choice_among(
            self._nationals[columns], wanted
        )
        assert choice.ends is not None
        links = link_cost(self._instance, choice.hubs, choice.nationals, choice.ends)
        return choice._replace(
            cost=choice.cost + links, ends=None if is_free.all() else choice.ends
        )

    def search(self, count: int | None, pinned: Rows, state: SolveState) -> None:
        """Find the best national hubs. If none meet the longest leg, find none."""
        fixed, gap = self._nationals.searchsorted(pinned), 0.99 * state.options.gap
        try:
            found = hubsolver.network(
                self.costs,
                self.flows,
                self.apart,
                count,
                self.opening,
                fixed,
                gap,
                **state.limits(),
            )
        except ValueError:
            if np.isinf(self.costs).any():
                return
            raise
        if found.cost < math.inf:
            state.offer(self.choice(found.columns, found.assignment))
        state.bound = max(state.bound, min(found.lower_bound, state.cost))
        state.stop_unless_optimal(found.status)


def _apart(spots: Spots, terms: RegionCosts) -> Floats:
    """Return the geodesic between each two places."""
    km = np.zeros((len(spots), len(spots)))
    for block in blocks(len(spots), len(spots)):
        terms.tick()
        rows, columns = (np.arange(len(spots))[block, None] > np.arange(len(spots))).nonzero()
        if len(rows):
            km[block][rows, columns] = spots[block][rows].km_to(spots[columns])
    return km + km.T
