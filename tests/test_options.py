"""An option is declared once; Python, the command line and the reference page must follow."""

import inspect
import re
from pathlib import Path

import pytest
import typer

import hubfinder
from hubfinder.cli.commands import app
from hubfinder.options import OPTIONS, Request
from hubfinder.options.request import flag_of

REFERENCE = (Path(__file__).parents[1] / "docs" / "reference.md").read_text(encoding="utf-8")
KEYWORDS = dict(inspect.signature(hubfinder.find_hubs).parameters)


def documented(heading):
    section = REFERENCE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`--.*?) \|", section, re.MULTILINE)
    return set(re.findall(r"--[a-z-]+", " ".join(cells)))


def test_find_hubs_takes_and_explains_every_option():
    assert KEYWORDS.keys() == {*OPTIONS, "progress"}
    assert set(re.findall(r"^ {8}(\w+): ", hubfinder.find_hubs.__doc__, re.MULTILINE)) >= {*OPTIONS}


def test_the_defaults_of_find_hubs_are_those_declared():
    defaults = {name: KEYWORDS[name].default for name in OPTIONS}
    assert Request.parse(**defaults | {"country": "CA"}) == Request.parse(country="CA")


def test_the_command_line_and_the_reference_have_the_same_flags():
    command = typer.main.get_command(app).commands["run"]
    flags = {flag for each in command.params for flag in each.opts if flag.startswith("--")}
    assert documented("Options") == set(map(flag_of, OPTIONS))
    assert documented("Options") | documented("Outputs") == flags


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="colour"):
        hubfinder.check_hubs("CA", hubs="YVR", colour="red")
