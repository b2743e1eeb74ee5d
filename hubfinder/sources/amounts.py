"""Which of a table's columns holds the amount, the weight or the value."""

import re
from collections.abc import Iterable

from hubfinder.tables.headers import (
    LATITUDE_HEADERS,
    LONGITUDE_HEADERS,
    Layout,
    Role,
    header_words,
)
from hubfinder.tables.table import Table

YEAR = "(?:19|20)[0-9]{2}"
# The words by which a header says that its numbers measure nothing that a plan could weigh.
NO_AMOUNTS = (
    "rank year month period date jahr id oid fid objectid code fips geoid sumlev nr density "
    "change growth name type class per rate status shape"
)
_COORDINATES = Layout([Role("north", LATITUDE_HEADERS[:2]), Role("east", LONGITUDE_HEADERS[:2])])


def by_words(table: Table, columns: Iterable[int], *groups: str, unless: str = "") -> list[int]:
    """Return the columns whose headers have a word of the first group that any has.

    One with a word of `unless` is passed over, and so is one that only repeats another.
    """
    words = {at: header_words(table.headers[at]) for at in columns}
    likely = [at for at in words if words[at].isdisjoint(unless.split())]
    fits = ([at for at in likely if words[at] & set(group.split())] for group in groups)
    return table.distinct(next(filter(None, fits), []) if groups else likely)


def likely_amounts(table: Table, columns: list[int], unless: str = NO_AMOUNTS) -> list[int]:
    """Return those of some columns of numbers that hold no years, ranks, codes or coordinates."""

    def is_likely(at: int) -> bool:
        header, texts = table.headers[at], [text for text in table.text(at)[:5000] if text]
        if header in ("#", "No.") or _COORDINATES.matches([header]):
            return False
        is_code = any(re.fullmatch("0[0-9]+", text) for text in texts)
        is_year = table.mostly(at, YEAR, 1) and 2 * len(set(texts)) <= len(texts)
        is_rank = len(texts) > 2 and set(texts) == set(map(str, range(1, len(texts) + 1)))
        return not (is_code or is_year or (is_rank and columns[1:] and not re.search(YEAR, header)))

    return list(filter(is_likely, by_words(table, columns, unless=unless)))


def without_negatives(table: Table, columns: list[int]) -> list[int]:
    """Return those of some columns that advice may name, as a negative figure is refused."""
    return [at for at in columns if not table.mostly(at, "[-−].+", 0.001)]
