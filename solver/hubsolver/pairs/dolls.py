"""A doll is one subproblem of Russian doll search: the best picks for the last few sets alone.

A *path* holds a pick for each of a doll's first sets. A plan that continues it has

- the entries within the path, which are known;
- for each further pick, its entries with the path, at least the least in its set;
- the entries among the further picks, at least the optimum of that smaller doll.

For the next set the last two are minimised together, since the smaller doll leaves a bound for each
point of its first set.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from hubsolver.common.tracker import Tracker
from hubsolver.pairs.form import Form
from hubsolver.problem import Indices


class Doll:
    """The best plan of the sets from `first` on, and the limit below which others are sought.

    Attributes:
        first: The first set.
        slack: How far below the best plan the optimum may be left.
        best: The best plan so far.
        limit: Paths whose bound is this or more are closed. It never rises.
    """

    def __init__(self, first: int, slack: float, best: Indices, value: float) -> None:
        """Start from a plan whose entries add up to `value`."""
        self.first, self.slack = first, slack
        self.best, self._value, self.limit = best, value, value - slack

    def offer(self, path: Indices, value: float) -> None:
        """Take note of a whole plan, whose entries add up to `value`."""
        if value < self._value:
            self.best, self._value, self.limit = path, value, value - self.slack

    def grown(self, form: Form, slack: float) -> Doll:
        """The doll of one more set, which starts from its best point for this doll's plan."""
        first = self.first - 1
        own = slice(*form.sets.offsets[first : first + 2])
        sums = form.entries(first, own, self.best).sum(axis=1)
        best = np.concatenate(([own.start + sums.argmin()], self.best))
        return Doll(first, slack, best, self._value + float(sums.min()))


class LastDoll:
    """The whole problem. Its plans are judged by their costs, and not by their entries."""

    first = 0
    # A plan's entries say nothing of the next limit: that is for the tracker.
    slack = -math.inf

    def __init__(
        self, tracker: Tracker, constant: float, plan: Callable[[Indices], Indices]
    ) -> None:
        """Set up, where `plan` gives a path's rows in the tracker's problem."""
        self._tracker, self._constant, self._plan = tracker, constant, plan

    @property
    def limit(self) -> float:
        """The tracker's cutoff less the constant, rounded up so that their sum reaches it."""
        return math.nextafter(self._tracker.cutoff - self._constant, math.inf)

    def offer(self, path: Indices, value: float) -> None:
        """Hand a whole plan to the tracker, if its entries add up to less than the limit."""
        if value < self.limit:
            self._tracker.offer(self._plan(path))
            self._tracker.clock.check()
