"""Putting the ends of the flows into the plan's regions."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning.aliases import plain_key
from hubfinder.planning.candidates import presets
from hubfinder.planning.candidates.selection import Selection
from hubfinder.planning.distances import Rows, Spots, nearest
from hubfinder.planning.geometry import Floats, mean_place
from hubfinder.planning.instance import Flows
from hubfinder.planning.lookup import RegionFinder
from hubfinder.planning.regions import Scope
from hubfinder.reporting import Reporter
from hubfinder.sources import Journeys, journeys_in
from hubfinder.sources.inventory import CODE_COLUMNS
from hubfinder.sources.pairs import Pairs
from hubfinder.tables.cells import shown
from hubfinder.text import counted, fold, listing, percent

_OUTSIDE = -1
_TOWN_PARTS = re.compile(r"[(),/]| [-–] ")


class _End(NamedTuple):
    """The rows of the sites that a name stands for, and whether they beat some in other regions."""

    rows: Rows
    is_guess: bool = False


_Way = Callable[[str], _End | None]


def build_flows(pairs: Pairs, scope: Scope, selection: Selection, reporter: Reporter) -> Flows:
    """Return the flows between the regions that have candidates, and say what is left out."""
    sites = scope.sites.assign(is_open=selection.is_open)
    sites = sites[(sites["region"] != "") & sites["latitude"].notna()].reset_index(drop=True)
    planned, codes = pd.Index(selection.sites["region"].unique()), sites["region"].to_numpy()
    ways, finder = _ways(sites, scope.are_airports), RegionFinder(sites)
    by_other_name = _regions(sites, lambda name: finder.matches(name, widely=False))

    @cache
    def home_of(name: str) -> str:
        found = (way(name) for way in (*ways.values(), by_other_name) if name)
        return next((codes[end.rows[0]] for end in found if end), "")

    def is_planned(name: str) -> bool:
        return home_of(name) not in ("", *selection.skipped)

    read = journeys_in(pairs, lambda name: bool(home_of(name)), is_planned, reporter)
    ends = _identify(read.ends, sites, ways, scope.are_airports)
    homes = np.array(["" if end is None else codes[end.rows[0]] for end in ends], dtype=object)
    region = planned.get_indexer(homes)
    is_skipped = np.isin(homes, selection.skipped)
    joins = (region == _OUTSIDE) & (homes != "") & ~is_skipped
    if joins.any():
        places = sites[["latitude", "longitude"]].to_numpy(dtype=float)
        middles = [
            mean_place(*places[end.rows].T)
            for end, does in zip(ends, joins, strict=True)
            if end and does
        ]
        rows, _ = nearest(Spots.at(*np.transpose(middles)), Spots.of(selection.hub_sites))
        region[joins] = planned.get_indexer(selection.hub_sites["region"].iloc[rows])

    names = list(map(shown, read.ends))
    kept = (region[read.pairs] != _OUTSIDE).all(axis=1)
    if not kept.any():
        unknown = _named(read, homes == "", names)
        raise InputError(
            f"{read.name} has no flow with both ends in the plan. An end must be a region, a "
            f"site's code or a town with a site.{f' Not found: {unknown}.' * bool(unknown)}"
        )
    guessed = [
        f"{name} as {sites['ident'][end.rows[0]]} in {home}" if end and end.is_guess else ""
        for name, end, home in zip(read.ends, ends, homes, strict=True)
    ]
    for marks, labels, fate in (
        (homes == "", names, "outside the plan or unknown, and left out"),
        (is_skipped, names, "in skipped regions, and left out"),
        (joins, names, "in regions with no hub, and joined to the nearest candidate's"),
        (
            np.array(guessed) != "",
            guessed,
            "found in several regions, and taken for the largest site",
        ),
    ):
        if share := read.amounts[marks[read.pairs].any(axis=1)].sum() / read.amounts.sum():
            reporter.notice(
                f"{read.name}: {counted(int(marks.sum()), 'end')} with {percent(share)} of the "
                f"flow {'is' if marks.sum() == 1 else 'are'} {fate}: "
                f"{_named(read, marks, labels)}.",
                "demand",
            )
    starts, stops = region[read.pairs[kept]].T
    sums = pd.Series(read.amounts[kept]).groupby(starts * len(planned) + stops).sum()
    origin, destination = np.divmod(sums.index.to_numpy(), len(planned))
    return Flows(origin, destination, sums.to_numpy())


def _named(read: Journeys, marks: np.ndarray, labels: list[str]) -> str:
    """List some ends, each with its share of the flow, the largest first."""
    is_round_trip = read.pairs[:, 0] == read.pairs[:, 1]
    amounts = np.column_stack([read.amounts, read.amounts * ~is_round_trip])
    shares: Floats = (
        np.bincount(read.pairs.ravel(), amounts.ravel(), len(labels)) / read.amounts.sum()
    )
    order = np.flatnonzero(marks)[np.argsort(-shares[marks], kind="stable")]
    return listing(f"{labels[at]} ({percent(shares[at])})" for at in order)


def _identify(
    names: list[str], sites: pd.DataFrame, ways: dict[str, _Way], are_airports: bool
) -> list[_End | None]:
    """Find what each name stands for.

    A name can be a region, a code and a town at once, as MEX and Washington are. So the way of
    naming that fits most of the table goes first.
    """
    found = {kind: list(map(way, names)) for kind, way in ways.items()}
    order = sorted(found, key=lambda kind: found[kind].count(None))
    if are_airports and order[0] == "iata_code":
        # Among those, the code of a foreign airport must not pass for an airstrip's local one.
        flown = sites["scheduled_service"].isin([True]).to_numpy()
        for kind in ("ident", "gps_code", "local_code"):
            found[kind] = [
                end if end and (len(name) != 3 or flown[end.rows[0]]) else None
                for name, end in zip(names, found[kind], strict=True)
            ]
    ends = [
        next(filter(None, each), None)
        for each in zip(*(found[kind] for kind in order), strict=True)
    ]
    # The other names of regions take long to look up, and are the least sure.
    finder, widely = RegionFinder(sites), order[0] == "region" or 2 * ends.count(None) > len(ends)
    by_other_name = _regions(sites, lambda name: finder.matches(name, widely))
    return [end or by_other_name(name) for end, name in zip(ends, names, strict=True)]


def _regions(sites: pd.DataFrame, match: Callable[[str], list[str]]) -> _Way:
    rows_of = sites.groupby("region").indices
    return lambda name: _End(rows_of[codes[0]]) if len(codes := match(name)) == 1 else None


def _ways(sites: pd.DataFrame, are_airports: bool) -> dict[str, _Way]:
    """Return the ways to name an end. Of two that fit a table equally, the earlier goes first."""
    rank, regions = sites["is_open"].to_numpy(dtype=int) * 100, sites["region"].to_numpy()
    served = sites
    if are_airports:
        flown = sites["scheduled_service"].to_numpy(dtype=bool)
        traffic = presets.traffic(sites).fillna(0).to_numpy()
        rank = (
            rank + 10 * flown + presets.size(sites).to_numpy() + 5 * traffic / (traffic.max() or 1)
        )
        served = sites[flown | (sites["iata_code"] != "")]

    def way(pairs: Iterable[tuple[int, str]], key: Callable[[str], str]) -> _Way:
        index = defaultdict(list)
        for row, text in pairs:
            if text and isinstance(text, str):
                index[key(text)].append(row)

        @cache
        def find(name: str) -> _End | None:
            if not (key(name) and (rows := np.array(index.get(key(name), []), dtype=np.intp)).size):
                return None
            best = rows[rank[rows] == rank[rows].max()]
            if len(set(regions[best])) > 1:
                return None
            rivals = rows[rank[rows] // 10 == rank[best[0]] // 10]
            return _End(best[:1], len(set(regions[rivals])) > 1)

        return find

    def towns() -> Iterator[tuple[int, str]]:
        for row, town in served.get("town", {}).items():
            yield from ((row, part) for part in (town, *_TOWN_PARTS.split(str(town))))

    def names() -> Iterator[tuple[int, str]]:
        """Yield the first words of an airport's name too: Newcastle's town is Williamtown."""
        for row, name in served["name"].items():
            words = name.split()[:3] if rank[row] % 100 >= 10 else []
            leads = (" ".join(words[: count + 1]) for count in range(len(words)))
            yield from ((row, text) for text in (name, *leads))

    codes = [column for column in ("ident", *CODE_COLUMNS) if column in sites]
    return {
        "region": _regions(sites, RegionFinder(sites).exact),
        **{column: way(enumerate(sites[column].tolist()), fold) for column in codes},
        "town": way(towns(), plain_key),
        "name": way(names(), plain_key),
    }
