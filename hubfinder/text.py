"""Comparing and listing names."""

import difflib
import unicodedata
from collections.abc import Iterable

# What a word processor puts for an apostrophe or a hyphen, and what pasted text hides.
_TYPOGRAPHY = str.maketrans("’‘ʼ´`–—‐‑−", "'''''-----", "\u00ad\u200b\u2060\ufeff")


def fold(text: str) -> str:
    """Return the key under which spellings that differ in case, spacing or typography agree."""
    return " ".join(unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY)).casefold().split())


def fold_accents(text: str) -> str:
    """Return `fold(text)` without accents, for looking up what someone typed."""
    return "".join(
        c for c in unicodedata.normalize("NFD", fold(text)) if not unicodedata.combining(c)
    )


def suggest(typed: str, names: Iterable[str]) -> str:
    """Return a sentence that offers the name nearest to `typed`, or "" where none is near."""
    by_key = {fold_accents(name): name for name in names}
    nearest = difflib.get_close_matches(fold_accents(typed), by_key, n=1)
    return f" Did you mean {by_key[nearest[0]]}?" if nearest else ""


def listing(items: Iterable[str], most: int = 8) -> str:
    """Join the first `most` items with commas, and count the rest."""
    names = list(items)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Return "1 region" or "2,500 regions"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
