"""The box search and the pair search side by side, where neither is sure to be the faster."""

import math

import numpy as np

from hubsolver.boxes.search import BoxSearch
from hubsolver.common.tracker import Tracker
from hubsolver.pairs.search import PairSearch
from hubsolver.presolve import CORE, HIGH_DIMENSION, sadmm_work
from hubsolver.problem import Problem
from hubsolver.sadmm.lifting import MAX_ORDER

# The boxes' work grows fastest with d, and the dolls' with k. They draw level near this times d^3,
# and the odds grow with this power of the distance from there.
_LEVEL_SETS, _STEEPNESS = 0.09, 6
# Boxes need not be cut along axes that together hold less than this share of the best cost.
_THIN = 0.1
# The search that the shape favours gets up to this multiple of the other's work.
_LONGEST_ODDS = 24
# Boxes go on out of turn while each step leaves at most this share of the points.
_SHRINKING = 0.9
# About the least work of one such step, in rough nanoseconds.
_BOX_STEP = 3e5
# Where the dolls are slow, sADMM usually needs about this multiple of its usual work.
_HARD = 20
# After this much work, in rough nanoseconds, the dolls' forecast is good enough to give up on.
_TRIAL = 5e8


class Race:
    """Gives each search a share of the work by the problem's shape. They share the best plan."""

    def __init__(self, problem: Problem, tracker: Tracker, *, presolving: bool) -> None:
        """Set up to close the gap, or if `presolving`, to leave sADMM a small core."""
        self._problem, self._tracker, self._presolving = problem, tracker, presolving
        self._boxes, self._box_steps = BoxSearch(problem, tracker), 0
        self._next_box_step = _BOX_STEP
        self._core = problem
        # The best cost for which the odds were worked out, and the odds.
        self._odds = (math.nan, 0.0)
        self._pairs = self._new_pairs()
        self._shrinking = self._pairs.least_work > _BOX_STEP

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
        if tracker.proved:
            return self._core, self._boxes.floor
        left = tracker.core(self._pairs.problem, self._pairs.alive)
        if self._pairs.finished or left.undecided < self._core.undecided:
            return left, self._pairs.floor
        return self._core, self._boxes.floor

    def _new_pairs(self) -> PairSearch:
        spare = CORE // 2 if self._presolving else 0
        return PairSearch(self._core, self._tracker, self._boxes.floor, spare)

    def _boxes_are_due(self) -> bool:
        pairs = self._pairs
        effort = max(pairs.work, pairs.least_work)
        odds = self._box_odds()
        if not pairs.work and odds < 1:
            return False  # Their first step gives the good plan that boxes would be slow to find.
        return self._boxes.work + self._next_box_step <= odds * effort

    def _box_odds(self) -> float:
        """The boxes' work as a multiple of the pairs'."""
        core, cost = self._core, self._tracker.cost
        if self._odds[0] != cost:
            with np.errstate(over="ignore", invalid="ignore"):
                spreads = np.sort(core.points[:: 1 + len(core.points) // 1000].var(axis=0)).cumsum()
                axes = max(int((spreads * core.total_weight > _THIN * cost).sum()), 1)
            odds = (int((core.sizes > 1).sum()) / (_LEVEL_SETS * axes**3)) ** _STEEPNESS
            self._odds = cost, min(max(odds, 1 / _LONGEST_ODDS), _LONGEST_ODDS)
        return self._odds[1]

    def _step_boxes(self) -> None:
        spent = self._boxes.work
        self._boxes.step()
        # Early steps grow severalfold, and would each overshoot the boxes' share.
        self._next_box_step = max(_BOX_STEP, 4 * (self._boxes.work - spent))
        self._box_steps += 1
        before = self._core.undecided
        if self._boxes.batches <= 2 or self._box_steps % 16 == 0:
            self._core = self._tracker.core(self._problem, self._boxes.survivors())
        size = self._core.undecided
        self._shrinking = size <= _SHRINKING * before
        # Starting again wastes the dolls' work, unless there is none or half their points are gone.
        if size < self._pairs.problem.undecided * (0.5 if self._pairs.work else 1):
            self._pairs.close()
            self._pairs, self._odds = self._new_pairs(), (math.nan, 0.0)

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
