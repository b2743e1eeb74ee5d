"""Each of a planner's questions, alone and in combination, against enumeration."""

import itertools

import numpy as np
import pandas as pd
import pytest

import hubfinder
from tests.oracle import all_plans, geocentric, random_sites

QUESTIONS = {
    "weights": {"A": 12.5, "B": 0.04, "D": 3},
    "cost_column": "rent",
    "fix": ["B1"],
    "exclude": ["C0"],
    "skip_region": ["E"],
    "hub_at": "airport",
}
COMBINATIONS = [
    {name: QUESTIONS[name] for name in names}
    for size in range(len(QUESTIONS) + 1)
    for names in itertools.combinations(QUESTIONS, size)
]
CASES = pytest.mark.parametrize(
    ("seed", "asked"), list(enumerate(COMBINATIONS)), ids=["+".join(c) for c in COMBINATIONS]
)


@CASES
def test_the_optimum_and_its_runners_up(seed, asked):
    sites = random_sites(seed)
    truth = all_plans(sites, **asked)
    costs = sorted(truth.values())
    method = ("sadmm", "search", "pairs", "auto")[seed % 4]
    plan = hubfinder.find_hubs(sites=sites, alternatives=12, method=method, **asked)

    found = [tuple(plan.hubs["ident"]), *(each.hubs for each in plan.alternatives)]
    stated = [plan.cost_km2, *(each.cost_km2 for each in plan.alternatives)]
    assert plan.status == "optimal"
    assert plan.lower_bound_km2 <= costs[0] * (1 + 1e-12)
    assert stated == pytest.approx(costs[:13], rel=1e-10)
    assert stated == pytest.approx([truth[hubs] for hubs in found], rel=1e-10)
    assert len(set(found)) == len(found)


@CASES
def test_explain_gives_the_cost_of_insisting_on_each_site(seed, asked):
    sites = random_sites(seed)
    plan = hubfinder.find_hubs(sites=sites, **asked)
    hub = plan.hubs["ident"][0]
    best = {}
    for hubs, _ in sorted(all_plans(sites, **asked).items(), key=lambda item: item[1]):
        best.setdefault(hubs[0], (_, hubs))
    optimum, optimal_hubs = best.pop(hub)

    table = plan.explain("a")
    assert table["ident"].tolist() == list(best)
    assert table["extra_km2"].tolist() == pytest.approx([c - optimum for c, _ in best.values()])
    assert table["other_new_hubs"].tolist() == [
        [ident for ident in hubs[1:] if ident not in optimal_hubs] for _, hubs in best.values()
    ]


def test_explain_prices_a_fixed_site_and_can_stop_early():
    sites = random_sites(3, most=6)
    free = hubfinder.find_hubs(sites=sites)
    runner_up = free.explain("A", count=1)
    assert len(runner_up) == 1
    fixed = hubfinder.find_hubs(sites=sites, fix=runner_up["ident"][0])
    assert fixed.cost_km2 == pytest.approx(runner_up["cost_km2"][0])
    back = fixed.explain("A").iloc[0]
    assert back["ident"] == free.hubs["ident"][0]
    assert back["extra_km2"] == pytest.approx(-runner_up["extra_km2"][0])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("hub_at", ["barycenter", "airport"])
def test_the_national_hub_is_the_candidate_nearest_to_the_weighted_mean(seed, hub_at):
    sites = random_sites(seed)
    plan = hubfinder.find_hubs(sites=sites, weights=QUESTIONS["weights"], fix="B1", hub_at=hub_at)
    hubs = geocentric(plan.hubs["latitude"], plan.hubs["longitude"])
    mean = np.average(hubs, axis=0, weights=[12.5, 0.04, 1, 3, 1])
    squares = ((geocentric(sites["latitude"], sites["longitude"]) - mean) ** 2).sum(axis=1)
    assert plan.national_hub["ident"] == plan.national_hub.ident == sites["id"][squares.argmin()]
    above = geocentric(*plan.barycenter)
    assert np.linalg.norm(np.cross(above, mean)) / np.linalg.norm(mean) < 1


def test_the_sample_sites(cases):
    plan = hubfinder.find_hubs(sites=cases / "sites.csv", alternatives=3)
    assert plan.hubs["ident"].tolist() == ["NA", "1E2", "N1", "O2", "Q2"]
    assert plan.national_hub.ident == "O2"
    assert [plan.cost_km2, *(each.cost_km2 for each in plan.alternatives)] == pytest.approx(
        [7084100.88494, 7127960.94561, 7403535.38493, 7429980.16248], rel=1e-11
    )


@pytest.mark.parametrize("form", ["dict", "series", "file"])
def test_weights_in_every_form(cases, tmp_path, form):
    (tmp_path / "demand.csv").write_text("region,weight\nnova scotia,10\n")
    weights = {
        "dict": {"Nova Scotia": 10},
        "series": pd.Series({"NOVA  SCOTIA": 10}),
        "file": tmp_path / "demand.csv",
    }[form]
    plan = hubfinder.find_hubs(sites=cases / "sites.csv", weights=weights)
    assert plan.hubs["ident"].tolist() == ["NA", "1E2", "N1", "O1", "Q1"]
    assert plan.cost_km2 == pytest.approx(16114846.5947, rel=1e-11)
    assert "Weight 1 is used for 4 regions" in plan.notices[0]


def test_a_weight_finds_its_region_however_a_word_processor_set_it():
    sites = random_sites(0).replace({"region": {"A": "Val-d'Or"}})
    plan = hubfinder.find_hubs(sites=sites, weights={"val–d’or": 2})
    assert plan.request["weights"] == {"Val-d'Or": 2}


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ({"Ontaryo": 2}, "unknown region 'Ontaryo'. Did you mean Ontario"),
        ({"Québec": 2, "quebec": 3}, "already has a weight"),
        ({"Ontario": 0}, "positive|above 0"),
        ({"Ontario": -1}, "positive|above 0"),
        ({"Ontario": float("nan")}, "Ontario"),
    ],
)
def test_bad_weights_are_refused(cases, weights, cause):
    with pytest.raises(hubfinder.InputError, match=cause):
        hubfinder.find_hubs(sites=cases / "sites.csv", weights=weights)


def test_a_huge_cost_forbids_a_site_and_spoils_nothing():
    sites = random_sites(1).assign(rent=0.0)
    hub = hubfinder.find_hubs(sites=sites).hubs["ident"][2]
    sites.loc[sites["id"] == hub, "rent"] = 1e30
    plan = hubfinder.find_hubs(sites=sites, cost_column="rent")
    assert plan.status == "optimal"
    assert plan.cost_km2 == pytest.approx(min(all_plans(sites, exclude=[hub]).values()), rel=1e-10)


def test_fewer_plans_exist_than_alternatives_asked_for():
    sites = random_sites(0, regions=2, most=2)
    plan = hubfinder.find_hubs(sites=sites, alternatives=10)
    assert len(plan.alternatives) == 3
    assert "Of the 10 alternatives asked for, 3 exist." in plan.notices


def test_own_sites_group_by_any_column():
    sites = random_sites(2).assign(owner=lambda table: ["xyz"[row % 3] for row in table.index])
    plan = hubfinder.find_hubs(sites=sites, group_by="owner")
    assert plan.hubs["region"].tolist() == ["x", "y", "z"]
    truth = all_plans(sites.assign(region=sites["owner"]))
    assert plan.cost_km2 == pytest.approx(min(truth.values()), rel=1e-10)


def test_the_request_repeats_the_run(cases, tmp_path, monkeypatch):
    monkeypatch.chdir(cases)
    plan = hubfinder.find_hubs(
        sites="sites.csv", weights={"quebec": 4}, fix="a1", exclude="o2", crs="aeqd", alternatives=2
    )
    monkeypatch.chdir(tmp_path)
    first, again = plan.to_dict(), hubfinder.find_hubs(**plan.request).to_dict()
    del first["solver"]["seconds"], again["solver"]["seconds"]
    assert first == again
