"""The board's edits, its offers, and how a project keeps them."""

import random

import pytest

from hedgeroute import Draft, Plan, Route, Settings, evaluate
from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.decide.edit import by_hand
from hedgeroute.decide.edit.gestures import BoardGesture
from hedgeroute.decide.edit.offers import offers
from hedgeroute.decide.edit.placing import Fitter
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.board.view import Board
from hedgeroute.projects import changes
from hedgeroute.projects.desk import Desk
from hedgeroute.projects.project import Project
from hedgeroute.util.errors import InputError
from tests.build import plan_of, problem_of, random_points
from tests.sweeps import sweep

A, B, C = (f"vehicle #{n}" for n in (1, 2, 3))
POINTS = [(0, 0), (-10, -5), (-10, 0), (-10, 5), (10, -5), (10, 0), (10, 5)]


class Editing:
    def __init__(self, problem=None, plan=None):
        problem = problem or problem_of(POINTS, [10] * 6, 50, vehicle={"count": 3})
        project = Project(name="Test", problem=problem, settings=Settings(iterations=200))
        self.project = changes.with_plans(project, [plan or plan_of([1, 2, 3], [4, 5, 6])], "")[0]

    @property
    def desk(self):
        return Desk(self.project, self.project.chosen or "p1")

    def do(self, kind, stops="", **fields):
        gesture = BoardGesture(id="", kind=kind, origin="p1", stops=tuple(stops), **fields)
        self.project, self.said, self.warning = self.desk.after(gesture)
        return self

    @property
    def routes(self):
        return {route.vehicle: "".join(route.path) for route in self.desk.saved.routes}

    @property
    def lanes(self):
        view, pieces = Board(self.desk.rater).view(self.desk.draft)
        return [pieces[name] for name in view["lanes"]]


@pytest.mark.parametrize(
    ("kind", "fields", "routes", "said"),
    [
        ("move", {"stops": "2", "vehicle": C}, {A: "13", B: "456", C: "2"}, "Moved stop 2 to route 3"),
        (
            "place",
            {"stops": "31", "vehicle": B, "after": "4"},
            {A: "2", B: "41356"},
            "2 stops to route 2, stop 2",
        ),
        ("place", {"stops": "3", "vehicle": A}, {A: "312", B: "456"}, "to route 1, stop 1"),
        ("place", {"stops": "12", "vehicle": A, "after": "2"}, {A: "123", B: "456"}, "Nothing changed"),
        ("later", {"stops": "1"}, {A: "213", B: "456"}, "Moved stop 1 later"),
        ("earlier", {"stops": "1"}, {A: "123", B: "456"}, "Nothing changed"),
        ("swap", {"stops": "13"}, {A: "321", B: "456"}, "Swapped stop 1 and stop 3"),
        ("swap", {"stops": "36"}, {A: "126", B: "453"}, "Swapped"),
        ("leave out", {"stops": "123"}, {B: "456"}, "Left out 3 stops"),
        ("reverse", {"vehicle": B}, {A: "123", B: "654"}, "Reversed route 2"),
        ("give", {"vehicle": A, "other": C}, {C: "123", B: "456"}, "Gave the stops of route 1 to route 3"),
        ("give", {"vehicle": A, "other": B}, {B: "123", A: "456"}, "Swapped route 1 and route 2"),
        (
            "split",
            {"vehicle": B, "stops": "6"},
            {A: "123", B: "45", C: "6"},
            "Split 1 stop off route 2 onto route 3",
        ),
    ],
)
def test_an_edit_does_what_it_says(kind, fields, routes, said):
    editing = Editing().do(kind, **fields)
    assert editing.routes == routes and said in editing.said


def test_sharing_out_breaks_no_limit_and_says_why_a_stop_is_left():
    editing = Editing().do("share out", vehicle=A)
    plan = editing.desk.saved
    assert [len(route.stops) for route in plan.routes] == [5] and not plan.violations
    assert [left.reason for left in plan.unserved] == [by_hand.NO_ROOM] and "but for 1 stop" in editing.said


def test_a_muddled_route_is_put_in_order_and_the_others_stay():
    editing = Editing(plan=plan_of([1, 3, 2], [4, 6, 5])).do("reorder", vehicle=A)
    assert editing.routes[A] in ("123", "321") and editing.routes[B] == "465"


def test_a_pin_goes_with_her_own_move_and_a_lock_refuses_it():
    editing = Editing().do("pin", "2").do("move", "2", vehicle=C).do("lock", vehicle=B)
    assert {(pin.vehicle, pin.stops) for pin in editing.desk.draft.pins} == {(C, ("2",)), (B, tuple("456"))}
    for kind, fields in (
        ("move", {"stops": "1", "vehicle": B}),
        ("swap", {"stops": "14"}),
        ("later", {"stops": "4"}),
    ):
        with pytest.raises(InputError, match="Route 2 is locked"):
            editing.do(kind, **fields)
    assert editing.do("improve").routes[C].count("2") == 1 and editing.routes[B] == "456"


def test_edits_make_one_plan_that_a_star_keeps_and_a_way_back_removes():
    editing = Editing().do("move", "1", vehicle=C).do("move", "2", vehicle=C)
    assert [(plan.id, plan.name) for plan in editing.project.plans] == [("p1", ""), ("p3", "Plan p1, edited")]
    editing.project = editing.project.replace(stars=("p3",))
    editing.do("place", "2", vehicle=A)
    assert [plan.name for plan in editing.project.plans[1:]] == ["Plan p1, edited", "Plan p1, edited (2)"]
    editing.do("place", "1", vehicle=A)
    assert ([plan.id for plan in editing.project.plans], editing.project.chosen) == (["p1", "p3"], "p1")


def test_a_gesture_that_was_meant_for_another_plan_is_refused():
    editing = Editing()
    editing.project = changes.with_plans(editing.project, [plan_of([1, 2], [3, 4, 5, 6])], "")[0].replace(
        chosen="p2"
    )
    with pytest.raises(InputError, match="gone on to Plan p2"):
        editing.do("leave out", "1")


def test_the_change_is_counted_from_the_start_through_a_cancellation_and_a_breakdown():
    editing = Editing()
    began = editing.desk.began
    editing.do("pin", "4").do("cancel", "1").do("breakdown", vehicle=A)
    assert editing.desk.began == began and A not in editing.routes and "4" in editing.routes[B]
    assert sorted("".join(editing.routes.values())) == list("23456")
    assert editing.lanes[0]["summary"] == "Broken down"
    assert editing.do("repaired", vehicle=A).lanes[0]["summary"].startswith("Idle")


def test_a_zone_and_a_last_stop_are_kept_in_the_problem():
    editing = Editing().do("zone", "12", vehicle=B).do("sequence", "4", other="last")
    assert [stop.driver for stop in editing.project.problem.stops[:3]] == [B, B, ""]
    assert editing.routes[B] == "564" and [call["isAway"] for call in editing.lanes[0]["calls"]] == [
        True,
        True,
        False,
    ]
    assert not any(call["isAway"] for call in editing.do("zones as planned").lanes[0]["calls"])


def test_a_last_stop_goes_last_though_it_would_be_on_time_only_earlier():
    points = [(0, 0), *((10 * n, 0) for n in range(1, 10)), (5, 1)]
    stops = [{}] * 9 + [{"sequence": "last", "closes": 30}]
    problem = problem_of(points, [1] * 10, 50, stops=stops, vehicle={"count": 2})
    pricer = Pricer(problem, Settings())
    plan = pricer.plan(plan_of(range(1, 10), [10]))
    assert Fitter(pricer, plan).at_its_best(plan.routes[0], "10", 2).stops[-1] == "10"


def test_a_stop_says_which_limit_it_breaks():
    stops = [{"closes": 5}, {"skills": ["frozen"]}, {}, {}, {}, {}]
    fleet = [{"name": "van", "capacity": 25}, {"name": "cold", "skills": ["frozen"]}]
    plan = Plan(routes=[Route(stops=tuple("1234"), vehicle_type="van")])
    lane = Editing(problem_of(POINTS, [10] * 6, stops=stops, fleet=fleet), plan).lanes[0]
    assert [call["faults"] for call in lane["calls"]] == [
        ["Late: it closes at 5"],
        ["Needs frozen"],
        ["The load is over capacity from here"],
        [],
    ]


def test_where_the_nearest_truck_is_full_a_swap_is_offered():
    problem = problem_of(POINTS, [10] * 6, 30, vehicle={"count": 2})
    draft = Draft.of(problem, plan_of([1, 2, 6], [4, 5, 3]))
    move, swap = (own for own in offers(draft, Rater(draft.pricer), ["6"]) if own.vehicle == B)
    assert (move.verdict, swap.verdict, swap.partner) == ("breaks", "safe", "3") and swap.cost_change < 0


@pytest.mark.parametrize("seed", sweep(range(6)))
def test_random_edits_lose_no_stop_and_offers_and_figures_are_those_of_a_fresh_pricer(seed):
    rng = random.Random(seed)
    windows = [{"opens": rng.choice([0, 100]), "closes": rng.choice([250, 900])} for _ in range(9)]
    vehicle = {"count": 3, "trips": rng.choice([1, 3]), "ends_empty": seed % 3 == 0, "fixed_cost": 20}
    problem = problem_of(
        random_points(rng, 9), ["triangle(5, 10, 20)"] * 9, 45, stops=windows, vehicle=vehicle
    )
    editing = Editing(problem, plan_of([1, 2, 3, 4], [5, 6, 7, 8]))
    kinds = [
        "move",
        "place",
        "swap",
        "later",
        "leave out",
        "give",
        "split",
        "share out",
        "reverse",
        "add reload",
    ]
    for _ in range(25):
        stops, (one, other) = rng.sample("123456789", 2), rng.sample([A, B, C], 2)
        try:
            editing.do(
                rng.choice(kinds), stops, vehicle=one, other=other, after=rng.choice([None, *"123456789"])
            )
        except InputError:
            continue
        plan = editing.desk.saved
        listed = [
            *(stop for route in plan.routes for stop in route.stops),
            *(left.stop for left in plan.unserved),
        ]
        assert sorted(listed) == list("123456789")
        assert plan.metrics == pytest.approx(evaluate(problem, [plan]).plans[0].metrics)
    desk = editing.desk
    for offer in offers(desk.draft, desk.rater, ["1"]):
        stops = ["1", offer.partner] if offer.partner else ["1"]
        made = (
            by_hand.swapped(desk.draft, *stops)
            if offer.partner
            else by_hand.moved(desk.draft, stops, offer.vehicle)
        )
        before, after = (plan.metrics for plan in Rater(Pricer(problem)).rated([desk.saved, made.plan]))
        assert offer.cost_change == pytest.approx(after["average_cost"] - before["average_cost"])
        assert offer.good_days == after["good_days"]


@pytest.mark.parametrize(("kind", "fields"), [("improve", {}), ("breakdown", {"vehicle": B})])
def test_a_stop_that_she_left_out_stays_out(kind, fields):
    editing = Editing().do("leave out", "2").do(kind, **fields)
    assert [(left.stop, left.reason) for left in editing.desk.saved.unserved] == [("2", "You left it out.")]


def test_a_breakdown_counts_the_stops_that_it_loses():
    editing = Editing(problem_of(POINTS, [10] * 6, 40, vehicle={"count": 2})).do("breakdown", vehicle=B)
    assert len(editing.desk.saved.unserved) == 2 and editing.said.endswith("2 stops found no vehicle")


def test_an_edit_that_harms_the_plan_warns_and_a_failing_route_is_never_offered_as_safe():
    problem = problem_of(POINTS, ["triangle(5, 10, 15)"] * 6, 45, vehicle={"count": 3})
    editing = Editing(problem).do("move", "45", vehicle=A)
    assert editing.warning.startswith("Days without trouble fall to")
    made = offers(editing.desk.draft, editing.desk.rater, ["6"])
    assert {own.vehicle: own.verdict == "safe" for own in made if not own.partner} == {A: False, C: True}


def test_an_amount_is_read_as_the_board_prints_it():
    editing = Editing().do("order", "1", entries={"amount": "1,200"})
    assert editing.project.problem.stops[0].demand.typical == 1200
    assert editing.warning == "That breaks a limit."


def test_no_time_is_won_by_dropping_a_reload():
    stops = [{}, {}, {}, {"closes": 45}]
    points = [(0, 0), (20, 0), (21, 0), (22, 0), (23, 0)]
    problem = problem_of(points, ["triangle(5, 10, 15)"] * 4, 30, stops=stops, vehicle={"trips": "any"})
    pricer = Pricer(problem, Settings())
    route = Route(stops=(), vehicle_type="vehicle").over(problem, ["4", "1", "0", "2", "3"])
    plan = pricer.plan(Plan(routes=[route]))
    late = Fitter(pricer, plan).best_of(plan.routes[0], [("1", "2", "0", "3", "4")])
    assert pricer.route(late.path, "vehicle").metrics["credibility"] == plan.metrics["credibility"] == 1


def test_a_route_is_put_in_order_around_a_new_first_stop():
    points = [(0, 0), (10, 0), (20, 0), (30, 0), (0, 10)]
    problem = problem_of(points, [1] * 4, 50, stops=[{}, {}, {"closes": 43}, {}], vehicle={"count": 1})
    editing = Editing(problem, plan_of([1, 2, 3, 4])).do("sequence", "4", other="first")
    assert editing.routes == {"vehicle": "4321"} and "re-ordered" in editing.said


@pytest.mark.parametrize("driver", ["", "Eva"])
def test_the_board_counts_stops_with_another_driver_only_where_stops_name_one(driver):
    stops = [{"driver": driver}] * 6
    desk = Editing(problem_of(POINTS, [10] * 6, 50, stops=stops, vehicle={"count": 3, "driver": "Eva"})).desk
    labels = [figure["label"] for figure in Board(desk.rater).view(desk.draft)[0]["figures"]]
    assert ("Stops with another driver" in labels) == bool(driver)
