"""The other names of regions: without their suffix, in ISO 3166, and in their own script."""

import gettext
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.ourairports.countries import country_spellings
from hubfinder.text import fold_accents

_KINDS = (
    "prefecture|state|province|region|oblast|krai|county|governorate|department|district|division|"
    "voivodeship|territory|canton|municipality|parish|autonomous|community|republic|union|emirate|"
    "city|metropolitan|provincia|estado|departamento|regione|freistaat|land|ken|sheng|shi"
)
_AROUND = re.compile(rf"^(?:(?:the|{_KINDS}) )+(?:(?:of|de|del|do|di) )?|(?: (?:{_KINDS}))+$")
_FOOTNOTE = re.compile(r"(?:\s*(?:\[[^\]]*\]|\(\w\)|[*†‡¹²³⁰-⁹]+))+$|(?<=[^\W\d]{4}) \d{1,2}$")
_ISO_CODE = re.compile("[A-Z]{2}-.+")


def plain_key(name: str) -> str:
    """Return a name without accents, punctuation or the mark of a footnote."""
    text = fold_accents(_FOOTNOTE.sub("", name)).replace("&", " and ").replace("'", "")
    return " ".join(re.findall(r"\w+", text))


def stem(name: str) -> str:
    """Return the key of a name without the word for its kind: "okinawa" for Okinawa Prefecture."""
    return _AROUND.sub("", plain_key(name)) or plain_key(name)


def country_names(codes: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Yield each of some countries' codes with each of its other names and codes."""
    import pycountry

    for name, code in country_spellings(codes, open_snapshot().names.aliases).items():
        if code in codes:
            yield code, name
    for country in pycountry.countries:
        if country.alpha_2 in codes:
            yield from (
                (country.alpha_2, n) for n in (country.numeric, country.numeric.lstrip("0"))
            )


def iso_regions(names: Mapping[str, str]) -> Iterator[tuple[str, Any]]:
    """Yield regions' codes, each with its subdivision in ISO 3166-2.

    They are paired by name. Failing that they are paired by code, but not in a country where a
    name shows that one code stands for different regions in the two lists.
    """
    import pycountry

    by_stem: defaultdict[str, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for code, name in names.items():
        if _ISO_CODE.fullmatch(code) and code != name:
            by_stem[code[:2]][stem(name)].append(code)
    for country, ours in by_stem.items():
        theirs = sorted(
            pycountry.subdivisions.get(country_code=country) or (), key=lambda each: each.code
        )
        paired = {}
        for each in theirs:
            fits = [code for name in iso_names(each) for code in ours.get(stem(name), ())]
            if len(set(fits)) == 1 or each.code in fits:
                paired[each.code] = each.code if each.code in fits else fits[0]
        # A province may be named as the region that it lies in. The one with the same code wins.
        paired = {
            iso: code for iso, code in paired.items() if iso == code or paired.get(code) != code
        }
        is_renumbered = any(iso != code and iso in names for iso, code in paired.items())
        for each in theirs:
            if each.code in paired:
                yield paired[each.code], each
            elif each.code in names and not is_renumbered and each.code not in paired.values():
                yield each.code, each


def iso_names(subdivision: Any) -> list[str]:
    """Return the names in one such as "Catalunya [Cataluña]" or "Madrid, Comunidad de"."""
    parts = [part.strip(" *†") for part in re.split(r"[\[\]()/]", subdivision.name)]
    turned = [" ".join(reversed(part.split(", "))) for part in parts]
    return [name for name in (*parts, *turned, subdivision.name.split(",")[0]) if name]


@cache
def translators() -> list[gettext.NullTranslations]:
    """Return ISO 3166-2's names in every language that has them."""
    import pycountry

    folder = Path(pycountry.LOCALES_DIR)
    languages = sorted(path.parents[1].name for path in folder.glob("*/LC_MESSAGES/iso3166-2.mo"))
    return [gettext.translation("iso3166-2", folder, [language]) for language in languages]
