"""A plan on a terrain: its demand, candidates, spokes, links, hubs and labels."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from hubfinder.output.map import names
from hubfinder.output.map.colours import catchments, hub_colours, national_colours
from hubfinder.output.map.notices import notices_of
from hubfinder.output.picture.canvas import INK
from hubfinder.output.picture.labels import Label, place_labels
from hubfinder.output.picture.terrain import Terrain
from hubfinder.planning.distances import Rows
from hubfinder.planning.figures import utilisation
from hubfinder.planning.geometry import WGS84, Floats
from hubfinder.planning.result import Result

GOLD, ALARM, GREY = "#ffc421", "#c2000b", "#6b7785"
DEMAND: dict[str, Any] = {"color": "#d9a03f", "alpha": 0.42, "linewidths": 0}
HOLLOW: dict[str, Any] = {"c": "white", "edgecolors": "#b0186b", "linewidths": 1.3}
# Demand is summed in squares of so many points, and its discs cover at most this share of the map.
_CELL, _INK_SHARE = 7.0, 0.03
_STAR = 17.0


@dataclass(frozen=True)
class Drawing:
    """What is drawn of a plan. The hubs that only the `other` plan has are hollow."""

    result: Result
    other: Result | None = None

    @cached_property
    def star_colours(self) -> list[str]:
        """The colour of each national hub."""
        return national_colours(self.result) or [GOLD]

    @cached_property
    def colours(self) -> Any:
        """The colour of each hub."""
        return np.array(hub_colours(self.result))

    @cached_property
    def lost(self) -> list[pd.DataFrame]:
        """The hubs and the national hubs that only the other plan has, if there is one."""
        ours, theirs = (
            (p.hub_sites, p.national_sites) if p else () for p in (self.result, self.other)
        )
        return [b[~b["ident"].isin(a["ident"])] for a, b in zip(ours, theirs, strict=False)]

    @cached_property
    def warned(self) -> list[int]:
        """The rows that a notice is about."""
        return sorted({row for notice in notices_of(self.result) for row in notice.rows})

    @cached_property
    def is_weighted(self) -> bool:
        """Whether the regions differ in weight."""
        return bool((self.result.network.load != 1).any())

    @property
    def is_anywhere(self) -> bool:
        """Whether the hubs are free of the regions."""
        return self.result.instance.options.is_anywhere

    @property
    def reach(self) -> float | None:
        """The km of the ring around each hub, if there is one."""
        options = self.result.instance.options
        return options.within if options.distances is None else None

    @property
    def has_links(self) -> bool:
        """Whether links are drawn."""
        return self.result.instance.options.has_links and len(self.star_colours) > 1

    def draw_demand(self, terrain: Terrain) -> tuple[float, float] | None:
        """Draw discs whose areas are the amounts, and return a round amount with its diameter."""
        if self.result.demand is None:
            return None
        served, slots = self.result.network.assignments, catchments(self.result)
        places = self.result.demand.places.iloc[served.place]
        points = terrain.at(places["latitude"], places["longitude"])
        seen = terrain.holds(points) & (served.amount > 0)
        if not seen.any():
            return None
        points, amounts, style = points[seen], served.amount[seen], DEMAND
        cell = np.unique(points // _CELL @ (1, 1e6), return_inverse=True)[1]
        if slots is not None:
            own = self.colours if self.is_anywhere else np.full(len(self.colours), DEMAND["color"])
            palette, shade = np.unique(np.append(own, ALARM)[slots[seen]], return_inverse=True)
            kinds, cell = np.unique(cell * len(palette) + shade, return_inverse=True)
            style = DEMAND | {"color": palette[kinds % len(palette)], "alpha": 0.55}
        sums = np.bincount(cell, amounts)
        middles = np.column_stack([np.bincount(cell, amounts * axis) / sums for axis in points.T])
        square = min(_INK_SHARE * terrain.size.prod() / sums.sum() * 4 / np.pi, 36**2 / sums.max())
        terrain.add(
            terrain.canvas.marks(middles, "o", np.maximum(np.sqrt(square * sums), 0.8), **style), 2
        )
        power = 10.0 ** math.floor(math.log10(15**2 / square))
        amount = power * next(factor for factor in (5, 2, 1) if factor * power * square <= 15**2)
        return amount, math.sqrt(square * amount)

    def draw_spokes(self, terrain: Terrain, widest: float) -> None:
        """Draw each hub's geodesic, as wide as its weight."""
        network = self.result.network
        if not len(network.nationals):
            return
        widest *= 0.6 if self.has_links else 1
        count, weights, km = len(network.hubs), network.load, network.air_km[network.hubs]
        plain = 0.3 if count > 300 else 0.7
        heaviest = weights[km > km.max() / 50].max(initial=1e-300)
        widths = (
            np.clip(widest * weights / heaviest, plain, 2 * widest)
            if self.is_weighted
            else np.full(count, plain)
        )
        lines, owners = self._lines(terrain, network.hubs, network.national_of[network.hubs], km)
        several = len(self.star_colours) > 1
        alpha = float(
            np.clip((5 if several else 2.2) / np.sqrt(count), 0.05, 0.7 if several else 0.5)
        )
        colours = [self.star_colours[at] for at in network.feeds[owners]] if several else INK
        terrain.add(
            LineCollection(lines, colors=colours, linewidths=widths[owners].tolist(), alpha=alpha),
            3,
        )

    def draw_reach(self, terrain: Terrain) -> None:
        """Draw a ring around each hub."""
        hubs, turns, ones = self.result.hub_sites, np.linspace(0, 360, 73), np.ones(73)
        lines, colours = [], []
        for east, north, colour in (
            zip(hubs["longitude"], hubs["latitude"], self.colours, strict=True)
            if self.reach
            else ()
        ):
            ring = WGS84.fwd(east * ones, north * ones, turns, 1000 * (self.reach or 0) * ones)
            copies = list(
                terrain.copies(np.column_stack([np.unwrap(ring[0], period=360), ring[1]]))
            )
            lines += copies
            colours += [colour] * len(copies)
        if lines:
            terrain.add(LineCollection(lines, colors=colours, linewidths=0.7, gid="reach"), 3)

    def draw_links(self, terrain: Terrain, widest: float) -> None:
        """Draw the geodesics between the national hubs, each as wide as its flow."""
        links, rows = self.result.network.links, self.result.network.main_links
        rows = rows[links.flow[rows] > 0]
        if self.has_links and len(rows):
            lines, owners = self._lines(terrain, links.a[rows], links.b[rows], links.km[rows])
            widths = np.maximum(widest * links.flow[rows] / links.flow.max(), 0.5)[owners].tolist()
            style: dict[str, Any] = {"colors": INK, "alpha": 0.7, "gid": f"links-{terrain.floor}"}
            terrain.add(LineCollection(lines, linewidths=widths, **style), 4)

    def _lines(
        self, terrain: Terrain, starts: Rows, ends: Rows, km: Floats
    ) -> tuple[list[Floats], list[int]]:
        """Return the geodesics between some sites, and the position of the pair that each joins."""
        places = self.result.sites[["longitude", "latitude"]].to_numpy(dtype=float)
        lines: list[Floats] = []
        owners: list[int] = []
        for at, (start, end) in enumerate(zip(places[starts], places[ends], strict=True)):
            between = WGS84.npts(start[0], start[1], end[0], end[1], 2 + int(km[at] / 150))
            line = np.array([start, *between, end])
            line[:, 0] = np.unwrap(line[:, 0], period=360)
            copies = list(terrain.copies(line))
            lines += copies
            owners += [at] * len(copies)
        return lines, owners

    def draw_candidates(self, terrain: Terrain) -> None:
        """Draw a dot for each site."""
        sites = self.result.sites
        points = terrain.at(sites["latitude"], sites["longitude"])
        seen = terrain.holds(points)
        size = np.clip(40 / np.sqrt(seen.sum() + 1), 0.9, 3.0)
        is_plain = len(self.star_colours) > 1 or self.is_anywhere
        colours = GREY if is_plain else self.colours[self.result.instance.region[seen]]
        style = {"c": colours, "alpha": 0.75, "linewidths": 0, "rasterized": seen.sum() > 5000}
        terrain.add(terrain.canvas.marks(points[seen], "o", size, **style), 5)

    def draw_hubs(
        self, terrain: Terrain, clear: list[Floats], named: Any, scale: float = 1.0
    ) -> None:
        """Draw the hubs, and label those of the rows `named`. The boxes in `clear` stay free."""
        result, canvas = self.result, terrain.canvas
        sites, nationals = result.sites, result.network.nationals.tolist()
        hubs, points = result.network.hubs, terrain.at(sites["latitude"], sites["longitude"])
        seen = terrain.holds(points)
        size = scale * float(np.clip(60 / np.sqrt(seen[hubs].sum() + 1), 2.0, 8.5))

        def mark(at: Floats, marker: str, diameter: float, depth: float, **style: Any) -> None:
            terrain.add(canvas.marks(at, marker, diameter, **style), depth)
            clear.extend(
                np.hstack([at - diameter / 2, at + diameter / 2])
                if marker != "*"
                else np.hstack([at - 0.42 * diameter, at + 0.42 * diameter])
            )

        if result.unserved:
            at = terrain.at(*np.transpose([(r.latitude, r.longitude) for r in result.unserved]))
            mark(at, "x", 0.7 * size, 6, c=GREY, linewidths=size / 7)
        if not result.objective.centre_is_a_site:
            mark(
                terrain.at(*result.barycenter),
                "P",
                8 * scale,
                6,
                c="#0b5cad",
                edgecolors="white",
                linewidths=0.6,
            )
        kinds = np.where(sites["is_fixed"], "s", np.where(sites["is_filled"], "^", "o"))[hubs]
        for kind in np.unique(kinds):
            own = kinds == kind
            mark(
                points[hubs[own]],
                kind,
                size,
                7,
                c=self.colours[own],
                edgecolors=INK,
                linewidths=size / 10,
                gid=f"hubs-{terrain.floor}-{kind}",
            )
        mark(
            points[nationals],
            "*",
            _STAR * scale,
            8,
            c=self.star_colours[: len(nationals)],
            edgecolors=INK,
            linewidths=0.8 * scale,
        )
        for at in points[self.warned] + 8 * scale:
            mark(at[None], "^", 10 * scale, 9, c=ALARM, edgecolors="white", linewidths=0.6)
            mark(at[None] - (0, 1), "$!$", 5.5 * scale, 9, c="white", linewidths=0.3)

        hollow = []
        for marker, diameter, lost in zip("o*", (size + 2, _STAR * scale), self.lost, strict=False):
            at = terrain.at(lost["latitude"], lost["longitude"])
            mark(at, marker, diameter, 6.5, **HOLLOW, gid=f"other-{terrain.floor}-{marker}")
            hollow += [
                Label([f"({text})"], point, np.zeros(2), diameter / 2)
                for text, point in zip(names.labels(result, lost), at, strict=True)
                if scale == 1 and terrain.holds(point[None])[0]
            ]
        weights, counts = (
            np.bincount(hubs, result.network.load, len(sites)),
            sites["region"].map(sites["region"].value_counts()).to_numpy(),
        )
        ranked = sorted(
            hubs.tolist(),
            key=lambda row: (row not in self.warned, -weights[row], -counts[row]),
        )
        rows = [row for row in dict.fromkeys([*nationals, *ranked]) if seen[row] and named[row]]
        chosen = sites.iloc[rows]
        fills = dict(zip(nationals, national_colours(result) or [INK], strict=False))
        shares = (
            []
            if result.instance.capacities is None
            else utilisation(result.instance, result.network).tolist()
        )
        notes = {row: f" {100 * share:.0f} %" for row, share in zip(hubs, shares, strict=False)}
        labels = [
            Label(
                texts=[
                    each + notes.get(row, "")
                    for each in (
                        [text, code] if code and row not in fills and len(rows) < 150 else [text]
                    )
                ],
                at=points[row],
                away=(points[row] - points[result.network.national_of[row]]) * bool(nationals),
                radius=scale * 0.42 * _STAR if row in fills else size / 2,
                colour=fills.get(row),
            )
            for row, text, code in zip(
                rows, names.labels(result, chosen), names.texts(chosen, "iata_code"), strict=True
            )
        ]
        stars = sum(row in fills for row in rows)
        place_labels(
            canvas,
            [*labels[:stars], *{each.texts[0]: each for each in hollow}.values(), *labels[stars:]],
            np.array(clear),
            terrain.area,
            (8.5 if len(rows) < 30 else 7.5) * max(scale, 0.85),
        )
