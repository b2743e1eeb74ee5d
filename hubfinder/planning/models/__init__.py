"""What a plan costs, and how the cheapest is found. One module or folder a model."""

from dataclasses import replace

from hubfinder.errors import InputError
from hubfinder.options import Request
from hubfinder.planning.instance import Instance
from hubfinder.planning.models.anywhere.model import Anywhere
from hubfinder.planning.models.model import (
    IN_STEPS,
    QUICKEST,
    Choice,
    Mask,
    Model,
    Objective,
    OutOfReachError,
    Solution,
    SolverReport,
    proven,
)
from hubfinder.planning.models.spread import Spread
from hubfinder.planning.models.travel import Travel

__all__ = [
    "IN_STEPS", "MODELS", "QUICKEST", "Choice", "Mask", "Model", "Objective", "OutOfReachError",
    "Solution", "SolverReport", "model_of", "parse_request", "proven",
]  # fmt: skip

MODELS: dict[str, type[Model]] = {"spread": Spread, "travel": Travel, "anywhere": Anywhere}


def model_of(instance: Instance, like: Model | None = None) -> Model:
    """Return the model that an instance asks for.

    `like` is one over the same candidates and demand, whose distances may serve again.
    """
    return MODELS[instance.options.model](instance, like)


def parse_request(**keywords: object) -> Request:
    """Check the keywords. For an option that the model does not support, name a model that does."""
    request = Request.parse(**keywords)
    options = request.objective

    def refused(objective: str) -> list[str]:
        model = MODELS[replace(options, objective=objective).model]
        other = replace(request, objective=replace(options, objective=objective))
        return [flag for flag, is_used in model.unsupported(other).items() if is_used]

    for flag in refused(options.objective):
        others = [
            name for name in ("spread", "travel") if options.cover is None and not refused(name)
        ]
        where = (
            "with --open-hubs"
            if options.open_hubs and not others
            else f"in the objective {options.objective}"
        )
        advice = "".join(f", or use --objective {name}" for name in others[:1])
        raise InputError(f"{flag} has no meaning {where}. Leave it out{advice}.")
    return request
