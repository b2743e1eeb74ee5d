"""Tables and labelled lines for a terminal or a pipe."""

import io
import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from hubfinder.text import inert

# A rule under the header and nothing else, in characters that every console has.
_RULED = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
_PIPE_WIDTH = 100_000


def _cell(value: Any) -> Text:
    """Return a cell that is never read as markup, in the characters that will be written."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return Text(inert(str(value)).encode(encoding, "backslashreplace").decode(encoding))


def table(columns: Mapping[str, Iterable[Any]], numeric: Sequence[str] = ()) -> str:
    """Lay out columns by header. Cells wrap in a narrow terminal, and never in a pipe."""
    heads = (
        Column(head, justify="right" if head in numeric else "left", overflow="fold")
        for head in columns
    )
    grid = Table(*heads, box=_RULED, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for row in zip(*columns.values(), strict=True):
        grid.add_row(*map(_cell, row))
    on_terminal = sys.stdout is not None and sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if on_terminal else _PIPE_WIDTH
    page = io.StringIO()
    Console(file=page, width=width, color_system=None, legacy_windows=False).print(grid)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def facts(pairs: Iterable[tuple[str, Any]]) -> str:
    """Lay out one labelled line a pair."""
    lines = list(pairs)
    width = max(len(name) for name, _ in lines) + 2
    return "\n".join(f"{name + ':':{width}}{inert(str(value))}" for name, value in lines)
