"""The slide: the verdict and the legend beside the map, and the credits below."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from hubfinder.output.map import names, panel
from hubfinder.output.map.colours import catchments
from hubfinder.output.map.frame import Frame, frame_of
from hubfinder.output.map.notices import notices_of
from hubfinder.output.map.outlines import background
from hubfinder.output.picture.canvas import INK, MUTED, Canvas
from hubfinder.output.picture.drawing import ALARM, DEMAND, GOLD, GREY, Drawing
from hubfinder.output.picture.sheet import CAUTION, FOOT, HEIGHT, MARGIN, WIDTH, Writer, slide
from hubfinder.output.picture.terrain import Terrain
from hubfinder.output.text import amount, cost_parts, restriction, verdict
from hubfinder.planning.geometry import Floats
from hubfinder.planning.result import Result
from hubfinder.text import counted

_COLUMN = 246
_INSET = np.array([170.0, 125.0])
_ROW = 15


def write_slide(result: Result, path: Path) -> None:
    """Draw a plan, in the format that the extension names."""
    with slide(path, f"Hub plan: {result.title}", panel.credits_of(result)) as canvas:
        drawing = Drawing(result)
        demand_key = draw_map(canvas, drawing, frame_of([result]), _COLUMN)
        _Column(canvas, drawing).draw(demand_key)


def draw_map(
    canvas: Canvas, drawing: Drawing, frame: Frame, column: float
) -> tuple[float, float] | None:
    """Draw the map beside a column, and return the key to its demand.

    Where a few far hubs would crowd the rest, only an inset has them all.
    """
    result, (whole, heart) = drawing.result, frame.views
    sites = result.sites
    land = background(sites, frame.widened(0.2, 4.0))
    # Own sites may all lie in one town. A lone place needs some land around it.
    least = 0.1 if whole[:2] == whole[2:] else 0.01 if names.are_airports(sites) else 0.0004
    box = np.array([2 * MARGIN + column, FOOT, WIDTH - 12, HEIGHT - 12])
    main = Terrain(canvas, box, frame.projection, heart or whole, least, floor=0)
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
        area = _emptiest_corner(box, points[result.network.hubs], points)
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


def _emptiest_corner(box: Floats, hubs: Floats, sites: Floats) -> Floats:
    (left, bottom), (right, top) = box[:2] + 6, box[2:] - 6 - _INSET
    corners = [
        (left, bottom + 32),
        (right, bottom),
        (left, top),
        (right, top),
        (left + 110, bottom),
    ]
    areas = [np.concatenate([corner, corner + _INSET]) for corner in corners]
    return min(areas, key=lambda area: (_within(hubs, area).sum(), _within(sites, area).sum()))


class _Column(Writer):
    """The words beside the map, written from the top down. The legend stands at the foot."""

    def __init__(self, canvas: Canvas, drawing: Drawing) -> None:
        super().__init__(canvas, _COLUMN)
        self._drawing, self._result = drawing, drawing.result

    def draw(self, demand_key: tuple[float, float] | None) -> None:
        result = self._result
        foot = self._legend(demand_key)
        self.heading("Hub plan", result.title)
        preset = panel.preset_words(result)
        origin = f"from {counted(len(result.sites), 'candidate')}{f': {preset}' * bool(preset)}."
        self.paragraph(f"{panel.hub_words(result)} {origin}", 9, MUTED)
        self._figures()
        self.paragraph(verdict(result), 9, "#14572f" if result.is_proved else CAUTION)
        if words := restriction(result):
            self.paragraph(f"Busy airports: {words}.", 8, MUTED)
        self._leaders(5 if notices_of(result) or result.objective.is_priced else 10)
        self.cautions([notice.text for notice in notices_of(result)], foot + 8)

    def _figures(self) -> None:
        figures = panel.headline(self._result).values()
        for at, each in enumerate(figures):
            x = MARGIN + at % 3 * (_COLUMN + 12) / np.clip(len(figures), 2.5, 3)
            self.y -= 33 * (at % 3 == 0 < at)
            number, unit = panel.shown(each)
            self.canvas.text(x, self.y - 12, each.caption, 8, color=MUTED)
            self.canvas.text(x, self.y - 29, f"{panel.figure(number)} {unit}", 13, True)
        self.y -= 39
        if (objective := self._result.objective).is_priced:
            self.paragraph(f"{amount(self._result.cost)} {objective.unit}", 13, INK, True, most=2)
            self.y += 5
            self.paragraph(f"{cost_parts(self._result)}.", 8, MUTED)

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
        self.paragraph(title, 8, MUTED)
        self.y += 6
        for label, colour, served in zip(
            names.labels(result, sites[:most]), colours, notes, strict=False
        ):
            self.y -= _ROW
            self.canvas.marks(
                [MARGIN + 6, self.y + 3.5], marker, size, c=colour, edgecolors=INK, linewidths=0.6
            )
            room = _COLUMN - 22 - self.canvas.width_of(served, 8.5)
            self.canvas.text(
                MARGIN + 16, self.y, self.canvas.shortened(label, room, 10, True), 10, True
            )
            self.canvas.text(MARGIN + _COLUMN, self.y, served, 8.5, color=MUTED, ha="right")
        self.y -= 4
        if len(sites) > most:
            self.paragraph(f"and {len(sites) - most:,} more", 8.5, MUTED)
        self.y -= 4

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
        top = FOOT + (len(shown) + 1) // 2 * (_ROW + 2)
        for at, (text, marker, size, style) in enumerate(shown):
            x, y = MARGIN + at % 2 * _COLUMN * 0.48, top - (at // 2 + 0.7) * (_ROW + 2)
            self.canvas.marks([x + 7, y + 3], marker, size, **style)
            self.canvas.text(x + 19, y, text, 8.5)
        return float(top)
