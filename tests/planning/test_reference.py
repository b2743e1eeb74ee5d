"""The proven optima on the OurAirports files of August 2026."""

import functools
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import hubfinder
from benchmarks import plans
from hubfinder.options import PRESETS, Request, SolvingOptions
from hubfinder.planning import run
from hubfinder.planning.regions import load_inventory
from hubfinder.reporting import Reporter

REFERENCE = pd.read_csv(
    Path(__file__).parents[1] / "cases" / "reference-countries.csv", keep_default_na=False
)
TRAVEL = pd.read_csv(Path(__file__).parents[1] / "cases" / "reference-travel.csv")


@functools.cache
def inventory_of(folder, countries):
    scope = {"world": True} if countries == "world" else {"country": countries.split()}
    return scope, load_inventory(Request.parse(**scope, data=folder).source, Reporter())


@pytest.mark.parametrize(
    "row", list(REFERENCE.itertuples()), ids=REFERENCE["countries"] + "-" + REFERENCE["candidates"]
)
@pytest.mark.slow
def test_both_methods_reproduce_the_reference(ourairports, row):
    scope, inventory = inventory_of(ourairports, row.countries)
    setting = run.prepare(Request.parse(**scope, candidates=row.candidates), Reporter(), inventory)
    assert (setting.selection.sites["region"].nunique(), len(setting.selection.sites)) == (
        row.regions,
        row.airports,
    )
    for method in ("sadmm", "search"):
        solution = setting.model.solve(SolvingOptions(method=method), Reporter())
        cost = solution.choice.cost
        assert solution.status == "optimal"
        assert cost == pytest.approx(row.cost_km2, rel=1e-9)
        assert cost == pytest.approx(setting.model.price(solution.choice), rel=1e-12)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.slow
def test_the_methods_agree_on_every_country(ourairports, preset):
    _, world = inventory_of(ourairports, "world")
    solved = 0
    for code, sites in world.sites.groupby("country"):
        inventory = replace(world, sites=sites.reset_index(drop=True))
        try:
            model = run.prepare(
                Request.parse(country=code, candidates=preset), Reporter(), inventory
            ).model
        except hubfinder.InputError:
            continue
        sadmm, search = (
            model.solve(SolvingOptions(method=name), Reporter()) for name in ("sadmm", "search")
        )
        assert (sadmm.status, search.status) == ("optimal", "optimal"), code
        assert sadmm.choice.cost == pytest.approx(search.choice.cost, rel=1e-9, abs=1e-12), code
        solved += 1
    assert solved > 200


def test_sadmm_picks_and_proves_canada_with_or_without_the_presolve(ourairports):
    hubs = REFERENCE["hubs"][0].split()
    plan = hubfinder.find_hubs("CA", data=ourairports)
    assert plan.hubs["ident"].tolist() == hubs
    assert plan.national_hub.name == "Fort Severn Airport"
    assert plan.solver.proved_by == "sadmm"
    assert plan.solver.sadmm_iterations > 0
    assert 0 < plan.solver.core_candidates < plan.solver.candidates == 268

    whole = hubfinder.find_hubs("CA", data=ourairports, presolve=False)
    assert whole.hubs["ident"].tolist() == hubs
    assert (whole.status, whole.solver.proved_by) == ("optimal", "sadmm")
    assert whole.solver.core_candidates == 268


@pytest.mark.parametrize(
    "row", list(TRAVEL.itertuples()), ids=lambda row: "-".join(map(str, row[1:3] + row[4:6]))
)
@pytest.mark.slow
def test_travel_reproduces_the_reference(ourairports, row):
    scope, inventory = inventory_of(ourairports, row.country)
    request = Request.parse(
        **scope,
        candidates=row.candidates,
        demand=ourairports.parent / "demand" / f"{row.country}.csv.gz",
        air_rate=row.air_rate,
        national_hubs=row.national_hubs,
    )
    result = run.answer(run.prepare(request, Reporter(), inventory), Reporter())
    assert (result.status, len(result.sites)) == ("optimal", row.airports)
    assert result.cost == pytest.approx(row.cost, rel=1e-9)
    assert sorted(result.national_sites["ident"]) == row.national_hub_idents.split()


@pytest.mark.slow
def test_hubs_with_population_are_mostly_the_busiest_airports(ourairports):
    hits, regions = plans.busiest(ourairports, demand="population")
    assert regions > 300
    assert hits >= 0.75 * regions


@pytest.mark.parametrize(("country", "most"), [("US", 0.09), ("CA", 0.04), ("DE", 0.03)])
@pytest.mark.slow
def test_the_towns_put_people_in_their_regions(ourairports, country, most):
    assert plans.misplaced(ourairports, country) <= most
