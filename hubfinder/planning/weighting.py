"""The weight of each region."""

from collections.abc import Iterator
from difflib import get_close_matches

import pandas as pd

from hubfinder.planning import aliases
from hubfinder.planning.lookup import RegionFinder, region_label
from hubfinder.reporting import Reporter
from hubfinder.sources import InputTables, Weights, weights_in
from hubfinder.tables.cells import shown
from hubfinder.tables.numbers import is_number
from hubfinder.tables.table import Faults
from hubfinder.text import counted, fold_accents, listing


def region_weights(
    read: InputTables, sites: pd.DataFrame, reporter: Reporter
) -> dict[str, float] | None:
    """Return the weights by region code, if any were given.

    Args:
        read: The user's tables.
        sites: All sites in scope. One table of weights should serve every preset, so it may name
            regions that this plan skips or leaves unserved.
        reporter: Is told of the rows that are not used, and of the names that are not the data's.
    """
    if read.weights is None:
        return None
    finder = RegionFinder(sites)
    table = weights_in(
        read.weights, read.weight_column, lambda text: bool(text and finder.matches(text)), reporter
    )
    origin, typed, faults = table.origin, table.regions, Faults()
    found = [finder.matches(text) if text else [] for text in typed]
    if not table.is_typed:
        # Beside Washington itself, the row "Washington County" is another place.
        is_bare = [
            bool(finder.exact(text)) or aliases.stem(text) == aliases.plain_key(text)
            for text in typed
        ]
        named = [codes for codes, bare in zip(found, is_bare, strict=True) if bare]
        found = [
            codes if bare or codes not in named else []
            for codes, bare in zip(found, is_bare, strict=True)
        ]
    rows = [row for row, codes in enumerate(found) if len(codes) == 1]
    lacking = {
        code: finder.name(code) for code in sites["region"].unique() if code and [code] not in found
    }
    with faults:
        origin.refuse(_faults(table, found, finder, lacking))
    with faults:
        values = table.values(rows, reporter)
    faults.settle()
    if unused := [shown(typed[row]) for row, codes in enumerate(found) if not codes]:
        reporter.notice(
            f"{origin.name}: not used, as no region here has that name: {listing(unused, 12)}."
        )
    other = [row for row in rows if not finder.exact(typed[row])]
    if renamed := [
        f"{shown(typed[row])} as {region_label(found[row][0], finder.name(found[row][0]))}"
        for row in other
    ]:
        reporter.reading(f"{origin.name}: {listing(renamed, 6)}")
    return {found[row][0]: value for row, value in zip(rows, values, strict=True)}


def _faults(
    table: Weights, found: list[list[str]], finder: RegionFinder, lacking: dict[str, str]
) -> Iterator[tuple[int, str]]:
    """Yield what is wrong with the regions. A table may hold others, unless one looks misspelt."""
    origin, is_foreign = table.origin, not any(found)
    first: dict[str, int] = {}
    wanted = {fold_accents(name) for name in lacking.values()}
    for row, (text, codes) in enumerate(zip(table.regions, found, strict=True)):
        if len(codes) == 1:
            if first.setdefault(codes[0], row) != row:
                yield (
                    row,
                    (
                        f"{shown(text)} already has a weight, in {origin.unit} "
                        f"{origin.rows[first[codes[0]]]}. "
                        "Keep one row a region."
                    ),
                )
        elif not text:
            if table.is_typed or ((lacking or is_foreign) and is_number(table.cells[row])):
                yield row, "the region is missing."
        elif (
            codes
            or table.is_typed
            or (is_foreign and not row)
            or get_close_matches(fold_accents(text), wanted, 1, 0.85)
        ):
            yield row, finder.objection(text)


def weights_alone(
    planned: list[str], weights: dict[str, float] | None, reporter: Reporter
) -> pd.Series:
    """Return each planned region's weight in a plan without demand: as given, or else 1."""
    if weights is not None and (missing := [code for code in planned if code not in weights]):
        reporter.notice(
            f"Weight 1 is used for {counted(len(missing), 'region')} with none given: "
            f"{listing(missing)}."
        )
    return pd.Series({code: (weights or {}).get(code, 1.0) for code in planned}, dtype=float)
