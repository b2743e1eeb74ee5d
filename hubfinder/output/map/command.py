"""The command that repeats a plan, to which the page adds a what-if's flags. It holds no path."""

import json
from typing import Any

from hubfinder.options import OPTIONS
from hubfinder.options.groups import POPULATION
from hubfinder.options.request import FRAME, TABLES, flag_of, is_population
from hubfinder.output.wording import noun_of
from hubfinder.planning.result import Result
from hubfinder.text import file_name

# The page supplies the first four. The others would cut the proof short, or change only its way.
_LEFT_OUT = (
    "fix",
    "fix_national",
    "open_hubs",
    "cover",
    "alternatives",
    "gap",
    "time_limit",
    "method",
    "presolve",
    "refresh",
)
_LIMITS = ("capacity", "distances", "max_leg")


def command_of(result: Result) -> dict[str, Any]:
    """Return the command's `words`, a `hint` on its files, and the `limits` that it keeps."""
    request = dict(result.request)
    has_airports = any(request[name] for name in ("country", "continent", "world"))
    files, frames = [], []
    for name in ("sites", "data", *TABLES):
        given = request.get(name)
        if given == FRAME or (name == "sites" and not has_airports and not given):
            request[name] = f"{name}.csv"
            frames.append(request[name])
        elif given and given != POPULATION:
            files.append(base := file_name(given))
            request[name] = f"./{base}" if base.startswith("~") or is_population(base) else base
    if len(result.network.nationals) > 1 or request["national_hubs"] == "auto":
        request["national_hubs"] = len(result.network.nationals)
    # These have other defaults beside other flags.
    stated = {"objective", *(("candidates", "air_rate") if result.demand else ())}
    stated |= {"candidates", "trunk_rate"} if result.instance.flows else set()
    words = ["hubfinder", "run"]
    for name, option in OPTIONS.items():
        value = request.get(name)
        if name not in _LEFT_OUT and (name in stated or (value and value != option.default)):
            words += _words(name, value)
    hints = [f"Run it in the folder that holds {' and '.join(files)}."] * bool(files)
    hints += [f"First save the plan’s DataFrame as {name}." for name in frames]
    limits = [f"the {noun_of(name)}" for name in _LIMITS if request[name] is not None]
    return {"words": words, "hint": " ".join(hints), "limits": " or ".join(limits)}


def _words(name: str, value: Any) -> list[str]:
    flag = flag_of(name)
    if value is True:
        return [flag]
    if name.endswith("_columns"):
        return [flag, ",".join(map("=".join, value.items()))]
    if isinstance(value, dict):
        return [flag, json.dumps(value, ensure_ascii=False, separators=(",", ":"))]
    if isinstance(value, list):
        has_comma = any("," in each for each in value)
        return [
            word for each in (value if has_comma else [",".join(value)]) for word in (flag, each)
        ]
    return [flag, repr(value).removesuffix(".0") if isinstance(value, float) else str(value)]
