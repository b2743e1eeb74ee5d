"""Measuring a network that already exists."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hubfinder.checking.verdict import Check, Move, judge, with_plans
from hubfinder.errors import InputError
from hubfinder.options import DEFAULT_GAP, Request, values
from hubfinder.planning import run
from hubfinder.planning.distances import Rows
from hubfinder.planning.instance import Instance
from hubfinder.planning.models import (
    QUICKEST,
    Choice,
    Mask,
    Model,
    Solution,
    model_of,
    parse_request,
    proven,
)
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
    chosen as well as can be. The best plan has as many national hubs as the network. With
    `open_hubs`, both serve all of the demand.

    Args:
        country: As for `find_hubs`.
        hubs: The network's sites, at most one a region unless `open_hubs` is given. They are
            candidates under any preset.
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
    if request.objective.cover is not None:
        raise InputError("A check of hubs takes no --cover. Use --objective cover --open-hubs N.")
    with reporter_for(progress) as reporter:
        return (_audit_anywhere if request.objective.is_anywhere else _audit)(request, reporter)


def _audit_anywhere(request: Request, reporter: Reporter) -> Check:
    """All of the demand is served, by the network and by the best plan alike."""
    model = (setting := run.prepare(request, reporter, fix_option="--hubs")).model
    instance, asked = model.instance, request.objective.open_hubs
    named = np.flatnonzero(instance.sites["is_fixed"])

    def best(kept: Rows, count: int | str | None, pinned: Rows = instance.pinned) -> Solution:
        nationals = instance.options.national_hubs or len(instance.pinned) or None
        options = replace(instance.options, open_hubs=count, national_hubs=nationals)
        sites = instance.sites.assign(is_fixed=instance.sites.index.isin(kept))
        variant = replace(instance, sites=sites, pinned=pinned, options=options)
        return proven(model_of(variant).solve(QUICKEST, reporter))

    count = max(asked, len(named)) if isinstance(asked, int) else len(named) or asked
    own = best(named, count).choice
    check = judge(model, own, optimum := best(named[:0], asked, named[:0]))
    moves = (
        move
        for row in named[: 0 if check.is_optimal else None]
        for move in _move(instance, "open", row, own, best(named[named != row], count).choice)
    )
    check = replace(check, best_move=_best_of(moves, own), notices=tuple(reporter.notices))
    return _drawn(check, setting, own, optimum, reporter)


def _drawn(
    check: Check, setting: run.Setting, own: Choice, best: Solution, reporter: Reporter
) -> Check:
    """The best plan is free of the hubs that were named, and has as many national hubs."""
    instance, count = setting.model.instance, len(best.choice.nationals) or None
    options = replace(instance.options, national_hubs=instance.options.national_hubs or count)
    free = replace(
        instance,
        sites=instance.sites.assign(is_fixed=False),
        pinned=instance.pinned[:0],
        options=options,
    )
    freed: dict[str, Any] = {"fix": [], "fix_national": [], "national_hubs": options.national_hubs}
    setting = replace(setting, model=model_of(free), resolved=setting.resolved | freed)
    like = run.result_of(setting, best, setting.model.connect(best.choice), reporter)
    return with_plans(check, like, setting.model, own, best)


def _move(instance: Instance, role: str, old: int, own: Choice, better: Choice) -> Iterator[Move]:
    """Yield the move of a hub to the nearest site that takes its role in a better choice."""
    new = np.setdiff1d(better.hubs, own.hubs)
    if role == "national":
        new = np.setdiff1d(better.nationals, own.nationals)
    if role == "regional":
        new = new[instance.region[new] == instance.region[old]]
    if len(new):
        row = new[instance.spots[new].km_to(instance.spots[[old]]).argmin()]
        (ident, name), (other, other_name) = instance.sites.loc[
            [old, row], ["ident", "name"]
        ].to_numpy()
        yield Move(role, ident, name, other, other_name, own.cost - better.cost)


def _best_of(moves: Iterable[Move], own: Choice) -> Move | None:
    worthwhile = (move for move in moves if move.saving > DEFAULT_GAP * own.cost)
    return max(worthwhile, key=lambda move: move.saving, default=None)


def _audit(request: Request, reporter: Reporter) -> Check:
    model = (setting := run.prepare(request, reporter, fix_option="--hubs")).model
    instance = model.instance
    given = instance.sites["is_fixed"].to_numpy() if request.candidates.fix else model.allowed
    served = np.isin(model.region, model.region[given])
    missed = instance.starts[~served[instance.starts]]
    served &= instance.can_be_hub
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
    check = replace(
        check,
        best_move=_best_of(moves, own),
        notices=tuple(reporter.notices),
        regions_left_out=others,
        share_left_out=float(model.weight[missed].sum() / model.weight[instance.starts].sum()),
    )
    return _drawn(check, setting, own, best, reporter)


def _moves(
    model: Model, own: Choice, given: Mask, served: Mask, reporter: Reporter
) -> Iterator[Move]:
    """Yield the best move of each named hub: the optimum with that one set free."""
    instance, pinned = model.instance, model.instance.pinned
    for hub in own.hubs[np.isin(model.region[own.hubs], model.region[served & ~given])]:
        inside = model.region == model.region[hub]
        better = proven(model.solve(QUICKEST, reporter, given | (inside & served))).choice
        yield from _move(instance, "regional", hub, own, better)
    for national in pinned:
        better = proven(model.solve(QUICKEST, reporter, given, pinned[pinned != national])).choice
        yield from _move(instance, "national", national, own, better)
