"""The upload page offers each remedy as a button, and remembers it for the next file with the same headings."""

from hedgeroute.inputs.tables.source import Source
from hedgeroute.projects import days
from hedgeroute.projects.project import Run
from hedgeroute.projects.store import Store
from hedgeroute_dashboard.customers.preview import _Upload

ORDERS = """id,lat,lon,demand,date,Appointment
depot,52,5,,,
a,52.1,5,1,2025-03-03,10:30
b,52.2,5,1,2025-03-04,11:00
"""


def upload(tab, number):
    tab.app.session_state["upload"] = _Upload(Source("orders.csv", ORDERS.encode()), number=number)
    return tab.run()


def test_a_correction_takes_one_click_and_holds_for_the_next_file(tab):
    upload(tab, 1).press("Only 2025").press("Read \\'Appointment\\' as closes").press("Use this file")
    problem = Store().load(Store().entries()[0].id).problem
    assert ([(stop.id, stop.closes) for stop in problem.stops], problem.not_planned) == ([("a", 630)], ())

    assert upload(tab, 2).widget("selectbox", "Closes").value == 5
    assert tab.widget("button", "Only 2025")
    assert tab.press("Undo all corrections").widget("selectbox", "Closes").value == -1


def test_the_start_of_the_day_is_asked_for_and_the_corrections_are_no_column(tab):
    upload(tab, 1).press("Read \\'Appointment\\' as closes")
    assert "Fill in **Day starts**" in tab.messages
    tab.enter("text_input", "Day starts", "7:00")
    assert "Day starts" not in tab.messages
    tab.press("Use this file").go("customers", customer_tab="Table")
    assert Store().load(Store().entries()[0].id).problem.fleet[0].shift_start == 420
    assert "read with" not in [column["label"] for column in tab.tell("customers").grid["columns"]]


def test_other_pages_say_that_an_upload_is_not_in_use_yet(tab):
    assert "orders.csv is not in use yet" in upload(tab, 1).go("solve").messages
    assert "not in use" not in tab.press("Drop the file").messages


def close_a_day(tab):
    run = Run(id="r", number=1, label="Solve", settings=tab.project.settings)
    ticks = [("1", 5, 2), ("2", 10, 4)]
    Store().change(tab.project_id, lambda own: days.closed(days.begun(own.replace(runs=[run]), "p1"), ticks))


def test_a_closed_day_is_carried_over_unasked_only_into_a_file_with_a_known_customer(tab):
    close_a_day(tab)
    assert not upload(tab, 1).widget("checkbox", "Carry over").value
    tab.app.session_state["upload"] = _Upload(Source("next.csv", b"id,demand\n1,2\n3,3\n"), number=2)
    assert tab.run().widget("checkbox", "Carry over").value


def test_after_one_closed_day_nobody_is_said_to_have_changed_anything_and_there_is_no_chart(tab):
    close_a_day(tab)
    assert any("with what the closed days taught" in own.value for own in tab.go("solve").app.markdown)
    assert "Promised against observed" in [own.value for own in tab.go("today").app.subheader]
    assert not tab.app.get("plotly_chart")
