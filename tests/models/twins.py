"""Slow, obvious versions of the pricers: every choice of focal sets, and every value in each."""

import itertools
import math

from hedgeroute.problem.focal import focal_sets


def joint_focal_sets(quantities, step=1):
    for choice in itertools.product(*map(focal_sets, quantities)):
        values = [
            [low + step * k for low, high in focal.spans for k in range(round((high - low) / step) + 1)]
            for focal in choice
        ]
        yield math.prod(focal.mass for focal in choice), list(itertools.product(*values))


def lower_and_upper(quantities, outcome, step=1):
    lower = upper = 0.0
    for mass, vectors in joint_focal_sets(quantities, step):
        outcomes = [outcome(vector) for vector in vectors]
        lower, upper = lower + mass * min(outcomes), upper + mass * max(outcomes)
    return lower, upper


def extra_distance(points, demands, capacity, when_full):
    depot, load, extra = points[0], 0, 0.0
    for here, following, demand in zip(points[1:], [*points[2:], depot], demands, strict=True):
        load += demand
        while load > capacity:
            load, extra = load - capacity, extra + 2 * math.dist(depot, here)
        if load == capacity and when_full == "return":
            load = 0
            extra += math.dist(here, depot) + math.dist(depot, following) - math.dist(here, following)
    return extra


def missed_penalty(windows, penalties, times, first_stop_on_time=False):
    """`times` alternate travel and service. The last window is the depot's."""
    clock, paid = 0, 0.0
    for number, (opens, closes) in enumerate(windows):
        clock += times[2 * number]
        if (number > 0 or not first_stop_on_time) and clock > closes:
            paid += penalties[number]
        elif number < len(windows) - 1:
            clock = max(clock, opens) + times[2 * number + 1]
    return paid
