"""Weights by region."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.cells import clean, shown, to_cell
from hubfinder.tables.files import read_file
from hubfinder.tables.formats.frames import read_frame
from hubfinder.tables.headers import REGION_HEADERS, Layout, Role, list_headers
from hubfinder.tables.numbers import is_number, proven_marks, read_numbers, readings
from hubfinder.tables.reader import read_table
from hubfinder.tables.table import Origin, Table
from hubfinder.text import fold

_REGION = Role(
    "region",
    (*REGION_HEADERS, "code iso isocode", "countrycode isocountry", "country", "continent", "name"),
)
_WEIGHT = Role(
    "weight",
    ("weight", "weights gewicht poids peso", "demand population pop passengers pax volume traffic"),
)
_LAYOUT = Layout((_REGION, _WEIGHT), pairs=True)
_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt"}


class Weight(NamedTuple):
    """One region's weight.

    Attributes:
        region: The region's code or name, as given.
        weight: A finite, positive number.
        where: Its place for a message, such as "weights.csv, row 3".
    """

    region: str
    weight: float
    where: str


def load_weights(
    source: str | os.PathLike[str] | Mapping[Any, Any] | pd.Series | pd.DataFrame,
    *,
    reporter: Reporter,
) -> list[Weight]:
    """Read weights from a file, a mapping, a Series indexed by region, or a DataFrame.

    Raises:
        InputError: If a region is missing or repeated, or a weight is not finite and positive.
    """
    table = _read(source, reporter)
    if not len(table):
        if isinstance(source, str | os.PathLike):
            raise InputError(f"{table.origin.name} has no weights.")
        return []
    region, weight = _columns(table, reporter)
    others = (column for i, column in enumerate(table.columns) if i != region)
    marks = proven_marks(readings(cell) for column in others for cell in column[:1000])
    origin = replace(table.origin, decimal_mark=marks.pop() if len(marks) == 1 else "")
    values = read_numbers(table.columns[weight], "weight", origin, reporter).tolist()
    regions = table.text(region)
    named_total = fold(regions[-1]).rstrip(":") in _TOTALS
    if named_total and math.isclose(values[-1], sum(values[:-1]), rel_tol=0.01):
        reporter.notice(f"{origin.where(len(values) - 1)}: taken for the total and not read.")
        del regions[-1], values[-1]
    first: dict[str, int] = {}
    for row, (name, value) in enumerate(zip(regions, values, strict=True)):
        where = origin.where(row)
        if not name:
            raise InputError(f"{where}: the region is missing.")
        if value <= 0:
            raise InputError(
                f"{where}: the weight of {shown(name)} is {value:g}, but weights must be positive. "
                "Use --skip-region to plan without a region."
            )
        if first.setdefault(fold(name), row) != row:
            raise InputError(
                f"{where}: {shown(name)} already has a weight, in "
                f"{origin.unit} {origin.rows[first[fold(name)]]}."
            )
    return [Weight(name, values[row], origin.where(row)) for row, name in enumerate(regions)]


def _read(source: object, reporter: Reporter) -> Table:
    if isinstance(source, str | os.PathLike):
        return read_table(read_file(source), _LAYOUT, reporter)
    if isinstance(source, pd.DataFrame) and source.shape[1] == 1:
        source = source.iloc[:, 0]
    if isinstance(source, pd.DataFrame):
        return read_frame(source, "weights", reporter)
    if not isinstance(source, Mapping | pd.Series):
        raise InputError(
            "weights must be a path, a mapping, a Series or a DataFrame, "
            f"not {type(source).__name__}."
        )
    pairs = [(to_cell(key), to_cell(value)) for key, value in source.items()]
    regions, weights = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    origin = Origin("weights", [shown(region) for region in regions], "entry")
    return Table(origin, ["region", "weight"], [regions, weights])


def _columns(table: Table, reporter: Reporter) -> tuple[int, int]:
    """Find the two columns by their headers or, where those are unknown, by what they hold."""
    found = table.find(Layout([replace(role, required=False) for role in _LAYOUT.roles]))
    rest = [i for i in range(len(table.headers)) if i not in found.values()]
    numeric = [i for i in rest if all(is_number(cell) for cell in table.columns[i] if clean(cell))]
    if not found and len(rest) == 2:
        found = {"region": 1, "weight": 0} if numeric == [0] else {"region": 0, "weight": 1}
        if table.origin.name != "weights":
            reporter.notice(
                f"{table.origin.name}: {list_headers(table.headers)} was taken for the header, "
                f"and {shown(table.headers[found['weight']])} for the weight."
            )
    for role, fitting in ((_REGION, [i for i in rest if i not in numeric]), (_WEIGHT, numeric)):
        if role.name not in found:
            options = rest if len(table.headers) == 2 else fitting
            if len(options) != 1:
                raise InputError(f"{table.missing(role)} Head one of them {shown(role.name)}.")
            found[role.name] = options[0]
            if len(table.headers) > 2:
                header = shown(table.headers[options[0]])
                reporter.notice(f"{table.origin.name}: {header} was taken for the {role.name}.")
    return found["region"], found["weight"]
