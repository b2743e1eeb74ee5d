"""Costs in rational arithmetic, and random problems that strain floating point."""

import itertools
from fractions import Fraction

import numpy as np

EPS = Fraction(2) ** -52
# The spacing of the numbers next to 0, to which a tiny cost is rounded when it is reported.
GRAIN = Fraction(2) ** -1074

rational = np.vectorize(Fraction, otypes=[object])


def exact(values):
    return rational(np.asarray(values, dtype=float))


def exact_terms(problem, place):
    """Each point's `w |p - place|^2 + c`."""
    squares = ((exact(problem.points) - place) ** 2).sum(axis=1)
    return squares * exact(problem.point_weights) + exact(problem.costs)


def exact_f(problem, place):
    """The sum of each set's least term."""
    return np.minimum.reduceat(exact_terms(problem, place), problem.starts).sum()


def exact_costs(sets, weights=None, costs=None, centres=None):
    """Every plan's cost, one axis a set."""
    sets = [exact(points) for points in sets]
    weights = exact(np.ones(len(sets)) if weights is None else weights)
    costs = [exact(np.zeros(len(p)) if costs is None else costs[j]) for j, p in enumerate(sets)]
    grids = np.ix_(*(range(len(points)) for points in sets))
    total = sum(cost[grid] for cost, grid in zip(costs, grids, strict=True))
    if centres is not None:
        parts = list(zip(weights, sets, grids, strict=True))
        each = [sum(w * ((p - c) ** 2).sum(axis=1)[g] for w, p, g in parts) for c in exact(centres)]
        return total + np.minimum.reduce(each)
    pairs = 0
    for a, b in itertools.combinations(range(len(sets)), 2):
        squares = ((sets[a][grids[a]] - sets[b][grids[b]]) ** 2).sum(axis=-1)
        pairs = pairs + weights[a] * weights[b] * squares
    return total + pairs / weights.sum()


def strained(seed, dimensions=(1, 2, 3, 4, 6), most_plans=200, decades=None):
    """(sets, weights, costs) in which each axis has a scale, an offset and a shape of its own."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 7, size=random.integers(2, 7))
    sizes = sizes[np.cumprod(sizes) <= most_plans]
    count, decades = sizes.sum(), decades or random.choice([1, 8, 20, 100])
    overall = 10.0 ** random.choice([0, 0, 0, -200]) if decades == 100 else 1.0
    columns = []
    for _ in range(random.choice(dimensions)):
        scale, noise = 10 ** random.uniform(-decades, decades / 2), random.standard_normal(count)
        far = scale * 10 ** random.uniform(10, 18) * random.choice([-1, 1])
        clusters = far * (random.random(count) < 0.75)
        shapes = [
            scale * noise,
            scale * noise.round(),
            scale * noise + far,
            clusters,
            clusters + scale * noise,
            clusters * (1 + (3 * noise).round() * 2.0**-52),
            scale * noise * 10 ** random.uniform(-12, 12, count),
        ]
        columns.append(overall * shapes[random.integers(len(shapes))])
    sets = np.split(np.column_stack(columns), sizes.cumsum()[:-1])
    reach = random.choice([0, 0, 2, 20, 45, 130])
    weights = 10 ** random.uniform(-reach, reach, len(sizes))
    if random.random() < 0.3:
        weights[0] = weights[-1] = weights.max()
        sets[0][0] = sets[-1][-1]
    if random.random() < 0.5:
        return sets, weights, None
    unit = np.ptp(columns[0]) ** 2 * weights.min() * 10.0 ** random.choice([-30, -3, 0])
    costs = unit * random.random(count) * random.integers(2, size=count)
    costs[random.random(count) < random.choice([0, 0.2])] = random.choice([1e20, 1e300])
    return sets, weights, np.split(costs, sizes.cumsum()[:-1])


def cost_rounding(sets):
    """The relative error that the documentation allows a computed cost."""
    return (len(sets) + np.shape(sets[0])[1] + 8) * EPS


def assert_exactly_true(result, table, sets, gap=1e-9):
    """The cost is that of the picks, the bound is a bound, and "optimal" means within the gap."""
    cost, least, rounding = table[tuple(result.picks)], table.min(), cost_rounding(sets)
    assert Fraction(result.lower_bound) <= least * (1 + rounding) + GRAIN
    if result.status != "precision_limit":
        assert abs(Fraction(result.cost) - cost) <= rounding * cost + GRAIN
    if result.status == "optimal":
        assert result.gap <= gap
        assert cost - least <= max(Fraction(gap), 2 * rounding) * cost
        assert Fraction(result.lower_bound) >= cost * (1 - Fraction(gap) - rounding) - GRAIN
