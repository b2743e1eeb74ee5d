"""Columns and rows are judged by their values and by the map, whatever the headers say."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from hubfinder import InputError, find_hubs
from hubfinder.sources.total_rows import find_totals


@pytest.fixture
def plan(write):
    def plan(country=None, **options):
        for name in {"sites", "demand", "weights", "flows", "distances"} & options.keys():
            options[name] = write(options[name].replace(" / ", "\n"), f"{name}.csv")
        return find_hubs(country, **options)

    return plan


def said(plan, words):
    return any(re.search(words, notice) for notice in plan.notices)


def places(plan):
    return plan.candidates.sort_values("name")[["latitude", "longitude"]].to_numpy().tolist()


def by_region(plan):
    sums = plan.demand.groupby("region")["amount"].sum()
    return {code.rpartition("-")[2]: amount for code, amount in sums.items()}


def weights(plan):
    return {code.rpartition("-")[2]: each for code, each in plan.request["weights"].items()}


@pytest.mark.parametrize(
    ("headers", "cells", "due", "notice"),
    [
        ("Breite,a,b,c,Länge,d,e,f", "31,30,0,S,58,15,0,W", [-31.5, -58.25], None),
        ("a,b,lat,lon", "Sur,Oeste,31.5,58.25", [-31.5, -58.25], None),
        ("lat,lon,docks,q", "31.5,98.25,3,W", [31.5, -98.25], "'q' .* taken for the hemisphere"),
        ("size,docks,lat,lon", "S,3,50.1,8.6", [50.1, 8.6], "'size' .* not used"),
        ("lat,tower,lon", "-31.5,N,-58.25", [-31.5, -58.25], "'tower' .* not used"),
        ("lat,a,lon,b", "52.5,N,13.4,O", [52.5, 13.4], "'b' .* not used"),
        ("lat,a,lon,b", "19.4,N,99.1,O", [19.4, -99.1], "'b' .* taken for the hemisphere"),
        ("a,b", "114-52-30.0W,36-30-00.0N", [36.5, -114.875], None),
        ("lat,q,lon", "31.5S,N,-60", [-31.5, -60], None),
        ("Latitude (N/S),Longitude (E/W)", "51.5,1.25", [51.5, 1.25], None),
        ("Lat (+N/-S),Lon (+E/-W)", "51.5,1.25", [51.5, 1.25], None),
        ("Lat (-S),Lon (-W)", "51.5,1.25", [51.5, 1.25], None),
        ("s_lat,s_lon", "51.5,1.25", [51.5, 1.25], None),
        ("West Depot Lat,West Depot Lon", "51.5,1.25", [51.5, 1.25], None),
        ("Lat (N),Lon (W)", "51.5,1.25", [51.5, -1.25], None),
        ("wo", '"52.52, 13.41"', [52.52, 13.41], None),
        ("lat_dms,lat_dd,lon", "36 30 00 S,-36.5001,-60", [-36.5001, -60], None),
    ],
)
def test_coordinates(plan, headers, cells, due, notice):
    found = plan(sites=f"region,name,{headers} / A,a,{cells} / B,b,{cells}")
    assert places(found) == [due, due]
    assert said(found, notice) if notice else found.notices == []


def test_compass_points_that_are_the_regions_are_no_hemispheres(plan):
    found = plan(sites="zone,lat,lon,name / N,52.5,13.4,a / S,48.1,11.5,b")
    assert (places(found), found.notices) == ([[52.5, 13.4], [48.1, 11.5]], [])


@pytest.mark.parametrize(
    ("sites", "cause"),
    [
        ("region,name,lat_dms,lat_dd,lon / A,a,36 30 00 N,37.5,1", "more than one latitude"),
        ("region,name,lat_dms,lat_dd,lon / A,a,1 N,-1,1 / A,b,2 S,-2,1", "more than one latitude"),
        ("region,name,lat,q,lon / A,a,1,S,1 / A,b,2,S,1 / A,c,3,X,1", "row 4: the latitude '3 X'"),
        ("g,name,wo / A,a,52.52; 13.41 / A,b,c,48.13; 11.57", "row 3: 4 cells"),
    ],
)
def test_columns_that_disagree_or_are_faulty(plan, sites, cause):
    with pytest.raises(InputError, match=cause):
        plan(sites=sites)


@pytest.mark.parametrize(
    "sites",
    [
        "q,name,lat,lon / BA,a,-12.9,-38.5 / SP,b,-23.5,-46.6",
        "q,name,lat,lon / 東京都,a,35.7,139.7 / 大阪府,b,34.7,135.5",
        "state,statecode,name,lat,lon / Texas,TX,a,31,-98 / Ohio,OH,b,40,-83 / Ohio,OH,c,41,-82",
    ],
)
def test_the_region_of_sites(plan, sites):
    found = plan(sites=sites)
    assert len(found.hubs) == 2
    assert said(found, "'q' was taken for the region") == sites.startswith("q")


@pytest.mark.parametrize(
    ("sites", "notice"),
    [
        ("state / TX,31.5,98.2 / OK,35.5,97.2", "2 places lie far .* longitudes .* wrong sign"),
        ("state / Texas,31.5,-98.2 / Iowa,-42,-93", r"'Iowa' .*\(row 3\).* latitudes .* wrong"),
        ("state / Bavaria,11.5,48.1 / Saxony,13.7,51", "swapped"),
        ("region / Brazil,23.5,46.6 / Chile,33.4,70.6", "Both coordinates"),
        ("state / Texas,40,-83 / Iowa,42,-93", "'Texas' .* No change of sign and no swap"),
        ("region / North,52.5,13.4 / Central,50.1,8.7 / Western,51,7", None),
        ("region / NE,42,-71 / SW,33,-112 / MW,42,-88", None),
        ("region / CA,34,-118 / Georgia,33.7,-84.4 / DE,39.7,-75.5", None),
        ("region / CA,45.4,-75.7 / Georgia,41.7,44.8 / DE,52.5,13.4", None),
    ],
)
def test_the_map_is_a_witness_for_sites(plan, sites, notice):
    header, *rows = sites.split(" / ")
    found = plan(sites=" / ".join([f"{header},lat,lon,id", *map("{},{}".format, rows, "abc")]))
    assert len(found.notices) == bool(notice)
    assert not notice or said(found, notice)


@pytest.mark.parametrize(
    ("country", "demand", "due", "notice"),
    [
        ("US", "p,q / NY,TX,31,-98 / NY,KS,39.1,-94.59", {"TX": 1, "KS": 1}, "bear it out: 'p'"),
        ("US", "region,q / South,TX,31,-98 / Mid,KS,39.1,-94.59", {"TX": 1, "KS": 1}, "region 'q'"),
        ("JP", "q / 13,35.65,139.45 / 1,43,141.3", {"13": 1, "01": 1}, "region 'q'"),
        ("RU", "q / Московская область,55.8,37.6 / Москва,55.7,37.6", {"MOS": 1, "MOW": 1}, "'q'"),
        (["DE", "PL"], "q / Niemcy,51.15,14.98 / Polen,51.15,15.01", {"SN": 1, "DS": 1}, "'q'"),
        ("US", "state / TX,31,98 / OH,40,-83 / OH,41,-82", {"OH": 2}, "row 2.* wrong sign"),
        ("US", "city / New York,40.7,-74 / Washington,38.9,-77.04", {"NY": 1, "DC": 1}, None),
        ("JP", "zone / 1,35.65,139.45 / 2,43,141.3", {"13": 1, "01": 1}, "bear it out: 'zone'"),
        ("CH", "lang / DE,47.37,8.54 / FR,46.2,6.14", {"ZH": 1, "GE": 1}, None),
    ],
)
def test_the_regions_and_countries_of_demand(plan, country, demand, due, notice):
    found = plan(country, demand=demand.replace(" / ", ",lat,lon / ", 1))
    assert by_region(found) == due
    assert said(found, notice) if notice else not said(found, "region '|country '")


def test_own_regions_by_their_other_names_and_only_used_columns_are_listed(plan):
    sites = "state,name,lat,lon / TX,a,30,-98 / OK,b,35,-97"
    found = plan(sites=sites, demand="q,country,lat,lon / Texas,US,33.7,-97 / Oklahoma,US,36,-97")
    assert by_region(found) == {"TX": 1, "OK": 1}
    assert found.to_dict()["columns"][1] == "demand.csv: region 'q', place from 'lat' and 'lon'"


TORONTO, OTTAWA, VANCOUVER, VICTORIA = "43.7,-79.4", "45.4,-75.7", "49.3,-123.1", "48.4,-123.4"


@pytest.mark.parametrize(
    "rows",
    [
        # Subtotals and a total, with no name.
        ["ON,,50,-85,930", 0, 1, "BC,,54,-125,530", 2, 3, ",,60,-95,1460"],
        # Nothing but the sums marks them, above or below their parts.
        ["x,Alle,60,-95,1460", "y,Ost,50,-85,930", 0, 1, "z,West,54,-125,530", 2, 3],
        [0, 1, "y,Ost,50,-85,930", 2, 3, "z,West,54,-125,530"],
        [0, 1, "MB,Kanada,55,-98,1460", 2, 3],
        # A total of another year, and one with no coordinates in any language.
        [",Canada,60,-95,1441", 0, 1, 2, 3],
        [0, 1, 2, 3, "x,Yhteensä,,,1460"],
    ],
)
def test_totals_and_subtotals(plan, rows):
    towns = [f"ON,a,{TORONTO},710", f"ON,b,{OTTAWA},220", f"BC,c,{VANCOUVER},410"]
    towns += [f"BC,d,{VICTORIA},120"]
    lines = [towns[row] if isinstance(row, int) else row for row in rows]
    found = plan("CA", demand=" / ".join(["province,name,lat,lon,tonnes", *lines]))
    assert by_region(found) == {"ON": 930, "BC": 530}
    assert said(found, "taken for a total")


def test_a_sum_that_may_be_chance_is_kept_and_named(plan):
    found = plan("CA", demand=f"lat,lon,tonnes / {TORONTO},30 / {OTTAWA},20 / {VICTORIA},10")
    assert by_region(found) == {"ON": 50, "BC": 10}
    assert said(found, "kept, though the sum .* row 2")


def test_random_amounts_are_hardly_ever_taken_for_totals():
    rng, dropped = np.random.default_rng(1), 0
    for _ in range(1000):
        count = rng.integers(3, 30)
        amounts = np.ceil(rng.lognormal(rng.uniform(0, 6), 1.5, count))
        groups = pd.Series(rng.integers(0, 1 + count // 3, count))
        dropped += bool(find_totals(amounts, [groups], lambda row, parts: 1)[0])
    assert dropped <= 2


def test_a_total_among_sites_is_no_candidate(plan):
    rows = "A,a,52.5,13.4,131 / B,b,48.1,11.5,212 / B,c,49,11,340 / Alle,Summa,50,10,683"
    found = plan(sites=f"region,name,lat,lon,docks / {rows}")
    assert found.candidates["name"].tolist() == ["a", "b", "c"]


@pytest.mark.parametrize(
    "flows",
    [
        "x,ON,BC,QC,Summa / ON,0,12,5,17 / BC,3,0,4,7 / QC,8,1,0,9 / Summa,11,13,9,33",
        "a,b,n / ON,BC,15 / ON,QC,13 / BC,QC,5 / ,,33",
        "p,q,r,s,t / AC,YYZ,YVR,May,15 / WS,YUL,YYZ,May,13 / AC,YVR,YUL,June,5",
        "a,b,n / ON,BC,15 / ON,QC,13 / BC,QC,5 / ON,LHR, / LHR,BC,-4",
        "x,BC,QC / ON,15,13 / BC,,5",
    ],
    ids=["square totals", "total", "other columns", "faults abroad", "oblong"],
)
def test_flows(plan, flows):
    hubs = plan("CA", flows=flows).hubs.set_index("region")["weight"]
    assert hubs[hubs > 0].to_dict() == {"CA-ON": 28, "CA-BC": 20, "CA-QC": 18}


@pytest.mark.parametrize(
    ("country", "table", "due"),
    [
        ("KR", "서울특별시,9 / 경기도,13", {"11": 9, "41": 13}),
        ("CN", "广东省,126 / 四川,83 / 西藏自治区,3", {"44": 126, "51": 83, "54": 3}),
        ("RU", "Краснодарский край,5 / г. Москва,13", {"KDA": 5, "MOW": 13}),
        ("PL", "Województwo łódzkie,2 / PL-14,5", {"LD": 2, "MZ": 5}),
        ("DE", "Bavière,13 / Basse-Saxe,8", {"BY": 13, "NI": 8}),
        ("ID", "West Java,48 / Jawa Timur,41", {"JB": 48, "JI": 41}),
        ("JP", "p,q / 1,520 / 13,1400", {"01": 520, "13": 1400}),
        ("JP", "p,q,n / 13,Tokyo,99 / 27,Osaka,64 / 47,Uchinā,8", {"13": 99, "27": 64, "47": 8}),
        (
            "MX",
            "México,30 / Estado de México,17 / Jalisco,8 / PUE,5",
            {"MEX": 17, "JAL": 8, "PUE": 5},
        ),
        ("CA", "p,q,n / ON,T,10 / ON,M,4 / ON,F,6 / BC,T,5", {"ON": 10, "BC": 5}),
        ("CA", "p,n / ON,10 / BC,5 / ,15", {"ON": 10, "BC": 5}),
        ("CA", "ON,10 / US-TX,5 / US-OH,2 / Bavaria,13", {"ON": 10}),
    ],
)
def test_weights(plan, country, table, due):
    assert weights(plan(country, weights=table)) == due


def test_countries_in_any_language(plan):
    found = plan(
        ["DE", "FR"], group_by="country", weights="Deutschland,83 / フランス,68 / Spanien,48"
    )
    assert weights(found) == {"DE": 83, "FR": 68}


def test_a_number_before_a_name_is_passed_over(plan):
    table = "q,total / 01 Andalucía,85 / ES51: Cataluña,79 / 13. Madrid,68 / 20 Portugal,9"
    found = plan("ES", weights=table)
    assert weights(found) == {"AN": 85, "CT": 79, "MD": 68}
    assert said(found, "not used, .*'20 Portugal'")


def test_weights_that_mostly_name_no_region_are_refused(plan):
    with pytest.raises(InputError, match=r"most rows name no region here: 'あ', 'い'.* JP-01"):
        plan("JP", weights="あ,4 / い,2 / Tokyo,9")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"country": "CA", "weights": "ON,4 / BC,0"}, "must be positive"),
        ({"country": "CA", "weights": "ON,4 / BC,1 / BC,2"}, "already has a weight"),
        ({"country": "CA", "demand": f"state,lat,lon,kg / ON,{TORONTO},1 / BC,,,2"}, "latitude"),
        ({"country": "CA", "demand": f"lat,lon,kg / {TORONTO},1 / {VICTORIA},x"}, "'x'"),
        ({"country": "CA", "flows": "a,b,n / ON,QC,1 / ON,BC,x"}, "'x'"),
        ({"sites": "region,name,lat,lon / A,a,1,2 / C,c,2,2 / BC,b,,"}, "latitude is missing"),
    ],
)
def test_a_fault_stops_only_a_plan_that_uses_its_row(plan, options, cause):
    with pytest.raises(InputError, match=cause):
        plan(**options)
    assert not plan(**options, skip_region="BC").hubs["region"].str.endswith("BC").any()


@pytest.mark.parametrize("rows", ["ON,BC,5 / ON,,", "Narnia,BC,x / LHR,ON,y"])
def test_faulty_flows_that_cannot_be_passed_over(plan, rows):
    with pytest.raises(InputError, match="the amount in 'trips'"):
        plan("CA", flows=f"from,to,trips / {rows}")


def test_a_faulty_distance_that_is_not_used_stops_nothing(plan):
    tables = {"sites": "id,lat,lon / N,51,9 / S,49,9", "demand": "id,lat,lon / a,50,9"}
    tables["distances"] = "p,q,r / a,N,12 / a,S,far / b,N,-1"
    with pytest.raises(InputError, match=r"row 3: .*'far' is not a finite number\.$"):
        plan(**tables, open_hubs=1)
    assert plan(**tables, open_hubs=1, exclude="S").cost == 12


def test_the_advice_on_a_weight_names_a_column_that_works(plan):
    table = "p,q,r / ON,14,-2 / BC,5,3"
    with pytest.raises(InputError, match="as in") as refusal:
        plan("CA", weights=table)
    column = shlex.split(str(refusal.value).rstrip(".").partition("as in ")[2])[1]
    assert weights(plan("CA", weights=table, weight_column=column)) == {"ON": 14, "BC": 5}


def test_a_state_whose_code_is_a_point_of_the_compass_is_no_country(plan):
    states = "NE,41.5,-99 / CA,36,-119 / CO,39,-105 / GA,33,-83 / TX,31,-98 / OH,40,-83 / IL,40,-89"
    rows = " / ".join(f"{row},{at}" for at, row in enumerate(states.split(" / ")))
    assert plan(sites=f"state,lat,lon,id / {rows}").notices == []


def test_places_that_are_left_out_as_abroad_are_not_questioned(plan):
    found = plan("FR", demand="country,lat,lon / FR,48.9,2.3 / FR,45.8,4.8 / ST,0.3,6.7 / PE,12,77")
    assert len(found.demand) == 2
    assert not said(found, "far from|names no country")


def test_names_that_are_nearly_all_regions_are_the_regions(plan):
    rows = "Texas,31,-98 / Ohio,40,-83 / Iowa,42,-93 / Kansas,39.1,-94.62 / Ore.,44,-121"
    assert said(plan("US", demand=f"name,lat,lon / {rows}"), "region 'name'")


def test_advice_names_no_column_of_codes_or_of_negative_figures(plan):
    found = plan("US", demand="zip,delay,beds,lat,lon / 02101,-4,7,42.4,-71 / 10001,3,9,40.7,-74")
    assert said(found, "can name 'beds' instead")
    with pytest.raises(InputError, match=r"amount=seats$"):
        plan("US", flows="origin,destination,delay,seats / LAX,BNA,-19,70 / SJC,IAH,4,90")


@pytest.mark.parametrize(
    "flows", ["from,to,trips / {}ON,BC,5 / BC,QC,7", "from,BC,QC / {}ON,5,0 / BC,,7"]
)
@pytest.mark.parametrize("units", [",,- / ", "-,-,- / ", "-,[code],(1000) / "])
def test_a_row_of_units_above_flows(plan, flows, units):
    found = plan("CA", flows=flows.format(units))
    assert found.cost == plan("CA", flows=flows.format("")).cost
    assert said(found, "row 2: taken for units")
