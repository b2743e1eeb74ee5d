"""Matching a user's distances to the plan's places and candidates."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning.candidates.selection import Selection
from hubfinder.planning.distances import MOST_OWN_DISTANCES, OwnDistances, Rows
from hubfinder.planning.lookup import unpadded
from hubfinder.reporting import Reporter
from hubfinder.sources.distances import distances_in
from hubfinder.sources.inventory import CODE_COLUMNS
from hubfinder.sources.pairs import Pairs
from hubfinder.tables.cells import shown
from hubfinder.text import counted, fold, listing

_UNKNOWN, _SEVERAL, _NO_CANDIDATE = -1, -2, -3


def match_distances(
    read: Pairs,
    places: pd.DataFrame,
    selection: Selection,
    reporter: Reporter,
) -> OwnDistances:
    """Return the table's value for each place and candidate, and name what matches nothing."""
    origin, sites, keys = read.table.origin, selection.sites, ("ident", *CODE_COLUMNS, "name")
    if len(places) * len(sites) > MOST_OWN_DISTANCES:
        raise InputError(
            f"--distances takes at most {MOST_OWN_DISTANCES:,} pairs of a place and a candidate, "
            f"and {len(places):,} places by {len(sites):,} are more. Merge places, or "
            "name the sites in --only."
        )
    others = dict.fromkeys(_index(selection.open_sites, keys), _NO_CANDIDATE)
    exact = {"place": _index(places, ("id", "name")), "site": others | _index(sites, keys)}
    indexes = {role: _without_zeros(index) | index for role, index in exact.items()}
    knows = {
        role: lambda label, index=index: _find(index, label) != _UNKNOWN
        for role, index in indexes.items()
    }
    pairs = distances_in(read, knows, lambda label: _find(indexes["site"], label) >= 0, reporter)
    place, site = (
        _rows(pairs[role], index, role, origin.name, reporter) for role, index in indexes.items()
    )
    pairs = pairs.assign(key=place * len(sites) + site)[(place >= 0) & (site >= 0)]
    distinct = pairs.drop_duplicates(["key", "value"])
    first = distinct.drop_duplicates("key").set_index("key")
    origin.refuse(
        (
            each.row,
            (
                f"{shown(each.place)} to {shown(each.site)} is {each.value:g}, but "
                f"{first['value'][each.key]:g} in {origin.unit} "
                f"{origin.rows[first['row'][each.key]]}."
            ),
        )
        for each in distinct[distinct.duplicated("key")].itertuples()
    )
    values = np.full((len(places), len(sites)), np.inf)
    values.flat[first.index] = first["value"].to_numpy()
    if len(unused := sites["ident"][np.isinf(values).all(axis=0)]):
        how_many = counted(len(unused), "candidate")
        reporter.notice(f"{origin.name} has no value for {how_many}: {listing(unused)}.")
    return OwnDistances(values)


def _index(table: pd.DataFrame, columns: Iterable[str]) -> dict[str, int]:
    """Return the row of each label. That of an earlier column wins."""
    index: dict[str, int] = {}
    for column in (each for each in columns if each in table):
        own: dict[str, int] = {}
        for row, label in enumerate(table[column].tolist()):
            if label and isinstance(label, str):
                key = fold(label)
                own[key] = _SEVERAL if key in own else row
        index = own | index
    return index


def _without_zeros(index: Mapping[str, int]) -> dict[str, int]:
    """Return the rows of the labels that a spreadsheet would shorten, by what is left of them."""
    rows: dict[str, int] = {}
    for label, row in index.items():
        if (key := unpadded(label)) != label:
            rows[key] = row if rows.get(key, row) == row else _SEVERAL
    return rows


def _find(index: Mapping[str, int], label: str) -> int:
    key = fold(label)
    return index[key] if key in index else index.get(unpadded(key), _UNKNOWN)


def _rows(
    labels: pd.Series, index: Mapping[str, int], role: str, name: str, reporter: Reporter
) -> Rows:
    numbers, distinct = labels.factorize()
    rows = np.array([_find(index, label) for label in distinct], dtype=np.intp)
    if len(twins := distinct[rows == _SEVERAL]):
        raise InputError(
            f"{name}: more than one {role} is called {listing(map(shown, twins))}. Give each "
            "an id of its own, and use those."
        )
    if len(unknown := distinct[rows == _UNKNOWN]):
        reporter.notice(
            f"{name}: not used, as no {role} of the plan has that id or name: "
            f"{listing(map(shown, unknown))}."
        )
    return np.asarray(rows[numbers])
