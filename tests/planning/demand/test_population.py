"""Plans with the bundled towns, as their planners would read them."""

import subprocess
import sys

import pytest

from hubfinder import InputError, find_hubs
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.sources.towns import TOWNS, UNPEOPLED, load_towns

COUNTRIES = sorted(open_snapshot().names.countries)


@pytest.mark.parametrize(
    ("country", "town"),
    [("CA", "Toronto"), ("ES", "Madrid"), ("AU", "Sydney"), ("ZA", "Johannesburg"), ("PE", "Lima")],
)
def test_the_national_hub_is_where_people_live(country, town):
    assert find_hubs(country, demand="population").national_hub.town.startswith(town)


def test_towns_on_a_border_stay_in_their_state():
    places = find_hubs("US", demand="population").demand.sort_values("amount")
    regions = dict(zip(places["name"], places["region"], strict=True))
    found = [regions[name] for name in ("New York City", "Jersey City", "Camden", "El Paso")]
    assert found == ["US-NY", "US-NJ", "US-NJ", "US-TX"]
    assert 320e6 < places["amount"].sum() < 345e6


@pytest.mark.parametrize("part", range(4))
@pytest.mark.slow
def test_every_country_ends_in_a_plan_or_a_clear_message(part):
    refusals = []
    for country in COUNTRIES[part::4]:
        try:
            assert find_hubs(country, demand="population").status == "optimal"
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) < 10
    assert all(each.startswith("No candidates") or "--demand FILE" in each for each in refusals)


def test_the_towns_are_small_and_lack_only_the_countries_that_are_listed():
    assert len(TOWNS.read_bytes()) < 3e6
    assert {*COUNTRIES, "XP"} - set(load_towns()["country"]) == set(UNPEOPLED)


def test_a_plain_plan_does_not_load_the_towns():
    code = (
        "import hubfinder; from hubfinder.sources import towns;"
        "hubfinder.find_hubs('IS').to_text();"
        "assert not towns._stored.cache_info().currsize"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_hub_on_a_distant_island_is_named_with_advice_that_works():
    plan = find_hubs("CL", demand="population")
    (notice,) = (each for each in plan.notices if "SCIP" in each)
    assert "CL-VS" in notice
    better = find_hubs("CL", demand="population", fix=notice.split("--fix ")[1])
    assert better.mean_ground_km < 60 < 300 < plan.mean_ground_km
    assert not any("is a mean of" in each for each in better.notices)


def test_geonames_is_credited_wherever_the_plan_is_shown(tmp_path):
    plan = find_hubs("IS", demand="population")
    shown = [plan.to_text(), plan._repr_html_(), plan.to_map().get_root().render()]
    for suffix in ("csv", "json", "geojson", "kml", "gpkg"):
        plan.save(tmp_path / f"plan.{suffix}")
        shown.append((tmp_path / f"plan.{suffix}").read_text(errors="replace"))
    assert all("GeoNames" in each and "CC BY 4.0" in each for each in shown)
