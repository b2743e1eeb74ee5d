"""What-ifs about sites, held to the plans that Python proves, and the ways to keep one."""

import json
import os
import subprocess
import sys
from urllib.parse import urlencode

import pandas as pd
import pytest

import hubfinder
from tests.oracle import random_sites
from tests.output.map.pages import PHONE, airports

pytestmark = [pytest.mark.browser, pytest.mark.slow]
PEOPLE = {"demand": "population", "national_hubs": 3, "candidates": "scheduled"}


def assert_shows(page, solved, within=1e-9):
    hubs = solved.hubs.set_index("ident")
    assert sorted(page.hubs()) == sorted(hubs.index)
    assert sorted(page.nationals()) == sorted(solved.national_hubs["ident"])
    assert page.distances() == pytest.approx(hubs["distance_km"][page.hubs()].tolist(), abs=1e-5)
    assert page.number("cost") == pytest.approx(solved.cost, rel=within)
    assert page.number("longest") == pytest.approx(hubs["distance_km"].max(), abs=1e-5)
    if solved.demand is not None:
        assert page.number("ground") == pytest.approx(solved.mean_ground_km, rel=within)
        assert page.number("mean") == pytest.approx(solved.mean_air_km, abs=1e-5)
    assert page.page.is_hidden("#hf-proof")
    assert "no proven plan" in page.page.inner_text("#hf-departure")


def run(command, folder):
    """Run a command as a reader would, and return its plan."""
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])  # noqa: PTH120
    done = subprocess.run(
        ["bash", "-c", f"{command} --json"],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["status"] == "optimal"
    (folder / "proved.json").write_bytes(done.stdout)
    return hubfinder.load_plan(folder / "proved.json")


def test_a_national_hub_moves_by_drag_by_key_and_from_a_popup(visit):
    plan = airports("CA", **PEOPLE)
    page, sites = visit(plan), plan.candidates.set_index("ident")
    first, second, third = plan.national_hubs["ident"]
    mouse = page.page.mouse
    mouse.move(*page.on_screen(*sites.loc[second, ["latitude", "longitude"]]))
    mouse.down()
    mouse.move(*page.on_screen(49.5, -97.9), steps=5)
    mouse.up()
    assert_shows(page, airports("CA", **PEOPLE, fix_national=(first, "CYWG", third)))
    assert page.texts(".hf-part bdi")[1] == sites.loc["CYWG", "name"]

    page.page.locator(".hf-handle").nth(1).press("ArrowLeft")
    assert sites.loc[page.nationals()[1], "longitude"] < sites.loc["CYWG", "longitude"]
    assert_shows(page, airports("CA", **PEOPLE, fix_national=tuple(page.nationals())))
    page.page.keyboard.press("Escape")
    assert page.page.is_visible("#hf-proof")

    page.ask("YHZ", "National hub here, not Montr")
    assert_shows(page, airports("CA", **PEOPLE, fix_national=(first, second, "CYHZ")))


@pytest.mark.parametrize(
    ("country", "options", "fix", "exclude"),
    [
        ("CA", PEOPLE, "CYOW", "CYYC"),
        ("CA", PEOPLE | {"national_hubs": 1}, "CYYC", "CYYZ"),
        ("US", PEOPLE, "KSFO", "KDFW"),
        ("CA", {}, "CYYZ", "CYER"),
        ("CA", {"crs": "EPSG:3347"}, "CYVR", "CYER"),
        ("CA", {"hub_at": "airport"}, "CYVR", "CYER"),
        ("CA", {"fix_national": "YWG"}, "CYVR", "CYHZ"),
        ("CA", PEOPLE | {"national_hubs": 1, "objective": "spread"}, "CYOW", "CYVR"),
    ],
)
def test_a_site_is_made_a_hub_or_ruled_out_and_the_rest_follows(
    visit, country, options, fix, exclude
):
    plan = airports(country, **options)
    page = visit(plan)
    same = options | {"candidates": "scheduled", "only": tuple(plan.candidates["ident"])}
    assert fix not in page.hubs()
    page.ask(fix, "Make it the hub")
    solved = airports(country, **same, fix=fix)
    assert_shows(page, solved)
    if not options:
        assert page.centre() == pytest.approx(solved.barycenter, abs=1e-4)
    page.ask(exclude, "Rule out")
    solved = airports(country, **same, fix=fix, exclude=exclude)
    assert_shows(page, solved)
    if "crs" in options:
        assert page.centre() == pytest.approx(solved.barycenter, abs=1e-4)
    for _ in range(2):
        page.page.locator("#hf-wishes button").first.click()
    assert page.page.is_visible("#hf-proof")
    assert page.number("cost") == plan.cost


def test_a_regions_last_candidate_cannot_be_ruled_out(visit):
    page = visit(airports("CA", demand="population"))
    page.search("YYG")
    assert "only candidate" in page.texts(".hf-popup small")[0]
    assert "Rule out" not in page.texts(".hf-popup button")


def test_a_what_if_keeps_to_the_longest_leg_or_says_that_it_cannot(visit):
    options = {"demand": "population", "max_leg": 2900}
    page = visit(airports("CA", **options))
    page.ask("YVR", "National hub here")
    assert "breaks the longest leg of 2,900 km in" in page.texts("#hf-departure")[0]
    assert page.number("longest") > 2900
    options = PEOPLE | {"max_leg": 1900}
    page = visit(airports("CA", **options), address="#national=CYYZ&national=CYEG&national=CYYR")
    assert "breaks" not in page.texts("#hf-departure")[0]
    assert_shows(page, airports("CA", **options, fix_national=("CYYZ", "CYEG", "CYYR")))


@pytest.mark.parametrize("options", [PEOPLE, {}])
def test_the_address_restores_a_what_if(visit, options):
    page = visit(airports("CA", **options), **PHONE)
    page.ask("YEG", "Make it the hub")
    page.ask("YVR", "Rule out")
    page.ask("YWG", "National hub here" if options else "Centre here")
    shown, address = (page.hubs(), page.nationals(), page.number("cost")), page.page.url
    page.page.reload()
    assert (page.hubs(), page.nationals(), page.number("cost")) == shown
    page.page.click("#hf-reset")
    assert "#" not in page.page.url
    page.page.goto(address)
    page.page.wait_for_selector("#hf-banner")
    assert (page.hubs(), page.nationals(), page.number("cost")) == shown


def test_an_address_that_does_not_fit_stays_text_and_is_named(visit):
    hostile = "<img src=x onerror=alert(1)>"
    entries = [("hub", hostile), ("hub", "CYEG"), ("hub", "CYYC"), ("out", "CYYG"),
               ("national", "CYWG"), ("centre", "1,2"), ("alternative", "length")]  # fmt: skip
    page = visit(airports("CA", **PEOPLE), address=f"#{urlencode(entries)}&out=%E0%A4%A")
    (ignored,) = page.texts("#hf-ignored")
    for part in (
        hostile,
        "hub=CYYC",
        "out=CYYG",
        "national=CYWG",
        "centre=1,2",
        "alternative=length",
    ):
        assert part in ignored
    assert page.texts("#hf-wishes bdi") == ["Made a hub: Edmonton YEG"]
    assert page.page.locator(".hf img").count() == 0


def test_the_table_downloads_and_the_copied_command_proves_it(visit, tmp_path):
    plan = airports("CA", **PEOPLE, min_runway=1500, fix="YQR")
    page = visit(plan, permissions=["clipboard-read", "clipboard-write"])
    page.ask("YEG", "Make it the hub")
    page.ask("YWG", "National hub here")
    command, table = page.command(), page.download()
    page.page.click("#hf-copy")
    page.page.get_by_text("Copied.").wait_for()
    assert page.page.evaluate("navigator.clipboard.readText()") == command
    proved = run(command, tmp_path)
    assert_shows(page, proved)
    for column in ("region", "ident", "name", "national_hub"):
        assert table[column].tolist() == proved.hubs[column].tolist()
    for column in ("distance_km", "mean_ground_km", "weight", "latitude"):
        assert table[column].tolist() == pytest.approx(proved.hubs[column].tolist(), abs=1e-5)
    assert table["plan_hub"].tolist() == plan.hubs["ident"].tolist()
    assert "no proven plan" in table["status"][0]
    assert "GeoNames" in table["credit"][0]


def test_hostile_names_stay_text_in_the_address_the_table_and_the_command(visit, tmp_path):
    idents = [
        "$(touch pwned)",
        "'; touch pwned; '",
        "=1+1",
        "-x,y&hub=#%",
        "`touch pwned`\\ !é\u202e",
    ]
    sites = random_sites(5, regions=6, most=5)
    spare = sites[~sites["id"].isin(hubfinder.find_hubs(sites=sites).hubs["ident"])]
    rows = spare.groupby("region").head(1).index[: len(idents)]
    sites.loc[rows, "id"], sites.loc[rows, "name"] = idents, '@SUM(A1) "x"'
    folder = tmp_path / "secret folder"
    folder.mkdir()
    sites.to_csv(folder / "it's $HOME.csv", index=False)
    options = {"sites": folder / "it's $HOME.csv", "weights": {"A": 2.5}, "cost_column": "rent"}
    plan = hubfinder.find_hubs(**options)
    idents = plan.candidates.query("name.str.startswith('@')")["ident"].tolist()
    assert len(idents) == 5
    page = visit(plan, address=f"#{urlencode([('hub', ident) for ident in idents])}")
    page.page.locator("#hf-wishes button").last.click()
    page.page.reload()
    assert page.texts("#hf-ignored:not([hidden])") == []
    page.page.goto(f"{page.page.url}&{urlencode({'hub': idents[-1]})}")
    page.page.locator("#hf-wishes li").nth(4).wait_for()

    table, command = page.download(), page.command()
    assert {"'=1+1", "$(touch pwned)"} <= set(table["ident"])
    assert (table["name"] == '\'@SUM(A1) "x"').sum() == 5
    assert command.isprintable()
    assert "secret" not in command
    assert page.texts("#hf-command-hint") == ["Run it in the folder that holds it's $HOME.csv."]
    proved = run(command, folder)
    assert proved.cost == hubfinder.find_hubs(**options, fix=idents).cost
    assert page.number("cost") == pytest.approx(proved.cost, rel=1e-9)
    assert not (folder / "pwned").exists()


@pytest.mark.parametrize(
    "options",
    [
        {"country": ("FJ", "TO"), "candidates": "airports", "hub_at": "airport", "alternatives": 2},
        {"continent": "OC", "group_by": "country", "objective": "travel", "skip_region": "AU"},
        {"country": "NZ", "demand": "population", "candidates": "scheduled", "air_rate": 1},
        {"country": "NZ", "fix_national": ("AKL", "CHC"), "objective": "travel", "paved": True},
    ],
)
def test_the_command_of_the_plan_itself_repeats_it(visit, tmp_path, options):
    plan = airports(**options)
    proved = run(visit(plan).command(), tmp_path)
    assert (proved.cost, len(proved.candidates)) == (plan.cost, len(plan.candidates))


def test_the_command_for_dataframes_says_how_to_save_them(visit, tmp_path):
    sites = random_sites(1, regions=4, most=3)
    demand = pd.DataFrame({"lat": [45, 50, 52], "lon": [-100, -90, -105], "demand": [3, 1, 2]})
    plan = hubfinder.find_hubs(sites=sites, demand=demand)
    page = visit(plan)
    command = page.command()
    for name, frame in (("sites.csv", sites), ("demand.csv", demand)):
        assert f"DataFrame as {name}" in page.texts("#hf-command-hint")[0]
        frame.to_csv(tmp_path / name, index=False)
    assert run(command, tmp_path).cost == pytest.approx(plan.cost, rel=1e-12)


LINKED = {"demand": "population", "national_hubs": 3, "trunk_rate": 0.15, "km_cost": 0.05}


def assert_prices_links(page, solved):
    assert_shows(page, solved)
    assert page.number("trunk") == pytest.approx(solved.mean_trunk_km, abs=1e-5)
    assert page.number("journey") == pytest.approx(solved.mean_journey_km, abs=1e-5)


@pytest.mark.parametrize(
    ("country", "nationals"),
    [("CA", "CYHZ CYWG CYVR"), ("US", "KATL KSLC KMSP"), ("BR", "SBEG SBPA SBRF")],
)
def test_a_what_if_prices_the_links_as_python_does(visit, country, nationals):
    address = urlencode([("national", ident) for ident in nationals.split()])
    page = visit(airports(country, **LINKED), address=f"#{address}")
    assert_prices_links(page, airports(country, **LINKED, fix_national=tuple(nationals.split())))


def test_links_are_drawn_until_they_are_switched_off(visit):
    plan = airports("CA", **LINKED)
    page, link = visit(plan), plan.links.nlargest(1, "length_km").iloc[0]
    middle = link.geometry.interpolate(0.5, normalized=True)
    page.page.uncheck("[data-layer=spokes]")
    page.page.wait_for_timeout(200)
    assert page.is_painted("hubs", middle.y, middle.x)
    page.page.uncheck("[data-layer=links]")
    page.page.wait_for_timeout(200)
    assert not page.is_painted("hubs", middle.y, middle.x)


@pytest.mark.parametrize("trunk_rate", [None, 0])
def test_the_command_of_a_what_if_with_flows_and_money_proves_it(visit, tmp_path, trunk_rate):
    sites = random_sites(3, regions=6)
    sites["dues"] = range(0, 40 * len(sites), 40)
    sites.to_csv(tmp_path / "sites.csv", index=False)
    pairs = [(a, b, (7 * ord(a) + 3 * ord(b)) % 11) for a in "ABCDEF" for b in "ABCDEF"]
    pd.DataFrame(pairs, columns=["x", "y", "kg, net"]).to_csv(tmp_path / "f.csv", index=False)
    plan = hubfinder.find_hubs(
        sites=tmp_path / "sites.csv",
        flows=tmp_path / "f.csv",
        flow_columns={"amount": "kg, net"},
        national_hubs=2,
        national_hub_cost="dues",
        hub_cost=9,
        km_cost=0.3,
        cost_unit="<b>€",
        trunk_rate=trunk_rate,
    )
    page = visit(
        plan, address="#" + urlencode([("national", each) for each in sites["id"].iloc[[0, -1]]])
    )
    assert_prices_links(page, run(page.command(), tmp_path))
