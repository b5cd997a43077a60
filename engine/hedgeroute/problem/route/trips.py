"""A route's trips, and what they carry."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats
from hedgeroute.problem.problem import Day, Problem
from hedgeroute.problem.quantity import Quantity, known
from hedgeroute.problem.route.calls import Call
from hedgeroute.problem.route.driving import Hold, take_on

Table = list[tuple[Quantity, ...]]

_NOTHING = known(0)


class Trip(NamedTuple):
    """The stops still to come, as positions in `problem.stops`, and the hold before the first of them.

    `aboard` has what has been collected already, by the stop that it goes to.
    """

    stops: list[int]
    hold: Hold
    served: int = 0
    aboard: Mapping[int, Floats] = {}

    @property
    def is_a_load(self) -> bool:
        return bool(self.stops or self.served or self.hold.peak.any())

    def beginnings(self) -> list["Trip"]:
        """The trip up to each of its stops."""
        return [self._replace(stops=self.stops[: count + 1]) for count in range(len(self.stops))]


class Handling(NamedTuple):
    """`picked` is less what the stop gets of a pair. `aboard` is as in `Trip`, after the call."""

    call: Call
    delivered: Floats
    picked: Floats
    aboard: dict[int, Floats]


class Cargo:
    """What the stops deliver and pick up, with a row for each stop and a column for each measure.

    What is delivered comes from the depot. A pair's amount is `collected`, in the row of its collection alone.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, further = problem, problem.measures[1:]
        self.collects = np.array([bool(stop.deliver_to) for stop in problem.stops])
        self.carries_on = self.collects & [stop.id not in problem.overtaken for stop in problem.stops]
        self.has_pickups = any(s.pickup is not None or s.pickups or s.deliver_to for s in problem.stops)
        self.goes_to = {problem.index_of[one]: problem.index_of[other] for one, other in problem.pairs}
        own: Table = [
            (demand, *(stop.loads.get(name, _NOTHING) for name in further))
            for stop, demand in zip(problem.stops, problem.demands, strict=True)
        ]
        nothing = (_NOTHING,) * len(problem.measures)
        self.deliveries = [nothing if c else row for row, c in zip(own, self.collects, strict=True)]
        self.collections = [row if c else nothing for row, c in zip(own, self.carries_on, strict=True)]
        self.pickups: Table = [
            (stop.pickup or _NOTHING, *(stop.pickups.get(name, _NOTHING) for name in further))
            for stop in problem.stops
        ]
        typical = np.array([[amount.typical for amount in row] for row in own])
        typical[:, 0] = problem.typical_demands
        self.delivered: Floats = np.where(self.collects[:, None], 0.0, typical)
        self.collected: Floats = np.where(self.carries_on[:, None], typical, 0.0)
        self.picked: Floats = np.array([[amount.typical for amount in row] for row in self.pickups])

    @cached_property
    def days(self) -> tuple[Day, ...]:
        """The problem's kinds of day, with the demands that come from the depot."""
        return tuple(
            day._replace(
                cases=tuple(
                    tuple(_NOTHING if c else demand for demand, c in zip(case, self.collects, strict=True))
                    for case in day.cases
                )
            )
            for day in self.problem.days
        )

    def trips(self, calls: Sequence[Call], vehicle: VehicleType) -> list[Trip]:
        """One for the start and one for each reload, so some may be empty. What has been served did fit."""
        capacities = np.array(self.problem.capacities(vehicle))
        carried = np.minimum([vehicle.carrying.get(name, 0.0) for name in self.problem.measures], capacities)
        trips = [Trip([], Hold(carried, carried))]
        made = self.handled([call for call in calls if call.fact]) if vehicle.underway else ()
        for call, delivered, picked, aboard in made:
            if call.kind == "reload":
                trips.append(self.empty_trip())
            hold = np.clip(take_on(trips[-1].hold, delivered, picked), 0.0, capacities)
            fitted = {stop: np.minimum(amount, hold[1]) for stop, amount in aboard.items()}
            trips[-1] = Trip([], Hold(*hold), trips[-1].served + (call.kind == "visit"), fitted)
        for call in calls:
            if call.kind == "reload" and call.fact is None:
                trips.append(self.empty_trip())
            elif call.kind == "visit" and call.fact is None:
                trips[-1].stops.append(call.node - len(self.problem.depots))
        return trips

    def handled(self, calls: Sequence[Call]) -> Iterator[Handling]:
        """For each visit and reload. What has been collected for another stop outlasts a reload that has been made."""
        aboard: dict[int, Floats] = {}
        nothing = np.zeros(len(self.problem.measures))
        for call in calls:
            stop = call.node - len(self.problem.depots)
            if call.kind == "reload":
                aboard = aboard if call.fact else {}
                yield Handling(call, nothing, sum(aboard.values(), nothing), dict(aboard))
            elif call.kind == "visit":
                delivered, picked = self.amounts(call)
                if stop in self.goes_to:
                    aboard[self.goes_to[stop]] = picked - self.picked[stop]
                picked = picked - aboard.pop(stop, nothing)
                yield Handling(call, delivered, picked, dict(aboard))

    def exchanged(self, trip: Trip, picked: Floats, collected: Floats) -> Floats:
        """What each stop of a trip hands over, less what it gets of a pair. So a pair is the same at both ends.

        Both tables have a row for each stop of the problem and a column for each measure, and may have further axes.
        """
        stops = np.array(trip.stops, np.intp)
        rows = picked[stops] + collected[stops]
        if self.goes_to:
            aboard = {
                stop: amount.reshape(-1, *[1] * (rows.ndim - 2)) for stop, amount in trip.aboard.items()
            }
            for position, stop in enumerate(trip.stops):
                if stop in self.goes_to:
                    aboard[self.goes_to[stop]] = collected[stop]
                elif stop in aboard:
                    rows[position] -= aboard.pop(stop)[: rows.shape[1]]
        return rows

    def empty_trip(self) -> Trip:
        return Trip([], Hold(*np.zeros((2, len(self.problem.measures)))))

    def given_amounts(self) -> list[Quantity]:
        """What enters sums of the first measure beside the demands: pickups, and loads already on board."""
        fleet = self.problem.fleet
        facts = [fact for vehicle in fleet if vehicle.underway for fact in vehicle.underway.facts]
        index_of = self.problem.index_of
        amounts = {*self.picked[:, 0].tolist(), *(vehicle.carrying.get("", 0.0) for vehicle in fleet)}
        amounts.update(
            self.delivered[index_of[fact.place], 0] if fact.amount is None else fact.amount
            for fact in facts
            if fact.place in index_of
        )
        return [known(float(amount)) for amount in amounts if amount]

    def amounts(self, visit: Call) -> tuple[Floats, Floats]:
        """What a visit brings from the depot, and what it picks up or collects.

        That is the true amount where it is known, or else the typical one. A pair's is that of its collection.
        """
        stop = visit.node - len(self.problem.depots)
        delivered, collected = self.delivered[stop].copy(), self.collected[stop].copy()
        if visit.fact and visit.fact.amount is not None and self.has_own_amount(stop):
            (collected if self.collects[stop] else delivered)[0] = visit.fact.amount
        return delivered, self.picked[stop] + collected

    def has_own_amount(self, stop: int) -> bool:
        """False for a stop that only gets what another hands over, and for a collection that has been overtaken."""
        own = self.problem.stops[stop]
        if self.collects[stop]:
            return bool(self.carries_on[stop])
        return own.id not in self.problem.collection_of or bool(own.demand.most)


class Detours(NamedTuple):
    """For each stop of a trip: where a full vehicle reloads, the way there and back, and the extra way on."""

    refuges: NDArray[np.intp]
    there_and_back: Floats
    on_the_way: Floats


def detours(problem: Problem, stops: Sequence[int], vehicle: VehicleType) -> Detours:
    """The refuge is the nearest place where the vehicle may reload. A trip's last stop has no way on."""
    distance, places = problem.network_of(vehicle).distance, np.array(problem.reload_nodes(vehicle))
    nodes = np.add(stops, len(problem.depots))
    round_trips = distance(nodes[:, None], places) + distance(places, nodes[:, None])
    refuges = places[round_trips.argmin(axis=1)]
    via = distance(nodes[:-1], refuges[:-1]) + distance(refuges[:-1], nodes[1:])
    return Detours(refuges, round_trips.min(axis=1), np.append(via - distance(nodes[:-1], nodes[1:]), 0.0))
