"""A route call by call, as a driver meets it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hedgeroute.models.demand.loads import LoadModel
from hedgeroute.models.time.times import TimedRoute
from hedgeroute.problem.network import Floats
from hedgeroute.problem.route.calls import Kind
from hedgeroute.problem.route.driving import Hold, on_board
from hedgeroute.problem.route.trips import Cargo, Handling


class Visit(NamedTuple):
    """One call after the start. Times are typical; the arrival lies within `earliest` and `latest`.

    `load` is the trip's load so far or, where there are pickups, what is on board; `loads` has that for each measure.
    A reload shows what the trip before it came to. `overflow` and `late` are least and most chances, the first for
    the trip up to here. `distance` is the leg to the call, and `done` says that it has been made.
    """

    place: str
    arrival: float
    wait: float
    start: float
    departure: float
    earliest: float
    latest: float
    load: float
    overflow: tuple[float, float]
    late: tuple[float, float]
    kind: Kind = "visit"
    trip: int = 1
    loads: tuple[float, ...] = ()
    distance: float = 0.0
    done: bool = False


def timeline(timed: TimedRoute, model: LoadModel) -> list[Visit]:
    runs = _loads(timed, model.cargo)
    trips = model.cargo.trips(timed.calls, timed.vehicle)
    rows = zip(timed.calls, timed.times, timed.arrival_ranges(), timed.chances_of_lateness(), strict=True)
    visits: list[Visit] = []
    number, opened = 0, -1
    stages: Iterator[tuple[list[float], tuple[float, float]]] = iter(())
    for call, (arrives, starts, leaves), arrivals, late in rows:
        if call.kind == "visit":
            load, overflow = next(stages)
        if call.kind != "start":
            times = arrives, starts - arrives, starts, leaves, *arrivals
            more = call.kind, max(number, 1), tuple(load), call.distance, call.fact is not None
            visits.append(Visit(timed.problem.places[call.node].id, *times, load[0], overflow, late, *more))
        if call.kind in ("start", "reload"):
            opened += 1
            trip = trips[opened]
            number += trip.is_a_load
            risks = model.chances_of_overflow(trip, timed.vehicle) if trip.stops else []
            stages = zip(runs[opened], [(0.0, 0.0)] * (1 + trip.served) + risks, strict=True)
            load, overflow = next(stages)
    return visits


def _loads(timed: TimedRoute, cargo: Cargo) -> list[list[list[float]]]:
    """For each trip: on leaving, and after each visit."""
    carried = np.array([timed.vehicle.carrying.get(name, 0.0) for name in timed.problem.measures])
    trips: list[tuple[Floats, list[Handling]]] = [(carried, [])]
    for handling in cargo.handled(timed.calls):
        if handling.call.kind == "reload":
            trips.append((handling.picked, []))
        else:
            trips[-1][1].append(handling)
    loads = []
    for start, visits in trips:
        amounts = np.reshape([(visit.delivered, visit.picked) for visit in visits], (-1, 2, len(carried)))
        delivered, picked = amounts.swapaxes(0, 1)
        if not cargo.has_pickups:  # then a demand is shown as collected
            delivered, picked = picked, delivered
        loads.append(np.maximum(on_board(Hold(start, start), delivered, picked), 0.0).tolist())
    return loads
