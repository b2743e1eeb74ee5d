import csv
import json
import shutil
import webbrowser
from pathlib import Path

import pytest

import hubfinder


def test_canada_from_the_snapshot(cli):
    ran = cli("run", "--country", "canada", "--offline")
    assert ran.status == 0
    assert ["CA-ON", "Ontario", "CYER"] in [line.split()[:3] for line in ran.out.splitlines()]
    for expected in ("National hub:", "Fort Severn", "mean", "Proven optimal", "sADMM", "2026-02"):
        assert expected in ran.out
    *_, where, _, offer = ran.out.splitlines()
    assert where.split() == ["Map:", str(Path("maps/CA.html"))]
    assert offer.endswith("add --demand population")
    assert "Fort Severn" in Path("maps/CA.html").read_text(encoding="utf-8")
    (notice,) = ran.err.splitlines()
    assert "snapshot" in notice


def test_json_is_the_plan_and_stands_alone_on_standard_output(cli):
    ran = cli("run", "--country", "fj", "--country", "NZ,WS", "--json", "--method", "search")
    printed = json.loads(ran.out)
    expected = hubfinder.find_hubs(["FJ", "NZ", "WS"], method="search").to_dict()
    del printed["solver"]["seconds"], expected["solver"]["seconds"]
    assert printed == expected
    assert Path("maps/FJ-NZ-WS.html").exists()
    Path("plan.json").write_text(ran.out)
    assert json.loads(cli("check", "plan.json", "--json").out)["is_optimal"] is True


def test_every_keyword_reaches_the_request(cli, cases):
    Path("w.csv").write_text("region,weight\nNA-KA,2\n")
    data = cases / "dirty-airports.csv"
    words = (
        "run --country NA --continent AF --candidates major --fill-regions --crs aeqd "
        "--weights w.csv --cost-column id --fix gggg --exclude AAAA --skip-region NA-OW "
        "--hub-at airport --alternatives 1 --method auto --no-presolve --gap 1e-6 "
        "--time-limit 50 --offline --json"
    )
    request = json.loads(cli(*words.split(), "--data", data).out)["request"]
    assert {name: value for name, value in request.items() if value is not None} == {
        "country": ["NA"],
        "continent": ["AF"],
        "world": False,
        "candidates": "major",
        "fill_regions": True,
        "group_by": "region",
        "crs": "aeqd",
        "weights": {"NA-KA": 2},
        "cost_column": "id",
        "fix": ["GGGG"],
        "exclude": ["AAAA"],
        "skip_region": ["NA-OW"],
        "hub_at": "airport",
        "alternatives": 1,
        "method": "auto",
        "presolve": False,
        "gap": 1e-6,
        "time_limit": 50,
        "data": str(data),
        "offline": True,
        "refresh": False,
    }


def test_alternatives_and_explanations_are_shown(cli, cases):
    words = ["run", "--sites", cases / "sites.csv", "--no-map", "--explain", "quebec,Alberta"]
    out = cli(*words, "--alternatives", 2).out
    assert "43,860" in out
    assert "Next-best sites in Québec" in out
    assert "Next-best sites in Alberta" in out
    explanations = json.loads(cli(*words, "--json").out)["explanations"]
    assert [site["ident"] for site in explanations["Québec"]] == ["Q1", "Q3"]
    assert list(Path().iterdir()) == []


def test_awkward_names_show_as_written(cli, cases):
    out = cli("run", "--sites", cases / "awkward-names.csv").out
    with (cases / "awkward-names.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            assert row["name"] in out
            assert row["region"] in out


def test_names_cannot_steer_the_terminal(cli, airports):
    name = {"name": "A\x1b]0;title\x07\x9b2J\u202eB", "municipality": "\x1b[31m"}
    data = airports(("A\x1b[1m", "CA-\x1bc", 50, -100, name), ("B", "CA-ON", 45, -80, name))
    for words in (["run"], ["run", "--json"], ["run", "--fix", "\x1b[1m"], ["regions"]):
        ran = cli(*words, "--country", "CA", "--data", data)
        assert all(c == "\n" or c.isprintable() for c in ran.out + ran.err)
    assert r"A\x1b]0;title\x07\x9b2J\u202eB" in cli("run", "--country", "CA", "--data", data).out


def test_quiet_keeps_the_result_alone(cli):
    ran = cli("run", "--country", "NA", "--quiet", "--no-map")
    assert "Namibia" in ran.out
    assert ran.err == ""


def test_files_go_where_they_are_asked(cli, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", lambda url: opened.append(url) or True)
    words = "run --country FJ --output a/b/fiji.html --export x.csv --export x.json --open"
    assert cli(*words.split()).status == 0
    assert {str(path) for path in Path().rglob("*.*")} == {"a/b/fiji.html", "x.csv", "x.json"}
    assert opened == [Path("a/b/fiji.html").resolve().as_uri()]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run", "--country"),
        ("run --country CA --world", "only one"),
        ("run --country Canda", "Canada"),
        ("run --continent Urope", "Europe"),
        ("run --country AQ --candidates large", "No candidates"),
        ("run --country CA --candidates huge", "scheduled, large"),
        ("run --country CA --data none.csv", "none.csv"),
        ("run --country CA --data sites.csv", "column"),
        ("run --country CA --crs EPSG:4326", "geographic"),
        ("run --country CA --output sites.csv/map.html", "not a folder"),
        ("run --country CA --output .", "folder"),
        ("run --country CA --output hubs.csv", "--export"),
        ("run --country CA --output m.html --no-map", "--no-map"),
        ("run --country CA --export hubs.doc", ".xlsx"),
        ("run --country CA --tiles nonsense", "nonsense"),
        ("run --country CA --explain Atlantis", "Atlantis"),
        ("run --country CA --gap -1", "--gap"),
        ("run --country CA --gap nan", "--gap"),
        ("run --country CA --time-limit 0", "--time-limit"),
        ("run --country CA --alternatives 1001", "1,000"),
        ("run --country CA --name-column x", "--sites"),
        ("run --world --candidates all --no-presolve", "presolve"),
        ("run --sites sites.csv --export ./sites.csv", "is an input"),
        ("run --sites sites.csv --fill-regions", "for airports"),
        ("check", "saved plan"),
        ("check plan.json --crs aeqd", "--crs"),
        ("check sites.csv", "no saved plan"),
        ("regions", "--country"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, cases, words, cause):
    shutil.copy(cases / "sites.csv", ".")
    ran = cli(*words.split(), "--quiet")
    assert (ran.status, ran.out) == (2, "")
    (line,) = ran.err.splitlines()
    assert line.startswith("Error: ")
    assert cause in line
    assert [path.name for path in Path().iterdir()] == ["sites.csv"]
    assert Path("sites.csv").read_bytes() == (cases / "sites.csv").read_bytes()


@pytest.mark.parametrize("name", ["airports.csv.gz", "regions.csv.gz", "countries.csv.gz"])
def test_the_map_never_overwrites_a_gzipped_file_of_the_data(cli, airports, name):
    airports(("A", "CA-ON", 45, -80), name="airports.csv.gz")
    Path(name).touch()
    before = Path(name).read_bytes()
    ran = cli("run", "--country", "CA", "--data", ".", "--output", name, "--quiet")
    assert (ran.status, Path(name).read_bytes()) == (2, before)
    assert "it is an input of this run" in ran.err


def test_the_plan_is_printed_even_if_a_file_then_fails(cli, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", refuse)
    ran = cli("run", "--country", "FJ", "--quiet")
    assert (ran.status, ran.err) == (
        2,
        f"Error: Cannot write {Path('maps/FJ.html')}: Permission denied.\n",
    )
    assert "Proven optimal" in ran.out
    assert list(Path("maps").iterdir()) == []


def test_regions_counts_each_preset(cli, cases):
    words = ["regions", "--country", "NA", "--data", cases / "dirty-airports.csv"]
    assert cli(*words).out.splitlines()[-1].split() == ["Total", *"4115644"]
    assert json.loads(cli(*words, "--json").out)["regions"][0]["all"] == 2


def test_check_shows_which_regions_would_change(cli, cases):
    ran = cli("check", "--sites", cases / "sites.csv", "--hubs", "NA,1E2,N1,O1,Q1")
    assert ran.status == 0
    assert "above the optimum" in ran.out
    assert [line.split()[0] for line in ran.out.splitlines()[-2:]] == ["Ontario", "Québec"]


def test_data_status_names_the_snapshot(cli):
    status = json.loads(cli("data", "status", "--json").out)
    assert status["source"] == "snapshot"
    assert status["rows"] > 70_000
    text = cli("data", "status").out
    assert all(status[field] in text for field in ("source", "date", "sha256", "place"))


def test_version(cli):
    assert cli("--version") == (0, f"hubfinder {hubfinder.__version__}\n", "")
