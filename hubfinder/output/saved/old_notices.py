"""The kind and the sites of a notice that an older plan holds only as text."""

import re
import shlex
from collections.abc import Collection, Mapping

from hubfinder.reporting import Notice

_FETCHING = ("Using the cached airport data", "Using the bundled snapshot", "The download serves")
_LABELLED = re.compile(r"(?:^|(?<=\bhub )|(?<=: )|(?<=\), ))(?=(.+?) \()")
_LISTED = re.compile(r"(?:from its hub|national hubs?:) (.+?)(?:, but| and [\d,]+ more|\.$)")
_ADVISED = re.compile(r"add (--(?:exclude|skip-region) .*)")


def parse_notice(text: str, idents: Collection[str], hub_of: Mapping[str, str]) -> Notice:
    """Find the candidates' `idents` in a text. `hub_of` holds each region's hub."""
    named = _LABELLED.findall(text)
    named += [ident for listed in _LISTED.findall(text) for ident in listed.split(", ")]
    try:
        words = shlex.split("".join(_ADVISED.findall(text)))
    except ValueError:
        words = []
    for flag, codes in zip(words[::2], words[1::2], strict=False):
        parts = [codes, *codes.split(",")]
        named += parts if flag == "--exclude" else map(hub_of.get, parts)
    sites = tuple(ident for ident in dict.fromkeys(named) if ident in idents)
    return Notice("fetching" if text.startswith(_FETCHING) else "plan", text, sites)
