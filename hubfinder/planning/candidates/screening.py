"""The rules that make a site a candidate, and the reason for each site that is none."""

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import CandidateOptions
from hubfinder.planning.candidates import presets
from hubfinder.planning.regions import Scope

# What bars a site even from being fixed.
WHY_NOT = {
    "closed": "it is closed",
    "flagged_name": "its name marks it as a duplicate or a bad row",
    "bad_coordinates": "it has no usable coordinates",
    "ungrouped": "it has no value in the column that groups the sites",
    "skipped_region": "its region is skipped",
    "unassigned": "it is assigned to no region",
    "excluded": "it is also excluded",
}


class Screening:
    """Applies the rules to the rows of a scope, and remembers why each row fell through.

    Attributes:
        reasons: Marks the rows that are barred, by reason. A row may have several.
        runway_faults: Marks the rows that fail the runway rules, each under one reason.
        is_open: Marks the rows that could be candidates under some request.
        can_be_flown: Marks the rows that pass the runway rules.
        listed: Marks the rows that `--only` names, if it is given.
    """

    def __init__(self, scope: Scope, options: CandidateOptions) -> None:
        self.scope = scope
        self.sites = sites = scope.sites
        self.reasons = dict(scope.once(presets.unusable)) if scope.are_airports else {}
        if scope.inventory.flaws and scope.inventory.flaws.rows:
            self.reasons = {"closed": self.marks([]), "bad_coordinates": sites["latitude"].isna()}
        self.is_open = self._none_of(self.reasons)
        self.reasons["ungrouped"] = sites["region"] == ""
        self.runway_faults = _runway_faults(scope, options)
        self.can_be_flown = self._none_of(self.runway_faults)
        self.listed: pd.Series | None = None

    def marks(self, rows: list[int]) -> pd.Series:
        """Mark the rows with these numbers."""
        marked = self.sites.index.isin(rows) if rows else np.zeros(len(self.sites), dtype=bool)
        return pd.Series(marked, index=self.sites.index)

    def _none_of(self, faults: dict[str, pd.Series]) -> pd.Series:
        rows = pd.Series(True, index=self.sites.index)
        for barred in faults.values():
            rows &= ~barred
        return rows

    def sharing(self, column: str, rows: pd.Series) -> pd.Series:
        """Mark the rows that share their value in `column` with one of `rows`."""
        numbers = self.scope.once(_numbered, column)
        shared = np.bincount(numbers[rows.to_numpy()], minlength=len(numbers)) > 0
        return pd.Series(shared[numbers], index=self.sites.index)

    def wanted(self, preset: str) -> pd.Series:
        """Mark the rows that `--only` names or else the preset admits, whatever bars them."""
        if self.listed is not None:
            return self.listed
        return self.scope.once(presets.admitted, preset if self.scope.are_airports else "all")

    def admit(self, preset: str) -> tuple[pd.Series, pd.Series]:
        """Return the rows that belong to a region of the plan, and those that the rules admit."""
        self.reasons.pop("unassigned", None)
        usable = self._none_of(self.reasons)
        admitted = usable & self.wanted(preset) & self.can_be_flown
        if self.scope.by_iso_region:
            loose = self.scope.once(presets.unassigned)
            # The unassigned rows form a region only where the country has nothing else: no other
            # candidate, or, when they are no candidates either, no other open site.
            others = self.sharing("country", admitted & ~loose) | (
                ~self.sharing("country", admitted) & self.sharing("country", usable & ~loose)
            )
            self.reasons["unassigned"] = loose & others
            usable &= ~self.reasons["unassigned"]
        return usable, usable & admitted

    def narrow(self, preset: str, admitted: pd.Series) -> pd.Series:
        """Apply the last step of a preset, which comes after every other rule."""
        rule = {"airline": presets.largest, "busy": presets.busiest}.get(preset)
        return rule(self.sites, admitted) if rule and self.listed is None else admitted

    def fill(self, usable: pd.Series, chosen: pd.Series) -> pd.Series:
        """Mark the rows of the first wider preset that has some, in each empty region."""
        filled = self.marks([])
        for preset in presets.WIDENING:
            empty = ~self.sharing("region", chosen | filled)
            filled |= usable & empty & presets.admitted(self.sites, preset) & self.can_be_flown
        return filled

    def why_not(self, row: int) -> str | None:
        """Return what bars a row from being a candidate, if anything does."""
        return next((WHY_NOT[why] for why, rows in self.reasons.items() if rows[row]), None)

    def left_out(self, preset: str, chosen: pd.Series) -> dict[str, pd.Series]:
        """Mark the rows that are not chosen, each under the first reason that applies."""
        wanted = self.wanted(preset)
        faults = {reason: rows & wanted for reason, rows in self.runway_faults.items()}
        rest, found = ~chosen, dict.fromkeys(WHY_NOT, self.marks([]))
        for reason, rows in (self.reasons | faults).items():
            found[reason] = rest & rows
            rest = rest & ~rows
        return found | {"not_in_preset": rest}


def _numbered(sites: pd.DataFrame, column: str) -> np.ndarray:
    return np.asarray(sites[column].factorize()[0])


def runway_rule(options: CandidateOptions) -> str:
    """Return the options that ask for a runway, as they would be typed, or ""."""
    length = "" if options.min_runway is None else f"--min-runway {options.min_runway:.10g}"
    return " ".join(filter(None, [length, "--paved" * options.paved]))


def _runway_faults(scope: Scope, options: CandidateOptions) -> dict[str, pd.Series]:
    if not (rule := runway_rule(options)):
        return {}
    if scope.inventory.runways is None:
        raise InputError(f"{rule} needs runways.csv, {_how_to_get_runways(scope)}")
    runways = scope.inventory.runways.loc[scope.sites.index]
    length = runways["longest_hard_m" if options.paved else "longest_m"]
    passes = runways["has_hard"] if options.min_runway is None else length >= options.min_runway
    short = ~passes & length.notna()
    unpaved = runways["all_soft"] & options.paved
    return {
        "short_runway": short,
        "unpaved_runway": unpaved,
        "unknown_runway": ~(passes | short | unpaved),
    }


def _how_to_get_runways(scope: Scope) -> str:
    if scope.inventory.data.source == "file":
        return (
            "and there is no sound one beside the --data file. Download it from "
            "https://ourairports.com/data/ into that folder, or run without --data."
        )
    return (
        "which the cached data lacks. `hubfinder data update` fetches it, from a mirror only if "
        "that has it. To use the bundled runways instead, delete the file that `hubfinder data "
        "status` names and add --offline."
    )
