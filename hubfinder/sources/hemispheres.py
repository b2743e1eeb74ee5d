"""The signs of coordinates: from a column of hemispheres, from a header, and as the map has it."""

import re
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from hubfinder.reporting import Reporter
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.tables.cells import Number, shown
from hubfinder.tables.coordinates import AXES, Axis, read_coordinates
from hubfinder.tables.geometry import Cells
from hubfinder.tables.headers import header_words
from hubfinder.tables.table import Table

Degrees = NDArray[np.float64]

_UNLETTERED = re.compile("[^NSEWnsw]+")
_NEGATIVE = re.compile(r"(?i)neg|minus|\([-−]|[-−]\)|<")
_SIDES = {
    "latitude": {"N": "n|north|norde?|norte", "S": "s|south|s[uü]d|sur|sul"},
    "longitude": {"E": "e|east|este?|ost|l|leste", "W": "w|west|o|ouest|oeste|ovest"},
}


def squares(latitudes: Degrees, longitudes: Degrees) -> NDArray[np.int64]:
    """Return the number of the one-degree square in which each place lies."""
    return np.array(360 * np.floor(latitudes + 90) + np.floor(longitudes + 180) % 360, np.int64)


def is_mistaken(given: Sequence[Degrees], other: Sequence[Degrees]) -> bool:
    """Say whether most places lie at sea or far from any airfield as given, and else do not."""
    settled = open_snapshot().member("squares.json")
    first, second = (
        np.isin(squares(*np.nan_to_num(each)), settled).mean() for each in (given, other)
    )
    return bool(first < 0.5 and second >= 0.9)


def with_hemispheres(
    table: Table, cells: Cells, parts: list[list[int]], taken: Collection[int], reporter: Reporter
) -> tuple[Cells, list[str]]:
    """Return the cells with their signs, and in words the columns that each axis is made of.

    A column of hemispheres is beyond doubt if it follows its coordinate, or if the other axis has
    one too. Any other may mean something else, so the map decides and a notice says how.
    """
    signed, hows = list(cells), ["+".join(shown(table.headers[at]) for at in own) for own in parts]
    free = [at for at in range(len(table.headers)) if at not in taken]
    sides = [_sides(table, axis, own[-1] + 1, free) for axis, own in zip(AXES, parts, strict=True)]
    for i, (axis, side) in enumerate(zip(AXES, sides, strict=True)):
        header = table.headers[parts[i][0]]
        if side is None:
            signed[i], how = _by_header(cells[i], axis, header, table.headers[parts[1 - i][0]])
            hows[i] += how
            continue
        (at, letters), (positive, negative), trial = side, _SIDES[axis], list(signed)
        pairs = zip(cells[i], letters, strict=True)
        trial[i] = [
            f"{cell} {each}" if _UNLETTERED.fullmatch(cell) else cell for cell, each in pairs
        ]
        if trial[i] == list(cells[i]):
            continue
        is_negative = read_coordinates(cells[i], axis) < 0
        is_sure = (at == parts[i][-1] + 1 or all(sides)) and set(table.text(at)) - {""} != {"O"}
        is_used = not (is_negative & ((letters == positive) | (not is_sure))).any()
        if not (is_sure and is_used) and (is_negative != (letters == negative)).any():
            then, now = (list(map(read_coordinates, each, AXES)) for each in (signed, trial))
            is_used = is_used and not is_mistaken(now, then)
            fate = "taken for the hemisphere of" if is_used else "not used, as it does not fit"
            reporter.notice(
                f"{table.origin.name}: {shown(table.headers[at])} holds only points of the "
                f"compass, and was {fate} {shown(header)}. Signs in its place leave no doubt."
            )
        if is_used:
            signed, hows[i] = trial, f"{hows[i]}+{shown(table.headers[at])}"
    return (signed[0], signed[1]), hows


def _by_header(cells: Sequence[str], axis: Axis, own: str, other: str) -> tuple[Sequence[str], str]:
    """Count south or west if the header says so, unless every sign is that already.

    "(E/W)" and "(west negative)" do not say so, nor does a word that the `other` axis has too.
    """
    usual, side = ("north", "south") if axis == "latitude" else ("east", "west")
    words = header_words(own)
    is_said = (words - header_words(other)) & {side, side[0]} and not words & {usual, usual[0]}
    if not is_said or _NEGATIVE.search(own) or re.search("[NSEWnsw]", "".join(cells)):
        return cells, ""
    if not ((degrees := read_coordinates(cells, axis)) > 0).any():
        return cells, ""
    pairs = zip(cells, degrees.tolist(), strict=True)
    return [cell if np.isnan(each) else Number(-each) for cell, each in pairs], f" (counted {side})"


def _sides(table: Table, axis: Axis, after: int, free: list[int]) -> tuple[int, np.ndarray] | None:
    """Return the nearest column of this axis's hemispheres, whatever its header, as letters."""
    sides = _SIDES[axis]
    fits = [at for at in free if table.mostly(at, rf"(?i)(?:{'|'.join(sides.values())})\.?")]
    for at in sorted(fits, key=lambda at: abs(at - after)):
        texts = table.text(at)
        letters = {
            text: letter
            for text in set(texts)
            for letter, words in sides.items()
            if re.fullmatch(rf"(?i)(?:{words})\.?", text)
        }
        if "W" in letters:
            letters["O"] = "E"  # German's Ost. Alone or beside E, it is the Romance west.
        # Beside its coordinate, a column with a few other values is one with faults.
        if at == after or letters.keys() >= set(texts) - {""}:
            return at, np.array(list(map(letters.get, texts, texts)))
    return None
