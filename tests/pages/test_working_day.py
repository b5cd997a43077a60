"""A working day's rules, typed into the forms."""

import pytest

from hedgeroute import InputError, Plan, Route
from hedgeroute.inputs.customers.typed import place_columns, place_row, with_typed_places
from hedgeroute.inputs.fleet.typed_fleet import fleet_rows, with_typed_fleet
from hedgeroute.problem import editing
from tests.checks.test_working_day import day
from tests.inputs.files import CLEAN, read
from tests.pages.tab import Tab, saved_project


@pytest.fixture
def problem():
    return editing.add_reload_place(editing.add_measure(read(CLEAN, capacity=2000), "volume"), -1.1, 52.6)


def test_the_fleet_form_sets_every_rule(problem, monkeypatch):
    tab = Tab(monkeypatch, saved_project(problem)).go("customers", customer_tab="Fleet")
    for kind, label, value in (
        ("text_input", "Most trips", "Any"),
        ("checkbox", "Ends empty", True),
        ("number_input", "Break", 45.0),
        ("text_input", "Break starts by", "1pm"),
        ("number_input", "Most stops", 9),
        ("selectbox", "Ends at", "none"),
        ("text_input", "Most trips", "0"),
    ):
        tab.enter(kind, label, value)
    (truck,) = tab.project.problem.fleet
    assert (truck.trips, truck.ends_empty, truck.end) == ("any", True, "none")
    assert (truck.break_length, truck.break_to, truck.max_stops) == (45, 780, 9)
    assert "'0' is neither a whole number" in tab.messages


def test_the_short_table_keeps_what_is_folded_away(problem):
    problem = editing.change_vehicle(problem, "vehicle", trips=3, skills=["crane"], capacities={"volume": 8})
    assert with_typed_fleet(problem, fleet_rows(problem), {}).fleet[0] == problem.fleet[0].replace(depot="D")
    rows = [{"name": "lorry", "capacity:volume": 9}, {"name": "van"}]
    lorry, van = with_typed_fleet(problem, rows, {"vehicle": "lorry"}).fleet
    assert (lorry.trips, lorry.skills, lorry.capacity, lorry.capacities) == (
        3,
        ("crane",),
        2000,
        {"volume": 9},
    )
    assert (van.trips, van.skills) == (3, ())


def test_typed_places_take_every_rule(problem):
    cells = {"load:volume": "1..2", "pickup": "4", "skills": "crane|cold", "release": "9:00", "prize": "30"}
    typed = {"007": cells | {"more_windows": "15:00-16:00 | 23:00 to 1:00"}, "tip-1": {"service": "15"}}
    after = with_typed_places(problem, typed)
    stop = after.stop("007")
    assert (str(stop.loads["volume"]), stop.pickup.typical, stop.skills) == ("1..2", 4, ("crane", "cold"))
    assert (stop.release, stop.prize, stop.more_windows) == (540, 30, ((900, 960), (1380, 1500)))
    assert after.reloads[0].service.typical == 15
    assert with_typed_places(problem, {place.id: place_row(place, after) for place in after.places}) == after
    assert "prize" in place_columns(after) and "prize" not in place_columns(problem)
    with pytest.raises(InputError, match="a reload place has none"):
        with_typed_places(problem, {"tip-1": {"demand": "3"}})


def test_plans_outlive_going_back_to_one_trip(monkeypatch):
    problem = editing.change_fleet(read(CLEAN, capacity=1205), trips=2)
    plan = Plan(routes=[Route.along(problem, ["007", "D", "2", "3"])])
    tab = Tab(monkeypatch, saved_project(problem, [plan])).go("customers", customer_tab="Fleet")
    tab.enter("text_input", "Most trips", "1").go("solve")
    assert "above the limit of 1205" in tab.messages


def test_a_reload_is_moved_on_the_board(monkeypatch):
    problem = day({"capacity": 50})
    tab = Tab(monkeypatch, saved_project(problem, [Plan(routes=[Route.along(problem, "abTcT")])]))
    tab.gesture("move reload", vehicle=tab.project.plans[0].routes[0].vehicle, reload=0, after="a")
    assert tab.project.plans[-1].routes[0].path == tuple("aTbcT")


def test_the_fleet_is_put_in_words_and_the_form_goes_on_with_a_new_vehicle(monkeypatch):
    tab = Tab(monkeypatch, saved_project(editing.change_fleet(read(CLEAN, capacity=2000), max_stops=9)))
    tab.go("customers", customer_tab="Fleet")
    assert any(own.value.startswith("Each vehicle makes at most 9 stops") for own in tab.app.caption)
    assert tab.type(["+1", "name", "van"]).widget("selectbox", "For the vehicle type").value == "van"
    tab.enter("number_input", "Most stops", 4)
    assert [own.max_stops for own in tab.project.problem.fleet] == [9, 4]
    assert any("van makes at most 4 stops" in own.value for own in tab.app.caption)
