"""Telling the planner what the choice of candidates left out or let in, and what to do about it."""

import pandas as pd

from hubfinder.options import CandidateOptions
from hubfinder.planning.candidates import presets
from hubfinder.planning.candidates.screening import Screening, runway_rule
from hubfinder.planning.lookup import label, region_label
from hubfinder.reporting import Reporter
from hubfinder.text import counted, listing, quoted

_RUNWAY_FAULTS = {
    "short_runway": "whose runway is too short",
    "unpaved_runway": "with no paved runway",
    "unknown_runway": "whose runway the data does not describe",
}


def report_unusable(screening: Screening, reporter: Reporter) -> None:
    """Name the open rows that lack coordinates or a region."""
    idents, reasons = screening.sites["ident"], screening.reasons
    if len(unplaced := idents[_unplaced(screening)]):
        reporter.notice(
            f"Left out {counted(len(unplaced), 'row')} with missing, impossible or (0, 0) "
            f"coordinates: {listing(unplaced, 20)}.",
            "candidates",
        )
    if len(ungrouped := idents[reasons["ungrouped"] & screening.is_open]):
        reporter.notice(
            f"Left out {counted(len(ungrouped), 'row')} with no value for "
            f"{screening.scope.group_by}: {listing(ungrouped)}.",
            "candidates",
        )


def report_runways(
    screening: Screening,
    options: CandidateOptions,
    left_out: dict[str, pd.Series],
    fixed: pd.Series,
    reporter: Reporter,
) -> None:
    """Count the sites that fail the runway rules, and name the fixed ones that override a rule."""
    sites, rule = screening.sites, runway_rule(options)
    failed = {reason: sites[left_out[reason]] for reason in screening.runway_faults}
    parts = [
        f"{counted(len(rows), 'site')} {_RUNWAY_FAULTS[reason]}"
        for reason, rows in failed.items()
        if len(rows)
    ]
    if parts:
        unknown = failed["unknown_runway"]
        largest_first = presets.size(unknown).sort_values(ascending=False, kind="stable").index
        names = f": {listing(unknown['ident'][largest_first])}" if len(unknown) else ""
        reporter.notice(f"{rule} leaves out {', and '.join(parts)}{names}.", "candidates")
    for flag, passes in ((rule, screening.can_be_flown), ("--only", screening.listed)):
        if passes is not None and len(rows := sites.index[fixed & ~passes]):
            names = listing(label(sites, row) for row in rows)
            text = f"Kept because fixed, although {flag} would leave it out: {names}."
            reporter.notice(text, "candidates", sites["ident"][rows])


def report_unserved(
    screening: Screening,
    options: CandidateOptions,
    unserved: dict[str, str],
    usable: pd.Series,
    reporter: Reporter,
) -> None:
    """Name the regions with no candidate, and offer to fill them where that would work."""
    if not unserved:
        return
    advice = "" if options.only else _advice_to_fill(screening, unserved, usable)
    names = map(region_label, unserved, unserved.values())
    reporter.notice(
        f"No hub for {counted(len(unserved), 'region')} with no candidate under "
        f"{_rules(options)}: {listing(names)}.{advice}",
        "candidates",
    )


def _advice_to_fill(screening: Screening, unserved: dict[str, str], usable: pd.Series) -> str:
    """Say what --fill-regions would let in, and how to keep out what is no airport."""
    sites = screening.sites
    at_sea = [
        code for code, name in unserved.items() if code.endswith("-XX") and _is_at_sea(code, name)
    ]
    usable = usable & sites["region"].isin(list(unserved))
    filled = sites[screening.fill(usable, screening.marks([]))]
    skipping = [code for code in at_sea if code in set(filled["region"])]
    filled = filled[~filled["region"].isin(at_sea)]
    if filled.empty:
        return ""
    option = "--fill-regions" + f" --skip-region {quoted(','.join(skipping))}" * bool(skipping)
    others = filled[presets.size(filled) == 0]
    if others.empty:
        return f" {option} adds some."
    kinds = listing(sorted(others["type"].str.replace("_", " ").replace("", "site").unique() + "s"))
    risk = f"{kinds} in {listing(others['region'].unique())}"
    rule = ""
    if screening.scope.inventory.runways is not None:
        longest = screening.scope.inventory.runways["longest_m"][others.index].fillna(0).max()
        rule = f", which --min-runway {100 * max(longest // 100 + 1, 5):.0f} keeps out"
    if len(others) == len(filled):
        return f" {option} would let in only {risk}{rule}."
    return f" {option} adds some, but also {risk}{rule}."


def report_filled(filled: pd.DataFrame, reporter: Reporter) -> None:
    """Name the regions that were filled, by the kind of site that was let in."""
    if filled.empty:
        return
    kinds = filled["type"].str.replace("_", " ").replace("", "site") + "s"
    kinds = kinds.where(filled["scheduled_service"], kinds + " with no scheduled service")
    parts = (
        f"{kind} in {listing(regions.unique())}"
        for kind, regions in filled["region"].groupby(kinds)
    )
    reporter.notice(
        f"Filled {counted(filled['region'].nunique(), 'region')} from a wider preset, which let "
        f"in {'; '.join(parts)}.",
        "candidates",
    )


def nothing_left(screening: Screening, usable: pd.Series, options: CandidateOptions) -> str:
    """Say why there is no candidate at all."""
    if usable.any():
        lead = (
            f"No candidates: {_rules(options)} admits none of "
            f"{counted(int(usable.sum()), 'open site')}."
        )
        flown = screening.sites[usable & screening.can_be_flown]
        if options.only or flown.empty:
            return f"{lead} None has such a runway in the data."
        wider = next(p for p in presets.WIDENING if presets.admitted(flown, p).any())
        return f"{lead} Try --candidates {wider}."
    if screening.reasons["skipped_region"].any():
        return "No candidates: --skip-region leaves no region."
    if screening.is_open.any():
        return f"No candidates: no open site has a value for {screening.scope.group_by}."
    if _unplaced(screening).any():
        return "No candidates: no open site there has usable coordinates."
    return "No candidates: the data has no open site there."


def _rules(options: CandidateOptions) -> str:
    chosen_by = "--only" if options.only else f"--candidates {options.candidates}"
    return f"{chosen_by} {runway_rule(options)}".strip()


def _unplaced(screening: Screening) -> pd.Series:
    """Mark the sites that are not closed, and lack usable coordinates."""
    if "bad_coordinates" not in screening.reasons:
        return screening.marks([])
    return screening.reasons["bad_coordinates"] & ~screening.reasons["closed"]


def report_offshore(candidates: pd.DataFrame, reporter: Reporter) -> None:
    """OurAirports files platforms and ships under regions of their own, which are no provinces."""
    regions = candidates[["region", "region_name"]].drop_duplicates("region")
    named = zip(regions["region"].tolist(), regions["region_name"].tolist(), strict=True)
    if found := [code for code, name in named if code.endswith("-XX") and _is_at_sea(code, name)]:
        reporter.notice(
            f"{listing(found)} holds sites at sea, such as platforms, and is no province, but "
            f"gets a hub. To plan without it, add --skip-region {quoted(','.join(found))}",
            "candidates",
            candidates["ident"][candidates["region"].isin(found)],
        )


def _is_at_sea(code: str, name: str) -> bool:
    # The snapshot has no name for some. CY-XX, the British bases on Cyprus, is land.
    words = ("offshore", "fpso", "outside territorial")
    return code != "CY-XX" and (name == code or any(word in name.lower() for word in words))
