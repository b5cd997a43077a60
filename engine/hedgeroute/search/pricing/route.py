"""The seam between the search and the models: a route goes in; "allowed?" and its extra costs come out.

Each model's kernel is compiled apart and called through a pointer, so the search compiles without any of them.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle, variant
from hedgeroute.jit.compiling import kernel_inline
from hedgeroute.jit.random_bits import extend_hash
from hedgeroute.search.kernel.layout import Instance, Records, record
from hedgeroute.search.kernel.routes import driven_by
from hedgeroute.search.pricing.loads import LoadTables
from hedgeroute.search.pricing.overflow import OverflowTables
from hedgeroute.search.pricing.times import TimeTables

# What a task asks: the least chances, and which models are in use. `salt` stands for the level of being on time and
# the days' weights, so that prices under others are not recalled. Nodes outside the stops' range are reloads.
# With `overflow` or `lateness`, a route's -log(belief) is its risk on simulated days, and its time penalty the mean
# cost of their trouble.
ASKED = record(
    belief="f8",
    plausibility="f8",
    on_time="f8",
    salt="u8",
    first_stop="i8",
    last_stop="i8",
    loads="?",
    times="?",
    in_order="?",
    overflow="?",
    lateness="?",
)
# A stop's route in a plan to be like or unlike, and that route's size.
MEMBERSHIP = record(route="i4", size="i4")
_CHANCE_TOLERANCE = 5e-10
_LATENESS_SALT = 0x5DEECE66D1234567


class WalkPrice(NamedTuple):
    """The figures have the names that a route gives them. `wages` are NaN unless the time model works them out."""

    allowed: bool
    recourse: float
    time_penalty: float
    likeness: float
    neg_log_belief: float
    wages: float


class Likeness(Bundle):
    weights: NDArray[np.float64]
    memberships: Records
    counts: NDArray[np.int32]


class Trouble(Bundle):
    """The kernels that estimate what a route meets on simulated days. `price` is scratch."""

    overflow_model: Any
    overflows: OverflowTables
    price: Records
    lateness_model: Any
    times: TimeTables


class Pricing(Bundle):
    """`trips` and `walks` remember prices by a hash of what was priced; a newer entry replaces an older one.

    A row of `refused` is a route that the exact pricer found wanting: its kind, its length and its nodes.
    """

    asked: Records
    trips: Records
    load_model: Any
    loads: LoadTables
    walks: Records
    time_model: Any
    times: TimeTables
    trouble: Trouble
    likeness: Likeness
    refused: NDArray[np.int32]


@kernel_inline
def _is_stop(asked: Any, node: int) -> bool:
    return asked.first_stop <= node <= asked.last_stop


@kernel_inline
def _likeness(plans: Likeness, asked: Any, walk: Any) -> float:
    """For each stop, the share of its companions here and in another plan that are the same (Jaccard)."""
    total = 0.0
    for plan in range(len(plans.weights)):
        members, alike, size = plans.memberships[plan], 0.0, 0
        for node in walk:
            plans.counts[members[node].route] += 1
            size += _is_stop(asked, node)
        for node in walk:
            member = members[node]
            shared = plans.counts[member.route]
            if shared and member.size:
                either = size + member.size - shared - 1
                alike += shared * ((shared - 1) / either if either else 1.0)
            plans.counts[member.route] = 0
        total += plans.weights[plan] * alike
    return total


@kernel_inline
def _is_refused(refused: Any, kind: int, walk: Any) -> bool:
    for row in range(len(refused)):
        same = 0 if refused[row, 0] == kind and refused[row, 1] == len(walk) else -1
        while 0 <= same < len(walk) and refused[row, 2 + same] == walk[same]:
            same += 1
        if same == len(walk):
            return True
    return False


@kernel_inline
def _entry(memory: Records, key: Any) -> Any:
    return memory[np.int64(key >> np.uint64(1)) & (len(memory) - 1)]


@kernel_inline
def _price_trips(instance: Instance, pricing: Pricing, kind: int, walk: Any) -> tuple[bool, float, float]:
    """Whether every trip reaches the chances asked; their recourse and their -log(belief)."""
    asked, allowed, recourse, neg_log_belief, first = pricing.asked[0], True, 0.0, 0.0, 0
    while first < len(walk) and allowed:
        carrying, end = 0 if first else pricing.loads.holds[kind].carrying, first
        key = extend_hash(asked.salt, 2 * kind + (carrying > 0))
        while end < len(walk) and _is_stop(asked, walk[end]):
            key = (
                extend_hash(key, walk[end]) if asked.in_order else key + extend_hash(np.uint64(0), walk[end])
            )
            end += 1
        if end > first:
            price = _entry(pricing.trips, key)
            is_new = price.key != key
            if is_new:
                price.key, price.recourse, price.neg_log_belief = key, 0, 0
                price.belief = price.plausibility = math.nan
            is_new |= (asked.belief > 0) & math.isnan(price.belief)
            is_new |= (asked.plausibility > 0) & math.isnan(price.plausibility)
            if is_new:
                pricing.load_model(
                    pricing.loads, instance.distance, asked, kind, walk[first:end], carrying, price
                )
            allowed = not (
                price.belief < asked.belief - _CHANCE_TOLERANCE
                or price.plausibility < asked.plausibility - _CHANCE_TOLERANCE
                or price.neg_log_belief == math.inf
            )
            recourse, neg_log_belief = recourse + price.recourse, neg_log_belief + price.neg_log_belief
        first = end + 1
    return allowed, recourse, neg_log_belief


@kernel_inline
def _walk_key(salt: Any, kind: int, walk: Any) -> Any:
    key = extend_hash(salt, kind)
    for node in walk:
        key = extend_hash(key, node)
    return key


@kernel_inline
def _price_trouble(instance: Instance, pricing: Pricing, kind: int, walk: Any) -> WalkPrice:
    asked, trouble, allowed, risk, cost, wages = pricing.asked[0], pricing.trouble, True, 0.0, 0.0, math.nan
    if asked.overflow:
        price = trouble.price[0]
        trouble.overflow_model(trouble.overflows, kind, walk, price)
        risk, cost = float(price.risk), float(price.penalty)
    if asked.lateness:
        key = _walk_key(np.uint64(_LATENESS_SALT), kind, walk)
        price = _entry(pricing.walks, key)
        if price.key != key:
            price.key, price.allowed = key, True
            times = variant(trouble.times, instance.vehicles[kind].way)
            trouble.lateness_model(instance, times, kind, walk, price)
        allowed, risk, cost, wages = (
            price.allowed,
            risk + price.risk,
            cost + price.penalty,
            float(price.wages),
        )
    return WalkPrice(allowed, 0.0, cost, 0.0, risk, wages)


@kernel_inline
def price_walk(instance: Instance, pricing: Pricing, kind: int, walk: Any) -> WalkPrice:
    """For a vehicle of this kind that drives these stops and reloads."""
    asked, allowed, recourse, neg_log_belief, penalty, wages = pricing.asked[0], True, 0.0, 0.0, 0.0, math.nan
    instance = driven_by(instance, kind)
    if asked.loads:
        allowed, recourse, neg_log_belief = _price_trips(instance, pricing, kind, walk)
    if asked.times and allowed:
        key = _walk_key(asked.salt, kind, walk)
        price = _entry(pricing.walks, key)
        if price.key != key:
            price.key, price.allowed, price.penalty, price.wages = key, True, 0, math.nan
            times = variant(pricing.times, instance.vehicles[kind].way)
            pricing.time_model(instance, times, asked.on_time, kind, walk, price)
        allowed = price.allowed
        penalty, wages = float(price.penalty), float(price.wages)
    if (asked.overflow or asked.lateness) and allowed:
        played = _price_trouble(instance, pricing, kind, walk)
        allowed, penalty, neg_log_belief = (
            played.allowed,
            penalty + played.time_penalty,
            played.neg_log_belief,
        )
        wages = wages if math.isnan(played.wages) else played.wages
    if not allowed or _is_refused(pricing.refused, kind, walk):
        return WalkPrice(False, 0.0, 0.0, 0.0, 0.0, math.nan)
    return WalkPrice(True, recourse, penalty, _likeness(pricing.likeness, asked, walk), neg_log_belief, wages)
