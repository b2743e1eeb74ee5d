"""The errors that hubfinder raises."""


class HubfinderError(Exception):
    """Base of every error that hubfinder raises. Its text is one line that names the cause."""


class InputError(HubfinderError, ValueError):
    """An option, a file or a path that the caller gave cannot be used."""


class DataError(HubfinderError):
    """The airport data could not be downloaded, stored or opened."""
