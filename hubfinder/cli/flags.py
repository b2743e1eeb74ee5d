"""Turning the declared options into flags, and showing the flags in groups."""

import inspect
import json
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

from hubfinder.errors import InputError
from hubfinder.options import OPTIONS
from hubfinder.options.request import GROUPS, flag_of

Command = TypeVar("Command", bound=Callable[..., None])

_OUTPUT = "Output"
_SWEPT = "What to vary: one of these, as 1,2,5 or 1..8 or 1000..3000:500"
_READING = "How the data is read"
_HEADINGS = (
    {
        name: inspect.cleandoc(group.__doc__ or "").rstrip(".")
        for group in GROUPS
        for name in group.__dataclass_fields__
    }
    | {
        name: _READING
        for name in OPTIONS
        if re.fullmatch("data|offline|refresh|(?!cost).+_(columns?|crs)", name)
    }
    | {"title": _OUTPUT}
)
_ORDER = [
    _SWEPT, *(_HEADINGS[name] for name in ("country", "demand", "candidates")), _OUTPUT, _READING,
    _HEADINGS["method"],
]  # fmt: skip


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


def with_options(names: Iterable[str], swept: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command a flag for each of these options. They arrive in its `**options`.

    Those that are `swept` take several values, and arrive as lists of text.
    """

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        parameters = [*own, *(_parameter(name, name in swept) for name in names)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def _parameter(name: str, is_swept: bool) -> inspect.Parameter:
    option = OPTIONS[name].metadata["option"]
    kind = list[str] if is_swept or OPTIONS[name].default == () else option.kind
    metavar, heading = option.metavar or None, _HEADINGS[name]
    if is_swept:
        metavar, heading = f"{metavar},...", _SWEPT
    declared = flag(flag_of(name), option.text, metavar, heading)
    annotation: Any = Annotated[kind | None, declared]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def given(options: dict[str, Any], countries: list[str] | None = None) -> dict[str, Any]:
    """Return the flags that were typed, as keywords of `find_hubs`."""
    if countries:
        options = options | {"country": [*countries, *(options["country"] or [])]}
    if (weights := options.get("weights") or "").startswith('{"'):
        try:
            options = options | {"weights": json.loads(weights)}
        except ValueError as error:
            raise InputError(f"--weights starts as JSON does, but is none: {error}.") from None
    return {
        name: not OPTIONS[name].default if value is True else value
        for name, value in options.items()
        if value is not None and value is not False and value != []
    }


class GroupedHelp(TyperCommand):
    """A command whose help lists the flags under headings, and ends with examples as written."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write one section a heading: a planner's first, and the solver's last."""
        sections = defaultdict(list)
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "option":
                heading = getattr(parameter, "rich_help_panel", None) or _OUTPUT
                sections[heading].append(parameter.get_help_record(ctx))
        for heading in sorted(
            sections, key=lambda heading: _ORDER.index(heading) if heading in _ORDER else 0
        ):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """Write the examples, one a line."""
        if self.epilog:
            with formatter.section("Examples"):
                for line in inspect.cleandoc(self.epilog).splitlines():
                    formatter.write(f"  {line}\n")
