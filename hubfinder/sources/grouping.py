"""The regions of a user's own sites: one spelling each, and doubts about the column."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.hemispheres import Degrees
from hubfinder.tables.cells import is_placeholder, shown
from hubfinder.tables.headers import (
    REGION_HEADERS,
    header_key,
    header_words,
    list_headers,
)
from hubfinder.tables.numbers import is_number
from hubfinder.tables.table import Table
from hubfinder.text import fold, listing, quoted

# The words that name a region as large as a state, and those that name a smaller one.
_LARGE, _SMALL = " ".join(REGION_HEADERS[:-1]).split(), REGION_HEADERS[-1].split()

# Gets a table, the columns of its labels by role, those of its coordinates, and those as degrees.
# Returns those of the "region" and the "country", and notices of the sites that lie elsewhere.
Witness = Callable[
    [Table, Mapping[str, int], list[int], Degrees, Degrees], tuple[dict[str, int], list[str]]
]


def regions_of(table: Table, columns: list[int], reporter: Reporter) -> list[str]:
    """Return each row's region, or "" for none. Several columns are joined."""
    parts = [_spelt_alike(table.text(at), table.origin.name, reporter) for at in columns]
    regions = parts[0]
    if len(parts) > 1:
        rows = zip(*parts, strict=True)
        regions = [" / ".join(filter(None, row)) if row[-1] else "" for row in rows]
    if not any(regions):
        raise InputError(
            f"{table.origin.name}: the region is missing from every row of the column "
            f"{shown(table.headers[columns[-1]])}. Name another with --region-column."
        )
    return regions


def _spelt_alike(texts: Sequence[str], name: str, reporter: Reporter) -> list[str]:
    """Give each region its commonest spelling, whatever the order of the rows."""
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    keys = {}
    for text, count in Counter(texts).items():
        keys[text] = "" if is_placeholder(text) else fold(text)
        spellings[keys[text]][keys[text] and " ".join(text.split())] += count
    best = {
        key: min(counts, key=lambda text: (-counts[text], text.islower(), text.isupper(), text))
        for key, counts in spellings.items()
    }
    alike = defaultdict(list)
    for region in sorted(best.values()):
        alike[header_key(region)].append(shown(region))
    if twins := [" and ".join(group) for group in alike.values() if len(group) > 1]:
        reporter.notice(
            f"{name}: {listing(twins, most=4)} differ only in accents or punctuation, but "
            "count as separate regions. If they are one, spell them alike."
        )
    return list(map({text: best[key] for text, key in keys.items()}.__getitem__, texts))


def report_rivals(table: Table, at: int, known: int | None, reporter: Reporter) -> None:
    """Name the columns that are as likely to be the region, such as one of `known` regions."""
    key, own = header_key(table.headers[at]), table.text(at)
    is_weak = key in _SMALL or all(map(is_number, filter(None, set(own))))
    words = {*_LARGE, "st", *_SMALL} if is_weak else {*_LARGE} if key != "region" else set()
    rivals = [
        i
        for i, header in enumerate(table.headers)
        if i != at
        and (i == known or header_words(header) & words)
        and any(texts := table.text(i))
        and len(set(zip(own, texts, strict=True))) > min(len(set(own)), len(set(texts)))
    ]
    rivals.sort(key=lambda i: any(map(is_number, table.columns[i][:20])))
    if rivals:
        headers = [table.headers[i] for i in rivals]
        reporter.notice(
            f"{table.origin.name}: {shown(table.headers[at])} was taken for the region, but "
            f"it may be {list_headers(headers)}. To group by the first, "
            f"add --region-column {quoted(headers[0])}"
        )


def report_merged(
    table: Table, at: int, column: int | None, regions: list[str], reporter: Reporter
) -> None:
    """Name the regions whose sites lie in several countries, as that `column` has them."""
    if column is None:
        return
    pairs = {
        (region, fold(country))
        for region, country in set(zip(regions, table.text(column), strict=True))
        if region and not is_placeholder(country)
    }
    counts = Counter(region for region, _ in pairs)
    if merged := sorted(region for region, count in counts.items() if count > 1):
        both = quoted(f"{table.headers[column]},{table.headers[at]}")
        reporter.notice(
            f"{table.origin.name}: one hub each serves {listing(map(shown, merged))}, with sites "
            f"in several countries. If these are regions of the same name, add --group-by {both}"
        )


def report_scattered(
    table: Table, regions: list[str], north: Degrees, east: Degrees, reporter: Reporter
) -> None:
    """NA is Namibia, Naples or North America, but if its sites lie far apart it means none."""
    spellings = {region for region in set(regions) if region.upper() == "NA"}
    if not spellings or (is_na := np.array([region in spellings for region in regions])).all():
        return
    up, across = np.radians(np.nan_to_num([north, east]))
    points = np.column_stack([np.cos(up) * np.cos(across), np.cos(up) * np.sin(across), np.sin(up)])
    group = np.unique(regions, return_inverse=True)[1]
    sums = np.column_stack([np.bincount(group, axis) for axis in points.T])
    middles = sums / np.bincount(group)[:, None]
    off = np.linalg.norm(points - middles[group], axis=1)
    if np.median(off[is_na]) > max(3 * np.median(off[~is_na]), 0.02):
        reporter.notice(
            f"{table.origin.name}: the sites of the region 'NA' lie scattered. "
            "If it means that they have no region, add --skip-region NA"
        )
