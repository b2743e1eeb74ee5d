"""How much the reader takes on. Each limit is checked before the memory is allocated."""

from hubfinder.errors import InputError

MAX_BYTES = 300_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 30_000_000
MAX_FIELD = 100_000
MAX_LINE = 1_000_000


def check_bytes(name: str, size: int, *, unpacked: bool = False) -> None:
    """Refuse a file of `size` bytes if that is too many."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name} {'unpacks to' if unpacked else 'holds'} more than the limit of "
            f"{MAX_BYTES / 1e6:g} MB. Keep only the rows and columns that the plan needs."
        )


def check_shape(name: str, rows: int, columns: int = 1) -> None:
    """Refuse a table that is too long, too wide or too large."""
    for count, most, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"{name} has more than the limit of {most:,} {what}. "
                "Keep only the rows and columns that the plan needs."
            )


def long_field(where: str) -> InputError:
    """Return the error for a cell that is too long."""
    return InputError(
        f"{where}: a cell is longer than the limit of {MAX_FIELD:,} characters. "
        "Shorten it, or close the quotation mark that opens it."
    )
