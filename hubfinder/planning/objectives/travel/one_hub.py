"""One national hub: given that, the regions are independent, so the hubs are tried in turn."""

import math
from collections.abc import Callable, Iterator

import numpy as np

import hubsolver
from hubfinder.planning.distances import MOST_STRETCH, SHORTFALL_KM, Rows
from hubfinder.planning.objectives.objective import Network
from hubfinder.planning.objectives.travel.terms import Terms
from hubfinder.planning.objectives.travel.watch import TIE, Watch

_BATCH = 1 << 18  # terms that are bounded at once


def search(terms: Terms, nationals: Rows, watch: Watch, *, sweep: bool = True) -> None:
    """Find the best of some national hubs."""

    def cutoff() -> float:
        return watch.cost * (1 - 0.99 * watch.options.gap)

    for national in _worth_trying(terms, nationals, cutoff, watch.tick, sweep):
        watch.offer(terms.network(national))


def _worth_trying(
    terms: Terms,
    nationals: Rows,
    cutoff: Callable[[], float],
    tick: Callable[[float], None],
    sweep: bool,
) -> Iterator[Rows]:
    """Yield each national hub that may cost less than the cutoff, which may fall meanwhile.

    Moving the national hub by d changes the cost by at most d times the sum of the rates, and a
    region's shortest flight by at most d. So with `sweep`, each hub that is bounded also bounds
    those around it. `tick` gets the least bound of all that have not been yielded.
    """
    bounds, unseen = np.zeros(len(nationals)), np.ones(len(nationals), dtype=bool)
    slope = float(terms.rate[terms.rows[terms.starts]].sum())
    size = max(_BATCH // max(len(terms.rows), len(nationals)), 4)
    tried = np.zeros(len(nationals), dtype=bool)

    def attempt(at: int) -> Iterator[Rows]:
        if bounds[at] < cutoff():
            yield nationals[at : at + 1]
            tried[at] = True
        tick(float(bounds.min(where=~tried, initial=np.inf)))

    while len(alive := np.flatnonzero(unseen & (bounds < cutoff()))):
        # The rows are in the order of the regions, so these lie all over the map.
        batch = alive[:: -(-len(alive) // size)]
        air = terms.air_at_least(nationals[batch])
        totals = terms.by_region(terms.at_least(air)).sum(axis=1) * (1 - 1e-12)
        unseen[batch], bounds[batch] = False, np.maximum(bounds[batch], totals)
        if sweep and len(rest := alive[unseen[alive]]):
            apart = terms.sites[nationals[batch]].at_least_km(terms.sites[nationals[rest]])
            apart = MOST_STRETCH * apart + SHORTFALL_KM
            if terms.max_leg < math.inf:
                totals = terms.by_region(terms.at_least(air, whatever_the_leg=True)).sum(axis=1)
                longest = terms.by_region(air).max(axis=1)
                bounds[rest[(longest[:, None] - apart > terms.max_leg).any(axis=0)]] = np.inf
            around = (totals[:, None] * (1 - 1e-12) - slope * apart).max(axis=0)
            bounds[rest] = np.maximum(bounds[rest], around)
        yield from attempt(int(batch[bounds[batch].argmin()]))
    left = np.flatnonzero(~tried & (bounds < cutoff()))
    for at in left[bounds[left].argsort(kind="stable")]:
        if bounds[at] < cutoff():
            yield from attempt(int(at))
    tick(float(bounds.min(where=~tried, initial=np.inf)))


def rank(terms: Terms, nationals: Rows, watch: Watch) -> list[Network]:
    """Return the next-best sets of hubs, each with its best national hub, cheapest first.

    Regions with no demand tie whatever their hub, so they make no plan of their own.
    """
    assert watch.best is not None
    size = watch.options.alternatives + 1
    counts = terms.rate[terms.rows[terms.starts]] > 0
    podium = {watch.best.hubs[counts].tobytes(): watch.best}

    def cutoff() -> float:
        return max(each.cost for each in podium.values()) if len(podium) == size else math.inf

    def visit(national: Rows) -> None:
        nonlocal podium
        for network in _cheapest(terms, national, counts, size, cutoff(), watch):
            key = network.hubs[counts].tobytes()
            if key not in podium or network.cost < podium[key].cost * (1 - TIE):
                podium[key] = network
        podium = dict(sorted(podium.items(), key=lambda item: item[1].cost)[:size])

    visit(watch.best.nationals)
    for national in _worth_trying(terms, nationals, cutoff, lambda _: watch.tick(), sweep=True):
        visit(national)
    watch.offer(next(iter(podium.values())))
    first = watch.best.hubs[counts].tobytes()
    others = [each for key, each in podium.items() if key != first][: size - 1]
    return [each._replace(cost=max(each.cost, watch.cost)) for each in others]


def _cheapest(
    terms: Terms, national: Rows, counts: np.ndarray, size: int, cutoff: float, watch: Watch
) -> Iterator[Network]:
    """Yield up to `size` networks with this national hub, from the cheapest on."""
    best = terms.network(national)
    if not best.cost < cutoff:
        return
    yield best
    # Any `size` swaps make so many networks, so no dearer swap than theirs is needed.
    least = terms.at_least(terms.air_at_least(national))[0]
    paid = terms.exactly(national, best.hubs)[0].repeat(terms.sizes)
    swaps = np.flatnonzero(counts.repeat(terms.sizes) & ~np.isin(terms.rows, best.hubs))
    room = cutoff - best.cost
    if len(swaps) >= size:
        swaps = swaps[np.argpartition(least[swaps] - paid[swaps], size - 1)[:size]]
        room = min(room, (terms.exactly(national, terms.rows[swaps])[0] - paid[swaps]).max())
    exact = terms.contenders(national, counts[None], room + TIE * best.cost)[0][0]
    usable = np.isfinite(exact)
    choices = np.add.reduceat(usable, terms.starts)
    if not (choices > 1).any():
        return
    at = np.flatnonzero(usable & (choices > 1).repeat(terms.sizes))
    starts = np.flatnonzero(np.diff(terms.region[terms.rows[at]], prepend=-1))
    # With every point at one place, hubsolver ranks sums of site costs.
    costs, origin = np.split(exact[at] - paid[at], starts[1:]), np.zeros((1, 1))
    sets = [np.zeros((len(each), 1)) for each in costs]
    first = hubsolver.solve_at(sets, origin, costs=costs)
    watch.stop_like(first.status)
    first, others = hubsolver.rank(sets, first, size, centres=origin, costs=costs)
    watch.stop_like(first.status)
    for extra, picks in [(first.cost, first.picks), *others]:
        hubs = best.hubs.copy()
        hubs[choices > 1] = terms.rows[at[starts + picks]]
        yield Network(hubs, national, best.cost + extra)
