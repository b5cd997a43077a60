"""Planning a week, moving its customers, and its front."""

import json
import math
import random
import threading
from functools import cache
from itertools import pairwise, permutations, product

import pytest

from hedgeroute import Depot, InputError, Problem, Settings, Stop, VehicleType, Week, WeekResult, plan_week
from hedgeroute.decide.week import front, moving, pricing
from hedgeroute.models.week_patterns import Patterns

BRIEF = Settings(iterations=3000, workers=1)
YARD = Depot(id="yard", x=0, y=0)


def ring(count, fleet=None, seed=0, **fields):
    """A field may be a function of the stop's number."""
    rng = random.Random(seed)
    stops = [
        Stop(
            id=f"s{n}",
            x=rng.uniform(-20, 20),
            y=rng.uniform(-20, 20),
            **{name: own(n) if callable(own) else own for name, own in fields.items()},
        )
        for n in range(count)
    ]
    return Problem(depots=[YARD], stops=stops, fleet=fleet or [VehicleType()])


def planned(problem, days=3, settings=BRIEF, **terms):
    result = plan_week(problem, Week(days=days, **terms), settings)
    assert not result.violations
    return result


def served(result):
    days = {stop.id: () for stop in result.problem.stops}
    for day, plan in result.plans.items():
        for stop in (stop for route in plan.routes for stop in route.stops):
            days[stop] += (day,)
    return days


@cache
def bins():
    problem = ring(
        9,
        [VehicleType(capacity=60, count=2)],
        fills=lambda n: f"{n % 3 + 1}..{n % 3 + 2}: 0.8 | 6: 0.2",
        container=12,
    )
    return planned(problem, 4, BRIEF.replace(iterations=1000, demand_model="typical"), min_room=0.9)


@pytest.mark.parametrize("seed", range(3))
def test_a_small_week_reaches_the_optimum_of_every_choice_of_days(seed):
    problem = ring(
        6, [VehicleType(capacity=12, count=1)], seed, demand=lambda n: 2 + n % 3, visits=lambda n: 1 + n % 2
    )

    @cache
    def day_cost(stops):
        own = [problem.stop(stop) for stop in stops]
        if sum(stop.demand.typical for stop in own) > 12:
            return math.inf
        tours = ([YARD, *order, YARD] for order in permutations(own))
        return min(sum(math.dist((a.x, a.y), (b.x, b.y)) for a, b in pairwise(tour)) for tour in tours)

    choices = [[(1, 3), (2, 4)] if stop.visits == 2 else [(1,), (2,), (3,), (4,)] for stop in problem.stops]
    best = min(
        sum(day_cost(tuple(f"s{n}" for n, own in enumerate(days) if day in own)) for day in range(1, 5))
        for days in product(*choices)
    )
    result = planned(problem, 4)
    assert result.cost == pytest.approx(best)
    assert served(result) == result.visits


def test_days_skills_and_pairs_are_kept_over_a_fortnight():
    fleet = [VehicleType(name="van", count=1), VehicleType(name="crane", count=1, skills=["lift"], days=[2])]
    problem = ring(
        6,
        fleet,
        skills=lambda n: ["lift"] * (n == 0),
        days=lambda n: [4] * (n == 3),
        deliver_to={2: "s3"}.get,
        visits={1: 0.5, 4: 2, 5: 0}.get,
    )
    result = planned(problem, 10, calendar=14)
    days = served(result)
    assert (days["s0"], days["s2"], days["s3"], days["s5"]) == ((2, 9), (4, 11), (4, 11), ())
    assert (len(days["s1"]), len(days["s4"]), result.unserved) == (1, 4, 0)


def test_a_day_that_cannot_be_served_hands_stops_to_other_days():
    """The kernel takes the two windows for one long one, and would visit everybody on one day."""
    problem = ring(6, [VehicleType(count=1)], service=50, opens=100, closes=101, more_windows=[(900, 901)])
    result = planned(problem)
    assert result.unserved == 0
    assert [len(own.result.problem.stops) for own in result.days] == [2, 2, 2]


def test_uncertain_loads_get_days_with_room_to_be_reliable():
    problem = ring(12, [VehicleType(capacity=60, count=1, fixed_cost=100)], demand="normal(10, 2)")
    result = planned(problem)
    assert result.unserved == 0
    assert min(own.rated.metrics["good_days"] for own in result.days) >= 0.95


def test_what_no_day_can_take_is_left_out_with_its_reason():
    problem = ring(
        4, [VehicleType(capacity=9)], demand=lambda n: 1 if n else 10, days=lambda n: [6] * (n == 1)
    )
    result = planned(problem)
    (left,) = (left for plan in result.plans.values() for left in plan.unserved)
    assert (result.unserved, result.without_days, left.stop) == (2, ("s1",), "s0")
    assert "too big for any vehicle" in left.reason


def test_a_week_without_any_visit_has_no_days():
    result = planned(ring(2, visits=0))
    assert (result.days, result.cost, result.unserved) == ((), 0, 0)


def test_balance_shares_out_what_one_day_would_do_cheapest():
    problem = ring(12, [VehicleType(count=1)], service=20)
    assert len(planned(problem).days) == 1
    hours = [plan.metrics["duration"] for plan in planned(problem, balance=True).plans.values()]
    assert len(hours) == 3
    assert max(hours) < 1.2 * min(hours)


def test_customers_keep_their_driver():
    """Everybody is due daily, but a heavy extra stop on each day changes how the routes would be numbered."""
    corners = [(30, 0), (0, 30), (-30, 0)]
    daily = [Stop(id=f"c{n}", x=x, y=y, demand=6, visits=3) for n, (x, y) in enumerate(corners)]
    extra = [Stop(id=f"e{n}", x=x, y=y, demand=4, days=[n + 1]) for n, (x, y) in enumerate(corners)]
    result = planned(Problem(depots=[YARD], stops=extra + daily, fleet=[VehicleType(capacity=10, count=3)]))
    seen = {
        (stop, route.vehicle)
        for plan in result.plans.values()
        for route in plan.routes
        for stop in route.stops
    }
    assert len(seen) == 6


def test_counted_runs_repeat_on_any_number_of_cores():
    problem = ring(25, [VehicleType(capacity=6)], demand=1, visits=lambda n: 1 + n % 2)
    one, other = (planned(problem, 4, Settings(iterations=400, workers=workers)) for workers in (1, 3))
    assert (one.visits, one.plans) == (other.visits, other.plans)


def test_a_stopped_run_gives_a_whole_week():
    stop = threading.Event()
    stop.set()
    result = plan_week(ring(9, visits=2), Week(days=4), Settings(time_limit=1000), stop=stop)
    assert result.unserved == 0
    assert result.notices[0].startswith("Stopped early")


def test_its_file_holds_ordinary_results_and_is_priced_again(tmp_path):
    content = json.loads(bins().to_json())
    assert WeekResult.from_json(json.dumps(content)).plans == bins().plans
    assert {own["result"]["format"] for own in content["days"]} == {"hedgeroute-result"}
    (path := tmp_path / "week.json").write_text(json.dumps(content | {"cost": 1}), "utf-8")
    assert pricing.open_week(path).cost == pytest.approx(bins().cost)
    with pytest.raises(InputError, match="not a Hedgeroute week"):
        WeekResult.from_json(json.dumps(content["days"][0]["result"]))


def test_a_move_is_priced_as_a_fresh_week_would_be():
    result = bins()
    for stop, days in result.visits.items():
        for day in {1, 2, 3, 4} - set(days):
            after = moving.moved(result, stop, day, days[0])
            assert day in after.visits[stop]
            assert days[0] not in after.visits[stop]
            assert after.visits[stop] in Patterns(result.problem, result.week).choices(stop)
            fresh = pricing.repriced_week(after)
            assert (fresh.cost, fresh.overflows) == pytest.approx((after.cost, after.overflows))
            assert served(after) == after.visits


def test_a_move_leaves_other_days_alone_and_says_why_it_cannot_be():
    problem = ring(3, [VehicleType(capacity=1)], demand=1, days=lambda n: [[1], [1, 2], [3]][n])
    result = planned(problem)
    (offer,) = moving.offers(result, "s1")
    after = moving.with_days(result, "s1", offer.days)
    assert after.day(3) is result.day(3)
    assert after.cost - result.cost == pytest.approx(offer.cost_change)
    with pytest.raises(InputError, match="s0 cannot be visited on Tuesday"):
        moving.moved(result, "s0", 2)


def test_the_front_trades_cost_for_overflows():
    result = front.with_front(bins(), levels=(0.3, 1))
    assert len(result.front) > 1
    for cheaper, safer in pairwise(result.front):
        assert cheaper.cost < safer.cost
        assert cheaper.overflows > safer.overflows
    safest = front.taken(result, result.front[-1])
    assert (safest.cost, safest.overflows) == pytest.approx((result.front[-1].cost, 0))
