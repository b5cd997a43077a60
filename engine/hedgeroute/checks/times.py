"""Finds the stops that a vehicle cannot serve even by driving straight there and back, at typical times."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hedgeroute.checks.findings import Finding, Fix, removal
from hedgeroute.problem.editing import change_places, change_vehicle
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.wording.formats import clock, duration

_SLACK = 1e-6


class _Trip(NamedTuple):
    """`hurdle` counts the limits that the trip meets before the first that it fails: road, window, shift, length."""

    hurdle: int
    vehicle: VehicleType
    arrives: float
    returns: float
    lasts: float


_NO_ROAD, _LATE, _SHIFT, _TOO_LONG, _FINE = range(5)


def time_findings(problem: Problem) -> Iterator[Finding]:
    fleet = [vehicle for vehicle in problem.fleet if vehicle.count != 0]
    nodes = np.arange(len(problem.depots), len(problem.places))
    depots = {problem.depot_node(vehicle) for vehicle in fleet}
    ways = {depot: (_times(problem, depot, nodes), _times(problem, nodes, depot)) for depot in depots}
    for index, stop in enumerate(problem.stops):
        trips = []
        for vehicle in fleet:
            if stop.admits(vehicle.name):
                there, back = (times[index] for times in ways[problem.depot_node(vehicle)])
                trips.append(_trip(problem, stop, problem.services[index].typical, vehicle, there, back))
                if trips[-1].hurdle == _FINE:
                    break
        nearest = max(trips, key=lambda trip: (trip.hurdle, -trip.arrives), default=None)
        if nearest and nearest.hurdle != _FINE:
            kind, text, fixes = _explained(problem, stop, nearest)
            yield Finding(kind, text, (stop.id,), fixes + removal(problem, stop.id))


def _times(problem: Problem, origins: np.ndarray | int, destinations: np.ndarray | int) -> list[float]:
    network = problem.network
    closed = network.distance(origins, destinations) >= NO_ROAD
    plain = np.where(closed, NO_ROAD, network.plain_time(origins, destinations))
    if network.template is None:
        return plain.tolist()
    pairs = zip(*(ends.tolist() for ends in np.broadcast_arrays(origins, destinations)), strict=True)
    return [
        time if time >= NO_ROAD or pair in network.uncertain_arcs else network.template.apply(time).typical
        for pair, time in zip(pairs, plain.tolist(), strict=True)
    ]


def _trip(
    problem: Problem, stop: Stop, service: float, vehicle: VehicleType, there: float, back: float
) -> _Trip:
    start, end = problem.shift(vehicle)
    arrives, lasts = start + there, there + service + back
    returns = max(arrives, stop.opens or 0.0) + service + back
    failed = (
        max(there, back) >= NO_ROAD,
        stop.closes is not None and arrives > stop.closes + _SLACK,
        returns > end + _SLACK,
        vehicle.max_duration is not None and lasts > vehicle.max_duration + _SLACK,
        True,
    )
    return _Trip(failed.index(True), vehicle, arrives, returns, lasts)


def _explained(problem: Problem, stop: Stop, trip: _Trip) -> tuple[str, str, tuple[Fix, ...]]:
    vehicle = trip.vehicle
    if trip.hurdle == _NO_ROAD:
        return "no_road", f"No road leads from a depot straight to {stop.label} and back.", ()
    if trip.hurdle == _LATE:
        closes = math.ceil(trip.arrives)
        text = (
            f"{stop.label} closes at {clock(stop.closes or 0, problem)}, before anyone can arrive: "
            f"driving straight there takes until {clock(trip.arrives, problem)}."
        )
        later = partial(change_places, changes={stop.id: {"closes": closes}})
        return "window", text, (Fix(f"Keep it open until {clock(closes, problem)}", later),)
    if trip.hurdle == _SHIFT:
        end = math.ceil(trip.returns)
        text = (
            f"A vehicle that serves only {stop.label} is back at {clock(trip.returns, problem)}, "
            f"but its day ends at {clock(problem.shift(vehicle)[1], problem)}."
        )
        return "shift", text, (Fix(f"End the day at {clock(end, problem)}", partial(_end_day, vehicle, end)),)
    longest = math.ceil(trip.lasts)
    text = (
        f"Serving only {stop.label} takes {duration(trip.lasts, problem)}, "
        f"but a route may last {duration(vehicle.max_duration or 0, problem)}."
    )
    longer = partial(change_vehicle, name=vehicle.name, max_duration=longest)
    return "duration", text, (Fix(f"Allow routes of {duration(longest, problem)}", longer),)


def _end_day(vehicle: VehicleType, end: float, problem: Problem) -> Problem:
    depot = problem.depots[problem.depot_node(vehicle)]
    if depot.closes is not None and depot.closes < end:
        problem = change_places(problem, {depot.id: {"closes": end}})
    if vehicle.shift_end is not None and vehicle.shift_end < end:
        problem = change_vehicle(problem, vehicle.name, shift_end=end)
    return problem
