"""The models' kernels against the exact pricer, route by route, with the rules of a working day mixed in."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from hedgeroute import Problem, Settings
from hedgeroute.jit.compiling import kernel
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.editing import change_places
from hedgeroute.problem.settings import Level
from hedgeroute.search.pricing.route import price_walk
from hedgeroute.search.pricing.tables import Pricers
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.task import Task
from tests.build import problem_of, random_points

LAWS = (
    "100%: 0.7 | 100%..160%: 0.3",
    "+0: 0.6 | +2..+5: 0.3 | +11: 0.1",
    "triangle(80%, 100%, 150%)",
    "normal(100%, 15%)",
)
STOPS = 9


@kernel
def _kernel_price(instance, pricing, kind, walk):
    return price_walk(instance, pricing, kind, walk)


class Twins:
    def __init__(self, problem, **settings):
        self.pricer = Pricer(problem, Settings(**settings))
        self.encoding = Encoding(self.pricer)
        self.pricers = Pricers(self.encoding, 2 * STOPS + 4)

    def kernel(self, path, level=None, kind=0, **task):
        level, walk = level or Level(), np.array([self.pricer.problem.node_of[p] for p in path], np.int32)
        pricing = self.pricers.for_task(Task(level, **task))
        return _kernel_price(self.encoding.instance(level), pricing, kind, walk)._asdict()


def working_day(seed, every_rule=True):
    """A problem, and a path through it whose windows are near the times at which a vehicle gets there."""
    rng = random.Random(seed)
    rules = {rule for rule in "abcdefghij" if rng.random() < 0.45 and (every_rule or rule in "ab")}
    points = [(rng.uniform(0, 25), rng.uniform(0, 25)) for _ in range(STOPS + 2)]
    stops, clock = [], 0.0
    for number in range(1, STOPS + 1):
        clock += math.dist(points[number - 1], points[number]) + rng.uniform(4, 18)
        stop = {
            "id": str(number),
            "x": points[number][0],
            "y": points[number][1],
            "service": rng.randint(2, 8),
        }
        if rng.random() < 0.6:
            stop |= {"opens": clock - rng.uniform(-5, 40), "closes": clock + rng.uniform(6, 45)}
            if "c" in rules and rng.random() < 0.5:
                stop |= {"more_windows": [(stop["closes"] + 9, stop["closes"] + 25)]}
        stops.append(stop | ({"release": rng.uniform(0, clock)} if "d" in rules and number in (1, 6) else {}))
    vehicle = {"fixed_cost": 100, "shift_end": clock + rng.uniform(30, 90)}
    vehicle |= {"max_duration": clock + rng.uniform(-10, 50)} if "a" in rules else {}
    vehicle |= (
        {"cost_per_hour": rng.choice([0, 30]), "overtime_after": 170, "overtime_per_hour": 9}
        if "e" in rules
        else {}
    )
    vehicle |= (
        {"break_length": 12, "break_from": 70, "break_to": rng.uniform(90, 130)} if "f" in rules else {}
    )
    vehicle |= {"trips": 2} if "g" in rules else {}
    vehicle |= {"end": rng.choice(["none", "tip" if "g" in rules else "none"])} if "h" in rules else {}
    rainy = {"name": "rain", "mass": 0.2, "travel_as": "120%: 0.5 | 150%: 0.5", "services": {"2": "9..14"}}
    rainy["arcs"] = [{"origin": "3", "destination": "4", "time": 22}]
    problem = Problem(
        depots=[{"id": "0", "x": points[0][0], "y": points[0][1], "service": "2..5" if "i" in rules else 0}],
        stops=stops,
        reloads=[{"id": "tip", "x": points[-1][0], "y": points[-1][1], "service": "3..6"}] * ("g" in rules),
        fleet=[vehicle],
        travel={"traffic": [(40, 1.4), (100, 0.9)] * ("j" in rules)},
        travel_as=LAWS[seed % 4],
        service_as=rng.choice([None, LAWS[0]]),
        day_kinds=[rainy, {"name": "dry", "mass": 0.8}] * ("b" in rules),
    )
    path = [str(number) for number in range(1, STOPS + 1)]
    return problem, path[:5] + ["tip"] * ("g" in rules) + path[5:]


def test_being_on_time_is_allowed_just_below_the_exact_belief_and_refused_above_it():
    beliefs = []
    for seed in range(40):
        problem, path = working_day(seed)
        twins = Twins(problem, min_on_time=0.01)
        exact = twins.pricer.route(path)
        belief, error = exact.figures["on_time"][:2]
        if exact.violations:
            assert not twins.kernel(path, Level(on_time=0.015 + error))["allowed"], seed
            continue
        margin = error + 0.005 + 0.08 * min(belief, 1 - belief)
        below = twins.kernel(path, Level(on_time=max(belief - margin, 0.0)))
        assert below["allowed"] and below["wages"] == approx(exact.metrics.get("wages", 0), rel=1e-4), seed
        if belief + error < 0.995:
            assert not twins.kernel(path, Level(on_time=belief + error + 0.005))["allowed"], seed
        beliefs.append(belief)
    assert sum(0.05 < belief < 0.95 for belief in beliefs) > 12


def test_a_few_values_give_the_exact_belief_even_at_a_tie():
    travel = "100%: 0.5 | 150%: 0.4 | 200%: 0.1"
    twins = Twins(problem_of([(0, 0), (10, 0)], stops=[{"closes": 15}], travel_as=travel), min_on_time=0.5)
    assert [twins.kernel("1", Level(on_time=least))["allowed"] for least in (0.9, 0.9001)] == [True, False]


@pytest.mark.parametrize(
    "settings",
    [{}, {"attitude": "optimistic"}, {"first_stop_on_time": True}],
    ids=["upper", "lower", "paper"],
)
def test_missed_windows_with_kinds_of_day_and_a_longest_duration(settings):
    estimates, penalties = [], []
    for seed in (seed for seed in range(28) if seed % 4 < 2):  # other laws take the exact pricer long
        problem, path = working_day(seed, every_rule=False)
        twins, path = Twins(problem, time_model="skip", **settings), path[1:3][::-1] + path[3:]
        exact, found = twins.pricer.route(path), twins.kernel(path)
        assert found["allowed"] == (not exact.violations), seed
        if found["allowed"]:
            estimates.append(found["time_penalty"])
            penalties.append(exact.metrics["skip_penalty"])
    assert estimates == approx(penalties, rel=0.1, abs=8)
    assert 0 < sum(estimates) == approx(sum(penalties), rel=0.05)


@pytest.mark.parametrize(("early", "late"), [(1, 1), (0.2, 3), (4, 1), (0, 1), (1, 0)])
def test_soft_windows_with_weights_a_longest_duration_and_the_depots_closing(early, late):
    allowed = 0
    for seed in range(12):
        rng = random.Random(seed)
        opening = sorted(rng.uniform(0, 700) for _ in range(6))
        problem = problem_of(
            random_points(rng, 6),
            stops=[{"opens": at, "closes": at + rng.uniform(5, 60), "service": 5} for at in opening],
            vehicle={"max_duration": rng.uniform(350, 600)},
            depot={"closes": rng.uniform(400, 800)},
        )
        twins = Twins(problem, travel_gamma=(1, 0.5, 0.5), early_weight=early, late_weight=late)
        exact, found = twins.pricer.route("123456"), twins.kernel("123456")
        assert found["allowed"] == (not exact.violations), seed
        if found["allowed"]:
            allowed += 1
            assert found["time_penalty"] == approx(exact.metrics["window_penalty"], rel=0.01, abs=0.05), seed
    assert 0 < allowed < 12


def several_trips(seed, pickups):
    rng = random.Random(seed)
    extras = [{"pickup": rng.randint(0, 9)} if pickups else {} for _ in range(STOPS)]
    high = {"name": "high", "mass": 0.3, "cases": [{"2": "9..12", "7": "8: 0.5 | 13: 0.5"}]}
    problem = problem_of(
        random_points(rng, STOPS),
        [rng.randint(4, 11) for _ in range(STOPS)],
        rng.randint(28, 36),
        stops=extras,
        vehicle={"trips": "any", "carrying": {"": rng.choice([0, 6])}},
        reloads=[
            {"id": name, "x": rng.uniform(0, 100), "y": rng.uniform(0, 100)} for name in ("tip", "dump")
        ],
        demand_as="100%: 0.6 | 80%..130%: 0.3 | 150%: 0.1",
        day_kinds=[high, {"name": "low", "mass": 0.7}] * (seed % 2),
    )
    return problem, [*"123", "tip", *"4567", "dump", *"89"]


@pytest.mark.parametrize("seed", range(16))
def test_belief_is_the_weakest_trips_and_neg_log_belief_the_whole_days(seed):
    problem, path = several_trips(seed, pickups=seed % 4 > 1)
    twins = Twins(problem, min_belief=0.001)
    exact = twins.pricer.route(path).metrics
    for name in ("belief", "plausibility"):
        assert twins.kernel(path, Level(**{name: exact[name]}))["allowed"]
        assert not twins.kernel(path, Level(**{name: exact[name] + 1e-6}))["allowed"]
    for kind, weights in enumerate(np.eye(len(problem.days)).tolist()):
        found = twins.kernel(path, Level(day_belief=1e-12), day_weights=tuple(weights))
        assert found["allowed"] * math.exp(-found["neg_log_belief"]) == approx(
            twins.pricer.route(path).figures[f"fits:{kind}"].value
        )


@pytest.mark.parametrize("when_full", ["continue", "return"])
@pytest.mark.parametrize("seed", range(8))
def test_an_overflow_goes_to_the_nearest_tip(seed, when_full):
    problem, path = several_trips(seed, pickups=False)
    twins = Twins(problem, demand_model="recourse", max_load=None, when_full=when_full)
    assert twins.kernel(path)["recourse"] == approx(twins.pricer.route(path).metrics["recourse"], rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_belief_with_pairs_of_known_amounts(seed):
    problem, path = several_trips(2 * seed, pickups=seed % 2)
    pairs = {"1": {"deliver_to": "3"}, "4": {"deliver_to": "6"}, "5": {"deliver_to": "7"}}
    exact_amounts = {
        stop.id: {"demand": demand} for stop, demand in zip(problem.stops, problem.demands, strict=True)
    }
    changes = exact_amounts | {stop: link | {"demand": 10} for stop, link in pairs.items()}
    twins = Twins(change_places(problem.replace(demand_as=None), changes), min_belief=0.001)
    exact = twins.pricer.route(path).metrics
    for name in ("belief", "plausibility"):
        assert twins.kernel(path, Level(**{name: exact[name]}))["allowed"]
        assert not twins.kernel(path, Level(**{name: exact[name] + 1e-6}))["allowed"]


def with_a_cart(problem, seed):
    """A second type, which is faster and has longer roads of its own."""
    nodes = np.arange(len(problem.places))
    lengths = problem.network.distance(nodes[:, None], nodes)
    lengths = lengths * np.random.default_rng(seed).uniform(1.3, 1.7, lengths.shape)
    cart = problem.fleet[0].replace(name="cart", profile="cart", speed_factor=1.5)
    travel = problem.travel.replace(modes=[{"mode": ("cart", 0, 0), "distances": lengths}])
    return problem.replace(fleet=[*problem.fleet, cart], travel=travel)


def test_each_vehicle_is_on_time_by_its_own_travel():
    doubtful = 0
    for seed in range(28):
        problem, path = working_day(seed)
        twins = Twins(with_a_cart(problem, seed), min_on_time=0.01)
        for kind, vehicle in enumerate(("vehicle", "cart")):
            exact = twins.pricer.route(path, vehicle)
            belief, error = exact.figures["on_time"][:2]
            if not exact.violations and 0.05 < belief < 0.95:
                doubtful += kind
                assert twins.kernel(path, Level(on_time=belief - error - 0.045), kind)["allowed"], seed
                assert not twins.kernel(path, Level(on_time=belief + error + 0.005), kind)["allowed"], seed
    assert doubtful > 3


def test_each_vehicle_overflows_by_its_own_roads():
    problem, path = several_trips(0, pickups=False)
    twins = Twins(with_a_cart(problem, 0), demand_model="recourse", max_load=None, when_full="return")
    exact = [twins.pricer.route(path, vehicle).metrics["recourse"] for vehicle in ("vehicle", "cart")]
    assert [twins.kernel(path, kind=kind)["recourse"] for kind in (0, 1)] == approx(exact, rel=1e-4)
    assert exact[1] > 1.2 * exact[0] > 0


def test_a_refused_route_is_not_allowed_and_its_neighbours_are():
    problem, _ = several_trips(0, pickups=False)
    twins, refused = Twins(problem, min_belief=0.5), ((0, (1, 2)), (1, (2, 1)), (0, (3, 4, 5)))
    allowed = [twins.kernel(path, refused=refused)["allowed"] for path in ("12", "21", "1", "34", "345")]
    assert allowed == [False, True, True, True, False]
