"""A user's own demand: how it is read, and into which regions it goes."""

import geopandas as gpd
import pandas as pd
import pytest

from hubfinder import InputError, find_hubs
from tests.oracle import random_country

TOWNS = pd.DataFrame(
    [
        ("Toronto", 43.65, -79.38, 900),
        ("Ottawa", 45.4, -75.75, 200),
        ("Québec", 46.81, -71.21, 300),
        ("Calgary", 51.05, -114.07, 0),
        ("Vancouver", 49.28, -123.12, 500),
    ],
    columns=["name", "lat", "lon", "tonnes"],
)


def canada(demand, **options):
    return find_hubs("CA", demand=demand, **options)


def said(plan, words):
    return any(words in notice for notice in plan.notices)


def test_every_format_reads_the_same(tmp_path):
    shapes = gpd.points_from_xy(TOWNS["lon"], TOWNS["lat"], crs=4326)
    shapes = gpd.GeoDataFrame(TOWNS[["name", "tonnes"]], geometry=shapes)
    TOWNS.to_csv(tmp_path / "a.csv.gz", index=False)
    TOWNS.to_csv(tmp_path / "b.csv", index=False, sep=";", decimal=",", encoding="cp1252")
    TOWNS.to_excel(tmp_path / "c.xlsx", index=False)
    shapes.to_file(tmp_path / "d.geojson")
    shapes.to_crs(3347).to_file(tmp_path / "e.gpkg")
    expected = canada(TOWNS)
    assert expected.demand["region"].tolist() == ["CA-ON", "CA-ON", "CA-QC", "CA-AB", "CA-BC"]
    assert said(expected, "'tonnes' was taken for the amount")
    for source in (*tmp_path.iterdir(), shapes):
        plan = canada(source)
        assert plan.cost == pytest.approx(expected.cost, rel=1e-9)
        assert plan.demand["name"].tolist() == TOWNS["name"].tolist()


def test_the_amount_is_named_guessed_or_one():
    two = TOWNS.assign(orders=[1, 2, 3, 4, 5])
    with pytest.raises(InputError, match=r"'tonnes'.*'orders'.*--demand-column"):
        canada(two)
    named = canada(two, demand_column="orders")
    assert (named.demand["amount"].sum(), said(named, "taken for")) == (15, False)
    counted = canada(TOWNS.rename(columns={"tonnes": "year"}))
    assert counted.demand["amount"].tolist() == [1] * 5
    assert said(counted, "each place counts 1")
    with pytest.raises(InputError, match="tonnes"):
        canada(TOWNS, demand_column="tons")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("45,-75,", "amount in 'tonnes'"),
        ("45,-75,-3", "amount in 'tonnes' is -3"),
        ("45,-75,lots", "amount in 'tonnes'.*lots"),
        ("45,-75,inf", "amount in 'tonnes'"),
        ("95,-75,1", "latitude"),
        ("45,,1", "longitude"),
    ],
)
def test_a_bad_cell_is_named(write, row, cause):
    path = write(f"lat,lon,tonnes\n43.6,-79.4,5\n{row}\n49.2,-123.1,7\n", "orders.csv")
    with pytest.raises(InputError, match=rf"orders.csv.* 3\b.*{cause}"):
        canada(path)


@pytest.mark.parametrize(
    ("demand", "cause"),
    [
        (TOWNS.assign(tonnes=0), "no demand"),
        (TOWNS.assign(lon=-TOWNS["lon"]), "west is negative"),
        (TOWNS[:3].rename(columns={"lat": "lon", "lon": "lat"}), "swapped"),
        (TOWNS.assign(lat=50.0, lon=[8, 9, 10, 11, 12.0]), "in Germany.*--country DE"),
    ],
)
def test_demand_that_is_nowhere_or_elsewhere_is_refused_with_the_cause(demand, cause):
    with pytest.raises(InputError, match=cause):
        canada(demand)


def test_places_abroad_and_in_skipped_regions_are_left_out_and_counted():
    abroad = pd.DataFrame([("Chicago", 41.88, -87.63, 70)], columns=TOWNS.columns)
    plan = canada(pd.concat([TOWNS, abroad], ignore_index=True), skip_region="BC")
    assert plan.demand["name"].tolist() == TOWNS["name"][:4].tolist()
    left_out = plan.to_dict()["demand_left_out"]
    assert (left_out["abroad"], left_out["skipped_region"]) == (1, 1)
    assert said(plan, "clearly abroad: 1 place")


def test_a_stated_region_wins_over_the_nearest_site():
    plan = canada(TOWNS.assign(province=["ON", "Quebec", "CA-QC", "", "Atlantis"]))
    assert plan.demand["region"].tolist() == ["CA-ON", "CA-QC", "CA-QC", "CA-AB", "CA-BC"]
    assert said(plan, "'Atlantis' names no single region")


def test_weights_set_the_totals_and_keep_the_shape():
    plan = canada(TOWNS, weights={"ON": 22, "QC": 5, "BC": 1})
    assert plan.demand["amount"].tolist() == pytest.approx([18, 4, 5, 0, 1])
    with pytest.raises(InputError, match=r"must cover.*lacks CA-BC"):
        canada(TOWNS, weights={"ON": 22, "QC": 5})


def test_a_place_whose_region_has_no_hub_joins_its_nearest_candidate_after_the_weights():
    plan = canada(TOWNS, only="YYZ,YVR", weights={"ON": 22, "QC": 5, "BC": 1})
    assert plan.demand["hub"].tolist() == ["CYYZ"] * 3 + ["CYVR"] * 2
    assert plan.hubs["weight"].tolist() == pytest.approx([1, 27])


def test_with_own_sites_a_place_takes_the_region_of_the_nearest():
    sites, _ = random_country(1)
    places = sites[["latitude", "longitude"]] + [0.01, 0]
    assert find_hubs(sites=sites, demand=places).demand["region"].tolist() == [*sites["region"]]
