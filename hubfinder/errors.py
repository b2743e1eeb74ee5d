"""The errors that hubfinder raises."""

from hubfinder.text import inert


class HubfinderError(Exception):
    """Base of every error that hubfinder raises. Its text is one line that names the cause."""

    def __str__(self) -> str:
        # It may quote the user's names, and a traceback takes it straight to a terminal.
        return inert(super().__str__())


class InputError(HubfinderError, ValueError):
    """An option, a file or a path that the caller gave cannot be used."""


class DataError(HubfinderError):
    """The airport data could not be downloaded, stored or opened."""
