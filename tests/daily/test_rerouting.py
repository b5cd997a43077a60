import json
import random

import pytest

from hedgeroute import Conditions, Pin, Result, Settings, Stop, carry_over, close_day, reroute, solve, track
from hedgeroute.cli import main
from hedgeroute.models.pricer import Pricer
from hedgeroute.search.residual import Residual
from tests.build import problem_of, random_points
from tests.daily.days import morning, progress, table

FIRST_STOPS = ("1,12,10", "4,12,10")


def choices(result, now=15, rows=FIRST_STOPS, tied=False, **events):
    return reroute(track(result, "p1", now, progress(*rows), tied=tied), seconds=None, **events)


def paths(plan):
    return [list(route.path) for route in plan.routes]


def test_with_nothing_amiss_the_one_choice_is_to_drive_on():
    (choice,) = choices(morning()).choices
    assert (choice.plan.name, choice.messages, choice.option.distance) == ("Drive on", [], 0)


def test_a_vehicle_that_is_nearly_full_hands_a_stop_to_another():
    first = choices(morning(), rows=("1,12,25", "4,12,10")).choices[0]
    assert paths(first.plan) == [["1", "2"], ["4", "5", "3"]] or paths(first.plan) == [
        ["1", "3"],
        ["4", "5", "2"],
    ]
    assert [message.whom for message in first.messages] == ["Driver of route 1", "Driver of route 2"]
    assert ": now on route 2." in first.messages[0].what


def test_a_full_vehicle_with_a_trip_left_reloads_first():
    first = choices(morning(trips=2), rows=("1,12,55", "4,12,10")).choices[0]
    assert paths(first.plan) == [["1", "0", "2", "3"], ["4", "5"]]
    assert str(first.messages[0]) == "Driver of route 1: Add a reload at 0 next."


def test_a_safer_choice_is_added_where_the_mornings_level_is_not_enough():
    result = morning(demands=["triangle(5, 10, 40)"] * 5, capacity=55, trips="any")
    found = choices(result)
    safer = found.result.plan(found.result.suggested.plan)
    assert (safer.name, found.choices[0].plan.name) == ("Safer", "Drive on")
    assert safer.metrics["good_days"] >= 0.95 > found.choices[0].plan.metrics["good_days"]


def test_after_a_breakdown_its_route_keeps_what_it_served_and_stays_broken():
    found = choices(morning(), broken_down=[2])
    plan = found.choices[0].plan
    assert (sorted(plan.routes[0].stops), paths(plan)[1]) == (["1", "2", "3", "5"], ["4"])
    assert plan.routes[1].schedule[-1].place == "4"
    later = track(found.result, "p1", 30, progress("2,26,10"))
    assert all(paths(own)[1] == ["4"] for own in reroute(later, seconds=None).result.plans)
    assert "The vehicle of route 2 broke down." in close_day(later, "p1").problem.past.days[0].trouble


def test_tied_goods_stay_on_their_vehicle_and_a_new_order_needs_a_reload():
    order = [Stop(id="n", x=25, y=0, demand=1)]
    assert paths(choices(morning(trips=2), orders=order).choices[0].plan)[0] == ["1", "2", "n", "3"]
    for choice in choices(morning(trips=2), tied=True, orders=order).choices:
        (path,) = [path for path in paths(choice.plan) if "n" in path]
        assert "0" in path[: path.index("n")]
    (left,) = choices(morning(), tied=True, orders=order).choices[0].plan.unserved
    assert "have to be loaded first" in left.reason
    (left,) = choices(morning(), tied=True, broken_down=[2]).choices[0].plan.unserved
    assert (left.stop, left.reason) == ("5", "Its goods are on the vehicle that broke down.")


def test_orders_are_new_changed_or_named():
    orders = table("id,x,y,demand\nn,25,0,1\n5,,,4\n1,,,3\n3,9,9,2\nq,,,1\n", "orders.csv")
    found = choices(morning(), orders=orders, cancelled=["2", "4", "zz"])
    demands = dict(zip(found.result.problem.index_of, found.result.problem.typical_demands, strict=True))
    assert demands == {"1": 10, "3": 10, "4": 10, "5": 4, "n": 1, "3-2": 2}
    said = " ".join(found.result.notices)
    for words in ("1 has been served", "called 3-2", "q is a new customer", "already served: 4", "'zz'"):
        assert words in said
    assert "Leave out customer 2: cancelled." in found.choices[0].messages[0].what


def test_a_stop_is_kept_that_only_the_leg_begun_can_reach_in_time():
    result = morning(stops=[{}, {"closes": 23}, {}, {}, {}])
    found = choices(result, now=21, orders=[Stop(id=f"n{n}", x=n, y=1) for n in range(9)])
    assert all(not plan.unserved and plan.routes[0].stops[:2] == ("1", "2") for plan in found.result.plans)


def test_a_stop_that_can_only_be_late_is_offered_both_ways():
    found = choices(morning(stops=[{}, {"closes": 23}, {}, {}, {}]), rows=("1,15,10", "4,12,10"))
    kept, late = found.choices[0], found.choices[-1]
    assert ([left.stop for left in kept.plan.unserved], kept.plan.violations) == (["2"], ())
    assert (late.plan.name, late.plan.unserved) == ("Serve late", ())
    assert str(late.messages[-1]) == "Customer 2: Expect us at about 25, after you close at 23."


def test_pins_and_pairs_hold_on_the_road():
    conditions = Conditions(pins=[Pin(stops=["1", "3"], locked=True)], apart=[("4", "2")])
    found = choices(morning(count=3), rows=("1,12,25", "4,12,10"), conditions=conditions)
    assert paths(found.choices[0].plan) == [["1", "3"], ["4", "5"], ["2"]]


def mixed_day(seed):
    rng = random.Random(seed)

    def maybe(share, **fields):
        return fields if rng.random() < share else {}

    has_pickups, has_releases = rng.random() < 0.3, rng.random() < 0.3
    stops = [
        {"service": rng.randint(0, 8)}
        | maybe(0.3, closes=rng.randint(150, 500))
        | maybe(0.5 * has_pickups, pickup=rng.randint(1, 9))
        | maybe(0.3 * has_releases, release=rng.randint(20, 150))
        for _ in range(10)
    ]
    vehicle = {"count": 3, "shift_end": 700, "trips": rng.choice([1, 2, "any"])}
    vehicle |= maybe(0.4, break_length=20, break_from=100, break_to=260) | maybe(0.3, max_duration=450)
    vehicle |= maybe(0.3, cost_per_hour=30) | maybe(0.2, max_stops=5) | maybe(0.2, max_distance=380)
    vehicle |= maybe(0.2, end="none") or maybe(0.2, ends_empty=True)
    fields = maybe(0.3, reloads=[{"id": "tip", "x": 90, "y": 90, "service": 5}])
    fields |= maybe(0.4, demand_as=rng.choice(["triangle(80%, 100%, 120%)", "100%: 0.8 | 100%..130%: 0.2"]))
    demands = [rng.randint(2, 9) for _ in stops]
    problem = problem_of(random_points(rng, 10), demands, 28, stops=stops, vehicle=vehicle, **fields)
    result = solve(problem, Settings(iterations=200, workers=1, variety=0, seed=seed))
    plan, now = result.front[-1], rng.uniform(40, 220)
    calls = [call for route in plan.routes for call in route.schedule if call.kind == "visit"]
    ticks = [(c.place, c.leaves * 1.1, rng.randint(0, 12)) for c in calls if c.leaves * 1.1 <= now]
    return track(result, plan.id, now, ticks, tied=rng.random() < 0.3)


@pytest.mark.parametrize("seed", range(8))
def test_what_holds_in_the_rest_of_a_day_holds_in_the_whole(seed):
    day = mixed_day(seed)
    solved = solve(day.problem, day.settings, start=day.plans)
    for plan in (*solved.plans, *reroute(day, seconds=None).result.plans):
        assert plan.name == "Serve late" or not plan.violations
        for route in plan.routes:
            underway = day.problem.vehicle_type(route.vehicle_type).underway
            made = [f.place for f in (underway.facts if underway else ()) if f.place in day.problem.index_of]
            assert list(route.stops[: len(made)]) == made
            ahead = [call for call in route.schedule if call.kind == "visit"][len(made) :]
            assert all(call.starts >= day.problem.today.now - 1e-5 for call in ahead)
    if not day.plans[0].violations:
        assert min(plan.shortfall for plan in solved.plans) <= day.plans[0].shortfall


def test_two_days_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    morning(demands=["triangle(8, 10, 12)"] * 5, settings={"levels": 0.9}).save("monday.json")
    (tmp_path / "noon.csv").write_text("id,done_at,amount\n1,12,25\n4,12,10\n9,1,1\n", "utf-8")
    (tmp_path / "all.csv").write_text(
        "id,done_at,amount\n1,12,25\n4,12,10\n2,70,10\n3,80,10\n5,24,10\n", "utf-8"
    )
    (tmp_path / "tuesday.csv").write_text("id,x,y,demand\n1,,,\n2,,,\n4,,,\n5,,,\n6,5,5,3\n", "utf-8")
    commands = (
        "replan monday.json --plan p1 --now 15 --progress noon.csv --iterations 300 --out noon.json",
        "close noon.json --plan p1 --progress all.csv --out evening.json",
        "solve tuesday.csv --carry-over evening.json --familiar --out tuesday.json",
    )
    assert [main(command.split()) for command in commands] == [0, 0, 0]
    said = "".join(capsys.readouterr())
    for words in (
        "'9'",
        "Route 1 will be full",
        "Driver of route 2",
        "1 new, 1 gone",
        "Stops with another driver",
    ):
        assert words in said
    assert all(
        plan["routes"][0]["stops"][0] == "1"
        for plan in json.loads((tmp_path / "noon.json").read_text("utf-8"))["plans"]
    )
    tuesday = Result.load("tuesday.json")
    assert (tuesday.problem.fleet, tuesday.settings) == (
        morning().problem.fleet,
        Result.load("monday.json").settings,
    )
    assert str(tuesday.problem.demands[0]) == "triangle(8.07, 10.4, 18.1)"


def test_a_model_that_no_longer_suits_is_chosen_afresh():
    monday, said = morning(demands=["triangle(8, 10, 12)"] * 5), []
    tuesday = carry_over(monday, table("id,demand\n1,poisson(9)\n"), on_notice=said.append)
    assert (tuesday.settings.demand_model, tuesday.settings.iterations) == (None, 600)
    assert "chosen afresh" in said[-1]
    assert paths(tuesday.start[0]) == [["1"]]


@pytest.mark.parametrize(("hours", "has_arcs"), [({}, False), ({"closes": 99}, True)])
def test_a_leg_begun_gets_a_time_of_its_own_only_where_time_counts(hours, has_arcs):
    tracked = track(morning(stops=[hours] * 5), "p1", 15, progress(*FIRST_STOPS))
    assert bool(Residual(Pricer(tracked.problem, tracked.settings)).problem.travel.arcs) is has_arcs


@pytest.mark.parametrize("seed", range(8, 14))
def test_the_day_goes_on_with_a_choice_just_as_it_was_offered(seed):
    day = mixed_day(seed)
    found = reroute(day, broken_down=[1], orders=[Stop(id="n", x=50, y=50, demand=3)], seconds=None)
    for plan in found.result.plans:
        taken = track(found.result, plan.id, day.problem.today.now).plans[0]
        assert (taken.key, taken.unserved, taken.violations) == (plan.key, plan.unserved, plan.violations)
        assert taken.metrics["cost"] == pytest.approx(plan.metrics["cost"])
