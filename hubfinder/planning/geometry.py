"""The metric space in which the cost is measured, and distances on the ellipsoid."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from hubfinder.errors import InputError

Floats = NDArray[np.float64]

GEOCENTRIC = "EPSG:4978"
WGS84 = Geod(ellps="WGS84")
# Hubs spread over a third of the globe's surface have their mean about this deep.
_DEEP_KM = 2000
_MANY = 20_000  # geodesics that are worth a second thread


class Place(NamedTuple):
    """A point on the Earth, in degrees on WGS 84."""

    latitude: float
    longitude: float


def _axis(values: ArrayLike) -> Any:
    """Return coordinates in the form for pyproj, which would take an array of one for a scalar."""
    array = np.asarray(values, dtype=float).ravel()
    return array if len(array) > 1 else array.tolist()


@dataclass(frozen=True)
class Metric:
    """A Euclidean space in km: WGS 84 geocentric coordinates, or the plane of a projected CRS."""

    crs: str = GEOCENTRIC

    @property
    def is_geocentric(self) -> bool:
        """Whether the space has three dimensions, not two."""
        return self.crs == GEOCENTRIC

    @cached_property
    def _transformer(self) -> Transformer:
        if self.is_geocentric:
            # The same conversion as EPSG:4979 to EPSG:4978, without a search of PROJ's database.
            return Transformer.from_pipeline("+proj=cart +ellps=WGS84")
        return Transformer.from_crs("EPSG:4326", CRS(self.crs).to_2d(), always_xy=True)

    @cached_property
    def _km_per_unit(self) -> float:
        metres = 1.0 if self.is_geocentric else CRS(self.crs).axis_info[0].unit_conversion_factor
        return metres / 1000

    def project(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Return one row of coordinates a place, infinite where the CRS cannot show the place."""
        axes = [_axis(longitude), _axis(latitude)]
        if self.is_geocentric:
            axes.append(_axis(np.zeros(len(axes[0]))))
        points: Floats = np.column_stack(self._transformer.transform(*axes))
        points *= self._km_per_unit
        return points

    def locate(self, point: Floats) -> tuple[float, float]:
        """Return the latitude and longitude of a point, or of the surface above it."""
        axes = (point / self._km_per_unit).tolist()
        longitude, latitude, *_ = self._transformer.transform(*axes, direction="INVERSE")  # type: ignore[call-overload]
        return float(latitude), float(longitude)

    def misleading_depth(self, point: Floats) -> float | None:
        """Return a point's depth in km, if it is so deep that the surface above it says little."""
        depth = float(WGS84.a / 1000 - np.linalg.norm(point))
        return depth if self.is_geocentric and depth > _DEEP_KM else None

    def share_outside(self, latitude: ArrayLike, longitude: ArrayLike) -> float:
        """Return the share of some places that lie outside the area that the CRS is meant for."""
        area = None if self.is_geocentric else CRS(self.crs).area_of_use
        if area is None:
            return 0.0
        lat, lon = np.asarray(latitude), np.asarray(longitude)
        width = (area.east - area.west) % 360 or 360
        inside = (area.south <= lat) & (lat <= area.north) & ((lon - area.west) % 360 <= width)
        return float(1 - inside.mean())


def choose_metric(crs: str | None, latitude: ArrayLike, longitude: ArrayLike) -> Metric:
    """Return the space that `crs` names. "aeqd" is centred on the places given."""
    if crs is None:
        return Metric()
    if crs.strip().lower() == "aeqd":
        centre = mean_place(latitude, longitude)
        return Metric("+proj=aeqd +lat_0={:.6f} +lon_0={:.6f} +datum=WGS84".format(*centre))
    try:
        system = CRS(crs)
        if system.to_epsg() == 4978:
            return Metric()
        if not system.is_projected:
            kind = "geographic: degrees are no distances" if system.is_geographic else "not a plane"
            raise InputError(
                f"The CRS {crs} ({system.name}) is {kind}. "
                "Name a projected CRS such as EPSG:3347, or aeqd, or none at all."
            )
        metric = Metric(crs)
        metric.project([0], [0])
    except ProjError:
        raise InputError(
            f"{crs!r} is no known CRS on Earth. Name a projected one such as EPSG:3347, or aeqd."
        ) from None
    return metric


def mean_place(latitude: ArrayLike, longitude: ArrayLike) -> tuple[float, float]:
    """Return the middle of some places. Unlike a mean of longitudes, it has no seam."""
    metric = Metric()
    return metric.locate(metric.project(latitude, longitude).mean(axis=0))


def geodesic_km(
    latitude: ArrayLike, longitude: ArrayLike, to: tuple[ArrayLike, ArrayLike]
) -> Floats:
    """Return the km on the ellipsoid from each place to a (latitude, longitude), or to its own."""
    axes = np.broadcast_arrays(longitude, latitude, to[1], to[0])
    if axes[0].size < _MANY:
        return np.asarray(np.divide(WGS84.inv(*map(_axis, axes))[2], 1000), dtype=float)
    # PROJ lets go of the interpreter's lock.
    with ThreadPoolExecutor(2) as pool:
        halves = pool.map(WGS84.inv, *(np.array_split(_axis(axis), 2) for axis in axes))
        return np.asarray(np.concatenate([half[2] for half in halves]) / 1000)
