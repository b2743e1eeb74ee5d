"""The projections that a plan is drawn in, onto a globe of radius 1. projection.js has the same."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from hubfinder.planning.geometry import WGS84, Floats

# An azimuthal map ends so many degrees from its middle.
HORIZON = 110.0
_MERCATOR_LIMIT = 85.0511287798


@dataclass(frozen=True)
class Projection:
    """Lambert's azimuthal or Equal Earth, which both keep areas; or Web Mercator, for tiles."""

    name: Literal["laea", "eqearth", "merc"]
    latitude: float
    longitude: float

    @cached_property
    def _proj(self) -> pyproj.Proj:
        origin = float(self._on_sphere(self.latitude))
        return pyproj.Proj(f"+proj={self.name} +R=1 +lat_0={origin}")

    def _on_sphere(self, latitude: ArrayLike) -> Floats:
        if self.name == "merc":
            return np.asarray(np.clip(latitude, -_MERCATOR_LIMIT, _MERCATOR_LIMIT), dtype=float)
        return _authalic(np.asarray(latitude, dtype=float), 1)

    def shown(self, longitude: ArrayLike) -> Floats:
        """Return the copies of some longitudes that lie within 180 degrees of the middle."""
        east = np.asarray(longitude, dtype=float) - self.longitude
        return np.asarray((east + 180) % 360 - 180 + self.longitude)

    def project(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Return rows of x and y. On a map of the world, a longitude may run on beyond its edge."""
        north = np.atleast_1d(self._on_sphere(latitude))
        east = np.atleast_1d(np.asarray(longitude, dtype=float) - self.longitude)
        # Lists, as pyproj takes an array of one number for a scalar.
        if self.name == "laea":
            points = np.column_stack(self._proj(east.tolist(), north.tolist()))
            return np.where(np.isfinite(points), points, [0.0, -2.0])
        a_degree, y = self._proj([1.0] * len(north), north.tolist())
        return np.column_stack([a_degree * east, y])

    def locate(self, x: float, y: float) -> tuple[float, float]:
        """Return the latitude and the longitude of a point of an equal-area map."""
        east, north = self._proj(x, y, inverse=True)
        return float(_authalic(np.asarray(north), -1)), east + self.longitude

    def degrees_off(self, points: Floats) -> Floats:
        """Return how far some points of an azimuthal map lie from its middle."""
        return np.asarray(2 * np.degrees(np.arcsin(np.minimum(np.hypot(*points.T) / 2, 1))))


def _authalic(latitude: Floats, direction: int) -> Floats:
    """Go to the latitude on the sphere of equal area, or back. The series is good to 60 m."""
    shift: Floats = np.degrees(WGS84.es / 3) * np.sin(2 * np.radians(latitude))
    return latitude - direction * shift
