"""Options and messages in the words of someone who reads a report and never sees a command."""

import re

from hubfinder.options import OPTIONS, SWEPT_OPTIONS
from hubfinder.options.request import flag_of

PRESETS = {
    "scheduled": "airports with scheduled service",
    "airline": "each region’s largest airports with scheduled service",
    "busy": "each region’s busiest airports",
    "large": "large airports",
    "major": "large and medium airports",
    "airports": "large, medium and small airports",
    "all": "sites of every type",
}
# What an option is called, where its keyword would not do.
_NOUNS = {
    "national_hubs": "number of national hubs",
    "open_hubs": "number of hubs",
    "max_leg": "longest leg",
    "min_runway": "runway length",
    "within": "radius",
    "cover": "share to cover",
    "trunk_rate": "rate on the links",
    "km_cost": "cost of a km",
    "hub_cost": "cost of a hub",
    "national_hub_cost": "cost of a national hub",
    "paved": "paved runways only",
    "only": "list of allowed sites",
    "fix": "list of fixed hubs",
    "fix_national": "list of fixed national hubs",
    "exclude": "list of sites ruled out",
    "skip_region": "list of regions left out",
    "fill_regions": "filling of empty regions",
    "distances": "table of distances",
    "group_by": "grouping",
    "hub_at": "centre",
    "crs": "map projection",
}
# The same with a number, where "a ... of 5" would not do.
_PHRASES = {
    "national_hubs": "{} national hubs",
    "open_hubs": "{} hubs",
    "max_leg": "a longest leg of {} km",
    "min_runway": "a runway of at least {} m",
    "cover": "a cover of {}",
    "air_rate": "an air rate of {}",
}
_NAMES = {flag_of(name): name for name in OPTIONS}
_FLAG = re.compile(
    rf"(?<!\S)({'|'.join(_NAMES)})(?![\w-])(?: (\d+(?:\.\d+)?(?:e[+-]\d+)?)(%?)(?!\w))?"
)
# Flags that stand side by side, or whose value is no number.
_IDIOMS = (
    (r": --fix .*", "."),
    (r"^(?=--min-runway|--paved)", "the need for "),
    (r"(--candidates \w+|--only) (?=--)", r"\1 with "),
    (r"--min-runway (\S+) --paved", r"a paved runway of at least \1 m"),
    (r"--paved", "a paved runway"),
    (r"under (?=--candidates)", "among "),
    (r"(?<=No candidates: )(--candidates \w+)", r"the rule of \1"),
    *((rf"--candidates {name}\b", words) for name, words in PRESETS.items()),
)
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z]|--)")


def noun_of(option: str) -> str:
    """Return what a reader calls an option, such as "longest leg"."""
    return _NOUNS.get(option, option.replace("_", " "))


def number_text(value: float) -> str:
    """Return an option's value in full, with separators where it is long."""
    return f"{value:,.12g}" if value >= 10_000 else f"{value:.10g}"


def phrase_of(option: str, number: str) -> str:
    """Return an option with its value, such as "a longest leg of 900 km"."""
    phrase = _PHRASES.get(option, f"a {noun_of(option)} of {{}}").format(number)
    return phrase.removesuffix("s") if number == "1" else phrase


def capitalised(text: str) -> str:
    """Return a text with a capital at its start."""
    return text[:1].upper() + text[1:]


def without_flags(message: str) -> str:
    """Return a message with its flags put into words, up to its advice on what to type.

    Advice that only names other numbers, as in "--max-leg 900 would work", is kept.
    """
    kept = []
    for at, part in enumerate(_SENTENCE_END.split(message)):
        flags = _FLAG.findall(part)
        if at and not all(_NAMES[flag] in SWEPT_OPTIONS and number for flag, number, _ in flags):
            break
        words = part
        for pattern, replacement in _IDIOMS:
            words = re.sub(pattern, replacement, words)
        words = _FLAG.sub(_in_words, words)
        kept.append(capitalised(words) if part.startswith("--") else words)
    return " ".join(kept)


def _in_words(found: re.Match[str]) -> str:
    option, number = _NAMES[found[1]], found[2]
    if number:
        return phrase_of(option, number_text(float(number)) + " %" * bool(found[3]))
    is_owned = found.string.endswith("'s ", 0, found.start())
    return "the " * (not is_owned) + noun_of(option)
