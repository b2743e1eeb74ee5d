"""Tables of weights that have a row for each region and each period."""

import shlex
import time

from hubfinder.errors import InputError
from hubfinder.tables.cells import shown
from hubfinder.tables.files import day
from hubfinder.tables.headers import header_words
from hubfinder.tables.table import Table
from hubfinder.text import listing

PERIOD_WORDS = {"year", "time", "period", "date", "jahr", "annee", "ano", "anno", "periodo"}


def _columns(table: Table) -> list[int]:
    return [at for at, header in enumerate(table.headers) if header_words(header) & PERIOD_WORDS]


def chosen(table: Table, column: str | None) -> tuple[Table, str | None, str]:
    """Keep the period that `column` ends in, if any. Return its rest, and words for the choice."""
    if column is None or column in table.headers:
        return table, column, ""
    header, _, period = (part.strip() for part in column.rpartition(","))
    for at in _columns(table):
        if period and (rows := [row for row, text in enumerate(table.text(at)) if text == period]):
            return table.take(rows), header or None, f", for {shown(table.headers[at])} {period}"
    return table, column, ""


def require_one(table: Table, region: int, column: str | None) -> None:
    """Refuse a table in which most regions come again for other periods."""
    regions = table.text(region)
    for at in _columns(table):
        periods = table.text(at)
        if len(set(zip(regions, periods, strict=True))) > 1.5 * len(set(regions)):
            latest = sorted(set(periods) - {""}, reverse=True)
            past = next((each for each in latest if each <= day(time.time())), latest[0])
            example = shlex.quote(",".join(filter(None, [column, past])))
            raise InputError(
                f"{table.origin.name} has several periods under {shown(table.headers[at])}: "
                f"{listing(map(shown, latest), 5)}. Name one, as in --weight-column {example}"
            )
