"""Choosing the candidates: the preset, the planner's constraints, and what is left out."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import CandidateOptions
from hubfinder.planning import presets
from hubfinder.planning.geometry import mean_place
from hubfinder.planning.lookup import RegionFinder, SiteFinder, label, region_label
from hubfinder.planning.regions import Scope
from hubfinder.planning.result import UnservedRegion
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing

_WHY_NOT = {
    "closed": "it is closed",
    "flagged_name": "its name marks it as a duplicate or a bad row",
    "bad_coordinates": "it has no usable coordinates",
    "ungrouped": "it has no value in the column that groups the sites",
    "skipped_region": "its region is skipped",
    "unassigned": "it is assigned to no region",
    "excluded": "it is also excluded",
}


@dataclass(frozen=True)
class Selection:
    """The candidates of a run.

    Attributes:
        sites: The candidates, sorted by region and ident, under their row numbers in the
            inventory, with the columns `is_fixed` and `is_filled`.
        open_sites: Every site that could be a candidate under some request.
        unserved: The regions that have open sites and no candidate.
        left_out: How many rows are no candidates, each under the first reason that applies.
        constraints: The request's `fix`, `exclude` and `skip_region`, as idents and codes.
    """

    sites: pd.DataFrame
    open_sites: pd.DataFrame
    unserved: tuple[UnservedRegion, ...]
    left_out: dict[str, int]
    constraints: dict[str, list[str]]


class Screening:
    """Applies the rules to the rows of a scope, and remembers why each row fell through."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.sites = sites = scope.sites
        self.reasons = presets.unusable(sites) if scope.are_airports else {}
        self.is_open = self._unbarred()
        self.reasons["ungrouped"] = sites["region"] == ""

    def _unbarred(self) -> pd.Series:
        rows = pd.Series(True, index=self.sites.index)
        for barred in self.reasons.values():
            rows &= ~barred
        return rows

    def _sharing(self, column: str, rows: pd.Series) -> pd.Series:
        """Mark the rows that share their value in `column` with one of `rows`."""
        return self.sites[column].isin(self.sites[column][rows].unique())

    def admit(self, preset: str) -> tuple[pd.Series, pd.Series]:
        """Return the rows that belong to a region of the plan, and those that `preset` admits."""
        self.reasons.pop("unassigned", None)
        usable = self._unbarred()
        if not self.scope.are_airports:
            return usable, usable
        admitted = usable & presets.admitted(self.sites, preset)
        if self.scope.by_iso_region:
            loose = presets.unassigned(self.sites)
            # The unassigned rows form a region only where the country has nothing else: no other
            # candidate, or, when they are no candidates either, no other open site.
            others = self._sharing("country", admitted & ~loose) | (
                ~self._sharing("country", admitted) & self._sharing("country", usable & ~loose)
            )
            self.reasons["unassigned"] = loose & others
            usable &= ~self.reasons["unassigned"]
        return usable, usable & admitted

    def fill(self, usable: pd.Series, chosen: pd.Series) -> pd.Series:
        """Mark the rows of the first wider preset that has some, in each empty region."""
        filled = pd.Series(False, index=self.sites.index)
        for preset in presets.WIDENING:
            empty = ~self._sharing("region", chosen | filled)
            filled |= usable & empty & presets.admitted(self.sites, preset)
        return filled

    def why_not(self, row: int) -> str | None:
        """Return what bars a row from being a candidate, if anything does."""
        return next((_WHY_NOT[why] for why, rows in self.reasons.items() if rows[row]), None)

    def counts(self, chosen: pd.Series) -> dict[str, int]:
        """Count the rows that are not chosen, by the first reason that applies."""
        rest, counts = ~chosen, {}
        for reason, rows in self.reasons.items():
            counts[reason] = int((rest & rows).sum())
            rest &= ~rows
        return dict.fromkeys(_WHY_NOT, 0) | counts | {"not_in_preset": int(rest.sum())}


def select(
    scope: Scope, options: CandidateOptions, reporter: Reporter, fix_option: str = "--fix"
) -> Selection:
    """Choose the candidates in a scope. Errors about fixed sites name `fix_option`."""
    sites, screening = scope.sites, Screening(scope)
    _report_unusable(screening, reporter)
    finder = SiteFinder(sites, screening.is_open, partial(_prominence, scope, options.candidates))
    skipped = RegionFinder(sites).codes(options.skip_region, "--skip-region")
    fixed = finder.rows(options.fix, fix_option)
    excluded = finder.rows(options.exclude, "--exclude")

    screening.reasons["skipped_region"] = sites["region"].isin(skipped)
    usable, admitted = screening.admit(options.candidates)
    is_excluded = pd.Series(sites.index.isin(excluded), index=sites.index)
    screening.reasons["excluded"] = is_excluded
    _check_fixed(screening, fixed, fix_option)

    chosen = admitted & ~is_excluded
    is_filled = pd.Series(False, index=sites.index)
    if options.fill_regions:
        is_filled = screening.fill(usable & ~is_excluded, chosen)
        admitted = admitted | screening.fill(usable, admitted)
    is_fixed = pd.Series(sites.index.isin(fixed), index=sites.index)
    chosen |= is_filled | is_fixed
    _check_excluded(sites, is_excluded & admitted, chosen)
    if not chosen.any():
        raise InputError(_nothing_left(screening, usable, options.candidates))

    candidates = sites[chosen].assign(is_fixed=is_fixed[chosen], is_filled=is_filled[chosen])
    empty = usable & ~sites["region"].isin(candidates["region"].unique())
    selection = Selection(
        sites=candidates.sort_values(["region", "ident"]),
        open_sites=sites[screening.is_open],
        unserved=_unserved(sites[empty]),
        left_out=screening.counts(chosen),
        constraints={
            "fix": sites["ident"][is_fixed].tolist(),
            "exclude": sites["ident"][is_excluded].tolist(),
            "skip_region": skipped,
        },
    )
    _report_regions(selection, options, reporter)
    return selection


def _prominence(scope: Scope, preset: str, sites: pd.DataFrame) -> list[int]:
    """Return the rows of some sites: the candidates first, and the largest first."""
    if not scope.are_airports:
        return list(sites.index)
    keys = pd.DataFrame(
        {
            "admitted": presets.admitted(sites, preset),
            "size": presets.size(sites),
            "scheduled": sites["scheduled_service"],
        }
    )
    return list(keys.sort_values(list(keys), ascending=False, kind="stable").index)


def _check_fixed(screening: Screening, fixed: list[int], option: str) -> None:
    first_in: dict[str, int] = {}
    for row in fixed:
        if cause := screening.why_not(row):
            raise InputError(f"{option}: {label(screening.sites, row)} cannot be a hub: {cause}.")
        other = first_in.setdefault(screening.sites.at[row, "region"], row)
        if other != row:
            raise InputError(
                f"{option}: {label(screening.sites, other)} and {label(screening.sites, row)} "
                "lie in one region, which has only one hub."
            )


def _check_excluded(sites: pd.DataFrame, removed: pd.Series, chosen: pd.Series) -> None:
    emptying = sites[removed & ~sites["region"].isin(sites["region"][chosen].unique())]
    if not emptying.empty:
        region = emptying["region"].iloc[0]
        idents = listing(emptying["ident"][emptying["region"] == region])
        raise InputError(
            f"--exclude {idents} leaves {region} with no candidate. "
            "To plan without that region, name it in --skip-region."
        )


def _nothing_left(screening: Screening, usable: pd.Series, preset: str) -> str:
    if usable.any():
        wider = next(
            p for p in presets.WIDENING if presets.admitted(screening.sites[usable], p).any()
        )
        return (
            f"No candidates: --candidates {preset} admits none of "
            f"{counted(int(usable.sum()), 'open site')}. Try --candidates {wider}."
        )
    if screening.reasons["skipped_region"].any():
        return "No candidates: --skip-region leaves no region."
    if screening.is_open.any():
        return f"No candidates: no open site has a value for {screening.scope.group_by}."
    if _unplaced(screening).any():
        return "No candidates: no open site there has usable coordinates."
    return "No candidates: the data has no open site there."


def _unplaced(screening: Screening) -> pd.Series:
    """Mark the sites that are not closed, and lack usable coordinates."""
    if "bad_coordinates" not in screening.reasons:
        return pd.Series(False, index=screening.sites.index)
    return screening.reasons["bad_coordinates"] & ~screening.reasons["closed"]


def _unserved(sites: pd.DataFrame) -> tuple[UnservedRegion, ...]:
    if sites.empty:
        return ()
    names, latitude, longitude = (
        np.asarray(sites[column]) for column in ("region_name", "latitude", "longitude")
    )
    return tuple(
        UnservedRegion(region, names[rows[0]], *mean_place(latitude[rows], longitude[rows]))
        for region, rows in sorted(sites.groupby("region").indices.items())
    )


def _report_unusable(screening: Screening, reporter: Reporter) -> None:
    idents, reasons = screening.sites["ident"], screening.reasons
    if len(unplaced := idents[_unplaced(screening)]):
        reporter.notice(
            f"Left out {counted(len(unplaced), 'row')} with missing, impossible or (0, 0) "
            f"coordinates: {listing(unplaced, 20)}."
        )
    if len(ungrouped := idents[reasons["ungrouped"] & screening.is_open]):
        reporter.notice(
            f"Left out {counted(len(ungrouped), 'row')} with no value for "
            f"{screening.scope.group_by}: {listing(ungrouped)}."
        )


def _report_regions(selection: Selection, options: CandidateOptions, reporter: Reporter) -> None:
    if selection.unserved:
        names = (region_label(r.region, r.region_name) for r in selection.unserved)
        reporter.notice(
            f"No hub for {counted(len(selection.unserved), 'region')} with no candidate under "
            f"--candidates {options.candidates}: {listing(names)}. --fill-regions adds some."
        )
    filled = selection.sites["region"][selection.sites["is_filled"]].unique()
    if len(filled):
        reporter.notice(
            f"Filled {counted(len(filled), 'region')} from a wider preset: {listing(filled)}."
        )
