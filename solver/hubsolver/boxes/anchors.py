"""Finer boxes than floating point has, by measuring from a point of the heaviest set.

Far from 0, or under a huge weight, even a box of two neighbouring numbers can be too large to
bound its plans. But a plan's barycenter lies within `sqrt(k cost / W)` of its heaviest pick. With
that pick as the origin, boxes around the barycenter can shrink until `W |h|^2` is k EPS^2 of the
cost. The subtraction rounds as it does in `Problem.cost`: it moves the cost of a plan with that
pick by sqrt(k + 1) EPS of itself at most, for which `Problem.rounding` has room.
"""

import numpy as np

from hubsolver.problem import Floats, Indices, Mask, Problem


class Anchors:
    """Hands out the plans of each point of the heaviest set, once."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._done: list[int] = []

    def take(self, rows: Indices) -> tuple[Mask, Floats] | None:
        """The next such point among `rows`, or None if all of them have had their turn.

        Returns:
            Marks for that point and all other sets' points, and its (d, 1) position.
        """
        problem = self._problem
        others = problem.owners != problem.heaviest
        waiting = np.setdiff1d(rows[~others[rows]], self._done)
        if not len(waiting):
            return None
        self._done.append(anchor := int(waiting[0]))
        others[anchor] = True
        return others, problem.columns[:, [anchor]]
