"""What holds for the models, whatever they minimise."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

import hubfinder
import hubsolver
from hubfinder.options import OPTIONS, ObjectiveOptions, SolvingOptions
from hubfinder.options.groups import OBJECTIVES
from hubfinder.planning import run
from hubfinder.planning.models import MODELS, model_of, parse_request
from hubfinder.planning.models.travel import infeasibility
from hubfinder.reporting import Reporter

PEOPLE = {"country": "CA", "demand": "population"}


def test_each_objective_has_a_model():
    asked = (
        ObjectiveOptions(objective=name, open_hubs=n) for name in OBJECTIVES for n in (None, 1)
    )
    assert {options.model for options in asked} == set(MODELS)
    assert all(name in OPTIONS for model in MODELS.values() for name in model.unused)


@dataclass
class Table:
    values: np.ndarray

    def between(self, places, sites):
        return self.values[places, sites]

    def at_least(self, places, sites):
        return 0.7 * self.values[np.ix_(places, sites)]


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_distances_on_the_ground_need_be_no_metric(seed, count):
    rng = np.random.default_rng(seed)

    def places(size):
        spots = {"lat": rng.uniform(40, 50, size), "lon": rng.uniform(0, 9, size)}
        return pd.DataFrame({"name": range(size), "region": list("ABC") * (size // 3), **spots})

    request = parse_request(sites=places(9), demand=places(12), national_hubs=count)
    instance = run.prepare(request, Reporter()).model.instance
    table = rng.exponential(200, (12, 9))
    instance = replace(instance, demand=replace(instance.demand, ground=Table(table)))
    air = np.array([instance.spots.km_to(instance.spots[[row]]) for row in range(9)])
    ground = (table * (instance.place_region[:, None] == instance.region)).sum(axis=0)
    least = min(
        (ground + 0.2 * 4 * air[list(nationals)].min(axis=0)).reshape(3, 3).min(axis=1).sum()
        for nationals in itertools.combinations(range(9), count)
    )
    solution = model_of(instance).solve(SolvingOptions(), Reporter())
    assert (solution.status, solution.choice.cost) == ("optimal", pytest.approx(least, rel=1e-12))


@pytest.mark.parametrize("options", [{}, {"national_hubs": 2, "max_leg": 3000, **PEOPLE}])
def test_an_error_of_the_progress_function_reaches_the_caller(options):
    def progress(activity, _):
        if "gap" in activity and (not options or "gap 1.0e+00" not in activity):
            raise ValueError("mine")

    with pytest.raises(ValueError, match=r"^mine$") as caught:
        hubfinder.find_hubs(**{"country": "CA"} | options, progress=progress)
    assert type(caught.value) is ValueError


@pytest.mark.parametrize("objective", ["spread", "travel"])
def test_site_costs_tell_plans_apart_in_a_region_with_no_demand(objective):
    rows = [("A", "a", 50, 8, 0), ("B", "near", 50, 9, 7), ("B", "cheap", 50, 12, 2)]
    sites = pd.DataFrame(rows, columns=["region", "name", "lat", "lon", "rent"])
    demand = pd.DataFrame({"region": ["A"], "lat": [50.1], "lon": [8.0]})
    plan = hubfinder.find_hubs(
        sites=sites, demand=demand, cost_column="rent", alternatives=1, objective=objective
    )
    assert plan.hubs["name"].tolist() == ["a", "cheap"]
    assert [each.cost - plan.cost for each in plan.alternatives] == [pytest.approx(5)]
    assert any("the hub there is the cheapest candidate: B" in text for text in plan.notices)


def test_an_unknown_region_to_explain_is_refused_before_the_solve(cli, monkeypatch):
    monkeypatch.setattr(hubsolver, "solve", lambda *_, **__: pytest.fail("it was solved"))
    ran = cli("run", "CA", "--explain", "Ontaro", "--export", "p.json")
    assert ran.status == 2
    assert "Did you mean Ontario?" in ran.err


def test_the_advice_on_an_impossible_leg_works_with_alternatives():
    with pytest.raises(hubfinder.InputError, match="the best choice leaves") as caught:
        hubfinder.find_hubs(**PEOPLE, max_leg=1500, alternatives=1)
    assert str(caught.value).endswith("--max-leg 2883 would work.")
    assert hubfinder.find_hubs(**PEOPLE, max_leg=2883, alternatives=1).status == "optimal"


def test_a_choice_that_is_not_proved_is_not_called_the_best(monkeypatch):
    monkeypatch.setattr(infeasibility, "_MOST_TERMS", 500)
    with pytest.raises(hubfinder.InputError, match="the best choice found leaves"):
        hubfinder.find_hubs(**PEOPLE, max_leg=1500)


@pytest.mark.parametrize("solves", [1, 2])
def test_the_search_for_advice_ends_at_the_time_limit(monkeypatch, solves):
    calls, medians = [], hubsolver.medians
    monkeypatch.setattr(
        hubsolver, "medians", lambda *a, **k: (calls.append(1), medians(*a, **k))[1]
    )
    monkeypatch.setattr(
        hubsolver.Clock, "seconds", property(lambda _: 99.0 * (len(calls) >= solves))
    )
    with pytest.raises(hubfinder.InputError, match="cannot be met") as caught:
        hubfinder.find_hubs(**PEOPLE, max_leg=1500, time_limit=50)
    assert len(calls) == solves
    assert "would work" in str(caught.value)


@pytest.mark.parametrize(("asked", "shown"), [("pairs",) * 2, ("auto",) * 2, (None, "search")])
def test_travel_reports_the_method_that_was_asked_for(asked, shown):
    assert hubfinder.find_hubs("NZ", objective="travel", method=asked).solver.method == shown
