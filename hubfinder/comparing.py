"""What sets two plans apart."""

import copy
import math
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.options import OPTIONS, PRICES
from hubfinder.output import comparison_text, plain_json
from hubfinder.output.export.summary import save_summary
from hubfinder.output.layout import Table
from hubfinder.plan import Plan, load_plan
from hubfinder.planning.distances import Spots, pair_up
from hubfinder.planning.figures import FIGURE_NAMES
from hubfinder.planning.models import MODELS
from hubfinder.planning.result import Result
from hubfinder.text import listing

_SIDES = ("a", "b")


@dataclass(frozen=True, eq=False)
class Comparison:
    """Plan `b` beside plan `a`.

    Attributes:
        names: What the two are called.
        options: The `option`s that differ, with their values in `a` and `b`.
        national_hubs: The idents of each plan's national hubs, under "a" and "b".
        hubs: The regions whose hub differs: `region`, `region_name`, `a`, `a_name`, `b`,
            `b_name` and `moved_km`. A plan that lacks the region has no ident there.
        figures: Each `figure` in `a` and `b`, and the `change`. That is missing for costs that
            measure different things. Its `caution` is the one that bears on it alone, or "".
        cost_units: The unit of each plan's cost.
        cautions: Why some figures cannot be compared, or only with care.
        credit: What must be said of the demand wherever the figures are shown, or "".
    """

    names: tuple[str, str]
    options: pd.DataFrame
    national_hubs: dict[str, list[str]]
    hubs: pd.DataFrame
    figures: pd.DataFrame
    cost_units: tuple[str, str]
    cautions: tuple[str, ...]
    credit: str
    _plans: tuple[Result, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return what `hubfinder compare --json` prints."""

        def plain(value: Any) -> Any:
            is_table = isinstance(value, pd.DataFrame)
            return plain_json.records(value) if is_table else plain_json.plain(value)

        return {"format_version": 1} | {
            name: plain(value) for name, value in vars(self).items() if name != "_plans"
        }

    def to_text(self, *, width: int | None = None, rows: int | None = None) -> str:
        """Return what the command prints: in lines of `width`, with at most `rows` rows a list."""
        return comparison_text.to_text(self.to_dict(), self._plans, width, rows)

    def to_html(self) -> str:
        """Return a page that shows each plan on the map, against the other. It needs no network."""
        from hubfinder.output import comparison_page

        return comparison_page.to_html(self.to_dict(), *self._plans)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tables as .csv, .xlsx or .json, the page as .html, or a picture."""
        values, plans = self.to_dict(), self._plans
        title = comparison_text.title(*plans)

        def draw(scratch: Path) -> None:
            from hubfinder.output.picture.overview import write_pair

            names = "A: {}. B: {}.".format(*self.names)
            leads = [names] * (len(set(self.names)) > 1) + comparison_text.leads(values, *plans)
            tables = [
                comparison_text.option_table(values, *plans),
                comparison_text.figure_table(values, *plans),
                Table(comparison_text.move_columns(values)),
            ]
            named = dict(zip("AB", plans, strict=True))
            write_pair(scratch, named, ("two plans compared", title), leads, tables)

        sheets = {"hubs": self.hubs, "figures": self.figures, "options": self.options}
        save_summary(Path(path).expanduser(), title, values, sheets, self.to_html, draw)


def compare(
    a: Plan | str | os.PathLike[str], b: Plan | str | os.PathLike[str], *, title: str | None = None
) -> Comparison:
    """Say which options differ, which hubs move, and what that does to the kilometres.

    Args:
        a: A plan, or the path of a saved one.
        b: Another.
        title: That of the page and the picture; by default the plans' own.
    """
    first, second = (
        (each if isinstance(each, Plan) else load_plan(each))._result for each in (a, b)
    )
    if title is not None:
        title = OPTIONS["title"].metadata["option"].parse("--title", title)
        first, second = replace(first, title=title), replace(second, title=title)
    obstacles = _obstacles(first, second)
    figures = pd.DataFrame({"a": _figures(first), "b": _figures(second)}, dtype=float)
    figures["change"] = figures["b"] - figures["a"]
    if obstacles:
        figures.loc["cost", "change"] = np.nan
    for name in FIGURE_NAMES:
        if first.figures[name].unit != second.figures[name].unit:
            figures.loc[name, "change"] = np.nan
    figures["caution"] = ""
    if obstacles:
        figures.loc["cost", "caution"] = (
            f"The costs are not subtracted, as they differ in: {listing(obstacles)}."
        )
    if not _has_same_demand(first, second):
        averaged = figures.index.str.startswith(("mean_", "share_"))
        figures.loc[averaged, "caution"] = "Each plan's means are over its own demand or weights."
    return Comparison(
        names=_names(a, b),
        options=_options(first, second),
        national_hubs={
            side: each.national_sites["ident"].tolist()
            for side, each in zip(_SIDES, (first, second), strict=True)
        },
        hubs=_moves(first, second),
        figures=figures.rename_axis("figure").reset_index(),
        cost_units=(first.objective.unit, second.objective.unit),
        cautions=(*filter(None, figures["caution"].unique()), *_cautions(first, second)),
        credit=first.credit or second.credit,
        _plans=(first, second),
    )


def _names(*plans: Plan | str | os.PathLike[str]) -> tuple[str, str]:
    """Name plans by title, and files by name: if that is one, with the folder that parts them."""
    a, b = (each._result.title if isinstance(each, Plan) else Path(each).name for each in plans)
    paths = [Path(each).expanduser().resolve() for each in plans if not isinstance(each, Plan)]
    if a == b and len(paths) == 2:
        for one, other in zip(*(path.parents for path in paths), strict=False):
            if one.name != other.name:
                return f"{a} in {one.name or one}", f"{b} in {other.name or other}"
    return a, b


def _options(first: Result, second: Result) -> pd.DataFrame:
    def value(result: Result, name: str) -> Any:
        if name == "national_hubs":
            return len(result.network.nationals)
        return copy.deepcopy(result.request[name])

    moot = ["title"]
    moot += [
        name for each in (first, second) for name in MODELS[each.instance.options.model].unused
    ]
    rows = [[name, value(first, name), value(second, name)] for name in OPTIONS if name not in moot]
    differing = [row for row in rows if row[1] != row[2]]
    return pd.DataFrame(differing, columns=["option", *_SIDES], dtype=object)


def _figures(result: Result) -> dict[str, float | None]:
    values = {name: result.figures[name].value for name in FIGURE_NAMES}
    return {"cost": result.cost, **values, "hubs": len(result.network.hubs)}


def _moves(first: Result, second: Result) -> pd.DataFrame:
    a, b = first.hub_sites, second.hub_sites
    if first.instance.options.is_anywhere or second.instance.options.is_anywhere:
        a, b = a[~a["ident"].isin(b["ident"])], b[~b["ident"].isin(a["ident"])]
        pairs = zip((a, b), pair_up(Spots.of(a), Spots.of(b)), strict=True)
        a, b = (
            hubs.reset_index(drop=True).reindex(rows).reset_index(drop=True) for hubs, rows in pairs
        )
    else:
        a, b = a.set_index("region", drop=False).align(b.set_index("region", drop=False), axis=0)
    moves = {name: a[name].fillna(b[name]) for name in ("region", "region_name")}
    for side, hubs in zip(_SIDES, (a, b), strict=True):
        moves |= {side: hubs["ident"], f"{side}_name": hubs["name"]}
    moves["moved_km"] = Spots.of(a).km_to(Spots.of(b))
    differing = pd.DataFrame(moves)[a["ident"] != b["ident"]].reset_index(drop=True)
    return differing.sort_values("region", kind="stable", ignore_index=True)


def _total(result: Result) -> float:
    is_anywhere = result.instance.options.is_anywhere
    return float((result.instance.amounts if is_anywhere else result.network.load).sum())


def _has_same_demand(first: Result, second: Result) -> bool:
    def load(result: Result) -> Any:
        if result.demand is None:
            return result.hub_sites[["region", "weight"]].to_numpy()
        places = result.demand.places[["latitude", "longitude", "amount"]].to_numpy(dtype=float)
        return places[np.lexsort(places.T)]

    a, b = (_total(each) for each in (first, second))
    return np.array_equal(load(first), load(second)) and math.isclose(a, b, rel_tol=1e-12)


def _flows(result: Result) -> list[tuple[str, str, float]] | None:
    codes, flows = result.hub_sites["region"].to_numpy(), result.instance.flows
    return flows and list(
        zip(codes[flows.origin], codes[flows.destination], flows.amount, strict=True)
    )


def _obstacles(first: Result, second: Result) -> list[str]:
    """Name what makes the two costs measure different things."""
    costs = first.sites[["ident", "site_cost"]].merge(
        second.sites[["ident", "site_cost"]], on="ident"
    )
    plain = first.demand is None and second.demand is None
    differs = {
        f"unit ({first.objective.unit} and {second.objective.unit})": first.objective.unit
        != second.objective.unit,
        "regions or weights" if plain else "demand": not _has_same_demand(first, second),
        "legs": bool(len(first.network.nationals)) != bool(len(second.network.nationals)),
        "distances": first.request["distances"] != second.request["distances"],
        "radius": first.request["within"] != second.request["within"]
        and first.request["objective"] == "cover",
        "flows": _flows(first) != _flows(second),
        **{name.replace("_", " "): first.request[name] != second.request[name] for name in PRICES},
        "metric space": first.objective.unit == second.objective.unit
        and first.instance.metric.crs != second.instance.metric.crs,
        "site costs": (costs["site_cost_x"] != costs["site_cost_y"]).any()
        or first.instance.options.cost_column != second.instance.options.cost_column,
    }
    return [what for what, does in differs.items() if does]


def _cautions(first: Result, second: Result) -> list[str]:
    cautions = []
    if first.data.sha256 != second.data.sha256:
        cautions.append("The plans were made from different data on the sites.")
    for side, result in zip("AB", (first, second), strict=True):
        if result.status != "optimal":
            cautions.append(f"{side}: {result.proof()}")
    return cautions
