import json

import pytest

from hubfinder import compare, find_hubs
from tests.oracle import random_country

SITES, PLACES = random_country(8)


def plan(**options):
    return find_hubs(**{"sites": SITES, "demand": PLACES} | options)


def test_options_hubs_and_figures(cli):
    a = plan()
    moved = a.candidates.query("region == 'B' and not is_hub")["ident"].iloc[0]
    b = plan(fix=moved, national_hubs=2)
    found = compare(a, b)
    assert set(found.options["option"]) == {"fix", "national_hubs"}
    differs = a.hubs["ident"] != b.hubs["ident"]
    assert found.hubs["b"].tolist() == b.hubs["ident"][differs].tolist()
    assert moved in found.hubs["b"].tolist()
    change = found.figures.set_index("figure")["change"]
    assert change["cost"] == pytest.approx(b.cost - a.cost)
    assert change["mean_ground_km"] == pytest.approx(b.mean_ground_km - a.mean_ground_km)
    assert change["share_within_250_km"] == pytest.approx(b.coverage[250] - a.coverage[250])
    assert found.cautions == ()
    a.save("a.json")
    b.save("b.json")
    printed = json.loads(cli("compare", "a.json", "b.json", "--json").out)
    assert printed == found.to_dict() | {"names": ["a.json", "b.json"]}
    assert moved in cli("compare", "a.json", "b.json").out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objective": "spread"}, "unit"),
        ({"demand": PLACES.assign(amount=PLACES["amount"][::-1].to_numpy())}, "demand"),
        ({"skip_region": "A"}, "demand"),
        ({"air_rate": 1}, "air rate"),
        ({"cost_column": "rent"}, "site costs"),
    ],
)
def test_costs_that_measure_different_things_are_not_subtracted(options, cause):
    found = compare(plan(), plan(**options))
    assert found.figures.set_index("figure")["change"].isna()["cost"]
    assert cause in found.cautions[0]
    assert "not subtracted" in found.to_text()


def test_a_plan_of_format_1_compares(cases):
    same = compare(cases / "plan-format-1.json", cases / "plan-format-1.json")
    assert (len(same.options), len(same.hubs), same.cautions) == (0, 0, ())
    assert compare(cases / "plan-format-1.json", plan()).to_text()


def test_plans_that_differ_only_in_their_national_hub_are_not_called_the_same():
    hubs = plan().hubs["ident"].tolist()
    found = compare(*(plan(fix=hubs, fix_national=ident) for ident in hubs[:2]))
    assert found.hubs.empty
    for output in (found.to_text(), found.to_html()):
        assert "The national hub differs: " in output


def test_a_caution_stands_with_the_figures_that_it_bears_on():
    cautions = compare(plan(), plan(skip_region="A")).figures.set_index("figure")["caution"]
    assert "not subtracted" in cautions["cost"]
    assert "its own demand" in cautions["mean_ground_km"]
    assert cautions["hubs"] == ""
    assert "national hubs cost nothing" in compare(plan(), plan(national_hubs=2)).to_html()


def test_files_of_one_name_are_told_apart_by_one_folder(tmp_path):
    paths = [tmp_path / year / "out" / "plan.json" for year in ("2025", "2026")]
    for path in paths:
        path.parent.mkdir(parents=True)
        plan().save(path)
    assert compare(*paths).names == ("plan.json in 2025", "plan.json in 2026")
    assert compare(paths[0], paths[0]).names == ("plan.json", "plan.json")
