"""A bookmark that was made with a release still leads to a page, and to its project."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from hedgeroute.projects.project import Project
from tests.sweeps import sweep

RELEASES = Path(__file__).parents[1] / "release"
ADDRESSES = {own for path in RELEASES.glob("*/addresses.json") for own in json.loads(path.read_text("utf-8"))}


@pytest.mark.parametrize("address", sweep(sorted(ADDRESSES)))
def test_a_released_address_leads_to_a_page_of_its_project(app, address):
    project = Project.from_json((RELEASES / "322c273" / "day.hedgeroute").read_text("utf-8"))
    project_id = app.server.store.create(project)
    app.server.store.create(project.replace(name="Used later"))
    page = app.visit(address[1:], project_id)
    expect(page.get_by_text("Page not found")).to_have_count(0)
    expect(page.locator(".st-key-project-menu")).to_contain_text(project.name)
    assert (page.title() == "Customers · Hedgeroute") == (address == "/")
    expect(page.get_by_test_id("stTopNavLink")).to_have_count(8)
    expect(page.locator("[data-testid=stTopNavLink][aria-current=page]")).to_have_count(1)
    expect(page.get_by_text("Which plans are alike")).to_be_visible(visible=address == "/explore")
