"""The arrays that the search's kernels share. Nodes are numbered as in `Problem.places`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.random_bits import RandomState

Records = NDArray[Any]


def record(**fields: str) -> Any:
    return np.dtype(list(fields.items()), align=True)


# What the search measures. Those before LONGEST are sums over the routes.
COST, DISTANCE, VEHICLES, RECOURSE, TIME_PENALTY, LIKENESS, LONGEST, RANGE = range(8)
MEASURES = 8

# `worth` is what leaving the stop out adds to the shortfall: a required stop outweighs all optional ones.
NODE = record(
    demand="f8",
    service="f8",
    opens="f8",
    closes="f8",
    remoteness="f8",
    worth="f8",
    first_partner="i4",
    partners="i4",
)
PARTNER = record(node="i4", together="?")
VEHICLE = record(
    depot="i8",
    count="i8",
    capacity="f8",
    fixed_cost="f8",
    distance_cost="f8",
    start="f8",
    end="f8",
    max_duration="f8",
)
# `priced`: routes need the route pricer. `tries`: how many places in a route it prices for one insertion.
MODE = record(
    depots="i8",
    timed="?",
    soft="?",
    priced="?",
    restricted="?",
    partnered="?",
    directed="?",
    penalty_is_cost="?",
    tries="i8",
    near_count="i8",
    fleet_size="i8",
)


class Instance(NamedTuple):
    """`distance_to[b, a]` is `distance[a, b]`, so that both ways to a stop are read along a row."""

    mode: Records
    nodes: Records
    vehicles: Records
    distance: NDArray[np.float32]
    distance_to: NDArray[np.float32]
    time: NDArray[np.float64]
    neighbours: NDArray[np.int32]
    admits: NDArray[np.bool_]
    partners: Records


# `leg` is the distance on to the next call.
CALL = record(node="i4", leg="f4")
# A stop's route (-1 if none) and position, its earliest departure and its latest start of service.
VISIT = record(route="i4", position="i4", leaves="f8", latest="f8", urgency="f8")
ROUTE = record(
    size="i4",
    vehicle="i4",
    load="f8",
    room="f8",
    length="f8",
    recourse="f8",
    time_penalty="f8",
    likeness="f8",
    seen="i8",
    slot="i4",
    broken="?",
    refused="?",
    touched="?",
    changed="?",
)
# A measure costs `weight` a unit, and `excess` more above `cap`. `steer` is its price within one iteration.
GOAL = record(weight="f8", cap="f8", excess="f8", steer="f8", total="f8", trial="f8", best="f8")
RUN = record(
    # Set by the caller
    reload="?",
    balanced="?",
    escalating="?",
    most_routes="i8",
    removals="f8",
    leeway="f8",
    stay_chance="f8",
    blink_chance="f8",
    tail_chance="f8",
    unserved_cost="f8",
    overload_cost="f8",
    overload_ceiling="f8",
    feasible_share="f8",
    min_belief="f8",
    min_plausibility="f8",
    # The current plan
    slots="i8",
    route_count="i8",
    waiting="i8",
    value="f8",
    overload="f8",
    overloaded="i8",
    shortfall="f8",
    # The iteration under way
    touched="i8",
    saved="i8",
    removed="i8",
    recalled="i8",
    left="i8",
    stamp="i8",
    centre="i8",
    band_low="f8",
    band_high="f8",
    below_cost="f8",
    above_cost="f8",
    # So far
    iterations="i8",
    feasible="i8",
    changed="i8",
    best_value="f8",
    best_shortfall="f8",
)


class Draft(NamedTuple):
    """The plan being worked on. Row r of `calls` is route r, with its depot at both ends."""

    run: Records
    goal: Records
    routes: Records
    calls: Records
    visits: Records
    in_use: NDArray[np.int64]
    removed: NDArray[np.int32]
    saved_routes: Records
    saved_calls: Records
    random: RandomState


# One place that a stop might go. A route of -1 - v is a new one, of vehicle type v.
OPTION = record(estimate="f8", detour="f8", route="i4", position="i4")


class Scratch(NamedTuple):
    waiting: NDArray[np.int32]
    keys: NDArray[np.float64]
    nearby: NDArray[np.int32]
    options: Records
    walk: NDArray[np.int32]


class Best(NamedTuple):
    """The best plan so far as linked lists, brought up to date for the `changed` routes only."""

    first: NDArray[np.int32]
    vehicle: NDArray[np.int32]
    following: NDArray[np.int32]
    changed: NDArray[np.int32]
