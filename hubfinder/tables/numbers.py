"""Numbers as people write them, with either decimal mark and with thousands separators."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.cells import Number, clean, is_placeholder, shown
from hubfinder.tables.columns import holds_only, to_floats
from hubfinder.tables.table import Flaws, Origin, Table

LONGEST_NUMBER = 100

# NFKC would do most of this, but it would also read 10² as 102.
_TYPESET = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("’‘ʼ′´", "'")
    | {"＋": "+", "．": ".", "，": ",", "٫": ".", "٬": "'", "％": "%"}
)
_ONES = str.maketrans("23456789", "1" * 8)
_UNIT = r"(?:(?:US|CA|AU|NZ|[ACR])?\$|[€£¥₹₩₽%]|USD|EUR|GBP|CAD|AUD|CHF|JPY)"
# Raised digits are no footnote here, as 10² would then be 10.
_FOOTNOTE = re.compile(r"(?<=\d)(?: ?(?:\[\w[\w ]{0,9}\]|[*†‡]+|\([a-z]\)))+$")
_NUMBER_WITH_UNIT = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_UNIT})? ?(?P<inner>-?)(?P<digits>[0-9.,][0-9.,' ]*?)"
    rf"(?P<exponent>[eE][-+]?[0-9]+)? ?(?P<after>{_UNIT})?"
)


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    threes = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    lakhs = rf"|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}" if group == "," else ""
    return re.compile(rf"(?P<whole>[0-9]*|{threes}{lakhs})(?:[{decimal}](?P<part>[0-9]*))?")


_GRAMMARS = _grammar(".", ","), _grammar(",", ".")


class Readings(NamedTuple):
    """What a cell is worth if the decimal mark is a dot, and if it is a comma."""

    dot: float | None
    comma: float | None
    unit: str = ""

    @property
    def mark(self) -> str:
        """The decimal mark that this cell proves, or ""."""
        if (self.dot is None) == (self.comma is None):
            return ""
        return "," if self.dot is None else "."

    @property
    def ambiguous(self) -> bool:
        """Whether it is like 1,234."""
        return not self.mark and self.dot != self.comma

    def value(self, mark: str) -> float:
        """Return its value, taking `mark` for the decimal mark where that is in doubt."""
        value = self.comma if (self.mark or mark) == "," else self.dot
        return math.nan if value is None else value


def plain(cell: str) -> str:
    """Return a cell with ASCII in place of typeset signs, spaces and digits."""
    text = clean(cell)
    if text.isascii():
        return text
    return "".join(str(unicodedata.decimal(c, c)) for c in text.translate(_TYPESET))


def readings(cell: str) -> Readings | None:
    """Return what a cell may be worth, or None if it is no finite number."""
    if isinstance(cell, Number):
        try:
            value = float(cell)
        except ValueError:
            return None
        return Readings(value, value) if math.isfinite(value) else None
    return _text_readings(cell) if len(cell) <= LONGEST_NUMBER else None


@lru_cache(maxsize=4096)
def _text_readings(cell: str) -> Readings | None:
    # A leading apostrophe is how a spreadsheet is told to keep a cell as text.
    match = _NUMBER_WITH_UNIT.fullmatch(_FOOTNOTE.sub("", plain(cell).removeprefix("'")))
    if not match or (match["before"] and match["after"]) or (match["sign"] and match["inner"]):
        return None
    unit = match["before"] or match["after"] or ""
    exponent = int((match["exponent"] or "e0")[1:]) - (2 if unit == "%" else 0)
    dot, comma = (_value(match, grammar, exponent) for grammar in _GRAMMARS)
    return None if dot is None and comma is None else Readings(dot, comma, unit)


def _value(match: re.Match[str], grammar: re.Pattern[str], exponent: int) -> float | None:
    parts = grammar.fullmatch(match["digits"])
    if not parts or not (parts["whole"] or parts["part"]) or (match["exponent"] and parts["group"]):
        return None
    sign, whole = match["sign"] or match["inner"], re.sub("[^0-9]", "", parts["whole"])
    value = float(f"{sign}{whole}.{parts['part'] or ''}e{exponent}")
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    """Say whether a cell can be read as a number."""
    return readings(cell) is not None


def proven_marks(found: Iterable[Readings | None]) -> set[str]:
    """Return the decimal marks that some of these cells prove."""
    return {each.mark for each in found if each is not None} - {""}


def holds_numbers(cells: Sequence[str]) -> bool:
    """Say whether a column holds figures, though some may be missing or wrong."""
    given = [cell for cell in cells[:200] if not is_placeholder(clean(cell).strip(":"))]
    return 2 * sum(map(is_number, given)) >= len(given) > 0


def with_decimal_mark(table: Table, columns: Iterable[Sequence[str]]) -> Table:
    """Return the table with the decimal mark that some of its columns prove, if they agree."""
    texts = {cell for cells in columns for cell in cells[:1000] if type(cell) is str}
    # Numbers of one shape prove the same.
    marks = proven_marks(map(readings, {text.translate(_ONES) for text in texts}))
    mark = marks.pop() if len(marks) == 1 else ""
    return replace(table, origin=replace(table.origin, decimal_mark=mark))


def read_numbers(
    cells: Sequence[str],
    what: str,
    origin: Origin,
    reporter: Reporter | None,
    rows: Iterable[int] | None = None,
    *,
    signed: bool = False,
) -> tuple[NDArray[np.float64], Flaws]:
    """Read a column of numbers, with NaN for each flaw. Only some `rows` of it may matter.

    Without a reporter to say so, nothing is assumed that the file does not prove.
    """
    if (values := _plain_numbers(cells, origin)) is None:
        found = [readings(cell) for cell in cells]
        asked = range(len(cells)) if rows is None else rows
        wanted = {row: each for row in asked if (each := found[row]) is not None}
        _check_units(wanted, cells, what, origin)
        marks = proven_marks(found) or set(origin.decimal_mark)
        mark = marks.pop() if len(marks) == 1 else ""
        row = next((row for row, each in wanted.items() if each.ambiguous), None)
        if row is not None and not mark:
            mark = _assume_mark(cells, row, wanted[row], what, origin, reporter, bool(marks))
        values = np.array([np.nan if each is None else each.value(mark) for each in found])

    def explain(row: int) -> str:
        if not is_number(cells[row]):
            text = clean(cells[row])
            return (
                f"the {what} {f'{shown(text)} is not a finite number' if text else 'is missing'}."
            )
        cause = "it cannot be negative" if -1e100 <= values[row] < 0 else "that is too large"
        return f"the {what} is {clean(cells[row])}, but {cause}."

    is_sound = ~np.isnan(values) if signed else (values >= 0) & (values <= 1e100)
    flaws = Flaws(origin, np.flatnonzero(~is_sound).tolist(), explain)
    return np.where(is_sound, values + 0.0, np.nan), flaws  # -0 is 0


def _plain_numbers(cells: Sequence[str], origin: Origin) -> NDArray[np.float64] | None:
    """Read a column at once, if it holds only digits, and dots that are surely decimal points."""
    dots = origin.decimal_mark == "." or set(map(type, cells)) == {Number}
    if holds_only(cells, b"0123456789" + b"." * dots):
        with suppress(ValueError):
            values = to_floats(cells)
            return None if (values > 1e99).any() else values
    return None


def _check_units(
    wanted: dict[int, Readings], cells: Sequence[str], what: str, origin: Origin
) -> None:
    """A currency may be left off some cells, but 15% beside 15, or $ beside €, is in doubt."""
    rows = {each.unit: row for row, each in reversed(wanted.items()) if each.dot != 0}
    if "%" not in rows:
        rows.pop("", None)
    if len(rows) > 1:
        first, second = sorted(rows.values())[:2]
        raise InputError(
            f"{origin.where(second)}: the {what} {shown(clean(cells[second]))} is not in the same "
            f"unit as {shown(clean(cells[first]))}. Write them all in one unit."
        )


def _assume_mark(
    cells: Sequence[str],
    row: int,
    found: Readings,
    what: str,
    origin: Origin,
    reporter: Reporter | None,
    mixed: bool,
) -> str:
    """Go by the delimiter, where no cell proves the decimal mark."""
    text = plain(cells[row])
    written = "." if "." in text else ","
    mark = {
        (",", "."): ".", (",", ","): ".", (";", ","): ",", ("\t", "."): ".", ("|", "."): ".",
        ("", "."): ".",
    }.get((origin.delimiter, written))  # fmt: skip
    # 1.234 is plain in a file with commas, unless it stands beside the likes of 950.
    usual = written == "." and origin.delimiter in {",", ""}
    if usual and not mixed and not any(re.fullmatch("[0-9]{3}", clean(cell)) for cell in cells):
        return "."
    small, large = sorted((found.value("."), found.value(",")), key=abs)
    decimal = f"{abs(small):.4f}".replace(".", written)
    advice = f"Write {abs(large):.0f} or {decimal}"
    if mark is None or mixed or reporter is None:
        raise InputError(
            f"{origin.where(row)}: the {what} {shown(text)} may be {large:g} or {small:g}, "
            f"and the file does not show which. {advice}."
        )
    reporter.notice(
        f"{origin.where(row)}: the {what} {shown(text)} was read as {found.value(mark):g}, and "
        f"others like it in the same way. {advice} to leave no doubt."
    )
    return mark
