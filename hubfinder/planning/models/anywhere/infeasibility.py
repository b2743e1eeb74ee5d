"""Why no hubs can do what is asked, and what would work."""

import math

import numpy as np

from hubfinder.planning.distances import Rows
from hubfinder.planning.instance import Demand, Instance
from hubfinder.planning.models.anywhere import search
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.text import counted, listing


def cut_off(instance: Instance, demand: Demand) -> str | None:
    """Name the places with demand that the user's distances join to no site."""
    reached = search.reachable(demand.ground, len(demand.places), len(instance.sites), math.inf)
    if not len(rows := np.flatnonzero(~reached & (instance.amounts > 0))):
        return None
    return (
        f"--distances has no way to any site from {counted(len(rows), 'place')}: "
        f"{listing(demand.names(rows))}. Add those, or take the places out of --demand."
    )


def short_capacity(instance: Instance, count: int | None, fixed: Rows) -> str | None:
    """Say by how much the largest hubs fall short of the demand, if they do."""
    if (capacities := instance.capacities) is None:
        return None
    total = math.fsum(instance.amounts)
    order = np.append(
        fixed, np.setdiff1d(np.argsort(-capacities, kind="stable"), fixed, assume_unique=True)
    )
    sums, count = capacities[order].cumsum(), count or len(order)
    if math.fsum(capacities[order[:count]]) >= total:
        return None
    advice = [f"--capacity {_rounded_up(total / count):.10g}"]
    advice += [f"--open-hubs {sums.searchsorted(total) + 1}"] * bool(sums[-1] >= total)
    return (
        f"{counted(count, 'hub')} can serve at most {sums[count - 1]:,.10g} of a demand of "
        f"{total:,.10g}, which is {total - sums[count - 1]:,.10g} short. "
        f"{' or '.join(advice)} would be enough."
    )


def short_cover(instance: Instance, demand: Demand) -> str:
    """Say how much all the candidates together cover, and within what they would cover enough."""
    options, amounts, every = instance.options, instance.amounts, np.arange(len(instance.sites))
    assert options.cover is not None
    assert options.within is not None
    _, distance = search.nearest_hubs(demand.ground, len(amounts), every)
    most = math.floor(1000 * amounts[distance <= options.within].sum() / amounts.sum()) / 10
    order = np.argsort(distance)
    last = amounts[order].cumsum().searchsorted(options.cover * amounts.sum() * (1 + 1e-12))
    needed = distance[order[min(last, np.flatnonzero(amounts[order])[-1])]]
    advice = [f"--cover {most:g}%"] * (most > 0)
    advice += [f"--within {_rounded_up(needed):.10g}"] if needed < math.inf else []
    return (
        f"--cover {100 * options.cover:g}% cannot be met: only {most:g} % of the demand lies "
        f"within {options.within:g} {options.ground_unit} of a candidate."
        + f" {' or '.join(advice)} would work."
        * bool(advice)
    )


def too_few(
    instance: Instance, demand: Demand, count: int | None, fixed: Rows, state: SolveState
) -> str:
    """Say how many hubs it takes to reach every place by the pairs that the user gave."""
    fewest = search.best_cover(
        demand.ground,
        instance.amounts,
        sites=len(instance.sites),
        within=1e200,
        count=None,
        share=1.0,
        fixed=fixed,
        state=state,
    )
    hubs = "the hubs" if count is None else counted(count, "hub")
    lead = f"With the pairs that --distances has, {hubs} cannot serve every place"
    if fewest is not None and count is not None and count < len(fewest.hubs):
        return f"{lead}. It takes --open-hubs {len(fewest.hubs)} to reach them all."
    return f"{lead} within --capacity. Add pairs or capacity."


def _rounded_up(number: float) -> float:
    """Return the next number of three digits."""
    step = 10.0 ** (math.floor(math.log10(number)) - 2)
    return (math.floor(number / step) + 1) * step
