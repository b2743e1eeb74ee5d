"""Measuring a network that already exists."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hubfinder.checking.verdict import Check, Move, judge
from hubfinder.errors import InputError
from hubfinder.options import DEFAULT_GAP, Request, values
from hubfinder.planning import run
from hubfinder.planning.objectives import QUICKEST, Mask, Network, Objective, proven
from hubfinder.planning.regions import load_inventory
from hubfinder.reporting import ProgressCallback, Reporter
from hubfinder.text import counted, listing


def check_hubs(
    country: str | Iterable[str] | None = None,
    *,
    hubs: str | Iterable[str] | None = None,
    progress: ProgressCallback | None = None,
    **options: Any,
) -> Check:
    """Compare an existing network with the best plan for the regions that it serves.

    Name its regional `hubs`, its national ones in `fix_national`, or both. What is not named is
    chosen as well as can be. The best plan has as many national hubs as the network.

    Args:
        country: As for `find_hubs`.
        hubs: The network's sites, at most one a region. They are candidates under any preset.
        progress: As for `find_hubs`.
        **options: The keywords of `find_hubs` that define the problem or its data.
    """
    for name in ("fix", "alternatives", "gap", "time_limit"):
        if name in options:
            raise InputError(f"{name} does not go with a check of hubs.")
    codes = () if hubs is None else values.names("--hubs", hubs)
    request, reporter = Request.parse(country=country, fix=codes, **options), Reporter(progress)
    if not codes and not request.candidates.fix_national:
        raise InputError("--hubs names no site, and nor does --fix-national.")
    inventory = load_inventory(request.source, reporter)
    objective = run.prepare(request, inventory, reporter, fix_option="--hubs").objective
    sites, pinned = objective.problem.sites, objective.problem.pinned
    given = sites["is_fixed"].to_numpy() if codes else objective.allowed
    served = np.isin(objective.region, objective.region[given])
    if len(others := sites["region"][~served].unique()):
        reporter.notice(
            f"The network has no hub in {counted(len(others), 'region')}, which the comparison "
            f"leaves out: {listing(others)}."
        )
    network = proven(objective.solve(QUICKEST, reporter, given)).network
    network = network._replace(cost=objective.price(network.hubs, network.nationals))
    best = proven(objective.solve(request.solving, reporter, served, pinned[:0]))
    check, move = judge(objective.problem, network, best), None
    if not check.is_optimal:
        moves = _moves(objective, network, given, served, reporter)
        worthwhile = (move for move in moves if move.saving > DEFAULT_GAP * network.cost)
        move = max(worthwhile, key=lambda move: move.saving, default=None)
    return replace(check, best_move=move, notices=tuple(reporter.notices))


def _moves(
    objective: Objective, network: Network, given: Mask, served: Mask, reporter: Reporter
) -> Iterator[Move]:
    """Yield the best move of a named regional hub, and that of each named national one."""
    names, hubs = objective.problem.sites[["ident", "name"]].to_numpy(), network.hubs

    def move(role: str, old: int, new: int, saving: float) -> Move:
        return Move(role, names[old, 0], names[old, 1], names[new, 0], names[new, 1], saving)

    if (served & ~given).any():
        row, saving = objective.best_swap(network, served)
        (held,) = hubs[objective.region[hubs] == objective.region[row]]
        yield move("regional", held, row, saving)
    for national in objective.problem.pinned:
        kept = np.setdiff1d(network.nationals, national)
        better = proven(objective.solve(QUICKEST, reporter, given, kept)).network
        (row,) = np.setdiff1d(better.nationals, kept)
        yield move("national", national, row, network.cost - better.cost)
