"""Names beside the hubs: as many as fit, the most important first. None covers a hub or another."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.patches import FancyBboxPatch
from matplotlib.patheffects import withStroke

from hubfinder.output.picture.canvas import INK, Canvas
from hubfinder.planning.geometry import Floats

_MOST = 120
_CROWD = 150
_WIDEST = 150.0
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
# A label with no room beside its mark stands so many points further off, at the end of a line.
_DETOURS = (0, 10, 20)
_NATIONAL_DETOURS = (*_DETOURS, 35, 55, 80, 120, 170)


class Label(NamedTuple):
    """Texts to try in turn, for a mark of some radius. Only a national hub's has a `colour`."""

    texts: Sequence[str]
    at: Floats
    away: Floats
    radius: float
    colour: str | None = None


def place_labels(
    canvas: Canvas, labels: Sequence[Label], marks: Floats, area: Floats, size: float
) -> None:
    """Draw the labels that fit, the most important first, in type of some size.

    `area` is the map's left, bottom, right and top. `marks` has such a row for each hub, and for
    all else that must stay clear.
    """
    taken, spots, count = marks, np.reshape([label.at for label in labels], (-1, 2)), 0
    # Among so many hubs a name says little, so only a few get one.
    air = 1 if len(labels) < _CROWD else 26
    for label in labels[: 3 * _MOST]:
        others = spots[np.linalg.norm(spots - label.at, axis=1) > 3]
        if (found := _spot(canvas, label, taken, others, area, size)) is None:
            continue
        text, box, is_far = found
        taken = np.vstack([taken, box + air * np.array([-1, -0.5, 1, 0.5])])
        _draw(canvas, label, text, box, size)
        if is_far:
            line = _leader(label, box)
            canvas.axes.plot(*line[[0, -1]].T, color=INK, linewidth=0.5, zorder=40)
            taken = np.vstack([taken, np.hstack([line, line])])
        if (count := count + 1) == _MOST:
            break


def _overlaps(boxes: Floats, others: Floats) -> bool:
    meets = (boxes[:, None, :2] <= others[:, 2:]) & (boxes[:, None, 2:] >= others[:, :2])
    return bool(meets.all(axis=2).any())


def _leader(label: Label, box: Floats) -> Floats:
    way = np.clip(label.at, box[:2], box[2:]) - label.at
    return np.linspace(label.at + way * label.radius / np.linalg.norm(way), label.at + way, 12)


def _spot(
    canvas: Canvas, label: Label, taken: Floats, others: Floats, area: Floats, size: float
) -> tuple[str, Floats, bool] | None:
    lengths = np.linalg.norm(_SIDES, axis=1)
    outward = _SIDES @ label.away / lengths / (np.linalg.norm(label.away) or 1)
    merit = outward - 0.4 * np.abs(_SIDES[:, 1]) - 0.2 * (lengths > 1)
    padding = (3.5, 2.5) if label.colour else 0.5
    for whole in label.texts:
        text = canvas.shortened(whole, _WIDEST, size, True)
        half = np.array([canvas.width_of(text, size, True), size]) / 2 + padding
        for detour in _NATIONAL_DETOURS if label.colour else _DETOURS:
            for side in _SIDES[np.argsort(-merit, kind="stable")]:
                apart = (label.radius + 1.5 + detour) * (0.85 if side.all() else 1)
                middle = label.at + side * (half + apart)
                box = np.concatenate([middle - half, middle + half])
                is_outside = (box[:2] < area[:2]).any() or (box[2:] > area[2:]).any()
                if is_outside or _overlaps(box[None], taken):
                    continue
                gaps = np.linalg.norm(np.clip(others, box[:2], box[2:]) - others, axis=1)
                misleads = (gaps < label.radius + 2.5).any()
                line = np.tile(_leader(label, box)[4:], 2)
                if label.colour or not (misleads or (detour and _overlaps(line, taken))):
                    return text, box, detour > 0
    return None


def _draw(canvas: Canvas, label: Label, text: str, box: Floats, size: float) -> None:
    x, y = (box[:2] + box[2:]) / 2 - (0, 0.36 * size)
    write = partial(canvas.text, x, y, text, size, True, ha="center")
    if label.colour:
        (left, bottom), (width, height) = box[:2], box[2:] - box[:2]
        patch = FancyBboxPatch((left, bottom), width, height, "round,pad=0,rounding_size=2.5")
        patch.set(facecolor=label.colour, linewidth=0, zorder=45)
        canvas.axes.add_artist(patch)
    else:
        # The halo is drawn apart, as text with an effect becomes an outline in SVG and PDF.
        halo = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]
        write(color="white", path_effects=halo, zorder=45)
    write(color="white" if label.colour else INK, gid=f"label-{len(canvas.axes.texts)}")
