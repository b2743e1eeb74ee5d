import pytest

from hubfinder.options import SolvingOptions
from hubfinder.planning.objectives.travel.watch import Watch
from hubfinder.reporting import Reporter


@pytest.mark.parametrize("status", ["time_limit", "precision_limit", "interrupted"])
def test_a_stop_of_the_solver_keeps_its_name(status):
    watch = Watch(SolvingOptions(), Reporter())
    with watch.running():
        watch.stop_like(status)
        pytest.fail("the work went on")
    assert watch.stopped == status
