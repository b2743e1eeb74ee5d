"""What any multipliers prove, in spite of rounding.

With a direction `u_ji = -u_ij` for each pair of rows, the links cost at least a sum of one term a
row. Added to the entries, those make a problem without links. Its Lagrangian bound lets row j pay a
price, and get back from each open column what that undercuts it by. A column's gain is all that it
refunds less its charge, and no plan costs less than the prices less the largest gains.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hubsolver.hublocation.embedding import Envelope
from hubsolver.hublocation.problem import Problem
from hubsolver.problem import Floats, Mask


@dataclass(frozen=True)
class Certificate:
    """A problem without links that costs no more than a node's, and prices for it.

    Attributes:
        costs: Its entries.
        opening: Its charges.
        is_open: The columns that the node has opened.
        slots: How many more it may open.
        constant: What it has on top, with the margin for rounding taken off.
        prices: One a row, none above its entries in the open columns.
        gains: One a column.
        directions: u, for each axis and pair of rows.
    """

    costs: Floats
    opening: Floats
    is_open: Mask
    slots: int
    constant: float
    prices: Floats
    gains: Floats
    directions: Floats

    def keep(self, kept: Mask, allowed: Mask, is_open: Mask) -> Certificate:
        """The same, with only some columns and entries, and perhaps more columns open."""
        return replace(
            self,
            costs=np.where(allowed, self.costs, np.inf).compress(kept, axis=1),
            opening=self.opening[kept],
            is_open=is_open[kept],
            slots=self.slots - int(is_open.sum() - self.is_open.sum()),
            gains=self.gains[kept],
        )

    def bounds(self) -> tuple[float, Floats, Floats]:
        """The node's bound, and for each column the bound if it is open, and if it is shut."""
        ranked = np.append(np.sort(self.gains[~self.is_open & (self.gains > 0)])[::-1], 0)
        last, following = ranked[np.minimum([self.slots - 1, self.slots], len(ranked) - 1)]
        gained = self.gains[self.is_open].sum() + ranked[: self.slots].sum()
        bound = float(self.constant + self.prices.sum() - gained)
        rise = np.maximum(last - self.gains, 0) if self.slots else np.inf
        if_open = bound + np.where(self.is_open, 0, rise)
        if_shut = bound + np.where(self.is_open, np.inf, np.maximum(self.gains - following, 0))
        return bound, if_open, if_shut


def certify(
    problem: Problem,
    costs: Floats,
    opening: Floats,
    is_open: Mask,
    points: Floats,
    envelope: Envelope,
    prices: Floats,
    directions: Floats,
    magnitude: float,
) -> Certificate:
    """Make a certificate of any prices and directions, for plans of at most this magnitude."""
    directions = (directions - directions.transpose(0, 2, 1)) / 2
    unit = float(np.abs(directions).max()) or 1.0  # so that no square overflows
    sizes = unit * np.sqrt(((directions / unit) ** 2).sum(axis=0))
    capped = np.minimum(sizes, envelope.slopes[-1])
    directions *= np.divide(capped, sizes, out=np.zeros_like(sizes), where=sizes > 1e-100 * unit)
    costs = costs + np.einsum("aji,ji->ja", directions, problem.flows) @ points.T
    offset = float((problem.flows * envelope.offset(capped)).sum()) / 2
    # An offset's own error is a few EPS of its slope times a length of at most two radii.
    radius = float(np.abs(points).sum(axis=1).max())
    magnitude += 4 * radius * float((problem.flows * capped).sum()) + offset
    return priced(problem, costs, opening, is_open, offset, prices, directions, magnitude)


def priced(
    problem: Problem,
    costs: Floats,
    opening: Floats,
    is_open: Mask,
    offset: float,
    prices: Floats,
    directions: Floats,
    magnitude: float,
) -> Certificate:
    """Make a certificate of any prices, for entries that less `offset` bound costs and links."""
    prices = np.clip(prices, costs.min(axis=1), costs[:, is_open].min(axis=1, initial=np.inf))
    refunds = np.maximum(prices[:, None] - costs, 0).sum(axis=0)
    margin = problem.margin(2 * (magnitude + float(np.abs(prices).sum() + refunds.sum())))
    slots = problem.count - int(is_open.sum())
    gains = refunds - opening
    return Certificate(costs, opening, is_open, slots, -offset - margin, prices, gains, directions)
