"""What a planner asks for, parsed and checked before any data is read.

An option is declared once, in `groups`. The command line is built from those declarations, so
nothing here may import a heavy library.
"""

from hubfinder.options.groups import (
    CONTINENTS,
    DEFAULT_GAP,
    HUB_PLACES,
    PRESETS,
    PRICES,
    SWEPT_OPTIONS,
    CandidateOptions,
    ObjectiveOptions,
    SolvingOptions,
    SourceOptions,
)
from hubfinder.options.request import OPTIONS, Request, is_population, parse_group

__all__ = [
    "CONTINENTS",
    "DEFAULT_GAP",
    "HUB_PLACES",
    "OPTIONS",
    "PRESETS",
    "PRICES",
    "SWEPT_OPTIONS",
    "CandidateOptions",
    "ObjectiveOptions",
    "Request",
    "SolvingOptions",
    "SourceOptions",
    "is_population",
    "parse_group",
]
