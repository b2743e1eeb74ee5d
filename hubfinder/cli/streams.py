"""Standard output for results, standard error for all else, and only text in either."""

import errno
import io
import logging
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from hubfinder.reporting import ProgressCallback, logger
from hubfinder.text import inert


def harden_streams() -> None:
    """Make a console that lacks a character show its escape, and not fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Python flushes once more at exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # A reader that has seen enough, such as `head`, is no failure. Windows calls it EINVAL.
        is_windows_pipe = os.name == "nt" and error.errno == errno.EINVAL
        if not (isinstance(error, BrokenPipeError) or is_windows_pipe):
            raise


def screen() -> tuple[int | None, int | None]:
    """Return the columns and the lines of the terminal that shows results, if one does."""
    if sys.stdout is None or not sys.stdout.isatty():
        return None, None
    size = shutil.get_terminal_size()
    return size.columns, size.lines


def deliver(text: str) -> None:
    """Write a result."""
    _write(sys.stdout, text)


def complain(kind: str, message: str) -> None:
    """Write a notice or an error as one line."""
    _write(sys.stderr, f"{kind}: {inert(message)}\n")


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain("Notice", record.getMessage())


@contextmanager
def reporting(quiet: bool) -> Iterator[ProgressCallback | None]:
    """Show notices, and yield a callback that shows progress where there is a terminal."""
    handler = logging.NullHandler() if quiet else _Notices()
    logger.addHandler(handler)
    try:
        if quiet or sys.stderr is None or not sys.stderr.isatty():
            yield None
        else:
            with _progress_bar() as show:
                yield show
    finally:
        logger.removeHandler(handler)


@contextmanager
def _progress_bar() -> Iterator[ProgressCallback]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)

        def show(activity: str, fraction: float | None) -> None:
            # `update` cannot take a total away, and a total that is reached stops the clock.
            bar.tasks[0].total = None if fraction is None else 1.001
            bar.update(task, description=inert(activity), completed=fraction or 0)

        yield show
