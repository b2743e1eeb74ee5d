"""Flows as people get them."""

import io
import shlex

import pandas as pd
import pytest

import hubfinder

PLAIN = """origin,destination,amount
CA-ON,CA-BC,1200.5
CA-BC,CA-ON,300
CA-ON,CA-QC,75
CA-QC,CA-QC,10
"""
TOTALS = {"CA-BC": 1500.5, "CA-ON": 1575.5, "CA-QC": 95}


def planned(flows, country="CA", **options):
    return hubfinder.find_hubs(country, flows=flows, **options)


def totals(plan):
    return dict(plan.hubs.query("weight > 0")[["region", "weight"]].to_numpy())


def said(plan, words):
    (text,) = (text for text in plan.notices if words in text)
    return text


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        "From;To;Tonnes\nOntario;British Columbia;1.200,5\nBC;ON;300\nON;Québec;75\nQC;QC;10\n",
        "a,b,n\nYYZ,YVR,1000\nCYOW,yyj,200.5\nYVR,YTZ,300\nYYZ,YUL,75\nYQB,YUL,10\nYYC,YYZ,0\n",
        (
            "Trips, 2025\n\nto,year,from,trips\nVancouver,2025,Toronto,1200.5\n"
            "Ottawa,2025,Kelowna,300\nMONTREAL,2025,Toronto,75\nMontréal,2025,Montréal,10\n"
            "Total,,,1585.5\n"
        ),
        ",ON,BC,QC\nON,,1200.5,75\nBC,300,-,0\nQC,0,0,10\n",
        "ON,BC,QC,Origin,Remarks\n0,1200.5,75,ON,checked\n300,0,0,BC,\n0,0,10,QC,\n",
        "from/to,QC,BC,ON,Total\nON,75,1200.5,0,1275.5\nBC,0,0,300,300\nQC,10,0,0,10\nTotal,85,1200.5,300,1585.5\n",
    ],
    ids=["codes", "names", "airports", "towns", "square", "remarks", "totals"],
)
def test_every_layout_gives_the_same_flows(write, content):
    plan = planned(write(content, "flows.csv"), national_hubs=2)
    assert totals(plan) == TOTALS
    assert plan.cost == planned(write(PLAIN, "plain.csv"), national_hubs=2).cost
    assert (plan.objective, plan.request["candidates"], plan.request["trunk_rate"]) == (
        "travel",
        "airline",
        0.5,
    )
    assert hubfinder.find_hubs(**plan.request).cost == plan.cost


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "json", "csv.gz", "frame", "square"])
def test_every_format(tmp_path, suffix):
    frame, source = pd.read_csv(io.StringIO(PLAIN)), tmp_path / f"flows.{suffix}"
    match suffix:
        case "xlsx":
            frame.to_excel(source, index=False)
        case "parquet":
            frame.to_parquet(source)
        case "json":
            frame.to_json(source, orient="records")
        case "csv.gz":
            frame.to_csv(source, index=False)
        case "frame":
            source = frame
        case _:
            source = frame.pivot_table("amount", "origin", "destination", fill_value=0)
    assert totals(planned(source)) == TOTALS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("300", ""), "row 3: the amount in 'amount' is missing"),
        (
            PLAIN.replace("300", "-3"),
            "row 3: the amount in 'amount' is -3, but it cannot be negative",
        ),
        (
            PLAIN.replace("300", "lots"),
            "row 3: the amount in 'amount' 'lots' is not a finite number",
        ),
        (PLAIN.replace("CA-BC,CA-ON", ",CA-ON"), "row 3: the origin is missing"),
        (PLAIN.replace("300", "3,0,0"), "row 3: 5 cells under a header of 3"),
        ("from,to,trips,seats\nON,BC,1,9\nON,QC,,9\n", "row 3: the amount in 'trips' is missing"),
        (",ON,BC\nON,0,\nBC,1,0\n", "row 2: the amount in 'BC' is missing"),
        ("ON,BC,5\nON,QC,7\nBC,ON,2\n", "has no header"),
        ("from,to,trips\nON,BC,0\n", "every amount is 0"),
        ("from,to,trips\n", "has no flows"),
        ("from,to,trips\nON,Narnia,4\n", "no flow with both ends in the plan.*'Narnia'"),
    ],
)
def test_a_fault_is_named(write, content, message):
    with pytest.raises(hubfinder.InputError, match=message):
        planned(write(content, "flows.csv"))


def test_a_row_that_reports_no_figures_is_set_aside_by_name(write):
    plan = planned(write("from,to,trips,kg,mail\nON,BC,1,9,2\nON,QC,,,\n", "flows.csv"))
    assert said(plan, "1 row left out").endswith("'trips': 3.")


def test_the_advice_on_columns_works(cli, write):
    path = write("A,B,Month,Paid trips,Free trips\nON,BC,May,7,1\n", "flows.csv")
    advice = shlex.split(cli("run", "CA", "--flows", path).err.partition("as in ")[2])
    assert advice == ["--flow-columns", "origin=A,destination=B,amount=Paid trips"]
    assert "7 in all" in cli("run", "CA", "--flows", path, *advice, "--no-map").out


def test_a_named_header_may_hold_a_comma(write):
    path = write('a,b,"kg, net",kg\nON,BC,7,9\n', "flows.csv")
    for columns in ("origin=a, amount=kg, net,destination=b", {"amount": "kg, net"}):
        assert totals(planned(path, flow_columns=columns)) == {"CA-BC": 7, "CA-ON": 7}


def test_ends_that_are_left_out_or_moved_are_named_with_their_share(write):
    rows = "from,to,trips\nYYZ,YVR,50\nYYZ,LHR,20\nYVR,Narnia,5\nYYG,YVR,15\nYXY,YYZ,10\n"
    plan = planned(write(rows, "flows.csv"), skip_region="YT", only="YYZ,YVR,YHZ")
    assert totals(plan) == {"CA-BC": 65, "CA-NS": 15, "CA-ON": 50}
    assert "2 ends with 25.0 % of the flow" in said(plan, "'LHR' (20.0 %), 'Narnia' (5.0 %)")
    assert "'YXY' (10.0 %)" in said(plan, "in skipped regions")
    assert "'YYG' (15.0 %)" in said(plan, "joined to the nearest")


def test_a_name_is_read_as_the_rest_of_its_table_is(write):
    def regions(country, rows):
        return set(totals(planned(write(f"from,to,trips\n{rows}", "flows.csv"), country)))

    assert regions("US", "Washington,Texas,1\nOhio,Texas,1\n") == {"US-WA", "US-TX", "US-OH"}
    assert regions("US", "Washington,Houston,1\nChicago,Houston,1\n") == {"US-DC", "US-TX", "US-IL"}
    # HND is Tokyo, and also the local code of an airfield near Las Vegas.
    assert regions("US", "ATL,HND,1\nATL,AZA,1\nSCE,USA,1\n") == {
        "US-GA",
        "US-AZ",
        "US-PA",
        "US-NC",
    }


def test_a_town_in_two_regions_is_a_guess_that_is_named(write):
    plan = planned(write("from,to,trips\nPortland,Houston,1\n", "flows.csv"), "US")
    assert "Portland as KPDX in US-OR" in said(plan, "found in several regions")


def test_demand_only_says_where_in_a_region_the_flow_lies(write):
    plan = planned(write(PLAIN, "flows.csv"), demand="population")
    assert totals(plan) == pytest.approx(TOTALS)
    assert dict(plan.demand.query("amount > 0").groupby("region")["amount"].sum()) == pytest.approx(
        TOTALS
    )
    assert plan.request["trunk_rate"] == 0.1


def test_changed_flows_are_changed_data(write):
    plan = planned(write(PLAIN, "flows.csv"))
    assert hubfinder.check_plan(plan).data_changed is False
    other = write(PLAIN.replace("75", "76"), "other.csv")
    assert hubfinder.check_plan(plan, flows=other).data_changed is True


@pytest.mark.parametrize(
    ("country", "columns"),
    [
        ("US", None),
        ("AU", "origin=City1,destination=City2,amount=Passenger_Trips"),
        (
            "BR",
            (
                "origin=AEROPORTO DE ORIGEM (SIGLA),destination=AEROPORTO DE DESTINO (SIGLA),"
                "amount=PASSAGEIROS PAGOS"
            ),
        ),
    ],
)
def test_the_published_files(ourairports, country, columns):
    path = ourairports.parent / "flows" / f"{country}.csv.gz"
    plan = planned(path, country, flow_columns=columns, data=ourairports, national_hubs=2)
    table = pd.read_csv(path, sep=";" if country == "BR" else ",", encoding="latin1")
    if country == "BR":
        is_home = (table.filter(like="(PAÍS)") == "BRASIL").all(axis=1)
        assert sum(totals(plan).values()) / 2 == pytest.approx(
            table["PASSAGEIROS PAGOS"][is_home].sum(), rel=2e-3
        )
    else:
        assert (
            sum(totals(plan).values()) / 2 == table.filter(regex="_passengers|r_Trips").sum().item()
        )
    assert plan.status == "optimal"
