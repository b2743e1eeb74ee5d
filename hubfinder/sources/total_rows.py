"""The rows of a table that sum up others: totals and subtotals."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt|insgesamt|ensemble|razem|"
    r"итого|всего|合計|合计|总计)\W*|\w[\w ]* (?:sub)?total",
    re.IGNORECASE,
)
# A total may be so far from the sum of its parts, as where they are of different dates.
_SLACK = 0.03
# A sum is taken for a total if it is less likely than this to be a coincidence.
_CHANCE = 0.01
# Sums of only two figures meet so many times more often.
_PAIR = 10
# How likely a row that is no total is to say that it is one, or to lack a label that others have.
NAMED, UNLABELLED = 0.001, 0.02


def says_total(cell: str) -> bool:
    """Say whether a cell is the label of a total."""
    return len(cell) < 100 and bool(_TOTAL.fullmatch(cell))


def find_totals(
    amounts: NDArray[np.float64],
    groupings: Iterable[pd.Series],
    rarity: Callable[[int, Sequence[int]], float],
) -> tuple[list[int], list[int]]:
    """Return the rows that are the sum of others, and those that may be so by chance.

    Args:
        amounts: Each row's figure.
        groupings: Labels that part the rows into groups. Runs of rows are tried too, and all rows.
        rarity: How likely a row is to look as it does beside some others, if it is no total.
    """
    left = np.where((amounts > 0) & (amounts < 1e300), amounts, 0)
    totals, doubtful = list[int](), list[int]()
    if len(left) < 3 or left.min() == left.max():
        return [], []
    numbered = sorted((labels.factorize()[0] for labels in groupings), key=lambda each: -each.max())
    for groups in (*numbered, "down", "up", np.zeros(len(left), np.intp)):
        sure, unsure = _sums(
            left, _runs(left, groups) if isinstance(groups, str) else groups, rarity
        )
        left[sure] = 0
        totals, doubtful = totals + sure, doubtful + unsure
    return sorted(totals), sorted(set(doubtful) - set(totals))


def _sums(
    amounts: NDArray[np.float64], groups: np.ndarray, rarity: Callable[[int, Sequence[int]], float]
) -> tuple[list[int], list[int]]:
    """Judge the largest row of each group. A pattern that most groups share is no coincidence."""
    sums, counts = np.bincount(groups, amounts), np.bincount(groups, amounts > 0)
    np.maximum.at(tops := np.zeros(len(sums)), groups, amounts)
    is_near = np.abs(2 * tops - sums) <= _SLACK * tops
    tried, chances, marked, most, are_last = (counts > 2).sum(), {}, [], 0, True
    for own in (near := _members(amounts, groups, is_near & (counts > 2))):
        top = own.pop(int(amounts[own].argmax()))
        # The unit to which the figures are rounded says how easily they meet by chance.
        unit = (
            np.gcd.reduce(np.rint(1e4 * amounts[[top, *own]].clip(0, 1e14)).astype(np.int64)) / 1e4
        )
        off = abs(amounts[top] - amounts[own].sum())
        chance = min((2 * off + unit) / amounts[top], 1)
        if 2 * len(near) < tried and chance * NAMED * tried > _CHANCE:
            continue
        odd = rarity(top, own)
        is_exact = off <= 1e-9 * amounts[top] or (off <= unit * len(own) / 2 and chance < 0.001)
        if is_exact or len(own) > (2 if odd < 1 else 4):
            chances[top] = chance * odd if is_exact or odd < 1 else 1
            most = max(most, len(own))
            alone = min(chance * (1 if len(own) > 2 else _PAIR), 1) * odd
            marked += [top] * int(odd < 1 and alone * tried <= _CHANCE)
            are_last &= top > max(own)
    if 2 * len(chances) < tried:
        return marked, []
    if np.prod(list(chances.values())) * (1 if most > 2 else _PAIR) > _CHANCE:
        return marked, list(chances)
    # A group of one has a total that equals it, and that stands where the other totals do.
    twins = _members(amounts, groups, (2 * tops == sums) & (counts == 2))
    ordered = (pair[::-1] if are_last else pair for pair in twins)
    return [*chances, *(b if rarity(b, [a]) < rarity(a, [b]) else a for a, b in ordered)], []


def _members(amounts: np.ndarray, groups: np.ndarray, is_wanted: np.ndarray) -> list[list[int]]:
    """Return the rows that have an amount, for each of the groups that are wanted."""
    rows = np.flatnonzero(is_wanted[groups] & (amounts > 0))
    return [rows[own].tolist() for own in pd.Series(rows).groupby(groups[rows]).indices.values()]


def _runs(amounts: NDArray[np.float64], way: str) -> np.ndarray:
    """Number the runs of a table in which each total stands above its parts, or each below them."""
    rows = np.flatnonzero(amounts)[:: 1 if way == "down" else -1]
    is_grand = np.isclose(3 * amounts[rows], amounts.sum()) & (amounts[rows] == amounts.max())
    rows = rows[~is_grand] if is_grand.sum() == 1 else rows
    sums, groups, start = np.cumsum(amounts[rows]), np.arange(len(amounts)), 0
    while start < len(rows):
        due = sums[start] + amounts[rows[start]]
        end = int(sums.searchsorted(due * (1 - 1e-12)))
        if end == len(rows) or sums[end] > due * (1 + 1e-12):
            return np.arange(len(amounts))
        groups[rows[start : end + 1]], start = rows[start], end + 1
    return groups
