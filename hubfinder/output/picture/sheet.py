"""What every picture has: a slide with its credits, and words written down a column."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np

from hubfinder.output.layout import Table
from hubfinder.output.picture.canvas import INK, MUTED, Canvas
from hubfinder.text import counted, inert, listing

# In points: 16 by 9, as a slide is. The credits stand below the foot.
WIDTH, HEIGHT, MARGIN, FOOT = 960, 540, 22, 30.0
CAUTION = "#7d3200"
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "hubfinder", "pdf.fonttype": 42}
# Without a date, one plan gives the same bytes.
_UNDATED = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
# Matplotlib's settings and the warnings' filters belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()
_GUTTER = 12


@contextmanager
def slide(path: Path, title: str, sources: str) -> Iterator[Canvas]:
    """Yield a canvas, and then write it in the format that the extension names."""
    suffix = path.suffix.lower()
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        yield (canvas := Canvas(WIDTH, HEIGHT))
        lines = canvas.wrapped(sources, WIDTH - 2 * MARGIN, size := 7)
        if len(lines) > 2:
            lines = canvas.wrapped(sources, WIDTH - 2 * MARGIN, size := 6)
        for at, line in enumerate(reversed(lines)):
            canvas.text(MARGIN, 6 + 1.25 * size * at, line, size, color=MUTED)
        metadata: Any = {"Title": inert(title)} | _UNDATED.get(suffix, {})
        canvas.figure.savefig(path, format=suffix[1:], dpi=192, metadata=metadata)
    if canvas.unprintable and suffix != ".svg":
        logging.getLogger("hubfinder").warning(
            "No installed font has %s, so %s shows boxes there. An .svg or an .html shows them.",
            inert(listing(sorted(canvas.unprintable))),
            inert(path.name),
        )


class Writer:
    """Writes from the top of a column down.

    Attributes:
        y: How far it has come.
    """

    def __init__(self, canvas: Canvas, width: float, left: float = MARGIN) -> None:
        self.canvas, self.width, self.left, self.y = canvas, width, left, float(HEIGHT - 14)

    def paragraph(
        self, text: str, size: float, colour: str, is_bold: bool = False, most: int = 12
    ) -> None:
        """Write up to `most` lines."""
        for line in self._lines(text, self.width, size, most, is_bold):
            self.y -= 1.3 * size
            self.canvas.text(self.left, self.y, line, size, is_bold, color=colour)
        self.y -= 7

    def heading(self, kind: str, title: str) -> None:
        """Write the title, under a few words on what the picture shows."""
        self.paragraph(kind.upper(), 8, MUTED, True)
        self.y += 7
        is_short = self.canvas.width_of(title, 22, True) <= self.width
        self.paragraph(title, 22 if is_short else 15, INK, True, most=4)

    def cautions(self, texts: list[str], floor: float) -> None:
        """Write as many as there is room for above `floor`, and count the rest."""
        size = 7.5
        for done, text in enumerate(texts):
            room = int((self.y - floor) / (1.3 * size)) - 2 * (done < len(texts) - 1)
            if done and len(self.canvas.wrapped(text, self.width, size)) > room:
                rest = counted(len(texts) - done, "more notice")
                self.paragraph(f"And {rest}, which the HTML page shows.", size, CAUTION)
                break
            self.paragraph(text, size, CAUTION, most=max(room, 1))
            self.y += 3

    def table(self, table: Table, floor: float, size: float = 8.5) -> None:
        """Write the rows that there is room for above `floor`, and count the rest."""
        if not (shown := [column for column in table.columns if column.is_shown]):
            return
        count, canvas = len(shown[0].cells), self.canvas
        texts = [[column.head, *map(str, column.cells[:40])] for column in shown]
        widths = self._widths(texts, [column.numeric for column in shown], size)
        lefts = self.left + np.cumsum([0, *widths + _GUTTER])
        self.y -= 5
        most = 3 if 3 * size * count < self.y - floor else 1
        for row, cells in enumerate(zip(*texts, strict=True)):
            cautions = table.cautions[row - 1] if row and table.cautions else ()
            wrapped = [
                self._lines(cell, width + 0.01, size, most)
                for cell, width in zip(cells, widths, strict=True)
            ]
            height = size * (0.45 + 1.2 * max(map(len, wrapped)))
            below = sum(len(self._lines(each, self.width, 7.5, 3)) for each in cautions)
            if self.y - height - 12 * (below + (row < count) + 2 * (not row)) < floor:
                rest = counted(count - max(row - 1, 0), "more row")
                self.paragraph(f"And {rest}, which the HTML page shows.", 7.5, MUTED)
                return
            for column, lines, left, width in zip(shown, wrapped, lefts, widths, strict=False):
                x, side = (left + width, "right") if column.numeric else (left, "left")
                for at, line in enumerate(lines, start=1):
                    y = self.y - 1.2 * size * at
                    canvas.text(x, y, line, size, color=INK if row else MUTED, ha=side)
            self.y -= height
            for caution in cautions:
                self.y += 2
                self.paragraph(caution, 7.5, CAUTION, most=3)
                self.y += 3
            ends = [self.left, self.left + self.width]
            canvas.axes.plot(ends, [self.y] * 2, color="#d5dae0" if row else MUTED, linewidth=0.5)
        self.y -= 5

    def _lines(
        self, text: str, width: float, size: float, most: int, is_bold: bool = False
    ) -> list[str]:
        lines = self.canvas.wrapped(text, width, size, is_bold)
        if len(lines) > most:
            lines[most - 1 :] = [
                self.canvas.shortened(" ".join(lines[most - 1 :]), width, size, is_bold)
            ]
        return lines

    def _widths(self, texts: list[list[str]], are_numeric: list[bool], size: float) -> Any:
        """Share out the width. The widest columns give way, but no number is cut."""

        def widest(cells: list[str]) -> float:
            return max((self.canvas.width_of(cell, size) for cell in set(cells)), default=0)

        full = np.array([widest(cells) for cells in texts])
        least = np.array([widest(" ".join(cells).split()) for cells in texts]) * are_numeric
        room = self.width - _GUTTER * (len(texts) - 1)
        caps = np.linspace(full.max(), 30, 200)[:, None]
        tries = np.maximum(np.minimum(full, caps), least)
        fitted = tries[min((tries.sum(axis=1) > room).sum(), len(tries) - 1)]
        return fitted + max(room - fitted.sum(), 0) / len(texts)
