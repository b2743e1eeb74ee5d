"""Builds the bundled towns from GeoNames. `hubfinder.sources.towns` reads the target."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hubfinder.errors import InputError
from hubfinder.planning.geometry import Floats, Metric
from hubfinder.sources.towns import STEPS_PER_DEGREE

MAX_BYTES = 3_000_000
# Sections of a town, and places that are abandoned, destroyed or historical.
NO_TOWNS = ("PPLX", "PPLQ", "PPLW", "PPLH", "PPLCH")
CAPITALS = ("PPLC", "PPLA")
CITY = 500_000  # people, from which a town is searched for sections that are not marked as such
DENSITY = 5_000  # people a square kilometre, by which a city's population gives its radius
GAP_KM = 10

_LEVELS = ["country", "admin1", "admin2", "admin3", "admin4"]
_DUMP = {0: "id", 1: "name", 4: "latitude", 5: "longitude", 7: "code", 8: "country"} | {
    10: "admin1", 11: "admin2", 12: "admin3", 13: "admin4", 14: "population",
}  # fmt: skip


def build_towns(source: Path, target: Path) -> None:
    """Write the towns of `cities1000.txt.xz`, `cities500.json` and `countries.json`."""
    coded = pd.read_csv(
        source / "cities1000.txt.xz",
        sep="\t",
        header=None,
        usecols=list(_DUMP),
        quoting=csv.QUOTE_NONE,
        keep_default_na=False,
        dtype=dict.fromkeys((10, 11, 12, 13), str),
    ).rename(columns=_DUMP)
    newer = pd.DataFrame(json.loads((source / "cities500.json").read_bytes()).values()).rename(
        columns={"geonameid": "id", "countrycode": "country", "admin1code": "admin1"}
    )
    countries = json.loads((source / "countries.json").read_bytes())

    today = newer.set_index("id").reindex(coded["id"]).reset_index()
    coded["population"] = coded["population"].where(coded["population"] > 0, today["population"])
    listed = coded[coded["population"] > 0]
    towns = listed[~listed["code"].isin(NO_TOWNS)]
    towns = towns[~_unmarked_sections(towns)]
    towns = towns.assign(admin1=today["admin1"].fillna(coded["admin1"]))
    others = newer[~newer["id"].isin(coded["id"]) & (newer["population"] > 0)]
    towns = pd.concat([towns, others[_fills_a_gap(others, listed)]])
    _write(towns, {code: each["population"] for code, each in countries.items()}, target)


def _points(towns: pd.DataFrame) -> Floats:
    return Metric().project(towns["latitude"], towns["longitude"])


def _radius_km(towns: pd.DataFrame) -> Floats:
    return np.asarray(np.sqrt(towns["population"] / (np.pi * DENSITY)))


def _unmarked_sections(towns: pd.DataFrame) -> np.ndarray:
    """Mark the towns whose people a city counts too, such as the boroughs of New York.

    Such a town lies within the city's radius and within the smallest administrative unit that
    GeoNames gives for the city, has under a third of its people, and is no capital.
    """
    points, people = _points(towns), towns["population"].to_numpy()
    units, is_capital = towns[_LEVELS].to_numpy(), towns["code"].isin(CAPITALS).to_numpy()
    cities = np.flatnonzero(people >= CITY)
    around = KDTree(points).query_ball_point(points[cities], _radius_km(towns)[cities])
    sections = np.zeros(len(towns), dtype=bool)
    for city, near in zip(cities, around, strict=True):
        inside = ((units[near] == units[city]) | (units[city] == "")).all(axis=1)
        sections[near] |= inside & (3 * people[near] < people[city]) & ~is_capital[near]
    return sections


def _fills_a_gap(others: pd.DataFrame, listed: pd.DataFrame) -> np.ndarray:
    """Mark the towns that lie clear of every listed one. Any other may be a section of it."""
    tree = KDTree(_points(others))
    covered = tree.query_ball_point(_points(listed), GAP_KM + _radius_km(listed))
    return ~np.isin(np.arange(len(others)), np.concatenate(covered))


def _write(towns: pd.DataFrame, totals: dict[str, int], target: Path) -> None:
    towns = towns.sort_values(["country", "admin1", "name", "id"])
    sizes = towns.groupby("country").size()
    listed = towns.groupby("country")["population"].sum()
    # Towns with no state each stand alone.
    states = towns["country"] + towns["admin1"].where(~towns["admin1"].isin(["", "00"]))
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer,
        countries=np.array(sizes.index, dtype="U2"),
        sizes=sizes.to_numpy(np.int32),
        totals=np.array([totals.get(code) or listed[code] for code in sizes.index], np.int64),
        names=np.frombuffer("\n".join(towns["name"]).encode(), np.uint8),
        states=pd.factorize(states)[0].astype(np.int16),
        latitudes=(towns["latitude"] * STEPS_PER_DEGREE).round().to_numpy(np.int32),
        longitudes=(towns["longitude"] * STEPS_PER_DEGREE).round().to_numpy(np.int32),
        populations=towns["population"].to_numpy(np.int32),
    )
    if buffer.tell() > MAX_BYTES:
        raise InputError(f"The towns would have {buffer.tell():,} bytes, over {MAX_BYTES:,}.")
    target.write_bytes(buffer.getvalue())
