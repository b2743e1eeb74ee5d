"""Keywords to typed groups of options, and back."""

import copy
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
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
OPTIONS = {each.name: each for group in GROUPS for each in fields(group)}
# Stands for a table that no path leads to. None would repeat the run without it, in silence.
FRAME = "<DataFrame>"
TABLES = ("demand", "flows", "distances")


def flag_of(name: str) -> str:
    """Return the flag that sets a keyword. A switch that is on by default is turned off."""
    return f"--{'no-' if OPTIONS[name].default is True else ''}{name.replace('_', '-')}"


def is_set(name: str, value: object) -> bool:
    """Say whether an option's value is another than its default."""
    return value is not None and not (isinstance(value, float) and value == OPTIONS[name].default)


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
    """The keywords of `find_hubs`, each in one canonical form.

    Attributes:
        given: Those that the caller set.
    """

    source: SourceOptions
    candidates: CandidateOptions
    objective: ObjectiveOptions
    solving: SolvingOptions
    given: frozenset[str] = field(compare=False)

    @classmethod
    def parse(cls, **keywords: object) -> "Request":
        """Check the keywords, alone and together, and fill in the defaults that others change."""
        for name in keywords.keys() - OPTIONS.keys():
            raise TypeError(f"unexpected keyword argument {name!r}")
        given = {name: value for name, value in keywords.items() if value is not None}
        given["presolve"] = bool(keywords.get("presolve", True))
        if "demand" in given:
            given.setdefault("air_rate", 0.2)
        if "cover" in given:
            given.setdefault("objective", "cover")
        options = parse_group(ObjectiveOptions, given)
        if given.keys() & {"demand", "flows"} and "sites" not in given and not options.is_anywhere:
            given.setdefault("candidates", "airline")
        if options.flows is not None:
            given.setdefault("trunk_rate", options.air_rate / 2)
        if options.demand is not None or options.has_links:
            given.setdefault("objective", "travel")
        request = cls(
            parse_group(SourceOptions, given),
            parse_group(CandidateOptions, given),
            parse_group(ObjectiveOptions, given),
            parse_group(SolvingOptions, given),
            frozenset(name for name, value in keywords.items() if value is not None),
        )
        request._check_source()
        request._check_demand()
        request._check_flows()
        request._check_anywhere()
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
        for name, it in (("demand", "it"), ("flows", "them"), ("distances", "them")):
            if isinstance(table := getattr(self.objective, name), str) and table == FRAME:
                raise InputError(
                    f"The plan's {name} came from a DataFrame; give {it} again as {name}."
                )
        for name in ("demand_column", "demand_crs", "demand_columns", "distances"):
            if getattr(self.objective, name) is not None and (
                demand is None or is_population(demand)
            ):
                raise InputError(f"{flag_of(name)} goes with --demand FILE only.")
        if self.objective.weight_column is not None and self.objective.weights is None:
            raise InputError("--weight-column goes with --weights only.")

    def _check_flows(self) -> None:
        options = self.objective
        if options.flows is None and options.flow_columns:
            raise InputError("--flow-columns goes with --flows only.")
        if options.flows is not None and options.weights is not None:
            raise InputError("--weights does not go with --flows, which sets each region's total.")
        if options.national_hubs == "auto" and not options.national_hub_cost:
            raise InputError(
                "--national-hubs auto needs --national-hub-cost: if hubs are free, more are "
                "never worse."
            )

    def _check_anywhere(self) -> None:
        options = self.objective

        def has(name: str) -> bool:
            return is_set(name, getattr(options, name))

        is_cover = options.objective == "cover"
        needs = [
            *((name, "--demand", has("demand")) for name in ("open_hubs", "cover", "within")),
            *(
                (name, "--distances", has("distances"))
                for name in ("distance_columns", "distance_unit")
            ),
            ("capacity", "--open-hubs", has("open_hubs")),
            ("cover", "--within", has("within")),
            ("cover", "the objective cover", is_cover),
        ]
        flies = has("national_hubs") or bool(self.candidates.fix_national)
        if options.is_anywhere and self.candidates.national_candidates and not flies:
            raise InputError(
                "--national-candidates needs --national-hubs beside --open-hubs or --cover."
            )
        if options.is_anywhere:
            aloft = ("max_leg", "trunk_rate", "national_hub_cost")
            needs += [
                (name, "--national-hubs beside --open-hubs or --cover", flies) for name in aloft
            ]
        for name, other, is_there in needs:
            if has(name) and not is_there:
                raise InputError(f"{flag_of(name)} needs {other}.")
        if is_cover and (
            has("cover") == has("open_hubs") or options.open_hubs == "auto" or not has("within")
        ):
            raise InputError(
                "The objective cover needs --within, and either --open-hubs N or --cover 90%, "
                "but not both."
            )
        if options.open_hubs == "auto" and not (has("hub_cost") or has("cost_column")):
            raise InputError(
                "--open-hubs auto needs --hub-cost or --cost-column: if hubs are free, more are "
                "never worse."
            )

    def _values(self) -> dict[str, Any]:
        groups = (self.source, self.candidates, self.objective, self.solving)
        return {name: value for group in groups for name, value in vars(group).items()}

    def as_typed(self) -> dict[str, Any]:
        """Return the keywords that the caller set: paths as absolute ones, and frames as copies."""
        return {
            name: _located(name, value) or copy.copy(value)
            for name, value in self._values().items()
            if name in self.given
        }

    def keywords(self, resolved: Mapping[str, Any]) -> dict[str, Any]:
        """Return plain values that repeat the run from any folder.

        Args:
            resolved: Values that replace what was typed, such as idents for codes.
        """
        keywords = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in self._values().items()
        }
        for name in ("sites", "data", *TABLES):
            if keywords[name] is not None:
                keywords[name] = _located(name, keywords[name]) or (
                    FRAME if name in TABLES else None
                )
        # The weights are resolved, so they have no column.
        return keywords | {"weight_column": None, **resolved}


def is_population(demand: object) -> bool:
    """Say whether `demand` names the bundled towns. A file of that name is ./population."""
    return isinstance(demand, str) and demand.strip().lower() == POPULATION


def without_defaults(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return those keywords of a saved request that differ from the defaults beside the others."""
    keywords = {name: value for name, value in stored.items() if name in OPTIONS}
    # Only whether there is a table bears on the defaults, so a name can stand for a frame.
    frames = {name: name for name in TABLES if keywords[name] == FRAME}
    if not any(keywords[name] for name in ("country", "continent", "world", "region", "sites")):
        keywords["sites"], frames["sites"] = FRAME, "sites"
    whole = Request.parse(**keywords | frames)
    for name in sorted(keywords.keys() - frames.keys()):
        with suppress(InputError):
            if Request.parse(**keywords | frames | {name: None}) == whole:
                del keywords[name]
    return keywords


def _located(name: str, value: object) -> str | None:
    """Return the absolute path that an option names, or the word for the bundled towns."""
    if name == "demand" and is_population(value):
        return POPULATION
    if name in ("sites", "data", "weights", *TABLES) and isinstance(value, str | os.PathLike):
        return str(Path(value).expanduser().absolute())
    return None
