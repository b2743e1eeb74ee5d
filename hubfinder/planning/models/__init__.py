"""What a plan costs, and how the cheapest is found. One module or folder a model."""

from hubfinder.errors import InputError
from hubfinder.options import Request
from hubfinder.planning.instance import Instance
from hubfinder.planning.models.model import (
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
    "MODELS", "QUICKEST", "Choice", "Mask", "Model", "Objective", "OutOfReachError", "Solution",
    "SolverReport", "model_of", "parse_request", "proven",
]  # fmt: skip

MODELS: dict[str, type[Model]] = {"spread": Spread, "travel": Travel}


def model_of(instance: Instance, like: Model | None = None) -> Model:
    """Return the model that an instance asks for.

    `like` is one over the same candidates and demand, whose distances may serve again.
    """
    return MODELS[instance.options.objective](instance, like)


def parse_request(**keywords: object) -> Request:
    """Check the keywords. For an option that the model does not support, name a model that does."""
    request = Request.parse(**keywords)
    name = request.objective.objective
    for flag in (flag for flag, is_used in MODELS[name].unsupported(request).items() if is_used):
        other = next(other for other in MODELS if flag not in MODELS[other].unsupported(request))
        raise InputError(
            f"{flag} has no meaning in the objective {name}. "
            f"Leave it out, or use --objective {other}."
        )
    return request
