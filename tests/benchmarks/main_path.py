"""Seconds from opening the dashboard to a clicked plan's routes and a shortlist of four, with the defaults.

python -m tests.benchmarks.main_path
"""

import os
import tempfile
import time

from playwright.sync_api import sync_playwright

from hedgeroute.search.warmup import warm_up
from tests.browser.driver import App, Server, start_chromium


def walk(browser, home):
    began = time.monotonic()
    with Server(home) as server:
        app = App(browser, server)
        page, opened = app.page, time.monotonic()
        page.goto(server.url)
        app.map()
        customers = time.monotonic()
        page.get_by_test_id("stTopNavLink").filter(has_text="Solve").click()
        page.get_by_role("button", name="Solve").click()
        page.locator("[class*=st-key-pick-] img").nth(3).wait_for()
        front = page.locator("[class*=st-key-solve-front] .scatterlayer .trace").nth(-2)
        app.click_point(front.locator(".point").first)
        app.map().locator("path.route").first.wait_for(state="attached")
        print(
            f"server start {opened - began:.1f} s; from opening the page: customers {customers - opened:.1f} s, "
            f"whole path {time.monotonic() - opened:.1f} s; load {os.getloadavg()[0]:.1f}"
        )
        app.close()


if __name__ == "__main__":
    warm_up()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        walk(start_chromium(playwright), folder)
