import itertools
import os

import pytest
from playwright.sync_api import sync_playwright

from maps.gallery import NO_CHROMIUM, find_chromium, launch
from tests.output.map.pages import Tab


# Not for the session: while Playwright runs, its event loop is in the way of any other.
@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        if os.environ.get("HUBFINDER_REQUIRE_BROWSER") == "1":
            pytest.fail(f"HUBFINDER_REQUIRE_BROWSER is set, but there is {NO_CHROMIUM}")
        pytest.skip(NO_CHROMIUM)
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
