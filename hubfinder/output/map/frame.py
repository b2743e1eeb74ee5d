"""The part of the Earth that some plans cover, and the equal-area projection that suits it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubfinder.output.map.outlines import coast
from hubfinder.output.map.projection import Projection
from hubfinder.planning.geometry import Floats, mean_place
from hubfinder.planning.result import Result

# Hubs further than so many degrees from their middle call for a map of the world.
_AZIMUTHAL_REACH = 65.0
# These cut a map of the world in the Bering Strait, in the Atlantic and in Asia.
_USUAL_MERIDIANS = (11.0, 150.0, -90.0)
# So many hubs cannot be told apart in a corner of the map.
_MANY_HUBS = 20
# Fewer than these can, wherever they lie.
_SOME_HUBS = 8
# A country's outlying islands, such as the Chathams, are nearer than this to the rest.
_NEAR = np.radians(15)

Box = tuple[float, float, float, float]


class Views(NamedTuple):
    """Left, bottom, right and top of the `whole` plan, and of its `heart`.

    That is where nearly all hubs lie, if a few far ones, such as Hawaii's, crowd them.
    """

    whole: Box
    heart: Box | None


@dataclass(frozen=True)
class Frame:
    """A box in degrees around every candidate, and the first view.

    `west` <= `east` always, so either may lie beyond 180.

    Attributes:
        projection: Its longitude is the meridian within 180 degrees of which all is drawn.
        views: In that projection.
        mercator_views: In Web Mercator, with x measured from the meridian.
    """

    west: float
    south: float
    east: float
    north: float
    projection: Projection
    views: Views
    mercator_views: Views

    @property
    def meridian(self) -> float:
        """The longitude that stands upright."""
        return self.projection.longitude

    def widened(self, share: float, least: float) -> Box:
        """Return west, south, east and north, further out by a share of the longer side."""
        margin = max(share * max(self.east - self.west, self.north - self.south), least)
        return (
            max(self.west - margin, self.meridian - 180),
            max(self.south - margin, -90),
            min(self.east + margin, self.meridian + 180),
            min(self.north + margin, 90),
        )


@dataclass(frozen=True)
class _Content:
    """Rows of latitude and longitude: what is always in view, and what is if there is room."""

    hubs: Floats
    ends: Floats
    core: Floats
    sites: Floats
    demand: Floats
    unserved: Floats
    coast: Floats
    most_hubs: int


def frame_of(results: Sequence[Result]) -> Frame:
    """Return the one frame in which all these plans are drawn."""
    content = _content(results)
    projection = _projection(content)
    latitude, longitude = np.vstack([content.sites, content.core, content.unserved]).T
    longitude = projection.shown(longitude)
    return Frame(
        west=float(longitude.min()),
        south=float(latitude.min()),
        east=float(longitude.max()),
        north=float(latitude.max()),
        projection=projection,
        views=_views(content, projection),
        mercator_views=_views(content, Projection("merc", 0.0, projection.longitude)),
    )


def _content(results: Sequence[Result]) -> _Content:
    columns = ["latitude", "longitude"]
    sites = [result.sites[columns].to_numpy(dtype=float) for result in results]
    hubs, ends, others = [], [], []
    for result, places in zip(results, sites, strict=True):
        network = result.network
        hubs.append(places[network.hubs])
        own = network.national_of[network.hubs]
        ends.append(places[np.where(own < 0, network.hubs, own)])
        others += list(places[network.nationals])
        others += [result.barycenter] * result.objective.has_barycenter
    demands = [r.demand.places[columns].to_numpy(dtype=float) for r in results if r.demand]
    unserved = [(r.latitude, r.longitude) for result in results for r in result.unserved]
    return _Content(
        hubs=np.vstack(hubs),
        ends=np.vstack(ends),
        core=np.vstack([*hubs, *others]),
        sites=np.vstack(sites),
        demand=max(demands, key=len, default=np.empty((0, 2))),
        unserved=np.reshape(unserved, (-1, 2)),
        coast=coast(results[0].sites),
        most_hubs=max(map(len, hubs)),
    )


def _projection(content: _Content) -> Projection:
    """Centre an azimuthal map midway between the hubs and the view, unless they span the world."""
    first = _azimuthal(*mean_place(*content.core.T))
    left, bottom, right, top = _views(content, first).whole
    chosen = _azimuthal(*first.locate((left + right) / 4, (bottom + top) / 4))
    if chosen.degrees_off(chosen.project(*content.core.T)).max() <= _AZIMUTHAL_REACH:
        return chosen

    def share_cut(world: Projection) -> float:
        apart = world.shown(content.hubs[:, 1]) - world.shown(content.ends[:, 1])
        return max(float(np.mean(np.abs(apart) > 180)), 0.05)

    meridians = (*_USUAL_MERIDIANS, _azimuthal(*content.ends[0]).longitude)
    return min((Projection("eqearth", 0.0, meridian) for meridian in meridians), key=share_cut)


def _azimuthal(latitude: float, longitude: float) -> Projection:
    east = (float(longitude) + 180) % 360 - 180
    return Projection("laea", round(float(latitude), 1), round(east, 1))


def _views(content: _Content, projection: Projection) -> Views:
    def flat(places: Floats) -> Floats:
        return projection.project(places[:, 0], projection.shown(places[:, 1]))

    hubs = flat(content.core)
    core = _box(hubs)
    crowds = [flat(places) for places in (content.sites, content.demand) if len(places)]
    bulks = [np.column_stack([_bulk(axis) for axis in points.T]) for points in crowds]
    whole = _box(np.vstack([core, flat(content.unserved), *bulks]))
    heart = _heart(hubs)
    if content.most_hubs < _MANY_HUBS:
        # There is room to show the country's land whole, if that takes little more.
        land, reach = flat(content.coast), _grown(whole, 1 / 7)
        near = land[((land >= reach[0]) & (land <= reach[1])).all(axis=1)]
        whole = _box(np.vstack([whole, near]))
        # So few hubs do not outline the country, as its demand does.
        has_outline = content.most_hubs >= _SOME_HUBS and len(content.demand) > _MANY_HUBS
        heart = _box(np.vstack([heart, _heart(crowds[-1])])) if has_outline else whole
    elif 0 < 1.8 * _side(core) < _side(whole):
        whole = np.clip(_grown(core, 1 / 16), *whole)
    is_crowded = projection.name != "eqearth" and 0 < 1.6 * _side(heart) < _side(whole)
    return Views(_rounded(whole), _rounded(heart) if is_crowded else None)


def _heart(points: Floats) -> Floats:
    """Return a box around all but the few points that lie far from the middle."""
    away = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    return _grown(_box(points[away <= 1.25 * np.quantile(away, 0.9)]), 1 / 14)


def _side(box: Floats) -> float:
    return float(np.ptp(box, axis=0).max())


def _grown(box: Floats, share: float) -> Floats:
    return np.asarray(box + np.array([[-share], [share]]) * _side(box))


def _rounded(box: Floats) -> Box:
    left, bottom, right, top = box.round(9).ravel().tolist()
    return left, bottom, right, top


def _box(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _bulk(values: Floats) -> Floats:
    """Return a range without the few values that lie far beyond the rest: misplaced, mostly."""
    values, few = np.sort(values), len(values) // 150
    last = len(values) - 1 - few
    gaps = np.flatnonzero(np.diff(values) > max((values[last] - values[few]) / 7, _NEAR))
    low = gaps[gaps < few].max(initial=-1) + 1
    return values[[low, gaps[gaps >= last].min(initial=len(values) - 1)]]
