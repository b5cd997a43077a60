"""The search, the exact pricer, the simulator and brute force agree, on problems with every rule and model mixed."""

import math
import random

import pytest
from pytest import approx

from hedgeroute import Route
from hedgeroute.analysis.simulation.days import Days
from hedgeroute.analysis.simulation.playing import Simulator
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.rules import RULES, rules_of
from tests.mixed.by_hand import Way, paths
from tests.mixed.drawing import BOTH, EVENTFUL, OWN_TRAVEL, PAIRED, SEQUENCED, STOPS, drawn, same
from tests.sweeps import sweep

SEEDS = [*range(56), *range(EVENTFUL, EVENTFUL + 28)]
SEEDS += [first + SEQUENCED + more for first in (0, EVENTFUL) for more in range(14)]
SEEDS += [*range(PAIRED, PAIRED + 14), *range(OWN_TRAVEL, OWN_TRAVEL + 14), *range(BOTH, BOTH + 14)]
SEEDS += range(EVENTFUL + BOTH, EVENTFUL + BOTH + 14)


def by_hand(pricer, way):
    """Brute force finds the cheapest start itself, but for where the rule for starting is not the cheapest."""
    vehicle, model = way.vehicle, pricer.settings.time_model
    is_held = (
        way.is_done
        or model in ("on-time", "skip")
        or ("traffic" in pricer.rules and (vehicle.is_paid_by_time or vehicle.max_duration))
    )
    return way.cost(
        pricer.timed(Route.along(way.problem, way.path, vehicle.name)).timing if is_held else None
    )


def some_ways(problem, settings, seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        vehicle, stops = rng.choice(problem.fleet), rng.sample(STOPS, rng.randint(1, 4))
        if problem.pairs and rng.random() < 0.8:
            stops = problem.with_other_ends(stops)
        if possible := list(paths(problem, stops, vehicle)):
            yield Way(problem, settings, rng.choice(possible), vehicle)


def test_the_seeds_cover_every_rule_under_every_model_that_takes_it():
    seen = {
        (rule, settings.demand_model) for problem, settings in map(drawn, SEEDS) for rule in rules_of(problem)
    }
    wanted = {(rule, model) for rule in RULES for _, model in seen}
    assert wanted - seen == {("pickups", "recourse"), ("pairs", "recourse")}


@pytest.mark.parametrize("seed", sweep(SEEDS))
def test_the_pricer_agrees_with_brute_force(seed):
    problem, settings = drawn(seed)
    pricer = Pricer(problem, settings)
    for way in some_ways(problem, settings, seed, 25):
        price = pricer.route(way.path, way.vehicle.name)
        assert same(math.inf if price.violations else price.metrics["cost"], by_hand(pricer, way)), way.path


@pytest.mark.parametrize("seed", sweep(SEEDS))
def test_simulated_days_agree_with_the_pricer(seed):
    problem, settings = drawn(seed)
    pricer = Pricer(problem, settings)
    simulator = Simulator(pricer, Days(problem, settings, 3000, seed))
    for way in some_ways(problem, settings, seed, 12):
        price = pricer.route(way.path, way.vehicle.name)
        if price.violations:
            continue
        days, metrics = simulator.route(Route.along(problem, way.path, way.vehicle.name)), price.metrics
        fitted = (days.overflows == 0).all(axis=0).mean()
        if settings.demand_model == "typical" or settings.levels == (1,):
            assert fitted == 1
        if "day_belief" in metrics and settings.when_full == "continue" and settings.time_model != "skip":
            assert fitted == approx(metrics["day_belief"], abs=0.04)
        if fitted == 1 and not days.extra.any():
            if settings.time_model == "typical":
                assert days.is_clean.all() and days.cost == approx(metrics["cost"])
            if settings.time_model == "on-time":
                assert days.is_clean.all(axis=0).mean() == approx(metrics["on_time"], abs=0.04)
            if settings.time_model == "skip":
                assert days.cost.max(axis=0).mean() <= metrics["cost"] + 0.05 * days.cost.max()
            if settings.time_model == "soft":
                assert days.window_penalty.mean() == approx(metrics["window_penalty"], rel=0.25, abs=0.2)
