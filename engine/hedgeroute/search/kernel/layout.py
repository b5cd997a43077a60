"""The arrays that the search's kernels share.

Nodes are numbered as in `Problem.places`. Where a vehicle ends at its last stop, one more node follows them, at no
distance from any other.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle, Variants
from hedgeroute.jit.random_bits import RandomState

Records = NDArray[Any]


def record(**fields: str) -> Any:
    return np.dtype(list(fields.items()), align=True)


# The objectives that a task can weigh. Those before LONGEST are sums over the routes.
COST, DISTANCE, VEHICLES, RECOURSE, TIME_PENALTY, LIKENESS, NEG_LOG_BELIEF, LONGEST, RANGE = range(9)
# A run that wants none of these leaves them out of its `goal`. UNTIDINESS is OVERLAP and AWAY as one, all in stops.
OVERLAP, AWAY, UNTIDINESS, DURATION, HOURS_RANGE = range(9, 14)
PLAIN_OBJECTIVES, OBJECTIVES = 9, 14

NODE = record(
    demand="f8",  # the first measure, as it counts at the task's level
    service="f8",
    least_service="f8",  # loading may begin so long before a release
    opens="f8",  # its first opening
    closes="f8",  # its last closing
    remoteness="f8",  # from the nearest depot
    # Leaving the stop out adds `worth` to the shortfall and `prize` to the cost. With neither, it is not searched for.
    worth="f8",
    prize="f8",
    release="f8",
    # Its rows of `partners` and of `windows`
    first_partner="i4",
    partners="i4",
    first_window="i4",
    windows="i4",
    rank="i8",  # see `route.sequence`
)
# A request is what is removed and inserted as one: a plain stop, or a pair. It goes by its `first` stop, which has all
# its worth, its prize and its partners. By node, with the `change` that a pair makes to the first measure on board.
REQUEST = record(first="i4", last="i4", change="f8")
PARTNER = record(node="i4", together="?")
WINDOW = record(opens="f8", closes="f8")
# Driving takes `factor` times as long from `begins` until `ends`. The periods cover all time, in order.
PERIOD = record(begins="f8", ends="f8", factor="f8")
# One kind of vehicle. A limit that it lacks is infinite, and a `break_length` of 0 is no break.
VEHICLE = record(
    depot="i8",
    finish="i8",  # the node where its day ends
    count="i8",
    family="i4",  # kinds of one family differ only in capacity and cost
    way="i4",  # kinds that travel alike have the same variant of the `Instance`
    capacity="f8",
    fixed_cost="f8",
    distance_cost="f8",
    start="f8",
    end="f8",
    max_duration="f8",
    max_distance="f8",
    max_stops="i8",
    max_trips="i8",
    minute_cost="f8",
    overtime_after="f8",
    overtime_cost="f8",  # for each minute, on top
    break_length="f8",
    break_from="f8",
    break_to="f8",
    break_always="?",
    ends_empty="?",
    part_loaded="?",
)
MODE = record(
    depots="i8",
    stops="i8",
    timed="?",  # the order of stops can break or cost something in time
    clocked="?",  # timed, and `routes.set_clock` is all the clock there is: no working day
    soft="?",  # windows may be missed
    priced="?",  # routes need `price_walk`
    restricted="?",  # some stop may not join some route
    partnered="?",
    paired="?",
    several_ways="?",
    prized="?",
    sequenced="?",  # some stop is first or last on its route
    reloading="?",  # some vehicle may reload
    directed="?",  # a route's direction changes its cost, and no window decides it
    refits="?",  # some family has several kinds, and a route may change among them with no new price
    symmetric="?",  # travel times are the same both ways
    penalty_is_cost="?",
    tries="i8",  # how many places on a trip are priced in full for one insertion
    near_count="i8",  # the routes of so many neighbours are tried first
    fleet_size="i8",
)


class Instance(Bundle):
    """What a task never changes. `distance_to[b, a]` is `distance[a, b]`, so both ways are read along a row.

    `neighbours` has each node's nearest stops, in space and by their windows, and
    `admits[stop, kind]` whether a kind of vehicle may serve a stop. Without pairs there are no `requests`.

    The matrices and the `pace` are those of one way of travelling, and `routes.driven_by` gives those of a kind.
    Only a working day has several ways. A `pace` other than 0 is the time for a unit of distance, in place of `time`.
    """

    mode: Records
    nodes: Records
    vehicles: Records
    distance: NDArray[np.float32]
    distance_to: NDArray[np.float32]
    time: NDArray[np.float64]
    pace: NDArray[np.float64]
    neighbours: NDArray[np.int32]
    admits: NDArray[np.bool_]
    partners: Records
    windows: Records
    traffic: Records
    requests: Records
    variants: Variants


# A route's start or one of its stops, and the way on to the next link: `leg` long, by the reload place `via`.
# As reloads lie on the way and are no links, moves that know only of stops carry them along.
LINK = record(node="i4", leg="f4", via="i4")
DIRECT = -1
VISIT = record(
    route="i4",  # -1 for a stop that is out
    position="i4",
    leaves="f8",  # at the earliest
    latest="f8",  # the latest start of service that keeps the rest of the route on time
    urgency="f8",  # multiplies its worth
    seen="i8",
)
ROUTE = record(
    size="i4",  # its stops; 0 marks a free slot
    vehicle="i4",
    load="f8",
    unused="f8",  # no stop with a larger demand fits
    length="f8",
    prizes="f8",
    # How far it is over the limits that the search may pass for a while
    overload="f8",
    lateness="f8",
    wages="f8",
    pause="f8",  # the minutes at its break
    duration="f8",  # in a working day
    # From `territory.survey_territory`
    overlap="i4",
    away="i4",
    members="i8",
    # From `price_walk`
    recourse="f8",
    time_penalty="f8",
    likeness="f8",
    neg_log_belief="f8",
    seen="i8",  # the `stamp` of the last scan that met it
    slot="i4",
    broken="?",  # over a limit that is never passed
    refused="?",  # by `price_walk`
    touched="?",  # saved in this iteration
    changed="?",  # since the best plan
)
# An objective costs `weight` a unit, and `excess` more above `cap`. `steer` is its price within one iteration.
# `total` is the current plan's, `trial` that of the iteration under way, and `best` the best plan's.
GOAL = record(weight="f8", cap="f8", excess="f8", steer="f8", total="f8", trial="f8", best="f8")
# A limit that the current plan may pass at `price` a unit, or not at all if that is infinite. The plan is `total`
# over it, on so many `routes`. `kept` counts the recent iterations that kept it, which set the price.
LIMIT = record(price="f8", ceiling="f8", total="f8", trial="f8", routes="i8", trial_routes="i8", kept="i8")
OVERLOAD, LATENESS = range(2)
RUN = record(
    # Set by the caller; `Task` explains most
    adopting="?",  # the next iteration completes the routes that the caller wrote in
    balanced="?",  # LONGEST or RANGE counts, or the run is `hourly`
    hourly="?",  # DURATION or HOURS_RANGE counts
    reach="f8",  # the distance driven in a minute
    tidy="?",  # OVERLAP, AWAY or UNTIDINESS counts
    away_weight="f8",  # in UNTIDINESS
    escalating="?",  # stops that stay out grow more urgent
    leaves_out="?",  # `unserved_cost` is low enough to be worth paying for a while
    most_routes="i8",
    removals="f8",
    leeway="f8",
    stay_chance="f8",  # that an iteration works near the `centre` of an earlier one
    blink_chance="f8",
    crossing_chance="f8",
    favour="f8",  # see `goal.favour`
    unserved_cost="f8",  # for each unit of worth
    # The plan pays `belief_price` for each unit of -log(belief), and twice that above the cap, which the price holds.
    neg_log_belief_cap="f8",
    belief_price="f8",
    usual_belief_price="f8",
    belief_step="f8",  # the factor by which the price moves at a time
    belief_range="f8",  # it rises to no more than so many times the usual one
    # The current plan
    slots="i8",  # every route lies below this
    route_count="i8",
    served="i8",
    waiting="i8",  # the length of `Scratch.waiting`
    value="f8",
    shortfall="f8",
    # The iteration under way
    touched="i8",  # the length of `saved_routes`
    saved="i8",  # and of `saved_links`
    removed="i8",
    recalled="i8",  # so many stops at the end of `Scratch.waiting` are tried again
    invited="i8",
    left="i8",  # so many stops at the front of `removed` found no place
    stamp="i8",
    centre="i8",
    refitting="?",  # a route changes its vehicle with each stop that it takes
    keenness="f8",  # a stop is taken in at up to so many times its prize
    # A route's work should end in this band, and costs so much a unit outside it
    by_hours="?",  # its work is then its duration times `reach`
    service_work="f8",  # and so much of that is spent at the stop in hand
    band_low="f8",
    band_high="f8",
    below_cost="f8",
    above_cost="f8",
    # So far
    iterations="i8",
    changed="i8",
    best_value="f8",
    best_shortfall="f8",
)


# The stops from west to east, no three in a line. One of `weight` 0 is not expected to be served.
POINT = record(x="f8", y="f8", weight="i8")
# A node's place among the points, and a random number. A route's `members` is the sum of those of its stops.
SPOT = record(point="i8", mark="i8")
# A slot's convex hull, for the route with these `members`: how many corners it has, and the weight in or on it.
HULL = record(members="i8", corners="i8", weight="i8")
# The weight of the points under the line between two, remembered.
UNDER = record(pair="i4", weight="i4")


class Territory(Bundle):
    """Where overlap does not count there are no `points`, and where no stop has a usual vehicle, no `is_away`.

    A row of `corners` has a hull's points anticlockwise from the westmost. `is_away[node, kind]` is fixed.
    """

    points: Records
    spots: Records
    hulls: Records
    corners: NDArray[np.int32]
    under: Records
    is_away: NDArray[np.bool_]


class CurrentPlan(Bundle):
    """The plan being worked on. Row r of `links` is route r: its start, its stops, and its finish.

    Between iterations, `routes` and `visits` agree with `links`, and `goal` and `limits` with `routes`. Within one,
    a route is saved before its first change, so that the iteration can be undone; so are its visits, where they hold
    the only clock. `in_use` counts routes by kind. The last slot is never used, so that a stop's route of -1 can be
    looked up like any other.
    """

    run: Records
    goal: Records
    limits: Records
    routes: Records
    links: Records
    visits: Records
    in_use: NDArray[np.int64]
    removed: NDArray[np.int32]
    saved_routes: Records
    saved_links: Records
    saved_visits: Records
    random: RandomState
    territory: Territory


# One place that a stop might go: after this position. A route of -1 - v is a new one, of vehicle kind v.
OPTION = record(estimate="f8", detour="f8", route="i4", position="i4")
NOWHERE = -(2**30)
# A way to put a request on a route. Its first stop follows `position` and the reload `before`. Its last stop follows
# `last_position`, as counted without the first, and is followed by the reload `after`. `lateness` and `wages` are the
# whole route's by its segments, and `base` is the price of all else that is known without going over the route.
PLACING = record(
    estimate="f8",
    base="f8",
    detour="f8",
    lateness="f8",
    wages="f8",
    position="i4",
    last_position="i4",
    before="i4",
    after="i4",
)
# By gap of the trip in hand: a delivery's detour there, and its least detour from there on.
DROP = record(detour="f8", least="f8")


class PairScratch(Bundle):
    """The last of the `placings` is the best so far, and the one before it is in hand."""

    placings: Records
    drops: Records


class Scratch(Bundle):
    """`waiting` has the requests of some worth that are out. Those with only a prize are `invited` by work nearby."""

    waiting: NDArray[np.int32]
    invited: NDArray[np.int32]
    keys: NDArray[np.float64]
    nearby: NDArray[np.int32]
    options: Records
    walk: NDArray[np.int32]
    pairs: PairScratch


class Best(Bundle):
    """The best plan so far as linked lists, brought up to date for the `changed` routes only.

    `first` has a link for each slot, and `following` one for each stop: the next stop, or -1, and the way to it.
    """

    first: Records
    vehicle: NDArray[np.int32]
    following: Records
    changed: NDArray[np.int32]
