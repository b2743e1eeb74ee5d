"""Finding the site or the region that someone typed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TypeVar

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.sources.inventory import CODE_COLUMNS
from hubfinder.text import fold, fold_accents, listing, suggest

T = TypeVar("T")


def label(sites: pd.DataFrame, row: int) -> str:
    """Return how a message names a site: "CYER (Fort Severn Airport, CA-ON)"."""
    site = sites.loc[row]
    return f"{site['ident']} ({', '.join(filter(None, [site['name'], site['region']]))})"


def region_label(code: str, name: str) -> str:
    """Return how a message names a region: "CA-ON (Ontario)"."""
    return code if name in ("", code) else f"{code} ({name})"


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


class RegionFinder:
    """Finds regions by code ("CA-ON"), name ("Ontario") or the code's local part ("ON")."""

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
        ]
        indexes: list[tuple[Callable[[str], str], Mapping[str, list[str]]]] = []
        for key, spellings in ways:
            index = defaultdict(list)
            for code, spelling in spellings.items():
                if spelling:
                    index[key(spelling)].append(code)
            indexes.append((key, index))
        return indexes

    def matches(self, typed: str) -> list[str]:
        """Return the codes of the regions that this may mean."""
        found = (index.get(key(typed)) for key, index in self._indexes)
        return next(filter(None, found), [])

    def code(self, typed: str, where: str) -> str:
        """Return the code of the one region meant. `where` leads any error."""
        codes = self.matches(typed)
        if not codes:
            hint = suggest(typed, [*self._names.values(), *self._names])
            hint = hint or f" The regions are {listing(sorted(self._names))}."
            raise InputError(f"{where}: unknown region {typed!r}.{hint}")
        if len(codes) > 1:
            matches = listing(f"{code} ({self._names[code]})" for code in sorted(codes))
            raise InputError(f"{where}: the region {typed!r} is ambiguous: {matches}.")
        return codes[0]

    def codes(self, texts: Iterable[str], where: str) -> list[str]:
        """Return the code of each region named, once."""
        return list(dict.fromkeys(self.code(text, where) for text in _each(texts, self.matches)))
