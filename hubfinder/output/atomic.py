"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hubfinder.errors import InputError
from hubfinder.tables.files import journals_of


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
        elif journals := journals_of(path):
            # SQLite would apply the old file's journal to the new one.
            cause = (
                f"a program has it open, as {journals[0].name} shows. Close it there, or choose "
                "another name"
            )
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
    # A folder, because GeoPackage writers keep a journal beside their file. Not from `mkdtemp`,
    # whose private permissions would stay with the file on Windows.
    folder = target.parent / f".hubfinder-{secrets.token_hex(8)}"
    try:
        folder.mkdir(parents=True)
        try:
            scratch = folder / path.name
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
