"""What travels from where to where: rows of origin, destination and amount, or a square table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.amounts import by_words
from hubfinder.sources.pairs import Kind, Knows, Pairs, long_figures, wide_figures
from hubfinder.sources.total_rows import NAMED, find_totals, says_total
from hubfinder.tables.cells import shown
from hubfinder.tables.headers import list_headers
from hubfinder.tables.numbers import holds_numbers, is_number, read_numbers
from hubfinder.tables.table import Table
from hubfinder.text import counted, fold, listing

KIND = Kind(
    "flows",
    {
        "origin": "origin orig from source departure origem origen origine von start herkunft",
        "destination": "destination dest to target arrival destino destinazione nach ziel",
        "amount": (
            "amount flow flows passengers pax passageiros pasajeros passagers passagiere trips "
            "journeys tonnes tons volume quantity count"
        ),
    },
    "time km",
    "--flow-columns",
    "An end must be a region, a site's code or a town with a site.",
)
_ENDS = ["origin", "destination"]


@dataclass(frozen=True)
class Journeys:
    """Flows as read, with repeated pairs summed.

    Attributes:
        name: What messages call the source.
        ends: Each name that stands as an origin or a destination, in alphabetical order.
        pairs: Rows of the positions of an origin and a destination among those.
    """

    name: str
    ends: list[str]
    pairs: NDArray[np.intp]
    amounts: NDArray[np.float64]


def journeys_in(pairs: Pairs, knows: Knows, is_planned: Knows, reporter: Reporter) -> Journeys:
    """Return the flows. A label is an end if `knows` says so, and may be one that `is_planned`."""
    table, origin, both, parts = pairs.table, pairs.table.origin, dict.fromkeys(_ENDS, knows), []
    wide = wide_figures(pairs, both, reporter)
    for at, labels in wide or [long_figures(pairs, _by_headers(pairs), both, reporter)]:
        what = f"amount in {shown(table.headers[at])}"
        amounts, flaws = read_numbers(table.columns[at], what, origin, reporter)
        faulty = {row: ends for row, *ends in labels.iloc[flaws.rows].itertuples()}
        if wide:
            # Tables often leave the way from a place to itself blank, or strike it out.
            own = (row for row, (first, second) in faulty.items() if fold(first) == fold(second))
            excused = {row for row in own if not any(map(str.isdigit, table.columns[at][row]))}
        elif len(faulty) == len(table):
            flaws.refuse()
        else:
            excused = set(_unreported(table, at, flaws.rows, reporter))
        used = {row for row, ends in faulty.items() if all(map(is_planned, filter(None, ends)))}
        flaws.refuse((used - excused).__contains__)
        parts.append(labels.assign(amount=amounts, row=labels.index)[~np.isnan(amounts)])
    rows = _without_totals(pd.concat(parts, ignore_index=True), table, knows, reporter)
    for role, other in (_ENDS, _ENDS[::-1]):
        blank = rows[(rows[role] == "") & (rows["amount"] > 0)].drop_duplicates("row")
        ends = zip(blank["row"], blank[other], strict=True)
        origin.refuse(
            (row, f"the {role} is missing.") for row, end in ends if not end or is_planned(end)
        )
    numbers, names = pd.factorize(pd.concat([rows["origin"], rows["destination"]]), sort=True)
    if not rows["amount"].any():
        raise InputError(f"{origin.name} has no flows: every amount is 0.")
    # Sorted, so that the order of the rows does not show in the sums.
    sums = rows["amount"].set_axis(np.ravel_multi_index(numbers.reshape(2, -1), (len(names),) * 2))
    sums = sums[sums > 0].sort_values().groupby(level=0).sum()
    positions = np.column_stack(np.divmod(sums.index.to_numpy(), len(names)))
    return Journeys(origin.name, names.tolist(), positions, sums.to_numpy())


def _by_headers(pairs: Pairs) -> dict[str, int]:
    """Return the columns that were named, that one header alone fits, or that alone hold text."""
    table, found = pairs.table, dict(pairs.named)
    free = [at for at in range(len(table.headers)) if at not in found.values()]
    for role, words in KIND.words.items():
        if role not in found and len(fits := by_words(table, free, words)) == 1:
            found[role] = free.pop(free.index(fits[0]))
    texts = [at for at in free if not holds_numbers(table.columns[at])]
    lacking = [role for role in _ENDS if role not in found]
    # A flow costs the same either way, so it does not matter which end is which.
    return found | (dict(zip(lacking, texts, strict=True)) if len(texts) == len(lacking) else {})


def _without_totals(
    rows: pd.DataFrame, table: Table, knows: Knows, reporter: Reporter
) -> pd.DataFrame:
    """Leave out what is from or to a "Total", or is the sum of other flows. SUM is an airport."""
    names = {name for role in _ENDS for name in rows[role].unique()}
    said = sorted(name for name in names if says_total(name) and name != "SUM")
    rows = rows[~rows[_ENDS].isin(said).any(axis=1)].reset_index(drop=True)
    ends = [rows[role].array for role in _ENDS]

    def rarity(row: int, _: Sequence[int]) -> float:
        return 1 if all(end[row] and knows(end[row]) for end in ends) else NAMED * 5

    pair = rows.groupby(_ENDS, sort=False).ngroup()
    totals, _ = find_totals(rows["amount"].to_numpy(), [pair, *map(rows.get, _ENDS)], rarity)
    if said := said + [" to ".join(end[row] or "all" for end in ends) for row in totals]:
        reporter.notice(
            f"{table.origin.name}: taken for a total and not read: {list_headers(said)}."
        )
    return rows.drop(totals)


def _unreported(table: Table, at: int, faulty: list[int], reporter: Reporter) -> list[int]:
    """Return the rows in which the amount is blank, and two figures that others always have.

    Such a row reports no traffic, as for a flight with no load. A lone blank is a fault.
    """
    others = sorted(set(range(min(len(table), 1000))) - set(faulty))
    texts = map(table.text, range(len(table.headers)) if faulty and others else ())
    figures = [cells for cells in texts if all(is_number(cells[row]) for row in others)]
    amounts = table.text(at) if figures else ()
    silent = [
        row for row in faulty if sum(not cells[row] for cells in figures) > 2 and not amounts[row]
    ]
    if silent:
        origin = table.origin
        reporter.notice(
            f"{origin.name}: {counted(len(silent), origin.unit)} left out, as several figures are "
            f"blank there beside {shown(table.headers[at])}: "
            f"{listing((str(origin.rows[row]) for row in silent), 5)}."
        )
    return silent
