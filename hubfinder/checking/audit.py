"""Measuring a network that already exists."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hubfinder.checking.verdict import Check, Move, judge
from hubfinder.errors import InputError
from hubfinder.options import DEFAULT_GAP, Request, values
from hubfinder.planning import run
from hubfinder.planning.distances import nearest
from hubfinder.planning.models import QUICKEST, Choice, Mask, Model, parse_request, proven
from hubfinder.reporting import ProgressCallback, Reporter, reporter_for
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
    request = parse_request(country=country, fix=codes, **options)
    if not codes and not request.candidates.fix_national:
        raise InputError("--hubs names no site, and nor does --fix-national.")
    with reporter_for(progress) as reporter:
        return _audit(request, reporter)


def _audit(request: Request, reporter: Reporter) -> Check:
    model = run.prepare(request, reporter, fix_option="--hubs").model
    instance = model.instance
    given = instance.sites["is_fixed"].to_numpy() if request.candidates.fix else model.allowed
    served = np.isin(model.region, model.region[given])
    missed = instance.starts[~served[instance.starts]]
    if others := tuple(instance.sites["region"][missed]):
        reporter.notice(
            f"The network has no hub in {counted(len(others), 'region')}, which the comparison "
            f"leaves out: {listing(others)}.",
            "plan",
        )
    own = proven(model.solve(QUICKEST, reporter, given)).choice
    own = own._replace(cost=model.price(own))
    best = proven(model.solve(request.solving, reporter, served, instance.pinned[:0]))
    check = judge(model, own, best)
    moves = () if check.is_optimal else _moves(model, own, given, served, reporter)
    worthwhile = (move for move in moves if move.saving > DEFAULT_GAP * own.cost)
    return replace(
        check,
        best_move=max(worthwhile, key=lambda move: move.saving, default=None),
        notices=tuple(reporter.notices),
        regions_left_out=others,
        share_left_out=float(model.weight[missed].sum() / model.weight[instance.starts].sum()),
    )


def _moves(
    model: Model, own: Choice, given: Mask, served: Mask, reporter: Reporter
) -> Iterator[Move]:
    """Yield the best move of each named hub: the optimum with that one set free."""
    instance = model.instance
    names, pinned = instance.sites[["ident", "name"]].to_numpy(), instance.pinned

    def move(role: str, old: int, new: int, better: Choice) -> Move:
        saving = own.cost - better.cost
        return Move(role, names[old, 0], names[old, 1], names[new, 0], names[new, 1], saving)

    for at in np.flatnonzero(np.isin(model.region[own.hubs], model.region[served & ~given])):
        inside = model.region == model.region[own.hubs[at]]
        better = proven(model.solve(QUICKEST, reporter, given | inside)).choice
        yield move("regional", own.hubs[at], better.hubs[at], better)
    for national in pinned:
        better = proven(model.solve(QUICKEST, reporter, given, pinned[pinned != national])).choice
        if len(new := np.setdiff1d(better.nationals, own.nationals)):
            (at,), _ = nearest(instance.spots[[national]], instance.spots[new])
            yield move("national", national, new[at], better)
