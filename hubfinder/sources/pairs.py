"""A table with a figure for pairs of things: a row a pair, or a row and a column for each."""

import os
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.files import read_file
from hubfinder.tables.formats.frames import read_frame
from hubfinder.tables.headers import Layout, Role
from hubfinder.tables.numbers import proven_marks, readings
from hubfinder.tables.reader import read_table
from hubfinder.tables.table import Table


def read_pairs(source: object, what: str, roles: Sequence[Role], reporter: Reporter) -> Table:
    """Read the file or the frame that was given for the keyword `what`."""
    if isinstance(source, pd.DataFrame):
        index = source.index
        # An index of row numbers labels nothing, unless the columns are numbered too.
        has_labels = index.dtype.kind not in "iu" or source.columns.dtype.kind in "iu"
        is_unnamed = index.names == [None] and has_labels
        frame = source.rename_axis(roles[0].name) if is_unnamed else source
        table = read_frame(frame, f"The table of {what}", reporter)
    elif isinstance(source, str | os.PathLike):
        table = read_table(read_file(source), Layout(roles, pairs=True), reporter)
    else:
        raise InputError(f"{what} must be a path or a DataFrame, not {type(source).__name__}.")
    if not len(table):
        raise InputError(f"{table.origin.name} has no {what}.")
    marks = proven_marks(readings(cell) for cells in table.columns for cell in cells[:200])
    mark = marks.pop() if len(marks) == 1 else ""
    return replace(table, origin=replace(table.origin, decimal_mark=mark))
