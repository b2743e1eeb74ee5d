"""A bound on the links with the true distances, by passing messages between rows (MPLP).

Each pair of rows sends each of their entries a message, such that two messages never add up to more
than the pair's link. So the links cost at least the sum of the messages to the rows' entries.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubsolver.common.clock import Clock
from hubsolver.problem import Floats, Mask

_FEW_ENTRIES = 200  # Up to here, one table of all links is faster than a loop over the rows.


def pass_messages(
    costs: Floats,
    allowed: Mask,
    flows: Floats,
    distances: Floats,
    points: Floats,
    directions: Floats,
    clock: Clock,
) -> Iterator[tuple[Floats, float]]:
    """Raise the sum of the rows' least entries, messages included, starting from some directions.

    Yields:
        After each pass, the sum of the messages to each entry, `inf` for those not allowed, and a
        magnitude that covers the messages of any plan.
    """
    row, column = allowed.nonzero()
    starts = row.searchsorted(np.arange(len(costs)))
    weights, own = flows[:, row], costs[row, column]
    shares = weights / np.maximum(weights.sum(axis=0), 1e-300)
    messages = -weights * np.einsum("aie,ea->ie", directions[:, :, row], points[column])
    apart, sizes = distances.take(column, axis=1), allowed.sum(axis=1)
    links = weights[row] * apart[column] if len(row) <= _FEW_ENTRIES else None
    sums = np.full(costs.shape, np.inf)

    def cheapest(others: Floats) -> Floats:
        """For each row and entry, the least of the link plus `others` over the row's entries."""
        if links is not None:
            return np.minimum.reduceat(links + others.T[:, row], starts)
        least = np.empty_like(others)
        for number, (start, size) in enumerate(zip(starts, sizes, strict=True)):
            clock.check()
            table = apart[column[start : start + size]]
            table *= weights[number]
            table += others.T[start : start + size].repeat(sizes, axis=1)
            table.min(axis=0, out=least[number])
        return least

    while True:
        clock.check()
        beliefs = own + messages.sum(axis=0)
        lent = shares * (beliefs - np.minimum.reduceat(beliefs, starts)[row]) - messages
        # Half of the pair's least cost for each entry, then half of what that leaves unclaimed.
        half = (cheapest(lent) - lent) / 2
        messages = (half + cheapest(-half)) / 2
        sums[row, column] = messages.sum(axis=0)
        largest = np.maximum.reduceat(np.abs(half) + np.abs(messages), starts, axis=1)
        yield sums, 2 * float(largest.sum())
