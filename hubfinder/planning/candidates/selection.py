"""Choosing the candidates: the screening, then the planner's own constraints."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import PRESETS, CandidateOptions
from hubfinder.planning.candidates import candidate_notices, national, presets
from hubfinder.planning.candidates.screening import Screening
from hubfinder.planning.geometry import Metric
from hubfinder.planning.lookup import RegionFinder, SiteFinder, label
from hubfinder.planning.regions import Scope
from hubfinder.reporting import Reporter
from hubfinder.text import listing


@dataclass(frozen=True)
class UnservedRegion:
    """A region with open sites but no candidate, placed at the middle of those sites."""

    region: str
    region_name: str
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Selection:
    """The candidates of a run.

    Attributes:
        sites: The candidates, sorted by region and ident, under their row numbers in the
            inventory, with the columns `is_fixed` and `is_filled`.
        all_sites: Every site of the scope.
        is_open: Marks those that could be a candidate under some request.
        spare: The row numbers of those that pass the runway rules and are not excluded, but are
            no candidates.
        sole: The row numbers of the candidates that could not be excluded, for want of another.
        unserved: The regions that have open sites and no candidate.
        left_out: How many rows are no candidates, each under the first reason that applies.
        constraints: The options that name sites and regions, as idents and codes.
        skipped: The regions that are skipped, or that `--region` does not name.
    """

    sites: pd.DataFrame
    all_sites: pd.DataFrame
    is_open: pd.Series
    spare: pd.Index
    sole: pd.Index
    unserved: tuple[UnservedRegion, ...]
    left_out: dict[str, int]
    constraints: dict[str, list[str]]
    skipped: list[str]

    @property
    def hub_sites(self) -> pd.DataFrame:
        """The candidates that may be regional hubs."""
        is_national_only = self.sites.get("is_national_only")
        return self.sites if is_national_only is None else self.sites[~is_national_only]

    @cached_property
    def open_sites(self) -> pd.DataFrame:
        """The sites that are open."""
        return self.all_sites[self.is_open]

    def open_columns(self, *names: str) -> pd.DataFrame:
        """Return those of these columns that the open sites have, sparing a copy of the rest."""
        return self.all_sites[[name for name in names if name in self.all_sites]][self.is_open]


def select(
    scope: Scope,
    options: CandidateOptions,
    reporter: Reporter,
    fix_option: str = "--fix",
    by_region: bool = True,
    regions: tuple[str, ...] = (),
) -> Selection:
    """Choose the candidates in a scope. Errors about fixed sites name `fix_option`.

    Unless the plan is `by_region`, a region may have any number of hubs. If some `regions` are
    named, the others are skipped.
    """
    sites, preset = scope.sites, options.candidates
    screening, finder = _screen(scope, options)
    skipped = RegionFinder(sites).codes(options.skip_region, "--skip-region")
    fixed = finder.rows(options.fix, fix_option)
    pinned = finder.rows(options.fix_national, "--fix-national")
    is_excluded = screening.marks(finder.rows(options.exclude, "--exclude"))

    kept = RegionFinder(sites).codes(regions, "--region")
    is_skipped = sites["region"].isin(skipped) | (~sites["region"].isin(kept) & bool(kept))
    if scope.inventory.flaws:
        is_unused = is_skipped | is_excluded | screening.reasons["ungrouped"]
        scope.inventory.flaws.refuse((~is_unused & screening.wanted("all")).get)
    candidate_notices.report_unusable(screening, reporter)
    screening.reasons["skipped_region"] = is_skipped
    usable, admitted = screening.admit(preset)
    screening.reasons["excluded"] = is_excluded
    _check_usable(screening, fixed, fix_option)
    _check_usable(screening, pinned, "--fix-national")
    _check_one_a_region(sites, fixed * by_region, fix_option)

    chosen = screening.narrow(preset, admitted & ~is_excluded)
    is_filled = screening.marks([])
    if options.fill_regions:
        is_filled = screening.fill(usable & ~is_excluded, chosen)
        admitted = admitted | screening.fill(usable, admitted)
    is_fixed, is_pinned = screening.marks(fixed), screening.marks(pinned)
    chosen = chosen | is_filled | is_fixed | is_pinned
    for_nation, coded = national.named_sites(
        options.national_candidates, screening, finder, usable & ~is_excluded, chosen
    )
    _check_usable(screening, coded, national.FLAG)
    # As with --fix-national, a region in which a code names a site gets a hub.
    chosen |= screening.marks(coded) & ~screening.sharing("region", chosen) & by_region
    for_regions, chosen = chosen, chosen if for_nation is None else chosen | for_nation
    is_served = screening.sharing("region", chosen) | (not by_region)
    _check_excluded(sites[is_excluded & admitted & ~is_served])
    if not chosen.any():
        raise InputError(candidate_notices.nothing_left(screening, usable, options))

    left_out = screening.left_out(preset, chosen)
    unserved = _unserved(sites[usable & ~is_served])
    candidate_notices.report_runways(screening, options, left_out, is_fixed | is_pinned, reporter)
    names = {each.region: each.region_name for each in unserved}
    candidate_notices.report_unserved(screening, options, names, usable & ~is_excluded, reporter)
    order = _sorted_rows(sites, np.flatnonzero(chosen))
    candidates = sites.take(order)
    candidates["is_fixed"], candidates["is_filled"] = is_fixed.iloc[order], is_filled.iloc[order]
    if for_nation is not None:
        candidates["is_national_candidate"] = (for_nation | is_pinned).iloc[order]
        candidates["is_national_only"] = ~for_regions.iloc[order]
    if scope.by_iso_region and by_region:
        candidate_notices.report_offshore(candidates, reporter)
    candidate_notices.report_filled(candidates[candidates["is_filled"]], reporter)
    named = {"fix": is_fixed, "fix_national": is_pinned, "exclude": is_excluded}
    named["only"] = screening.marks([]) if screening.listed is None else screening.listed
    spare = usable & screening.can_be_flown & ~is_excluded & ~chosen
    eligible = sites["region"][chosen | (spare & (admitted | options.fill_regions))]
    return Selection(
        sites=candidates,
        all_sites=sites,
        is_open=screening.is_open,
        spare=sites.index[spare],
        sole=eligible.drop_duplicates(keep=False).index,
        unserved=unserved,
        left_out={reason: int(rows.sum()) for reason, rows in left_out.items()},
        constraints={name: sites["ident"][rows].tolist() for name, rows in named.items()}
        | {"skip_region": skipped, "region": kept},
        skipped=sites["region"][is_skipped].unique().tolist(),
    )


def _sorted_rows(sites: pd.DataFrame, rows: np.ndarray) -> np.ndarray:
    """Sort positions by region and ident. Python's sort is quick on idents that come in order."""
    idents = sites["ident"].take(rows).tolist()
    rows = rows[sorted(range(len(rows)), key=idents.__getitem__)]
    regions = sites["region"].take(rows).factorize(sort=True)[0]
    return rows[np.argsort(regions, kind="stable")]


def count_candidates(scope: Scope, options: CandidateOptions) -> pd.DataFrame:
    """Return the regions that have open sites, with their number of candidates in each preset."""
    screening, _ = _screen(scope, options)
    if scope.inventory.flaws:
        scope.inventory.flaws.refuse((~screening.reasons["ungrouped"]).get)
    counts = scope.sites[["region", "region_name"]].assign(
        **{preset: screening.narrow(preset, screening.admit(preset)[1]) for preset in PRESETS}
    )
    return counts[screening.is_open].groupby(["region", "region_name"], as_index=False).sum()


def _screen(scope: Scope, options: CandidateOptions) -> tuple[Screening, SiteFinder]:
    screening = Screening(scope, options)
    by_prominence = partial(_by_prominence, scope, options.candidates)
    finder = SiteFinder(scope.sites, screening.is_open, by_prominence)
    if options.only:
        listed = finder.rows(options.only, "--only")
        _check_usable(screening, listed, "--only")
        screening.listed = screening.marks(listed)
    return screening, finder


def _by_prominence(scope: Scope, preset: str, sites: pd.DataFrame) -> list[int]:
    """Return the rows of some sites: the candidates first, and the largest first."""
    if not scope.are_airports:
        return list(sites.index)
    keys = pd.DataFrame(
        {
            "admitted": presets.admitted(sites, preset),
            "size": presets.size(sites),
            "scheduled": sites["scheduled_service"],
            "runway": pd.to_numeric(sites.get("runway_m", 0), errors="coerce"),
        }
    )
    return list(keys.sort_values(list(keys), ascending=False, kind="stable").index)


def _check_usable(screening: Screening, rows: list[int], option: str) -> None:
    for row in rows:
        if cause := screening.why_not(row):
            raise InputError(f"{option}: {label(screening.sites, row)} cannot be a hub: {cause}.")


def _check_one_a_region(sites: pd.DataFrame, fixed: list[int], option: str) -> None:
    first_in: dict[str, int] = {}
    for row in fixed:
        if (other := first_in.setdefault(sites.at[row, "region"], row)) != row:
            raise InputError(
                f"{option}: {label(sites, other)} and {label(sites, row)} "
                "lie in one region, which has only one hub. With --demand, --open-hubs lifts that."
            )


def _check_excluded(emptying: pd.DataFrame) -> None:
    if not emptying.empty:
        region = emptying["region"].iloc[0]
        idents = listing(emptying["ident"][emptying["region"] == region])
        raise InputError(
            f"--exclude {idents} leaves {region} with no candidate. "
            "To plan without that region, name it in --skip-region."
        )


def _unserved(sites: pd.DataFrame) -> tuple[UnservedRegion, ...]:
    if sites.empty:
        return ()
    names, metric = np.asarray(sites["region_name"]), Metric()
    points = metric.project(sites["latitude"], sites["longitude"])
    return tuple(
        UnservedRegion(region, names[rows[0]], *metric.locate(points[rows].mean(axis=0)))
        for region, rows in sorted(sites.groupby("region").indices.items())
    )
