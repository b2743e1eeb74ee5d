import importlib
import math

import pytest

from hubsolver.pairs import batches, parallel_search, search, tables


@pytest.fixture(scope="session")
def kernel():
    """Where Numba is installed, the search must compile: a fault would hide behind the fallback."""
    pytest.importorskip("numba")
    assert (
        importlib.import_module("hubsolver.pairs.kernel").explore is parallel_search.load_kernel()
    )


@pytest.fixture(scope="module", params=["numpy", "numpy-capped", "compiled", "compiled-capped"])
def engine(request):
    """One way to search, in tiny pieces, and with no swaps to find the optimum in its place."""
    if "compiled" in request.param:
        request.getfixturevalue("kernel")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "COMPILED_WORK", 0 if "compiled" in request.param else math.inf)
        patch.setattr(search, "_FIRST_SWAPS", math.inf)
        patch.setattr(search, "_LEAST_STEP", 0)
        patch.setattr(parallel_search, "FIRST_BUDGET", 200.0)
        patch.setattr(batches, "BATCH", 200)
        patch.setattr(batches, "WORTH_NARROWING", 50)
        if "capped" in request.param:
            patch.setattr(tables, "MAX_BYTES", 600)
        yield request.param
