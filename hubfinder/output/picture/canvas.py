"""A sheet to draw on, measured in points from its lower left corner."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from hubfinder.text import inert

INK, MUTED = "#1c2733", "#586574"
_FONT = "DejaVu Sans"
# What Matplotlib falls back on has a box for every character.
_PLACEHOLDER_FONT = "Last Resort"


class Canvas:
    """Text is drawn as it is written: never as mathematics, and with no control character.

    Attributes:
        unprintable: The characters that no installed font has.
    """

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure((width / 72, height / 72))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()
        self.axes.set_autoscale_on(False)
        self.unprintable: set[str] = set()

    def _font(self, text: str, size: float, is_bold: bool) -> FontProperties:
        fonts = {letter: _font_with(letter) for letter in text if not letter.isascii()}
        self.unprintable |= {letter for letter, font in fonts.items() if font is None}
        families = list(dict.fromkeys([_FONT, *filter(None, fonts.values()), "sans-serif"]))
        return FontProperties(family=families, size=size, weight="bold" if is_bold else "normal")

    def width_of(self, text: str, size: float, is_bold: bool = False) -> float:
        """Return how wide a text is."""
        font = self._font(text, size, is_bold)
        return float(text_to_path.get_text_width_height_descent(inert(text), font, False)[0])

    def shortened(self, text: str, width: float, size: float, is_bold: bool = False) -> str:
        """Return a text, cut off if it is too wide."""
        while len(text) > 2 and (now := self.width_of(text, size, is_bold)) > width:
            text = f"{text[: min(int(len(text) * width / now), len(text) - 2)].rstrip()}…"
        return text

    def wrapped(self, text: str, width: float, size: float, is_bold: bool = False) -> list[str]:
        """Return the lines of a text."""
        lines: list[str] = []
        for word in text.split():
            if lines and self.width_of(f"{lines[-1]} {word}", size, is_bold) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(self.shortened(word, width, size, is_bold))
        return lines

    def text(
        self, x: float, y: float, text: str, size: float, is_bold: bool = False, **style: Any
    ) -> None:
        """Write one line, by default from the left end of its baseline."""
        font = self._font(text, size, is_bold)
        style = {"color": INK, "zorder": 50, **style}
        self.axes.text(x, y, inert(text), fontproperties=font, parse_math=False, **style)

    def marks(self, points: Iterable[Any], marker: str, size: Any, **style: Any) -> Any:
        """Draw a marker of a diameter at each point."""
        x, y = np.reshape(points, (-1, 2)).T  # type: ignore[call-overload]
        return self.axes.scatter(x, y, np.square(size), marker=marker, **style)


@cache
def _font_with(letter: str) -> str | None:
    installed = font_manager.fontManager.ttflist
    for font in sorted(installed, key=lambda f: (f.name != _FONT, f.name, f.fname)):
        is_plain = font.style == "normal" and not font.name.startswith(_PLACEHOLDER_FONT)
        # Matplotlib's list of fonts is a cache, which outlives a font's file.
        with suppress(OSError, RuntimeError):
            if is_plain and font_manager.get_font(font.fname).get_char_index(ord(letter)):
                return str(font.name)
    return None
