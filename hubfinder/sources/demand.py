"""A user's own demand: places, such as customers or towns, with an amount each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.places import find_columns, locate, read_source, report_columns
from hubfinder.sources.sites import HEADERS
from hubfinder.tables.cells import clean, shown
from hubfinder.tables.columns import text_column
from hubfinder.tables.coordinates import decimal_mark
from hubfinder.tables.headers import COUNTRY_HEADERS, Layout, Role, header_words, list_headers
from hubfinder.tables.numbers import is_number, read_numbers
from hubfinder.tables.table import Faults, Origin, Table

_ROLES = {
    "latitude": Role("latitude", HEADERS["latitude"]),
    "longitude": Role("longitude", HEADERS["longitude"]),
    "region": Role("region", HEADERS["region"], required=False),
}
# These only help to place or to recognise a row, so of two that fit, the first will do.
_LABELS = Layout(
    (
        Role("country", COUNTRY_HEADERS, False),
        Role("name", (*HEADERS["name"], "customer customername client kunde municipality"), False),
        Role("id", (*HEADERS["id"], "customerid clientid"), required=False),
    )
)
# The words by which a header names an amount. An earlier group wins.
_AMOUNTS = (
    "amount demand bedarf demande demanda menge",
    (
        "population pop inhabitants residents people persons einwohner bevolkerung habitants "
        "poblacion habitantes populacao popolazione abitanti weight weights gewicht poids peso "
        "tonnes tons tonnage tonnen kg volume quantity qty passengers pax traffic trips orders "
        "shipments deliveries parcels pallets units sales revenue"
    ),
    "count customers households value total",
)
NO_AMOUNTS = "rank year id code density change growth date name type class per rate status"


@dataclass(frozen=True)
class Places:
    """Demand as read.

    Attributes:
        rows: `latitude`, `longitude` and `amount`, and those of `id`, `name`, `region` and
            `country` that the source has, as text.
        unit: The header of the amount, or "places" where each counts 1.
        origin: Where each row stood in the source.
    """

    rows: pd.DataFrame
    unit: str
    origin: Origin


def load_demand(
    source: object,
    column: str | None,
    reporter: Reporter,
    crs: str | None = None,
    named: Mapping[str, str] | None = None,
) -> Places:
    """Read demand from a file or a frame. `column` is the header of the amount, if it was named.

    `named` holds the other headers that were, by role.

    Raises:
        InputError: If a coordinate or an amount is missing, unreadable or impossible.
    """
    named = named or {}
    roles = {
        name: replace(role, header=named.get(name), option=f"--demand-columns {name}=HEADER")
        for name, role in _ROLES.items()
    }
    table, _ = read_source(source, "demand", Layout(list(roles.values()), crs=crs), reporter)
    roles["amount"] = Role("amount", (), False, "--demand-column", column)
    roles |= {
        role.name: replace(role, header=named[role.name])
        for role in _LABELS.roles
        if role.name in named
    }
    found, positions = find_columns(table, roles, "places", crs, reporter)
    if not len(table):
        raise InputError(f"{table.origin.name} has a header but no places.")
    origin, faults = replace(table.origin, decimal_mark=decimal_mark(*positions.cells)), Faults()
    with faults:
        latitudes, longitudes = locate(table, positions.cells, "--demand-crs", reporter)
    labels = {
        role: fits[0]
        for role, fits in _LABELS.matches(table.headers).items()
        if fits[0] not in positions.columns.values()
    }
    with faults:
        at = (
            found["amount"]
            if column is not None
            else _guess_amount(table, found | labels, reporter)
        )
        amounts = np.ones(len(table))
        if at is not None:
            amounts = read_amounts(table.columns[at], table.headers[at], origin, reporter)
            if not amounts.any():
                every = f"every amount in {shown(table.headers[at])}"
                raise InputError(f"{origin.name} has no demand: {every} is 0.")
    faults.settle()
    texts = {role: i for role, i in (labels | found).items() if i != at}
    rows: dict[str, object] = {
        role: text_column(table.text(texts[role]))
        for role in ("id", "name", "region", "country")
        if role in texts
    }
    report_columns(table, texts | ({} if at is None else {"amount": at}), positions.how, reporter)
    rows |= {"latitude": latitudes, "longitude": longitudes, "amount": amounts}
    return Places(pd.DataFrame(rows), "places" if at is None else table.headers[at], origin)


def _guess_amount(table: Table, taken: dict[str, int], reporter: Reporter) -> int | None:
    name, headers = table.origin.name, table.headers
    free = [i for i in range(len(headers)) if i not in taken.values()]
    likely = [i for i in free if header_words(headers[i]).isdisjoint(NO_AMOUNTS.split())]
    fits = [
        [i for i in likely if header_words(headers[i]) & set(group.split())] for group in _AMOUNTS
    ]
    best = next(filter(None, fits), [])
    if len(best) > 1:
        raise InputError(
            f"{name} has more than one column that may be the amount: "
            f"{list_headers([headers[i] for i in best])}. Name one with --demand-column."
        )
    others = [
        headers[i] for i in free if i not in best and any(map(is_number, table.columns[i][:20]))
    ]
    advice = f" --demand-column can name {list_headers(others)} instead." if others else ""
    taken_for = (
        f"{shown(headers[best[0]])} was" if best else "each place counts 1, as no column was"
    )
    reporter.notice(f"{name}: {taken_for} taken for the amount.{advice}")
    return best[0] if best else None


def read_amounts(
    cells: Sequence[str], header: str, origin: Origin, reporter: Reporter
) -> np.ndarray:
    """Read a column of amounts, or name the cells that are blank, negative or unreadable."""
    what = f"amount in {shown(header)}"
    amounts = read_numbers(cells, what, origin, reporter)
    origin.refuse(
        (row, f"the {what} is {clean(cells[row])}, but it cannot be negative.")
        for row in np.flatnonzero(amounts < 0).tolist()
    )
    for row in np.flatnonzero(amounts > 1e100)[:1]:
        raise InputError(f"{origin.where(row)}: the {what} is too large to compute with.")
    return amounts + 0.0  # -0 is 0
