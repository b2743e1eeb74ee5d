"""What travels from where to where: rows of origin, destination and amount, or a square table."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.options.groups import FLOW_ROLES
from hubfinder.reporting import Reporter
from hubfinder.sources.demand import NO_AMOUNTS, read_amounts
from hubfinder.sources.pairs import read_pairs
from hubfinder.sources.periods import PERIOD_WORDS
from hubfinder.sources.total_rows import says_total
from hubfinder.tables.cells import shown
from hubfinder.tables.columns import text_column
from hubfinder.tables.headers import Layout, Role, header_words, list_headers
from hubfinder.tables.numbers import is_number
from hubfinder.tables.table import Origin, Table
from hubfinder.text import counted, fold, listing

# The words by which a header names each role.
_WORDS = {
    "origin": "origin orig from source departure origem origen origine von start herkunft",
    "destination": "destination dest to target arrival destino destinazione nach ziel",
    "amount": (
        "amount flow flows passengers pax passageiros pasajeros passagers passagiere trips "
        "journeys tonnes tons volume quantity count"
    ),
}
_NO_AMOUNTS = {*NO_AMOUNTS.split(), *PERIOD_WORDS, "month", "km"}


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


def load_flows(source: object, named: Mapping[str, str], reporter: Reporter) -> Journeys:
    """Read flows from a file or a frame. `named` holds the headers that were named, by role."""
    roles = [Role(role, [_WORDS[role]], header=named.get(role)) for role in FLOW_ROLES]
    table = read_pairs(source, "flows", roles, reporter)
    origin = table.origin
    labels = None if named.keys() - {"origin"} else _label_column(table)
    rows = _long(table, roles, reporter) if labels is None else _square(table, labels, reporter)
    numbers, ends = pd.factorize(pd.concat([rows["origin"], rows["destination"]]), sort=True)
    # Sorted, so that the order of the rows does not show in the sums.
    sums = rows["amount"].set_axis(np.ravel_multi_index(numbers.reshape(2, -1), (len(ends),) * 2))
    sums = sums[sums > 0].sort_values().groupby(level=0).sum()
    if sums.empty:
        raise InputError(f"{origin.name} has no flows: every amount is 0.")
    pairs = np.column_stack(np.divmod(sums.index.to_numpy(), len(ends)))
    return Journeys(origin.name, ends.tolist(), pairs, sums.to_numpy())


def _label_column(table: Table) -> int | None:
    """Return the column in which half of the headers come again, if the table is a square one."""
    headers = set(map(fold, table.headers))
    counts = [len(headers.intersection(map(fold, cells[:1000]))) for cells in table.columns]
    figures = sum(any(map(is_number, cells[:20])) for cells in table.columns)
    is_square = 2 * min(max(counts), figures) >= max(len(table.headers) - 1, 3)
    return int(np.argmax(counts)) if is_square else None


def _square(table: Table, label_column: int, reporter: Reporter) -> pd.DataFrame:
    labels, origin = text_column(table.text(label_column)).reset_index(drop=True), table.origin
    origin.refuse((row, "the origin is missing.") for row in np.flatnonzero(labels == ""))
    keys, parts = labels.map(fold), []
    for at, header in enumerate(table.headers):
        if at == label_column:
            continue
        if fold(header) not in set(keys) and not any(map(is_number, table.columns[at])):
            reporter.notice(f"{origin.name}: not read, as it holds no amount: {shown(header)}.")
            continue
        # Tables often leave the way from a place to itself blank, or strike it out.
        is_own = (keys == fold(header)).tolist()
        cells = [
            "0" if own and not any(map(str.isdigit, cell)) else cell
            for own, cell in zip(is_own, table.columns[at], strict=True)
        ]
        amounts = read_amounts(cells, header, origin, reporter)
        parts.append(pd.DataFrame({"origin": labels, "destination": header, "amount": amounts}))
    reporter.reading(f"{origin.name}: origins in the rows, destinations in the columns")
    rows = pd.concat(parts, ignore_index=True)
    return rows[~_totals(rows, origin, reporter)]


def _long(table: Table, roles: list[Role], reporter: Reporter) -> pd.DataFrame:
    found, origin = _columns(table, roles), table.origin
    header, at = table.headers[found["amount"]], found["amount"]
    taken = ", ".join(f"{role} {shown(table.headers[found[role]])}" for role in FLOW_ROLES)
    reporter.reading(f"{origin.name}: {taken}")
    if "" in (cells := table.text(at)) and len(table.headers) > len(found):
        table = _reported(table, [row for row, cell in enumerate(cells) if not cell], at, reporter)
    rows = pd.DataFrame(
        {role: text_column(table.text(found[role])).array for role in FLOW_ROLES[:2]}
    ).assign(amount=read_amounts(table.columns[at], header, table.origin, reporter))
    is_total = _totals(rows, table.origin, reporter)
    for role in FLOW_ROLES[:2]:
        blank = np.flatnonzero((rows[role] == "") & ~is_total)
        table.origin.refuse((row, f"the {role} is missing.") for row in blank)
    return rows[~is_total]


def _totals(rows: pd.DataFrame, origin: Origin, reporter: Reporter) -> pd.Series:
    """Mark the entries that are from or to a "Total", and say so. SUM is an airport."""
    names = [name for role in FLOW_ROLES[:2] for name in rows[role].unique()]
    if totals := sorted({name for name in names if says_total(name) and name != "SUM"}):
        reporter.notice(f"{origin.name}: taken for a total and not read: {list_headers(totals)}.")
    return rows["origin"].isin(totals) | rows["destination"].isin(totals)


def _reported(table: Table, blank: list[int], at: int, reporter: Reporter) -> Table:
    """Set aside the rows in which most of the figures that others always have are blank too.

    Such a row reports no traffic, as for a flight with no load. A lone blank is a fault.
    """
    others = sorted(set(range(min(len(table), 1000))) - set(blank))
    figures = [
        cells
        for column, cells in enumerate(map(table.text, range(len(table.headers))))
        if column != at and all(is_number(cells[row]) for row in others)
    ]
    silent = {row for row in blank if sum(not cells[row] for cells in figures) > 1}
    if not silent or not others:
        return table
    origin = table.origin
    reporter.notice(
        f"{origin.name}: {counted(len(silent), origin.unit)} left out, as several figures are "
        f"blank there beside {shown(table.headers[at])}: "
        f"{listing((str(origin.rows[row]) for row in sorted(silent)), 5)}."
    )
    return table.take([row for row in range(len(table)) if row not in silent])


def _columns(table: Table, roles: list[Role]) -> dict[str, int]:
    """Find each role's column: by the header that was named, by its words, or as the last left."""
    headers, name = table.headers, table.origin.name
    found = table.find(Layout([role for role in roles if role.header is not None]))
    words = list(map(header_words, headers))
    has_figures = [
        2 * sum(map(is_number, cells[:50])) > min(len(table), 50) for cells in table.columns
    ]
    guesses = {}
    for role in (each for each in FLOW_ROLES if each not in found):
        free = [at for at in range(len(headers)) if at not in found.values()]
        fits = [at for at in free if words[at] & set(_WORDS[role].split())]
        kin = [at for at in free if has_figures[at] == (role == "amount")]
        if role == "amount":
            kin = [at for at in kin if not words[at] & _NO_AMOUNTS]
            fits = fits or (free if len(free) == 1 else kin)
        elif not fits and len(kin) == 2 - ("origin" in found or "destination" in found):
            # A flow costs the same either way, so it does not matter which end is which.
            fits = [at for at in kin if not words[at] & set(_WORDS["destination"].split())][:1]
        if len(fits) == 1:
            found[role] = fits[0]
        else:
            guesses[role] = fits or kin or free
    if len(set(found.values())) < len(found):
        raise InputError("--flow-columns names one column twice.")
    if guesses:
        example: dict[str, int] = dict(found)
        for role, fits in guesses.items():
            example[role] = next((at for at in fits if at not in example.values()), 0)
        flag = ",".join(f"{role}={headers[example[role]]}" for role in FLOW_ROLES)
        advice = f" Name them, as in --flow-columns {shlex.quote(flag)}"
        raise InputError(
            f"{name}: it is not clear which column holds the {' or the '.join(guesses)}. Its "
            f"columns are {list_headers(headers)}.{advice * (len(set(example.values())) == 3)}"
        )
    ends = (found[role] for role in FLOW_ROLES[:2])
    if is_number(headers[found["amount"]]) and any(headers[at] in table.text(at) for at in ends):
        raise InputError(f"{name} has no header. Add one, such as origin,destination,amount")
    return found
