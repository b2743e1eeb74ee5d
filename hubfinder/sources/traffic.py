"""How busy airports are: OpenTravelData's rank in the passenger schedules of about January 2022."""

import gzip
import zlib
from functools import cache
from importlib import resources

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import DataError

TRAFFIC = resources.files("hubfinder_data") / "traffic.csv.gz"
CREDIT = "Traffic from OpenTravelData (CC BY 4.0): a rank from passenger schedules of early 2022."
# A code counts so far from where it was. Farther off, it has moved to another airport.
_SAME_CODE_KM = 15
# An airport with scheduled service that lies so near is the same one, under other codes.
_SAME_PLACE_KM = 2


@cache
def _stored() -> pd.DataFrame:
    try:
        with TRAFFIC.open("rb") as file, gzip.open(file) as text:
            return pd.read_csv(text, keep_default_na=False)
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise DataError(f"{TRAFFIC} is missing or damaged. Install hubfinder again.") from error


def traffic_of(sites: pd.DataFrame) -> NDArray[np.float64]:
    """Return each airport's figure, or NaN. A figure goes to one airport at most."""
    is_flown = sites["scheduled_service"].to_numpy(dtype=bool)
    rows = np.flatnonzero(is_flown | (sites["iata_code"] != "").to_numpy())
    rows = rows[~sites["type"].take(rows).str.startswith("closed").to_numpy(dtype=bool)]
    ours = sites[["ident", "icao_code", "iata_code", "latitude", "longitude", "country"]].take(rows)
    theirs = _stored()[_stored()["country"].isin(ours["country"].unique())]
    here, there = (each[["latitude", "longitude"]].to_numpy(dtype=float) for each in (ours, theirs))
    found, is_free = np.full(len(rows), np.nan), np.ones(len(theirs), dtype=bool)

    def km(site: NDArray[np.intp], record: NDArray[np.intp]) -> NDArray[np.float64]:
        a, b = here[site], there[record]
        across = ((a[..., 1] - b[..., 1] + 180) % 360 - 180) * np.cos(np.radians(b[..., 0]))
        return np.asarray(111.2 * np.hypot(a[..., 0] - b[..., 0], across))

    def give(site: NDArray[np.intp], record: NDArray[np.intp], most_km: float) -> None:
        apart = km(site, record)
        near = np.flatnonzero((apart <= most_km) & np.isnan(found[site]) & is_free[record])
        near = near[np.argsort(apart[near], kind="stable")]
        near = near[np.unique(record[near], return_index=True)[1]]
        found[site[near]], is_free[record[near]] = theirs["traffic"].to_numpy()[record[near]], False

    for own, other in (("iata_code", "iata"), ("icao_code", "icao"), ("ident", "icao")):
        index = {code: at for at, code in enumerate(theirs[other].tolist()) if code}
        record = np.array([index.get(code, -1) for code in ours[own].tolist()], dtype=np.intp)
        give(np.flatnonzero(record >= 0), record[record >= 0], _SAME_CODE_KM)
    site, record = np.flatnonzero(np.isnan(found) & is_flown[rows]), np.flatnonzero(is_free)
    if len(site) and len(record):
        give(site, record[km(site[:, None], record).argmin(axis=1)], _SAME_PLACE_KM)
    traffic = np.full(len(sites), np.nan)
    traffic[rows] = found
    return traffic
