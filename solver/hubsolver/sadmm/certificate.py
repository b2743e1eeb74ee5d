"""From any multiplier, a lower bound that holds in spite of rounding, and the points it rules out.

Write a plan's vector y = (1, x) as a reference plan plus a 0/1 vector u of moves, each of which
swaps one set's reference point for another. For any symmetric S that is zero on the arrow,
and G = C - S + lambda I with
lambda large enough, completing the square gives

    y'Cy >= bound + |root + factor' u|^2 + (the sum of `pairs` over the plan's pairs of points)

in which no term is negative. This is the paper's dual bound with y_0 = 1 enforced, so it is at
least as strong. It needs no accurate eigenvalue: a Cholesky factorisation that succeeds is the
proof, and its rounding errors are charged to the moves, so they vanish at the reference plan.
"""

from dataclasses import dataclass

import numpy as np

from hubsolver.problem import EPS, Floats, Indices
from hubsolver.sadmm.face import Face

# Covers underflow, for objectives scaled to about 1.
_TINY = 1e-150
# The margins below are multiples of EPS, for k sets, N points and a matrix of order n.
#
# Times (k + 1)(n + 2k + 8), relative to the diagonal. A computed Cholesky factor L is exact for a
# matrix that is off by (n + 1) EPS/2 |L||L'|. On the k + 1 rows of a plan, that is at most
# (k + 1)(n + 1) EPS/2 times their diagonal. Adding up those rows and squaring them, as the
# enumeration does, loses (k + 1)(n + 2k) EPS/2 more.
_FACTOR_MARGIN = 2 * EPS
# Times (k + 2)^2 and the largest entry, for each move. A move meets k entries of the square, which
# are off by 10 EPS each; twice a sum of k + 1 differences, off by (k + 1)(k + 2) EPS; and k pair
# costs, off by 2 EPS each.
_FORMING_MARGIN = 8 * EPS
# Times k + 2. The reference plan's cost is k + 1 sums of k + 1 entries, none of them negative.
_REFERENCE_MARGIN = 2 * EPS
# Times N and the sum of the magnitudes. A point's bound takes products of length N - k, then a sum
# over k sets.
_POINT_MARGIN = 2 * EPS


@dataclass(frozen=True)
class Certificate:
    """The terms of the inequality above. Points are numbered from 0 to N - 1.

    Attributes:
        bound: No plan costs less.
        sizes: The sets' sizes, in the order in which the sets appear below.
        points: (N,) the points in that order, each set's reference point first.
        pairs: (N, N) what two points add when both are picked, in that order.
        factor: (N - k, N - k) upper triangular: its first columns involve the first sets only.
        root: (N - k,) the residual at the reference plan.
    """

    bound: float
    sizes: Indices
    points: Indices
    pairs: Floats
    factor: Floats
    root: Floats

    def point_bounds(self) -> Floats:
        """For each point, a lower bound on the plans that pick it.

        For any vector a, |r|^2 >= 2 a'r - |a|^2, which is linear in the moves and so can be
        minimised set by set. The a that is used is the least residual once the point's set is
        fixed; an inaccurate one weakens the bound but cannot falsify it.
        """
        starts = self.sizes.cumsum() - self.sizes
        moves = np.delete(np.arange(len(self.points)), starts)
        inverse = np.linalg.inv(self.factor)
        duals = np.zeros((len(self.root), len(self.points)))
        for owner, (start, size) in enumerate(zip(starts, self.sizes, strict=True)):
            if size > 1:
                block = inverse[:, start - owner : start - owner + size - 1]
                targets = np.eye(size - 1, size, 1) + (self.root @ block)[:, None]
                solved = np.linalg.lstsq(block.T @ block, targets, rcond=None)[0]
                duals[:, start : start + size] = block @ solved
        linear = self.pairs.copy()
        linear[moves] += 2 * self.factor @ duals
        least = np.minimum.reduceat(linear, starts)
        least[np.arange(len(starts)).repeat(self.sizes), np.arange(len(linear))] = linear.diagonal()
        norms = np.einsum("ij,ij->j", duals, duals)
        extra = least.sum(axis=0) + 2 * self.root @ duals - norms
        reach = np.linalg.norm(self.root) + len(starts) * np.linalg.norm(self.factor, axis=1).max()
        error = np.abs(least).sum(axis=0) + norms + 2 * reach * np.sqrt(norms)
        bounds = np.empty(len(extra))
        bounds[self.points] = self.bound + np.maximum(extra - _POINT_MARGIN * len(extra) * error, 0)
        return bounds


def certify(
    objective: Floats,
    slack: Floats,
    sizes: Indices,
    face: Face,
    plan: Indices,
    scores: Floats | None = None,
) -> Certificate:
    """Build the certificate.

    Args:
        objective: C, with no negative entry.
        slack: S = C + Z for any multiplier Z. Only its value decides how strong the bound is.
        sizes: The sets' sizes.
        face: Their basis V.
        plan: The reference plan, ideally the best one known.
        scores: (k,) for a certificate that will be used to rule out points or plans: the sets
            with the lowest scores come first in it, and a little of the bound is given up for a
            factor that is far from singular.
    """
    count, order = len(sizes), len(objective)
    ranks = np.arange(count) if scores is None else scores.argsort(kind="stable").argsort()
    keys = 2 * ranks.repeat(sizes) + 1
    keys[plan] -= 1
    points, sizes = keys.argsort(kind="stable"), sizes[ranks.argsort()]
    starts = sizes.cumsum() - sizes
    rows = np.concatenate(([0], points + 1))
    base = np.concatenate(([0], starts + 1))

    slack = (slack + slack.T) / 2
    slack[0, 1:] = slack[1:, 0] = 0
    np.fill_diagonal(slack[1:, 1:], 0)
    top = float(np.linalg.eigvalsh(face.compress(slack - objective))[-1])
    cost = float(objective[np.ix_(rows[base], rows[base])].sum(axis=0).sum())
    slack = slack.take(rows, axis=0).take(rows, axis=1)
    form = objective.take(rows, axis=0).take(rows, axis=1) - slack
    pairs = _pair_costs(slack[1:, 1:], starts, sizes)
    held = float(pairs[np.ix_(starts, starts)].sum(axis=0).sum()) / 2
    distance = float(form[np.ix_(base, base)].sum()) + top * (count + 1)

    # Reversed, so that the Cholesky factor can be read from the first set on.
    moves = np.delete(np.arange(order), base)[::-1]
    homes = base[1:].repeat(sizes - 1)[::-1]
    moved = form[moves] - form[homes]
    square = np.empty((len(moves) + 1, len(moves) + 1))
    square[:-1, :-1] = moved.take(moves, axis=1) - moved.take(homes, axis=1)
    square[-1, :-1] = square[:-1, -1] = moved.take(base, axis=1).sum(axis=1)
    # The same change of variables, applied to the identity.
    identity = np.zeros_like(square)
    identity[:-1, :-1] = homes[:, None] == homes
    identity[-1, :-1] = identity[:-1, -1] = -1
    diagonal = np.arange(len(moves))
    identity[diagonal, diagonal] = 2

    rounding = _FACTOR_MARGIN * (count + 1) * (order + 2 * count + 8)
    magnitude = float(np.abs(form).max() + np.abs(slack).max()) + abs(top) + _TINY
    shift = 0.0 if scores is None else 0.05 * distance / (count + 1)
    while True:
        charge = _FORMING_MARGIN * (count + 2) ** 2 * (magnitude + abs(shift))
        shift = max(shift, 4 * charge, EPS * magnitude)
        trial = square + (top + shift) * identity
        trial[diagonal, diagonal] -= charge + rounding * np.abs(trial.diagonal()[:-1])
        trial[-1, -1] = 4 * (abs(distance) + (count + 1) * shift)
        try:
            lower = np.linalg.cholesky(trial)
            break
        except np.linalg.LinAlgError:
            shift *= 8
    root = lower[-1, -2::-1]
    lost = (held + float(root @ root)) * (1 + rounding)
    bound = cost * (1 - _REFERENCE_MARGIN * (count + 2)) - lost
    return Certificate(bound, sizes, points, pairs, lower[-2::-1, -2::-1].copy(), root.copy())


def _pair_costs(slack: Floats, starts: Indices, sizes: Indices) -> Floats:
    """Twice S, less the least entry of each pair of sets; zero within a set."""
    least = np.minimum.reduceat(np.minimum.reduceat(slack, starts, axis=1), starts)
    pairs = 2 * (slack - least.repeat(sizes, axis=0).repeat(sizes, axis=1))
    owners = np.arange(len(sizes)).repeat(sizes)
    pairs[owners[:, None] == owners] = 0
    return pairs
