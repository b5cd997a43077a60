"""The reference for how a route is driven. docs/architecture.md lists the fast copies that are held to it.

Every value may be a number or an array of scenarios. Typical times, the stress test, replay and the evidential
pricers differ only in what they pass. `step` moves the clock and the load over one call; `advance` and `take_on` are
its two halves, for those who need only one.
"""

from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.route.calls import Call
from hedgeroute.problem.route.traffic import Traffic

TIME_TOLERANCE = 1e-6
# Sums of decimals miss their exact value by far less than this share of it.
SLACK = 1e-9


class Times(NamedTuple):
    arrives: Any
    starts: Any
    leaves: Any


def advance(clock: Any, call: Call, travel: Any, service: Any, traffic: Traffic) -> Times:
    """The times of a call, for a vehicle that left the one before at `clock`."""
    if call.fact:
        leaves = call.fact.done_at + 0 * clock
        starts = np.minimum(leaves, np.maximum(clock, leaves - call.service.typical))
        return Times(starts, starts, leaves)
    arrives = traffic.arrival(clock if call.sets_off is None else np.maximum(clock, call.sets_off), travel)
    later: Any = max if type(arrives) is float else np.maximum  # NumPy is slow on plain numbers
    starts = later(arrives + call.wait, max(call.not_before, call.opens))
    for (_, closes), (opens, _) in zip(call.windows, call.windows[1:], strict=False):
        starts = np.where(is_after(starts, closes), np.maximum(starts, opens), starts)
    return Times(arrives, starts, starts + service)


def is_after(clock: Any, deadline: float) -> Any:
    return clock > deadline + TIME_TOLERANCE


def drive(calls: Sequence[Call], start: float, traffic: Traffic, pace: str = "typical") -> list[Times]:
    """The times when every leg and every call takes its `typical`, `least` or `most` time."""
    clock, times = start, []
    for call in calls:
        moved = advance(clock, call, getattr(call.travel, pace), getattr(call.service, pace), traffic)
        times.append(moved if type(moved.leaves) is float else Times(*map(float, moved)))
        clock = times[-1].leaves
    return times


class Hold(NamedTuple):
    """A trip so far, with a row for each measure: the room that it needs at its fullest, and what it has picked up.

    Without pickups `peak` is the sum of the demands, whether they are collected or delivered.
    """

    peak: Any
    picked: Any


def take_on(hold: Hold, delivered: Any, picked: Any = None) -> Hold:
    """One more delivery was on board at every moment so far; a pickup is on board from now on.

    A pair's amount is picked up at its collection, and picked up with a minus sign at its delivery.
    """
    if picked is None:
        return Hold(hold.peak + delivered, hold.picked)
    return Hold(np.maximum(hold.peak + delivered, hold.picked + picked), hold.picked + picked)


def on_board(hold: Hold, delivered: Any, picked: Any) -> Any:
    """The loads whose greatest is `take_on`'s peak: on leaving, and after each stop. The first axis is the stops."""
    to_deliver = delivered.sum(axis=0) - delivered.cumsum(axis=0)
    leaving = hold.peak + delivered.sum(axis=0)
    return np.concatenate([leaving[None], hold.picked + picked.cumsum(axis=0) + to_deliver])


def overflow(hold: Hold, delivered: Any, picked: Any, capacities: Any) -> tuple[Any, Hold]:
    """How often a vehicle must reload to serve a stop in full, and its hold after that.

    It takes what fits, and comes back for the rest, as the same share of each measure. An exactly full one stays.
    """
    after = take_on(hold, delivered, picked)
    overflows = (after.peak > capacities * (1 + SLACK)).any(axis=0)
    if not overflows.any():
        return 0.0, after
    parts = [(hold.peak, delivered), *([] if picked is None else [(hold.picked, picked)])]
    with np.errstate(divide="ignore", invalid="ignore"):
        fits = _least([np.where(amount > 0, (capacities - used) / amount, 1.0) for used, amount in parts])
        a_trip = _least([np.where(amount > 0, capacities / amount, 1.0) for _, amount in parts])
    # A vehicle with no room for a measure at all cannot serve the stop in parts; one trip stands for that trouble.
    rest, a_trip = 1 - np.clip(fits, 0, 1), np.where(a_trip > 0, np.minimum(a_trip, 1.0), 1.0)
    trips = np.maximum(np.ceil(rest / a_trip - SLACK), 1.0) * overflows
    last = rest - (trips - 1) * a_trip
    fresh = take_on(Hold(0.0, 0.0), last * delivered, None if picked is None else last * picked)
    peak = np.where(overflows, np.minimum(fresh.peak, capacities), after.peak)
    return trips, Hold(peak, np.where(overflows, fresh.picked, after.picked))


def _least(shares: list[Any]) -> Any:
    least = shares[0] if len(shares) == 1 else np.minimum(*shares)
    return least.min(axis=0)


class Scenarios(Protocol):
    """The values of some days. `outing` 1 is an unplanned trip to reload, which meets traffic of its own."""

    def travel(self, origin: int, node: int, outing: int = 0, vehicle: VehicleType | None = None) -> Any: ...

    def service(self, node: int) -> Any: ...

    def amounts(self, node: int) -> tuple[Any, Any]:
        """What is delivered and what is picked up (None if nothing), with a row for each measure."""

    def collected(self, node: int) -> Any:
        """The part of what is picked up that goes to another stop."""


class Driver(NamedTuple):
    """How a vehicle meets the day. `refuges` has, by a stop's node, where it goes when it is full there.

    At the nodes in `returns_when_full`, an exactly full vehicle reloads on its way to the next stop.
    `goes_to` has the node of each collection's delivery. Without a `vehicle` it travels as usual.
    """

    capacities: Any
    traffic: Traffic
    refuges: dict[int, int]
    keeps_time: bool = True
    skips_when_late: bool = False
    returns_when_full: Container[int] = ()
    goes_to: Mapping[int, int] = {}
    vehicle: VehicleType | None = None


class State(NamedTuple):
    """`via` marks the scenarios in which the next leg goes by way of a reload.

    `aboard` has what the hold counts for the delivery of each pair, by its node.
    """

    clock: Any
    hold: Hold
    via: Any = False
    aboard: Mapping[int, Any] = {}


class Event(NamedTuple):
    """What happened at one call. `trips` are overflows, and `returns` marks a vehicle that is exactly full."""

    starts: Any
    late: Any
    trips: Any
    returns: Any


def step(state: State, call: Call, days: Scenarios, driver: Driver) -> tuple[State, Event]:
    """Makes one call, with all that may go wrong there."""
    clock, hold, via, aboard = state
    starts, trips = clock, 0.0
    late: Any = np.False_
    returns: Any = False
    if driver.keeps_time:
        travel = days.travel(call.origin, call.node, 0, driver.vehicle)
        if np.any(via) and call.origin != call.node:
            refuge = driver.refuges[call.origin]
            clock = np.where(via, _reloaded(clock, call.origin, days, driver), clock)
            travel = np.where(via, days.travel(refuge, call.node, 1, driver.vehicle), travel)
        is_fixed = call.kind in ("break", "end") or call.is_begun
        service = call.service.typical if is_fixed else days.service(call.node)
        _, starts, clock = advance(clock, call, travel, service, driver.traffic)
        late = np.asarray(is_after(starts, call.closes))
    if call.kind == "reload" and call.fact is None:
        hold, aboard = Hold(0.0, 0.0), {}
    elif call.kind == "visit" and call.fact is None:
        delivered, picked = days.amounts(call.node)
        if driver.skips_when_late and np.any(late):
            clock = np.where(late, starts, clock)
            delivered, picked = delivered * ~late, None if picked is None else picked * ~late
        if call.node in aboard:
            hold = Hold(hold.peak, hold.picked - aboard[call.node])
        trips, hold = overflow(hold, delivered, picked, driver.capacities)
        if aboard or call.node in driver.goes_to:
            aboard = _still_aboard(aboard, call.node, trips, hold, days, driver)
        if driver.keeps_time and np.any(trips):
            back = days.travel(driver.refuges[call.node], call.node, 1, driver.vehicle)
            away = driver.traffic.arrival(_reloaded(clock, call.node, days, driver), back) - clock
            clock = clock + trips * away
        if call.node in driver.returns_when_full and not aboard:
            returns = ((hold.peak >= driver.capacities * (1 - SLACK)) & (hold.peak > 0)).any(axis=0)
            hold = Hold(hold.peak * ~returns, hold.picked * ~returns)
    via = via if call.kind == "break" and call.origin == call.node else returns
    return State(clock, hold, via, aboard), Event(starts, late, trips, returns)


def _still_aboard(
    aboard: Mapping[int, Any], node: int, trips: Any, hold: Hold, days: Scenarios, driver: Driver
) -> dict[int, Any]:
    """After an overflow the hold counts afresh, so it no longer counts what was collected before."""
    overflows = np.any(trips)
    kept = {to: amount * (trips == 0) if overflows else amount for to, amount in aboard.items() if to != node}
    if node in driver.goes_to:
        kept[driver.goes_to[node]] = np.minimum(days.collected(node), hold.picked)
    return kept


def _reloaded(clock: Any, node: int, days: Scenarios, driver: Driver) -> Any:
    """When a vehicle that is full at `node` leaves its refuge."""
    refuge = driver.refuges[node]
    call = Call("reload", node, refuge)
    travel = days.travel(node, refuge, 1, driver.vehicle)
    return advance(clock, call, travel, days.service(refuge), driver.traffic).leaves
