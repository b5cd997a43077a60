"""The rules of a working day in the search, against the exact pricer on seeded random problems."""

import random
import threading

import pytest
from pytest import approx

from hedgeroute import Problem, Settings
from hedgeroute.models.pricer import Pricer
from hedgeroute.search.encoding import Encoding
from hedgeroute.search.layout import COST
from hedgeroute.search.task import Budget, Task
from hedgeroute.search.worker import Worker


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
    return found.measures[COST], plan


@pytest.mark.parametrize("seed", range(60))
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


@pytest.mark.parametrize("seed", range(60))
def test_the_search_allows_what_the_exact_pricer_does(seed):
    problem, path, exact = allowed_route(random.Random(seed))
    cost, plan = searched(problem, ((0, tuple(problem.node_of[place] for place in path)),), 0)
    assert plan.routes[0].stops == tuple(place for place in path if place in problem.index_of)
    assert cost == approx(plan.metrics["cost"], rel=1e-5)
    assert cost <= exact * (1 + 1e-5)
