"""Keywords to typed groups of options, and back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

from hubfinder.errors import InputError
from hubfinder.options.groups import (
    POPULATION,
    CandidateOptions,
    ObjectiveOptions,
    SolvingOptions,
    SourceOptions,
)

Group = TypeVar("Group", SourceOptions, CandidateOptions, ObjectiveOptions, SolvingOptions)

GROUPS = (SourceOptions, CandidateOptions, ObjectiveOptions, SolvingOptions)
OPTIONS = {field.name: field for group in GROUPS for field in fields(group)}
# A plan that uses none of these is of format 1, and its request does not name them.
FORMAT_2_OPTIONS = (
    "min_runway", "paved", "only", "fix_national", "demand", "demand_column", "objective",
    "air_rate", "national_hubs", "max_leg",
)  # fmt: skip
# Stands for demand that no path leads to. None would repeat the run without it, in silence.
DEMAND_FRAME = "<DataFrame>"


def flag_of(name: str) -> str:
    """Return the flag that sets a keyword. A switch that is on by default is turned off."""
    return f"--{'no-' if OPTIONS[name].default is True else ''}{name.replace('_', '-')}"


def parse_group(group: type[Group], keywords: Mapping[str, object]) -> Group:
    """Return one group's options from some keywords. One that is None is not given."""
    return group(
        **{
            each.name: each.metadata["option"].parse(flag_of(each.name), keywords[each.name])
            for each in fields(group)
            if keywords.get(each.name) is not None
        }
    )


@dataclass(frozen=True)
class Request:
    """The keywords of `find_hubs`, each in one canonical form."""

    source: SourceOptions
    candidates: CandidateOptions
    objective: ObjectiveOptions
    solving: SolvingOptions

    @classmethod
    def parse(cls, **keywords: object) -> "Request":
        """Check the keywords, alone and together, and fill in the defaults that demand changes."""
        for name in keywords.keys() - OPTIONS.keys():
            raise TypeError(f"unexpected keyword argument {name!r}")
        given = {name: value for name, value in keywords.items() if value is not None}
        given["presolve"] = bool(keywords.get("presolve", True))
        if "demand" in given:
            given = {"objective": "travel", "air_rate": 0.2} | given
            if "sites" not in given:
                given.setdefault("candidates", "airline")
        request = cls(
            parse_group(SourceOptions, given),
            parse_group(CandidateOptions, given),
            parse_group(ObjectiveOptions, given),
            parse_group(SolvingOptions, given),
        )
        request._check_source()
        request._check_demand()
        request._check_objective(given)
        return request

    def _check_source(self) -> None:
        rules = self.candidates
        for flag, given in (
            ("--candidates", rules.candidates not in ("scheduled", "all")),
            ("--fill-regions", rules.fill_regions),
            ("--min-runway", rules.min_runway is not None),
            ("--paved", rules.paved),
            ("--data", self.source.data is not None),
        ):
            if given and self.source.sites is not None:
                raise InputError(f"{flag} is for airports, and does not go with --sites.")
        if rules.only and rules.fill_regions:
            raise InputError("--fill-regions does not go with --only, which names every candidate.")

    def _check_demand(self) -> None:
        demand = self.objective.demand
        if isinstance(demand, str) and demand == DEMAND_FRAME:
            raise InputError("The plan's demand came from a DataFrame; give it again as demand.")
        for name in ("demand_column", "demand_crs"):
            if getattr(self.objective, name) is not None and (
                demand is None or is_population(demand)
            ):
                raise InputError(f"{flag_of(name)} goes with --demand FILE only.")
        if self.objective.weight_column is not None and self.objective.weights is None:
            raise InputError("--weight-column goes with --weights only.")

    def _check_objective(self, given: Mapping[str, object]) -> None:
        options, solving = self.objective, self.solving
        if options.objective == "travel":
            other = "spread"
            refused = {
                "--crs": options.crs is not None,
                "--hub-at barycenter": "hub_at" in given and options.hub_at == "barycenter",
                "--method sadmm": "method" in given and solving.method == "sadmm",
                "--no-presolve": not solving.presolve,
            }
        else:
            other = "travel"
            refused = {
                "--national-hubs above 1": (options.national_hubs or 1) > 1,
                "--max-leg": options.max_leg is not None,
            }
        for flag in (flag for flag, is_given in refused.items() if is_given):
            raise InputError(
                f"{flag} has no meaning in the objective {options.objective}. "
                f"Leave it out, or use --objective {other}."
            )

    def keywords(self, resolved: Mapping[str, Any]) -> dict[str, Any]:
        """Return plain values that repeat the run from any folder.

        Args:
            resolved: Values that replace what was typed, such as idents for codes.
        """
        keywords: dict[str, Any] = {
            name: list(value) if isinstance(value, tuple) else value
            for group in vars(self).values()
            for name, value in vars(group).items()
        }
        keywords |= {name: _absolute(keywords[name]) for name in ("sites", "data")}
        if (demand := keywords["demand"]) is not None:
            is_bundled = is_population(demand)
            keywords["demand"] = POPULATION if is_bundled else _absolute(demand) or DEMAND_FRAME
        if keywords["objective"] == "travel":
            keywords |= {"hub_at": None, "method": None}
        keywords |= resolved
        # The weights are resolved, and a plan that needs no CRS is saved as it always was.
        del keywords["weight_column"]
        for name in ("sites_crs", "demand_crs"):
            if keywords[name] is None:
                del keywords[name]
        defaults = {"objective": "spread", "air_rate": 1, "national_hubs": 1}
        if keywords["candidates"] == "airline" or any(
            keywords[name] and keywords[name] != defaults.get(name) for name in FORMAT_2_OPTIONS
        ):
            return keywords
        return {name: value for name, value in keywords.items() if name not in FORMAT_2_OPTIONS}


def is_population(demand: object) -> bool:
    """Say whether `demand` names the bundled towns. A file of that name is ./population."""
    return isinstance(demand, str) and demand.strip().lower() == POPULATION


def _absolute(value: object) -> str | None:
    if not isinstance(value, str | os.PathLike):
        return None
    return str(Path(value).expanduser().absolute())
