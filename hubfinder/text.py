"""Comparing, listing and showing names."""

import difflib
import re
import shlex
import sys
import unicodedata
from collections.abc import Iterable

# What a word processor puts for an apostrophe or a hyphen, and what pasted text hides.
_TYPOGRAPHY = str.maketrans("’‘ʼ´`–—‐‑−", "'''''-----", "\u00ad\u200b\u2060\ufeff")
# Control characters, line separators, and the marks that reorder the text around them.
_ACTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
# A path may hold spaces, so it is taken to run to the end of its sentence.
_PATH = re.compile(r"""(?<![^\s'"(])(~?/\S|[A-Za-z]:[\\/]|\\\\|https?://).*?(?=\. [A-Z]|\.?$)""")


def pathless(notice: str) -> str:
    """Return a notice fit for a page that is sent to others: with no path and no address."""
    return _PATH.sub("…", inert(notice))


def file_name(path: str) -> str:
    """Return the last part of a path, which a saved plan may bring from another system."""
    return re.split(r"[\\/]", path)[-1]


def quoted(word: str) -> str:
    """Return a word as this system's shell needs it.

    On Windows that is in double quotes, which cmd and PowerShell both read. PowerShell would
    expand a $ or a ` there, so a word with one gets its single quotes.
    """
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w.:/\\=+-]+", word):
        return word
    if re.search("[$`“”„]", word):
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def inert(text: str) -> str:
    """Spell out every character on which a terminal would act."""
    return _ACTIVE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def fold(text: str) -> str:
    """Return the key under which spellings that differ in case, spacing or typography agree."""
    if text.isascii():
        return " ".join(text.replace("`", "'").lower().split())
    return " ".join(unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY)).casefold().split())


def fold_accents(text: str) -> str:
    """Return `fold(text)` without accents, for looking up what someone typed."""
    if text.isascii():
        return fold(text)
    return "".join(
        c for c in unicodedata.normalize("NFD", fold(text)) if not unicodedata.combining(c)
    )


def suggest(typed: str, names: Iterable[str]) -> str:
    """Return a sentence that offers the name nearest to `typed`, or "" where none is near."""
    by_key = {fold_accents(name): name for name in names}
    nearest = difflib.get_close_matches(fold_accents(typed), by_key, n=1)
    if not nearest:
        return ""
    name = by_key[nearest[0]]
    return f" Did you mean {name if name.isprintable() else repr(name)}?"


def listing(items: Iterable[str], most: int = 8) -> str:
    """Join the first `most` items with commas, and count the rest."""
    names = list(items)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Return "1 region" or "2,500 regions"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Return a share with one decimal, and never 0 for a small one."""
    return "under 0.1 %" if 0 < share < 0.0005 else f"{100 * share:.1f} %"
