"""Open paths that are left for sADMM to close, so that the pair search serves as a presolve."""

import math

import numpy as np

from hubsolver.problem import Floats, Indices, Mask, Problem


class DeferredPaths:
    """Takes paths of the whole problem as long as all that they can still pick fits in a core.

    Attributes:
        marks: The points of the core.
        bound: The least bound of a path that was taken.
    """

    def __init__(self, sets: Problem, spare: int) -> None:
        """Make room for one plan and `spare` more points."""
        self._sets, self._room = sets, len(sets.sizes) + spare
        self.marks = np.zeros(len(sets.points), dtype=np.bool_)
        self.bound = math.inf

    def take(
        self, paths: Indices, against: Floats, minima: Floats, bounds: Floats, limit: float
    ) -> Mask:
        """Take what fits of a batch, and mark the paths that were taken.

        Args:
            paths: (B, length) their picks.
            against: (B, further points) the sum of each point's entries with each path.
            minima: (B, further sets) the least of those in each set.
            bounds: (B, points of the next set) the bound with each of them.
            limit: The bound that closes a path.
        """
        least, length = bounds.min(axis=1), paths.shape[1]
        rises = against - minima.repeat(self._sets.sizes[length:], axis=1)
        alive = np.zeros((len(paths), len(self.marks)), dtype=np.bool_)
        further = alive[:, self._sets.offsets[length] :]
        further[:] = rises + least[:, None] < limit
        further[:, : bounds.shape[1]] = bounds < limit
        np.put_along_axis(alive, paths, True, axis=1)
        fits: Mask = (least < limit) & ((alive | self.marks).sum(axis=1) <= self._room)
        if fits.any():
            self.marks |= alive[np.where(fits, least, np.inf).argmin()]
            fits &= ~(alive & ~self.marks).any(axis=1)
            self.bound = min(self.bound, float(least[fits].min()))
        return fits
