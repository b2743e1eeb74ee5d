"""The other columns of the demand ride along, with their types."""

import pandas as pd
import pytest

from hubfinder import check_plan, find_hubs, load_plan

SITES = pd.DataFrame({"region": ["N", "S"], "id": ["N", "S"], "lat": [51, 49], "lon": 9})
FRAME = pd.DataFrame(
    {
        "id": [7, 2**60, 9],
        "lat": [51.1, 50.9, 49.2],
        "lon": [8.0, 9.5, 9.0],
        "tonnes": [5, 4, 2],
        "since": pd.to_datetime(["2020-01-02", None, "2021-03-04"]),
        "docks": pd.array([1, None, 3], "Int64"),
        "segment": pd.Categorical(["a", "b", "a"]),
        "zip": ["01067", "10115", "80331"],
        "hub": [True, False, True],
    },
    index=[30, 10, 10],
)


@pytest.mark.parametrize("options", [{}, {"open_hubs": 2, "capacity": 6}, {"skip_region": "N"}])
def test_a_frame_merges_with_its_plan(options):
    places = find_hubs(sites=SITES, demand=FRAME, **options).demand
    due = FRAME.rename(columns={"hub": "source_hub"}).reset_index(names="source_index")
    due = places[["id"]].merge(due, on="id")
    columns = ["id", "since", "docks", "segment", "zip", "source_hub", "source_index"]
    pd.testing.assert_frame_equal(pd.DataFrame(places[columns]), due[columns])
    assert len(places.merge(FRAME, on="id")) == len(places) > 0


def test_an_index_that_is_the_id_and_a_total_that_is_left_out():
    frame = FRAME[["id", "lat", "lon", "tonnes"]].assign(kind="shop")
    frame = pd.concat([frame[:1].assign(id=0, tonnes=11, kind="Total"), frame]).set_index("id")
    places = find_hubs(sites=SITES, demand=frame).demand
    assert places["id"].tolist() == places["source_index"].tolist() == [7, 2**60, 9]


def test_a_file_keeps_its_ids_as_text_and_has_no_index(write):
    path = write("id,region,lat,lon,kg,docks,zip\n07,N,51,8,1,2,01067\n8,S,49,8,1,3,10115\n")
    places = find_hubs(sites=SITES, demand=path).demand
    assert places.columns[-4:].tolist() == ["source_region", "docks", "zip", "geometry"]
    assert places[["id", "docks", "zip"]].iloc[0].tolist() == ["07", 2, "01067"]


def test_a_saved_plan_keeps_them_and_its_older_fields_their_types(tmp_path):
    plan = find_hubs(sites=SITES, demand=FRAME.drop(columns="segment"))
    ids = next(each for each in plan.to_dict()["demand_columns"] if each["name"] == "id")
    assert (ids["kind"], ids["values"]) == ("text", ["7", str(2**60), "9"])
    plan.save(path := tmp_path / "plan.json")
    pd.testing.assert_frame_equal(load_plan(path).demand, plan.demand)
    assert check_plan(path, sites=SITES, demand=FRAME).data_changed is False
