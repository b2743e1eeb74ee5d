"""Small files in the shapes that offices publish, each with its right result."""

import pytest

from hubfinder import InputError, find_hubs


@pytest.fixture
def plan(cases):
    def plan(country=None, **options):
        for name in {"sites", "demand", "weights"} & options.keys():
            options[name] = cases / "published" / f"{name}-{options[name]}"
        return find_hubs(country, **options)

    return plan


def said(plan, words):
    return any(words in notice for notice in plan.notices)


def by_region(plan):
    return plan.demand.groupby("region")["amount"].sum().to_dict()


def test_hemispheres_under_any_header(plan):
    found = plan(sites="hemis-column-ignored.csv")
    assert sorted(found.candidates["longitude"]) == [-98.75, -98.25, -97.25, -96.5]
    assert found.notices == []


def test_a_national_total_with_coordinates(plan):
    found = plan("AU", demand="national-total-with-coordinates.csv")
    assert (found.demand["amount"].sum(), found.national_hub.ident) == (2400, "YSSY")
    assert said(found, "as the sum of other rows: row 2.")


def test_states_under_any_header(plan):
    found = plan("BR", demand="state-column-ignored.csv")
    due = {"BA": 40, "PE": 25, "MA": 30, "PI": 55, "GO": 20, "SP": 90}
    assert by_region(found) == {f"BR-{state}": amount for state, amount in due.items()}
    assert said(found, "region 'UF'")


def test_countries_that_are_the_regions(plan):
    found = plan(sites="by-country.csv", demand="country-column-ignored.csv", group_by="country")
    assert by_region(found) == {"DE": 30, "PL": 20}


@pytest.mark.parametrize(
    ("country", "name", "count", "amount"),
    [
        ("BR", "border-town-dropped.csv", 4, 200),
        ("DE", "tsv-stray-quote.tsv", 3, 390),
        ("FR", "blank-amount-abroad.csv", 3, 1040),
        ("DE", "waypoints.gpx", 2, 2),
        ("DE", "units-row-dashes.csv", 2, 50),
    ],
)
def test_the_places_of_the_demand(plan, country, name, count, amount):
    found = plan(country, demand=name)
    assert (len(found.demand), found.demand["amount"].sum()) == (count, amount)
    assert said(found, "row 2 (units)") == ("units" in name)


def test_degrees_beside_decimals(plan):
    places = plan("US", demand="parts-and-decimal-columns.csv").demand
    rows = places[["latitude", "longitude", "amount"]].to_numpy().tolist()
    assert rows == [[36.5, -119.25, 5], [33.5, -112.25, 7]]


@pytest.mark.parametrize(
    ("country", "name", "column", "due"),
    [
        ("JP", "local-script-names", None, {f"{n:02}": 1000 + 37 * n for n in range(1, 48)}),
        ("IN", "former-state-names", None, {"KL": 330, "OR": 410, "DL": 170, "GJ": 600, "AS": 310}),
        ("PL", "polish-iso-names", None, {"MZ": 540, "PM": 230, "MA": 340}),
        ("JP", "period-header-not-english", "population,2020", {"01": 520, "13": 1320, "27": 900}),
        ("BR", "advice-names-longitude", None, {"BA": 1400, "CE": 880, "PA": 810}),
        ("US", "same-figure-twice", None, {"MD": 620, "DC": 70, "VA": 860}),
    ],
)
def test_weights(plan, country, name, column, due):
    found = plan(country, weights=f"{name}.csv", weight_column=column)
    assert found.request["weights"] == {f"{country}-{code}": each for code, each in due.items()}


def test_periods_under_any_header_come_with_advice(plan):
    with pytest.raises(InputError, match=r"'調査年'.*--weight-column population,2020$"):
        plan("JP", weights="period-header-not-english.csv")


@pytest.mark.parametrize(
    ("name", "column", "due"),
    [
        ("korean-read-as-chinese.csv", None, {"서울": 2, "부산": 2}),
        ("esri.json", None, {"Ohio": 2, "Iowa": 1}),
        ("folders-hold-documents.kml", "folder", {"Alberta": 2, "Manitoba": 1}),
        ("data-row-taken-for-header.csv", "State", {"NV": 2, "UT": 2}),
    ],
)
def test_the_regions_of_the_sites(plan, name, column, due):
    found = plan(sites=name, region_column=column)
    assert found.candidates["region"].value_counts().to_dict() == due


def test_a_row_of_data_is_no_header(plan):
    found = plan(sites="data-row-taken-for-header.csv")
    assert found.candidates["longitude"].between(-118, -111).all()
    assert said(found, "add --region-column State")
