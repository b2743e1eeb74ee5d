"""The notices that stand on a page or a picture, and the sites that they name."""

import re
import shlex
from collections.abc import Iterable
from typing import NamedTuple

from hubfinder.planning.result import Result
from hubfinder.sources.ourairports.store import is_about_fetching
from hubfinder.text import pathless

# A saved plan holds its notices as text. These are the ways in which they name sites.
_LABELLED = re.compile(r"(?:^|(?<=\bhub )|(?<=: )|(?<=\), ))(?=(.+?) \()")
_LISTED = re.compile(r"(?:from its hub|national hubs?:) (.+?)(?:, but| and [\d,]+ more|\.$)")
_ADVISED = re.compile(r"add (--(?:exclude|skip-region) .*)")


class Notice(NamedTuple):
    """A notice with no path in it, and the rows of the candidates that it is about."""

    text: str
    rows: list[int]


def shareable(notices: Iterable[str]) -> list[str]:
    """Return those notices that bear on a plan, fit to be sent to others."""
    return list(dict.fromkeys(pathless(n) for n in notices if not is_about_fetching(n)))


def notices_of(result: Result) -> list[Notice]:
    """Return a plan's notices: first those about a site."""
    texts = shareable(result.notices)
    if not texts:
        return []
    hubs = result.hub_sites
    row_of = {ident: row for row, ident in enumerate(result.sites["ident"].tolist())}
    hub_of = dict(zip(hubs["region"].tolist(), hubs.index.tolist(), strict=True))

    def rows(text: str) -> list[int]:
        idents = _LABELLED.findall(text)
        idents += [ident for listed in _LISTED.findall(text) for ident in listed.split(", ")]
        advice = _advice(text)
        found = [row_of.get(ident) for ident in (*idents, *advice.get("--exclude", ()))]
        found += map(hub_of.get, advice.get("--skip-region", ()))
        return sorted({row for row in found if row is not None})

    return sorted((Notice(text, rows(text)) for text in texts), key=lambda notice: not notice.rows)


def _advice(text: str) -> dict[str, list[str]]:
    """Return the codes after each flag that a notice advises for removing sites."""
    try:
        words = shlex.split("".join(_ADVISED.findall(text)))
    except ValueError:
        return {}
    return {
        flag: [codes, *codes.split(",")]
        for flag, codes in zip(words[::2], words[1::2], strict=False)
    }
