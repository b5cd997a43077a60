"""Drives the real dashboard in Chromium, where every request that is not to 127.0.0.1 fails."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect

from hedgeroute.problem.settings import Settings
from hedgeroute.projects import changes
from hedgeroute.projects.project import Project
from hedgeroute.projects.store import Store
from tests.waiting import wait_until

PATIENCE_MS = 1000 * int(os.environ.get("HEDGEROUTE_PATIENCE", 60))
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    # Playwright's own routing would do this too, but it turns off the caches of scripts and of their compiled code.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]
# All tabs share one process. None lives long enough to repay V8's optimising compilers, or frequent collections.
_THRIFTY = [
    "--disable-gpu",
    "--disable-smooth-scrolling",
    "--disable-site-isolation-trials",
    "--renderer-process-limit=1",
    "--js-flags=--always-sparkplug,--no-maglev,--no-turbofan,--min-semi-space-size=64,--max-semi-space-size=64,"
    "--initial-old-space-size=600,--no-memory-reducer",
]
_NOT_LOOPBACK = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")
_A_STEP = re.compile("Undo: ")
_POLL_MS = 40


def start_chromium(playwright):
    """One profile for all tabs, so that Streamlit's and Plotly's scripts are fetched and compiled once.

    HEDGEROUTE_TEST_BROWSER is the debugging address of a Chromium that runs already, as the one outside Wine does.
    """
    if address := os.environ.get("HEDGEROUTE_TEST_BROWSER"):
        (browser,) = playwright.chromium.connect_over_cdp(address).contexts
    else:
        browser = playwright.chromium.launch_persistent_context(
            "",
            executable_path=shutil.which("chromium"),
            args=_OFFLINE + _THRIFTY,
            chromium_sandbox=sys.platform == "win32" or os.geteuid() != 0,
            reduced_motion="reduce",
        )
    browser.add_init_script(path=Path(__file__).with_name("stillness.js"))
    browser.set_default_timeout(PATIENCE_MS)
    return browser


class Server:
    """`hedgeroute app` on a free port, with its projects in `home`."""

    def __init__(self, home):
        self.home = Path(home)
        self.store = Store(self.home)

    def __enter__(self):
        self.home.mkdir(parents=True, exist_ok=True)
        with (self.home / "server.log").open("w", encoding="utf-8") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "hedgeroute", "app", "--port", "0", "--no-browser"],
                env=os.environ | {"HEDGEROUTE_HOME": str(self.home)},
                cwd=self.home,
                stdout=log,
                stderr=log,
            )
        wait_until(lambda: "running at" in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        self.url = re.search(r"running at (http://[\d.]+:\d+)", self.log)[1]
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()

    @property
    def log(self):
        return (self.home / "server.log").read_text(errors="replace", encoding="utf-8")


class App:
    """One browser tab."""

    def __init__(self, browser, server, size=(1366, 768)):
        self.server = server
        self.outside_requests, self.script_errors = [], []
        self.page = self.new_page(browser, size)

    def new_page(self, browser, size):
        page = browser.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.on("request", self._note)
        page.on("pageerror", lambda error: self.script_errors.append(str(error)))
        return page

    def _note(self, request):
        if _NOT_LOOPBACK.match(request.url):
            self.outside_requests.append(request.url)

    def open(self, view, problem, settings=None, plans=(), **fields):
        """Saves a new project and shows it. The plans get the ids p1, p2 and so on."""
        project = Project(name=problem.name or "Test", problem=problem, settings=settings or Settings())
        project, _ = changes.with_plans(project, plans, "")
        return self.visit(view, self.server.store.create(project.replace(**fields)))

    def visit(self, view, project_id):
        self.project_id = project_id
        self.page.goto(f"{self.server.url}/{'' if view == 'customers' else view}?project={project_id}")
        self.settle()
        return self.page

    @property
    def project(self):
        """As saved on disk now."""
        return self.server.store.load(self.project_id)

    def settle(self):
        """Waits until the page has stopped rerunning."""
        self.page.evaluate("stillness.restart()")
        self.page.wait_for_function("stillness.isReached()", polling=_POLL_MS)

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
        expect(self.page).to_have_title(f"{title} · Hedgeroute")
        self.settle()

    def button(self, name):
        """Undo names its step, in which any other button's name may come up."""
        buttons = self.page.get_by_role("button", name=name)
        return (buttons if name in ("Undo", "Redo") else buttons.filter(has_not_text=_A_STEP)).first

    def press(self, name):
        self.button(name).click()
        self.settle()

    def choose(self, label, option):
        """Picks an option of a selectbox or multiselect. Typing it first keeps the list from scrolling."""
        self.settle()
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def fill(self, label, number):
        field = self.page.get_by_role("spinbutton", name=label)
        field.fill(number)
        field.press("Enter")
        self.settle()

    def upload(self, name, content, within=None):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        (within or self.page).locator("input[type=file]").first.set_input_files(file)

    def map(self, index=0):
        """The frame of a map, once its stops are drawn."""
        frame = self.page.locator("iframe[title*=folium]").nth(index)
        expect(frame.content_frame.locator(".mark.depot").first).to_be_attached()
        return frame.element_handle().content_frame()

    def explore(self):
        """Turns the switch on Solve."""
        self.page.get_by_text("Explore the plans", exact=True).click()
        self.settle()

    def click_place(self, place_id, index=0):
        frame = self.map(index)
        frame.locator("#map_div").click(position=frame.evaluate("id => hedgeroute.pixelOf(id)", place_id))
        self.settle()

    def close(self):
        self.page.close()
