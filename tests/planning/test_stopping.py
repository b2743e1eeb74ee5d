import pandas as pd
import pytest

from hubfinder import check_plan, find_hubs, load_plan


def interrupt_at(words):
    def progress(activity, _):
        if activity.startswith(words):
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("hub_at", ["barycenter", "airport"])
@pytest.mark.parametrize(
    ("stop", "status"),
    [
        ({"time_limit": 1e-9}, "time_limit"),
        ({"progress": interrupt_at("Solving (")}, "interrupted"),
    ],
)
def test_a_stopped_run_delivers_a_true_plan_bound_and_status(hub_at, stop, status):
    optimum = find_hubs("CA", hub_at=hub_at).cost_km2
    plan = find_hubs("CA", hub_at=hub_at, alternatives=2, **stop)
    assert plan.status == status
    assert plan.lower_bound_km2 <= optimum <= plan.cost_km2 * (1 + 1e-12)
    assert plan.gap == pytest.approx(1 - plan.lower_bound_km2 / plan.cost_km2)
    assert (len(plan.hubs), plan.alternatives) == (13, [])
    assert "Not proven optimal" in plan._repr_html_()
    assert check_plan(plan).faults == ()


def test_a_stopped_ranking_keeps_the_proven_plan_and_says_so():
    plan = find_hubs("CA", alternatives=3, progress=interrupt_at("Ranking"))
    assert (plan.status, plan.alternatives) == ("interrupted", [])
    assert plan.gap <= 1e-9
    assert "before it had ranked the alternatives" in plan._repr_html_()


def test_a_wide_gap_is_not_called_a_full_proof():
    plan = find_hubs("US", gap=0.2, method="search")
    assert plan.status == "optimal"
    assert 1e-9 < plan.gap <= 0.2
    assert "Proven within the gap asked for" in plan._repr_html_()


def test_costs_that_floating_point_cannot_compare_are_not_called_optimal(tmp_path):
    rows = [
        ("A", "A1", 3e-300, 10),
        ("A", "A2", 2e-300, 10),
        ("A", "A3", 5, 20),
        ("B", "B1", 0, 10),
    ]
    plan = find_hubs(sites=pd.DataFrame(rows, columns=["region", "id", "latitude", "longitude"]))
    plan.save(tmp_path / "plan.json")
    for each in (plan, load_plan(tmp_path / "plan.json")):
        assert (each.status, each.gap) == ("precision_limit", 1)
        assert "Not proven optimal: the run reached its precision limit." in each._repr_html_()
    assert check_plan(plan).faults == ()
