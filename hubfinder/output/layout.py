"""Columns and labelled lines, for a terminal or a pipe."""

import sys
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len, set_cell_size

from hubfinder.text import inert

_GUTTER = 2
_LABEL_WIDTH = 16
_NARROWEST = 12


@dataclass(frozen=True)
class Column:
    """A header and its cells. A column whose cells are all blank is not shown.

    Attributes:
        numeric: Whether it is aligned to the right, and never cut.
        spare: Whether it goes, where a line is too long, before any text is cut.
    """

    head: str
    cells: Sequence[Any]
    numeric: bool = False
    spare: bool = False

    @property
    def is_shown(self) -> bool:
        """Whether any cell has content."""
        return any(cell != "" for cell in self.cells)


@dataclass(frozen=True)
class Table:
    """The columns of a page or a picture, and for each row what must be read with it."""

    columns: Sequence[Column]
    cautions: Sequence[Sequence[str]] = ()


def _printable(value: Any) -> str:
    """Return text that steers nothing, in the characters that will be written."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return inert(str(value)).encode(encoding, "backslashreplace").decode(encoding)


def columns(given: Iterable[Column], width: int | None = None) -> str:
    """Lay out one line a row. In a `width`, spare columns go, and then the longest text is cut."""
    shown = [column for column in given if column.is_shown]
    texts = [[column.head, *map(_printable, column.cells)] for column in shown]
    sizes = [max(map(cell_len, cells)) for cells in texts]

    def excess() -> int:
        return 0 if width is None else sum(sizes) + _GUTTER * (len(sizes) - 1) - width

    for at in reversed(range(len(shown))):
        if shown[at].spare and excess() > 0:
            del shown[at], texts[at], sizes[at]
    for _ in range(excess()):
        longest = max(range(len(shown)), key=lambda at: 0 if shown[at].numeric else sizes[at])
        if sizes[longest] > _NARROWEST and not shown[longest].numeric:
            sizes[longest] -= 1
    padded = [
        [_fitted(text, size, column.numeric) for text in (cells[0], "-" * size, *cells[1:])]
        for column, cells, size in zip(shown, texts, sizes, strict=True)
    ]
    return "\n".join((" " * _GUTTER).join(row).rstrip() for row in zip(*padded, strict=True))


def _fitted(text: str, size: int, to_the_right: bool) -> str:
    room = size - cell_len(text)
    if room < 0:
        return set_cell_size(text, size - 2) + ".."
    return " " * room + text if to_the_right else text + " " * room


def facts(pairs: Iterable[tuple[str, Any]], width: int | None = None) -> str:
    """Lay out one labelled line a pair. In a `width`, a long one runs on under itself."""
    return "\n".join(
        prose(value, width, f"{name + ':':{_LABEL_WIDTH - 1}} " if name else " " * _LABEL_WIDTH)
        for name, value in pairs
    )


def prose(text: Any, width: int | None = None, lead: str = "") -> str:
    """Return `lead` and some text, broken at spaces where it is longer than `width`."""
    if width is None:
        return lead + inert(str(text))
    return textwrap.fill(
        inert(str(text)),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def paragraphs(*blocks: str) -> str:
    """Join the blocks that are not empty."""
    return "\n\n".join(filter(None, blocks))
