"""From countries as people type them to ISO codes."""

import re
from collections.abc import Iterable, Mapping, Sequence

from hubfinder.errors import InputError
from hubfinder.tables.cells import shown
from hubfinder.text import fold_accents, suggest

# Everyday names that neither OurAirports nor ISO 3166 lists.
_EVERYDAY = {
    "AE": ("UAE", "Emirates"),
    "BA": ("Bosnia", "Bosnia-Herzegovina"),
    "CD": ("DRC", "DR Congo", "Democratic Republic of the Congo"),
    "CI": ("Ivory Coast",),
    "CC": ("Cocos Islands",),
    "FK": ("Falklands",),
    "GB": ("UK", "Great Britain", "Britain"),
    "IE": ("Republic of Ireland",),
    "KR": ("Republic of Korea",),
    "MK": ("Macedonia",),
    "MM": ("Burma",),
    "NL": ("Holland",),
    "PS": ("Palestine", "Palestinian Territories"),
    "SH": ("Saint Helena",),
    "SZ": ("Swaziland",),
    "TL": ("East Timor",),
    "TR": ("Turkey", "Türkiye"),
    "VA": ("Vatican", "Holy See"),
}
# How Eurostat, the World Bank and the United Nations write some.
_OFFICES = {
    "BO": ("Bolivia (Plurinational State of)",),
    "BS": ("Bahamas, The",),
    "CD": ("Congo, Dem. Rep.",),
    "CG": ("Congo, Rep.",),
    "EG": ("Egypt, Arab Rep.",),
    "FM": ("Micronesia, Fed. Sts.",),
    "GM": ("Gambia, The",),
    "GR": ("EL",),
    "HK": ("Hong Kong SAR, China",),
    "IR": ("Iran, Islamic Rep.",),
    "KP": ("Korea, Dem. People's Rep.",),
    "KR": ("Korea, Rep.",),
    "LA": ("Lao PDR",),
    "MO": ("Macao SAR, China",),
    "PS": ("West Bank and Gaza",),
    "VE": ("Venezuela, RB",),
    "XK": ("XKX",),
    "YE": ("Yemen, Rep.",),
}
_AMBIGUOUS = {"congo": ("CD", "CG"), "korea": ("KP", "KR"), "virgin islands": ("VG", "VI")}
_MOST_COMMAS_IN_A_NAME = 2


def country_key(name: str) -> str:
    """Return the key under which the spellings of a country's name agree."""
    text = re.sub(r"[.'’]", "", fold_accents(name)).replace("&", " and ")
    words = ("saint" if word == "st" else word for word in re.findall(r"\w+", text))
    return " ".join(word for word in words if word != "the")


def country_spellings(
    names: Mapping[str, str], aliases: Mapping[str, Iterable[str]]
) -> dict[str, str]:
    """Return the code for each name of a country."""
    return {
        name: code
        for source in (aliases, _EVERYDAY, _OFFICES, {code: [name] for code, name in names.items()})
        for code, spellings in source.items()
        for name in spellings
    }


def country_index(names: Mapping[str, str], aliases: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """Return the code for the `country_key` of each code and name that means one country."""
    index = {country_key(name): code for name, code in country_spellings(names, aliases).items()}
    index |= {country_key(code): code for code in names}
    return {key: index[key] for key in index.keys() - _AMBIGUOUS}


def resolve_countries(
    typed: Sequence[str],
    names: Mapping[str, str],
    aliases: Mapping[str, Iterable[str]],
    regions: Mapping[str, str] | None = None,
) -> list[str]:
    """Return the codes of the countries in `typed`, each once and in that order.

    Args:
        typed: Codes and names, or lists of them with commas between.
        names: The name of each known code.
        aliases: Further names by code.
        regions: The name of each region by its code, for advice.
    """
    if isinstance(typed, str):
        typed = [typed]
    for item in typed:
        if not isinstance(item, str):
            raise InputError(f"A country is a code or a name, such as 'CA', and not {item!r}.")
    if typed and all(item.upper() in names for item in typed):
        return list(dict.fromkeys(item.upper() for item in typed))
    index = country_index(names, aliases)
    codes = []
    for item in typed:
        parts = [part.strip() for part in item.split(",") if part.strip()]
        while parts:
            # The longest run of parts that is a name, as in "Korea, Republic of".
            counts = range(min(len(parts), _MOST_COMMAS_IN_A_NAME + 1), 0, -1)
            count = next((n for n in counts if country_key(" ".join(parts[:n])) in index), 0)
            if not count:
                _refuse_region(parts[0], regions or {})
                raise _unknown(parts[0], names, country_spellings(names, aliases))
            codes.append(index[country_key(" ".join(parts[:count]))])
            del parts[:count]
    if not codes:
        raise InputError(
            "No country was given. Name one by its code or name, such as CA or Canada."
        )
    return list(dict.fromkeys(codes))


def _refuse_region(typed: str, regions: Mapping[str, str]) -> None:
    key = country_key(typed)
    if codes := sorted(
        code for code, name in regions.items() if key in (country_key(code), country_key(name))
    ):
        options = " or ".join(f"--region {code}" for code in codes[:4])
        raise InputError(f"{shown(typed)} is a region, and no country. In its place, use {options}")


def _unknown(typed: str, names: Mapping[str, str], spelled: Mapping[str, str]) -> InputError:
    key = country_key(typed)
    partial = _AMBIGUOUS.get(key) or [
        code
        for code, name in names.items()
        if len(key) > 3 and f" {key} " in f" {country_key(name)} "
    ]
    if 0 < len(partial) <= 4:
        advice = f" Did you mean {' or '.join(f'{names[code]} ({code})' for code in partial)}?"
    else:
        advice = suggest(typed, (name for name in spelled if len(name) > 3))
    advice = advice or " Give an ISO code or an English name, such as CA or Canada."
    return InputError(f"Unknown country {shown(typed)}.{advice}")
