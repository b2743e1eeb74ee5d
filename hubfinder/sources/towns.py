"""The bundled towns of the world: where people live, roughly.

The file holds one array a column, sorted by country. `countries`, `sizes` and `totals` give each
country's code, number of towns and population.
"""

import zipfile
import zlib
from collections.abc import Collection
from functools import cache
from importlib import resources

import numpy as np
import pandas as pd

from hubfinder.errors import DataError

TOWNS = resources.files("hubfinder_data") / "towns.npz"
STEPS_PER_DEGREE = 1000
# The countries that have airports and no town.
UNPEOPLED = ("HM", "UM", "XP", "ZZ")
CREDIT = "People from GeoNames (geonames.org, CC BY 4.0), scaled to national totals; no census."


@cache
def _stored() -> dict[str, np.ndarray]:
    try:
        with TOWNS.open("rb") as file, np.load(file) as arrays:
            return dict(arrays)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise DataError(f"{TOWNS} is missing or damaged. Install hubfinder again.") from error


def share_in_towns() -> dict[str, float]:
    """Return the people of each country's towns, as a share of its total."""
    stored = _stored()
    owner = np.arange(len(stored["countries"])).repeat(stored["sizes"])
    shares = np.bincount(owner, stored["populations"]) / np.maximum(stored["totals"], 1)
    return dict(zip(stored["countries"].tolist(), shares.tolist(), strict=True))


def load_towns(countries: Collection[str] | None = None) -> pd.DataFrame:
    """Return the towns of these countries, or of all.

    Returns:
        `name`, `latitude`, `longitude` and `country`; `state`, a number that the towns of one state
        or province share, or -1; and `amount`, the town's share of its country's people.
    """
    stored = _stored()
    codes, sizes, people = stored["countries"], stored["sizes"], stored["populations"]
    owner = np.arange(len(codes)).repeat(sizes)
    # Towns hold a tenth of some countries' people, and twice those of others.
    scale = stored["totals"] / np.bincount(owner, people)
    wanted = np.isin(codes, codes if countries is None else list(countries))
    rows = np.flatnonzero(wanted[owner])
    # One name a line. Only those from the first town wanted to the last are decoded.
    starts = np.r_[0, np.flatnonzero(stored["names"] == ord("\n")) + 1, len(stored["names"])]
    first, last = (rows[0], rows[-1]) if len(rows) else (0, 0)
    names = stored["names"][starts[first] : starts[last + 1]].tobytes().decode().split("\n")
    return pd.DataFrame(
        {
            "name": pd.Series([names[row] for row in (rows - first).tolist()], dtype=str),
            "latitude": stored["latitudes"][rows] / STEPS_PER_DEGREE,
            "longitude": stored["longitudes"][rows] / STEPS_PER_DEGREE,
            "country": pd.Series(codes.astype(object)[owner[rows]], dtype=str),
            "state": stored["states"][rows].astype(np.intp),
            "amount": np.maximum((people[rows] * scale[owner[rows]]).round(), 1),
        }
    )
