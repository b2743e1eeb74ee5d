"""A nearly flat cloud is searched in its leading dimensions, and loses no optimal plan there."""

import numpy as np
import pytest

from hubsolver import solve
from hubsolver.boxes import search
from hubsolver.boxes.projected_presolve import projected_survivors
from hubsolver.common.clock import Clock
from hubsolver.common.principal_axes import PrincipalAxes
from hubsolver.common.tracker import Tracker
from hubsolver.instances import embed, random_equal
from hubsolver.problem import build_problem
from tests.solver.reference import ROUNDING, WAYS, all_costs, assert_optimal


def nearly_flat(seed):
    """Often on a lattice, where only the noise parts the plans."""
    random = np.random.default_rng(seed)
    sets = random_equal(5, 7, random.integers(1, 4), seed)
    sets = embed(sets.round() if seed % 2 else sets, 12, seed)
    sets += 10 ** random.uniform(-8, -1.3) * random.standard_normal(sets.shape)
    weights = 10 ** random.uniform(0, random.choice([0, 2, 9]), 5)
    return sets, weights, random.choice([0, 0, 0.1]) * random.integers(3, size=(5, 7))


@pytest.mark.parametrize("seed", range(40))
def test_every_method_matches_enumeration(seed):
    problem = nearly_flat(seed)
    table = all_costs(*problem)
    for way in WAYS.values():
        seen = []
        assert_optimal(solve(*problem, **way, callback=seen.append), table)
        assert all(step.lower_bound <= table.min() * (1 + ROUNDING) for step in seen)


@pytest.mark.parametrize("seed", range(40))
def test_the_optimal_plan_survives_in_any_number_of_leading_dimensions(seed, monkeypatch):
    if seed % 4 < 2:
        monkeypatch.setattr(search, "_SMALL_BATCH", 0)  # So that coarse cells are used.
    data = nearly_flat(seed)
    problem, table = build_problem(*data), all_costs(*data)
    best = problem.starts + np.unravel_index(table.argmin(), table.shape)
    for rank in (1, 2, 3):
        tracker = Tracker(problem, 0.0, 0.0, Clock(), None)
        assert projected_survivors(PrincipalAxes(problem).project(problem, rank), tracker)[
            best
        ].all()
        assert tracker.bound <= table.min()


@pytest.mark.parametrize("noise", [2e-7, 1e-6, 1e-3])
@pytest.mark.parametrize("rank", [2, 3])
def test_noise_takes_few_more_steps_than_the_flat_cloud(rank, noise):
    flat, steps, seen = embed(random_equal(30, 100, rank), 40), [], []
    plain = solve(flat, callback=steps.append)

    def watch(progress):
        seen.append(progress)
        assert len(seen) <= 5 * len(steps)

    noisy = flat + noise * random_equal(30, 100, 40, seed=1)
    solution = solve(noisy, callback=watch)
    assert solution.status == "optimal"
    hubs = noisy[np.arange(30), plain.picks]
    assert solution.cost <= np.square(hubs - hubs.mean(axis=0)).sum() * (1 + ROUNDING)
