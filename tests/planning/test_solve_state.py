import pytest

from hubfinder.options import SolvingOptions
from hubfinder.planning.models.solve_state import SolveState
from hubfinder.reporting import Reporter


@pytest.mark.parametrize("status", ["time_limit", "precision_limit", "interrupted"])
def test_a_stop_of_the_solver_keeps_its_name(status):
    state = SolveState(SolvingOptions(), Reporter())
    with state.running():
        state.stop_unless_optimal(status)
        pytest.fail("the work went on")
    assert state.stopped == status
