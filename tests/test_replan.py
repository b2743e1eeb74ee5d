"""A plan made again with changes."""

import shutil

import pytest

from hubfinder import InputError, find_hubs, load_plan, sweep
from tests.oracle import random_sites


def same(a, b):
    return (a.request, a.cost, list(a.hubs["ident"])) == (b.request, b.cost, list(b.hubs["ident"]))


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize(
    ("first", "changes"),
    [
        ({}, {"demand": "population"}),
        ({"demand": "population", "fix": ["AEY"]}, {"demand": None}),
        ({"demand": "population", "air_rate": 0.5, "title": "North"}, {"national_hubs": 2}),
        ({"demand": "population"}, {"open_hubs": 3}),
        ({"demand": "population", "within": 80, "cover": 0.8}, {"cover": None}),
        ({"candidates": "airports"}, {"country": "EE", "demand": "population"}),
    ],
)
def test_defaults_follow_the_changes_and_the_rest_stays(tmp_path, first, changes, is_saved):
    plan = find_hubs("IS", **first)
    if is_saved:
        plan.save(tmp_path / "plan.json")
        plan = load_plan(tmp_path / "plan.json")
    assert same(plan.replan(**changes), find_hubs(**{"country": "IS", **first, **changes}))


def test_a_value_that_was_set_stays_even_if_it_is_the_default():
    plan = find_hubs("IS", candidates="scheduled", air_rate=1).replan(demand="population")
    assert (plan.request["candidates"], plan.request["air_rate"]) == ("scheduled", 1)


def test_frames_stay_as_they_were_and_a_saved_plan_asks_for_them(tmp_path):
    sites, places = random_sites(0), random_sites(1)[["latitude", "longitude"]].assign(amount=2.0)
    expected = find_hubs(sites=sites, demand=places, national_hubs=2)
    plan = find_hubs(sites=sites, demand=places, exclude=iter([]))
    plan.save(tmp_path / "plan.json")
    loaded = load_plan(tmp_path / "plan.json")
    assert same(loaded.replan(sites=sites, demand=places, national_hubs=2), expected)
    with pytest.raises(InputError, match="give it again as demand"):
        loaded.replan(sites=sites)
    with pytest.raises(InputError, match="give them again as sites"):
        loaded.replan(demand=places)
    sites.loc[:, "latitude"], places.loc[:, "amount"] = 0.0, 1.0
    assert same(plan.replan(air_rate=1).replan(air_rate=None, national_hubs=2), expected)


def test_files_are_found_from_any_folder_and_a_change_to_the_sites_is_told(
    cases, tmp_path, monkeypatch
):
    shutil.copy(cases / "sites.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    plan = find_hubs(sites="sites.csv")
    monkeypatch.chdir(cases.parent)
    assert plan.replan().notices == plan.notices
    (tmp_path / "sites.csv").write_bytes((cases / "sites.csv").read_bytes() + b"\n")
    assert any("has changed" in text for text in plan.replan().notices)


def test_a_step_of_a_sweep_keeps_its_value():
    step = sweep("IS", demand="population", national_hubs=[1, 2]).plans[1]
    expected = find_hubs("IS", demand="population", national_hubs=2, air_rate=0.4)
    assert same(step.replan(air_rate=0.4), expected)
