"""A stopped run keeps its best plan and a true bound, and a hopeless one is refused early."""

import itertools
import sys
import tracemalloc
from functools import partial

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from hubsolver import relax, solve
from hubsolver.common import clock, threads
from hubsolver.common.threads import one_thread
from hubsolver.instances import embed, random_equal
from hubsolver.sadmm.lifting import MAX_ORDER
from tests.solver.reference import WAYS, all_costs, assert_truthful
from tests.solver.stalling import stopped_while_stalled

every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


def ctrl_c_at(step):
    steps = itertools.count()

    def callback(_):
        if next(steps) == step:
            raise KeyboardInterrupt

    return callback


@every_way
@pytest.mark.parametrize(
    "sets", [random_equal(5, 15, 2), random_equal(5, 15, 7), embed(random_equal(5, 15, 3), 9)]
)
def test_ctrl_c_at_any_step_returns_a_true_result(way, sets):
    table, seen = all_costs(sets), []
    solve(sets, **way, callback=seen.append)
    for step in range(0, len(seen), 1 + len(seen) // 12):
        solution = solve(sets, **way, callback=ctrl_c_at(step))
        assert_truthful(solution, table)
        assert solution.cost == pytest.approx(seen[step].cost, rel=1e-12)
        assert solution.lower_bound == pytest.approx(seen[step].lower_bound, rel=1e-12)
        if solution.gap > 1e-9:
            assert (solution.status, solution.proved_by) == ("interrupted", "none")
    assert seen[0].gap > 1e-9


@every_way
def test_progress_only_improves(way):
    seen = []
    solve(random_equal(8, 12, 3), **way, callback=seen.append)
    for before, after in itertools.pairwise(seen):
        assert after.cost <= before.cost
        assert after.lower_bound >= before.lower_bound
    stages = [stage for stage, _ in itertools.groupby(progress.stage for progress in seen)]
    assert stages in (["search"], ["pairs"], ["sadmm"], ["presolve", "sadmm"])


@every_way
def test_a_limit_of_zero_still_gives_a_plan(way):
    sets = random_equal(5, 15, 2)
    solution = solve(sets, **way, time_limit=0)
    assert_truthful(solution, all_costs(sets))
    assert (solution.status, solution.proved_by) == ("time_limit", "none")


def test_the_limit_counts_set_up(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock.time, "perf_counter", lambda: now[0])

    def slow_sets():
        now[0] += 10
        yield from random_equal(5, 15, 2)

    solution = solve(slow_sets(), time_limit=5)
    assert (solution.status, solution.seconds) == ("time_limit", 10)


@pytest.mark.parametrize("function", [relax, lambda *a, **k: solve(*a, **WAYS["sadmm-alone"], **k)])
@pytest.mark.parametrize("stop", ["time_limit", "interrupted"])
def test_a_long_eigendecomposition_does_not_delay_the_stop(monkeypatch, function, stop):
    run = partial(function, random_equal(20, 30, 3))
    stopped_while_stalled(monkeypatch, np.linalg, "eigh", stop, run)


def test_a_callback_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(random_equal(5, 15, 2), callback=lambda _: 1 / 0)


@pytest.mark.parametrize("function", [relax, lambda sets: solve(sets, **WAYS["sadmm-alone"])])
def test_too_large_a_dense_problem_is_refused_before_it_is_allocated(function):
    sets = random_equal(2, MAX_ORDER // 2 + 1, 3)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"at most {MAX_ORDER:,} undecided points.*presolve"):
            function(sets)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < MAX_ORDER**2  # An eighth of one matrix.


def test_a_core_that_presolve_cannot_shrink_is_refused():
    with pytest.raises(ValueError, match="at most"):
        solve(np.sign(random_equal(60, 60, 300)), method="sadmm")


def test_decided_sets_do_not_count_toward_the_limit():
    sets = [*random_equal(MAX_ORDER + 1, 1, 2), *random_equal(3, 4, 2)]
    solution = solve(sets, method="sadmm", presolve=False)
    assert solution.picks.tolist() == solve(sets, method="search").picks.tolist()


def test_overlapping_solves_leave_the_thread_count_as_it_was():
    def counts():
        return [pool["num_threads"] for pool in threadpool_info()]

    before, first, second = counts(), one_thread(), one_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert 1 in counts() or not before
    second.__exit__(None, None, None)
    assert counts() == before


@pytest.mark.parametrize("function", [relax, lambda sets: solve(sets, **WAYS["sadmm-alone"])])
@pytest.mark.parametrize("is_wheel", [True, False])
def test_small_eigendecompositions_get_one_thread(monkeypatch, function, is_wheel):
    """A second thread would wait for its core whenever another program has it."""
    eigh, seen = np.linalg.eigh, []

    def watched_eigh(matrix):
        seen.extend([] if seen else [blas_threads()])
        return eigh(matrix)

    def blas_threads():
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    monkeypatch.setattr(np.linalg, "eigh", watched_eigh)
    if not is_wheel:
        monkeypatch.delitem(sys.modules, "numpy.linalg._umath_linalg")
    monkeypatch.setattr(threads, "_limiter", threads._limiter.__wrapped__)
    with threadpool_limits(2, user_api="blas"):
        before = blas_threads()
        function(random_equal(4, 5, 2))
        assert blas_threads() == before
    assert 1 in seen[0] or not before
