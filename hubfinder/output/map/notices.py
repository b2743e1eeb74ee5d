"""The notices that stand on a page or a picture, and the hubs that they name."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hubfinder.output.wording import without_flags
from hubfinder.planning.result import Result
from hubfinder.reporting import Notice
from hubfinder.text import pathless


class PlacedNotice(NamedTuple):
    """A notice with no path and no flag in it, and the rows of the hubs that it is about."""

    text: str
    rows: list[int]


def shareable(notices: Iterable[Notice]) -> dict[str, tuple[str, ...]]:
    """Return the text, fit to be sent to others, and the sites of those that bear on a plan."""
    return {pathless(each.text): each.sites for each in notices if each.kind != "fetching"}


def with_flags(messages: Iterable[str]) -> list[str]:
    """Return the messages that a reader gets in other words. A page's details have them in full."""
    return [text for text in dict.fromkeys(messages) if without_flags(text) != text]


def notices_of(result: Result) -> list[PlacedNotice]:
    """Return a plan's notices: first those about a hub."""
    hubs = result.sites["ident"].iloc[np.union1d(result.network.hubs, result.network.nationals)]
    placed = [
        PlacedNotice(without_flags(text), hubs.index[hubs.isin(sites)].tolist())
        for text, sites in shareable(result.notices).items()
    ]
    return sorted(placed, key=lambda notice: not notice.rows)
