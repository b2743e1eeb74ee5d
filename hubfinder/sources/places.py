"""A user's table of places, sites or demand: its columns, and coordinates that are as meant."""

import hashlib
import json
import os
import time
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import DataInfo, file_info
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.tables.coordinates import explain_fault, read_coordinates
from hubfinder.tables.files import day, read_file
from hubfinder.tables.formats.frames import read_frame
from hubfinder.tables.headers import Layout, Role
from hubfinder.tables.reader import read_table
from hubfinder.tables.table import Origin, Table
from hubfinder.text import listing

Degrees = NDArray[np.float64]


def read_source(
    source: object, what: str, layout: Layout, reporter: Reporter
) -> tuple[Table, DataInfo]:
    """Read the file or the frame that was given for the keyword `what`."""
    if isinstance(source, pd.DataFrame):
        table = read_frame(source, f"The table of {what}", reporter)
        content = json.dumps([table.headers, table.columns, table.points]).encode()
        return table, DataInfo("file", day(time.time()), hashlib.sha256(content).hexdigest())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{what} must be a path or a DataFrame, not {type(source).__name__}.")
    file = read_file(source)
    return read_table(file, layout, reporter), file_info(file)


def find_columns(
    table: Table, roles: Mapping[str, Role], what: str
) -> tuple[dict[str, int], tuple[list[str], list[str]]]:
    """Return the position of each role's column, and the cells of the latitudes and longitudes.

    A geometry wins over columns of coordinates, unless the user named those.
    """
    if not len(table) and not table.headers:
        raise InputError(f"{table.origin.name} has no {what}.")
    axes = ("latitude", "longitude")
    if table.points is not None and all(roles[axis].header is None for axis in axes):
        others = [role for name, role in roles.items() if name not in axes]
        return table.find(Layout(others)), table.points
    found = table.find(Layout(list(roles.values())))
    if found["latitude"] == found["longitude"]:
        raise InputError("Latitude and longitude cannot be the same column.")
    return found, (table.columns[found["latitude"]], table.columns[found["longitude"]])


def locate(north: list[str], east: list[str], origin: Origin) -> tuple[Degrees, Degrees]:
    """Return the latitudes and longitudes in these cells, or raise for the first bad row."""
    latitudes, longitudes = read_coordinates(north, "latitude"), read_coordinates(east, "longitude")
    bad = np.flatnonzero(np.isnan(latitudes + longitudes)).tolist()
    if bad:
        rest = listing((str(origin.rows[row]) for row in bad[1:]), most=5)
        raise InputError(
            f"{origin.where(bad[0])}: {explain_fault(north[bad[0]], east[bad[0]])}"
            + (f" See also {origin.unit} {rest}." if rest else "")
        )
    return latitudes, longitudes


def report_doubts(
    latitudes: Degrees, longitudes: Degrees, origin: Origin, reporter: Reporter
) -> None:
    """Say which sites may not be where they were meant to be."""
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
