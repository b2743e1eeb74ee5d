"""The names and the types of a source's own columns, which a plan carries along."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import Inventory
from hubfinder.tables.cells import Moment, Number, shown, to_cell
from hubfinder.tables.columns import Cleaned, Decimals, clean_all, text_column, to_floats
from hubfinder.tables.headers import header_key, list_headers
from hubfinder.tables.numbers import plain, proven_marks, read_numbers, readings
from hubfinder.tables.table import Origin, Table
from hubfinder.text import suggest

# What a number would not keep: a leading zero or plus, a unit, spaces, or the spelling 1E2.
_QUANTITY = re.compile(r"-?(?:0|[1-9][0-9]*)(?:[.,][0-9]+)*(?:[eE][-+][0-9]+)?")
_GROUPING = re.compile("(?<=[0-9])[\xa0\u2009\u202f'’](?=[0-9]{3})")
_PLAIN_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,14})?\n)*+")
_PLAIN_DECIMALS = re.compile(r"(?:(?:-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?)?\n)*+")
_EXACT_INTEGERS = 2**53


def free_names(
    headers: Iterable[str],
    taken: Iterable[str],
    pattern: str = "source_{}",
    others: Iterable[str] = (),
) -> list[str]:
    """Name each column so that none clashes, also in formats that ignore letter case.

    One whose name is `taken` is renamed by the `pattern`, and one that comes again is numbered.
    No new name is that of the table's `others`.
    """
    headers = list(headers)
    reserved = {name.casefold() for name in (*taken, "geometry")}
    own = {header.casefold() for header in (*headers, *others)}
    used: set[str] = set()
    names = []
    for header in headers:
        stem = pattern.format(header) if header.casefold() in reserved else header
        name, count = stem, 1
        while name.casefold() in used or (name != header and name.casefold() in own):
            count += 1
            name = f"{stem}_{count}"
        used.add(name.casefold())
        names.append(name)
    return names


def other_columns(
    table: Table, taken: Mapping[int, str], reserved: Iterable[str]
) -> tuple[dict[str, Any], Origin]:
    """Return the columns that ride along, and an origin that knows what each header became.

    `taken` holds the names that the rest have, by position.
    """
    others = [at for at in range(len(table.headers)) if at not in taken]
    labels = dict(
        zip(others, free_names((table.headers[at] for at in others), reserved), strict=True)
    )
    renamed = {table.headers[at]: label for at, label in reversed((dict(taken) | labels).items())}
    cells = {label: table.columns[at] for at, label in labels.items()}
    typed = {
        label: table.typed[at] if at in table.typed else typed_column(cells[label], table.origin)
        for at, label in labels.items()
    }
    return typed, replace(table.origin, renamed=renamed, cells=cells)


def typed_column(cells: Sequence[str], origin: Origin) -> Any:
    """Return a column as numbers, booleans or times where that loses nothing, and else as text."""
    texts = clean_all(cells)
    sample = next(filter(None, texts[:1000]), "") or next(filter(None, texts), "")
    is_typed = not isinstance(cells, Cleaned)
    if sample in {"True", "False"} and set(texts) <= {"True", "False", ""}:
        truths = [text == "True" if text else None for text in texts]
        return pd.Series(truths, dtype=bool if all(texts) else "boolean")
    if sample and is_typed and all(isinstance(cell, Moment) for cell in cells if cell):
        with suppress(ValueError):
            return pd.to_datetime(pd.Series([text or None for text in texts]), format="ISO8601")
    values = _quantities(cells, texts, origin) if sample[-1:].isdigit() else None
    if values is None:
        return text_column(texts)
    known = values[~np.isnan(values)]
    if not np.all(known == np.round(known)):
        return values
    if np.abs(known).max() >= _EXACT_INTEGERS:
        return text_column(texts)
    return values.astype(np.int64) if len(known) == len(values) else values


def _quantities(
    cells: Sequence[str], texts: Sequence[str], origin: Origin
) -> NDArray[np.float64] | None:
    """Return the numbers, with NaN for a blank, if every cell is surely one."""
    if isinstance(cells, Decimals):
        return to_floats(cells)
    stored = not isinstance(cells, Cleaned) and all(type(cell) is Number for cell in cells if cell)
    pattern = _PLAIN_DECIMALS if origin.decimal_mark == "." else _PLAIN_INTEGERS
    lines = "" if stored else "\n".join(texts) + "\n"
    if stored or pattern.fullmatch(lines):
        with suppress(ValueError):
            values = to_floats(texts)
            are_whole = "." not in lines and "-0\n" not in lines
            apart = are_whole or len(np.unique(values)) == len(set(texts))
            return values if apart and not np.isinf(values).any() else None
    distinct = {text: cell for text, cell in zip(texts, cells, strict=True) if text}
    if not all(map(_is_quantity, distinct.values())):
        return None
    written = list(distinct.values())
    try:
        numbers = read_numbers(written, "value", origin, None, signed=True)[0].tolist()
    except InputError:
        return None
    # Beside decimal points, 1,2 is a list. Beside 1.1, 1.10 is the number of a section.
    marks = proven_marks(map(readings, written)) | set(origin.decimal_mark)
    if len(marks) > 1 or len(set(numbers)) < len(numbers) or np.isnan(numbers).any():
        return None
    by_text = dict(zip(distinct, numbers, strict=True))
    return np.array([by_text.get(text, np.nan) for text in texts])


def _is_quantity(cell: str) -> bool:
    return isinstance(cell, Number) or bool(_QUANTITY.fullmatch(plain(_GROUPING.sub("", cell))))


def find_column(inventory: Inventory, name: str) -> str:
    """Return the column of `inventory.sites` that a user means by `name`.

    Letter case, accents, spaces and punctuation do not matter, and a column that was renamed also
    answers to its header in the source.

    Raises:
        InputError: If no column fits, or several do.
    """
    columns = [str(column) for column in inventory.sites.columns]
    names = [*((column, column) for column in columns), *inventory.origin.renamed.items()]
    for key in (str, header_key):
        fits = list(dict.fromkeys(column for header, column in names if key(header) == key(name)))
        if fits and (key is str or len(fits) == 1):
            return fits[0]
        if fits:
            raise InputError(f"{shown(name)} fits more than one column: {list_headers(fits)}.")
    headers = columns if inventory.countries else [*reversed(dict(inventory.origin.renamed))]
    raise InputError(
        f"{inventory.origin.name} has no column {shown(name)}. "
        f"Its columns are {list_headers(headers)}.{suggest(name, headers)}"
    )


def site_costs(
    inventory: Inventory,
    column: str,
    rows: Sequence[int],
    *,
    reporter: Reporter | None = None,
    noun: str = "cost",
) -> NDArray[np.float64]:
    """Return the costs that a column holds for the given rows of `inventory.sites`.

    A cost like 1,234, where nothing in the file proves the decimal mark, is read by the file's
    delimiter if there is a reporter to say so, and is refused otherwise.

    Raises:
        InputError: If there is no such column, or a cost is missing, no number, or negative.
    """
    found = find_column(inventory, column)
    values = inventory.sites[found]
    rows = [int(row) for row in rows]
    if values.dtype.kind in "if":
        costs: NDArray[np.float64] = values.to_numpy(np.float64, na_value=np.nan)[rows]
        if np.all(np.isfinite(costs) & (costs >= 0)):
            return costs
    cells = inventory.origin.cells.get(found) or [to_cell(value) for value in values.tolist()]
    costs, flaws = read_numbers(
        cells, f"{noun} in {shown(column)}", inventory.origin, reporter, rows
    )
    flaws.refuse(set(rows).__contains__)
    return costs[rows]
