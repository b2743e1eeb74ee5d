"""The orthonormal basis V of the face on which every lifted plan lies, never formed densely."""

import numpy as np

from hubsolver.problem import Floats, Indices

# Up to this order, one call to BLAS beats the several passes of a structured product.
_DENSE_ORDER = 128


class Face:
    """Products with V, whose columns span the vectors (t, x) in which each set's x sums to t.

    Column 0 is the uniform plan (1, e/n_1, ..., e/n_k), normalised. The others are, for each set,
    the columns but the first of the Householder reflection that takes the set's first unit vector
    to -e/sqrt(n). A product with an m-column matrix costs O(N m), for any set sizes.

    Attributes:
        order: N + 1, the number of rows.
        rank: N + 1 - k, the number of columns.
        uniform: The uniform plan, not normalised.
    """

    def __init__(self, sizes: Indices) -> None:
        self._sizes = np.concatenate(([1], sizes))  # Row 0 is a set of its own.
        self._starts = self._sizes.cumsum() - self._sizes
        self.order = int(self._sizes.sum())
        self.rank = self.order - len(sizes)
        self.uniform: Floats = (1 / self._sizes).repeat(self._sizes)
        self._root = np.sqrt(self._sizes)[:, None]
        self._unit = 1 / self._sizes[:, None] / np.linalg.norm(self.uniform)
        free = np.ones(self.order, dtype=np.bool_)
        free[self._starts[1:]] = False
        self._free = free.nonzero()[0]
        self._dense: Floats | None = None
        if self.order <= _DENSE_ORDER:
            self._dense = self.expand(np.eye(self.rank))

    def expand(self, matrix: Floats) -> Floats:
        """V times `matrix`."""
        if self._dense is not None:
            return self._dense @ matrix
        result = np.zeros((self.order, matrix.shape[1]))
        result[self._free[1:]] = matrix[1:]
        sums = np.add.reduceat(result, self._starts) / self._root
        mean = self._unit * matrix[0]
        result += (mean - sums / (self._root + 1)).repeat(self._sizes, axis=0)
        result[self._starts] = mean - sums
        return result

    def reduce(self, matrix: Floats) -> Floats:
        """The transpose of V times `matrix`."""
        if self._dense is not None:
            return self._dense.T @ matrix
        sums = np.add.reduceat(matrix, self._starts)
        shift = (sums / self._root + matrix[self._starts]) / (self._root + 1)
        result = matrix[self._free]
        result[1:] -= shift.repeat(self._sizes - 1, axis=0)
        result[0] = self._unit[:, 0] @ sums
        return result

    def compress(self, matrix: Floats) -> Floats:
        """V'MV for a symmetric M."""
        return self.reduce(np.ascontiguousarray(self.reduce(matrix).T))

    def project(self, matrix: Floats) -> Floats:
        """VV' times `matrix`."""
        sums = np.add.reduceat(matrix, self._starts)
        shift = sums / self._sizes[:, None] - self._unit * (self._unit[:, 0] @ sums)
        result: Floats = matrix - shift.repeat(self._sizes, axis=0)
        return result
