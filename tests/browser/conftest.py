"""One dashboard and one Chromium for all browser tests."""

import pytest
from filelock import FileLock
from playwright.sync_api import expect, sync_playwright

from hedgeroute.search.warmup import EVERY_PART, is_warm, warm_up
from tests.browser.driver import PATIENCE_MS, App, Server, start_chromium


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = start_chromium(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    # The first compile can outlast a page's patience. One worker does it, on every core.
    with FileLock(tmp_path_factory.getbasetemp().parent / "compiling.lock"):
        if not is_warm(EVERY_PART):
            warm_up(EVERY_PART)
    with Server(tmp_path_factory.mktemp("dashboard")) as running:
        yield running


@pytest.fixture
def app(browser, server):
    """A fresh tab. The test fails if a page crashed, or asked the web for anything but map tiles."""
    tab = App(browser, server)
    logged = len(server.log)
    yield tab
    tab.close()
    assert "Traceback" not in server.log[logged:], server.log[logged:]
    assert not tab.script_errors
    assert not [url for url in tab.outside_requests if not url.startswith("https://tile.openstreetmap.org/")]
