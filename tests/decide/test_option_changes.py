"""What each change does to a problem."""

import numpy as np
import pytest

from hedgeroute import InputError, Option, Quantity, Settings, load_sample
from hedgeroute.analysis.simulation.days import Days
from hedgeroute.decide.what_if.changing import changed, with_files_read
from hedgeroute.problem.editing import ESTIMATED
from hedgeroute.problem.travel import Matrix
from tests.build import plan_of, problem_of

POINTS = [(0, 0), (10, 0), (0, 10), (-10, 0)]
TOWNS = [{"attributes": {"town": town}, "opens": 20, "closes": 90} for town in ("Ash", "Ash", "Elm")]
PROBLEM = problem_of(
    POINTS, ["2..4", "3", "1..5"], 10, stops=TOWNS, vehicle={"count": 2}, depot={"closes": 200}
)


def after(text, problem=PROBLEM, plan=None):
    notes = []
    return changed(problem, Option.parse(f"It: {text}"), plan, notes.append), " ".join(notes)


@pytest.mark.parametrize(
    ("text", "name", "changes"),
    [
        ("Late: shift_end=17:00; vehicles=+1;", "Late", ["shift_end=17:00", "vehicles=+1"]),
        ("shift_end=17:00", "shift_end=17:00", ["shift_end=17:00"]),
        ("demand=110%: demand[town=Ash] = 110%", "demand=110%", ["demand[town=Ash]=110%"]),
        ("shift_end=17:00: shift_end=17:00", "shift_end=17:00", ["shift_end=17:00"]),
        ("Until 17:00: Shift end=17:00", "Until 17:00", ["shift_end=17:00"]),
        (r"Hire: fleet=C:\fleet.csv", "Hire", [r"fleet=C:\fleet.csv"]),
        ("Nothing:", "Nothing", []),
    ],
)
def test_an_option_is_read_from_its_text(text, name, changes):
    option = Option.parse(text)
    assert (option.name, list(map(str, option.changes))) == (name, changes)


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("vehicles=+1", "count", 3),
        ("vehicles=-1", "count", 1),
        ("vehicles=5", "count", 5),
        ("capacity=120%", "capacity", 12),
        ("capacity=+20%; capacity=-2", "capacity", 10),
        ("trips=+1", "trips", 2),
        ("shift_end=-50", "shift_end", 150),
        ("cost_per_hour=30", "cost_per_hour", 30),
    ],
)
def test_a_figure_of_the_fleet_changes_and_nothing_else(text, field, value):
    assert after(text)[0] == PROBLEM.replace(fleet=[PROBLEM.fleet[0].replace(**{field: value})])


def test_one_more_vehicle_is_one_in_all_and_an_idle_one_goes_first():
    mixed = PROBLEM.replace(fleet=[{"name": "van", "count": 2}, {"name": "truck", "count": 1}])
    plan = plan_of([1], [2, 3])
    plan = plan.replace(routes=[route.replace(vehicle_type="van") for route in plan.routes])
    counts = [
        [own.count for own in after(text, mixed, plan)[0].fleet]
        for text in ("vehicles=+1", "vehicles=-1", "vehicles[truck]=+1")
    ]
    assert counts == [[3, 1], [2, 0], [2, 2]]
    unlimited = mixed.replace(fleet=[{"name": "van"}])
    assert after("vehicles=-1", unlimited, plan)[0].fleet[0].count == 1
    assert after("vehicles=+1", unlimited, plan) == (
        unlimited,
        "The number of vehicles has no limit already.",
    )


def test_the_depot_keeps_open_for_a_longer_shift():
    problem, notes = after("shift_end=260")
    assert problem.shift(problem.fleet[0]) == (0, 260)
    assert "closes at 260" in notes


@pytest.mark.parametrize(
    "written",
    [
        "4",
        "2..6",
        "1..3: 0.25 | 8: 0.75",
        "triangle(1, 2, 5)",
        "normal(9, 2)",
        "poisson(3)",
        "binomial(7, 0.5)",
    ],
)
def test_growth_scales_the_mean_and_keeps_the_kind(written):
    before = Quantity.parse(written)
    stops = [{"pickup": written, "loads": {"volume": written}}] * 3
    stop = after("demand=110%", problem_of(POINTS, [written] * 3, stops=stops))[0].stops[0]
    for grown in (stop.demand, stop.pickup, stop.loads["volume"]):
        assert type(grown) is type(before)
        assert (grown.typical, grown.is_known) == (pytest.approx(1.1 * before.typical), before.is_known)


@pytest.mark.parametrize("template", ["triangle(50%, 100%, 200%)", "+0..+2", "80%..130%"])
def test_growth_by_a_column_goes_through_a_template_and_spares_the_others(template):
    problem = problem_of(POINTS, [3, 4, 5], stops=TOWNS, demand_as=template)
    grown = after("demand[Town=ash]=150%", problem)[0]
    assert [new.most / old.most for new, old in zip(grown.demands, problem.demands, strict=True)] == [
        1.5,
        1.5,
        1,
    ]


def test_growth_holds_on_every_kind_of_day():
    kinds = [{"name": "fair", "mass": 0.5, "cases": [{"1": "8", "3": "9"}]}, {"name": "usual", "mass": 0.5}]
    grown = after("demand[1]=200%", PROBLEM.replace(day_kinds=kinds))[0]
    assert [list(map(str, day.cases[0])) for day in grown.days] == [["16", "3", "9"], ["4..8", "3", "1..5"]]


def test_customers_are_lost_gained_and_given_wider_windows():
    problem, _ = after("lose=town=Ash; new_customer=5,6,2..3; windows[3]=+30")
    kept, new = problem.stops
    assert (kept.id, kept.opens, kept.closes) == ("3", 0, 120)
    assert (new.x, new.y, str(new.demand)) == (5, 6, "2..3")


def test_those_who_stay_meet_the_same_days():
    today = PROBLEM.replace(travel_as="100%..150%", service_as="+0..+5")
    other = after("lose=1; new_depot=3,3", today)[0]
    before, now = (Days(problem, Settings(), 50, 0, like=today) for problem in (today, other))

    def met(days):
        node = days.problem.node_of
        return days.demand("3"), days.service(node["3"]), days.travel(node["0"], node["3"])

    assert all(np.array_equal(*pair) for pair in zip(met(before), met(now), strict=True))


def test_a_new_tip_takes_no_place_to_reload_away():
    problem, notes = after("new_tip=4,4")
    assert [problem.places[node].id for node in problem.reload_nodes(problem.fleet[0])] == ["0", "tip-1"]
    assert "trips=2" in notes
    assert after("tip=closed", problem)[0].reloads == ()


def test_a_moved_depot_is_measured_on_the_streets():
    problem = load_sample("round")[0]
    stop = problem.stops[5]
    moved, notes = after(f"depot={stop.y + 1e-6},{stop.x}", problem)
    assert ESTIMATED not in moved.depots[0].attributes
    assert "estimates" not in notes
    with pytest.raises(InputError, match="latitude comes first"):
        after(f"depot={stop.x},{stop.y}", problem)
    others = np.arange(10, 30)
    beside = problem.network.distance(problem.node_of[stop.id], others)
    assert moved.network.distance(0, others) == pytest.approx(beside, abs=0.02)


def test_beside_a_matrix_a_new_spot_is_an_estimate_and_a_known_one_is_not():
    problem = PROBLEM.replace(travel={"distances": Matrix(np.arange(16).reshape(4, 4))})
    assert "are estimates" in after("depot=1,1", problem)[1]
    moved, notes = after("depot=0,10", problem)
    assert (moved.network.distance(0, [1, 2, 3]).tolist(), notes) == ([9, 0, 11], "")


def test_tables_are_held_in_the_option(tmp_path):
    (fleet := tmp_path / "fleet.csv").write_text("name,count,capacity\nlorry,1,40\n", "utf-8")
    (more := tmp_path / "more.csv").write_text("id,x,y,demand\nnew,7,7,6\n", "utf-8")
    option = with_files_read(PROBLEM, Option.parse(f"Other: fleet={fleet}; new_customer={more}"))
    fleet.unlink(), more.unlink()
    problem = changed(PROBLEM, Option.model_validate_json(option.model_dump_json()))
    assert (problem.fleet[0].name, problem.fleet[0].capacity, problem.stop("new").demand.typical) == (
        "lorry",
        40,
        6,
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("trucks=4", "'trucks' cannot be changed"),
        ("vehicles", "is not a change"),
        ("vehicles=-2", "No vehicle would be left"),
        ("vehicles=-3", "would make -1 vehicles"),
        ("vehicles=1.5", "whole number"),
        ("vehicles[bus]=2", "no vehicle type 'bus'"),
        ("capacity=lots", "'lots'"),
        ("capacity=0", "greater than 0"),
        ("capacity=nan", "nan"),
        ("demand=1.1", "Give a percentage"),
        ("demand[colour=red]=110%", "no customer has a column 'colour'"),
        ("demand[town=Oak]=110%", "They have Ash and Elm"),
        ("depot=here", "as X,Y"),
        ("depot=nan,1", "finite"),
        ("depot=closed", "last depot"),
        ("tip=1,1", "There is no tip"),
        ("lose=all", "last customer"),
        ("known=2", "known already"),
        ("fleet=nowhere.csv", "nowhere.csv"),
        ("investment=much", "much"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"(?i){cause}"):
        after(text)


def test_a_named_vehicle_that_goes_is_said_to_go():
    named = PROBLEM.replace(fleet=[{"name": "A", "count": 1}, {"name": "B", "count": 1}])
    assert after("vehicles=-1", named)[1] == "The fleet does without “B”."
