"""Writing what is said of several plans: a sweep, a comparison or a check."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.output import picture, plain_json
from hubfinder.output.atomic import replacing
from hubfinder.output.export import check_target
from hubfinder.output.export.spreadsheets import write_csv
from hubfinder.output.export.workbook import write_xlsx

SUFFIXES = (".csv", ".xlsx", ".json", ".html", *picture.SUFFIXES)


def save_summary(
    path: Path,
    title: str,
    values: Mapping[str, Any],
    sheets: dict[str, pd.DataFrame],
    page: Callable[[], str],
    draw: Callable[[Path], None],
) -> None:
    """Write the format that the extension names, whole or not at all.

    A CSV file holds the first of the `sheets`, which gets the credit that `values` have.
    """
    check_target(path, SUFFIXES)
    name, first = next(iter(sheets.items()))
    first = first.assign(credit=values["credit"]) if values["credit"] else first
    with replacing(path) as scratch:
        match path.suffix.lower():
            case ".csv":
                write_csv(first, scratch)
            case ".xlsx":
                write_xlsx(sheets | {name: first}, scratch, title)
            case ".json":
                plain_json.write(values, scratch)
            case ".html":
                scratch.write_bytes(page().encode())
            case _:
                draw(scratch)
