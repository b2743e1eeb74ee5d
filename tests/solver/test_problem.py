"""Bad input is refused in one line that names the cause."""

import numpy as np
import pytest

from hubsolver import relax, solve
from hubsolver.instances import embed, wheel

GOOD = [[[0, 0], [1, 1]], [[2, 2]]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("function", [solve, relax])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sets": []}, "sets is empty"),
        ({"sets": None}, "sets must be a sequence"),
        ({"sets": "abc"}, r"sets\[0\] must hold real numbers"),
        ({"sets": [[[0, 0]], []]}, r"sets\[1\] is empty"),
        ({"sets": np.zeros((2, 0, 3))}, r"sets\[0\] is empty"),
        ({"sets": np.zeros((2, 3, 0))}, r"sets\[0\] must have shape"),
        ({"sets": np.zeros((2, 3))}, r"sets\[0\] must have shape \(points, dimensions\)"),
        ({"sets": [1, 2]}, r"sets\[0\] must have shape"),
        ({"sets": [[[0, 0], [1]]]}, "rows of equal length"),
        ({"sets": [[[0, 0]], [[1, 2, 3]]]}, r"sets\[1\] has dimension 3, but sets\[0\] has"),
        ({"sets": [[[0, 0]], [[1, 1], [np.nan, 1]]]}, r"sets\[1\]\[1\] .* NaN"),
        ({"sets": [[[np.inf, 0]]]}, r"sets\[0\]\[0\] .* infinite"),
        ({"sets": [[[None, 0]]]}, "NaN"),
        ({"sets": [[[1j, 0]]]}, "real numbers"),
        ({"sets": [[["1", "2"]]]}, "real numbers"),
        ({"sets": [[[10**400]]]}, "real numbers"),
        ({"sets": [np.ma.masked_equal([[1, 2]], 2)]}, "masked"),
        ({"sets": [[[1e200]], [[-1e200]]]}, "overflow"),
        ({"weights": [1]}, r"weights must have shape \(2,\)"),
        ({"weights": 2}, r"weights must have shape \(2,\)"),
        ({"weights": {0: 1, 1: 2}}, "weights must hold real numbers"),
        ({"weights": [1, 0]}, r"weights\[1\] is 0.0: it must be positive"),
        ({"weights": [-1, 1]}, r"weights\[0\] is -1.0"),
        ({"weights": [1, np.nan]}, r"weights\[1\] is nan"),
        ({"weights": [1, np.inf]}, r"weights\[1\] is inf"),
        ({"weights": [1e308, 1e308]}, "overflow"),
        ({"costs": 3}, "costs must be a sequence"),
        ({"costs": [[0, 0]]}, "costs must hold 2 arrays"),
        ({"costs": [[0], [0]]}, r"costs\[0\] must have shape \(2,\)"),
        ({"costs": [[0, -1], [0]]}, r"costs\[0\]\[1\] is -1.0"),
        ({"costs": [[0, 0], [np.nan]]}, r"costs\[1\]\[0\] is nan"),
        ({"costs": [[0, np.inf], [0]]}, "must be finite"),
        ({"costs": [[1e308, 1e308], [1e308]]}, "overflow"),
        ({"gap": -1e-9}, "gap must be a number that is not negative"),
        ({"gap": np.nan}, "gap must be"),
        ({"gap": None}, "gap must be"),
        ({"gap": "small"}, "gap must be a number"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"time_limit": [1, 2]}, "time_limit must be"),
        ({"callback": 3}, "callback must be"),
    ],
)
def test_refuses(function, options, message):
    with pytest.raises(ValueError, match=message) as refusal:
        function(**({"sets": GOOD} | options))
    assert "\n" not in str(refusal.value)


def test_refuses_an_unknown_method():
    with pytest.raises(
        ValueError, match="method must be 'auto', 'sadmm', 'search' or 'pairs', not 'sdp'"
    ):
        solve(GOOD, method="sdp")


@pytest.mark.parametrize("name", ["max_iterations", "stall_iterations", "check_every"])
@pytest.mark.parametrize("value", [0, 2.5, "3"])
def test_relax_refuses_bad_counts(name, value):
    with pytest.raises(ValueError, match=f"{name} must be a whole number"):
        relax(GOOD, **{name: value})


def test_instances_refuse_impossible_shapes():
    with pytest.raises(ValueError, match="at least 2"):
        wheel(1)
    with pytest.raises(ValueError, match="cannot embed 2 dimensions in 1"):
        embed(wheel(3), 1)


@pytest.mark.parametrize(
    "convert",
    [
        lambda sets: sets.tolist(),
        lambda sets: sets.astype(np.uint8),
        lambda sets: sets.astype(np.float32),
        lambda sets: sets.astype(">f8"),
        lambda sets: sets.astype(object),
        lambda sets: (points for points in sets),
        np.asfortranarray,
    ],
)
def test_any_kind_of_array_reads_the_same(convert):
    sets = np.random.default_rng(0).integers(200, size=(5, 6, 2)).astype(float)
    assert solve(convert(sets)).cost == solve(sets).cost
