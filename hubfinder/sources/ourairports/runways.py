"""OurAirports' runways: reading the file, and telling what each airport can take."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options.values import METRES_PER_FOOT
from hubfinder.reporting import Reporter
from hubfinder.tables.files import File
from hubfinder.tables.headers import Layout, Role
from hubfinder.tables.numbers import readings
from hubfinder.tables.reader import read_table
from hubfinder.text import fold_accents

Surface = Literal["hard", "soft", "water", "unknown"]
# The open runways: a list of cells for each of the airport's ident, the feet and the surface.
Runways = list[list[str]]


_LAYOUT = Layout(
    (
        Role("airport_ident", ("airportident",)),
        Role("length_ft", ("lengthft",)),
        Role("surface", ("surface",)),
        Role("closed", ("closed",), required=False),
    ),
    skip_broken=True,
)
_CLOSED = {"1", "1.0", "yes", "y", "true", "t", "x"}

# The surface is free text, with abbreviations, misspellings and several languages.
_WATER = re.compile(r"\bwat(er)?\b")
_SOFT = re.compile(
    r"\b(un ?(p[ae]v|seal)|not paved|turf|tuef|torf|gra[asv]|gr[es]|grv(?!d)|gvl|sod|dirt|"
    r"e[ae]rt|soil|ground|cla|san|silt|loam|mud|cor|rock|stone|lime|shale|schist|cal[ic]|lat|mur|"
    r"pic|ter|saibro|h?erb|snow?|ice|salt|lake|dry|oil|oli|treated (?!as)|soft|"
    r"natural|volcanic|graded|compacted|mat|psp|pierced|wood|demo)"
)
_HARD = re.compile(
    r"\b(as[pfh]|apsh|c[o0]n|coc?cr|cem|bit|tar(mac|red)?\b|pav|pe[mr]\b|co[mp](posite)?\b|"
    r"mac|seal|chipseal|blacktop|bri|hard\b|pfc|pcn|[ab]$)"
)


def classify(surface: str) -> Surface:
    """Say what a runway is made of. One that is partly soft is not hard for its whole length."""
    text = " ".join(re.findall("[a-z0-9]+", fold_accents(surface)))
    if _WATER.search(text):
        return "water"
    if _SOFT.search(text) or text in ("c", "g", "l", "n", "s"):
        return "soft"
    return "hard" if _HARD.search(text) else "unknown"


def read_runways(file: File, reporter: Reporter) -> Runways:
    """Return the open runways of a runways file. A length that is no number is left blank."""
    table = read_table(file, _LAYOUT, reporter)
    found = table.find(_LAYOUT)
    if not len(table):
        raise InputError(f"{file.name} has a header but no runways.")
    idents, lengths, surfaces, closed = (table.text(found.get(role.name)) for role in _LAYOUT.roles)
    # No runway is a few feet long, so in 10,500 and in 10.500 the mark sets off thousands.
    feet = {text: _feet(text) for text in set(lengths)}
    rows = [row for row, cell in enumerate(closed) if cell.lower() not in _CLOSED]
    return [
        [idents[row] for row in rows],
        [feet[lengths[row]] for row in rows],
        [surfaces[row] for row in rows],
    ]


def _feet(text: str) -> str:
    if re.fullmatch("[1-9][0-9]{0,5}", text):
        return text
    found = readings(text)
    feet = max(found.dot or 0, found.comma or 0) if found and not found.unit else 0
    return f"{feet:.10g}" if feet > 0 else ""


def summarise(runways: Runways, idents: list[str]) -> pd.DataFrame:
    """Return one row for each of these airports, from its runways that are not water.

    Returns:
        `longest_m` and `longest_hard_m`, NaN where no length is known; `has_hard`; and `all_soft`,
        for an airport that has runways, each of which is known not to be hard.
    """
    owners, lengths, surfaces = runways
    airport = pd.Index(idents).get_indexer(owners)
    kinds = {surface: classify(surface) for surface in set(surfaces)}
    kind = np.array([kinds[surface] for surface in surfaces], dtype=str)
    metres = (METRES_PER_FOOT * np.array([float(text or "nan") for text in lengths])).round(4)

    def longest(counted: np.ndarray) -> np.ndarray:
        most, counted = np.full(len(idents), np.nan), counted & (airport >= 0)
        np.fmax.at(most, airport[counted], metres[counted])
        return most

    def has(*wanted: Surface) -> np.ndarray:
        return np.isin(np.arange(len(idents)), airport[np.isin(kind, wanted)])

    return pd.DataFrame(
        {
            "longest_m": longest(kind != "water"),
            "longest_hard_m": longest(kind == "hard"),
            "has_hard": has("hard"),
            "all_soft": has("soft", "water") & ~has("hard", "unknown"),
        }
    )
