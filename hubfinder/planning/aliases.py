"""The other names of regions: without their suffix, in ISO 3166, and in other languages."""

import gettext
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.ourairports.countries import country_spellings
from hubfinder.text import fold, fold_accents

_KINDS = fold_accents(
    "prefecture|state|province|region|oblast|krai|county|governorate|department|district|division|"
    "voivodeship|territory|canton|municipality|parish|autonomous|community|republic|union|emirate|"
    "city|metropolitan|provincia|estado|departamento|regione|freistaat|land|ken|sheng|shi|nct|"
    "national capital|kanton|provincie|provinsi|departement|województwo|woj|kraj|län|fylke|megye|"
    "vármegye|județul|maakunta|tỉnh|thành phố|ili|область|обл|край|республика|"
    "kray|respublika|zizhiqu|g|г|м|محافظة|منطقة|استان"
)
# In these scripts no space parts the word for the kind from a name of two signs or more.
_JOINED = fold_accents("県|府|都|省|市|县|縣|自治区|특별시|광역시|특별자치시|특별자치도|도")
_AROUND = re.compile(
    rf"^(?:(?:the|{_KINDS}) )+(?:(?:of|de|del|do|da|di|du) )?|(?: (?:{_KINDS}))+$"
    rf"|(?<=\w\w)(?:{_JOINED})$|^จ งหว ด"
)
# Russian and Greek, as ISO 3166-2 writes them in Latin letters.
_LETTERS = (
    "аa бb вv гg дd еe ёe жzh зz иi йy кk лl мm нn оo пp рr сs тt уu фf хkh цts чch шsh щshch ъ "
    "ыy ь эe юyu яya αa βv γg δd εe ζz ηi θth ιi κk λl μm νn ξx οo πp ρr σs τt υy φf χch ψps ωo"
)
_LATIN = str.maketrans({pair[0]: pair[1:] for pair in _LETTERS.split()})
_FOOTNOTE = re.compile(r"(?:\s*(?:\[[^\]]*\]|\(\w\)|[*†‡¹²³⁰-⁹]+))+$|(?<=[^\W\d]{4}) \d{1,2}$")
_ISO_CODE = re.compile("[A-Z]{2}-.+")


def plain_key(name: str) -> str:
    """Return a name without accents, punctuation or the mark of a footnote."""
    text = fold_accents(_FOOTNOTE.sub("", name)).replace("&", " and ").replace("'", "")
    return " ".join(re.findall(r"\w+", text))


def stem(name: str) -> str:
    """Return the key of a name without the word for its kind: "okinawa" for Okinawa Prefecture."""
    return _AROUND.sub("", plain_key(name)) or plain_key(name)


def romanised(name: str) -> str:
    """Return a Russian or a Greek name in Latin letters."""
    text = re.sub(r"(?<![бвгджзклмнпрстфхцчшщ])е", "ye", fold(name)).translate(_LATIN)
    return fold_accents(text).replace("ου", "ou").translate(_LATIN)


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


def iso_names(subdivision: Any) -> list[str]:
    """Return the names in one such as "Catalunya [Cataluña]" or "Madrid, Comunidad de"."""
    return _parts(subdivision.name)


def _parts(name: str) -> list[str]:
    parts = [part.strip(" *†") for part in re.split(r"[\[\]()/;]", name)]
    turned = [" ".join(reversed(part.split(", "))) for part in parts]
    return [each for each in (*parts, *turned, name.split(",")[0]) if each]


def both_names(name: str) -> list[str]:
    """Return a name, and the two in one such as "Jawa Barat (West Java)"."""
    parts = map(str.strip, re.split("[()]", name))
    return [name, *(part for part in parts if part != name and part[:1].isupper())]


def translated_names(subdivision: Any) -> list[str]:
    """Return the names of a subdivision of ISO 3166-2 in every language that has one."""
    names = {into.gettext(subdivision.name) for into in _translators("iso3166-2")}
    return sorted({part for name in names for part in _parts(name)})


def keywords(names: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Yield regions' codes with what else OurAirports calls them, such as their former names."""
    snapshot = open_snapshot()
    by_name = {
        (code[:2], stem(name)): words
        for code, words in snapshot.member("region_keywords.json").items()
        for name in (*words, snapshot.names.regions.get(code, ""))
    }
    for code, name in names.items():
        yield from ((code, word) for word in by_name.get((code[:2], stem(name)), ()))


def translated_countries(typed: str) -> list[str]:
    """Return the codes of the countries that have this name in some language."""
    forms = {typed, typed.title(), typed.capitalize()}
    encoded = {form.encode() for form in forms}
    paths = (path for path, texts in _country_texts().items() if not texts.isdisjoint(encoded))
    return sorted({code for path in paths for name, code in _countries_in(path) if name in forms})


def iso_regions(
    names: Mapping[str, str], names_of: Callable[[Any], Iterable[str]] = iso_names
) -> Iterator[tuple[str, Any]]:
    """Yield regions' codes, each with its subdivision in ISO 3166-2.

    They are paired by name. Failing that they are paired by code, but not in a country where a
    name shows that one code stands for different regions in the two lists.
    """
    import pycountry

    by_stem: defaultdict[str, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for code, name in names.items():
        if _ISO_CODE.fullmatch(code) and code != name:
            for key in set(map(stem, both_names(name))):
                by_stem[code[:2]][key].append(code)
    for country, ours in by_stem.items():
        theirs = sorted(
            pycountry.subdivisions.get(country_code=country) or (), key=lambda each: each.code
        )
        paired = {}
        for each in theirs:
            fits = [code for name in names_of(each) for code in ours.get(stem(name), ())]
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


def _catalogues(domain: str) -> list[Path]:
    import pycountry

    return sorted(Path(pycountry.LOCALES_DIR).glob(f"*/LC_MESSAGES/{domain}.mo"))


@cache
def _country_texts() -> dict[Path, set[bytes]]:
    """Splitting a catalogue's bytes is far quicker than loading it."""
    return {path: set(path.read_bytes().split(b"\0")) for path in _catalogues("iso3166-1")}


@cache
def _countries_in(path: Path) -> set[tuple[str, str]]:
    import pycountry

    return {
        (_translator(path).gettext(name), country.alpha_2)
        for country in pycountry.countries
        for name in (country.name, getattr(country, "common_name", country.name))
    }


@cache
def _translator(path: Path) -> gettext.NullTranslations:
    with path.open("rb") as file:
        return gettext.GNUTranslations(file)


@cache
def _translators(domain: str) -> list[gettext.NullTranslations]:
    return list(map(_translator, _catalogues(domain)))
