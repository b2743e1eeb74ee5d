"""The manual is true: its commands and code run, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from hubfinder.cli import show

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *ROOT.glob("docs/*.md"),
    ROOT / "data/README.md",
    ROOT / "maps/README.md",
]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", ["README.md", pytest.param("docs/guide.md", marks=pytest.mark.slow)]
)
def test_commands_print_what_is_shown(cli, tmp_path, monkeypatch, page):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setattr(show, "screen", lambda: (96, 1000))
    _, *examples = re.split(r"^\$ hubfinder ", "".join(blocks(page, "console")), flags=re.MULTILINE)
    assert examples
    for example in examples:
        command, shown = example.split("\n", 1)
        ran = cli(*shlex.split(command))
        assert ran.status == (2 if shown.startswith("Error") else 0), ran.err
        printed = re.sub("Notice: Using the bundled snapshot.*\n", "", ran.err) + ran.out
        # A line of three dots stands for any lines.
        pattern = "(?:.*\n)*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n", shown)))
        assert re.fullmatch(pattern, printed), printed


@pytest.mark.parametrize("page", ["docs/guide.md", "docs/solver.md"])
def test_python_prints_what_is_shown(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page, page, 0
    )
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 < attempted


def test_the_readme_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(blocks("README.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("optimal")
    assert (tmp_path / "brazil.html").exists()


def test_the_solver_example_runs(capsys):
    exec(blocks("docs/solver.md", "python")[0], {})
    plan, alone, branched = capsys.readouterr().out.splitlines()
    assert plan.endswith("optimal")
    assert float(alone) > 1e-3 > 1e-9 >= float(branched)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in slugs, target
