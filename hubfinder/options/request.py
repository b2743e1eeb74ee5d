"""Keywords to typed groups of options, and back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

from hubfinder.errors import InputError
from hubfinder.options.groups import (
    CandidateOptions,
    ObjectiveOptions,
    SolvingOptions,
    SourceOptions,
)

Group = TypeVar("Group", SourceOptions, CandidateOptions, ObjectiveOptions, SolvingOptions)

GROUPS = (SourceOptions, CandidateOptions, ObjectiveOptions, SolvingOptions)
OPTIONS = {field.name: field for group in GROUPS for field in fields(group)}


def flag_of(name: str) -> str:
    """Return the flag that sets a keyword. A switch that is on by default is turned off."""
    return f"--{'no-' if OPTIONS[name].default is True else ''}{name.replace('_', '-')}"


@dataclass(frozen=True)
class Request:
    """The keywords of `find_hubs`, each in one canonical form."""

    source: SourceOptions
    candidates: CandidateOptions
    objective: ObjectiveOptions
    solving: SolvingOptions

    @classmethod
    def parse(cls, **keywords: object) -> "Request":
        """Check the keywords, alone and together. One that is None is not given."""
        for name in keywords.keys() - OPTIONS.keys():
            raise TypeError(f"unexpected keyword argument {name!r}")
        given = {
            name: OPTIONS[name].metadata["option"].parse(flag_of(name), value)
            for name, value in keywords.items()
            if value is not None or OPTIONS[name].default is True
        }
        return cls(
            _group(SourceOptions, given),
            _group(CandidateOptions, given),
            _group(ObjectiveOptions, given),
            _group(SolvingOptions, given),
        )

    def __post_init__(self) -> None:
        for flag, given in (
            ("--candidates", self.candidates.candidates not in ("scheduled", "all")),
            ("--fill-regions", self.candidates.fill_regions),
            ("--data", self.source.data is not None),
        ):
            if given and self.source.sites is not None:
                raise InputError(f"{flag} is for airports, and does not go with --sites.")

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
        for name in ("sites", "data"):
            value = keywords[name]
            is_path = isinstance(value, str | os.PathLike)
            keywords[name] = str(Path(value).expanduser().absolute()) if is_path else None
        return keywords | dict(resolved)


def _group(group: type[Group], given: Mapping[str, Any]) -> Group:
    return group(**{each.name: given[each.name] for each in fields(group) if each.name in given})
