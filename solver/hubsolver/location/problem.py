"""The facility location problem as data, and the checks on what a caller passes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hubsolver.problem import Floats, Indices, real_array

Exact: TypeAlias = Callable[[Indices, Indices], ArrayLike]

# Sums that agree this closely differ only by rounding.
TIE = 1e-12
_BLOCK = 1 << 17  # numbers that fit in the processor's cache


@dataclass(frozen=True, eq=False)
class Problem:
    """Open from `least` to `most` facilities, the `fixed` ones among them.

    Attributes:
        offers: The matrix turned over: one contiguous row a facility, and one column a customer.
        exact: If given, `offers` holds lower bounds, which are raised as plans are priced.
        is_whole: Every plan's cost is a whole number.
    """

    offers: Floats
    opening: Floats
    fixed: Indices
    least: int
    most: int
    demands: Floats
    capacities: Floats | None = None
    exact: Exact | None = None
    is_whole: bool = False

    def lowest(self, facilities: Indices) -> Floats:
        """Each customer's least entry among some facilities."""
        low = np.full(self.offers.shape[1], np.inf)
        for facility in facilities:
            np.minimum(low, self.offers[facility], out=low)
        return low

    def two_lowest(self, facilities: Indices) -> tuple[Indices, Floats, Floats]:
        """Each customer's first cheapest position in `facilities`, that entry, and the next."""
        first, second = np.full((2, self.offers.shape[1]), np.inf)
        server = np.zeros(len(first), dtype=np.intp)
        for at, facility in enumerate(facilities):
            offer = self.offers[facility]
            server[offer < first] = at
            np.minimum(second, np.maximum(first, offer), out=second)
            np.minimum(first, offer, out=first)
        return server, first, second

    def can_hold(self, facilities: Indices) -> bool:
        """Whether these facilities together have room for all the demand."""
        if self.capacities is None:
            return True
        return bool(self.capacities[facilities].sum() >= self.demands.sum() * (1 - TIE / 100))


def blocks(count: int, width: int) -> Iterator[slice]:
    """Cut `count` rows of `width` numbers each into blocks of work."""
    step = max(_BLOCK // max(width, 1), 1)
    return (slice(start, start + step) for start in range(0, count, step))


def check_shape(matrix: np.ndarray, name: str, most_entries: int, most_columns: int) -> None:
    """Raise a ValueError unless this is a matrix of a size that can be solved."""
    if matrix.ndim != 2 or not matrix.size:
        raise ValueError(
            f"{name} must have at least one row and one column, not shape {matrix.shape}"
        )
    if matrix.size > most_entries or matrix.shape[1] > most_columns:
        raise ValueError(
            f"{name} may have at most {most_entries:,} entries and {most_columns:,} columns, not "
            f"shape {matrix.shape}: merge rows, or leave columns out"
        )


def check_vector(
    values: ArrayLike | None, name: str, size: int, default: float, most: float = 1e290
) -> Floats:
    """Return `size` numbers from 0 to `most`, or raise a ValueError."""
    array = np.full(size, default) if values is None else real_array(values, name)
    if array.shape != (size,):
        raise ValueError(f"{name} must have shape ({size},), not {array.shape}")
    for at in np.flatnonzero(~((array >= 0) & (array <= most)))[:1]:
        raise ValueError(f"{name}[{at}] must be from 0 to {most:g}, not {array[at]}")
    return array
