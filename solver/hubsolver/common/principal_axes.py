"""Fewer coordinates for a cloud that is flat, or nearly so, in many dimensions."""

import math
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
# (4 R^2), twice the product of both (8 R^2), and the rounding of the points and parts (4 R^2).
_SPLIT_MARGIN = 16
# Relative to a site cost, which is rounded once when the part across is added to it.
_SITE_MARGIN = EPS
# Times N + d, relative to the trace. An entry of a Gram matrix is a product of length N or d, and
# its eigenvalues are exact for a matrix that is off by about EPS times its order.
_EIGENVALUE_MARGIN = 4 * EPS


@dataclass(frozen=True)
class Projection:
    """A problem in fewer dimensions, and limits on how its costs differ from the true ones.

    Attributes:
        problem: The same sets and ids.
        excess: No plan's cost there exceeds its true cost by more than this.
        allowances: (k,) a swap within a set saves no more than this beyond what it truly saves.
    """

    problem: Problem
    excess: float
    allowances: Floats


class PrincipalAxes:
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
        root_error = float(np.sqrt(problem.weights @ moved))
        return replace(problem, points=self._points @ (axes / (1 + stretch))), root_error

    def project(self, core: Problem, rank: int) -> Projection:
        """Project some of the points onto the first axes, and make the rest a site cost.

        With r a point's part across the axes, and y the weighted mean of a plan's r, that part of
        its cost is `sum_j w_j |r_j|^2 - W |y|^2`. Only the last term is left out. A swap moves y by
        at most `2 w max |r| / W`, and so changes that term by at most `4 w max |r| max |y|`.
        """
        axes, stretch = self._leading(rank)
        points = self._points.take(self._problem.ids.searchsorted(core.ids), axis=0)
        along = points @ axes
        across = points - along @ axes.T
        product = _PRODUCT_MARGIN * (len(axes) + 2) * rank
        error = _SPLIT_MARGIN * (stretch + product) * np.einsum("nt,nt->n", points, points).max()
        squares = np.einsum("nt,nt->n", across, across)
        farthest = np.sqrt(np.maximum.reduceat(squares, core.starts) + error)
        drift = _largest_mean(core, across, float(core.shares @ farthest)) * (1 + core.rounding)
        sites = _SITE_MARGIN * np.maximum.reduceat(core.costs, core.starts)
        return Projection(
            replace(core, points=along, costs=core.costs + core.point_weights * squares),
            excess=float(core.total_weight * (drift**2 + error) + sites.sum()),
            allowances=core.weights * (4 * farthest * drift + 2 * error) + 2 * sites,
        )

    def _leading(self, rank: int) -> tuple[Floats, float]:
        """The first axes, and by how much rounding has left them too long or off square."""
        axes = np.ascontiguousarray(self._axes[:, :rank])
        stretch = float(np.abs(axes.T @ axes - np.eye(rank)).sum(axis=1).max())
        return axes, stretch + _STRETCH_MARGIN * rank * len(axes)


def _largest_mean(problem: Problem, vectors: Floats, known: float) -> float:
    """A limit, no worse than the `known` one, on the length of any plan's mean of (N, d) vectors.

    Along any direction, the square of that mean is at most the mean of the picks' squares, and so
    the sum of all points' squares, each with its set's share. That is small where few points are
    left, and point every way.
    """
    scaled = vectors * np.sqrt(problem.shares).repeat(problem.sizes)[:, None]
    trace = float(np.vdot(scaled, scaled))
    if trace / min(scaled.shape) >= known**2:
        return known
    gram = scaled.T @ scaled if len(scaled) > scaled.shape[1] else scaled @ scaled.T
    top = float(np.linalg.eigvalsh(gram)[-1]) + _EIGENVALUE_MARGIN * sum(scaled.shape) * trace
    return min(math.sqrt(top), known)
