"""The proven optima on the OurAirports files of August 2026."""

import functools
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import hubfinder
from hubfinder.options import PRESETS, Request
from hubfinder.planning import run
from hubfinder.planning.regions import load_table
from hubfinder.reporting import Reporter

REFERENCE = pd.read_csv(
    Path(__file__).parents[1] / "cases" / "reference-countries.csv", keep_default_na=False
)


@functools.cache
def table_of(folder, countries):
    scope = {"world": True} if countries == "world" else {"country": countries.split()}
    return scope, load_table(Request(**scope, data=folder), Reporter())


@pytest.mark.parametrize(
    "row", list(REFERENCE.itertuples()), ids=REFERENCE["countries"] + "-" + REFERENCE["candidates"]
)
def test_both_methods_reproduce_the_reference(ourairports, row):
    scope, table = table_of(ourairports, row.countries)
    setting = run.prepare(Request(**scope, candidates=row.candidates), table, Reporter())
    assert (setting.sites["region"].nunique(), len(setting.sites)) == (row.regions, row.airports)
    for method in ("sadmm", "search"):
        outcome = setting.model.solve(Reporter(), method=method)
        assert outcome.status == "optimal"
        assert outcome.cost == pytest.approx(row.cost_km2, rel=1e-9)
        assert outcome.cost == pytest.approx(setting.model.cost(outcome.rows), rel=1e-12)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_methods_agree_on_every_country(ourairports, preset):
    _, world = table_of(ourairports, "world")
    solved = 0
    for code, sites in world.sites.groupby("country"):
        table = replace(world, sites=sites.reset_index(drop=True))
        try:
            model = run.prepare(Request(code, candidates=preset), table, Reporter()).model
        except hubfinder.InputError:
            continue
        sadmm, search = (model.solve(Reporter(), method=name) for name in ("sadmm", "search"))
        assert (sadmm.status, search.status) == ("optimal", "optimal"), code
        assert sadmm.cost == pytest.approx(search.cost, rel=1e-9, abs=1e-12), code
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
