"""Russian dolls: solve the last two sets, then the last three, each with bounds from the last."""

import math
from collections.abc import Generator, Iterator
from functools import cached_property, partial

import numpy as np

from hubsolver.common.clock import run_aside
from hubsolver.common.tracker import Tracker
from hubsolver.pairs.batches import STEP_WORK, Batches
from hubsolver.pairs.deferred_paths import DeferredPaths
from hubsolver.pairs.dolls import Doll, LastDoll
from hubsolver.pairs.form import Form, build_form, entry_work
from hubsolver.pairs.parallel_search import ParallelSearch, load_kernel
from hubsolver.pairs.swaps import Swaps
from hubsolver.pairs.tables import Tables
from hubsolver.problem import Floats, Indices, Problem

# Loading the compiled search takes about as long as this much work. It is loaded once that is
# spent, or sooner by this factor if the forecast is higher by its square.
COMPILED_WORK, _SOONER = 6e8, 4
# Swaps go on beside the search, for this share of its work.
_SWAP_SHARE = 0.04
# A problem that takes less work than this is solved before swaps would pay.
_FIRST_SWAPS = 1e7
# Pieces are joined into steps of at least this much work.
_LEAST_STEP = 3e5
# With sets up to this size, a doll's search can be nearly all overhead. For each of these multiples
# of that overhead that it stays under, one more doll goes unsearched, with only its first bounds.
_SMALL_SETS, _IDLE = 32, (1.2, 1.6)


class PairSearch:
    """The pair search, one piece at a time: an exact method, or a presolve that leaves a core.

    Work is in rough nanoseconds. It is counted and not timed, so that the same input always takes
    the same path.

    Attributes:
        problem: What is searched.
        finished: Whether no step is left.
        alive: Marks the points that a better plan may still pick.
        floor: No plan with any other point costs less.
    """

    def __init__(
        self, problem: Problem, tracker: Tracker, floor: float = math.inf, spare: int = 0
    ) -> None:
        """Set up, given that no plan outside `problem` costs less than `floor`.

        With `spare`, paths are left open as long as they hold at most so many points beyond a plan.
        """
        self.problem, self._tracker, self.floor, self._spare = problem, tracker, floor, spare
        self.finished = False
        self._swaps = Swaps(problem, tracker)
        self._parallel: ParallelSearch | None = None
        self._has_tried_numba = False
        self.alive = np.ones(len(problem.points), dtype=np.bool_)
        self._table_work = self._search_work = 0.0
        self._work_by_doll = [0.0]
        self._dolls_to_come = 0
        self._steps = self._run()

    @property
    def work(self) -> float:
        """The effort so far."""
        return self._swaps.work + self._table_work + self._search_work

    @cached_property
    def least_work(self) -> float:
        """The effort of looking at every pair once."""
        sizes = self.problem.sizes[self.problem.sizes > 1].astype(float)
        pairs = float(sizes.sum() ** 2 - sizes @ sizes) / 2
        return pairs * entry_work(self.problem.points.shape[1], centred=True)

    @property
    def forecast(self) -> float:
        """The whole effort of the dolls, if it goes on growing as it has of late."""
        span = max(4, len(self._work_by_doll) // 4)
        if len(self._work_by_doll) <= span or not self._work_by_doll[-span]:
            return self._search_work
        growth = math.log(self._search_work / self._work_by_doll[-span]) / span
        return self._search_work * math.exp(min(growth * self._dolls_to_come, 100))

    def step(self) -> None:
        """Do one piece of the work."""
        before = self.work
        if self._swaps.work <= _SWAP_SHARE * before and max(before, self.least_work) > _FIRST_SWAPS:
            self._swaps.step()
        else:
            for _ in self._steps:
                if self.work >= before + _LEAST_STEP:
                    break
            else:
                self.finished = True
        self._tracker.tick()

    def close(self) -> None:
        """Give up the tables and the threads."""
        self._steps.close()
        if self._parallel:
            self._parallel.close()

    def _run(self) -> Generator[None, None, None]:
        tracker, coarse = self._tracker, True
        while coarse:
            origin = tracker.problem.barycenter(tracker.plan)
            build = partial(build_form, self.problem, origin, tracker.cost)
            tables = Tables(tracker.wait_for(build, 100.0 * self.problem.points.size))
            for _ in self._solve_dolls(tables):
                self._table_work = tables.work
                yield
                if coarse := tables.form.is_too_coarse(tracker.cost):
                    break

    def _solve_dolls(self, tables: Tables) -> Iterator[None]:
        form, tracker, sets = tables.form, self._tracker, tables.form.sets
        for _ in tables.survey():
            self._report(form, tables.least.sum())
            yield
        alone, count = np.zeros(len(sets.points)), len(sets.sizes)
        idle = _IDLE if len(alone) <= _SMALL_SETS * count else ()
        doll, skips = Doll(count - 1, 0.0, sets.starts[-1:], 0.0), len(idle)
        for first in range(count - 2, 0, -1):
            self._dolls_to_come = first
            yield from tables.bound_first_picks(first, alone)
            # Each doll may leave more of the gap open than the last, or ties would never close.
            doll = doll.grown(form, tracker.tolerance * tracker.bound * (1 - first / count))
            if skips:
                skips -= 1
            else:
                before = self._search_work
                yield from self._search(tables, alone, doll, None)
                own = slice(*tables.offsets[first : first + 2])
                alone[own] = np.maximum(alone[own], doll.limit)
                self._drop_points(tables, doll)
                busy = (self._search_work - before) / (STEP_WORK * (count - first))
                skips = 0 if self._parallel else sum(busy < multiple for multiple in idle)
            self._work_by_doll.append(self._search_work)
        self._dolls_to_come = 0
        yield from tables.bound_first_picks(0, alone)
        last = LastDoll(tracker, form.constant, partial(self._plan, form))
        last.offer(doll.grown(form, 0.0).best, -math.inf)
        deferred = DeferredPaths(sets, self._spare) if self._spare else None
        yield from self._search(tables, alone, last, deferred)
        self.floor = min(self.floor, form.constant + last.limit)
        self.alive[form.rows] = deferred.marks if deferred else False

    def _search(
        self, tables: Tables, alone: Floats, doll: Doll | LastDoll, deferred: DeferredPaths | None
    ) -> Iterator[None]:
        """Close every path of a doll, but for those that are deferred."""
        engine: Batches | ParallelSearch = Batches(tables, alone, doll, deferred)
        ahead = tables.least[: doll.first].sum()
        while True:
            aside = deferred.bound if deferred else math.inf
            self._report(tables.form, min(engine.bound, doll.limit, aside) + ahead)
            if engine.bound >= doll.limit:
                return
            if isinstance(engine, Batches) and not deferred and (compiled := self._compiled()):
                yield from tables.store_all(doll.first)
                compiled.take_over(tables, alone, doll, engine.open_paths())
                engine = compiled
            self._search_work += engine.step()
            yield

    def _compiled(self) -> ParallelSearch | None:
        """The compiled search, once it is worth loading, and if Numba works."""
        if self._has_tried_numba or self._search_work * _SOONER < COMPILED_WORK:
            return self._parallel
        if self._search_work >= COMPILED_WORK or self.forecast >= COMPILED_WORK * _SOONER**2:
            self._has_tried_numba = True
            if explore := run_aside(load_kernel, self._tracker.tick):
                self._parallel = ParallelSearch(explore)
        return self._parallel

    def _drop_points(self, tables: Tables, doll: Doll) -> None:
        """Drop the points before a solved doll whose entries lift its bound to the cutoff."""
        form, stop = tables.form, tables.form.sets.offsets[doll.first]
        reached = doll.limit + tables.least[: doll.first].sum()
        bounds = form.constant + (reached + tables.excess[:stop])
        dropped = bounds >= self._tracker.cutoff
        if dropped.any():
            self.floor = min(self.floor, float(bounds[dropped].min()))
            self.alive[form.rows[:stop][dropped]] = False

    def _report(self, form: Form, entries: float) -> None:
        self._tracker.raise_bound(min(self.floor, form.constant + entries))

    def _plan(self, form: Form, path: Indices) -> Indices:
        plan, rows = self.problem.starts.copy(), form.rows[path]
        plan[self.problem.owners[rows]] = rows
        return self.problem.ids[plan]
