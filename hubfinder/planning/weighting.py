"""The weight of each region."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning import aliases, atlas
from hubfinder.planning.lookup import RegionFinder, region_label
from hubfinder.reporting import Reporter
from hubfinder.sources import InputTables, Weights, weights_in
from hubfinder.sources.inventory import UNASSIGNED_SUFFIX
from hubfinder.sources.total_rows import says_total
from hubfinder.tables.cells import shown
from hubfinder.tables.numbers import is_number, read_numbers
from hubfinder.tables.table import Flaws, Table, refuse_all
from hubfinder.text import counted, fold_accents, listing

# The codes that each row's region may mean.
_Matches = list[list[str]]


def region_weights(
    read: InputTables, sites: pd.DataFrame, reporter: Reporter, unused: Collection[str] = ()
) -> dict[str, float] | None:
    """Return the weights by region code, if any were given.

    Args:
        read: The user's tables.
        sites: All sites in scope. One table of weights should serve every preset, so it may name
            regions that this plan skips or leaves unserved.
        reporter: Is told of the rows that are not used, and of the names that are not the data's.
        unused: The regions whose weights do not matter, and so may be faulty.
    """
    if read.weights is None or not len(read.weights):
        return None if read.weights is None else {}
    finder, table = RegionFinder(sites), read.weights
    # Other languages take long to load, and most tables name their regions without them.
    widely = not any(
        2 * sum(bool(text and finder.matches(text, widely=False)) for text in texts) >= len(texts)
        for texts in (set(table.text(at)[:200]) for at in range(len(table.headers)))
    )
    weights = weights_in(
        table,
        read.weight_column,
        lambda text: bool(text and finder.matches(text, widely)),
        reporter,
    )
    table, origin, typed = weights.table, weights.table.origin, weights.table.text(weights.region)
    regions = {code for code in sites["region"].unique() if code}
    wanted = {code for code in regions.difference(unused) if not code.endswith(UNASSIGNED_SUFFIX)}
    found = _matches(weights, finder, wanted, reporter)
    lacking = {
        code: finder.name(code) for code in regions if [code] not in found and code not in unused
    }
    matched = [row for row, codes in enumerate(found) if len(codes) == 1]
    cells = table.columns[weights.weight]
    values, unread = read_numbers(cells, "weight", origin, reporter, matched, signed=True)
    rows, twice = _one_row_a_region(weights, found, values, reporter)
    faults = dict(_faults(weights, found, values, finder, lacking))
    advice = "but weights must be positive. Use --skip-region to plan without a region."
    flaws = [
        Flaws(origin, list(faults), faults.__getitem__),
        twice,
        unread._replace(rows=sorted(set(unread.rows).intersection(matched))),
        Flaws(
            origin,
            [row for row in matched if values[row] <= 0],
            lambda row: f"the weight of {shown(typed[row])} is {values[row]:g}, {advice}",
        ),
    ]
    refuse_all(flaws, lambda row: len(found[row]) != 1 or found[row][0] not in unused)
    unknown = [typed[row] for row, codes in enumerate(found) if not codes]
    _require_most_known(table, unknown, len(rows), lacking)
    if unknown:
        names = listing(map(shown, unknown), 12)
        reporter.notice(f"{origin.name}: not used, as no region here has that name: {names}.")
    if renamed := [
        f"{shown(typed[row])} as {region_label(code, finder.name(code))}"
        for code, row in rows.items()
        if not finder.exact(typed[row])
    ]:
        reporter.reading(f"{origin.name}: {listing(renamed, 6)}")
    return {code: float(values[row]) for code, row in rows.items() if values[row] > 0}


def _matches(
    weights: Weights, finder: RegionFinder, regions: set[str], reporter: Reporter
) -> _Matches:
    """Match each row: by code or name, by another column that agrees, then in other languages."""
    table, typed = weights.table, weights.table.text(weights.region)
    if table.origin.unit == "entry":
        return [finder.matches(text) if text else [] for text in typed]
    found = [finder.matches(text, widely=False) if text else [] for text in typed]
    # Beside Washington itself, the row "Washington County" is another place.
    is_bare = [
        bool(finder.exact(text)) or aliases.stem(text) == aliases.plain_key(text) for text in typed
    ]
    named = {
        tuple(codes)
        for codes, bare, text in zip(found, is_bare, typed, strict=True)
        # But beside the state of Mexico, the row "Mexico" may be the country.
        if bare and codes and (found.count(codes) < 2 or atlas.country_of(text) != codes[0][:2])
    }
    found = [
        codes if bare or tuple(codes) not in named else []
        for codes, bare in zip(found, is_bare, strict=True)
    ]
    for at in sorted(set(range(len(table.headers))) - {weights.region, weights.weight}):
        _add_column(found, table, at, finder, reporter)
    if not regions <= (named_once := {codes[0] for codes in found if len(codes) == 1}):
        for row, text in enumerate(typed):
            if text and not found[row] and not says_total(text):
                found[row] = [code for code in finder.matches(text) if code not in named_once]
    return found


def _add_column(
    found: _Matches, table: Table, at: int, finder: RegionFinder, reporter: Reporter
) -> None:
    """Let a column of codes that agrees with the matches so far settle the rows that have none."""
    theirs = [finder.exact(text) if text else [] for text in table.text(at)]
    both = [row for row, codes in enumerate(theirs) if len(codes) == len(found[row]) == 1]
    others = [row for row in both if theirs[row] != found[row]]
    if len(both) < 2 or 5 * len(others) > len(both):
        return
    if others:
        reporter.notice(
            f"{table.origin.name}: {shown(table.headers[at])} names another region than the one "
            f"that was taken in {table.origin.list_rows(others)}."
        )
    uses = Counter(codes[0] for codes in (*theirs, *found) if len(codes) == 1)
    for row, codes in enumerate(theirs):
        if len(found[row]) != 1 and len(codes) == 1 and uses[codes[0]] == 1:
            found[row] = codes


def _one_row_a_region(
    weights: Weights, found: _Matches, values: np.ndarray, reporter: Reporter
) -> tuple[dict[str, int], Flaws]:
    """Return each region's row, and the further rows that disagree with it.

    Rows agree if they have one figure, if one is the sum of the rest, or if one is the whole
    table's total under the region's name, as with Mexico.
    """
    origin, typed, rows_of = (
        weights.table.origin,
        weights.table.text(weights.region),
        defaultdict(list),
    )
    for row, codes in enumerate(found):
        if len(codes) == 1:
            rows_of[codes[0]].append(row)
    whole = sum(np.nansum(values[rows]) for rows in rows_of.values())
    chosen, twice, totals, wholes = {}, [], [], []
    for code, rows in rows_of.items():
        top, chosen[code] = rows[int(np.nan_to_num(values[rows]).argmax())], rows[0]
        if len(rows) == 2 and len(rows_of) > 2 and np.isclose(2 * values[top], whole):
            chosen[code] = sum(rows) - top
            wholes.append(top)
        elif len(rows) > 2 and np.isclose(2 * values[top], values[rows].sum()):
            chosen[code] = top
            totals.append(top)
        else:
            twice += [row for row in rows[1:] if values[row] != values[rows[0]]]
    if twice:
        weights.require_one_period()
    for rows, what in (
        (totals, "the region's total, and its parts not read"),
        (wholes, "the total of all, and not read"),
    ):
        if rows:
            reporter.notice(f"{origin.name}: taken for {what}: {origin.list_rows(rows)}.")

    def explain(row: int) -> str:
        first = f"{origin.unit} {origin.rows[chosen[found[row][0]]]}"
        return f"{shown(typed[row])} already has a weight, in {first}. Keep one row a region."

    return chosen, Flaws(origin, sorted(twice), explain)


def _faults(
    weights: Weights,
    found: _Matches,
    values: np.ndarray,
    finder: RegionFinder,
    lacking: dict[str, str],
) -> Iterator[tuple[int, str]]:
    """Yield what is wrong with the regions. A table may hold others, unless one looks misspelt."""
    table, is_foreign = weights.table, not any(found)
    is_typed, wanted = table.origin.unit == "entry", set(map(fold_accents, lacking.values()))
    for row, (text, codes) in enumerate(zip(table.text(weights.region), found, strict=True)):
        if not text and not codes:
            is_total = len(found) > 2 and np.isclose(2 * values[row], np.nansum(values), 1e-3)
            is_figure = is_number(table.columns[weights.weight][row]) and not is_total
            if is_typed or ((lacking or is_foreign) and is_figure):
                yield row, "the region is missing."
        elif len(codes) != 1 and (
            codes
            or is_typed
            or (is_foreign and not row)
            or get_close_matches(fold_accents(text), wanted, 1, 0.85)
        ):
            yield row, finder.objection(text)


def _require_most_known(
    table: Table, unknown: Sequence[str], known: int, lacking: dict[str, str]
) -> None:
    """Refuse a table that is mostly of names which mean nothing, while regions go without."""
    if len(unknown) <= known or len(lacking) < known:
        return
    abroad = {
        label for label, codes in atlas.regions_of(unknown).items() if not lacking.keys() & codes
    }
    names = [
        text
        for text in unknown
        if text and not (text in abroad or says_total(text) or atlas.country_of(text))
    ]
    if len(names) > known:
        regions = (region_label(code, name) for code, name in sorted(lacking.items()))
        raise InputError(
            f"{table.origin.name}: most rows name no region here: {listing(map(shown, names), 5)}. "
            f"Give each region by its code or name. There is no weight for {listing(regions, 5)}."
        )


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
