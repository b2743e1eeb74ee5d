"""Seeds for sweeps, of which `make test` runs the first few and `make test-long` the rest."""

import pytest


def seeds(quick, total):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, total))]
