"""Checking that a user's coordinates are places, and the places that were meant."""

import numpy as np
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.tables.coordinates import explain_fault, read_coordinates
from hubfinder.tables.table import Origin
from hubfinder.text import listing

Degrees = NDArray[np.float64]


def locate(
    north: list[str], east: list[str], origin: Origin, reporter: Reporter
) -> tuple[Degrees, Degrees]:
    """Return the latitudes and longitudes in these cells, or raise for the first bad row."""
    latitudes, longitudes = read_coordinates(north, "latitude"), read_coordinates(east, "longitude")
    bad = np.flatnonzero(np.isnan(latitudes + longitudes)).tolist()
    if bad:
        rest = listing((str(origin.rows[row]) for row in bad[1:]), most=5)
        raise InputError(
            f"{origin.where(bad[0])}: {explain_fault(north[bad[0]], east[bad[0]])}"
            + (f" See also {origin.unit} {rest}." if rest else "")
        )
    for row in np.flatnonzero((latitudes == 0) & (longitudes == 0))[:1]:
        reporter.notice(
            f"{origin.where(row)}: the site is at (0, 0), which often stands for an unknown place. "
            "It was kept."
        )
    if seem_swapped(latitudes, longitudes):
        reporter.notice(
            f"{origin.name}: latitude and longitude may be swapped. As given, most sites lie at "
            "sea or far from any airfield, and swapped they do not. They were read as given."
        )
    return latitudes, longitudes


def squares(latitudes: Degrees, longitudes: Degrees) -> NDArray[np.int64]:
    """Return the number of the one-degree square in which each place lies."""
    return np.array(360 * np.floor(latitudes + 90) + np.floor(longitudes + 180) % 360, np.int64)


def seem_swapped(latitudes: Degrees, longitudes: Degrees) -> bool:
    """Within 90 degrees of Greenwich a swap is valid too, and only geography can tell."""
    if len(latitudes) < 3 or np.abs(longitudes).max() > 90:
        return False
    settled = open_snapshot().member("squares.json")
    as_given = np.isin(squares(latitudes, longitudes), settled).mean()
    swapped = np.isin(squares(longitudes, latitudes), settled).mean()
    return bool(as_given < 0.5 and swapped >= 0.9)
