"""What a page or a picture says of a sweep: its leads, its charts and its table, with no flag."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubfinder.options import PRICES
from hubfinder.options.request import flag_of
from hubfinder.output.layout import Column, Table
from hubfinder.output.map.names import labels
from hubfinder.output.map.notices import shareable
from hubfinder.output.sweep import rows
from hubfinder.output.wording import without_flags
from hubfinder.planning.series import Series, Step
from hubfinder.text import listing, pathless

_POWERS = {12: "trillion ", 9: "billion ", 6: "million ", 3: "thousand ", 0: ""}


class Point(NamedTuple):
    """A `row` of the table, its value of the option, and the figure of its plan."""

    row: int
    value: float
    figure: float


@dataclass(frozen=True)
class Chart:
    """Some figures over the values of the option.

    Attributes:
        axis: What the values are called.
        across: The ticks of the values. The first and the last are the ends of the axis.
        up: Those of the figures. They start at 0, so that a small saving looks small.
        curves: By name, the stretches that a line may join. One ends at a value with no plan, and
            where the plans serve other regions.
        gaps: The values with no plan, each with its status.
        caution: What must be read with it, or "".
    """

    title: str
    axis: str
    across: list[float]
    up: list[float]
    curves: dict[str, list[list[Point]]]
    gaps: dict[float, str]
    caution: str


def leads(series: Series) -> list[str]:
    """Return the answer, if there is one, and what each plan is the best at."""
    goals = [each.objective.goal for each in series.results[:1] if series.option not in PRICES]
    is_cover = any(each.request["cover"] for each in series.results)
    best = (
        "the fewest hubs that cover its share" if is_cover else f"the least sum of {''.join(goals)}"
    )
    is_proved = all(each.status == "optimal" for each in series.results)
    claim = f"Each plan {'has' if is_proved else 'aims at'} {best}."
    return [*rows.cheapest(series), *[claim] * len(goals)]


def _shared(series: Series) -> list[str]:
    each = [shareable(result.notices) for result in series.results]
    return [text for text in shareable(series.notices) if all(text in own for own in each)]


def notices(series: Series) -> list[str]:
    """Return the notices that hold for every plan. The table has the others."""
    return list(map(without_flags, _shared(series)))


def table(series: Series) -> Table:
    """Return a row a value, with why it has no plan or no saving, and the notices of its own."""
    option, shared = series.option, _shared(series)
    cautions = []
    for step, note in zip(series.steps, rows.table(series)["note"], strict=True):
        own = shareable(step.result.notices if step.result else ())
        # That a rule leaves sites out is what the row is about, and no caution.
        said = (text for text in own if text not in shared and not text.startswith(flag_of(option)))
        texts = [pathless(note), *said]
        cautions.append(list(map(without_flags, filter(None, texts))))
    nationals = [
        listing(labels(step.result, step.result.national_sites)) if step.result else ""
        for step in series.steps
    ]
    values = [rows.value_label(step.value, option) for step in series.steps]
    columns = [
        Column(rows.HEADS[option], values, numeric=True),
        *(replace(c, head=c.head.replace("km2", "km²")) for c in rows.figure_columns(series)),
        Column("Where" if option == "national_hubs" else "National hubs", nationals),
    ]
    return Table([column for column in columns if column.is_shown], cautions)


def charts(series: Series) -> list[Chart]:
    """Return the chart of the cost, and one for the figures of each unit."""
    if not series.results:
        return []
    figures = rows.table(series)
    power = next((p for p in _POWERS if figures["cost"].max() >= 10 ** (p + 1)), 0)
    unit = f"{_POWERS[power]}{series.results[0].objective.unit}".replace("km2", "km²")
    curves = {f"{rows.cost_name(series)}, in {unit}": {"Cost": figures["cost"] / 10**power}}
    if rows.counts_hubs(series):
        curves["Hubs"] = {"Hubs": figures["hubs"].map(len)}
    for name, each in rows.curves(series).items():
        titles = {"share": "Covered, in per cent", "km": "Mean kilometres"}
        lines = curves.setdefault(titles.get(each.unit, f"Mean, in {each.unit}"), {})
        lines[each.line] = figures[name] * (100 if each.unit == "share" else 1)
    cost, *others = (_chart(series, title, lines) for title, lines in curves.items())
    cautions = [cost.caution, *(f"{text}." for text, _ in rows.cost_cautions(series))]
    return [replace(cost, caution=" ".join(filter(None, cautions))), *others]


def _axis_value(step: Step, option: str) -> float:
    """Return where a step lies on the axis; NaN for one that sets no limit."""
    return math.nan if step.value is None else step.value * (100 if option == "cover" else 1)


def _chart(series: Series, title: str, lines: dict[str, pd.Series]) -> Chart:
    steps, option = series.steps, series.option
    values = [_axis_value(step, option) for step in steps]
    order = sorted(
        (at for at in range(len(steps)) if math.isfinite(values[at])), key=values.__getitem__
    )
    stretches, is_broken = [order[:1]], False
    for before, at in pairwise(order):
        a, b = steps[before].result, steps[at].result
        is_apart = bool(a and b and rows.regions_apart(a, b))
        is_broken |= is_apart
        if is_apart or not (a and b):
            stretches.append([])
        stretches[-1].append(at)

    def points(curve: pd.Series) -> list[list[Point]]:
        found = (
            [Point(at, values[at], curve[at]) for at in some if steps[at].result and curve[at] >= 0]
            for some in stretches
        )
        return list(filter(None, found))

    known = [values[at] for at in order] or [0.0]
    is_count = option.endswith("_hubs")
    return Chart(
        title=title,
        axis=rows.HEADS[option] + ", in per cent" * (option == "cover"),
        across=_ticks(known[0], known[-1], is_count),
        up=_ticks(0, max(curve.fillna(0).max() for curve in lines.values()), title == "Hubs"),
        curves={name: found for name, curve in lines.items() if (found := points(curve))},
        gaps={
            values[at]: steps[at].status.replace("_", " ") for at in order if not steps[at].result
        },
        caution="The line breaks where the plans do not serve the same regions." * is_broken,
    )


def _ticks(low: float, high: float, are_whole: bool) -> list[float]:
    """Return round numbers from `low` or below to `high` or above."""
    rough = max((high - low or abs(high) or 1) / 6, are_whole)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step + 1e-9)
    return list(step * np.arange(first, max(math.ceil(high / step - 1e-9), first + 1) + 1))
