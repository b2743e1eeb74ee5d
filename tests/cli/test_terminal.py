"""What a reader sees on a terminal, and what a pipe gets."""

import pytest
from rich.cells import cell_len

from hubfinder.cli import show


@pytest.fixture
def terminal(monkeypatch):
    def resize(columns=80, lines=24):
        monkeypatch.setattr(show, "screen", lambda: (columns, lines))

    resize()
    return resize


def rows_of(out):
    return out.split("\n\n")[2].splitlines()[2:]


def test_the_answer_comes_before_the_hubs(cli):
    title, _, *answer = cli("run", "CA", "--no-map").out.splitlines()
    assert title.startswith("Canada")
    assert answer[0].split()[:5] == ["National", "hub:", "CYER", "Fort", "Severn"]
    assert "Proven optimal" in answer[2]


@pytest.mark.parametrize("country", ["CA", "BR", "US", "JP"])
@pytest.mark.parametrize("width", [60, 80, 120])
def test_a_hub_takes_one_line(cli, terminal, country, width):
    terminal(width, 200)
    out = cli("run", country, "--no-map", "--fill-regions").out
    assert max(map(cell_len, out.splitlines())) <= width
    assert len(rows_of(out)) == int(out.split(": ")[1].split()[0])


def test_wide_characters_count_double(cli, terminal, write):
    sites = write(f"region,id,name,lat,lon\nA,a,{'東京' * 40},35,139\nB,b,Depot,34,135\n")
    assert set(map(cell_len, rows_of(cli("run", "--sites", sites, "--no-map").out))) == {80}


def test_a_terminal_cuts_a_long_list_and_ends_with_the_answer(cli, terminal):
    out = cli("run", "--continent", "SA", "--no-map").out
    *rows, rest = rows_of(out)
    assert len(rows) == show.MOST_ROWS
    assert len(rows) + int(rest.split()[2]) == int(out.split(": ")[1].split()[0])
    assert "| more" in out
    assert out.split("\n\n")[-2] == out.split("\n\n")[1]


def test_a_pipe_gets_every_row_once(cli):
    out = cli("run", "--continent", "SA", "--no-map").out
    assert len(rows_of(out)) == int(out.split(": ")[1].split()[0]) > show.MOST_ROWS
    assert out.count("National hub:") == 1


def test_countries_may_stand_alone(cli):
    assert cli("run", "fj", "Samoa", "--country", "TO", "--no-map").out.startswith(
        "Fiji, Samoa, Tonga:"
    )
    assert cli("regions", "FJ").out == cli("regions", "--country", "FJ").out


def test_a_name_for_a_code_suggests_the_largest_candidate_first(cli):
    assert "By name it matches CYYZ (" in cli("run", "CA", "--fix", "Toronto").err
    assert "By name it matches EGLL (" in cli("run", "GB", "--exclude", "heathrow").err


def test_the_date_of_a_file_is_called_what_it_is(cli, cases):
    out = cli("run", "NA", "--data", cases / "dirty-airports.csv", "--no-map").out
    assert "your file, last modified on 20" in out


def test_the_help_has_groups_and_examples_that_run(cli):
    text = cli("run", "--help").out
    assert len([line for line in text.splitlines() if line.endswith(":")]) >= 6
    assert cli(*text.split("Examples:\n")[1].splitlines()[0].split()[1:]).status == 0
