import itertools
import random
import threading

import pytest
from pytest import approx

from hedgeroute import InputError, Plan, Problem, Settings, evaluate
from hedgeroute.analysis.distance.tversky import distance
from hedgeroute.problem.conditions import Conditions
from hedgeroute.search.solve import solve
from tests.build import cheapest_by_enumeration, problem_of, random_masses, random_points
from tests.sweeps import sweep


def quick(problem, iterations=3000, *, conditions=None, start=(), like=None, **settings):
    return solve(
        problem, Settings(iterations=iterations, **settings), conditions=conditions, start=start, like=like
    )


def town(seed=0, stops=25, capacity=40, **fields):
    rng = random.Random(seed)
    return problem_of(
        random_points(rng, stops), [rng.randint(3, 12) for _ in range(stops)], capacity, **fields
    )


def windows(rng, count):
    return [
        {"opens": (o := rng.uniform(60, 200)), "closes": o + rng.uniform(70, 120), "service": 10}
        for _ in range(count)
    ]


def groups(plan):
    return [set(route.stops) for route in plan.routes]


MODELS = {
    "typical": ({}, {}),
    "credibility": ({"demand_as": "triangle(70%, 100%, 150%)"}, {"levels": 0.8}),
    "belief": ({"demand_as": "100%: 0.6 | 80%..150%: 0.4"}, {"min_belief": 0.7}),
    "plausibility": ({"demand_as": "120%: 0.6 | 50%..150%: 0.4"}, {"min_plausibility": 0.7}),
    "recourse": ({"demand_as": "100%: 0.6 | 80%..150%: 0.4"}, {"max_load": None}),
    "optimistic": ({"demand_as": "100%: 0.6 | 80%..150%: 0.4"}, {"attitude": "optimistic"}),
    "poisson": ({"demand_as": "poisson(100%)"}, {"when_full": "return"}),
    "skip": ({"travel_as": "100%: 0.7 | 100%..150%: 0.3", "vehicle": {"fixed_cost": 50}}, {}),
    "duration": ({"vehicle": {"max_duration": 260}}, {}),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", sweep(range(2)))
def test_small_problems_are_solved_to_the_optimum(model, seed):
    fields, settings = MODELS[model]
    stops = windows(random.Random(seed), 5) if model in ("typical", "skip", "duration") else None
    rng = random.Random(seed)
    problem = problem_of(
        random_points(rng, 5), [rng.randint(3, 12) for _ in range(5)], 22, stops=stops, **fields
    )
    assert quick(problem, **settings).plans[0].metrics["cost"] == approx(
        cheapest_by_enumeration(problem, **settings)
    )


def mixed_problem(seed, timed):
    """Two depots, three vehicle types, a one-way street grid, optional stops and stops for one type only."""
    rng = random.Random(seed)
    points = random_points(rng, 15)
    times = windows(rng, 14) if timed else [{}] * 14
    lengths = [[abs(a[0] - b[0]) + abs(a[1] - b[1]) * rng.uniform(0.3, 1) for b in points] for a in points]
    return Problem(
        depots=[{"id": f"d{n}", "x": x, "y": y} for n, (x, y) in enumerate(points[:2])],
        stops=[
            {"id": str(n), "x": x, "y": y, "demand": rng.randint(1, 9), **times[n]}
            | ({"priority": n} if n > 11 else {"vehicle_types": ["van"]} if n < 2 else {})
            for n, (x, y) in enumerate(points[2:])
        ],
        fleet=[
            {
                "name": "lorry",
                "depot": "d0",
                "capacity": 40,
                "count": 1,
                "fixed_cost": 30,
                "cost_per_distance": 2,
            },
            {
                "name": "van",
                "depot": "d1",
                "capacity": 20,
                "count": 3,
                "shift_start": 20,
                "max_duration": 400,
            },
            {"name": "bike", "depot": "d0", "capacity": 12, "cost_per_distance": 0.5, "shift_end": 600},
        ],
        travel={"distances": lengths},
    )


@pytest.mark.parametrize("model", [*MODELS, "soft"])
def test_mixed_fleets_work_under_every_model(model):
    fields, settings = MODELS.get(
        model, ({}, {"travel_gamma": (1, 0.5, 0.5), "objectives": "cost,window_penalty"})
    )
    fields = {name: value for name, value in fields.items() if name != "vehicle"}
    problem = mixed_problem(1, timed=model not in ("recourse", "poisson")).replace(**fields)
    result = quick(problem, 1500, **settings)
    again = evaluate(problem, result.plans, result.settings)
    assert result.plans[0].shortfall == (0, 0)
    for plan, checked in zip(result.plans, again.plans, strict=True):
        assert not checked.violations and checked.metrics == approx(
            {m: plan.metrics[m] for m in checked.metrics}
        )


def test_the_same_seed_and_iterations_give_the_same_plans_on_any_number_of_workers():
    problem = town(demand_as="triangle(70%, 100%, 140%)")
    one, two, other = (quick(problem, workers=w, seed=s) for w, s in ((1, 1), (2, 1), (2, 2)))
    assert one.plans == two.plans != other.plans
    assert one.iterations == 3000


def test_a_sweep_has_a_best_plan_for_each_level_and_cost_never_falls():
    result = quick(town(demand_as="triangle(50%, 100%, 160%)"))
    best = [next(plan for plan in result.plans if level in plan.best_at) for level in result.settings.levels]
    costs = [plan.metrics["cost"] for plan in best]
    assert costs == sorted(costs) and costs[0] < costs[-1] and all(plan.on_front for plan in best)
    assert all(
        p.metrics["credibility"] >= z - 1e-9 for p, z in zip(best, result.settings.levels, strict=True)
    )


def test_capacity_does_not_bind_at_credibility_zero():
    assert quick(town(demand_as="triangle(50%, 100%, 160%)"), levels=0).plans[0].metrics["vehicles"] == 1


@pytest.mark.parametrize(("demands", "capacity", "vehicles"), [([0.4] * 3, 1, 2), ([0.1, 0.2], 0.3, 1)])
def test_decimal_demands_fit_exactly(demands, capacity, vehicles):
    problem = problem_of([(0, 0)] + [(5, 5)] * len(demands), demands, capacity)
    plan = quick(problem, 50).plans[0]
    assert plan.metrics["vehicles"] == vehicles and not plan.unserved


def test_one_stop_at_the_depot():
    assert quick(problem_of([(0, 0), (0, 0)]), 1).plans[0].routes[0].stops == ("1",)


@pytest.mark.parametrize("seed", range(6))
def test_a_fleet_that_only_just_suffices_is_filled_in_any_row_order(seed):
    rng, demands = random.Random(seed), [8, 4, 2, 1] * 4
    rng.shuffle(demands)
    assert not quick(problem_of(random_points(rng, 16), demands, 15, vehicle={"count": 4})).plans[0].unserved


def test_a_stop_too_big_at_one_level_leaves_the_others_unaffected():
    problem = problem_of([(0, 0), (1, 0), (2, 0)], ["triangle(5, 8, 14)", 2], 10)
    result = quick(problem, 200, levels=(0.5, 1))
    low, high = (next(plan for plan in result.plans if level in plan.best_at) for level in (0.5, 1))
    assert not low.unserved and low.on_front and high.on_front
    [left] = high.unserved
    assert (
        left.stop == "1"
        and "too big for any vehicle at credibility 100%: the largest takes 10" in left.reason
    )
    assert any("at credibility 100% leaves out stop 1" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        (
            {"demands": [106, 1], "capacity": 30},
            "demand of 106 is too big for any vehicle: the largest takes 30",
        ),
        ({"stops": [{"closes": 5}, {}]}, "reaches 1 at 10, after it closes at 5"),
        (
            {"stops": [{"closes": 5}, {}], "travel_as": "90%..120%"},
            "arrives at 9 at best, after it closes at 5",
        ),
        ({"depot": {"closes": 15}}, "is back at 20, after its day ends at 15"),
        ({"vehicle": {"max_duration": 15}}, "takes 20, above the limit of 15"),
        (
            {"demands": [60, 50], "capacity": 100, "vehicle": {"count": 1}},
            "110 and the vehicles take 100 in all, 10 short",
        ),
        ({"stops": [{"closes": 10}, {"closes": 1}], "vehicle": {"count": 1}}, "search found no place"),
        (
            {"stops": [{"vehicle_types": ["a"]}, {}], "fleet": [{"name": "a", "count": 0}, {}]},
            "no vehicle that may serve",
        ),
    ],
)
def test_each_reason_for_an_unserved_stop_is_the_true_one(fields, reason):
    [left] = quick(problem_of([(0, 0), (10, 0), (-1, 0)], **fields), 300).plans[0].unserved
    assert left.stop == "1" and reason in left.reason


def test_nothing_can_be_served():
    plan = quick(town(stops=3, capacity=1), 100).plans[0]
    assert not plan.routes and len(plan.unserved) == 3


def test_required_stops_come_first_and_then_the_highest_priorities():
    stops = [{}, {"priority": 1}, {"priority": 5}, {"priority": 2}]
    problem = problem_of(
        [(0, 0), (90, 0), (1, 0), (50, 50), (2, 0)], [5] * 4, 10, stops=stops, vehicle={"count": 1}
    )
    plan = quick(problem, 500).plans[0]
    assert groups(plan) == [{"1", "3"}] and plan.shortfall == (0, 3)


def test_solving_again_with_a_looser_limit_is_never_worse():
    first = quick(town(stops=40), 20_000)
    again = quick(town(stops=40, capacity=41), 1, start=first.plans)
    assert again.plans[0].metrics["cost"] <= first.plans[0].metrics["cost"]


def test_start_plans_may_name_what_no_longer_exists():
    old = Plan(routes=[{"stops": ["1", "gone", "2", "1"], "vehicle_type": "sold"}])
    assert not quick(town(stops=6), 100, start=[old]).plans[0].unserved


def test_stop_keeps_what_was_found_and_progress_carries_plans():
    stop, seen = threading.Event(), []

    def on_progress(progress):
        seen.append(progress)
        if progress.result:
            stop.set()

    result = solve(town(stops=60), Settings(time_limit=600), on_progress=on_progress, stop=stop)
    assert not result.plans[0].unserved and seen[-1].result.plans and 0 <= seen[-1].share < 1
    assert any("Stopped early" in notice for notice in result.notices)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("search")]


def test_conditions_hold_in_every_plan():
    problem = town()
    free = quick(problem).plans[0].routes
    avoided, apart = free[0].stops[:2], free[1].stops[:2]
    together, pinned = (free[0].stops[-1], free[2].stops[0]), (free[1].stops[-1], free[2].stops[-1])
    locked = free[3].stops[::-1]
    pins = [{"stops": pinned}, {"stops": locked, "locked": True}]
    conditions = Conditions(avoid_arcs=[avoided], together=[together], apart=[apart], pins=pins)
    for plan in quick(problem, conditions=conditions, start=[Plan(routes=free)]).plans:
        assert not plan.unserved and not plan.violations
        assert all(any(set(pair) <= group for group in groups(plan)) for pair in (together, pinned))
        assert not any(set(apart) <= group for group in groups(plan))
        assert locked in [route.stops for route in plan.routes]
        assert all(
            set(arc) != set(avoided) for route in plan.routes for arc in itertools.pairwise(route.stops)
        )


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"together": [("1", "2"), ("2", "3")], "apart": [("1", "3")]}, "both together and apart"),
        (
            {"together": [("1", "2")], "pins": [{"stops": ["1"]}, {"stops": ["2"]}]},
            "a pin or a locked route keeps",
        ),
        ({"pins": [{"stops": ["1"]}, {"stops": ["1"]}]}, "pinned twice"),
        ({"pins": [{"stops": [stop]} for stop in "123"]}, "than the 2 in the fleet"),
        ({"apart": [("1", "x")]}, "'x', which is no customer"),
    ],
)
def test_conditions_that_contradict_are_refused(conditions, message):
    with pytest.raises(InputError, match=message):
        quick(town(stops=4, vehicle={"count": 2}), conditions=Conditions(**conditions))


def test_the_pool_holds_good_plans_that_differ():
    result = quick(town(), 20_000)
    best = result.plans[0]
    good = [plan for plan in result.plans if plan.metrics["cost"] <= 1.05 * best.metrics["cost"]]
    assert max(distance(result.problem, best, plan) for plan in good) > 0.4


def test_staying_near_a_poor_plan_gives_steps_between_it_and_the_best():
    problem = town()
    old = evaluate(
        problem, [Plan(routes=[{"stops": [str(n) for n in range(k, 26, 9)]} for k in range(1, 10)])]
    ).plans[0]
    gaps = sorted(distance(problem, old, plan) for plan in quick(problem, 6000, like=old).plans)
    assert gaps[0] < 0.25 < gaps[-1] and len(gaps) >= 6


@pytest.mark.parametrize("seed", range(3))
def test_what_the_search_allows_on_a_coarse_grid_has_the_belief_asked(seed):
    rng = random.Random(seed)
    problem = problem_of(
        random_points(rng, 20), [random_masses(rng, 9000, least=1000) for _ in range(20)], 24_000
    )
    plan = quick(problem, 1000, min_belief=0.9).plans[0]
    assert plan.metrics["belief"] >= 0.9 - 1e-9 and not plan.unserved


def test_the_fewest_vehicles_are_found_under_windows():
    rng = random.Random(5)
    problem = problem_of(random_points(rng, 6), stops=windows(rng, 6))
    dear = problem.replace(fleet=[{"fixed_cost": 10_000}])
    assert (
        quick(problem, objectives="vehicles").plans[0].metrics["vehicles"]
        == cheapest_by_enumeration(dear) // 10_000
    )


def test_a_fleet_that_carries_the_usual_demands_is_too_small_at_high_levels():
    doubtful = {"stops": 19, "demand_as": "triangle(70%, 100%, 140%)"}
    capacity = round(1.1 * sum(town(**doubtful).typical_demands) / 3)
    assert not any(plan.unserved for plan in quick(town(capacity=capacity, **doubtful)).plans)
    result = quick(town(capacity=capacity, vehicle={"count": 3}, **doubtful), 10_000)
    low, high = (next(plan for plan in result.plans if level in plan.best_at) for level in (0.1, 1))
    assert not low.unserved and "The fleet is too small at credibility" in high.unserved[0].reason
