"""Finding the site or the region that someone typed."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.planning import aliases
from hubfinder.sources.inventory import CODE_COLUMNS
from hubfinder.text import fold, fold_accents, listing, suggest

T = TypeVar("T")

# Statistics offices put a number of their own before a name: "01 Andalucía", "DE2: Bayern".
_NUMBERED = re.compile(r"[A-Z]{0,3}\d[\dA-Z]{0,9}[ .:_-]+([^\W\d_]{2}.+)")


def label(sites: pd.DataFrame, row: int) -> str:
    """Return how a message names a site: "CYER (Fort Severn Airport, CA-ON)"."""
    site = sites.loc[row]
    return f"{site['ident']} ({', '.join(filter(None, [site['name'], site['region']]))})"


def region_label(code: str, name: str) -> str:
    """Return how a message names a region: "CA-ON (Ontario)"."""
    return code if name in ("", code) else f"{code} ({name})"


def unpadded(code: str) -> str:
    """A spreadsheet turns the code 01 into 1."""
    return (code.lstrip("0") or "0") if code.isdecimal() else code


def _each(texts: Iterable[str], matches: Callable[[str], list[T]]) -> list[str]:
    """Split comma-separated lists, but keep a name whose own comma is part of it."""
    parts = (part for text in texts for part in ([text] if matches(text) else text.split(",")))
    return [part.strip() for part in parts if part.strip()]


class SiteFinder:
    """Finds sites by ident, or else by ICAO, IATA, GPS or local code, in any letter case.

    Args:
        sites: Every site of the source.
        is_open: Marks the sites that can be candidates. Closed airports often carry the codes of
            their successors, so they match a code only where no open one does.
        by_prominence: Puts the rows of some sites in the order in which to suggest them.
    """

    def __init__(
        self,
        sites: pd.DataFrame,
        is_open: pd.Series,
        by_prominence: Callable[[pd.DataFrame], list[int]],
    ) -> None:
        self._by_prominence = by_prominence
        self._sites = sites
        self._is_open = is_open

    def _index(self, columns: Iterable[str]) -> Mapping[str, list[int]]:
        rows = defaultdict(list)
        for column in columns:
            for row, code in zip(self._sites.index, self._sites[column].tolist(), strict=True):
                if code and isinstance(code, str):
                    rows[fold(code)].append(row)
        return rows

    @cached_property
    def _by_ident(self) -> Mapping[str, list[int]]:
        return self._index(["ident"])

    @cached_property
    def _by_code(self) -> Mapping[str, list[int]]:
        return self._index(column for column in CODE_COLUMNS if column in self._sites)

    def _matches(self, code: str) -> list[int]:
        if rows := self._by_ident.get(fold(code)):
            return [row for row in rows if self._sites.at[row, "ident"] == code] or rows
        rows = sorted(set(self._by_code.get(fold(code), [])))
        return [row for row in rows if self._is_open[row]] or rows

    def rows(self, codes: Iterable[str], option: str) -> list[int]:
        """Return the row of each site named, once. `option` leads any error."""
        found = []
        for code in _each(codes, self._matches):
            rows = self._matches(code)
            if not rows:
                raise InputError(f"{option} {code}: no site here has that code.{self._hint(code)}")
            if len(rows) > 1:
                matches = listing(label(self._sites, row) for row in rows)
                raise InputError(f"{option} {code} is ambiguous: {matches}. Give the ident.")
            found.append(rows[0])
        return list(dict.fromkeys(found))

    def _hint(self, typed: str) -> str:
        sites, key = self._sites[self._is_open], fold_accents(typed)
        texts = zip(sites["name"], sites.get("town", sites["name"]), strict=True)
        fits = [key in fold_accents(f"{name} {town}") for name, town in texts]
        rows = self._by_prominence(sites.loc[fits])
        if not rows:
            return ""
        return f" By name it matches {listing((label(self._sites, row) for row in rows), 3)}."


def _stems(pairs: Iterable[tuple[str, str]]) -> Mapping[str, list[tuple[str, str]]]:
    """Index regions' codes and the keys of their names by the stems of those."""
    index = defaultdict(list)
    for code, name in dict.fromkeys(pairs):
        index[aliases.stem(name)].append((code, aliases.plain_key(name)))
    return index


def _by_stem(index: Mapping[str, list[tuple[str, str]]], typed: str) -> list[str]:
    """Moscow Oblast is not Moscow City: the names are equal, or one of the two is the bare name."""
    key, stem = aliases.plain_key(typed), aliases.stem(typed)
    fits = index.get(stem, ())
    found = [code for code, own in fits if own == key]
    return list(dict.fromkeys(found or (code for code, own in fits if stem in (key, own))))


class RegionFinder:
    """Finds regions by code ("CA-ON"), name ("Ontario") or the code's local part ("ON").

    Failing those it tries their other names, but never a mere likeness.
    """

    def __init__(self, sites: pd.DataFrame) -> None:
        self._sites = sites

    @cached_property
    def _names(self) -> dict[str, str]:
        regions = self._sites.drop_duplicates("region")
        pairs = zip(regions["region"], regions["region_name"], strict=True)
        return {code: name for code, name in pairs if code}

    @cached_property
    def _indexes(self) -> list[tuple[Callable[[str], str], Mapping[str, list[str]]]]:
        """The ways to name a region, strictest first, each with the key that it compares."""
        codes = {code: code for code in self._names}
        # Only ISO codes have a local part; a user's own "North-West" has none.
        local = {code: code.partition("-")[2] for code, name in self._names.items() if code != name}
        ways: list[tuple[Callable[[str], str], dict[str, str]]] = [
            (str, codes),
            (fold, codes),
            (fold, self._names),
            (fold_accents, self._names),
            (fold, local),
            (unpadded, local),
        ]
        indexes: list[tuple[Callable[[str], str], Mapping[str, list[str]]]] = []
        for key, spellings in ways:
            index = defaultdict(list)
            for code, spelling in spellings.items():
                if spelling:
                    index[key(spelling)].append(code)
            indexes.append((key, index))
        return indexes

    @cached_property
    def _prefixes(self) -> set[str]:
        """How the codes begin. One of another country needs no search among the names."""
        return {code[:3].upper() for code in self._names}

    def name(self, code: str) -> str:
        """Return a region's name."""
        return self._names[code]

    @staticmethod
    def _index(
        pairs: Iterable[tuple[str, str]], key: Callable[[str], str]
    ) -> Mapping[str, list[str]]:
        index: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for code, name in pairs:
            index[key(name)][code] = None
        return {spelling: list(codes) for spelling, codes in index.items() if spelling}

    @cached_property
    def _by_plain_name(self) -> Mapping[str, list[str]]:
        return self._index(self._names.items(), aliases.plain_key)

    @cached_property
    def _iso(self) -> list[tuple[str, Any]]:
        return list(aliases.iso_regions(self._names))

    @cached_property
    def _other_names(self) -> list[tuple[str, str]]:
        countries = {
            code: name for code, name in self._names.items() if len(code) == 2 and code != name
        }
        pairs = list(aliases.country_names(countries)) if countries else []
        return pairs + [
            (code, name)
            for code, each in self._iso
            for name in (each.code, each.code[3:], *aliases.iso_names(each))
        ]

    @cached_property
    def _by_other_name(self) -> Mapping[str, list[str]]:
        return self._index(self._other_names, aliases.plain_key)

    @cached_property
    def _by_stem(self) -> Mapping[str, list[tuple[str, str]]]:
        own = [
            (code, each)
            for code, name in self._names.items()
            for each in ([name] if code == name else aliases.both_names(name))
        ]
        return _stems([*own, *self._other_names])

    @cached_property
    def _foreign_names(self) -> list[tuple[str, str]]:
        """Translations and former names. Those also pair regions that ISO names otherwise."""
        iso = list(self._iso)
        paired = {text for code, each in iso for text in (code, each.code)}
        words = sorted(aliases.keywords(self._names))
        # Regions are paired by ISO's translations, and then by their first and last keywords.
        for names, names_of in (
            (self._names, aliases.translated_names),
            (dict(words), aliases.iso_names),
            (dict(reversed(words)), aliases.iso_names),
        ):
            for code, each in aliases.iso_regions(names, names_of):
                if paired.isdisjoint([code, each.code]):
                    iso.append((code, each))
                    paired |= {code, each.code}
        return [
            (code, name)
            for code, each in iso
            for name in (each.code, each.code[3:], *aliases.translated_names(each))
        ]

    @cached_property
    def _far_indexes(self) -> list[Mapping[str, list[tuple[str, str]]]]:
        coded = {code: name for code, name in self._names.items() if code != name and "-" in code}
        return [_stems(self._foreign_names), _stems(aliases.keywords(coded))] if coded else []

    def exact(self, typed: str) -> list[str]:
        """Return the codes of the regions that have this code or name in the data."""
        found = (index.get(key(typed)) for key, index in self._indexes)
        return next(filter(None, found), [])

    def surely(self, typed: str) -> list[str]:
        """Return the codes of the regions that have this very name, in the data or in ISO 3166."""
        key = aliases.plain_key(typed)
        return self.exact(typed) or self._by_plain_name.get(key) or self._by_other_name.get(key, [])

    def matches(self, typed: str, widely: bool = True) -> list[str]:
        """Return the codes of the regions that this may mean.

        Other languages take long to load. Unless asked `widely`, only other scripts try them.
        """
        if re.fullmatch("[A-Z]{2}-[A-Z0-9]{1,3}", typed) and typed[:3] not in self._prefixes:
            return self.exact(typed)
        key = aliases.plain_key(typed)
        if found := self.surely(typed) or _by_stem(self._by_stem, typed):
            return found
        if numbered := _NUMBERED.fullmatch(typed):
            return self.matches(numbered[1], widely)
        if not key or not (widely or any(c.isalpha() and ord(c) > 0x24F for c in key)):
            return []
        if found := next(filter(None, (_by_stem(each, typed) for each in self._far_indexes)), []):
            return found
        if found := _by_stem(self._by_stem, aliases.romanised(typed)):
            return found
        countries = [code for code, name in self._names.items() if len(code) == 2 and code != name]
        return (
            [c for c in aliases.translated_countries(typed) if c in countries] if countries else []
        )

    def code(self, typed: str, where: str) -> str:
        """Return the code of the one region meant. `where` leads any error."""
        if len(codes := self.matches(typed)) != 1:
            raise InputError(f"{where}: {self.objection(typed)}")
        return codes[0]

    def objection(self, typed: str) -> str:
        """Say why this names no single region."""
        if codes := self.matches(typed):
            matches = listing(f"{code} ({self._names[code]})" for code in sorted(codes))
            return f"the region {typed!r} is ambiguous: {matches}."
        hint = suggest(typed, [*self._names.values(), *self._names])
        hint = hint or f" The regions are {listing(sorted(self._names))}."
        return f"unknown region {typed!r}.{hint}"

    def codes(self, texts: Iterable[str], where: str) -> list[str]:
        """Return the code of each region named, once."""
        return list(dict.fromkeys(self.code(text, where) for text in _each(texts, self.matches)))
