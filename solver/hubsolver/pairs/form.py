"""The cost as a constant plus one entry for each pair of picks.

Write each point of set i as c_i + x, for any centre c_i. With c the centres' weighted mean, a plan
costs

    sum_i w_i |c_i - c|^2  +  sum_i u(x_i)  +  sum_{i<j} w_i w_j |x_i - x_j|^2 / W,

where u(x) is the site cost plus 2 w_i (c_i - c).x. Each u is spread over its set's pairs by the
other set's weight. Centres among the likely picks keep the pairs from pulling a pick in opposite
directions, which the search's bound would take for freedom.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubsolver.problem import EPS, Floats, Indices, Problem

_SMALLEST = float(np.finfo(np.float64).smallest_normal)
# Within these ranges nothing overflows around the centres, and underflow is far below rounding.
_MODERATE_WEIGHT = 1e30
_MODERATE_SCALE = 1e100
# Centres are used only if their rounding costs less than this share of the best plan's cost.
_AFFORDABLE = 1e-7
# The likely picks are a set's best few, about this multiple of the square root of its size.
_LIKELY = 0.5
# From so many points on, it pays to refine the centres.
_MANY_POINTS, _CENTRING_ROUNDS = 500, 3


def relative_margin(sets: int, dimension: int) -> float:
    """The share by which rounding can raise a bound, where no term of it is negative.

    An entry is rounded at most 2 d + 2 k + 10 times, with the sums of weights in it. The search
    adds it up at most 3 k + 4 times within a doll, and 4 times more for each doll after that. Each
    rounding is at most EPS / 2, and the other half covers their products.
    """
    return (2 * dimension + 9 * sets + 14) * EPS


def centring_margin(sets: int, dimension: int, scale: float) -> float:
    """The most that rounding can raise a bound around centres, where terms cancel.

    The `scale` S sums, over the sets, the largest site cost and w R^2, with R the farthest point's
    distance from the origin. As |c_i| <= R and |x| <= 2 R, the terms of a plan's entries add up in
    absolute value to at most 8 S for the squares and 21 S for the u, and the constant's to 10 S.
    None is rounded more often than `relative_margin` counts. Rounding the points and c adds at most
    (4 k + 5) EPS S, which is less than one more S in that sum.
    """
    return 40 * scale * relative_margin(sets, dimension)


def underflow_margin(sets: int, dimension: int, total_weight: float) -> float:
    """The most that underflow can raise a bound.

    Each of an entry's d squares and 4 products is off by at most EPS / 2 of the smallest normal
    number. The squares are then multiplied by weights that sum to less than W.
    """
    return (total_weight + sets * sets) * _SMALLEST * (dimension + 4) * EPS


def entry_work(dimension: int, centred: bool) -> float:
    """What one entry takes to compute, in rough nanoseconds."""
    return 1 + dimension * (0.04 if centred else 1.5)


@dataclass(frozen=True)
class Form:
    """Sets in the order of the search, whose entries and constant never add up to over a cost.

    That holds in floating point, for the sums that the search forms.

    Attributes:
        sets: The x as points, with u as their site costs. Each set has its likely picks first.
        rows: Each point's row in the problem.
        total_weight: W, with the sets that have no choice and were left out.
        constant: What a plan costs on top of its entries.
        centred: Whether there are centres. Without them every entry is accurate by itself.
        margin: What was taken off the constant for the rounding around centres.
    """

    sets: Problem
    rows: Indices
    total_weight: float
    constant: float
    centred: bool
    margin: float

    def is_too_coarse(self, cost: float) -> bool:
        """Whether a plan of this cost calls for a form without centres."""
        return self.centred and self.margin > _AFFORDABLE * cost

    def factors(
        self, owner: int | Indices, later: slice | Indices
    ) -> tuple[Floats, Floats, Floats]:
        """What multiplies the squared distance, this set's u and the other's u, by later set."""
        own, theirs = self.sets.weights[owner], self.sets.weights[later]
        share = np.maximum(own, theirs) / self.total_weight
        square = np.minimum(own, theirs) * share
        square[(share < _SMALLEST) | (square < _SMALLEST)] = 0  # Underflow may have rounded it up.
        down = 1 if self.centred else 1 - relative_margin(len(self._others), self.dimension)
        return square * down, theirs / self._others[owner] * down, own / self._others[later] * down

    def entries(self, owner: int, points: slice | Indices, later: slice | Indices) -> Floats:
        """The entries of some points of a set with some points of later sets."""
        if self.centred:
            left, right = self._product
            entries: Floats = left[points] @ right[:, later]
            return entries
        sets = self.sets
        square, own, theirs = self.factors(owner, sets.owners[later])
        entries = np.zeros((len(sets.costs[points]), len(square)))
        for axis in sets.columns:
            entries += np.square(axis[points, None] - axis[later])
        entries *= square
        entries += sets.costs[points, None] * own + sets.costs[later] * theirs
        return entries

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return int(self.sets.points.shape[1])

    @cached_property
    def _others(self) -> Floats:
        """The weight of all sets but each one, summed without a subtraction."""
        weights = np.concatenate(([0], self.sets.weights, [0]))
        others: Floats = weights.cumsum()[:-2] + weights[::-1].cumsum()[::-1][2:]
        return others

    @cached_property
    def _product(self) -> tuple[Floats, Floats]:
        """Two matrices, such that an entry is a row of the first times a column of the second."""
        sets, weights = self.sets, self.sets.point_weights
        shares = weights / self.total_weight
        own = weights * np.einsum("nt,nt->n", sets.points, sets.points)
        own += sets.costs * (self.total_weight / self._others)[sets.owners]
        return (
            np.column_stack((shares[:, None] * sets.points, own, shares)),
            np.vstack((-2 * weights * sets.columns, shares, own)),
        )


def build_form(problem: Problem, origin: Floats, cost: float) -> Form:
    """The form of a problem of two sets or more, given a good plan's barycenter and cost."""
    count, dimension, weights = len(problem.weights), len(origin), problem.weights
    moved = replace(problem, points=problem.points - origin)
    norms = np.einsum("nt,nt->n", moved.points, moved.points)
    with np.errstate(over="ignore", invalid="ignore"):
        scale = float(weights @ np.maximum.reduceat(norms, problem.starts))
        scale += float(np.maximum.reduceat(problem.costs, problem.starts).sum())
        centres, ranked, spreads = _likely_picks(moved, norms)
    margin = centring_margin(count, dimension, scale)
    if not (
        1 / _MODERATE_WEIGHT < weights.min() <= weights.max() < _MODERATE_WEIGHT
        and 1 / _MODERATE_SCALE < scale < _MODERATE_SCALE
        and margin <= _AFFORDABLE * cost
    ):
        constant = -underflow_margin(count, dimension, problem.total_weight)
        sets, rows = _arrange(problem, np.argsort(-spreads, kind="stable"), ranked)
        return Form(sets, rows, problem.total_weight, constant, centred=False, margin=0.0)

    points = moved.points - centres[problem.owners]
    centres -= problem.shares @ centres
    # A set with no choice lies at its centre, so its entries are part of the other sets' u.
    order = np.lexsort((-spreads, problem.sizes == 1))
    kept = max(int((problem.sizes > 1).sum()), 2)
    pull = 2 * centres[problem.owners] + problem.shares[order[kept:]].sum() * points
    unary = problem.costs + problem.point_weights * np.einsum("nt,nt->n", pull, points)
    least = np.minimum.reduceat(unary, problem.starts)
    constant = float((weights @ (centres * centres)).sum() + least.sum()) - margin
    shifted = replace(problem, points=points, costs=unary - least[problem.owners])
    sets, rows = _arrange(shifted, order[:kept], ranked)
    return Form(sets, rows, problem.total_weight, constant, centred=True, margin=margin)


def _likely_picks(problem: Problem, norms: Floats) -> tuple[Floats, Indices, Floats]:
    """Rank each set's points by how well they suit the centres of the other sets.

    Returns:
        Each set's centre, the rows by set and rank, and how much each set's pick matters.
    """
    owners, starts, points, shares = problem.owners, problem.starts, problem.points, problem.shares
    ranks = np.arange(len(owners)) - starts[owners]
    by_rank = np.exp(-ranks / (_LIKELY * np.sqrt(problem.sizes))[owners])
    by_rank /= np.add.reduceat(by_rank, starts)[owners]
    centres, chances = np.add.reduceat(points, starts) / problem.sizes[:, None], by_rank.copy()
    for _ in range(1 if len(owners) < _MANY_POINTS else _CENTRING_ROUNDS):
        others = shares @ centres - shares[:, None] * centres
        values = norms * (1 - shares[owners]) - 2 * np.einsum("nt,nt->n", points, others[owners])
        ranked = np.lexsort((values * problem.point_weights + problem.costs, owners))
        chances[ranked] = by_rank
        centres = np.add.reduceat(chances[:, None] * points, starts)
    variances = np.add.reduceat(chances * norms, starts) - np.einsum("jt,jt->j", centres, centres)
    return centres, ranked, problem.weights * np.sqrt(np.maximum(variances, 0))


def _arrange(problem: Problem, order: Indices, ranked: Indices) -> tuple[Problem, Indices]:
    """These sets in this order, each by rank, and the rows that their points had."""
    sizes = problem.sizes[order]
    offsets = np.concatenate(([0], sizes.cumsum()))
    ids = np.arange(offsets[-1])
    rows = ranked[ids + (problem.starts[order] - offsets[:-1]).repeat(sizes)]
    points, costs = problem.points[rows], problem.costs[rows]
    return Problem(points, offsets, problem.weights[order], costs, ids), rows
