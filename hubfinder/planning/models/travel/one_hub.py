"""One national hub: given that, the regions are independent, so the hubs are tried in turn."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from hubfinder.planning.distances import MOST_STRETCH, SHORTFALL_KM, Rows
from hubfinder.planning.models.model import Choice, Mask
from hubfinder.planning.models.solve_state import TIE, SolveState
from hubfinder.planning.models.travel.region_costs import RegionCosts

_BATCH = 1 << 18  # terms that are bounded at once


def search(terms: RegionCosts, nationals: Rows, state: SolveState, *, sweep: bool = True) -> None:
    """Find the best of some national hubs."""

    def cutoff() -> float:
        return state.cost * (1 - 0.99 * state.options.gap)

    for national in _worth_trying(terms, nationals, cutoff, state.tick, sweep):
        state.offer(terms.choice(national))


def _worth_trying(
    terms: RegionCosts,
    nationals: Rows,
    cutoff: Callable[[], float],
    tick: Callable[[float], None],
    sweep: bool,
) -> Iterator[Rows]:
    """Yield each national hub that may cost less than the cutoff, which may fall meanwhile.

    Moving the national hub by d changes the cost by at most d times the sum of the rates, and a
    region's shortest flight by at most d. So with `sweep`, each hub that is bounded also bounds
    those around it, which needs flights to be a metric. `tick` gets the least bound of all that
    have not been yielded.
    """
    bounds, unseen = np.zeros(len(nationals)), np.ones(len(nationals), dtype=bool)
    opening = terms.opening[nationals] * (1 - 1e-12)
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
        unseen[batch], bounds[batch] = False, np.maximum(bounds[batch], totals + opening[batch])
        if sweep and len(rest := alive[unseen[alive]]):
            apart = terms.sites[nationals[batch]].at_least_km(terms.sites[nationals[rest]])
            apart = MOST_STRETCH * apart + SHORTFALL_KM
            if terms.max_leg < math.inf:
                totals = terms.by_region(terms.at_least(air, whatever_the_leg=True)).sum(axis=1)
                longest = terms.by_region(air).max(axis=1)
                bounds[rest[(longest[:, None] - apart > terms.max_leg).any(axis=0)]] = np.inf
            around = (totals[:, None] * (1 - 1e-12) - slope * apart).max(axis=0)
            bounds[rest] = np.maximum(bounds[rest], around + opening[rest])
        yield from attempt(int(batch[bounds[batch].argmin()]))
    left = np.flatnonzero(~tried & (bounds < cutoff()))
    for at in left[bounds[left].argsort(kind="stable")]:
        if bounds[at] < cutoff():
            yield from attempt(int(at))
    tick(float(bounds.min(where=~tried, initial=np.inf)))


def rank(terms: RegionCosts, nationals: Rows, counts: Mask, state: SolveState) -> list[Choice]:
    """Return the next-best sets of hubs, each with its best national hub, cheapest first.

    Only the regions that `counts` marks make plans of their own: the others tie whatever their hub.
    """
    assert state.best is not None
    size = state.options.alternatives + 1
    ranked = {state.best.hubs[counts].tobytes(): state.best}

    def cutoff() -> float:
        return max(each.cost for each in ranked.values()) if len(ranked) == size else math.inf

    def visit(national: Rows) -> None:
        nonlocal ranked
        for choice in _cheapest(terms, national, counts, size, cutoff(), state):
            key = choice.hubs[counts].tobytes()
            if key not in ranked or choice.cost < ranked[key].cost * (1 - TIE):
                ranked[key] = choice
        ranked = dict(sorted(ranked.items(), key=lambda item: item[1].cost)[:size])

    visit(state.best.nationals)
    for national in _worth_trying(terms, nationals, cutoff, lambda _: state.tick(), sweep=True):
        visit(national)
    state.offer(next(iter(ranked.values())))
    first = state.best.hubs[counts].tobytes()
    others = [each for key, each in ranked.items() if key != first][: size - 1]
    return [each._replace(cost=max(each.cost, state.cost)) for each in others]


def _cheapest(
    terms: RegionCosts, national: Rows, counts: Mask, size: int, cutoff: float, state: SolveState
) -> Iterator[Choice]:
    """Yield up to `size` choices with this national hub, from the cheapest on."""
    best = terms.choice(national)
    if not best.cost < cutoff:
        return
    yield best
    # Any `size` swaps make so many choices, so no dearer swap than theirs is needed.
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
    for extra, picks in state.cheapest_sums(np.split(exact[at] - paid[at], starts[1:]), size):
        hubs = best.hubs.copy()
        hubs[choices > 1] = terms.rows[at[starts + picks]]
        yield Choice(hubs, national, best.cost + extra)
