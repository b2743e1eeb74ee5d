"""The part of the Earth that a plan covers, in one piece even across 180 degrees."""

from dataclasses import dataclass

import numpy as np

from hubfinder.planning.geometry import Floats
from hubfinder.planning.result import Result

# Web Mercator ends at 85.05 degrees, and is badly stretched well before.
_MERCATOR_LIMIT = 84.0
_POLAR_CAP = 45.0


@dataclass(frozen=True)
class Frame:
    """A box in degrees. `west` <= `east` always, so either may lie beyond 180.

    Attributes:
        meridian: The page draws every longitude within 180 degrees of this one.
        pole: 1 or -1 where the plan is best seen from above the North or South Pole, else 0.
    """

    west: float
    south: float
    east: float
    north: float
    meridian: float
    pole: int

    def widened(self, share: float, least: float) -> tuple[float, float, float, float]:
        """Return west, south, east and north, further out by a share of the longer side."""
        margin = max(share * max(self.east - self.west, self.north - self.south), least)
        return (
            max(self.west - margin, self.meridian - 180),
            max(self.south - margin, -90),
            min(self.east + margin, self.meridian + 180),
            min(self.north + margin, 90),
        )


def frame_of(result: Result) -> Frame:
    """Return the frame around the candidates, the barycenter and the unserved regions."""
    others = [result.barycenter, *((r.latitude, r.longitude) for r in result.unserved)]
    places = np.vstack([result.sites[["latitude", "longitude"]].to_numpy(dtype=float), others])
    latitude, longitude = places.T
    around = np.sort(longitude % 360)
    gaps = np.diff(around, append=around[0] + 360)
    span = 360 - gaps.max()
    # Past half the globe, only a map centred on the spokes' common end keeps each in one piece.
    middle = around[gaps.argmax()] - span / 2 if span <= 180 else result.barycenter.longitude
    meridian = round(float((middle + 180) % 360 - 180), 6)
    longitude = (longitude - meridian + 180) % 360 - 180 + meridian
    return Frame(
        west=float(longitude.min()),
        south=float(latitude.min()),
        east=float(longitude.max()),
        north=float(latitude.max()),
        meridian=meridian,
        pole=_pole(latitude, span),
    )


def _pole(latitude: Floats, span: float) -> int:
    for pole in (1, -1):
        height = pole * latitude
        if height.min() > _POLAR_CAP and (span > 180 or height.max() > _MERCATOR_LIMIT):
            return pole
    return 0
