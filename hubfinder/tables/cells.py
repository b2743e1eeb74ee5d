"""Cells. Every format is read into text, so that one set of rules serves them all."""

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

# Zero-width space, direction marks, word joiner and byte-order mark come along with pasted text.
_INVISIBLE = "\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_PADDING = "\0" + _INVISIBLE + "".join(c for c in map(chr, range(0x3001)) if c.isspace())
_PLACEHOLDER = re.compile(
    r"[-–—_?.*\s]*|\\N|#?N/A|n\.a\.?|null|none|nan|<NA>|unknown|undefined|tbd|\((?:blank|none)\)"
    r"|#(?:VALUE!|REF!|NAME\?|NULL!|NUM!|DIV/0!)",
    re.IGNORECASE,
)
_TWICE_ENCODED = re.compile("[Â-ÅÐÑâ][^\x00-\x7f]")
_SURROGATE = re.compile("[\ud800-\udfff]")


class Number(str):
    """A cell that its source stored as a number, so that a dot in it is a decimal point."""

    __slots__ = ()


class Moment(str):
    """A cell that its source stored as a time without a zone."""

    __slots__ = ()


class Boolean(str):
    """A cell that its source stored as a boolean."""

    __slots__ = ()


def to_cell(value: object) -> str:
    """Return a value of a spreadsheet, a frame or JSON as a cell, with "" for a missing one."""
    if type(value) is str and value.isascii():
        return value
    if type(value) is int:
        return Number(value)
    if isinstance(value, Number):
        return value
    if isinstance(value, str):
        # Half a surrogate pair cannot be written to any file later on.
        return str(value) if value.isascii() else _SURROGATE.sub("\ufffd", value)
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else Number(str(value).removesuffix(".0"))
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bytes):
        return f"({len(value):,} bytes)"
    if isinstance(value, bool | np.bool_):
        return Boolean(value)
    if isinstance(value, numbers.Number):
        return Number(value)
    if isinstance(value, datetime.datetime) and value.tzinfo is None:
        return Moment(value.isoformat(" ").removesuffix(" 00:00:00"))
    return to_cell(str(value))


def clean(cell: str) -> str:
    """Return a cell without padding, with composed accents, and with ="007" unwrapped."""
    text = cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.strip(_PADDING))
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    return text


def is_placeholder(text: str) -> bool:
    """Say whether a cleaned cell stands for no value. NA does not: it is a real code."""
    return bool(_PLACEHOLDER.fullmatch(text))


def are_units(cells: Sequence[str]) -> bool:
    """Say whether a row begins with a dash or the like, and holds only units such as [km]."""
    return is_placeholder(cells[0]) and all(
        is_placeholder(cell) or re.fullmatch(r"[(\[].*|\D.{0,2}", cell) for cell in cells
    )


def garbled_example(cells: Sequence[str]) -> tuple[str, str] | None:
    """Return a cell whose UTF-8 was once read in a Western code page, and what it should be."""
    for cell in filter(
        _TWICE_ENCODED.search, cells if _TWICE_ENCODED.search("".join(cells)) else ()
    ):
        for page in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                return cell, cell.encode(page).decode()
    return None


def is_text(cells: Iterable[str]) -> bool:
    """Say whether the source stored all of these cells as text."""
    return set(map(type, cells)) <= {str}


def filled(cells: Iterable[str]) -> list[str]:
    """Return the cells that are not blank, cleaned."""
    return [text for text in map(clean, cells) if text]


def shown(cell: str) -> str:
    """Quote a cell for a message: short, on one line, and without control characters."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")
