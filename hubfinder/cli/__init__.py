"""The `hubfinder` command. It imports the heavy libraries only once a command needs them."""

import gc
import sys

from hubfinder.cli.commands import app
from hubfinder.cli.streams import complain, harden_streams
from hubfinder.errors import HubfinderError, InputError


def main() -> None:
    """Run the command as the whole of a process."""
    # A run is mostly imports. Searching their objects for cycles, again and again and once more
    # at exit, would take over a fifth of its time.
    gc.set_threshold(200_000, 20, 20)
    try:
        execute()
    finally:
        gc.freeze()


def execute() -> None:
    """Run the command, and turn what goes wrong into one line and an exit status."""
    harden_streams()
    try:
        app(prog_name="hubfinder")
    except HubfinderError as error:
        complain("Error", str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        complain("Error", "Out of memory. Plan fewer countries, or use a narrower --candidates.")
        sys.exit(1)
    except OSError as error:
        complain("Error", str(error))
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
