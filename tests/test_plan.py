import json
import pickle
import shutil

import folium
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from hubfinder import InputError, find_hubs, load_plan
from tests.oracle import all_networks, random_country, random_sites


@pytest.fixture(scope="module")
def canada():
    return find_hubs("CA", candidates="large", fix="YOW", crs="aeqd", alternatives=2)


def page(plan):
    return plan.to_map().get_root().render()


def test_tables_are_ordinary_geodataframes_and_the_users_own(canada):
    plan = pickle.loads(pickle.dumps(canada))
    for table in (plan.hubs, plan.candidates):
        assert type(table) is gpd.GeoDataFrame
        assert table.crs.to_epsg() == 4326
        assert np.array_equal(table.get_coordinates(), table[["longitude", "latitude"]])
    assert plan.candidates.query("is_hub")["ident"].tolist() == plan.hubs["ident"].tolist()
    plan.candidates.loc[:, "latitude"] = 0.0
    plan.request["fix"].clear()
    assert plan.to_dict() == canada.to_dict()


def test_a_saved_plan_comes_back_whole(canada, tmp_path):
    canada.save(tmp_path / "plan.json")
    loaded = load_plan(tmp_path / "plan.json")
    assert loaded.to_dict() == canada.to_dict()
    assert loaded.unserved_regions
    assert loaded.alternatives == canada.alternatives
    pd.testing.assert_frame_equal(loaded.candidates, canada.candidates)
    pd.testing.assert_frame_equal(loaded.explain("ON"), canada.explain("ON"))
    assert isinstance(loaded.to_map(), folium.Map)
    assert page(loaded) == page(canada)


def test_extra_columns_come_back_without_the_source(tmp_path):
    extras = {
        "code": "007",
        "opened": pd.Timestamp("2020-05-01 10:00"),
        "staff": lambda table: pd.array([None, *range(len(table) - 1)], dtype="Int64"),
        "ratio": lambda table: [np.nan, np.inf, *np.linspace(0, 1, len(table) - 2)],
        "open": True,
    }
    plan = find_hubs(sites=random_sites(0).assign(**extras))
    plan.save(tmp_path / "plan.json")
    loaded = load_plan(tmp_path / "plan.json")
    assert extras.keys() <= set(loaded.candidates.columns)
    assert loaded.to_dict() == plan.to_dict()
    assert loaded.candidates["opened"][0] == extras["opened"]


def test_a_plan_of_format_1_opens(cases, tmp_path):
    """The fixture stands for what users have stored: it is never written again."""
    plan = load_plan(cases / "plan-format-1.json")
    stored = json.loads((cases / "plan-format-1.json").read_text())
    stored["alternatives"][0]["cost"] = stored["alternatives"][0]["cost_km2"]
    assert {name: plan.to_dict()[name] for name in stored} == stored
    assert plan.hubs["ident"].tolist() == ["FFFF", "CCCC", "1E2"]
    assert plan.cost_km2 == pytest.approx(459284.548817, rel=1e-11)
    assert plan.explain("NA-OH")["ident"].tolist() == ["AAAA"]
    assert "North Strip" in page(plan)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_opens_as_windows_saved_it(cases, tmp_path, encoding):
    text = (cases / "plan-format-1.json").read_text()
    (tmp_path / "plan.json").write_text(text, encoding=encoding, newline="\r\n")
    assert load_plan(tmp_path / "plan.json").to_dict()["hubs"] == json.loads(text)["hubs"]


def column(plan, name):
    return next(each["values"] for each in plan["candidate_columns"] if each["name"] == name)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda plan: plan.update(format_version=4), "format 4.*Upgrade"),
        (lambda plan: plan.pop("format_version"), "no saved plan"),
        (lambda plan: plan.pop("hubs"), "lacks 'hubs'"),
        (lambda plan: plan["hubs"].pop(), "one candidate a region"),
        (lambda plan: plan.update(cost_km2="much"), "damaged"),
        (lambda plan: plan.update(solver=None), "damaged"),
        (lambda plan: plan.update(crs="EPSG:4326"), "damaged"),
        (lambda plan: column(plan, "name").pop(), "differ in length"),
        (lambda plan: column(plan, "latitude").__setitem__(0, 95), "impossible coordinates"),
        (lambda plan: column(plan, "weight").__setitem__(0, None), "weight"),
        (lambda plan: plan["alternatives"][0]["hubs"].__setitem__(0, "?"), "no candidate"),
    ],
)
def test_a_damaged_or_newer_plan_is_refused_by_name(cases, tmp_path, damage, cause):
    plan = json.loads((cases / "plan-format-1.json").read_text())
    damage(plan)
    (tmp_path / "p.json").write_text(json.dumps(plan))
    with pytest.raises(InputError, match=cause):
        load_plan(tmp_path / "p.json")


def test_other_files_are_no_plans(cases, tmp_path):
    shutil.copy(cases / "sites.csv", tmp_path / "sites.json")
    for name, cause in (("sites.json", "not whole JSON"), ("none.json", "Cannot read")):
        with pytest.raises(InputError, match=cause):
            load_plan(tmp_path / name)


def test_a_notebook_shows_a_table_and_a_map_with_text_as_text(cases):
    shown = find_hubs(sites=cases / "awkward-names.csv")._repr_html_()
    assert "<table" in shown
    assert "<iframe" in shown
    assert "&lt;img src=x" in shown
    assert "<img src=x" not in shown
    assert "<script>" not in shown


def test_a_plan_of_format_2_opens(cases):
    """The fixture stands for what users have stored: it is never written again."""
    plan = load_plan(cases / "plan-format-2.json")
    stored = json.loads((cases / "plan-format-2.json").read_text())
    assert {name: plan.to_dict()[name] for name in stored} == stored
    assert (plan.objective, len(plan.national_hubs), len(plan.demand)) == ("travel", 2, 16)
    least = min(all_networks(*random_country(1), count=2).values())
    assert plan.cost == pytest.approx(least, rel=1e-9)
    assert plan.explain("A")["extra"].gt(0).all()
    assert "Site A0" in page(plan)


@pytest.mark.parametrize(
    "options",
    [
        {"demand": "population", "national_hubs": 2, "max_leg": 900, "min_runway": 1000},
        {"demand": "population", "objective": "spread", "fix_national": "OSL", "alternatives": 2},
        {"objective": "travel", "alternatives": 2},
        {"candidates": "airline"},
    ],
)
def test_a_plan_of_format_2_comes_back_whole_and_repeats(tmp_path, options):
    plan = find_hubs("NO", **options)
    plan.save(tmp_path / "plan.json")
    loaded = load_plan(tmp_path / "plan.json")
    assert loaded.to_dict() == plan.to_dict()
    assert loaded.to_dict()["format_version"] == 2
    assert (loaded.to_text(), page(loaded)) == (plan.to_text(), page(plan))
    assert find_hubs(**loaded.request).to_dict()["hubs"] == plan.to_dict()["hubs"]


def test_a_column_of_the_source_gives_way_only_in_format_2():
    sites = random_sites(0).assign(national_hub="own")
    assert set(find_hubs(sites=sites).hubs["national_hub"]) == {"own"}
    assert set(find_hubs(sites=sites, objective="travel").hubs["source_national_hub"]) == {"own"}
