"""Independent answers, and the random problems that are held to them."""

import itertools
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

WAYS = {
    "search": {"method": "search"},
    "sadmm": {"method": "sadmm"},
    "sadmm-alone": {"method": "sadmm", "presolve": False},
    "pairs": {"method": "pairs"},
    "auto": {"method": "auto"},
}
# What two ways of summing the same cost may differ by.
ROUNDING = 1e-13


def all_costs(sets, weights=None, costs=None):
    """Every plan's cost, one axis a set, from pairwise distances: no barycenter is involved."""
    sets = [np.asarray(points, dtype=float) for points in sets]
    weights = np.ones(len(sets)) if weights is None else np.asarray(weights, dtype=float)
    grids = np.ix_(*(range(len(points)) for points in sets))
    total = np.zeros([len(points) for points in sets])
    for a, b in itertools.combinations(range(len(sets)), 2):
        squares = ((sets[a][grids[a]] - sets[b][grids[b]]) ** 2).sum(axis=-1)
        light, heavy = sorted((weights[a], weights[b]))
        total += light * (heavy / weights.sum()) * squares
    if costs is not None:
        with np.errstate(over="ignore"):
            for grid, site_costs in zip(grids, costs, strict=True):
                total += np.asarray(site_costs, dtype=float)[grid]
    return total


def exact_cost(points, weights):
    """The cost of picking these points, in rational arithmetic."""
    weights = [Fraction(weight) for weight in weights]
    total = Fraction(0)
    for column in np.transpose(points):
        values = [Fraction(value) for value in column]
        mean = sum(w * v for w, v in zip(weights, values, strict=True)) / sum(weights)
        total += sum(w * (v - mean) ** 2 for w, v in zip(weights, values, strict=True))
    return total


def assert_truthful(result, table):
    """The cost is that of the picks, and the bound is a bound, however the run ended."""
    assert abs(result.cost - table[tuple(result.picks)]) <= ROUNDING * result.cost
    assert 0 <= result.lower_bound <= table.min() * (1 + ROUNDING)
    if result.gap:
        assert abs(result.gap - (1 - result.lower_bound / result.cost)) <= ROUNDING


def assert_optimal(result, table, gap=1e-9):
    assert_truthful(result, table)
    assert result.status == "optimal"
    assert result.gap <= gap
    assert result.cost * (1 - gap) <= table.min() * (1 + ROUNDING)
    assert result.lower_bound >= result.cost * (1 - gap - ROUNDING)


@st.composite
def problems(draw, dimensions=(1, 2, 3, 4, 5, 12), most_plans=20_000):
    """(sets, weights, costs), with ties, repeats, lone points, odd scales and far origins."""
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    dimension = draw(st.sampled_from(dimensions))
    sizes = generator.integers(1, 11, size=draw(st.integers(1, 9)))
    sizes = sizes[np.cumprod(sizes) <= most_plans]
    shape = draw(st.sampled_from(["normal", "lattice", "apart", "sphere", "line", "clustered"]))
    sets = [generator.standard_normal((size, dimension)) for size in sizes]
    if shape == "lattice":
        sets = [points.round() for points in sets]
    elif shape == "apart":
        sets = [points + 3 * generator.standard_normal(dimension) for points in sets]
    elif shape == "sphere":
        sets = [points / np.linalg.norm(points, axis=1, keepdims=True) for points in sets]
    elif shape == "line":
        direction = generator.standard_normal(dimension)
        sets = [points[:, :1] * direction for points in sets]
    elif shape == "clustered":
        spots = generator.standard_normal((3, dimension))
        sets = [spots[generator.integers(3, size=len(points))] + 1e-7 * points for points in sets]
    scale = draw(st.sampled_from([1.0, 1e-6, 1e6]))
    origin = draw(st.sampled_from([0.0, 0.0, 1e3, -1e6])) if shape != "clustered" else 0.0
    sets = [(points + origin) * scale for points in sets]
    decades = draw(st.sampled_from([0, 0, 4, 16]))
    weights = 10 ** generator.uniform(0, decades, len(sizes)) if decades else None
    level = draw(st.sampled_from([0, 0, 1, 100]))
    costs = [generator.integers(4, size=size) * level * scale**2 for size in sizes]
    return sets, weights, costs if level else None
