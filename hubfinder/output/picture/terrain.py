"""A rectangle of the canvas that shows a part of the Earth: its sea, land and scale."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from hubfinder.output.map.frame import Box
from hubfinder.output.map.projection import HORIZON, Projection
from hubfinder.output.picture.canvas import INK, MUTED, Canvas
from hubfinder.planning.geometry import WGS84, Floats
from hubfinder.planning.polyline import decode

_SEA, _ABROAD, _LAND = "#d9e7f0", "#e2e3e2", "#fffdf7"
_FAINT_EDGE, _EDGE, _BORDER = "#b9c0c6", "#8fa0ad", "#c5bfb1"
# From afar, the states of more countries than this would drown the countries' own borders.
_FEW_COUNTRIES = 8


class Terrain:
    """Fits `view` into `area`, which is left, bottom, right and top in points.

    Attributes:
        floor: The lowest of the ten depths that it draws at.
    """

    def __init__(
        self,
        canvas: Canvas,
        area: Floats,
        projection: Projection,
        view: Box,
        least_side: float,
        floor: int,
    ) -> None:
        self.canvas, self.area, self.projection, self.floor = canvas, area, projection, floor
        self.size, corners = area[2:] - area[:2], np.reshape(view, (2, 2))
        room = self.size - 0.13 * self.size.min()
        self._scale = float((room / np.maximum(corners[1] - corners[0], least_side)).min())
        self._shift = area[:2] + self.size / 2 - self._scale * corners.mean(axis=0)
        self._clip = Rectangle((area[0], area[1]), *self.size, transform=canvas.axes.transData)

    def at(self, latitude: Any, longitude: Any) -> Floats:
        """Return the points of some places."""
        return self._line(latitude, self.projection.shown(longitude))

    def _line(self, latitude: Any, longitude: Any) -> Floats:
        return np.asarray(self.projection.project(latitude, longitude) * self._scale + self._shift)

    def holds(self, points: Floats) -> Any:
        """Mark the points that lie in the area."""
        return ((points >= self.area[:2]) & (points <= self.area[2:])).all(axis=1)

    def add(self, artist: Any, depth: float) -> None:
        """Draw something, cut off at the area's edge."""
        if artist.axes is None:
            self.canvas.axes.add_artist(artist)
        artist.set(zorder=self.floor + depth)
        artist.set_clip_path(self._clip)

    def copies(self, line: Floats) -> Iterator[Floats]:
        """Yield the points of each copy in view of a line of longitudes and latitudes."""
        is_world = self.projection.name != "laea"
        for turn in (-360, 0, 360) if is_world else (0,):
            if is_world and (np.abs(line[:, 0] + turn - self.projection.longitude) > 180).all():
                continue
            points = self._line(line[:, 1], line[:, 0] + turn)
            low, high = points.min(axis=0), points.max(axis=0)
            if (high < self.area[:2]).any() or (low > self.area[2:]).any():
                continue
            # Land around the antipode would enclose the whole map.
            unscaled = (points - self._shift) / self._scale
            if is_world or self.projection.degrees_off(unscaled).max() < 155:
                yield points

    def _shapes(
        self, texts: Iterable[str], least: float = 0.5
    ) -> tuple[list[Floats], list[Floats]]:
        """Return some outlines, and the same without their cuts along 180 degrees and at a pole."""
        rings, edges = [], []
        for line in (_densified(decode(text)) for text in texts):
            on_cut = (np.abs(line) == (180, 90)).any(axis=1)
            for points in self.copies(line):
                if np.ptp(points, axis=0).sum() > least:
                    rings.append(points)
                    edges += np.split(points, np.flatnonzero(on_cut[1:] & on_cut[:-1]) + 1)
        return rings, [edge for edge in edges if len(edge) > 1]

    def draw_land(self, land: dict[str, Any]) -> None:
        """Draw the outlines that `background` chose."""
        self.add(Rectangle(self._clip.get_xy(), *self.size, facecolor=_SEA, linewidth=0), 0)
        for shapes, colour, edge, least in (
            (land["others"], _ABROAD, _FAINT_EDGE, 1.0),
            (land["planned"], _LAND, _EDGE, 0.2),
            ([land["lakes"]], _SEA, _FAINT_EDGE, 3.0),
        ):
            rings, edges = self._shapes((text for shape in shapes for text in shape), least)
            if rings:
                path = Path.make_compound_path(*map(Path, rings))
                self.add(PathPatch(path, facecolor=colour, linewidth=0), 1)
            if colour == _LAND and len(shapes) <= _FEW_COUNTRIES:
                _, borders = self._shapes(land["borders"])
                self.add(LineCollection(borders, colors=_BORDER, linewidths=0.45), 1)
            self.add(LineCollection(edges, colors=edge, linewidths=0.35), 1)

    def draw_rim(self) -> None:
        """Blank all that lies beyond the end of the globe."""
        if self.projection.name == "laea":
            turns = np.linspace(0, 2 * np.pi, 361)
            radius = 2 * math.sin(math.radians(HORIZON / 2))
            circle = radius * np.column_stack([np.sin(turns), np.cos(turns)])
            rim = circle * self._scale + self._shift
        else:
            corners = np.array([(-180.0, -90), (-180, 90), (180, 90), (180, -90), (-180, -90)])
            ring = _densified(corners)
            rim = self._line(ring[:, 1], ring[:, 0] + self.projection.longitude)
        around = self.area[[0, 1, 2, 1, 2, 3, 0, 3, 0, 1]].reshape(-1, 2)
        if not Path(rim).contains_points(around).all():
            low = np.minimum(rim.min(axis=0), self.area[:2]) - 5
            high = np.maximum(rim.max(axis=0), self.area[2:]) + 5
            outer = np.array([low, (high[0], low[1]), high, (low[0], high[1]), low])
            beyond = Path.make_compound_path(Path(outer), Path(rim))
            self.add(PathPatch(beyond, facecolor="white", edgecolor=_FAINT_EDGE, linewidth=0.5), 4)

    def draw_scale(self) -> Floats:
        """Draw a bar that is true across the middle, and return the room that it takes."""
        middle = self.area[:2] + self.size / 2
        ends = [
            self.projection.locate(*((np.add(middle, (step, 0)) - self._shift) / self._scale))
            for step in (-0.5, 0.5)
        ]
        per_point = WGS84.inv(*ends[0][::-1], *ends[1][::-1])[2] / 1000
        power = 10.0 ** math.floor(math.log10(90 * per_point))
        km = power * next(factor for factor in (5, 2, 1) if factor * power <= 90 * per_point)
        (x, y), length = np.add(self.area[:2], (10, 18)), km / per_point
        bar = [x, x, x + length, x + length], [y + 4, y, y, y + 4]
        self.canvas.axes.plot(*bar, color=INK, linewidth=0.8, zorder=50, gid="scale")
        self.canvas.text(x + 3, y + 3.5, f"{km:,.0f} km" if km >= 1 else f"{1000 * km:.0f} m", 8)
        remark = "Equal area" + ", scale across the middle" * (self.projection.name != "laea")
        self.canvas.text(x, y - 10, remark, 7, color=MUTED)
        return np.array([x, y - 12, x + max(length, self.canvas.width_of(remark, 7)), y + 12])


def _densified(line: Floats) -> Floats:
    """Return a line with a place at least every degree, so that it bends as the parallels do."""
    parts = np.maximum(np.ceil(np.abs(np.diff(line, axis=0)).max(axis=1, initial=0)), 1)
    knots = np.append(0, parts.cumsum())
    return np.column_stack([np.interp(np.arange(knots[-1] + 1), knots, axis) for axis in line.T])
