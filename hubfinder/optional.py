"""Libraries that only some jobs need."""

import importlib
import sys

from hubfinder.errors import InputError
from hubfinder.text import quoted


def require_library(module: str, need: str) -> None:
    """Import `module`, or refuse with the sentence `need` and the reason why it is not there."""
    package = module.partition(".")[0]
    try:
        importlib.import_module(package)
        importlib.import_module(module)
    except ImportError as error:
        if isinstance(error, ModuleNotFoundError) and error.name == package:
            install = f"{quoted(sys.executable)} -m pip install {package}"
            raise InputError(f"{need} Install it with: {install}") from None
        cause = " ".join(str(error).split())
        raise InputError(f"{need} It is installed, but does not load: {cause}") from error
