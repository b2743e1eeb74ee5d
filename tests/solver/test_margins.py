"""Each bound against rational arithmetic, with no tolerance, where it is as tight as it can be."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from hubsolver import centres, ranking
from hubsolver.boxes.batch import Boxes
from hubsolver.boxes.evaluation import Evaluator
from hubsolver.boxes.minima import Terms
from hubsolver.boxes.pruning import Pruner
from hubsolver.common.clock import Clock
from hubsolver.common.normalisation import normalise
from hubsolver.common.principal_axes import PrincipalAxes
from hubsolver.common.tracker import Tracker
from hubsolver.instances import embed, random_equal
from hubsolver.pmedian import lagrangian
from hubsolver.problem import build_problem
from hubsolver.sadmm.certificate import certify
from hubsolver.sadmm.dominance import unbeaten
from hubsolver.sadmm.enumeration import Enumeration
from hubsolver.sadmm.iteration import Sadmm
from hubsolver.sadmm.lifting import lift
from tests.solver.exact import exact, exact_costs, exact_f, exact_terms, strained

SEEDS = range(60)


def table_of(problem):
    cuts = problem.offsets[1:-1]
    sets, costs = np.split(problem.points, cuts), np.split(problem.costs, cuts)
    return exact_costs(sets, problem.weights, costs)


def plans_of(problem):
    return [problem.starts + picks for picks in np.ndindex(*problem.sizes)]


def exact_mean(problem, plan):
    weights = exact(problem.weights)
    return weights @ exact(problem.points[plan]) / weights.sum()


@cache
def cases():
    """Problems with all their plans and exact costs. Every other one is of ordinary size."""
    found = []
    for seed in SEEDS:
        sets, weights, costs = strained(seed, most_plans=24, decades=8)
        if seed % 2:
            random = np.random.default_rng(seed)
            sets = [random.standard_normal(points.shape) for points in sets]
            weights, costs = random.uniform(0.1, 3, len(sets)), None
        problem = normalise(build_problem(sets, weights, costs)).problem
        found.append((problem, plans_of(problem), table_of(problem).ravel()))
    return found


def above(value):
    """The least float that is not under a rational number."""
    rounded = float(value)
    return rounded if rounded >= value else math.nextafter(rounded, math.inf)


def boxes_with_a_corner_at(place, random):
    """(d, B) corners of boxes that just hold a rational point, from tiny to huge."""
    low, high = np.array([[-above(-x), above(x)] for x in place]).T[:, :, None]
    scale = np.abs(high) + 1e-30
    sides = scale * random.standard_normal((len(place), 6)) * [0, 1e-14, 1e-8, 1e-3, 1, 1e6]
    return low + np.minimum(sides, 0), high + np.maximum(sides, 0)


def examine(problem, low, high, allowances=None, cost=math.inf):
    """What is left of some boxes if none can close."""
    count = low.shape[1]
    counts, members = np.tile(problem.sizes, (count, 1)), np.tile(problem.ids, count)
    tracker = SimpleNamespace(cost=cost, cutoff=math.inf, offer=lambda _: None)
    boxes = Boxes(low, high, np.zeros(count), counts, members)
    return Pruner(problem, tracker, allowances).examine(boxes)


def test_a_cost_is_within_its_stated_rounding_and_its_cutoff_within_the_gap():
    for problem, plans, costs in cases():
        tracker = Tracker(problem, 0.0, 1e-9, Clock(), None)
        for plan, cost in zip(plans, costs, strict=True):
            if cost >= problem.resolution:
                assert abs(Fraction(problem.cost(plan)) - cost) <= Fraction(problem.rounding) * cost
                assert tracker.cutoff_for(problem.cost(plan)) >= cost * (1 - Fraction(1e-9))


def test_the_first_box_holds_every_barycenter():
    underflowing = [
        build_problem([[[0.0]], [[far]]], [1e100, light])
        for far, light in [(1e90, 1e-230), (-1e90, 1e-215), (1e-30, 1e-200)]
    ]
    for problem in [*underflowing, *(case[0] for case in cases())]:
        box = Boxes.around(problem)
        for plan in plans_of(problem):
            mean = exact_mean(problem, plan)
            assert (exact(box.low[:, 0]) <= mean).all()
            assert (mean <= exact(box.high[:, 0])).all()


def test_a_box_bounds_the_plan_at_its_corner_and_keeps_its_points():
    random = np.random.default_rng(0)
    for problem, plans, costs in cases():
        unlimited = np.full(len(problem.weights), np.inf)
        for number in {costs.argmin(), *random.integers(len(plans), size=2)}:
            plan, cost = plans[number], costs[number]
            low, high = boxes_with_a_corner_at(exact_mean(problem, plan), random)
            for part in (problem, problem.restrict(np.isin(problem.ids, plan))):
                alone = replace(part, ids=np.arange(len(part.ids)))
                left = examine(alone, low, high, unlimited, above(cost))
                assert (exact(left.bounds) <= cost).all()
                assert np.isin(part.ids[left.members], plan).sum() == len(plan) * low.shape[1]


def mirrored(random):
    """Two optimal plans, mirror images, of numbers that add exactly but whose squares round."""
    middle, step = np.round(random.uniform(0.1, 1, (2, random.integers(1, 4))) * 2**40) / 2**40
    weight = random.uniform(0.1, 3)
    sets = [[middle - step, middle + step], [middle]]
    return build_problem(sets, [weight, weight]), middle, step


def test_a_point_that_ties_only_at_the_corner_of_a_box_stays():
    random = np.random.default_rng(0)
    for _ in range(300):
        problem, middle, step = mirrored(random)
        low = np.tile((middle - step / 2)[:, None], 8)
        high = low + step[:, None] * (1 + 10 ** random.uniform(-3, 6, 8))
        assert examine(problem, low, high).counts[:, 0].tolist() == [2] * 8


def test_single_precision_values_are_below_f():
    random = np.random.default_rng(0)
    for problem, _, _ in cases():
        low, high = problem.columns.min(axis=1)[:, None], problem.columns.max(axis=1)[:, None]
        if (low < high).any():
            high = high + (high - low) * random.choice([0, 100])
            box = Boxes(low, high, np.zeros(1), problem.sizes[None], problem.ids)
            middles = np.column_stack((problem.columns[:, :4], low / 2 + high / 2))
            values = Evaluator(problem, box).values(middles, np.zeros(middles.shape[1]))
            for value, middle in zip(values, middles.T, strict=True):
                assert value <= exact_f(problem, exact(middle))


def test_terms_that_underflow_in_single_precision_are_not_rounded_up():
    corner, middle = np.full((1, 1), 1e-30), np.zeros((1, 1))
    for near in np.geomspace(2e-23, 2e-22, 20):
        problem = build_problem([[[near], [1.0]]])
        box = Boxes(-corner, corner, np.zeros(1), problem.sizes[None], problem.ids)
        value = Evaluator(problem, box).values(middle, np.zeros(1))[0]
        assert value <= exact_f(problem, exact([0]))


@pytest.mark.parametrize("weight", [0.3, 1e-43])
def test_a_point_just_under_its_cap_is_not_left_out(weight):
    random = np.random.default_rng(0)
    for query, distance in random.uniform((-1, 0), (1, 0.1), (100, 2)):
        places = query + distance * np.array([0, -1, 1]) * (1 - 1e-9)
        rows = np.column_stack((-2 * weight * places, np.zeros(3))).astype(np.float32)
        terms = Terms(rows, np.array([3]), np.array([weight]), np.array([weight * distance**2]))
        assert terms._near(np.array([[query], [1]], dtype=np.float32), [0]).sizes == [3]


def test_a_view_bounds_f_and_each_gain_at_its_corners():
    random = np.random.default_rng(0)
    for problem, _, _ in cases():
        place = problem.points[random.integers(len(problem.points))]
        terms, least = exact_terms(problem, exact(place)), exact_f(problem, exact(place))
        lows, highs = boxes_with_a_corner_at(exact(place), random)
        for low, high in zip(lows.T, highs.T, strict=True):
            view = centres.BoxView(problem, low, high)
            assert view.bounds(place[None])[0] <= least
            assert (exact(view.gain) >= terms[view.leaders].repeat(problem.sizes) - terms).all()


def test_the_sweep_bounds_a_centre_on_the_way_to_the_only_point():
    """There the triangle inequality is an equation."""
    for weight, far, near in np.random.default_rng(0).uniform((0.1, 2, 0), (3, 9, 1), (100, 3)):
        problem = build_problem([[[0.0]]], [weight])
        unmoved = SimpleNamespace(cost=math.inf, offer_leaders=lambda _: None)
        bounds = list(centres._sweep(problem, np.array([[far], [near]]), unmoved))
        assert 0 < bounds[1] <= exact_f(problem, exact([near]))


def test_ranking_finds_a_plan_just_under_the_cutoff_at_the_corner_of_a_box():
    random = np.random.default_rng(0)
    for problem, plans, costs in cases():
        number = random.integers(len(plans))
        cutoff = math.nextafter(above(costs[number]), math.inf)
        lows, highs = boxes_with_a_corner_at(exact_mean(problem, plans[number]), random)
        for low, high in zip(lows.T, highs.T, strict=True):
            view, kept = centres.BoxView(problem, low, high), ranking.BestPlans(len(plans) + 1)
            kept.cutoff = cutoff
            radius = problem.total_weight * float(view.half @ view.half)
            ranking._visit_box(view, kept, ranking._room(view, radius, cutoff), len(plans))
            assert plans[number].tobytes() in kept.costs or costs[number] < problem.resolution


def form_values(form):
    """Each plan's lifted points, and its exact y'Cy."""
    starts, entries = form.sizes.cumsum() - form.sizes, exact(form.objective)
    plans = [starts + np.array(picks, dtype=int) for picks in np.ndindex(*form.sizes)]
    return plans, np.array([entries[np.ix_(plan + 1, plan + 1)].sum() for plan in plans])


def test_the_quadratic_form_overstates_no_cost():
    for problem, _, costs in cases():
        form = lift(problem, 10 * float(costs.min()) or math.inf)
        for value, cost in zip(form_values(form)[1], costs, strict=True):
            if cost >= problem.resolution:
                assert form.to_cost(-above(-value)) <= cost
                assert form.to_cost(form.to_form(float(cost))) >= float(cost)


@pytest.mark.parametrize("multiplier", ["none", "converged", "huge"])
def test_a_certificate_bounds_every_plan_point_and_node(multiplier):
    random = np.random.default_rng(0)
    for problem, _, costs in cases():
        form = lift(problem, 10 * float(costs.min()) or math.inf)
        if not len(form.sizes):
            continue
        plans, values = form_values(form)
        solver = Sadmm(form.objective, form.sizes)
        for _ in range(0 if multiplier == "none" else 60):
            solver.step()
        slack = solver.slack()
        if multiplier == "huge":
            # A constant for each pair of sets changes no bound, but for its rounding.
            levels = 10 ** random.uniform(0, 8, (len(form.sizes),) * 2)
            slack[1:, 1:] += levels.repeat(form.sizes, axis=0).repeat(form.sizes, axis=1)
        for reference, scores in itertools.product((values.argmin(), -1), (None, form.sizes)):
            proof = certify(
                form.objective, slack, form.sizes, solver.face, plans[reference], scores
            )
            assert proof.bound <= values.min()
            bounds = proof.point_bounds()
            for plan, value in zip(plans, values, strict=True):
                assert bounds[plan].max() <= value
            number = random.integers(len(plans))
            cutoff = math.nextafter(above(values[number]), math.inf)
            walk = Enumeration(proof, lambda cutoff=cutoff: cutoff).walk()
            assert set(plans[number]) in [set(plan) for _, batch in walk for plan in batch]


def test_no_point_of_an_optimal_plan_is_beaten():
    random = np.random.default_rng(0)
    # The same numbers in another order have the same exact sum, but not the same rounded one.
    turned = [random.random(5) for _ in range(50)]
    ties = [build_problem([[row, row[::-1]], [np.zeros(5)]], [0.7, 1.3]) for row in turned]
    for problem in [*ties, *(case[0] for case in cases())]:
        costs = table_of(problem).ravel()
        if problem.undecided and costs.min() >= problem.resolution:
            keep = unbeaten(problem, float(costs.min()))
            assert keep[np.array(plans_of(problem))[costs == costs.min()]].all()


def thin_cloud(seed, noise):
    """Clusters that are tiny for their distance, so that rounding is a large part of a cost."""
    random = np.random.default_rng(seed)
    sets = random_equal(1, 3, 2, seed) + 10 ** random.uniform(-9, 0) * random_equal(3, 3, 2, seed)
    sets = embed(sets, 6, seed) + noise * random.standard_normal((3, 3, 6))
    return build_problem(sets, random.uniform(0.1, 3, 3))


def test_a_flat_projection_makes_no_plan_dearer_but_for_its_blur():
    for seed in range(20):
        problem = thin_cloud(seed, 0)
        flat, root_error = PrincipalAxes(problem).flatten()
        for cost, projected in zip(table_of(problem).flat, table_of(flat).flat, strict=True):
            # sqrt(projected) <= sqrt(cost) + root_error, with no root taken.
            over = projected - cost - Fraction(root_error) ** 2
            assert over <= 0 or over**2 <= 4 * cost * Fraction(root_error) ** 2


@pytest.mark.parametrize("noise", [0, 1e-7, 1e-2])
def test_a_projection_limits_what_it_hides(noise):
    for seed in range(10):
        problem = thin_cloud(seed, noise)
        problem = replace(problem, costs=np.full(9, 1e6 / 3 * (seed % 2)))
        projection = PrincipalAxes(problem).project(problem, 2)
        hidden = table_of(problem) - table_of(projection.problem)
        assert hidden.min() >= -projection.excess
        for owner, allowance in enumerate(projection.allowances):
            assert (hidden.max(axis=owner) - hidden.min(axis=owner)).max() <= allowance


def test_a_projection_is_tight_where_all_picks_lie_to_one_side():
    """Each set has one point off the line, in the same direction, and the others on it."""
    for seed in range(20):
        sets = np.zeros((3, 2, 8))
        sets[:, :, 0] = 100 * random_equal(3, 2, 1, seed)[:, :, 0]
        sets[:, 0, 1] = 1
        problem = build_problem(embed(sets, 8, seed))
        projection = PrincipalAxes(problem).project(problem, 1)
        excess = (table_of(projection.problem) - table_of(problem)).max()
        assert excess <= projection.excess <= 3 * excess


def test_prices_bound_every_choice_of_medians():
    random = np.random.default_rng(0)
    for _ in range(100):
        offers = random.random((4, 9)) * 10 ** random.uniform(-3, 3, 9)
        totals = exact(offers).sum(axis=1)
        # With one facility to choose, any prices above all entries give the optimum itself.
        prices = offers.max(axis=0) * 10 ** random.uniform(0, 6)
        proof = lagrangian.certify(offers, 1, prices)
        assert proof.bound <= totals.min()
        assert (exact(proof.contrary[1:]) <= totals[proof.ranking[1:]]).all()
