"""Jung and Wolkowicz's symmetric ADMM on the doubly nonnegative relaxation."""

from __future__ import annotations

import numpy as np

from hubsolver.face import Face
from hubsolver.problem import EPS, Floats, Indices

_STEP = 0.9


def onto_simplex(values: Floats, total: float) -> Floats:
    """The nearest vector to the ascending `values` that is not negative and sums to `total`."""
    shifts = (values[::-1].cumsum() - total) / np.arange(1, len(values) + 1)
    result: Floats = np.maximum(values - shifts.max(), 0)
    return result


class Sadmm:
    """The iteration."""

    def __init__(self, objective: Floats, sizes: Indices) -> None:
        self.face = face = Face(sizes)
        self.sizes = sizes
        self.trace = len(sizes) + 1
        self.starts = sizes.cumsum() - sizes
        self.size = float(objective.max()) or 1.0
        objective = objective / self.size
        self.offset = float(face.uniform @ objective @ face.uniform)
        objective[0, 0] -= self.offset
        objective = face.project(face.project(objective).T)
        self.scale = (float(np.linalg.norm(objective)) or 1.0) / face.order
        self.objective = (objective + objective.T) / (2 * self.scale)
        owners = np.arange(self.trace).repeat([1, *sizes])
        self.allowed = (owners[:, None] != owners).astype(np.float64)
        self.moving = np.ones_like(objective)
        self.moving[0, 1:] = self.moving[1:, 0] = 0
        np.fill_diagonal(self.moving[1:, 1:], 0)
        self.lifted = np.zeros_like(objective)
        self.multiplier = self.objective * (self.moving - 1)
        self.penalty = float(max(face.order // len(sizes), 1))
        self.iterations = 0

    def step(self) -> None:
        """One iteration."""
        values, vectors = np.linalg.eigh(
            self.face.compress(self.lifted + self.multiplier / self.penalty)
        )
        values = onto_simplex(values, self.trace)
        factor = self.face.expand(vectors[:, values > 0] * np.sqrt(values[values > 0]))
        cone = factor @ factor.T
        self.multiplier += _STEP * self.penalty * self.moving * (self.lifted - cone)
        target = cone - (self.objective + self.multiplier) / self.penalty
        arrow = np.clip((target.diagonal() + 2 * target[0]) / 3, 0, 1)
        arrow[0] = 1
        lifted = np.clip(target, 0, self.allowed)
        lifted[0] = lifted[:, 0] = arrow
        np.fill_diagonal(lifted, arrow)
        self.multiplier += _STEP * self.penalty * self.moving * (lifted - cone)
        self.iterations += 1
        if self.iterations % 20 == 0 and self.iterations <= 600:
            primal = np.linalg.norm(lifted - cone)
            dual = self.penalty * np.linalg.norm(lifted - self.lifted)
            self.penalty *= 2 if primal > 2 * dual else 0.5 if dual > 2 * primal else 1
        self.lifted = lifted

    def bound(self) -> float:
        """A lower bound."""
        slack = (self.objective + self.multiplier) * self.allowed
        blocks = np.minimum.reduceat(slack[1:, 1:], self.starts)
        blocks = np.minimum.reduceat(blocks, self.starts, axis=1)
        value = blocks.sum() + self.objective[0, 0] + self.multiplier[0, 0]
        value -= self.trace * np.linalg.eigvalsh(self.face.compress(self.multiplier))[-1]
        value -= 8 * EPS * self.trace * self.face.order * np.linalg.norm(self.multiplier)
        value = value * self.scale + self.offset - 8 * EPS * self.trace**2
        return float(value * self.size)
