"""The runway rules, `--only` and the preset airline."""

import pandas as pd
import pytest

from hubfinder import InputError, find_hubs, list_regions

LARGE, MEDIUM = {"type": "large_airport"}, {"type": "medium_airport"}
RUNWAYS = """airport_ident,length_ft,surface,closed
BIG,10000,ASP,0
BIG,13000,CON,1
MID,7000,GRVL,0
MID,4000,Asphalt,0
LAKE,9000,WATER,0
BLANK,,ASP,0
GRASS,6500,Turf,0
IDLE,8000,CONC,0
"""


@pytest.fixture
def data(airports, write):
    write(RUNWAYS, "runways.csv")
    return airports(
        ("BIG", "CA-ON", 44, -79, LARGE),
        ("MID", "CA-ON", 45, -80, MEDIUM),
        ("LAKE", "CA-ON", 46, -81),
        ("BLANK", "CA-QC", 46, -73, MEDIUM),
        ("GRASS", "CA-QC", 47, -72),
        ("NONE", "CA-MB", 50, -97),
        ("IDLE", "CA-MB", 51, -98, {"scheduled_service": "no"}),
    )


@pytest.mark.parametrize(
    ("options", "idents"),
    [
        ({"min_runway": 2000}, "BIG MID"),
        ({"min_runway": "6500ft"}, "BIG MID GRASS"),
        ({"min_runway": "6501 ft"}, "BIG MID"),
        ({"paved": True}, "BIG MID BLANK"),
        ({"paved": True, "min_runway": 2000}, "BIG"),
        ({"min_runway": 2000, "fill_regions": True}, "BIG MID IDLE"),
        ({"min_runway": 3000, "fix": "GRASS"}, "BIG GRASS"),
        ({"only": "mid,IDLE", "candidates": "large"}, "MID IDLE"),
        ({"candidates": "airline"}, "BIG BLANK NONE"),
        ({"candidates": "airline", "exclude": "BIG"}, "MID BLANK NONE"),
        ({"candidates": "airline", "min_runway": 1000}, "BIG GRASS"),
    ],
)
def test_the_rules_admit(data, options, idents):
    assert set(find_hubs("CA", data=data, **options).candidates["ident"]) == set(idents.split())


def test_the_length_is_that_of_the_longest_open_runway_on_land(data):
    lengths = find_hubs("CA", data=data).candidates.set_index("ident")["runway_m"]
    assert lengths.dropna().to_dict() == {"BIG": 3048, "MID": 2133.6, "GRASS": 1981.2}


def test_an_unknown_length_is_counted_apart_from_a_short_one(data):
    plan = find_hubs("CA", data=data, min_runway=2000)
    left_out = plan.to_dict()["left_out"]
    assert (left_out["short_runway"], left_out["unknown_runway"]) == (1, 3)
    assert plan.unserved_regions == ["CA-MB", "CA-QC"]


def test_what_is_let_in_against_the_preset_or_the_rules_is_named(data):
    plan = find_hubs("CA", data=data, min_runway=2000, fix="GRASS", fill_regions=True)
    assert any("GRASS" in each and "--min-runway 2000" in each for each in plan.notices)
    assert any("CA-MB" in each and "small airport" in each for each in plan.notices)


def test_the_list_of_regions_obeys_the_rules(data):
    counts = list_regions("CA", data=data, paved=True).set_index("region")
    expected = {"scheduled": [0, 2, 1], "airline": [0, 1, 1], "all": [1, 2, 1]}
    assert counts[list(expected)].equals(pd.DataFrame(expected, counts.index))


def test_without_the_file_only_a_runway_rule_fails(data):
    data.with_name("runways.csv").unlink()
    assert "runway_m" not in find_hubs("CA", data=data).hubs
    with pytest.raises(InputError, match=r"--paved needs runways\.csv.*Download it"):
        find_hubs("CA", data=data, paved=True)


@pytest.mark.parametrize("length", ["long", "-5", "0", "2000 furlongs", True])
def test_a_length_that_is_none_is_refused(length):
    with pytest.raises(InputError, match="--min-runway"):
        find_hubs("CA", min_runway=length)
