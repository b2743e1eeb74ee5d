"""Weights by region, from a table as an office publishes it."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.amounts import NO_AMOUNTS, YEAR, by_words, likely_amounts, without_negatives
from hubfinder.tables.cells import shown, to_cell
from hubfinder.tables.files import day, read_file
from hubfinder.tables.formats.frames import read_frame
from hubfinder.tables.headers import REGION_HEADERS, Layout, Role, header_words, list_headers
from hubfinder.tables.numbers import holds_numbers, with_decimal_mark
from hubfinder.tables.reader import read_table
from hubfinder.tables.table import Origin, Table
from hubfinder.text import listing, quoted

_REGION = Role("region", (*REGION_HEADERS, "code iso isocode countrycode isocountry country name"))
_WEIGHT = Role(
    "weight",
    ("weight", "weights gewicht poids peso", "demand population pop passengers pax volume traffic"),
    required=False,
    option="--weight-column",
)
# The words of a header that name a figure, where no header is one of the above.
_FIGURES = "population pop residents inhabitants einwohner value estimate"


@dataclass(frozen=True)
class Weights:
    """A table of weights with the positions of its two columns. Its rows are not yet judged."""

    table: Table
    region: int
    weight: int

    def require_one_period(self) -> None:
        """Refuse a table in which most regions come again, and a column tells those rows apart."""
        table, regions = self.table, self.table.text(self.region)
        others = set(range(len(table.headers))) - {self.region, self.weight}
        for at in sorted(others, key=lambda at: (not table.mostly(at, f".*{YEAR}.*"), at)):
            latest = sorted(set(table.text(at)) - {""}, reverse=True)
            pairs = len(set(zip(regions, table.text(at), strict=True)))
            repeats = 2 * len(latest) <= pairs or table.mostly(at, YEAR)
            if latest and repeats and pairs > 1.5 * len(set(regions)):
                past = next((each for each in latest if each <= day(time.time())), latest[0])
                example = quoted(f"{table.headers[self.weight]},{past}")
                raise InputError(
                    f"{table.origin.name} has several periods or kinds under "
                    f"{shown(table.headers[at])}: {listing(map(shown, latest), 5)}. "
                    f"Name one, as in --weight-column {example}"
                )


def read_weights(
    source: str | os.PathLike[str] | Mapping[Any, Any] | pd.Series | pd.DataFrame,
    column: str | None,
    reporter: Reporter,
) -> Table:
    """Read a file, a mapping, a Series indexed by region, or a DataFrame."""
    if isinstance(source, str | os.PathLike):
        layout = Layout([_REGION, replace(_WEIGHT, header=column, required=True)], pairs=True)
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
    if table.origin.unit == "entry":
        return Weights(with_decimal_mark(table, table.columns[1:]), 0, 1)
    if len(table.headers) < 2:
        raise InputError(f"{table.origin.name} needs two columns: the region and the weight.")
    table, column, period = _chosen_period(table, column)
    named = table.find(Layout([replace(_WEIGHT, header=column)])) if column else {}
    region = _region_column(table, named.get("weight"), is_region := cache(is_region))
    weight = named["weight"] if named else _weight_column(table, region, is_region, reporter)
    taken = table.list_roles({"region": region, "weight": weight})
    reporter.reading(f"{table.origin.name}: {taken}{period}")
    others = (cells for at, cells in enumerate(table.columns) if at != region)
    return Weights(with_decimal_mark(table, others), region, weight)


def _chosen_period(table: Table, column: str | None) -> tuple[Table, str | None, str]:
    """Keep the period that `column` ends in, if any. Return its rest, and words for the choice."""
    header, _, period = (part.strip() for part in (column or "").rpartition(","))
    if period and not Layout([replace(_WEIGHT, header=column)]).matches(table.headers):
        at = max(range(len(table.headers)), key=lambda at: table.text(at).count(period))
        if rows := [row for row, text in enumerate(table.text(at)) if text == period]:
            return table.take(rows), header or None, f", for {shown(table.headers[at])} {period}"
    return table, column, ""


def _region_column(table: Table, weight: int | None, is_region: Callable[[str], bool]) -> int:
    """Return the column whose values name the most regions."""
    headed = Layout([_REGION, _WEIGHT]).matches(table.headers)
    taken = [weight] if weight is not None else headed.get("weight", [])
    free = [at for at in range(len(table.headers)) if at not in taken] or [0]
    by_header = headed.get("region", [])
    numeric = {at for at in free if holds_numbers(table.columns[at])}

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


def _weight_column(
    table: Table, region: int, is_region: Callable[[str], bool], reporter: Reporter
) -> int:
    name, headers = table.origin.name, table.headers
    others = replace(table, headers=[*headers[:region], "", *headers[region + 1 :]])
    numeric = [i for i, cells in enumerate(table.columns) if i != region and holds_numbers(cells)]

    def is_code(at: int) -> bool:
        texts, is_headed = table.text(at)[:50], bool(Layout([_REGION]).matches([headers[at]]))
        is_figure = bool(by_words(table, [at], _FIGURES))
        return is_headed or (not is_figure and sum(map(is_region, texts)) > 0.8 * len(texts))

    likely = likely_amounts(table, numeric, f"{NO_AMOUNTS} time")
    likely = [at for at in likely if not is_code(at)] or likely
    if found := others.find(Layout([_WEIGHT])):
        best = [found["weight"]]
    elif len(headers) == 2 and not numeric:
        best = [1 - region]
    else:
        best = by_words(table, likely, _FIGURES) or likely
    if len(best) != 1:
        lack = "more than one column that may be the weight" if best else "no weight column"
        listed = [headers[at] for at in best] or headers
        # The last is often the latest.
        sound = [headers[at] for at in without_negatives(table, best)]
        example = "".join(f", as in --weight-column {quoted(each)}" for each in sound[-1:])
        raise InputError(
            f"{name} has {lack}{':' if best else '. Its columns are'} {list_headers(listed)}. "
            f"Name one with --weight-column{example or '.'}"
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
