"""The rules of a working day in the search, against the exact pricer on seeded random problems."""

import random
import threading

import pytest
from pytest import approx

from hedgeroute import Problem, Settings, solve
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.problem.settings import Level
from hedgeroute.search.kernel.layout import COST
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.task import Budget, Task
from hedgeroute.search.running.worker import Worker
from hedgeroute.search.strategies.recombine import recombine
from tests.build import plan_of, problem_of
from tests.sweeps import sweep


def random_day(rng, size, vehicles):
    """Each rule is in force about a third of the time."""

    def often(fields):
        return fields if rng.random() < 0.35 else {}

    def place(name, is_timed, has_more):
        fields = {"id": name, "x": rng.uniform(0, 40), "y": rng.uniform(0, 40), "service": rng.randint(0, 15)}
        if is_timed and rng.random() < 0.6:
            opens = rng.uniform(0, 300)
            fields |= {"opens": opens, "closes": opens + rng.uniform(40, 300)}
            if has_more and rng.random() < 0.6:
                fields |= {
                    "closes": opens + 40,
                    "more_windows": [(opens + 150, opens + rng.uniform(160, 300))],
                }
        return fields

    timed, more, fuzzy, volume, pickups, release, prizes, skills = (
        rng.random() < chance for chance in (0.7, 0.4, 0.3, 0.3, 0.3, 0.3, 0.2, 0.2)
    )

    def amount():
        peak = rng.randint(1, 6)
        return f"triangle({peak - 1}, {peak}, {peak + 2})" if fuzzy else peak

    stops = [
        place(f"s{number}", timed, more)
        | {"demand": amount(), "loads": {"volume": amount()} if volume else {}}
        | ({"pickup": amount()} if pickups else {})
        | (often({"release": rng.uniform(0, 200)}) if release else {})
        | (often({"prize": rng.uniform(0, 60)}) if prizes else {})
        | (often({"skills": ["crane"]}) if skills else {})
        for number in range(size)
    ]
    reloads = [place(f"tip{number}", timed, more) for number in range(rng.choice([0, 0, 1, 3]))]

    def vehicle(number):
        lunch = rng.uniform(60, 250)
        window = rng.choice(
            [(lunch, lunch + 60), (lunch, lunch + 60), (None, lunch), (lunch, None), (None, None)]
        )
        return (
            {
                "name": f"v{number}",
                "count": vehicles,
                "capacity": rng.randint(14, 30),
                "depot": rng.choice("AB"),
            }
            | {"capacities": {"volume": rng.randint(14, 30)}, "trips": rng.choice([1, 2, "any"])}
            | {"skills": [] if number else ["crane"], "fixed_cost": rng.choice([0, 30])}
            | often({"ends_empty": True})
            | often({"end": rng.choice(["none", "A", "s0"])})
            | often({"shift_start": rng.uniform(0, 100), "shift_end": rng.uniform(450, 700)})
            | often({"max_duration": rng.uniform(200, 400)})
            | often({"cost_per_hour": 30})
            | often({"overtime_after": 150, "overtime_per_hour": 40})
            | often({"break_length": 30, "break_from": window[0], "break_to": window[1]})
            | often(rng.choice([{"max_stops": 5}, {"max_distance": rng.uniform(120, 200)}]))
            | often({"carrying": {"": rng.randint(1, 16)}})
        )

    return Problem(
        depots=[place("A", False, False) | often({"closes": 600}), place("B", False, False) | {"service": 0}],
        stops=stops,
        reloads=reloads,
        fleet=[vehicle(number) for number in range(min(vehicles, 2))],
        travel=often({"traffic": [(60, 1.6), (150, 0.9), (260, 1.3), (330, 1.0)]}),
    )


def searched(problem, start, iterations):
    """The search's best plan and its own cost for it, with the exact pricer's view of that plan."""
    pricer = Pricer(problem, Settings(levels=[0.8]))
    encoding = Encoding(pricer)
    task = Task(pricer.settings.sweep[0], start, overloads=True)
    found = Worker(encoding).run(task, Budget(iterations=iterations), (0,), threading.Event()).best
    plan = pricer.plan(encoding.plan(found.routes))
    for route in plan.routes:
        assert not pricer.route(route.path, route.vehicle_type).violations
        assert route.metrics["credibility"] >= 0.8 - 1e-9
    return found.objectives[COST], plan


@pytest.mark.parametrize("seed", sweep(range(60)))
def test_what_the_search_finds_holds_and_costs_what_it_thinks(seed):
    problem = random_day(random.Random(seed), 14, 2)
    cost, plan = searched(problem, (), 300)
    assert plan.routes
    assert cost >= plan.metrics["cost"] * (1 - 1e-5)
    # On a long route in traffic, the search tries only the likeliest places for the break.
    if not (problem.travel.traffic and any(v.break_length and v.is_paid_by_time for v in problem.fleet)):
        assert cost == approx(plan.metrics["cost"], rel=1e-5)


def allowed_route(rng):
    """A problem with one vehicle, and a path through all its stops that the exact pricer allows."""
    while True:
        problem = random_day(rng, rng.randint(1, 4), 1)
        pricer, vehicle = Pricer(problem, Settings(levels=[0.8])), problem.fleet[0]
        places = [problem.places[node].id for node in problem.reload_nodes(vehicle)]
        path = []
        for stop in sorted(problem.stops, key=lambda stop: (stop.opens or 100) + rng.uniform(0, 100)):
            path += [rng.choice(places)] * bool(
                (path or vehicle.carrying) and vehicle.trips != 1 and rng.random() < 0.3
            ) + [stop.id]
        path += [rng.choice(places)] * vehicle.ends_empty
        price = pricer.route(path, vehicle.name)
        if not price.violations and price.metrics["credibility"] >= 0.8:
            return problem, path, price.metrics["cost"]


@pytest.mark.parametrize("seed", sweep(range(60)))
def test_the_search_allows_what_the_exact_pricer_does(seed):
    problem, path, exact = allowed_route(random.Random(seed))
    cost, plan = searched(problem, ((0, tuple(problem.node_of[place] for place in path)),), 0)
    assert plan.routes[0].stops == tuple(place for place in path if place in problem.index_of)
    assert cost == approx(plan.metrics["cost"], rel=1e-5)
    assert cost <= exact * (1 + 1e-5)


def tipping_round(**vehicle):
    """Two stops fill the truck, and the tip lies beyond the stops."""
    points = [(0, 0), *((x, 0) for x in range(1, 7))]
    vehicle = {"trips": "any", "ends_empty": True, "count": 2, "fixed_cost": 50} | vehicle
    return problem_of(points, [5] * 6, 10, vehicle=vehicle, reloads=[{"id": "tip", "x": 7, "y": 0}])


def best_of(problem, **more):
    return solve(problem, Settings(iterations=1500, variety=0), **more).plans[0]


def test_a_truck_tips_between_loads_and_at_the_end():
    [route] = best_of(tipping_round()).routes
    assert [place == "tip" for place in route.path] == [False, False, True] * 3
    assert route.metrics["distance"] == approx(7 + 2 * 4 + 2 * 2 + 7)


def test_a_start_plan_without_reloads_is_given_those_it_needs():
    plan = best_of(tipping_round(), start=[plan_of("123456")])
    assert (plan.metrics["cost"], plan.violations) == (approx(76), ())


def test_a_locked_route_keeps_its_reloads():
    locked = Pin(stops=("6", "1"), reloads=((1, "tip"), (2, "tip")), locked=True)
    plan = best_of(tipping_round(), conditions=Conditions(pins=[locked]))
    assert ("6", "tip", "1", "tip") in [route.path for route in plan.routes]
    assert (plan.unserved, plan.violations) == ((), ())


def test_stops_are_kept_together_and_apart_across_trips():
    conditions = Conditions(together=[("1", "6"), ("1", "3")], apart=[("1", "2")])
    plan = best_of(tipping_round(), conditions=conditions)
    [own] = [set(route.stops) for route in plan.routes if "1" in route.stops]
    assert {"3", "6"} <= own and "2" not in own and not plan.unserved


def test_a_full_vehicle_reloads_before_its_first_stop_and_that_is_a_trip():
    plan = best_of(tipping_round(count=1, trips=3, carrying={"": 10}))
    assert (plan.routes[0].path[0], len(plan.unserved)) == ("tip", 2)


def test_stops_that_pay_only_together_get_a_route():
    stops = [{"prize": 90}] * 3 + [{"prize": 5}]
    plan = best_of(problem_of([(0, 0), (100, 0), (100, 1), (100, 2), (0, 50)], stops=stops))
    assert [sorted(route.stops) for route in plan.routes] == [["1", "2", "3"]]


def test_one_vehicle_is_preferred_where_two_cost_the_same():
    plan = best_of(problem_of([(0, 0), (3, 4), (-3, -4)], [1, 2], 4))
    assert (len(plan.routes), plan.metrics["cost"]) == (1, 20)


def test_routes_with_reloads_and_prizes_are_recombined():
    problem = tipping_round()
    problem = problem.replace(stops=[*problem.stops[:5], problem.stops[5].replace(y=90, prize=1)])
    encoding = Encoding(Pricer(problem))
    task = Task(Level(), logs_routes=True)
    outcome = Worker(encoding).run(task, Budget(iterations=1500), (0,), threading.Event())
    cost, instance = outcome.best.objectives[COST], encoding.instance(Level())
    plan = encoding.pricer.plan(encoding.plan(recombine(instance, outcome.columns, cost + 0.5, None)))
    assert (plan.metrics["cost"], plan.metrics["prizes_lost"], plan.violations) == (approx(cost), 1, ())
    assert recombine(instance, outcome.columns, cost - 0.5, None) is None
