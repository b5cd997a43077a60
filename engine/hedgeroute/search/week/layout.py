"""The arrays of the week's kernel.

Nodes are numbered as in `Problem.places`, with one more for an open end, and days by their place among the driving
days. A *customer* is a stop, or the collection of a pair together with the drive to its delivery. A *visit* is one of
its possible days with the load that it has then.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle
from hedgeroute.jit.random_bits import RandomState
from hedgeroute.search.kernel.layout import Records, record
from hedgeroute.search.kernel.segments import SPAN

NONE = -1

LEG = record(length="f4", minutes="f4")
# A visit that is not made costs `forgone`. `bother` is the mean load of a week, by which customers are sorted.
NODE: Any = np.dtype(
    [
        ("span", SPAN),
        *((name, "f8") for name in ("forgone", "bother", "remoteness")),
        *((name, "i4") for name in ("first_pattern", "patterns")),
    ],
    align=True,
)
# A customer's visits are in order of day and load, and `lightest` is its first of the same day.
# `load` and `bulk` are the two tightest measures, in usual stops.
VISIT = record(customer="i4", day="i4", lightest="i4", load="f8", bulk="f8")
# Its visits are `size` entries of `pattern_visits`, from `first`. `days` has a bit for each.
PATTERN = record(first="i4", size="i4", days="i8", price="f8")
# A route of more than `break_after` minutes takes the break. `surcharge` on each reload makes a vehicle that has only
# so many trips use the fewest.
VEHICLE = record(
    depot="i8",
    finish="i8",
    way="i8",
    max_stops="i8",
    max_trips="i8",
    capacity="f8",
    bulk_capacity="f8",
    fixed_cost="f8",
    distance_cost="f8",
    minute_cost="f8",
    overtime_after="f8",
    overtime_cost="f8",
    start="f8",
    end="f8",
    max_duration="f8",
    max_distance="f8",
    break_length="f8",
    break_after="f8",
    surcharge="f8",
    ends_empty="?",
)
# A day counts on this `room` of each capacity and each limit of time. Work above `fair_work` costs its square
# times `strain`.
DAY = record(room="f8", fair_work="f8", strain="f8")
# `pace` is the minutes for a unit of distance. An excess of one usual stop, or of `usual_minutes`, costs `ceiling`
# in the best week. The `chances` are those of an iteration's moves; `ruin.py` and `recreate.py` explain them.
MODE = record(
    windowed="?",
    near_count="i8",
    pace="f8",
    usual_cost="f8",
    usual_minutes="f8",
    ceiling="f8",
    removals="i8",
    longest_string="i8",
    kept_share="f8",
    **dict.fromkeys(
        (
            "one_day_chance",
            "any_day_chance",
            "trade_chance",
            "shift_chance",
            "opening_chance",
            "closing_chance",
            "echo_chance",
            "stay_chance",
            "fixed_stay_chance",
            "exchange_chance",
        ),
        "f8",
    ),
    blink_chance="f8",
    pattern_blink_chance="f8",
)


class WeekInstance(Bundle):
    """`legs[way, a, b]` is `legs_to[way, b, a]`, for each way in which vehicles travel.

    The routes of a kind of vehicle on a day are those from `seats[day, kind]` up to `seats[day, kind + 1]`. A row of
    `reloads` has the places where that kind may reload, and then NONE. `admits[visit, kind]` says who may make a visit.
    """

    mode: Records
    nodes: Records
    customers: NDArray[np.int32]
    neighbours: NDArray[np.int32]
    visits: Records
    patterns: Records
    pattern_visits: NDArray[np.int32]
    vehicles: Records
    admits: NDArray[np.bool_]
    reloads: NDArray[np.int32]
    days: Records
    seats: NDArray[np.int32]
    legs: Records
    legs_to: Records


# What some reloads add to a route. `price` includes their surcharge.
RELOADS = record(price="f8", length="f8", minutes="f8", number="f8")
# A route's start or one of its stops, and the gap after it. `load` and `bulk` are summed from the start.
# `reload` is the best one in this gap, at `place`, and `is_made` whether the route makes it. `before` and `behind` are
# the best reloads on either side, given one here. A stop put in the gap lowers their price by `slack` at most.
LINK: Any = np.dtype(
    [
        *((name, "i4") for name in ("node", "visit", "place", "previous")),
        ("is_made", "?"),
        *((name, "f4") for name in ("length", "minutes")),
        *((name, "f8") for name in ("slack", "load", "bulk")),
        *((name, RELOADS) for name in ("reload", "before", "behind")),
    ],
    align=True,
)
# The times on both sides of a gap, kept only under windows.
TIMES: Any = np.dtype([("head", SPAN), ("rest", SPAN)], align=True)
# `length` and `minutes` are without the reloads, and `work` is the whole duration.
ROUTE = record(
    size="i4",
    day="i4",
    kind="i4",
    length="f8",
    minutes="f8",
    cost="f8",
    work="f8",
    overload="f8",
    lateness="f8",
)
# Where a customer is on a day: its `visit` or NONE, and the `route` or NONE if that is forgone.
SPOT = record(visit="i4", route="i4", position="i4")
# A customer that is out, with the `pattern` that it had. With a `visit`, only that one is out.
# It is sent `toward` a day, or NONE.
LIFTED = record(customer="i4", visit="i4", pattern="i4", toward="i4", key="f8")
# The best place for a visit, if `stamp` is that of the run.
QUOTE = record(price="f8", route="i4", position="i4", stamp="i8")
# Of the whole week. `broken` counts the routes that are over a limit.
TOTALS = record(cost="f8", overload="f8", lateness="f8", broken="f8")
RUN = record(
    overload_price="f8",
    lateness_price="f8",
    overloaded="i8",  # so many iterations since the prices last moved
    late="i8",
    iterations="i8",
    stamp="i8",
    touched="i8",
    lifted="i8",
    opening_day="i8",  # a new route on this day is free for the customer in hand
    best_value="f8",
)


class Routes(Bundle):
    routes: Records
    links: Records
    times: Records
    totals: Records
    work: NDArray[np.float64]


class Outline(Bundle):
    """A week in brief: each node's pattern or NONE, and the `sizes` and the `visits` of the routes."""

    patterns: NDArray[np.int32]
    sizes: NDArray[np.int32]
    visits: NDArray[np.int32]


class WeekPlan(Bundle):
    """An iteration changes `now`. The `touched` routes are then copied to `kept`, or back from it.

    `route_marks` and `node_marks` hold the stamp of the last step that met each.
    """

    run: Records
    now: Routes
    kept: Routes
    best: Outline
    patterns: NDArray[np.int32]
    spots: Records
    lifted: Records
    quotes: Records
    touched: NDArray[np.int32]
    is_touched: NDArray[np.bool_]
    route_marks: NDArray[np.int64]
    node_marks: NDArray[np.int64]
    carried: NDArray[np.int32]
    random: RandomState
