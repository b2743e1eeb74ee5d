import pytest

import hubfinder
from hubfinder import InputError, find_hubs

LARGE, MEDIUM = {"type": "large_airport"}, {"type": "medium_airport"}
QUIET = {"scheduled_service": "no"}


@pytest.fixture
def data(airports):
    return airports(
        ("L1", "CA-AB", 51, -114, LARGE | {"iata_code": "YYC", "icao_code": "CYYC"}),
        ("M1", "CA-AB", 53, -110, MEDIUM | QUIET | {"gps_code": "GPS1"}),
        ("S1", "CA-AB", 50, -111, {"local_code": "L2"}),
        ("L2", "CA-ON", 44, -80, LARGE | QUIET),
        ("S2", "CA-ON", 48, -89, QUIET | {"iata_code": "TWO"}),
        ("M2", "CA-MB", 50, -97, MEDIUM | {"iata_code": "TWO"}),
        ("H1", "CA-MB", 51, -98, {"type": "heliport"}),
        ("H2", "CA-YT", 61, -135, QUIET | {"type": "spaceport"}),
        ("X1", "CA-NU", 63, -68, {"type": "closed", "iata_code": "YYC"}),
        ("X2", "CA-MB", 50, -99, LARGE | {"name": "(** Misplaced) Field"}),
        ("U1", "CA-U-A", 52, -100, LARGE),
        ("U2", "GL-U-A", 64, -51),
        ("H3", "GL-QA", 70, -52, {"type": "heliport"}),
        ("F1", "FR-IDF", 49, 2, {"continent": "EU"}),
    )


def idents(table):
    return set(table["ident"])


@pytest.mark.parametrize(
    ("preset", "admitted", "unserved"),
    [
        ("scheduled", {"L1", "S1", "M2"}, ["CA-ON", "CA-YT"]),
        ("large", {"L1", "L2"}, ["CA-MB", "CA-YT"]),
        ("major", {"L1", "M1", "L2", "M2"}, ["CA-YT"]),
        ("airports", {"L1", "M1", "S1", "L2", "S2", "M2"}, ["CA-YT"]),
        ("all", {"L1", "M1", "S1", "L2", "S2", "M2", "H1", "H2"}, []),
    ],
)
def test_presets(data, preset, admitted, unserved):
    plan = find_hubs("ca", data=data, candidates=preset)
    assert idents(plan.candidates) == admitted
    assert plan.unserved_regions == unserved
    assert all(any(region in notice for notice in plan.notices) for region in unserved)
    left_out = plan.to_dict()["left_out"]
    assert (left_out["closed"], left_out["flagged_name"], left_out["unassigned"]) == (1, 1, 1)
    assert sum(left_out.values()) == 11 - len(admitted)
    assert hubfinder.list_regions("CA", data=data)[preset].sum() == len(admitted)


def test_the_dirty_sample(cases):
    data = cases / "dirty-airports.csv"
    plan = find_hubs("NA", data=data)
    assert len(plan.candidates) == 4
    assert idents(plan.hubs) == {"1E2", "CCCC", "FFFF"}
    assert plan.cost_km2 == pytest.approx(459284.548817, rel=1e-11)
    assert plan.unserved_regions == ["NA-OW"]
    with pytest.raises(InputError, match=r"ambiguous: CCCC .*FFFF"):
        find_hubs("NA", data=data, exclude="CCC")


def test_unassigned_rows_count_only_where_the_country_has_nothing_else(data):
    assert idents(find_hubs(["CA", "GL"], data=data).candidates) == {"L1", "S1", "M2", "U2"}
    assert idents(find_hubs("GL", data=data, candidates="all").candidates) == {"H3"}


def test_unassigned_rows_count_under_another_grouping(data):
    plan = find_hubs(world=True, data=data, group_by="country")
    assert plan.hubs["region_name"].tolist() == ["Canada", "France", "Greenland"]
    assert {"U1", "U2"} <= idents(plan.candidates)
    assert plan.hubs["iso_region"][1] == "FR-IDF"


@pytest.mark.parametrize(
    ("group_by", "names"),
    [
        ("continent", ["Europe", "North America"]),
        ("Type", ["large_airport", "medium_airport", "small_airport"]),
        ("iso_country", ["Canada", "France", "Greenland"]),
    ],
)
def test_group_by(data, group_by, names):
    assert find_hubs(world=True, data=data, group_by=group_by).hubs["region_name"].tolist() == names


def test_rows_without_a_group_are_named(data):
    plan = find_hubs("CA", data=data, group_by="iata_code")
    assert idents(plan.candidates) == {"L1", "M2"}
    assert any("no value for iata_code" in notice and "S1" in notice for notice in plan.notices)


def test_continent(data):
    plan = find_hubs(continent="europe", data=data)
    assert idents(plan.hubs) == {"F1"}
    assert (plan.cost_km2, plan.gap, plan.status) == (0, 0, "optimal")
    assert "There is only one region, so every plan ties." in plan.notices


@pytest.mark.parametrize(
    ("preset", "filled"), [("large", {"M2", "H2"}), ("scheduled", {"L2", "H2"})]
)
def test_an_empty_region_takes_the_first_wider_preset(data, preset, filled):
    plan = find_hubs("CA", data=data, candidates=preset, fill_regions=True)
    assert idents(plan.candidates.query("is_filled")) == filled
    assert len(plan.hubs) == 4
    assert plan.unserved_regions == []


def test_a_region_emptied_by_exclusion_can_be_filled(data):
    plan = find_hubs("CA", data=data, exclude="M2", fill_regions=True)
    assert "H1" in idents(plan.hubs.query("is_filled"))


@pytest.mark.parametrize(
    ("typed", "ident"),
    [("l1", "L1"), ("yyc", "L1"), ("CyYc", "L1"), ("gps1", "M1"), ("L2", "L2"), (" h2 ", "H2")],
)
def test_a_fixed_site_is_found_by_any_code_and_admitted(data, typed, ident):
    plan = find_hubs("CA", data=data, fix=typed)
    assert idents(plan.hubs.query("is_fixed")) == {ident}
    assert plan.request["fix"] == [ident]


def test_lists_may_be_comma_separated(data):
    plan = find_hubs("CA,GL", data=data, fix=["L1, H1", "l1"], skip_region="yukon,ON")
    assert idents(plan.hubs) == {"L1", "H1", "U2"}
    assert plan.unserved_regions == ["GL-QA"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fix": "ZZZ"}, "--fix ZZZ: no site"),
        ({"exclude": "s1 field"}, "By name it matches S1"),
        ({"fix": "two"}, "ambiguous: S2 .* M2 "),
        ({"fix": ["L1", "S1"]}, "L1 .* and S1 .* one region"),
        ({"fix": "X1"}, "X1 .* closed"),
        ({"fix": "U1"}, "no region"),
        ({"fix": "L1", "exclude": "YYC"}, "also excluded"),
        ({"fix": "L1", "skip_region": "CA-AB"}, "skipped"),
        ({"exclude": "L1,S1"}, "L1, S1 leaves CA-AB with no candidate"),
        ({"exclude": "H2", "fill_regions": True}, "H2 leaves CA-YT"),
        ({"skip_region": "Albrta"}, "Did you mean Alberta"),
        ({"skip_region": "AB,MB,ON,YT,U-A"}, "leaves no region"),
        ({"group_by": "colour"}, "colour"),
        ({"cost_column": "colour"}, "colour"),
        ({"continent": "AF"}, "none of these airports lies in Africa"),
    ],
)
def test_impossible_constraints_name_their_cause(data, options, cause):
    with pytest.raises(InputError, match=cause):
        find_hubs("CA", data=data, **options)


def test_a_country_without_sites_is_named(data):
    notice = "No hub for Peru: the data has no open site there."
    assert notice in find_hubs("FR,PE", data=data).notices
    with pytest.raises(InputError, match="No candidates"):
        find_hubs("PE", data=data)


def test_no_candidates_names_a_preset_that_has_some(data):
    with pytest.raises(InputError, match=r"No candidates.*Try --candidates airports"):
        find_hubs("FR", data=data, candidates="large")


def test_no_candidates_blames_the_coordinates_where_they_are_the_cause(airports):
    data = airports(("A", "CA-ON", 45, "(80.5)"), ("B", "CA-QC", 0, 0))
    with pytest.raises(InputError, match="no open site there has usable coordinates"):
        find_hubs("CA", data=data)


def test_errors_and_logged_notices_carry_no_terminal_escapes(airports, caplog):
    red = "\x1b[31m"
    data = airports(
        ("A", "CA-ON", 45, -80, {"name": red, f"cost{red}": 1}),
        ("B", "CA-ON", 46, -81),
        (f"C{red}", "CA-QC", 0, 0),
    )
    for options in ({"fix": ["A", "B"]}, {"cost_column": "costs31m"}):
        with pytest.raises(InputError) as caught:
            find_hubs("CA", data=data, **options)
        assert str(caught.value).isprintable()
        assert r"\x1b[31m" in str(caught.value)
    assert r"C\x1b[31m" in caplog.messages[0]


def test_rows_with_bad_coordinates_are_left_out_counted_and_named(airports):
    data = airports(
        ("OK1", "CA-AB", 51, -114),
        ("OK2", "CA-ON", 44, -80),
        ("NULL", "CA-ON", 0, 0),
        ("GONE", "CA-ON", "", -85),
        ("WILD", "CA-AB", 123, -100),
        ("TEXT", "CA-AB", "north", -100),
    )
    plan = find_hubs("CA", data=data)
    assert idents(plan.candidates) == {"OK1", "OK2"}
    assert plan.to_dict()["left_out"]["bad_coordinates"] == 4
    assert any(notice.endswith("NULL, GONE, WILD, TEXT.") for notice in plan.notices)


def test_the_order_of_the_rows_does_not_choose_among_ties(airports):
    rows = [
        (f"{r}{n}", f"CA-{r}", 50, lon) for r, lon in (("A", -99), ("B", -90)) for n in range(5)
    ]
    forward, backward = (find_hubs("CA", data=airports(*order)) for order in (rows, rows[::-1]))
    assert idents(forward.hubs) == idents(backward.hubs)
    assert forward.national_hub.ident in idents(forward.hubs)
