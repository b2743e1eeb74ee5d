"""The page of a sweep: its curves, its plans on the map, and its table."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hubfinder.options import PRICES
from hubfinder.output.sweep import rows
from hubfinder.planning.series import Series

# The plot's edges within a picture of 560 by 230.
_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 540, 12, 184
_POWERS = {12: "trillion ", 9: "billion ", 6: "million ", 3: "thousand ", 0: ""}


def to_html(series: Series) -> str:
    """Return the page."""
    from hubfinder.output import report
    from hubfinder.output.map.notices import shareable
    from hubfinder.output.map.steps import Step

    table, charts = rows.table(series), []
    if series.results:
        power = next((p for p in _POWERS if table["cost"].max() >= 10 ** (p + 1)), 0)
        unit = f"{_POWERS[power]}{series.results[0].objective.unit}".replace("km2", "km²")
        curves = {f"{rows.cost_name(series)}, in {unit}": {"Cost": table["cost"] / 10**power}}
        if rows.counts_hubs(series):
            curves["Hubs"] = {"Hubs": table["hubs"].map(len).where(table["cost"].notna())}
        for name, each in rows.curves(series).items():
            titles = {"share": "Covered, in per cent", "km": "Mean kilometres"}
            lines = curves.setdefault(titles.get(each.unit, f"Mean, in {each.unit}"), {})
            lines[each.line] = table[name] * (100 if each.unit == "share" else 1)
        values = table[series.option].to_numpy(dtype=float)
        charts = [_chart(title, values, lines, series.option) for title, lines in curves.items()]
    names = [rows.value_text(step.value) if step.result else "" for step in series.steps]
    nationals = [
        "; ".join(step.result.national_sites["name"]) if step.result else ""
        for step in series.steps
    ]
    goals = [each.objective.goal for each in series.results[:1] if series.option not in PRICES]
    return report.render(
        [
            Step(step.result, name, rows.value_text(step.value, series.option))
            for step, name in zip(series.steps, names, strict=True)
            if step.result
        ],
        [report.Table(rows.shown(series), names, nationals)],
        heading=rows.heading(series),
        leads=[
            *rows.cheapest(series),
            *(f"Each plan has the least sum of {goal}." for goal in goals),
        ],
        stepper=rows.HEADS[series.option],
        charts=charts,
        notes=[*rows.notes(series), *shareable(series.notices)],
        origins=rows.origins(series),
        box={"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM},
    )


def _ticks(low: float, high: float, least_step: float = 0.0) -> np.ndarray:
    """Return round numbers from `low` or below to `high` or above."""
    rough = max((high - low or abs(high) or 1) / 6, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step + 1e-9)
    return step * np.arange(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)


def _chart(title: str, values: np.ndarray, curves: dict[str, Any], option: str) -> dict[str, Any]:
    order = [at for at in np.argsort(values) if np.isfinite(values[at])]
    known = values[order] if order else np.zeros(1)
    across = _ticks(known[0], known[-1], 1 if option.endswith("_hubs") else 0)
    # From 0, so that a small saving looks small.
    up = _ticks(0, max(curve.fillna(0).max() for curve in curves.values()))

    def x(value: float) -> float:
        return round(float(np.interp(value, across[[0, -1]], [_LEFT, _RIGHT])), 1)

    def y(value: float) -> float:
        return round(float(np.interp(value, up[[0, -1]], [_BOTTOM, _TOP])), 1)

    def points(curve: Sequence[float]) -> list[tuple[float, float, str, str]]:
        return [
            (x(values[at]), y(curve[at]), rows.value_text(values[at]), f"{curve[at]:,.5g}")
            for at in order
            if not math.isnan(curve[at])
        ]

    return {
        "title": title,
        "axis": rows.HEADS[option],
        "across": [(x(tick), f"{tick:,.6g}") for tick in across],
        "up": [(y(tick), f"{tick:,.6g}") for tick in up],
        "curves": {name: found for name, curve in curves.items() if (found := points(curve))},
    }
