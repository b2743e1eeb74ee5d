"""Pictures of several plans: a sweep's curves, or one plan on the map against another."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hubfinder.output.layout import Table
from hubfinder.output.map import panel
from hubfinder.output.map.frame import frame_of
from hubfinder.output.picture.canvas import INK, MUTED, Canvas
from hubfinder.output.picture.drawing import ALARM, GOLD, HOLLOW, Drawing
from hubfinder.output.picture.sheet import CAUTION, FOOT, MARGIN, WIDTH, Writer, slide
from hubfinder.output.picture.slide import draw_map
from hubfinder.output.sweep import rows, summary
from hubfinder.planning.result import Result
from hubfinder.planning.series import Series
from hubfinder.text import counted

_COLUMN, _AXIS, _GAP = 350, 38, 24
_CURVES = (("#0b6bb3", "-"), ("#c8401a", "--"), ("#00825f", ":"), ("#aa4499", "-."))


def write_pair(
    path: Path,
    plans: dict[str, Result],
    heading: tuple[str, str],
    leads: Sequence[str],
    tables: Sequence[Table],
) -> None:
    """Draw the second of two named plans against the first. The `heading` is a kind and a title."""
    (old, first), (new, second) = plans.items()
    sources = panel.credits_of(second)
    sources += f" In {old}: {first.credit}" * (first.credit not in second.credit)
    with slide(path, "{1}: {0}".format(*heading), sources) as canvas:
        drawing, writer = Drawing(second, first), Writer(canvas, _COLUMN)
        draw_map(canvas, drawing, frame_of([first, second]), _COLUMN)
        badge = {"c": "#aab4bf", "edgecolors": INK, "linewidths": 0.8}
        star = badge | {"c": GOLD} if len(drawing.star_colours) == 1 else badge
        keys: list[tuple[Any, str, str, dict[str, Any]]] = [
            (len(second.hub_sites), "o", f"Hub in {new}", badge),
            (len(drawing.lost[0]), "o", f"(Hub only in {old})", HOLLOW),
            (len(second.national_sites), "*", f"National hub in {new}", star),
            (len(drawing.lost[1]), "*", f"(National hub only in {old})", HOLLOW),
        ]
        for at, (is_drawn, marker, text, style) in enumerate(keys):
            x, y = MARGIN + at % 2 * _COLUMN * 0.44, FOOT + 22 - at // 2 * 17
            if is_drawn:
                canvas.marks([x + 7, y + 3], marker, 14 if marker == "*" else 8, **style)
                canvas.text(x + 19, y, text, 8)
        writer.heading(*heading)
        for lead in leads:
            writer.paragraph(lead, 9, INK, most=5)
            writer.y += 3
        for table in tables:
            writer.table(table, FOOT + 40, 8)


def write_sweep(series: Series, path: Path) -> None:
    """Draw a sweep's curves above its table."""
    title, kind = rows.title(series), rows.subtitle(series)
    sources = "".join(panel.credits_of(result) for result in series.results[:1])
    with slide(path, f"{title}: {kind}", sources) as canvas:
        writer = Writer(canvas, WIDTH - 2 * MARGIN)
        writer.heading(kind, title)
        writer.paragraph(" ".join(summary.leads(series)), 9, INK, most=3)
        table = summary.table(series)
        table = replace(table, cautions=[_first_of(texts) for texts in table.cautions])
        height = np.clip(270 - 16 * (len(series.steps) + sum(map(len, table.cautions))), 110, 190)
        charts, top = summary.charts(series), writer.y
        for at, chart in enumerate(charts):
            pitch = (writer.width + _GAP) / len(charts)
            column = Writer(canvas, pitch - _GAP, MARGIN + at * pitch)
            column.y = top
            _draw_chart(column, chart, height)
            writer.y = min(writer.y, column.y)
        notices = [f"For every plan: {text}" for text in summary.notices(series)]
        writer.table(table, FOOT + 24 * bool(notices))
        writer.cautions(notices, FOOT)


def _first_of(cautions: Sequence[str]) -> list[str]:
    rest = f" The HTML page has {counted(len(cautions) - 1, 'more notice')}."
    return [text + rest * (len(cautions) > 1) for text in cautions[:1]]


def _draw_chart(column: Writer, chart: summary.Chart, height: float) -> None:
    canvas, left, right = column.canvas, column.left + _AXIS, column.left + column.width - 12
    column.paragraph(chart.title, 9.5, INK, True, most=1)
    _draw_key(canvas, left, column.y - 2, list(chart.curves))
    bottom = column.y - 12 - height

    def x(values: Any) -> Any:
        return np.interp(values, (chart.across[0], chart.across[-1]), (left, right))

    def y(figures: Any) -> Any:
        return np.interp(figures, (chart.up[0], chart.up[-1]), (bottom, bottom + height))

    for tick in chart.up:
        canvas.axes.plot([left, right], [y(tick)] * 2, color="#d5dae0", linewidth=0.5)
        canvas.text(left - 7, y(tick) - 3, f"{tick:,.10g}", 8, color=MUTED, ha="right")
    for tick in chart.across:
        canvas.text(x(tick), bottom - 14, panel.compact(tick), 8, color=MUTED, ha="center")
    canvas.text((left + right) / 2, bottom - 26, chart.axis, 8, color=MUTED, ha="center")
    for stretches, (colour, dashes) in zip(chart.curves.values(), _CURVES, strict=False):
        for points in stretches:
            _, values, figures = np.transpose(points)
            canvas.axes.plot(x(values), y(figures), marker="o", ms=3.5, color=colour, ls=dashes)
    canvas.marks([(x(value), bottom) for value in chart.gaps], "x", 7, c=ALARM, zorder=5)
    column.y = bottom - 29
    gaps = f"× No plan: {', '.join(dict.fromkeys(chart.gaps.values()))}. " * bool(chart.gaps)
    column.paragraph(gaps + chart.caution, 7.5, CAUTION, most=3)


def _draw_key(canvas: Canvas, x: float, y: float, names: list[str]) -> None:
    for name, (colour, dashes) in zip(names if len(names) > 1 else (), _CURVES, strict=False):
        canvas.axes.plot([x, x + 16], [y + 2.5] * 2, color=colour, linestyle=dashes)
        canvas.text(x + 20, y, name, 7.5)
        x += 30 + canvas.width_of(name, 7.5)
