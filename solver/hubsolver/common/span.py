"""Fewer coordinates for a cloud that is flat, or nearly so, in many dimensions."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hubsolver.problem import EPS, Floats, Problem

# Directions with less than this share of the longest one's variance are taken for rounding.
_FLAT = 1e-13
# A cloud is nearly flat if all later directions together have under this share of the variance of
# the last one kept, and no more than so many are kept.
_THIN, _MOST_KEPT = 0.05, 6
# Times the rank and d. No axes stretch a vector by more than the largest row sum of |A'A - I|, in
# which each entry is a product of length d.
_STRETCH_MARGIN = EPS
# Times d + 2, relative to |p|'|axis|. A coordinate is a product of length d, of a rounded
# difference and a rounded quotient.
_PRODUCT_MARGIN = EPS
# Times R^2 and the sum of those two errors, for points within R of their mean. For any two of them,
# |p - q|^2 is the sum of its parts along the axes and across, but for the stretch of the first part
# (4 R^2), twice the product of both (8 R^2), and the rounding of p and q (4 R^2).
_SPLIT_MARGIN = 16


@dataclass(frozen=True)
class Shadow:
    """A projection, and limits on what it leaves out of a plan's cost.

    Attributes:
        problem: The projected problem.
        excess: No plan's cost is higher there by more than this, which is all rounding.
        hidden: About the most by which one is lower.
        allowances: (k,) a swap within a set raises the part left out by no more than this.
    """

    problem: Problem
    excess: float
    hidden: float
    allowances: Floats


class Span:
    """A cloud's principal axes.

    Attributes:
        rank: The number of axes that it needs, as far as rounding can tell.
        thin_ranks: The numbers of leading axes that hold nearly all of it, ascending.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._points = points = problem.points - problem.points.mean(axis=0)
        scaled = points / (float(np.abs(points).max()) or 1.0)
        if len(points) > points.shape[1]:
            variances, axes = np.linalg.eigh(scaled.T @ scaled)
            variances, self._axes = variances[::-1], axes[:, ::-1]
        else:
            self._axes, spreads, _ = np.linalg.svd(scaled.T, full_matrices=False)
            variances = spreads**2
        self.rank = max(int(np.count_nonzero(variances > _FLAT * variances[0])), 1)
        ranks = range(1, min(self.rank, _MOST_KEPT, points.shape[1] // 2) + 1)
        self.thin_ranks = [r for r in ranks if variances[r:].sum() < _THIN * variances[r - 1]]

    def flatten(self) -> tuple[Problem, float]:
        """Project the points onto the subspace that they span.

        A projection makes no plan dearer, so bounds carry over but for its rounding. The square
        root of a cost is a norm of the points, so rounding moves it by no more than it moves them.

        Returns:
            The projected problem, and a bound on that change in the square root of a cost.
        """
        problem, (axes, stretch) = self._problem, self._leading(self.rank)
        error = (np.abs(self._points) @ np.abs(axes)) * (_PRODUCT_MARGIN * (len(axes) + 2))
        moved = np.maximum.reduceat(np.einsum("nt,nt->n", error, error), problem.starts)
        blur = float(np.sqrt(problem.weights @ moved))
        return replace(problem, points=self._points @ (axes / (1 + stretch))), blur

    def shadow(self, rank: int) -> Shadow:
        """Project the points onto the first axes.

        A cost is the sum of `w_i w_j |p_i - p_j|^2 / W` over pairs of sets. Two points that lie
        r_i and r_j off the axes' span lose at most `(r_i + r_j)^2` of their squared distance.
        """
        problem, (axes, stretch) = self._problem, self._leading(rank)
        along = self._points @ axes
        squares = np.einsum("nt,nt->n", self._points, self._points)
        product = _PRODUCT_MARGIN * (len(axes) + 2) * rank
        error = _SPLIT_MARGIN * (stretch + product) * float(squares.max())
        across = np.maximum(squares - np.einsum("nt,nt->n", along, along), 0) + error
        across = np.maximum.reduceat(across, problem.starts)
        apart = np.square(np.sqrt(across) + np.sqrt(problem.shares @ across))
        return Shadow(
            replace(problem, points=along),
            excess=error * problem.total_weight,
            hidden=float(problem.weights @ across),
            allowances=problem.weights * (apart + 2 * error),
        )

    def _leading(self, rank: int) -> tuple[Floats, float]:
        """The first axes, and by how much rounding has left them too long or off square."""
        axes = np.ascontiguousarray(self._axes[:, :rank])
        stretch = float(np.abs(axes.T @ axes - np.eye(rank)).sum(axis=1).max())
        return axes, stretch + _STRETCH_MARGIN * rank * len(axes)
