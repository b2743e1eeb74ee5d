import numpy as np
import pytest

from hubsolver import rank, solve, solve_at
from tests.oracle import all_costs, random_problem


@pytest.mark.parametrize("given_centres", [False, True])
@pytest.mark.parametrize("seed", range(150))
def test_the_ranking_against_enumeration(seed, given_centres):
    sets, options = random_problem(seed)
    if given_centres:
        options["centres"] = np.concatenate(sets)
    truth = all_costs(sets, **options)
    count = (1, 4, 30)[seed % 3]
    best, others = rank(
        sets, (solve_at if given_centres else solve)(sets, **options), count, **options
    )
    plans = [(best.cost, best.picks), *others]
    stated = [cost for cost, _ in plans]
    assert stated == sorted(stated)
    assert stated == pytest.approx(sorted(truth.values())[: count + 1], rel=1e-11, abs=0)
    assert stated == pytest.approx([truth[tuple(picks)] for _, picks in plans], rel=1e-11, abs=0)
    assert len({tuple(picks) for _, picks in plans}) == len(plans)


@pytest.mark.parametrize("seed", range(12))
def test_runners_up_far_from_the_optimum_among_many_plans(seed):
    sets = np.random.default_rng(seed).normal(size=(4, 22, 2 + seed % 2))
    picks = np.indices([22] * 4).reshape(4, -1)
    hubs = sets[np.arange(4)[:, None], picks]
    truth = np.sort(np.square(hubs - hubs.mean(axis=0)).sum(axis=(0, 2)))
    _, others = rank(sets, solve(sets), 40)
    assert [cost for cost, _ in others] == pytest.approx(truth[1:41], rel=1e-11)


def test_a_cheaper_plan_that_a_wide_gap_hid_takes_the_lead():
    sets = np.random.default_rng(0).normal(size=(5, 4, 2))
    truth = sorted(all_costs(sets).values())
    rough = solve(sets, time_limit=0)
    assert rough.cost > truth[0] * 1.01
    best, others = rank(sets, rough, 2)
    assert [best.cost, *(cost for cost, _ in others)] == pytest.approx(truth[:3])


def test_a_stopped_ranking_claims_no_order():
    sets = np.random.default_rng(0).normal(size=(5, 4, 2))
    solution = solve(sets)
    stopped, others = rank(sets, solution, 3, time_limit=0)
    assert (stopped.status, stopped.cost, others) == ("time_limit", solution.cost, [])


def test_a_bad_count_or_a_foreign_solution_is_refused():
    sets = [[[0.0], [5.0]], [[6.0]]]
    with pytest.raises(ValueError, match="count"):
        rank(sets, solve(sets), -1)
    with pytest.raises(ValueError, match="belong"):
        rank(sets[::-1], solve(sets), 1)
