"""Typing in the tables, with no pause between keys."""

import pytest
from playwright.sync_api import expect

from hedgeroute.problem.busy_days import with_busy_days
from hedgeroute.problem.fleet import VehicleType
from tests.inputs.files import read
from tests.waiting import wait_until

PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}));
}"""


@pytest.fixture
def problem():
    rows = [f"s{at},<b>Shop {at}</b>,{52 + at / 1000},4,{at + 1}" for at in range(120)]
    problem = read("\n".join(["id,name,lat,lon,Weight (kg)", "depot,,52,4.01,", *rows]))
    return problem.replace(fleet=[VehicleType(name=name, capacity=5000, count=1) for name in "AB"])


def open_tab(app, name):
    app.page.get_by_role("tab", name=name).click()
    app.settle()


def cell(app, row, heading):
    """Rows count from 0."""
    column = app.page.get_by_role("columnheader", name=heading).first.get_attribute("aria-colindex")
    return app.page.locator(f".grid [aria-rowindex='{row + 2}'] [aria-colindex='{column}']")


def keys(app, *texts):
    for text in texts:
        is_key = text.startswith(("Control+", "Shift+", "Arrow")) or text in (
            "Enter",
            "Tab",
            "Escape",
            "Delete",
        )
        (app.page.keyboard.press if is_key else app.page.keyboard.type)(text)


def saved(app):
    expect(app.page.locator(".grid[data-unsaved]")).to_have_count(0)
    return app.project.problem


def test_a_column_of_figures_is_saved_in_place_and_undone_one_by_one(app, problem):
    page = app.open("customers", problem)
    open_tab(app, "Table")
    sheet = page.get_by_role("grid", name="Places")
    sheet.evaluate("node => node.scrollTo(0, 2400)")
    cell(app, 83, "Demand").click()
    keys(app, "121\n1251\n81\n950 kg\nlots\n1.2 t\n")
    assert saved(app).typical_demands[82:88] == (121, 1251, 81, 950, 87, 1200)
    assert sheet.evaluate("node => node.scrollTop") == 2400
    expect(cell(app, 87, "Demand")).to_have_text("lots")
    expect(
        page.get_by_text("Not saved: <b>Shop 86</b> (s86), demand: 'lots' is not a number")
    ).to_be_visible()

    keys(app, "7\n", "Control+z", "Control+z", "Control+z", "Control+y", "5\n")
    assert saved(app).typical_demands[85:90] == (950, 87, 88, 89, 5)
    keys(app, "6")
    app.button("Undo").click()
    wait_until(lambda: app.server.store.history(app.project_id).to_redo)
    assert saved(app).typical_demands[89:91] == (5, 91)

    for _ in range(2):
        page.get_by_role("columnheader", name="Demand").click()
    for row, demand in enumerate(("1251", "950", "121")):
        expect(cell(app, row, "Demand")).to_have_text(demand)
    keys(app, "1\n2\n")  # the rows stay where they are
    assert saved(app).typical_demands[82:86] == (121, 1, 81, 2)
    page.evaluate(PASTE, "10\t0730\r\n11\t830\r\n")
    assert [(stop.demand.typical, stop.opens) for stop in saved(app).stops[82::37]] == [(10, 450), (11, 510)]

    keys(app, "77")
    open_tab(app, "Map")
    wait_until(lambda: app.project.problem.typical_demands[82] == 77)


@pytest.mark.full_size
def test_vehicles_are_renamed_added_and_removed_without_a_pause(app, problem):
    app.open("customers", problem)
    open_tab(app, "Fleet")
    cell(app, 1, "Vehicle").click()
    keys(app, "Van", "Tab", "Anna\nLorry", "Tab", "Ben", "Tab", "Tab", "2", "Tab", "7.5 t\n")
    assert [(v.name, v.driver, v.count, v.capacity) for v in saved(app).fleet] == [
        ("A", "", 1, 5000), ("Van", "Anna", 1, 5000), ("Lorry", "Ben", 2, 7500),
    ]  # fmt: skip
    cell(app, 0, "Capacity").click()
    keys(app, "900\n", "ArrowUp", "Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    cell(app, 1, "Vehicle").click()
    app.button("Remove row").dblclick()
    assert [(v.name, v.capacity) for v in saved(app).fleet] == [("A", 900), ("Lorry", 900)]

    open_tab(app, "Roads")
    cell(app, 0, "From").click()
    keys(app, "900", "Tab", "1\n0730", "Tab", "1.5")
    app.go("Solve")
    assert app.project.problem.travel.traffic == ((450, 1.5), (540, 1))


@pytest.mark.full_size
def test_a_form_is_saved_with_the_entry_that_its_button_ends(app, problem):
    app.open("uncertainty", with_busy_days(problem))
    open_tab(app, "Kinds of day")
    app.press("Edit the kinds of day")
    cell(app, 0, "Share of days").click()
    keys(app, "1\n", "Control+z", "ArrowUp", "60\n40%")
    app.button("Save the kinds of day").click()
    wait_until(lambda: [kind.mass for kind in app.project.problem.day_kinds] == [0.6, 0.4])
