"""The search reaches the optimum that brute force finds, with every rule and model mixed."""

import pytest
from pytest import approx

from hedgeroute import Plan, solve
from hedgeroute.models.pricer import Pricer
from tests.mixed.by_hand import optimum
from tests.mixed.drawing import drawn
from tests.mixed.test_agreement import SEEDS, by_hand
from tests.sweeps import sweep

# Under on-time, these pay least by starting late enough for a second window.
LATE_STARTS = 117, 124, 134
# On the road: pickups under belief; a leg begun that is no short cut later on, is slow when wet, or follows a break.
# The last two carry goods to a stop whose release the trip has missed.
ON_THE_ROAD = 1062, 1206, 1115, 1335, 1401, 1619, 1918, 1937
# Goods that have been collected: their delivery has a prize, or is out of reach.
COLLECTED = 1916, 2721, 3726


@pytest.mark.parametrize("seed", [*sweep(SEEDS), *LATE_STARTS, *ON_THE_ROAD, *COLLECTED])
def test_the_search_finds_the_optimum(seed):
    problem, settings = drawn(seed)
    pricer = Pricer(problem, settings)
    left_out, cost = optimum(problem, settings, lambda way: by_hand(pricer, way))
    plans = solve(problem, settings.replace(iterations=3000, workers=1, variety=0)).plans
    best = min(plans, key=lambda plan: (plan.shortfall, plan.metrics["cost"]))
    assert (best.shortfall[0], best.metrics["cost"], best.violations) == (left_out, approx(cost), ())
    assert pricer.plan(Plan(routes=best.routes)).metrics == approx(best.metrics)
