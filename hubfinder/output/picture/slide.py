"""The slide: the verdict and the legend beside the map, and the credits below."""

import logging
import warnings
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.patches import Rectangle

from hubfinder.output.map import names, panel
from hubfinder.output.map.colours import catchments
from hubfinder.output.map.frame import Frame, frame_of
from hubfinder.output.map.notices import notices_of
from hubfinder.output.map.outlines import background
from hubfinder.output.picture.canvas import INK, MUTED, Canvas
from hubfinder.output.picture.drawing import ALARM, DEMAND, GOLD, GREY, Drawing
from hubfinder.output.picture.terrain import Terrain
from hubfinder.output.text import amount, cost_parts, restriction, verdict
from hubfinder.planning.geometry import Floats
from hubfinder.planning.result import Result
from hubfinder.text import counted, inert, listing

# In points: 16 by 9, as a slide is.
_WIDTH, _HEIGHT, _MARGIN, _COLUMN = 960, 540, 22, 246
_MAP = np.array([2 * _MARGIN + _COLUMN, 30.0, _WIDTH - 12, _HEIGHT - 12])
_INSET = np.array([170.0, 125.0])
_ROW = 15
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "hubfinder", "pdf.fonttype": 42}
# Without a date, one plan gives the same bytes.
_UNDATED = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def write_slide(result: Result, path: Path) -> None:
    """Draw a plan, in the format that the extension names."""
    suffix = path.suffix.lower()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        canvas, drawing = Canvas(_WIDTH, _HEIGHT), Drawing(result)
        demand_key = _draw_map(canvas, drawing, frame_of([result]))
        _Column(canvas, drawing).draw(demand_key)
        for at, line in enumerate(
            canvas.wrapped(panel.credits_of(result), _WIDTH - 2 * _MARGIN, 7)[:2]
        ):
            canvas.text(_MARGIN, 17 - 9 * at, line, 7, color=MUTED)
        metadata: Any = {"Title": inert(f"Hub plan: {result.title}")} | _UNDATED.get(suffix, {})
        canvas.figure.savefig(path, format=suffix[1:], dpi=192, metadata=metadata)
    if canvas.unprintable and suffix != ".svg":
        logging.getLogger("hubfinder").warning(
            "No installed font has %s, so %s shows boxes there. An .svg or an .html shows them.",
            inert(listing(sorted(canvas.unprintable))),
            inert(path.name),
        )


def _draw_map(canvas: Canvas, drawing: Drawing, frame: Frame) -> tuple[float, float] | None:
    """Draw the map. Where a few far hubs would crowd the rest, only an inset has them all."""
    result, (whole, heart) = drawing.result, frame.views
    sites = result.sites
    land = background(sites, frame.widened(0.2, 4.0))
    # Own sites may all lie in one town. A lone place needs some land around it.
    least = 0.1 if whole[:2] == whole[2:] else 0.01 if names.are_airports(sites) else 0.0004
    main = Terrain(canvas, _MAP, frame.projection, heart or whole, least, floor=0)
    main.draw_land(land)
    demand_key = drawing.draw_demand(main)
    drawing.draw_reach(main)
    drawing.draw_spokes(main, 6.0)
    drawing.draw_links(main, 9.0)
    main.draw_rim()
    drawing.draw_candidates(main)
    clear, points = [main.draw_scale()], main.at(sites["latitude"], sites["longitude"])
    is_beyond = ~main.holds(points)
    if is_beyond[[*result.network.hubs, *result.network.nationals]].any():
        area = _emptiest_corner(points[result.network.hubs], points)
        inset = Terrain(canvas, area, frame.projection, whole, least, floor=20)
        inset.draw_land(land)
        drawing.draw_spokes(inset, 1.5)
        drawing.draw_links(inset, 2.2)
        drawing.draw_hubs(inset, [], is_beyond | _within(points, area), scale=0.45)
        canvas.axes.add_artist(
            Rectangle(
                (area[0], area[1]), *_INSET, fill=False, edgecolor=MUTED, linewidth=0.6, zorder=30
            )
        )
        clear.append(area)
    drawing.draw_hubs(main, clear, np.ones(len(sites), dtype=bool))
    return demand_key


def _within(points: Floats, area: Floats) -> Any:
    return ((points >= area[:2] - 6) & (points <= area[2:] + 6)).all(axis=1)


def _emptiest_corner(hubs: Floats, sites: Floats) -> Floats:
    (left, bottom), (right, top) = _MAP[:2] + 6, _MAP[2:] - 6 - _INSET
    corners = [
        (left, bottom + 32),
        (right, bottom),
        (left, top),
        (right, top),
        (left + 110, bottom),
    ]
    areas = [np.concatenate([corner, corner + _INSET]) for corner in corners]
    return min(areas, key=lambda area: (_within(hubs, area).sum(), _within(sites, area).sum()))


class _Column:
    """The words beside the map, written from the top down. The legend stands at the foot."""

    def __init__(self, canvas: Canvas, drawing: Drawing) -> None:
        self._canvas, self._drawing, self._result = canvas, drawing, drawing.result
        self._y = float(_HEIGHT - 14)

    def _paragraph(
        self, text: str, size: float, colour: str, is_bold: bool = False, most: int = 12
    ) -> None:
        lines = self._canvas.wrapped(text, _COLUMN, size, is_bold)
        for line in lines if len(lines) <= most else [*lines[: most - 1], f"{lines[most - 1]}…"]:
            self._y -= 1.3 * size
            self._canvas.text(_MARGIN, self._y, line, size, is_bold, color=colour)
        self._y -= 7

    def draw(self, demand_key: tuple[float, float] | None) -> None:
        result = self._result
        foot = self._legend(demand_key)
        self._paragraph("HUB PLAN", 8, MUTED, True)
        self._y += 7
        self._paragraph(result.title, 22 if len(result.title) < 20 else 15, INK, True, most=3)
        preset = panel.preset_words(result)
        origin = f"from {counted(len(result.sites), 'candidate')}{f': {preset}' * bool(preset)}."
        self._paragraph(f"{panel.hub_words(result)} {origin}", 9, MUTED)
        self._figures()
        self._paragraph(verdict(result), 9, "#14572f" if result.is_proved else "#7d3200")
        if words := restriction(result):
            self._paragraph(f"Busy airports: {words}.", 8, MUTED)
        self._leaders(5 if notices_of(result) or result.objective.is_priced else 10)
        self._notices(foot + 8)

    def _figures(self) -> None:
        figures = panel.headline(self._result).values()
        for at, each in enumerate(figures):
            x = _MARGIN + at % 3 * (_COLUMN + 12) / np.clip(len(figures), 2.5, 3)
            self._y -= 33 * (at % 3 == 0 < at)
            number, unit = panel.shown(each)
            self._canvas.text(x, self._y - 12, each.caption, 8, color=MUTED)
            self._canvas.text(x, self._y - 29, f"{panel.figure(number)} {unit}", 13, True)
        self._y -= 39
        if (objective := self._result.objective).is_priced:
            self._paragraph(f"{amount(self._result.cost)} {objective.unit}", 13, INK, True, most=2)
            self._y += 5
            self._paragraph(f"{cost_parts(self._result)}.", 8, MUTED)

    def _leaders(self, most: int) -> None:
        """List the national hubs, or where there are none, the largest hubs."""
        result, network, drawing = self._result, self._result.network, self._drawing
        if count := len(network.nationals):
            title, marker, size = "National hub" + "s" * (count > 1), "*", 13
            sites, colours = result.national_sites, drawing.star_colours
            notes = (
                [
                    counted(int((network.feeds == at).sum()), "hub")
                    + f", {100 * load / network.load.sum():.0f} %" * drawing.is_weighted
                    for at, load in enumerate(network.national_load)
                ]
                if count > 1
                else [""]
            )
        else:
            order, title, marker, size = (
                np.argsort(-network.load, kind="stable"),
                f"Hubs, by {result.instance.demand_noun.lower()}",
                "o",
                8,
            )
            sites, colours = result.hub_sites.iloc[order], drawing.colours[order].tolist()
            notes = list(map(panel.compact, network.load[order]))
        self._paragraph(title, 8, MUTED)
        self._y += 6
        for label, colour, served in zip(
            names.labels(result, sites[:most]), colours, notes, strict=False
        ):
            self._y -= _ROW
            self._canvas.marks(
                [_MARGIN + 6, self._y + 3.5], marker, size, c=colour, edgecolors=INK, linewidths=0.6
            )
            room = _COLUMN - 22 - self._canvas.width_of(served, 8.5)
            self._canvas.text(
                _MARGIN + 16, self._y, self._canvas.shortened(label, room, 10, True), 10, True
            )
            self._canvas.text(_MARGIN + _COLUMN, self._y, served, 8.5, color=MUTED, ha="right")
        self._y -= 4
        if len(sites) > most:
            self._paragraph(f"and {len(sites) - most:,} more", 8.5, MUTED)
        self._y -= 4

    def _notices(self, floor: float) -> None:
        """Write as many as there is room for, and count the rest."""
        notices, size = notices_of(self._result), 7.5
        for done, (text, _) in enumerate(notices):
            room = int((self._y - floor) / (1.3 * size)) - 2 * (done < len(notices) - 1)
            if done and len(self._canvas.wrapped(text, _COLUMN, size)) > room:
                rest = counted(len(notices) - done, "more notice")
                self._paragraph(f"And {rest}, which the HTML map shows.", size, "#7d3200")
                break
            self._paragraph(text, size, "#7d3200", most=max(room, 1))
            self._y += 3

    def _legend(self, demand_key: tuple[float, float] | None) -> float:
        """Draw it in two columns, and return its top."""
        result, drawing, sites = self._result, self._drawing, self._result.sites
        badge = {"c": "#aab4bf", "edgecolors": INK, "linewidths": 0.8}
        star = badge | {"c": GOLD} if len(drawing.star_colours) == 1 else badge
        disc, diameter = demand_key or (0, 0)
        is_partial = (slots := catchments(result)) is not None and (slots < 0).any()
        keys: list[tuple[Any, str, str, float, dict[str, Any]]] = [
            (len(result.network.nationals), "National hub", "*", 14, star),
            (True, "Hub" + ", % full" * (result.instance.capacities is not None), "o", 8, badge),
            (sites["is_fixed"].any(), "Fixed hub", "s", 8, badge),
            (sites["is_filled"].any(), "From a wider preset", "^", 8, badge),
            (True, "Candidate", "o", 3, {"c": GREY, "linewidths": 0}),
            (
                not result.objective.centre_is_a_site,
                "Barycenter",
                "P",
                8,
                {"c": "#0b5cad", "linewidths": 0},
            ),
            (result.unserved, "Unserved", "x", 6, {"c": GREY, "linewidths": 1.2}),
            (drawing.warned, "See the notice", "^", 9, {"c": ALARM, "linewidths": 0}),
            (
                demand_key,
                f"{result.instance.demand_noun}: {panel.compact(disc)}",
                "o",
                diameter,
                DEMAND | ({"color": GREY} if drawing.is_anywhere else {}),
            ),
            (
                len(result.network.nationals),
                "Spoke"
                + f", by {'demand' if result.demand else result.instance.demand_noun.lower()}"
                * drawing.is_weighted,
                "_",
                13,
                {"c": GREY, "linewidths": 1 + 2 * drawing.is_weighted},
            ),
            (drawing.reach, "Reach", "o", 12, {"c": "none", "edgecolors": GREY, "linewidths": 0.7}),
            (is_partial, "Out of reach", "o", 8, DEMAND | {"color": ALARM, "alpha": 0.55}),
            (drawing.has_links, "Link, by flow", "_", 13, {"c": INK, "linewidths": 5}),
        ]
        shown = [key[1:] for key in keys if key[0]]
        top = _MAP[1] + (len(shown) + 1) // 2 * (_ROW + 2)
        for at, (text, marker, size, style) in enumerate(shown):
            x, y = _MARGIN + at % 2 * _COLUMN * 0.48, top - (at // 2 + 0.7) * (_ROW + 2)
            self._canvas.marks([x + 7, y + 3], marker, size, **style)
            self._canvas.text(x + 19, y, text, 8.5)
        return float(top)
