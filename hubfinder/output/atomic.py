"""Writing a file so that it is either whole or untouched."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hubfinder.errors import InputError


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written, before any work is spent on its content."""
    try:
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if path.exists() and not path.is_file():
            cause = "it is a folder" if path.is_dir() else "it is no ordinary file"
        elif not folder.is_dir():
            cause = f"{folder} is not a folder"
        elif not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            cause = "permission denied"
        else:
            return
    except (OSError, ValueError, StopIteration) as error:
        cause = getattr(error, "strerror", None) or "it is no file name"
    raise InputError(f"Cannot write {path}: {cause}.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name, and move it to `path` once it is written."""
    check_writable(path)
    target = path.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # A folder, because GeoPackage writers keep a journal beside their file.
        with tempfile.TemporaryDirectory(prefix=".hubfinder-", dir=target.parent) as folder:
            scratch = Path(folder) / path.name
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
