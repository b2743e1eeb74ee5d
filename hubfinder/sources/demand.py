"""A user's own demand: places, such as customers or towns, with an amount each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.amounts import NO_AMOUNTS, by_words, likely_amounts, without_negatives
from hubfinder.sources.extra_columns import other_columns
from hubfinder.sources.places import find_coordinates, locate, read_places, totals_among
from hubfinder.tables.cells import clean, shown, to_cell
from hubfinder.tables.columns import take, text_column
from hubfinder.tables.coordinates import AXES
from hubfinder.tables.headers import COUNTRY_HEADERS, PLACE_HEADERS, Layout, Role, list_headers
from hubfinder.tables.numbers import holds_numbers, read_numbers
from hubfinder.tables.table import Flaws, Table, refuse_all

_HEADERS = PLACE_HEADERS | {
    "country": COUNTRY_HEADERS,
    "name": (*PLACE_HEADERS["name"], "customer customername client kunde municipality"),
    "id": (*PLACE_HEADERS["id"], "customerid clientid"),
}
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
# The columns that a plan gives its places.
_RESULT_COLUMNS = (
    "id", "name", "latitude", "longitude", "region", "amount", "hub", "ground_km", "distance",
    "place", "place_amount", "source_index",
)  # fmt: skip


@dataclass(frozen=True)
class Places:
    """Demand as read. Only a plan can tell which columns name its regions, and which rows it uses.

    Attributes:
        rows: `latitude`, `longitude` and `amount`, NaN where a cell has a flaw, after those of
            `id` and `name` that the source has, as text.
        table: The same rows as they stood.
        found: The columns of the id, the name and the amount, and any that were named, by role.
        headed: The columns whose headers fit the region or the country.
        free: The columns that hold neither coordinates nor the amount.
        how: In words, where the coordinates came from.
    """

    rows: pd.DataFrame
    table: Table
    found: Mapping[str, int]
    headed: Mapping[str, list[int]]
    free: list[int]
    how: str
    flaws: Sequence[Flaws]

    @property
    def unit(self) -> str:
        """The header of the amount, or "places" where each counts 1."""
        return self.table.headers[self.found["amount"]] if "amount" in self.found else "places"

    def own_columns(self) -> pd.DataFrame:
        """Return the other columns with their types, and a frame's own `id` and its index."""
        table, frame = self.table, self.table.frame
        own = [at for role, at in self.found.items() if role in ("id", "name")]
        taken = {at: "" for at in range(len(table.headers)) if at in own or at not in self.free}
        columns, origin = other_columns(table, taken, _RESULT_COLUMNS)
        if frame is not None:
            ident = self.found.get("id")
            labels = {**origin.renamed, **({} if ident is None else {table.headers[ident]: "id"})}
            levels = (
                (name, frame.index.get_level_values(at))
                for at, name in enumerate(frame.index.names)
            )
            for name, values in reversed([*frame.items(), *levels]):
                if values.dtype.name != "geometry" and (label := labels.get(clean(to_cell(name)))):
                    columns[label] = pd.Series(values.array, dtype=values.dtype)
            columns["source_index"] = frame.index.to_flat_index()
        return pd.DataFrame(columns, index=self.rows.index)

    def refuse(self, is_used: Callable[[int], object]) -> None:
        """Raise one error for all the flaws in the rows that are used, if there are any."""
        refuse_all(self.flaws, is_used)


def load_demand(
    source: object,
    column: str | None,
    reporter: Reporter,
    crs: str | None = None,
    named: Mapping[str, str] | None = None,
) -> Places:
    """Read demand from a file or a frame. `column` is the header of the amount, if it was named.

    `named` holds the other headers that were, by role.
    """
    roles = {
        name: Role(
            name, tiers, name in AXES, f"--demand-columns {name}=HEADER", (named or {}).get(name)
        )
        for name, tiers in _HEADERS.items()
    }
    table, _ = read_places(source, "demand", Layout(list(roles.values()), crs=crs), reporter)
    roles["amount"] = Role("amount", (), False, "--demand-column", column)
    table, positions = find_coordinates(table, roles, "places", crs, reporter)
    labels = [role for name, role in roles.items() if name not in AXES]
    found = table.find(Layout([role for role in labels if role.header is not None]))
    free = [
        at for at in range(len(table.headers)) if at not in (*positions.used, found.get("amount"))
    ]
    headers = [header * (at in free) for at, header in enumerate(table.headers)]
    headed = Layout(labels).matches(headers)
    found |= {role: headed[role][0] for role in ("id", "name") if role in headed}
    if column is None:
        taken = {*found.values(), *(fits[0] for fits in headed.values())}
        found |= _guess_amount(table, [at for at in free if at not in taken], reporter)
    amounts, flaws, (north, east) = np.ones(len(table)), [], positions.cells
    if (at := found.get("amount")) is not None:
        free, what = [each for each in free if each != at], f"amount in {shown(table.headers[at])}"
        amounts, flaw = read_numbers(table.columns[at], what, table.origin, reporter)
        if totals := totals_among(table, amounts, free, positions.cells, reporter, by_labels=True):
            rest = np.delete(np.arange(len(table)), totals).tolist()
            table, north, east = table.take(rest), take(north, rest), take(east, rest)
            amounts, flaw = read_numbers(
                table.columns[at], what, table.origin, Reporter(is_silent=True)
            )
        if not amounts.any():
            raise InputError(f"{table.origin.name} has no demand: every {what} is 0.")
        flaws = [flaw]
    latitudes, longitudes, flaw = locate(table, (north, east), "--demand-crs", reporter)
    if np.isnan(latitudes + amounts).all():
        refuse_all([flaw, *flaws])
    rows: dict[str, object] = {
        role: text_column(table.text(found[role])) for role in ("id", "name") if role in found
    }
    rows |= {"latitude": latitudes, "longitude": longitudes, "amount": amounts}
    return Places(pd.DataFrame(rows), table, found, headed, free, positions.how, [flaw, *flaws])


def _guess_amount(table: Table, free: list[int], reporter: Reporter) -> dict[str, int]:
    name, headers = table.origin.name, table.headers
    best = by_words(table, free, *_AMOUNTS, unless=NO_AMOUNTS)
    if len(best) > 1:
        raise table.rivals(Role("amount", (), option="--demand-column"), best)
    numeric = [at for at in free if at not in best and holds_numbers(table.columns[at])]
    others = [headers[at] for at in without_negatives(table, likely_amounts(table, numeric))]
    advice = f" --demand-column can name {list_headers(others)} instead." if others else ""
    taken_for = (
        f"{shown(headers[best[0]])} was" if best else "each place counts 1, as no column was"
    )
    reporter.notice(f"{name}: {taken_for} taken for the amount.{advice}")
    return {"amount": best[0]} if best else {}
