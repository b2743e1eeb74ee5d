import numpy as np
import pytest

from hubsolver import solve_at
from tests.oracle import all_costs, random_problem


@pytest.mark.parametrize("sweep", [False, True])
@pytest.mark.parametrize("seed", range(120))
def test_the_best_centre_and_every_bound_against_enumeration(seed, sweep):
    sets, options = random_problem(seed)
    centres = np.concatenate(sets)
    truth = all_costs(sets, centres=centres, **options)
    optimum, seen = min(truth.values()), []
    solution = solve_at(sets, centres, sweep=sweep, callback=seen.append, **options)
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(optimum, rel=1e-9, abs=0)
    assert solution.cost == pytest.approx(truth[tuple(solution.picks)], rel=1e-12, abs=0)
    assert max(step.lower_bound for step in [solution, *seen]) <= optimum * (1 + 1e-13)


@pytest.mark.parametrize("sweep", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_many_centres_against_trying_each(seed, sweep):
    rng = np.random.default_rng(seed)
    sets = rng.normal(size=(12, 40, 3)) + seed * rng.normal(size=(12, 1, 3))
    centres = sets.reshape(-1, 3)
    each = np.square(sets - centres[:, None, None]).sum(axis=3).min(axis=2).sum(axis=1)
    assert solve_at(sets, centres, sweep=sweep).cost == pytest.approx(each.min(), rel=1e-12)


def interrupt(_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("stop", "status"),
    [({"time_limit": 0}, "time_limit"), ({"callback": interrupt}, "interrupted")],
)
def test_a_stopped_run_gives_a_true_plan_and_bound(stop, status):
    sets = np.random.default_rng(0).normal(size=(4, 5, 2))
    truth = all_costs(sets, centres=sets.reshape(-1, 2))
    solution = solve_at(sets, sets.reshape(-1, 2), **stop)
    assert (solution.status, solution.proved_by) == (status, "none")
    assert solution.cost == pytest.approx(truth[tuple(solution.picks)])
    assert solution.lower_bound <= min(truth.values())


@pytest.mark.parametrize("centres", [[], [[0.0]], [[0, float("nan")]], [[0, 1e200]], "here"])
def test_bad_centres_are_refused(centres):
    with pytest.raises(ValueError, match="centres"):
        solve_at([[[0, 0], [1, 1]]], centres)
