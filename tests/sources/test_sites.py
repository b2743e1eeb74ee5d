"""Columns, regions, ids and the columns that ride along."""

import numpy as np
import pytest

from hubfinder.errors import InputError
from hubfinder.sources import find_column, load_sites, site_costs
from hubfinder.sources.inventory import SITE_COLUMNS

HEADER = "region,id,name,latitude,longitude\n"


@pytest.fixture
def load(write, reporter):
    return lambda content, **options: load_sites(write(content), reporter=reporter, **options)


@pytest.fixture
def with_column(load):
    def with_column(header, cells, delimiter=";", mark="."):
        rows = [f"{HEADER[:-1].replace(',', ';')};{header}"]
        rows += [f"A;{i};Site;45{mark}5;-73;{cell}" for i, cell in enumerate(cells)]
        return load("\n".join(rows).replace(";", delimiter))

    return with_column


def test_spellings_of_a_region_are_one_whatever_the_order(load, reporter):
    regions = ["QUÉBEC", "Que\u0301bec", "québec ", "val-d’or", "Val–d'Or", "Val-d'Or", "New  York"]
    for order in (regions, regions[::-1]):
        sites = load(HEADER + "".join(f"{r},{i},S,1,2\n" for i, r in enumerate(order))).sites
        assert set(sites["region"]) == {"Québec", "Val-d'Or", "New York"}
        assert sites["region"].tolist() == sites["region_name"].tolist()
    assert reporter.notices == []


def test_regions_that_differ_in_an_accent_stay_apart_with_a_notice(load, reporter):
    assert load(HEADER + "Québec,1,S,1,2\nQuebec,2,S,1,2\n").sites["region"].nunique() == 2
    assert "'Quebec' and 'Québec' differ only in accents" in reporter.notices[0]


def test_made_ids_are_unique_and_survive_sorting(load):
    rows = [
        'A,"Yard, north",1,2',
        "A,Depot,3,4",
        "B,depot,5,6",
        "A,Depot,1,1",
        "B,Depot (1),7,8",
        "C,,9,9",
    ]
    tables = [load("region,name,lat,lon\n" + "\n".join(r)).sites for r in (rows, rows[::-1])]
    idents = tables[0]["ident"].tolist()
    assert idents == tables[1]["ident"].tolist()[::-1]
    assert len({ident.casefold() for ident in idents}) == 6
    assert (idents[0], idents[5]) == ("Yard north", "C")


def test_a_missing_id_or_name_is_filled_from_the_other(load, reporter):
    sites = load(HEADER + "A,,Yard,1,2\nA,Yard,,3,4\n").sites
    assert (sites["ident"].tolist(), sites["name"].tolist()) == (["Yard (1)", "Yard"], ["Yard"] * 2)
    assert "row 2: the id is missing" in reporter.notices[0]


def test_columns_can_be_named(load):
    columns = {"region": "gebiet", "name": "id", "latitude": "North", "longitude": "east"}
    sites = load("Title\nGebiet;id;north;east;lat\nA;Yard;1;2;3\n", columns=columns).sites
    assert sites.iloc[0].tolist() == ["A", "A", "Yard", "Yard", 1, 2, 3]


def test_group_by_takes_the_place_of_the_region(load):
    table = load(HEADER[:-1] + ",Sales Area\nA,1,S,1,2,007\n,2,T,3,4,7\n", group_by="sales_area")
    assert table.sites["region"].tolist() == ["007", "7"]
    assert table.sites["source_region"].tolist() == ["A", ""]
    assert find_column(table, "sales area") == "region"
    assert load("state,name,lat,lon\nA,S,1,2\n", group_by="Region").sites.loc[0, "region"] == "A"


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (
            HEADER + "A,1,S,1,2\nB,1,T,3,4\n",
            {},
            "sites.csv, row 3: the id '1' is repeated from row 2",
        ),
        (HEADER + "-,1,S,1,2\n ,2,T,3,4\n", {}, "the region is missing from every row"),
        (HEADER + "A,1,S,-73,45\nA,2,T,-114,51\n", {}, "row 3: .* swapped"),
        (HEADER + "A,1,S,73°W,45°N\n", {}, "row 2: .* swapped"),
        (HEADER + "A,1,S,45,\nA,2,T,,1\n", {}, "row 2: the longitude is missing. Row 3: the lat"),
        (HEADER + "A,1,S,5040000,611000\n", {}, "projected.* --sites-crs"),
        (HEADER + "A,1,S,45,286.5\nA,2,T,45,-73\n", {}, "write -73.5"),
        (
            "region,name,lat\nA,S,1\n",
            {},
            "no longitude column. Its columns are 'region', .*--longitude-column",
        ),
        ("region,name,lat,Longitude (km)\nA,S,1,73\n", {}, "no longitude column"),
        ("region,lat,lon\nA,1,2\n", {}, "no name column"),
        ("state,province,name,lat,lon\nA,B,S,1,2\n", {}, "more than one region column"),
        ("region,name,lat,lat,lon\nA,S,1,3,2\n", {}, "more than one latitude column"),
        (
            HEADER + "A,1,S,1,2\n",
            {"columns": {"name": "nme"}},
            "no column 'nme'.*Did you mean name",
        ),
        (HEADER + "A,1,S,1,2\n", {"columns": {"lat": "latitude"}}, "'lat' is not a role"),
        (HEADER + "A,1,S,1,2\n", {"columns": {"latitude": "id", "longitude": "id"}}, "same column"),
        (HEADER + "A,1,S,1,2\n", {"group_by": "country"}, "no column 'country'"),
    ],
)
def test_refusals(content, options, words, load):
    with pytest.raises(InputError, match=words):
        load(content, **options)


def test_a_swap_that_is_valid_too_gets_a_notice(load, reporter):
    rows = "A,1,Paris,48.86,2.35\nB,2,Lyon,45.76,4.84\nC,3,Nantes,47.22,-1.55\n"
    load(HEADER + rows)
    assert reporter.notices == []
    assert load("region,id,name,lon,lat\n" + rows).sites.loc[0, "latitude"] == 2.35
    assert "may be swapped" in reporter.notices[0]


def test_a_site_at_zero_zero_is_kept_with_a_notice(load, reporter):
    assert len(load(HEADER + "A,1,S,0,0\n").sites) == 1
    assert "row 2: the site is at (0, 0)" in reporter.notices[0]


@pytest.mark.parametrize(
    ("cells", "mark", "expected"),
    [
        (["1", "-20"], ".", [1, -20]),
        (["1.5", "", "2"], ".", [1.5, np.nan, 2.0]),
        (["1,5", "1.234"], ",", [1.5, 1234.0]),
        (["1,234", "1\xa0000"], ".", [1234, 1000]),
        (["True", "False"], ".", [True, False]),
        *[
            (cells, ".", cells)
            for cells in (
                ["007", "7"],
                ["1E2", "1"],
                ["NA", "1"],
                ["+15550100"],
                ["1,2"],
                ["1.1", "1.10"],
                ["12345678901234567890"],
                ["10.100.200"],
                ["$5"],
                ["555 123 456"],
                ["", ""],
            )
        ],
    ],
)
def test_other_columns_are_numbers_where_that_loses_nothing(cells, mark, expected, with_column):
    assert repr(with_column("extra", cells, mark=mark).sites["extra"].tolist()) == repr(expected)


def test_clashing_headers_are_renamed_and_still_found(with_column):
    table = with_column("Weight;geometry;region_name;source_geometry;note;NOTE", ["1;2;3;4;5;6"])
    extra = table.sites.drop(columns=list(SITE_COLUMNS)).iloc[0]
    assert extra.tolist() == [1, 2, 3, 4, 5, 6]
    assert list(extra.index) == [
        "source_Weight",
        "source_geometry_2",
        "source_region_name",
        "source_geometry",
        "note",
        "NOTE_2",
    ]
    assert [extra[find_column(table, name)] for name in ("weight", "geometry", "NOTE")] == [1, 2, 6]
    with pytest.raises(InputError, match="fits more than one column"):
        find_column(table, "Note")
    with pytest.raises(InputError, match=r"no column 'notes'\. Its columns are 'region'"):
        find_column(table, "notes")


def test_costs_are_read_for_the_rows_asked_for(with_column):
    table = with_column("Fixed Cost", ["€1.200,50", "n/a", "0", "3.000", "-1", ""], mark=",")
    assert site_costs(table, "fixed_cost", np.array([3, 0, 2, 0])).tolist() == [
        3000,
        1200.5,
        0,
        1200.5,
    ]
    for row, words in (
        (1, "row 3: .*'n/a' is not"),
        (4, "row 6: .*negative"),
        (5, "row 7: .*missing"),
    ):
        with pytest.raises(InputError, match=words):
            site_costs(table, "fixed cost", [0, row])


@pytest.mark.parametrize(("cell", "words"), [("-2", "negative"), ("", "missing")])
def test_bad_costs_in_a_column_of_numbers(cell, words, with_column):
    table = with_column("cost", ["1", cell])
    assert site_costs(table, "cost", [0]).tolist() == [1]
    with pytest.raises(InputError, match=f"sites.csv, row 3: .*{words}"):
        site_costs(table, "cost", [0, 1])


def test_a_cost_that_nothing_decides_is_never_read_silently(load, reporter):
    table = load("region;name;lat;lon;cost\nA;S;45;-73;1,250\n")
    with pytest.raises(InputError, match=r"may be 1250 or 1\.25"):
        site_costs(table, "cost", [0])
    assert site_costs(table, "cost", [0], reporter=reporter).tolist() == [1.25]
    assert "was read as 1.25" in reporter.notices[0]
