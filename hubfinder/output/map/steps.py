"""Several plans in one page, of which its script shows one at a time in the same frame."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from hubfinder.output.map import assets, panel
from hubfinder.output.map.frame import frame_of
from hubfinder.output.map.payload import plan_data
from hubfinder.output.map.tiles import choose_tiles
from hubfinder.planning.result import Result

# The large parts of a plan's data. Those that are alike in several plans are held once.
_POOLED = ("sites", "demand", "places", "land", "plane")


class Step(NamedTuple):
    """A plan, its name in the address, its button's text, and a named plan to set it against."""

    result: Result
    name: str
    label: str
    other: "tuple[str, Result] | None" = None


def viewer(steps: Sequence[Step]) -> dict[str, Any]:
    """Return the markup for the page's `head`, that of its `steps`, and their `pool` of data."""
    frame, pool, shown = frame_of([step.result for step in steps]), [], []
    for result, name, label, other in steps:
        data = plan_data(result, frame) | {"tiles": asdict(choose_tiles(None)), "hasRaster": False}
        data["other"] = other and _differences(result, *other)
        pool += [data[key] for key in _POOLED if data[key] not in pool]
        shown.append(
            {
                "name": name,
                "label": label,
                "shared": {key: pool.index(data[key]) for key in _POOLED},
                "body": panel.body(result, data, "map_plan", _POOLED),
            }
        )
    head = f"{assets.styles()}\n{assets.scripts(with_jquery=False)}"
    return {"head": head, "steps": shown, "pool": pool}


def _differences(result: Result, name: str, other: Result) -> dict[str, Any]:
    """Return the places of the hubs that only `other` has, and the rows of those that it lacks."""

    def places(theirs: Any, ours: Any) -> Any:
        only = theirs[~theirs["ident"].isin(ours["ident"])]
        return only[["latitude", "longitude"]].to_numpy(dtype=float).tolist()

    is_new = ~result.hub_sites["ident"].isin(other.hub_sites["ident"])
    return {
        "name": name,
        "hubs": places(other.hub_sites, result.hub_sites),
        "nationals": places(other.national_sites, result.national_sites),
        "changed": result.network.hubs[is_new].tolist(),
    }
