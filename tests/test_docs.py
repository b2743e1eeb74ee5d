"""The manual is true: its commands and code run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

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


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_commands_and_code_run(cli, tmp_path, capsys, page):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("hubfinder")]
    assert commands
    for command in commands:
        ran = cli(*command[1:])
        assert ran.status == 0, ran.err
    for code in blocks(page, "python"):
        exec(code, {})
    assert "optimal" in capsys.readouterr().out


def test_the_solver_example_runs(capsys):
    exec(blocks("docs/solver.md", "python")[0], {})
    plan, alone, branched = capsys.readouterr().out.splitlines()
    assert plan.endswith("optimal")
    assert float(alone) > 1e-3 > 1e-9 >= float(branched)


def test_the_readme_shows_the_real_output(cli):
    def steady(text):
        return [line for line in text.splitlines() if not line.startswith(("Solved by", "Map"))]

    assert steady(blocks("README.md", "text")[0]) == steady(cli("run", "--country", "CA").out)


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
