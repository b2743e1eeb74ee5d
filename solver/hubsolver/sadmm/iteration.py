"""Jung and Wolkowicz's symmetric ADMM on the doubly nonnegative relaxation.

    minimise <C, Y>  subject to  Y = V R V',
    Y_00 = 1, 0 <= Y <= 1, Y zero within each set (gangster), its diagonal equal to row 0 (arrow),
    R positive semidefinite with trace k + 1.

The iteration alternates between projections onto the two sets. It proves nothing by itself:
`certificate` turns its multiplier into a bound.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from hubsolver.problem import Floats, Indices
from hubsolver.sadmm.face import Face

_STEP = 0.9
_POWER_STEPS = 8


def onto_simplex(values: Floats, total: float) -> Floats:
    """The nearest vector to the ascending `values` that is not negative and sums to `total`."""
    shifts = (values[::-1].cumsum() - total) / np.arange(1, len(values) + 1)
    result: Floats = np.maximum(values - shifts.max(), 0)
    return result


@dataclass(frozen=True)
class Iterate:
    """What a run hands on to runs on fewer points, in the objective's own units."""

    lifted: Floats
    slack: Floats
    penalty: float

    def take(self, rows: Indices) -> Iterate:
        """The same on some of the rows and columns."""
        block = np.ix_(rows, rows)
        return Iterate(self.lifted[block], self.slack[block], self.penalty)


class _Balance:
    """Adapts the penalty so that Y and Z / beta move at about the same pace.

    When sADMM is slow, one of the two creeps along a straight line while the other waits. The
    paper weighs Y's step by beta, which hides the case in which Y creeps, as it does between
    plans that nearly tie.
    """

    def __init__(self, penalty: float) -> None:
        self._limits = (penalty * 1e-9, penalty * 1e5)
        self._interval = 5.0
        self._due = 5.0
        self._motion = 0.0
        self._factor = 1.0

    def adapt(self, penalty: float, iteration: int, residual: float, step: float) -> float:
        if iteration < self._due:
            return penalty
        motion = math.hypot(residual, step)
        ratio = residual / max(step, 1e-300)
        if motion > max(0.7 * self._motion, 1e-11) and not 0.6 < ratio < 3:
            factor = min(ratio / 1.3, 6) if ratio > 1 else max((ratio / 1.3) ** 1.5, 1 / 6)
            if (factor - 1) * (self._factor - 1) < 0:
                self._interval *= 1.2  # Swings die down, and the plain iteration converges.
            self._factor = factor
            penalty = min(max(penalty * factor, self._limits[0]), self._limits[1])
        self._motion, self._due = motion, iteration + self._interval
        return penalty


class Sadmm:
    """The iteration, for sets of any sizes.

    Attributes:
        face: The basis V.
        lifted: Y.
        multiplier: Z, for the scaled objective. On the arrow it stays at -C.
        penalty: beta.
        iterations: The number of steps so far.
    """

    def __init__(
        self,
        objective: Floats,
        sizes: Indices,
        *,
        start: Iterate | None = None,
        scale: float | None = None,
        transform: bool = True,
        adapt: bool = True,
    ) -> None:
        """Set up.

        Args:
            objective: C.
            sizes: The sets' sizes.
            start: An earlier iterate on the same points.
            scale: What C is divided by. By default it gets the Frobenius norm N + 1.
            transform: Whether to centre C on the uniform plan and replace it by VV'CVV'.
            adapt: Whether the penalty adapts.
        """
        self.face = face = Face(sizes)
        self._trace = len(sizes) + 1
        self._offset = 0.0
        if transform:
            self._offset = float(face.uniform @ objective @ face.uniform)
            objective = objective.copy()
            objective[0, 0] -= self._offset
            objective = face.project(np.ascontiguousarray(face.project(objective).T))
        self._scale = scale or float(np.linalg.norm(objective)) / face.order or 1.0
        self._objective = (objective + objective.T) / (2 * self._scale)
        owners = np.arange(self._trace).repeat([1, *sizes])
        self._ceiling = (owners[:, None] != owners).astype(np.float64)

        self.penalty = float(max(face.order // len(sizes), 1))
        self._balance = _Balance(self.penalty) if adapt else None
        self.iterations = 0
        self.lifted: Floats = np.zeros_like(objective)
        self.multiplier: Floats = np.zeros_like(objective)
        if start is not None:
            self.lifted = start.lifted
            self.multiplier = start.slack / self._scale - self._objective
            self.multiplier[0, 0] -= self._offset / self._scale
            self.penalty = min(start.penalty / self._scale, self.penalty)
        self._pin_arrow()
        self._factor: Floats = np.zeros((face.order, 1))

    def step(self) -> None:
        """One iteration: R, half a multiplier step, Y, and the other half."""
        self._factor = self._onto_cone(self.lifted + self.multiplier / self.penalty)
        cone = self._factor @ self._factor.T
        self._move_multiplier(self.lifted - cone)
        target = self._objective + self.multiplier
        target *= -1 / self.penalty
        target += cone
        previous, self.lifted = self.lifted, self._onto_polytope(target)
        residual = np.subtract(self.lifted, cone, out=cone)
        previous = previous - self.lifted
        norms = math.sqrt(np.vdot(residual, residual)), math.sqrt(np.vdot(previous, previous))
        self._move_multiplier(residual)
        self.iterations += 1
        if self._balance is not None:
            self.penalty = self._balance.adapt(self.penalty, self.iterations, *norms)

    def slack(self) -> Floats:
        """S = C + Z, in the units of the objective that was given."""
        slack = (self._objective + self.multiplier) * self._scale
        slack[0, 0] += self._offset
        return slack

    def iterate(self) -> Iterate:
        """The state from which another run can go on."""
        return Iterate(self.lifted, self.slack(), self.penalty * self._scale)

    def residuals(self) -> tuple[float, float]:
        """The primal residual, and the larger of the paper's two dual ones."""
        cone = self._factor @ self._factor.T
        moved = self._onto_cone(cone + self.multiplier)
        shifted = self._onto_polytope(self.lifted - self._objective - self.multiplier)
        dual = max(np.linalg.norm(cone - moved @ moved.T), np.linalg.norm(self.lifted - shifted))
        return float(np.linalg.norm(self.lifted - cone)), float(dual)

    def roundings(self) -> tuple[Floats, Floats]:
        """Two scores a point, the higher the better: Y's row 0, and its Perron vector."""
        perron = self.lifted[0]
        for _ in range(_POWER_STEPS):
            perron = self.lifted @ perron
            perron /= perron.max()
        return self.lifted[0, 1:], perron[1:]

    def favour_others(self, plan: Indices, amount: float) -> None:
        """Make every point outside `plan` cheaper by `amount`, for the iteration only.

        If `plan` stays optimal, the multiplier gains that much room to spare for the true
        objective, and a certificate can pay for its rounding errors out of it.
        """
        others = np.delete(np.arange(1, self.face.order), plan)
        self._objective[others, others] -= amount / self._scale
        self._pin_arrow()

    def _move_multiplier(self, residual: Floats) -> None:
        residual *= _STEP * self.penalty
        self.multiplier += residual
        self._pin_arrow()

    def _pin_arrow(self) -> None:
        stride = self.face.order + 1
        self.multiplier[0, 1:] = self.multiplier[1:, 0] = -self._objective[0, 1:]
        self.multiplier.flat[stride::stride] = -self._objective.diagonal()[1:]

    def _onto_cone(self, matrix: Floats) -> Floats:
        """F such that FF' is the nearest VRV' to `matrix`."""
        values, vectors = np.linalg.eigh(self.face.compress(matrix))
        # Relative to the largest, so that the trace is not lost among huge eigenvalues.
        values = onto_simplex(values - values[-1], self._trace)
        rank = np.count_nonzero(values)
        return self.face.expand(vectors[:, -rank:] * np.sqrt(values[-rank:]))

    def _onto_polytope(self, matrix: Floats) -> Floats:
        """Overwrite `matrix` with the nearest Y."""
        arrow = np.minimum(np.maximum((matrix.diagonal() + 2 * matrix[0]) / 3, 0), 1)
        arrow[0] = 1
        np.minimum(np.maximum(matrix, 0, out=matrix), self._ceiling, out=matrix)
        matrix[0] = matrix[:, 0] = matrix.flat[:: len(matrix) + 1] = arrow
        return matrix
