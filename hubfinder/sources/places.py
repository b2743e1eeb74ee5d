"""A user's table of places, sites or demand: its columns, and coordinates that are as meant."""

import hashlib
import json
import os
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, repeat

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import DataInfo, file_info
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.positions import AXES, Positions, find_positions, wrap_longitudes
from hubfinder.sources.total_rows import only_places
from hubfinder.tables.cells import garbled_example, shown
from hubfinder.tables.coordinates import explain_fault, read_coordinates
from hubfinder.tables.files import day, read_file
from hubfinder.tables.formats.frames import read_frame
from hubfinder.tables.geometry import Cells
from hubfinder.tables.headers import Layout, Role, header_key
from hubfinder.tables.numbers import is_number
from hubfinder.tables.reader import read_table
from hubfinder.tables.table import Origin, Table

Degrees = NDArray[np.float64]


def read_source(
    source: object, what: str, layout: Layout, reporter: Reporter
) -> tuple[Table, DataInfo]:
    """Read the file or the frame that was given for the keyword `what`."""
    if isinstance(source, pd.DataFrame):
        table = read_frame(source, f"The table of {what}", reporter, crs=layout.crs)
        content = json.dumps([table.headers, table.columns, table.points]).encode()
        info = DataInfo("file", day(time.time()), hashlib.sha256(content).hexdigest())
    elif isinstance(source, str | os.PathLike):
        file = read_file(source)
        table, info = read_table(file, layout, reporter), file_info(file)
    else:
        raise InputError(f"{what} must be a path or a DataFrame, not {type(source).__name__}.")
    return only_places(table, layout, reporter), info


def find_columns(
    table: Table, roles: Mapping[str, Role], what: str, crs: str | None, reporter: Reporter
) -> tuple[dict[str, int], Positions]:
    """Return the position of each role's column, and the coordinates."""
    if not len(table) and not table.headers:
        raise InputError(f"{table.origin.name} has no {what}.")
    others = Layout([role for name, role in roles.items() if name not in AXES])
    try:
        positions = find_positions(table, roles, crs, reporter)
    except InputError:
        table.find(others)  # A table that lacks more is first told of its region.
        raise
    is_one_cell, headers = "geometry" in positions.columns, list(table.headers)
    if is_one_cell:
        headers[positions.columns["geometry"]] = ""
    for at in others.matches(headers).get("region", ()):
        if roles["region"].header is None and _is_extent(headers[at], table.text(at)[:1000]):
            headers[at] += " (a size)"
    found = replace(table, headers=headers).find(others)
    return found | ({} if is_one_cell else positions.columns), positions


def _is_extent(header: str, texts: Sequence[str]) -> bool:
    """Say whether a column called "area" measures one, and so names no region."""
    given = list(filter(None, texts))
    if header_key(header) != "area" or not all(map(is_number, given)):
        return False
    is_each_its_own = len(set(given)) == len(given) > 2 and max(map(len, given)) > 3
    return is_each_its_own or any(re.search(r"[.,]\d\d", text) for text in given)


def locate(
    table: Table, cells: Cells, crs_option: str, reporter: Reporter
) -> tuple[Degrees, Degrees]:
    """Return the latitudes and longitudes in these cells, or raise for all the bad rows."""
    north, east = cells
    latitudes, longitudes = read_coordinates(north, "latitude"), read_coordinates(east, "longitude")
    if np.isnan(longitudes).any() and not np.isnan(latitudes).any():
        longitudes = read_coordinates(east := wrap_longitudes(east, table, reporter), "longitude")
    bad = np.flatnonzero(np.isnan(latitudes + longitudes)).tolist()
    # Where every row is bad they have one cause.
    most = 1 if len(bad) == len(table) > 2 else 10
    causes = [explain_fault(north[row], east[row], crs_option) for row in bad[:most]]
    if most == 1 and bad:
        raise InputError(f"{table.origin.where(0)}: {causes[0]} No other row can be read either.")
    table.origin.refuse(zip(bad, chain(causes, repeat("")), strict=False))
    return latitudes, longitudes


def report_columns(table: Table, found: Mapping[str, int], how: str, reporter: Reporter) -> None:
    """Say which columns were taken for what, and whether their text is garbled."""
    named = {role: at for role, at in found.items() if role not in AXES}
    taken = [f"{role} {shown(table.headers[at])}" for role, at in named.items()]
    reporter.reading(f"{table.origin.name}: {', '.join([*taken, f'place from {how}'])}")
    texts = (table.columns[at] for at in named.values())
    if example := garbled_example(
        chain.from_iterable(t for t in texts if not "".join(t).isascii())
    ):
        reporter.notice(
            f"{table.origin.name}: {shown(example[0])} looks garbled, and may be "
            f"{shown(example[1])}. It was kept. Get the file again from its source, as UTF-8."
        )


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
