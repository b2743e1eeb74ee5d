"""From a value as it was given to its one canonical form. `flag` names the option in errors."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import TypeVar

from hubfinder.errors import InputError
from hubfinder.text import fold, suggest

T = TypeVar("T")
Parser = Callable[[str, object], T]

MOST_VALUES = 200
METRES_PER_FOOT = 0.3048
_METRES = {"": 1.0, "m": 1.0, "km": 1000.0} | dict.fromkeys(("ft", "feet", "'"), METRES_PER_FOOT)
_LENGTH = re.compile(r"(?P<number>[1-9][0-9]?,[0-9]{3}|[0-9]*\.?[0-9]+) ?(?P<unit>[a-z']*)")
_NUMBER = r"([0-9]*\.?[0-9]+(?:e[0-9]{1,2})?)"
_RANGE = re.compile(rf"{_NUMBER}%? ?(?:\.\.|-|:) ?{_NUMBER}(?:%?:{_NUMBER})?([a-z'%]*)")


def as_given(_: str, value: object) -> object:
    """Leave a file, a frame or a mapping to the reader, which knows its forms."""
    return value


def switch(_: str, value: object) -> bool:
    """Parse an option that is on or off."""
    return bool(value)


def text(_: str, value: object) -> str:
    """Parse a name, such as a column's."""
    return str(value)


def names(flag: str, value: object) -> tuple[str, ...]:
    """Parse one name or several. Commas stay, as only the data tells which are part of a name."""
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    for item in items:
        if not isinstance(item, str | Integral) or not str(item).strip(", \t"):
            raise InputError(f"{flag} takes names or codes, not {item!r}.")
    return tuple(str(item).strip() for item in items)


def one_of(choices: tuple[str, ...]) -> Parser[str]:
    """Return the parser of an option with so many choices."""

    def parse(flag: str, value: object) -> str:
        if (choice := fold(str(value))) not in choices:
            raise InputError(f"{flag} takes one of {', '.join(choices)}, not {value!r}.")
        return choice

    return parse


def codes_of(noun: str, known: Mapping[str, str]) -> Parser[tuple[str, ...]]:
    """Return the parser of a list of the `known` codes, each of which may go by its name."""

    def code_of(typed: str) -> str:
        for code, name in known.items():
            if fold(typed) in (fold(code), fold(name)):
                return code
        hint = suggest(typed, known.values()) or f" The codes are {', '.join(known)}."
        raise InputError(f"Unknown {noun} {typed!r}.{hint}")

    def parse(flag: str, value: object) -> tuple[str, ...]:
        parts = (part for item in names(flag, value) for part in item.split(","))
        return tuple(dict.fromkeys(map(code_of, parts)))

    return parse


def whole(least: int, most: int) -> Parser[int]:
    """Return the parser of a whole number in a range."""

    def parse(flag: str, value: object) -> int:
        if not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(f"{flag} takes a whole number from {least} to {most:,}, not {value}.")
        return int(value)

    return parse


def fraction(flag: str, value: object) -> float:
    """Parse a share of a whole."""
    if not isinstance(value, Real) or not 0 <= float(value) < 1:
        raise InputError(f"{flag} takes a fraction from 0 to below 1, not {value}.")
    return float(value)


def share(flag: str, value: object) -> float:
    """Parse a part of a whole, as in "90%" or 0.9."""
    typed = str(value).strip()
    try:
        part = float(Decimal(typed.removesuffix("%")) / (100 if typed.endswith("%") else 1))
    except ArithmeticError:
        part = math.nan
    if not 0 < part <= 1:
        raise InputError(f"{flag} takes a share above 0 and up to 100%, such as 90%, not {value}.")
    return part


def limit(unit: str) -> Parser[float | None]:
    """Return the parser of an upper limit. An infinite one is none."""

    def parse(flag: str, value: object) -> float | None:
        if not isinstance(value, Real) or not float(value) > 0:
            raise InputError(f"{flag} takes {unit} above 0, not {value}.")
        return float(value) if math.isfinite(value) else None

    return parse


def positive(flag: str, value: object) -> float:
    """Parse a factor."""
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{flag} takes a number above 0, not {value}.")
    return float(value)


def price(flag: str, value: object) -> float:
    """Parse a cost or a rate, which may be 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{flag} takes a number of 0 or more, not {value}.")
    return float(value) + 0.0  # -0 is 0


def or_word(parse: Parser[T], kind: type, word: str | None = None) -> Parser[T | str]:
    """Return the parser of a number, also as text, or of a `word`; without one, of any name."""

    def either(flag: str, value: object) -> T | str:
        if not isinstance(value, str):
            return parse(flag, value)
        try:
            number = kind(value)
        except ValueError:
            if word not in (None, fold(value)):
                raise InputError(f"{flag} takes a whole number or {word}, not {value!r}.") from None
            return word or value
        return parse(flag, number)

    return either


def one_line(most: int) -> Parser[str]:
    """Return the parser of a unit's name or a title."""

    def parse(flag: str, value: object) -> str:
        if not 0 < len(words := " ".join(str(value).split())) <= most:
            raise InputError(f"{flag} takes a text of 1 to {most} characters.")
        return words

    return parse


def headers_for(*roles: str) -> Parser[dict[str, str]]:
    """Return the parser of "ROLE=HEADER,..." or of a mapping. A header may hold commas."""

    def parse(flag: str, value: object) -> dict[str, str]:
        pairs = (
            list(value.items())
            if isinstance(value, Mapping)
            else [part.partition("=")[::2] for part in re.split(r",(?=\s*\w+\s*=)", str(value))]
        )
        named = {fold(str(role)): str(header).strip() for role, header in pairs}
        if not all(named.values()) or len(named) < len(pairs) or not named.keys() <= set(roles):
            example = ",".join(f"{role}=HEADER" for role in roles)
            raise InputError(f"{flag} takes {example} or some of those, not {value!r}.")
        return named

    return parse


def length(flag: str, value: object) -> float:
    """Parse a length into metres, to the tenth of a millimetre in which feet come out whole."""
    metres = float(value) if not isinstance(value, bool) and isinstance(value, Real) else math.nan
    match = _LENGTH.fullmatch(fold(value)) if isinstance(value, str) else None
    if match and match["unit"] in _METRES:
        metres = float(match["number"].replace(",", "")) * _METRES[match["unit"]]
    if not 0 < metres < math.inf:
        raise InputError(f"{flag} takes a length such as 2000 (metres) or 6500ft, not {value!r}.")
    return round(metres, 4)


def grouping(_: str, value: object) -> str:
    """Parse the name of the column that groups the sites."""
    return "region" if fold(str(value)) == "region" else str(value)


def crs(_: str, value: object) -> str:
    """Parse a CRS. Whether it exists is for pyproj to say."""
    return f"EPSG:{value}" if str(value).isdigit() else str(value)


def several(flag: str, typed: Iterable[str], kind: type) -> list[object]:
    """Parse the values of a sweep: "1,2,5", "1..8" or, with a step, "500..2000:500"."""
    # In a length, as in "6,500ft", a comma may set off the thousands.
    thousands = r"\b[1-9][0-9]?,[0-9]{3}(?![0-9])[^,]*|" * (flag == "--min-runway")
    found: list[object] = []
    for item in re.findall(f"{thousands}[^,]+", fold(",".join(typed))):
        texts = [item]
        if span := _RANGE.fullmatch(item.strip()):
            first, last, step = (Decimal(number or 1) for number in span.groups()[:3])
            if not step or not 0 <= last - first < MOST_VALUES * step:
                raise InputError(
                    f"{flag}: {item} must rise, in at most {MOST_VALUES} steps. "
                    "A step follows a colon, as in 1000..3000:500"
                )
            if last - first < step:
                raise InputError(f"{flag}: {item} needs a smaller step, as in 0.1..0.5:0.1")
            count = int((last - first) / step) + 1
            texts = [f"{first + at * step:f}{span[4]}" for at in range(count)]
        try:
            found += map(kind, texts)
        except ValueError:
            raise InputError(f"{flag} takes values such as 1,2,5 or 1..8, not {item!r}.") from None
    return found
