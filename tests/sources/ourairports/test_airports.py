"""OurAirports files, old, new and dirty, and the faults that their users have reported."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from hubfinder.errors import InputError
from hubfinder.sources import find_column, load_airports, site_costs
from hubfinder.sources.inventory import AIRPORT_COLUMNS

HEADER = "ident,type,name,latitude_deg,longitude_deg,iso_country,iso_region,scheduled_service\n"
GOOD = "A1,small_airport,Good,45,-75,CA,CA-ON,yes\n"


@pytest.fixture
def dirty(cases):
    return (cases / "dirty-airports.csv").read_text()


@pytest.fixture
def load(write, reporter):
    def load(content, countries=None):
        return load_airports(countries, data=write(content, "airports.csv"), reporter=reporter)

    return load


def test_na_is_namibia_and_north_america_and_1e2_is_a_code(load, dirty):
    sites = load(dirty, ["NA"]).sites
    assert tuple(sites.columns) == (*AIRPORT_COLUMNS, "id", "traffic")
    assert (sites.loc[0, "ident"], set(sites["country"])) == ("1E2", {"NA"})
    assert (
        load(HEADER[:-1] + ",continent\n" + GOOD[:-1] + ",NA\n").sites.loc[0, "continent"] == "NA"
    )


def test_hashtags_are_skipped_and_every_other_row_comes_back(load, dirty, reporter):
    table = load(dirty)
    assert table.sites["id"].tolist() == list(range(1, 10))
    assert table.sites["scheduled_service"].tolist() == [True] * 7 + [False] * 2
    assert table.sites.loc[2, "type"] == "closed_airport"
    assert table.sites["iata_code"].tolist().count("CCC") == 2
    assert (table.countries, table.data.source, reporter.notices) == ({"NA": "Namibia"}, "file", [])
    assert table.origin.where(0) == "airports.csv, row 3"


def test_columns_are_read_by_name_and_missing_ones_are_blank(load, dirty):
    frame = pd.read_csv(io.StringIO(dirty), dtype=str, keep_default_na=False)
    sites = load(frame[frame.columns[::-1]].to_csv(index=False)).sites
    assert sites.equals(load(dirty).sites)
    assert (set(sites["icao_code"]), set(sites["continent"])) == ({""}, {"AF"})


def test_a_file_that_lost_its_na_to_pandas(load, dirty):
    assert load(pd.read_csv(io.StringIO(dirty)).to_csv(index=False)).sites.equals(load(dirty).sites)


def test_utf8_is_not_read_as_the_windows_default(load):
    assert (
        load(HEADER + GOOD.replace("Good", "Łódź Ísafjörður")).sites.loc[0, "name"]
        == "Łódź Ísafjörður"
    )


def test_keywords_however_typed(load):
    typed = "A1, Small Airport ,Good,45,-75,ca,ca-on,TRUE\n"
    assert load(HEADER.upper() + typed).sites.equals(load(HEADER + GOOD).sites)


@pytest.mark.parametrize(
    "place", [",", "45,", "91,10", "45,181", "0,0", "nan,1", "inf,1", "here,1"]
)
def test_unusable_coordinates_become_nan_and_stop_nothing(load, place):
    sites = load(
        HEADER + GOOD + f"A2,heliport,Bad,{place},CA,CA-ON,no\nA3,heliport,Equator,0,9,CA,,no\n"
    ).sites
    np.testing.assert_array_equal(sites["latitude"], [45, np.nan, 0])
    np.testing.assert_array_equal(sites["longitude"], [-75, np.nan, 9])
    assert sites.loc[2, "region"] == "CA-U-A"


@pytest.mark.parametrize(
    ("row", "kept", "words"),
    [
        ("A2,heliport,Pad, north,46,-75,CA,CA-ON,no", 1, "more cells than the header: row 3"),
        (",heliport,Pad,46,-75,CA,CA-ON,no", 1, "lack of an ident or a country code: row 3"),
        ("A2,heliport,Pad,46,-75,,,no", 1, "lack of an ident or a country code: row 3"),
        ("A2,heliport,Pad,46,-75,CA,CA-O", 2, "fewer cells than the header in row 3"),
        ("A2,heliport,Pad,46,-75,CA,CA-ON,summer", 2, "row 3: scheduled_service is 'summer'"),
    ],
)
def test_a_broken_row_is_named(load, reporter, row, kept, words):
    assert len(load(HEADER + GOOD + row).sites) == kept
    (notice,) = reporter.notices
    assert words in notice


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "airports.csv is empty"),
        (HEADER, "a header but no airports"),
        (HEADER.replace("iso_region", "zone") + GOOD, "no iso_region column"),
        (HEADER + GOOD + GOOD, "row 3: the ident 'A1' is repeated from row 2"),
        (HEADER + GOOD.replace("CA,", "Canada,"), "row 2: an airport needs"),
        (
            HEADER + "".join(f"A{x},heliport,Pad,{x},50,CA,CA-ON,no\n" for x in (-80, -100, -120)),
            "row 3: .* swapped",
        ),
    ],
)
def test_a_file_that_cannot_be_used(load, content, words):
    with pytest.raises(InputError, match=words):
        load(content)


def test_names_come_from_beside_then_the_snapshot_then_the_code(write, tmp_path, reporter):
    rows = "".join(f"A{r},heliport,Pad,45,-75,{r[:2]},{r},no\n" for r in ("CA-ON", "CA-AB", "QQ-1"))
    path = write(gzip.compress((HEADER + rows).encode()), "airports.csv.gz")
    write("code,name\nCA-ON,Upper Canada\n", "regions.csv")
    write("code,name\nCA,The Dominion\n", "countries.csv")
    for data in (path, tmp_path, str(tmp_path)):
        table = load_airports(["qq", "dominion"], data=data, reporter=reporter)
        assert table.sites["region_name"].tolist() == ["Upper Canada", "Alberta", "QQ-1"]
        assert list(table.countries.items()) == [("QQ", "QQ"), ("CA", "The Dominion")]


def test_an_unrelated_regions_file_beside_it_is_no_obstacle(load, write, reporter):
    write("zone,manager\n1,none\n", "regions.csv")
    assert load(HEADER + GOOD).sites.loc[0, "region_name"] == "Ontario"
    assert "regions.csv has no code column" in reporter.notices[0]


def test_a_folder_without_airports(tmp_path, reporter):
    with pytest.raises(InputError, match="holds neither"):
        load_airports(["CA"], data=tmp_path, reporter=reporter)


def test_a_country_without_rows_gives_an_empty_table_of_the_same_types(load):
    empty, full = (load(HEADER + GOOD, [code]).sites for code in ("FR", "CA"))
    assert (len(empty), empty.dtypes.tolist()) == (0, full.dtypes.tolist())


def test_other_columns_ride_along_and_can_be_costs(load):
    table = load(HEADER[:-1] + ",Weight,fee\n" + GOOD[:-1].replace("45", "45.5") + ',3,"1,500"\n')
    assert [find_column(table, name) for name in ("weight", "ISO region")] == [
        "source_Weight",
        "region",
    ]
    assert site_costs(table, "fee", [0]).tolist() == [1500]


@pytest.mark.parametrize(
    ("typed", "codes"),
    [
        (["us", "ca", "US"], ["US", "CA"]),
        (["NA, no"], ["NA", "NO"]),
        (["USA", "U.K.", "Türkiye", "turkey", " the netherlands "], ["US", "GB", "TR", "NL"]),
        (["cote d’ivoire,St. Lucia,Trinidad & Tobago"], ["CI", "LC", "TT"]),
        (["Korea, Republic of,Czechia"], ["KR", "CZ"]),
        (["fj,Saint Helena, Ascension and Tristan da Cunha,Myanmar"], ["FJ", "SH", "MM"]),
        (
            ["Niger, Nigeria, Guinea, Guinea-Bissau, Georgia, US"],
            ["NE", "NG", "GN", "GW", "GE", "US"],
        ),
        (["Republic of the Congo", "DRC"], ["CG", "CD"]),
    ],
)
def test_countries_as_typed(load, typed, codes):
    assert list(load(HEADER + GOOD, typed).countries) == codes


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (["Canda"], "Unknown country 'Canda'. Did you mean Canada?"),
        (["CA,XX"], "Unknown country 'XX'. Give an ISO code"),
        (["Congo"], r"\(CD\) or .* \(CG\)"),
        (["korea"], r"North Korea \(KP\) or South Korea \(KR\)"),
        ([" , "], "No country"),
        ([], "No country"),
        ([float("nan")], "not nan"),
    ],
)
def test_an_unknown_country_is_refused_before_any_notice(typed, words, reporter):
    with pytest.raises(InputError, match=words):
        load_airports(typed, reporter=reporter)
    assert reporter.notices == []


def test_the_real_file_reads_as_pandas_reads_it(ourairports, reporter):
    sites = load_airports(None, data=ourairports, reporter=reporter).sites
    peer = pd.read_csv(ourairports / "airports.csv.gz", dtype=str, keep_default_na=False)
    for ours, theirs in (
        ("ident",) * 2,
        ("region", "iso_region"),
        ("type",) * 2,
        ("local_code",) * 2,
    ):
        assert sites[ours].tolist() == peer[theirs].tolist()
    assert (
        sites["name"].tolist()
        == peer["name"].str.normalize("NFC").str.strip("\u200e\u200b").tolist()
    )
    assert sites["longitude"].tolist() == list(map(float, peer["longitude_deg"]))
    assert reporter.notices == []
