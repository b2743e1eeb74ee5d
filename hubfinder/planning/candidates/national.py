"""Which sites may be national hubs."""

import re

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import PRESETS, Request
from hubfinder.planning.candidates import presets
from hubfinder.planning.candidates.screening import Screening
from hubfinder.planning.lookup import SiteFinder
from hubfinder.text import fold

FLAG = "--national-candidates"
_TOP = re.compile(r"top\s*:\s*(.*)")
_USUAL_TOP = 10


def top_of(typed: tuple[str, ...]) -> int | None:
    """Return the N of "top:N", if that is what was given."""
    if not (match := _TOP.fullmatch(fold(",".join(typed)))):
        return None
    if not re.fullmatch("[1-9][0-9]{0,5}", match[1]):
        raise InputError(f"{FLAG} takes top:N with a whole number from 1, not {match[0]!r}.")
    return int(match[1])


def named_sites(
    typed: tuple[str, ...],
    screening: Screening,
    finder: SiteFinder,
    usable: pd.Series,
    chosen: pd.Series,
) -> tuple[pd.Series | None, list[int]]:
    """Mark the sites that a preset or some codes name, and return the rows named by code.

    A preset adds no site in a region that has no candidate.
    """
    if not typed or top_of(typed):
        return None, []
    if (preset := fold(",".join(typed))) not in PRESETS or not screening.scope.are_airports:
        rows = finder.rows(typed, FLAG)
        return screening.marks(rows), rows
    admitted = usable & presets.admitted(screening.sites, preset) & screening.can_be_flown
    rule = {"airline": presets.largest, "busy": presets.busiest}.get(preset)
    admitted = rule(screening.sites, admitted) if rule else admitted
    if not (admitted := admitted & screening.sharing("region", chosen)).any():
        raise InputError(f"{FLAG} {preset} admits no site here. Use a wider preset, or top:N.")
    return admitted, []


def with_top(sites: pd.DataFrame, pinned: np.ndarray, request: Request) -> pd.DataFrame:
    """Mark the busiest candidates as those for a national hub, where the request asks for that."""
    rules, count = request.candidates, request.objective.national_hubs
    top = top_of(rules.national_candidates)
    if not rules.national_candidates and rules.candidates == "busy" and not rules.only:
        top = max(_USUAL_TOP, 2 * (count if isinstance(count, int) else len(pinned)))
    if top is None:
        return sites
    traffic = presets.traffic(sites)
    if request.source.sites is not None and traffic.isna().all():
        raise InputError(
            f"{FLAG} top:{top} needs a column 'traffic' in --sites. Name codes instead."
        )
    size = presets.size(sites) if "type" in sites else 0
    keys = pd.DataFrame({"traffic": traffic, "size": size})
    best = keys.sort_values(list(keys), ascending=False, kind="stable").index[:top]
    return sites.assign(is_national_candidate=sites.index.isin([*best, *pinned]))
