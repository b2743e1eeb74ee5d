"""How a network compares with the optimum."""

import os
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from hubfinder.checking import wording
from hubfinder.checking.plans import as_plan
from hubfinder.options import DEFAULT_GAP
from hubfinder.output.export.assumptions import assumptions
from hubfinder.output.export.summary import save_summary
from hubfinder.output.plain_json import plain
from hubfinder.output.wording import capitalised
from hubfinder.planning.distances import pair_up
from hubfinder.planning.figures import figures_of, means_of
from hubfinder.planning.models import Choice, Model, Solution
from hubfinder.planning.result import Result

_KIND, _CHECKED = "a network checked", "the network"


@dataclass(frozen=True)
class Change:
    """A hub that differs in the optimal plan. One that only opens or closes has a side blank."""

    region: str
    region_name: str
    ident: str
    name: str
    better_ident: str
    better_name: str


@dataclass(frozen=True)
class Move:
    """One hub put elsewhere. The others that were named stay, and the rest are chosen again.

    Attributes:
        role: "national", "regional", or "open" for a hub that is free of the regions.
        saving: By how much the cost falls.
    """

    role: str
    ident: str
    name: str
    better_ident: str
    better_name: str
    saving: float


@dataclass(frozen=True)
class Check:
    """How some hubs compare with the optimum. The fields in km2 are None for travel.

    Attributes:
        cost: The cost of the hubs, recomputed.
        optimal_cost: The cost of the best plan for the same regions.
        lower_bound: The bound that this check proved.
        gap: `(cost - lower_bound) / cost`.
        is_optimal: Whether that bound proves the hubs optimal.
        proved_by: The method that gave the bound.
        changes: The regions that the best plan serves from another site.
        faults: What a saved plan claims that is untrue.
        data_changed: Whether a saved plan's source differs today; None if it cannot be read, or
            for a network.
        notices: What else the check had to say.
        national_hubs: The idents of the network's; the best plan's are `optimal_national_hubs`.
        mean_air_km: As in a plan, as are the other means. Each has its `optimal_` twin.
        best_move: For a network, the single move that saves most, if any saves anything.
        credit: What must be said of the demand wherever the figures are shown, or "".
        regions_left_out: The regions in which a network has no hub. Neither cost covers them.
        share_left_out: Their share of the demand, or else of the weights.
        distance_unit: That of `mean_distance`.
        status: That of the best plan.
    """

    cost_km2: float | None
    optimal_cost_km2: float | None
    lower_bound_km2: float | None
    gap: float
    is_optimal: bool
    proved_by: str
    changes: tuple[Change, ...]
    faults: tuple[str, ...] = ()
    data_changed: bool | None = None
    notices: tuple[str, ...] = ()
    objective: str = "spread"
    cost_unit: str = "km2"
    cost: float = 0.0
    optimal_cost: float = 0.0
    lower_bound: float = 0.0
    national_hubs: tuple[str, ...] = ()
    optimal_national_hubs: tuple[str, ...] = ()
    mean_air_km: float | None = 0.0
    optimal_mean_air_km: float | None = 0.0
    mean_ground_km: float | None = None
    optimal_mean_ground_km: float | None = None
    best_move: Move | None = None
    credit: str = ""
    regions_left_out: tuple[str, ...] = ()
    share_left_out: float = 0.0
    mean_trunk_km: float | None = None
    optimal_mean_trunk_km: float | None = None
    mean_journey_km: float | None = None
    optimal_mean_journey_km: float | None = None
    mean_distance: float | None = None
    optimal_mean_distance: float | None = None
    distance_unit: str = "km"
    status: str = "optimal"

    if TYPE_CHECKING:
        # The hubs and the best ones. It is no field, so that `asdict` gives plain values.
        _plans: ClassVar[tuple[Result, Result]]

    @property
    def extra(self) -> float:
        """How much more the hubs cost than the best plan."""
        return self.cost - self.optimal_cost

    @property
    def extra_percent(self) -> float | None:
        """That in per cent of the best plan's cost, unless that is 0."""
        return 100 * self.extra / self.optimal_cost if self.optimal_cost else None

    @property
    def extra_km2(self) -> float | None:
        """`extra` in the objective spread."""
        if self.cost_km2 is None or self.optimal_cost_km2 is None:
            return None
        return self.cost_km2 - self.optimal_cost_km2

    def to_dict(self) -> dict[str, Any]:
        """Return what `hubfinder check --json` prints."""
        extras = {name: getattr(self, name) for name in ("extra_km2", "extra", "extra_percent")}
        values = {"format_version": 1, **extras, **asdict(self)}
        return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}

    def to_text(self, *, width: int | None = None) -> str:
        """Return what the command prints, in lines of `width`."""
        return wording.to_text(self, width)

    def to_html(self) -> str:
        """Return a page with the verdict, and the best plan against the hubs on its map."""
        from hubfinder.output import report
        from hubfinder.output.map.steps import Step

        (own, best), name = self._plans, capitalised(wording.best_name(self))
        return report.render(
            [Step(best, "best", name, name, (_CHECKED, own))],
            title=best.title,
            subtitle=_KIND,
            leads=wording.leads(self),
            stepper="",
            table=wording.changes(self),
            top_tables=[wording.figures(self, own, best)],
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tables as .csv, .xlsx or .json, the page as .html, or a picture."""
        (own, best), values = self._plans, plain(self.to_dict())

        def draw(scratch: Path) -> None:
            from hubfinder.output.picture.overview import write_pair

            plans = {_CHECKED: own, wording.best_name(self): best}
            tables = [wording.figures(self, own, best), wording.changes(self)]
            write_pair(scratch, plans, (_KIND, best.title), wording.leads(self), tables)

        figures = [("title", best.title), ("verdict", " ".join(wording.leads(self)))]
        figures += [
            (name, ", ".join(value) if isinstance(value, list) else value)
            for name, value in values.items()
            if name not in ("format_version", "changes", "best_move")
            and value not in (None, [], "")
        ]
        sheets = {
            "changes": pd.DataFrame(values["changes"], columns=[f.name for f in fields(Change)]),
            "summary": pd.DataFrame(figures, columns=["field", "value"], dtype=object),
            "assumptions": assumptions(best),
        }
        save_summary(Path(path).expanduser(), best.title, values, sheets, self.to_html, draw)


def with_plans(check: Check, like: Result, model: Model, own: Choice, best: Solution) -> Check:
    """Let a check draw the hubs and the best ones, as plans that are otherwise `like` one."""
    proof: dict[str, Any] = {
        "status": best.status,
        "lower_bound": check.lower_bound,
        "gap": best.gap,
    }
    like = replace(like, solver=best.report, alternatives=(), unrestricted_cost=None, **proof)
    checked = as_plan(like, model, own)
    optimum = checked if check.is_optimal else as_plan(like, model, best.choice)
    object.__setattr__(check, "_plans", (checked, optimum))
    return check


def judge(model: Model, own: Choice, best: Solution) -> Check:
    """Compare some hubs with the optimum for the same regions."""
    instance, cost, optimum = model.instance, own.cost, best.choice
    pairs: Any = zip((*own[:2], own.ends), (*optimum[:2], optimum.ends), strict=True)
    is_same = own.parts is None and all(np.array_equal(*pair) for pair in pairs)
    ties = cost <= optimum.cost or is_same
    gap = best.gap if ties else (cost - best.lower_bound) / cost
    is_optimal = best.status == "optimal" and gap <= DEFAULT_GAP
    # For a share to cover, fewer hubs are better whatever they cover.
    is_optimal &= instance.options.cover is None or len(own.hubs) == len(optimum.hubs)
    least, bound = cost if ties else optimum.cost, min(best.lower_bound, cost)
    if is_optimal:
        optimum = own
    names = instance.sites[["region", "region_name", "ident", "name"]].to_numpy()
    # A last row stands for no hub.
    names, objective = np.vstack([names, [""] * 4]), model.describe(instance)
    before, after = own.hubs, optimum.hubs
    if instance.options.is_anywhere:
        closed, opened = np.setdiff1d(before, after), np.setdiff1d(after, before)
        old, new = pair_up(instance.spots[closed], instance.spots[opened])
        before, after = np.append(closed, -1)[old], np.append(opened, -1)[new]
    moves = zip(before, after, strict=True)
    means: dict[str, Any] = {
        prefix + name: value
        for prefix, choice in (("", own), ("optimal_", optimum))
        for name, value in means_of(figures_of(instance, model.connect(choice))).items()
    }
    return Check(
        cost_km2=objective.in_km2(cost),
        optimal_cost_km2=objective.in_km2(least),
        lower_bound_km2=objective.in_km2(bound),
        gap=gap,
        is_optimal=is_optimal,
        proved_by=best.report.proved_by,
        changes=tuple(
            Change(*names[new if old < 0 else old, :2], *names[old, 2:], *names[new, 2:])
            for old, new in moves
            if old != new
        ),
        objective=instance.options.objective,
        cost_unit=objective.unit,
        cost=cost,
        optimal_cost=least,
        lower_bound=bound,
        national_hubs=tuple(names[own.nationals, 2]),
        optimal_national_hubs=tuple(names[optimum.nationals, 2]),
        credit="" if instance.demand is None else instance.demand.credit,
        distance_unit=instance.options.ground_unit,
        status=best.status,
        **means,
    )
