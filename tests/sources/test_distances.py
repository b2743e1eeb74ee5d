"""Own distances, as routing tools write them."""

import shlex

import pytest

import hubfinder

SITES = "id,name,lat,lon\nN,North,51,9\nS,South,49,9\n"
PLACES = "id,name,lat,lon,tonnes\n01,Ash,51,8,1\n02,Elm,50,9,10\n03,Oak,49,8,100\n"
LONG = "place,site,minutes\n01,N,12.5\n01,S,90\n02,N,40\n02,S,30\n03,S,7\n"


@pytest.fixture
def planned(write):
    def planned(content, places=PLACES, **options):
        files = {"sites": write(SITES), "demand": write(places, "places.csv")}
        return hubfinder.find_hubs(
            **files, distances=write(content, "ways.csv"), **{"open_hubs": 2} | options
        )

    return planned


@pytest.mark.parametrize(
    "content",
    [
        LONG,
        LONG + "03,N,\n01,N,12.5\n",
        "InputID;TargetID;Distance\nN;01;12,5\nS;01;90\nN;02;40\nS;02;30\nS;03;7\n",
        (
            "origin_id,destination_id,entry_cost,network_cost,total_cost\n01,N,1,11.5,12.5\n"
            "01,S,1,89,90\n02,N,1,39,40\n02,S,1,29,30\n03,N,NULL,NULL,NULL\n03,S,1,6,7\n"
        ),
        (
            "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_TravelTime,Shape_Length\n"
            "1,Ash - North,1,1,1,12.5,0.5\n2,Ash - South,1,2,2,90,0.6\n3,Elm - South,2,2,1,30,0.7\n"
            "4,Elm - North,2,1,2,40,0.8\n5,Oak - South,3,2,1,7,0.9\n"
        ),
        '"","N","S"\n"01",12.5,90\n"02",40,30\n"03",NA,7\n',
        "South,Customer,North\n90,ash,12.5\n30,elm,40\n7,oak,\n",
        "depot,Ash,Elm,Oak\nN,12.5,40,inf\nS,90,30,7\n",
        LONG.replace("\n0", "\n"),
        "x,001,002,003\nN,12.5,40,inf\nS,90,30,7\n",
    ],
    ids=["long", "repeated", "QGIS", "QNEAT", "ArcGIS", "OSRM", "names", "turned", "1", "001"],
)
def test_every_layout_gives_the_same_distances(planned, content):
    plan = planned(content)
    assert plan.demand[["hub", "distance"]].to_numpy().tolist() == [
        ["N", 12.5],
        ["S", 30],
        ["S", 7],
    ]
    assert planned(content, open_hubs=1).cost == 90 + 300 + 700
    assert not any("ways.csv" in text for text in plan.notices)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LONG + "01,N,13\n", "row 7: '01' to 'N' is 13, but 12.5 in row 2"),
        (
            LONG.replace("40", "-4"),
            "row 4: the value in 'minutes' is -4, but it cannot be negative",
        ),
        (LONG.replace("40", "far"), "row 4: the value in 'minutes' 'far' is not a finite number"),
        (LONG.replace("03,S,7\n", ""), "no way to any site from 1 place: 03"),
        ("place,site,minutes\nx,N,1\n", "no column names the places"),
        ("place,site,minutes\n", "has no distances"),
    ],
)
def test_a_fault_is_named(planned, content, message):
    with pytest.raises(hubfinder.InputError, match=message):
        planned(content)


def test_ids_that_match_nothing_are_named(planned):
    notices = " ".join(planned(LONG + "04,N,1\n01,West,2\n").notices)
    assert "no place of the plan has that id or name: '04'" in notices
    assert "no site of the plan has that id or name: 'West'" in notices


def test_ids_that_differ_only_in_zeros_stay_apart(planned):
    places = PLACES.replace("02,", "1,").replace("03,", "001,")
    plan = planned(LONG.replace("02,", "1,").replace("03,", "001,"), places)
    assert plan.demand["distance"].tolist() == [12.5, 30, 7]
    with pytest.raises(hubfinder.InputError, match="more than one place is called '1'"):
        planned(LONG + "1,N,3\n", PLACES.replace("03,", "001,"))


def test_namesakes_are_refused(planned):
    with pytest.raises(hubfinder.InputError, match="more than one place is called 'Ash'"):
        planned("place,N,S\nAsh,1,2\nOak,3,4\n", PLACES.replace("Elm", "Ash"))


def test_too_few_hubs_for_the_pairs_and_a_place_with_none_in_cover(planned):
    content = "place,site,minutes\n01,N,1\n02,S,2\n03,S,3\n"
    with pytest.raises(hubfinder.InputError, match="It takes --open-hubs 2"):
        planned(content, open_hubs=1)
    plan = planned(content, open_hubs=1, objective="cover", within=3)
    assert (plan.cost, plan.demand["hub"].isna().tolist()) == (1, [True, False, False])


def test_the_advice_on_columns_works(planned):
    content = "a,b,Total_Time,Total_Distance\n01,N,1,9\n02,N,2,9\n03,N,3,9\n"
    with pytest.raises(
        hubfinder.InputError, match="more than one column that may be the value"
    ) as caught:
        planned(content)
    _, columns = shlex.split(str(caught.value).partition("as in ")[2])
    assert planned(content, distance_columns=columns).cost == 321


def test_the_columns_of_the_demand_can_be_named(planned):
    places = PLACES.replace("id,name,lat,lon", "Nr,Kd,oben,rechts")
    with pytest.raises(hubfinder.InputError, match="--demand-columns latitude=HEADER"):
        planned(LONG, places)
    plan = planned(LONG, places, demand_columns="id=Nr,name=Kd,latitude=oben,longitude=rechts")
    assert (plan.cost, plan.demand["name"][0]) == (12.5 + 300 + 700, "Ash")


def test_changed_distances_are_changed_data(planned, write):
    plan = planned(LONG)
    assert hubfinder.check_plan(plan).data_changed is False
    assert hubfinder.check_plan(
        plan, distances=write(LONG.replace("90", "91"), "b.csv")
    ).data_changed
