"""Several plans in one page, of which its script shows one at a time in the same frame."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd

from hubfinder.output.map import assets, panel
from hubfinder.output.map.frame import frame_of
from hubfinder.output.map.names import labels
from hubfinder.output.map.payload import plan_data
from hubfinder.output.map.tiles import choose_tiles
from hubfinder.planning.result import Result

# The large parts of a plan's data. Those that are alike in several plans are held once.
_POOLED = ("sites", "demand", "places", "land", "plane")


class Step(NamedTuple):
    """A plan, with its `name` in the address, its button's `label`, and a named `other` plan."""

    result: Result
    name: str
    label: str
    heading: str
    other: "tuple[str, Result] | None" = None


def viewer(steps: Sequence[Step]) -> dict[str, Any]:
    """Return the markup for the page's `head`, that of its `steps`, and their `pool` of data."""
    frame, pool, shown = frame_of([step.result for step in steps]), [], []
    for result, name, label, heading, other in steps:
        data = plan_data(result, frame) | {"tiles": asdict(choose_tiles(None)), "hasRaster": False}
        data["other"] = other and _hubs_of(*other)
        pool += [data[key] for key in _POOLED if data[key] not in pool]
        shown.append(
            {
                "name": name,
                "label": label,
                "shared": {key: pool.index(data[key]) for key in _POOLED},
                "body": panel.body(result, data, "map_plan", _POOLED, heading),
            }
        )
    head = f"{assets.styles()}\n{assets.scripts(with_jquery=False)}"
    return {"head": head, "steps": shown, "pool": pool}


def _hubs_of(name: str, other: Result) -> dict[str, Any]:
    """Return the hubs and the national hubs of the plan that a step is set against."""

    def described(sites: pd.DataFrame) -> list[dict[str, Any]]:
        places = sites[["latitude", "longitude"]].to_numpy(dtype=float).tolist()
        return [
            {"ident": ident, "label": f"{name}: {label}", "place": place}
            for ident, label, place in zip(
                sites["ident"], labels(other, sites), places, strict=True
            )
        ]

    return {
        "name": name,
        "hubs": described(other.hub_sites),
        "nationals": described(other.national_sites),
    }
