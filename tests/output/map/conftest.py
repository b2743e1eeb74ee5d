import itertools
import os
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

from maps.gallery import NO_CHROMIUM, find_chromium, launch
from tests.output.map.pages import Tab


def _lack(what):
    if os.environ.get("HUBFINDER_REQUIRE_BROWSER") == "1":
        pytest.fail(f"HUBFINDER_REQUIRE_BROWSER is set, but there is {what}")
    pytest.skip(what)


@pytest.fixture
def on_paper(tmp_path):
    """Prints a tab, and returns the pixels of each sheet and all the text."""
    if not shutil.which("pdftoppm"):
        _lack("no pdftoppm, of Poppler, on PATH")

    def print_page(tab):
        path = tmp_path / "printed.pdf"
        tab.page.pdf(path=path, format="A4")
        subprocess.run(["pdftoppm", "-r", "60", "-png", path, tmp_path / "sheet"], check=True)
        text = subprocess.check_output(["pdftotext", "-layout", path, "-"], encoding="utf-8")
        sheets = sorted(tmp_path.glob("sheet-*.png"))
        return [np.asarray(Image.open(sheet).convert("RGB"), dtype=int) for sheet in sheets], text

    return print_page


# Not for the session: while Playwright runs, its event loop is in the way of any other.
@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        _lack(NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def tab(browser):
    """Shared, as a new tab takes longer to start than most tests take to run."""
    return Tab(browser)


@pytest.fixture
def visit(browser, tab, tmp_path):
    """Opens a plan, a map or HTML from disk. No page may log an error or send a request."""
    tabs, numbers = [tab], itertools.count()

    def open_page(subject, server=None, address="", **options):
        path = tmp_path / f"{next(numbers)}.html"
        if isinstance(subject, str):
            path.write_text(subject, encoding="utf-8")
        else:
            (subject.to_map() if hasattr(subject, "to_map") else subject).save(path)
        tabs.append(Tab(browser, **options) if options else tab)
        tabs[-1].open(path, server, address)
        return tabs[-1]

    yield open_page
    tab.page.evaluate("0")  # Events still on their way arrive before the answer.
    complaints = [complaint for each in tabs for complaint in each.complaints()]
    for each in set(tabs) - {tab}:
        each.page.close()
    assert complaints == []
