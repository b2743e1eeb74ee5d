"""The box search and the pair search side by side, where neither is sure to be the faster."""

from __future__ import annotations

from hubsolver.boxes.search import BoxSearch
from hubsolver.common.tracker import Tracker
from hubsolver.pairs.search import PairSearch
from hubsolver.presolve import HIGH_DIMENSION, sadmm_work
from hubsolver.problem import Problem
from hubsolver.sadmm.lifting import MAX_ORDER

# The boxes' work grows fastest with d, and the dolls' with k. They draw level near this times d^2.
_LEVEL_SETS = 0.7
# The search that the shape favours gets up to this multiple of the other's work.
_LONGEST_ODDS = 24
# Boxes go on out of turn while each step leaves at most this share of the points.
_SHRINKING = 0.9
# Where the dolls are slow, sADMM usually needs about this multiple of its usual work.
_HARD = 20
# After this much work, in rough nanoseconds, the dolls' forecast is good enough to give up on.
_TRIAL = 5e8
CORE = 60


class Race:
    """Gives each search a share of the work by the problem's shape. They share the best plan."""

    def __init__(self, problem: Problem, tracker: Tracker, *, presolving: bool) -> None:
        """Set up to close the gap, or if `presolving`, to leave sADMM a small core."""
        self._problem, self._tracker, self._presolving = problem, tracker, presolving
        self._boxes, self._box_steps = BoxSearch(problem, tracker), 0
        self._core, self._shrinking = problem, True
        self._pairs = self._new_pairs()

    def run(self) -> tuple[Problem, float]:
        """Search until the gap is closed, or what is left is better left to sADMM.

        Returns:
            What is left, and a bound on all other plans.
        """
        tracker = self._tracker
        try:
            while not (tracker.proved or self._pairs.finished or self._is_for_sadmm()):
                boxes_next = self._shrinking or self._boxes_are_due()
                if not self._presolving:
                    tracker.stage = "search" if boxes_next else "pairs"
                if boxes_next:
                    self._step_boxes()
                else:
                    self._pairs.step()
        finally:
            self._pairs.close()
        left = tracker.core(self._pairs.problem, self._pairs.survivors())
        if self._pairs.finished or left.undecided < self._core.undecided:
            return left, self._pairs.floor
        return self._core, self._boxes.floor

    def _new_pairs(self) -> PairSearch:
        sets, dimension = int((self._core.sizes > 1).sum()), self._core.points.shape[1]
        odds = (sets / (_LEVEL_SETS * dimension**2)) ** 4
        self._box_share = min(max(odds, 1 / _LONGEST_ODDS), _LONGEST_ODDS)
        spare = CORE // 2 if self._presolving else 0
        return PairSearch(self._core, self._tracker, self._boxes.floor, spare)

    def _boxes_are_due(self) -> bool:
        pairs = self._pairs
        if not pairs.work and self._box_share < 1:
            return False  # The first step gives a good plan, which the boxes would be slow to find.
        return self._boxes.work <= self._box_share * max(pairs.work, pairs.least_work)

    def _step_boxes(self) -> None:
        self._boxes.step()
        self._box_steps += 1
        before = self._core.undecided
        if self._boxes.batches <= 2 or self._box_steps % 16 == 0:
            self._core = self._tracker.core(self._problem, self._boxes.survivors())
        size = self._core.undecided
        self._shrinking = size <= _SHRINKING * before
        # Starting again wastes the dolls' work, unless there is none or half their points are gone.
        if size < self._pairs.problem.undecided * (0.5 if self._pairs.work else 1):
            self._pairs.close()
            self._pairs = self._new_pairs()

    def _is_for_sadmm(self) -> bool:
        size, pairs = self._core.undecided, self._pairs
        usual = sadmm_work(min(size, MAX_ORDER))
        if not self._presolving:
            return size <= MAX_ORDER and pairs.work > usual and pairs.forecast > _HARD * usual
        spent = self._boxes.work + pairs.work > usual
        if self._core.points.shape[1] <= HIGH_DIMENSION:
            # Too large a core is refused only where more searching is unlikely to help.
            return size <= CORE or (spent and size <= MAX_ORDER)
        return size <= CORE or spent or (pairs.work > _TRIAL and pairs.forecast > usual)
