"""Whole columns of cells at once. A long one stays in pandas, where it need not be looped over."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubfinder.tables.cells import clean, to_cell


class Cleaned(Sequence[str]):
    """A column of text whose cells have all been through `clean`."""

    def __init__(self, series: pd.Series) -> None:
        self.series = series

    @cached_property
    def _cells(self) -> list[str]:
        return list(self)

    def __len__(self) -> int:
        return len(self.series)

    def __getitem__(self, at: Any) -> Any:
        return list(type(self)(self.series.iloc[at])) if isinstance(at, slice) else self._cells[at]

    def __iter__(self) -> Iterator[str]:
        cells: list[str] = np.asarray(self.series.array).tolist()
        return iter(cells)

    def __contains__(self, cell: object) -> bool:
        return bool(self.series.isin([cell]).any())


class Decimals(Cleaned):
    """A column of plain decimals, kept as numbers and spelt out only on demand."""

    def __iter__(self) -> Iterator[str]:
        return (str(to_cell(value)) for value in self.series.tolist())

    def __contains__(self, cell: object) -> bool:
        return cell in self._cells


def clean_all(cells: Sequence[str]) -> Sequence[str]:
    """Return `clean` of each cell, quickly where that is only a matter of stripping."""
    if isinstance(cells, Cleaned):
        return cells
    joined = "".join(cells)
    if '="' in joined:
        return list(map(clean, cells))
    if joined.isascii():
        return list(map(str.strip, cells))
    return [cell.strip() if cell.isascii() else clean(cell) for cell in cells]


def text_column(texts: Iterable[str]) -> pd.Series:
    """Return a column of text that has the same type whether or not it is empty."""
    return texts.series if type(texts) is Cleaned else pd.Series(list(texts), dtype=str)


def take(cells: Sequence[str], rows: Sequence[int]) -> Sequence[str]:
    """Return the cells at these positions."""
    if isinstance(cells, Cleaned):
        return type(cells)(cells.series.take(rows).reset_index(drop=True))
    return [cells[row] for row in rows]


def converted(texts: pd.Series, convert: Callable[[str], str]) -> pd.Series:
    """Convert a column of few distinct texts, each of them once."""
    numbers, distinct = texts.factorize()
    before = distinct.tolist()
    after = list(map(convert, before))
    if after == before:
        return texts
    return pd.Series(text_column(after).array.take(numbers), texts.index)


def in_arrow(texts: pd.Series) -> bool:
    """Say whether pandas keeps this text in Arrow, as it does where pyarrow is installed."""
    return getattr(texts.dtype, "storage", "") == "pyarrow"


def holds_only(cells: Sequence[str], characters: bytes) -> bool:
    """Say whether all the cells are made of these ASCII characters."""
    joined = "".join(cells)
    return joined.isascii() and not joined.encode().translate(None, characters)


def to_floats(cells: Sequence[str]) -> NDArray[np.float64]:
    """Return `float` of each cell, and NaN for an empty one."""
    if isinstance(cells, Decimals):
        return np.array(cells.series)
    if isinstance(cells, Cleaned) and in_arrow(cells.series):
        with suppress(ValueError):
            numbers = cells.series.mask(cells.series == "").astype("float64[pyarrow]")
            return np.array(numbers.to_numpy(np.float64, na_value=np.nan))
    with suppress(ValueError):
        return np.fromiter(map(float, cells), np.float64, len(cells))
    return np.fromiter(map(float, map({"": "nan"}.get, cells, cells)), np.float64, len(cells))
