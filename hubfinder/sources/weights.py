"""Weights by region, from a table as an office publishes it."""

import os
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources import periods
from hubfinder.sources.demand import NO_AMOUNTS
from hubfinder.tables.cells import clean, is_placeholder, shown, to_cell
from hubfinder.tables.files import read_file
from hubfinder.tables.formats.frames import read_frame
from hubfinder.tables.headers import REGION_HEADERS, Layout, Role, header_words, list_headers
from hubfinder.tables.numbers import is_number, proven_marks, read_numbers, readings
from hubfinder.tables.reader import read_table
from hubfinder.tables.table import Origin, Table

_REGION = Role(
    "region",
    (
        *REGION_HEADERS,
        "code iso isocode",
        "countrycode isocountry",
        "country",
        "continent",
        "name",
        "geography geo geographicarea countryname",
    ),
    required=False,
)
_WEIGHT = Role(
    "weight",
    ("weight", "weights gewicht poids peso", "demand population pop passengers pax volume traffic"),
    required=False,
    option="--weight-column",
)
# The words of a header that name a figure, where no header is one of the above.
_FIGURES = {"population", "pop", "residents", "inhabitants", "einwohner", "value", "estimate"}
_NO_FIGURES = {*NO_AMOUNTS.split(), "fips", "geoid", "sumlev", "nr", "time", "period", "jahr"}
_YEAR = re.compile("(?:19|20)[0-9]{2}")


@dataclass(frozen=True)
class Weights:
    """A table of weights whose columns are known, and whose rows are not yet judged.

    Attributes:
        regions: Each row's region, as given.
        is_typed: Whether it came as a mapping, in which every entry is meant.
    """

    regions: Sequence[str]
    cells: Sequence[str]
    origin: Origin
    is_typed: bool

    def values(self, rows: list[int], reporter: Reporter) -> list[float]:
        """Return the weights in some rows.

        Raises:
            InputError: If one is not finite and positive.
        """
        found = read_numbers(self.cells, "weight", self.origin, reporter, rows).tolist()
        advice = "but weights must be positive. Use --skip-region to plan without a region."
        self.origin.refuse(
            (row, f"the weight of {shown(self.regions[row])} is {value:g}, {advice}")
            for row, value in zip(rows, found, strict=True)
            if value <= 0
        )
        return list(found)


def read_weights(
    source: str | os.PathLike[str] | Mapping[Any, Any] | pd.Series | pd.DataFrame,
    column: str | None,
    reporter: Reporter,
) -> Table:
    """Read a file, a mapping, a Series indexed by region, or a DataFrame."""
    if isinstance(source, str | os.PathLike):
        roles = (_REGION, replace(_WEIGHT, header=column))
        layout = Layout([replace(role, required=True) for role in roles], pairs=True)
        table = read_table(read_file(source), layout, reporter)
        if not len(table):
            raise InputError(f"{table.origin.name} has no weights.")
        return table
    if isinstance(source, pd.DataFrame) and source.shape[1] == 1 and column is None:
        source = source.iloc[:, 0]
    if isinstance(source, pd.DataFrame):
        frame = source if source.shape[1] > 1 else source.rename_axis(source.index.name or "region")
        return read_frame(frame, "weights", reporter)
    if not isinstance(source, Mapping | pd.Series):
        raise InputError(
            "weights must be a path, a mapping, a Series or a DataFrame, "
            f"not {type(source).__name__}."
        )
    regions = [to_cell(key) for key, _ in source.items()]
    weights = [to_cell(value) for _, value in source.items()]
    origin = Origin("weights", [shown(region) for region in regions], "entry")
    return Table(origin, ["region", "weight"], [regions, weights])


def weights_in(
    table: Table, column: str | None, is_region: Callable[[str], bool], reporter: Reporter
) -> Weights:
    """Find the two columns, by what they hold as well as by their headers."""
    is_typed = table.origin.unit == "entry"
    if is_typed or not len(table):
        region, weight = 0, -1
    else:
        table, column, period = periods.chosen(table, column)
        named = table.find(Layout([replace(_WEIGHT, header=column)])) if column else {}
        region = _region_column(table, named.get("weight"), cache(is_region))
        periods.require_one(table, region, column)
        weight = named["weight"] if named else _weight_column(table, region, reporter)
        taken = (f"region {shown(table.headers[region])}", f"weight {shown(table.headers[weight])}")
        reporter.reading(f"{table.origin.name}: {', '.join(taken)}{period}")
    if not len(table):
        return Weights([], [], table.origin, is_typed)
    others = (cells for at, cells in enumerate(table.columns) if at != region)
    marks = proven_marks(readings(cell) for cells in others for cell in cells[:1000])
    origin = replace(table.origin, decimal_mark=marks.pop() if len(marks) == 1 else "")
    return Weights(table.text(region), table.columns[weight], origin, is_typed)


def _is_numeric(cells: Sequence[str]) -> bool:
    """Say whether a column holds figures, though some may be missing or wrong."""
    given = [
        cell for cell in cells[:1000] if not is_placeholder(clean(cell)) and clean(cell) != ":"
    ]
    return 2 * sum(map(is_number, given)) >= len(given) > 0


def _region_column(table: Table, weight: int | None, is_region: Callable[[str], bool]) -> int:
    """Return the column whose values name the most regions."""
    headed = Layout([_REGION, _WEIGHT]).matches(table.headers)
    taken = [weight] if weight is not None else headed.get("weight", [])
    free = [at for at in range(len(table.headers)) if at not in taken] or [0]
    by_header = headed.get("region", [])
    numeric = {at for at in free if _is_numeric(table.columns[at])}

    def merit(at: int) -> tuple[float, bool, bool]:
        is_numeric = at in numeric
        # Ranks and codes of any kind can pass for the local parts of ISO codes, such as JP-13.
        if is_numeric and at not in by_header and len(numeric) < len(free):
            return 0, False, False
        count = sum(map(is_region, list(dict.fromkeys(table.text(at)))[:5000]))
        return count / (1 + is_numeric), at in by_header, not is_numeric

    best = max(free, key=merit)
    rivals = [at for at in by_header if table.headers[at] == table.headers[best]]
    if len({tuple(table.text(at)) for at in rivals}) > 1:
        table.find(Layout([_REGION]))
    return best


def _weight_column(table: Table, region: int, reporter: Reporter) -> int:
    name, headers = table.origin.name, table.headers
    others = replace(table, headers=[*headers[:region], "", *headers[region + 1 :]])
    numeric = [at for at in range(len(headers)) if at != region and _is_numeric(table.columns[at])]
    likely = [at for at in numeric if not _is_no_figure(table, at, len(numeric) > 1)]
    if found := others.find(Layout([_WEIGHT])):
        best = [found["weight"]]
    elif len(headers) == 2 and not numeric:
        best = [1 - region]
    else:
        best = [at for at in likely if header_words(headers[at]) & _FIGURES] or likely
    if len(best) != 1:
        lack = "more than one column that may be the weight" if best else "no weight column"
        listed = [headers[at] for at in best] or headers
        example = f", as in --weight-column {shlex.quote(listed[-1])}" * bool(best)
        raise InputError(
            f"{name} has {lack}{':' if best else '. Its columns are'} {list_headers(listed)}. "
            f"Name one with --weight-column{example}."
        )
    rivals = [headers[at] for at in likely if at != best[0]]
    taken = shown(headers[best[0]])
    if len(headers) == 2 and not Layout([_REGION, _WEIGHT]).matches(headers):
        if name != "weights":
            reporter.notice(
                f"{name}: {list_headers(headers)} was taken for the header, "
                f"and {taken} for the weight."
            )
    elif (len(headers) > 2 and not found) or (rivals and "weight" not in header_words(taken)):
        advice = f" --weight-column can name {list_headers(rivals)} instead." * bool(rivals)
        reporter.notice(f"{name}: {taken} was taken for the weight.{advice}")
    return best[0]


def _is_no_figure(table: Table, at: int, has_rivals: bool) -> bool:
    """Say whether a column of numbers holds years, ranks or codes."""
    header, texts = table.headers[at], [text for text in table.text(at) if text]
    is_code = has_rivals and "region" in Layout([_REGION]).matches([header])
    if is_code or header_words(header) & _NO_FIGURES or header in ("#", "No."):
        return True
    if any(re.fullmatch("0[0-9]+", text) for text in texts):
        return True
    is_rank = set(texts) == {str(rank) for rank in range(1, len(texts) + 1)}
    is_year = all(map(_YEAR.fullmatch, texts)) and 2 * len(set(texts)) <= len(texts)
    return is_year or (is_rank and has_rivals and len(texts) > 2 and not _YEAR.search(header))
