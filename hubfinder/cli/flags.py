"""Turning the declared options into flags, and showing the flags in groups."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

from hubfinder.options import OPTIONS
from hubfinder.options.request import GROUPS, flag_of

Command = TypeVar("Command", bound=Callable[..., None])

_OUTPUT = "Output"
_HEADINGS = {
    name: inspect.cleandoc(group.__doc__ or "").rstrip(".")
    for group in GROUPS
    for name in group.__dataclass_fields__
}


def flag(name: str, text: str, metavar: str | None = None, heading: str = _OUTPUT) -> Any:
    """Declare a flag that is no keyword of `find_hubs`."""
    return typer.Option(
        name, metavar=metavar, help=text, show_default=False, rich_help_panel=heading
    )


Json = Annotated[bool, flag("--json", "Print JSON instead of text.")]
Quiet = Annotated[bool, flag("--quiet", "Show no progress and no notices.")]
Countries = Annotated[
    list[str] | None, typer.Argument(metavar="COUNTRY", help="Short for --country.")
]


def with_options(names: Iterable[str]) -> Callable[[Command], Command]:
    """Give a command a flag for each of these options. They arrive in its `**options`."""

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        parameters = [*own, *map(_parameter, names)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    option = OPTIONS[name].metadata["option"]
    kind = list[str] if OPTIONS[name].default == () else option.kind
    declared = flag(flag_of(name), option.text, option.metavar or None, _HEADINGS[name])
    annotation: Any = Annotated[kind | None, declared]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def given(options: dict[str, Any], countries: list[str] | None = None) -> dict[str, Any]:
    """Return the flags that were typed, as keywords of `find_hubs`."""
    if countries:
        options = options | {"country": [*countries, *(options["country"] or [])]}
    return {
        name: not OPTIONS[name].default if value is True else value
        for name, value in options.items()
        if value is not None and value is not False and value != []
    }


class GroupedHelp(TyperCommand):
    """A command whose help lists the flags under headings, and ends with examples as written."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write one section a heading, the outputs last."""
        sections = defaultdict(list)
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "option":
                heading = getattr(parameter, "rich_help_panel", None) or _OUTPUT
                sections[heading].append(parameter.get_help_record(ctx))
        for heading in sorted(sections, key=lambda heading: heading == _OUTPUT):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """Write the examples, one a line."""
        if self.epilog:
            with formatter.section("Examples"):
                for line in inspect.cleandoc(self.epilog).splitlines():
                    formatter.write(f"  {line}\n")
