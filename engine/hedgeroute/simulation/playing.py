"""Drives one route through all the simulated days at once."""

import math
from typing import NamedTuple

import numpy as np

from hedgeroute.models.pricer import Pricer
from hedgeroute.result import Route
from hedgeroute.simulation.days import Days, Floats

# Sums of decimals miss their exact value by far less than this share of it.
SLACK = 1e-9


class Outcome(NamedTuple):
    """Rows are readings and columns are days, as in `Days`. `by_stop` has row 0's days of overflow and lateness.

    `extra` is the distance of trips to the depot. Beyond the readings, `extra_bounds` holds for any values in
    the day's ranges.
    """

    length: float
    extra: Floats
    extra_bounds: tuple[Floats, Floats]
    missed_cost: Floats
    window_penalty: Floats
    overflows: Floats
    late_stops: Floats
    overtime: Floats
    by_stop: dict[str, tuple[int, int]]


def trips_needed(load: Floats, capacity: float) -> Floats:
    """How often a vehicle must unload to take this much. An exactly full one need not."""
    return np.maximum(np.ceil(load / capacity - SLACK) - 1, 0.0)


def drive(pricer: Pricer, days: Days, route: Route) -> Outcome:
    return _Drive(pricer, days, route).outcome()


class _Drive:
    def __init__(self, pricer: Pricer, days: Days, route: Route) -> None:
        self.days, self.route, self.problem = days, route, days.problem
        self.vehicle = self.problem.vehicle_type(route.vehicle_type)
        self.walk = self.problem.walk(route.stops, self.vehicle)
        self.time_model = pricer.settings.time_model
        self.returns_when_full = pricer.settings.when_full == "return"

        distance, depot, nodes = self.problem.network.distance, self.walk[0], self.walk[1:-1]
        self.legs = distance(self.walk[:-1], self.walk[1:])
        self.round_trips = distance(nodes, depot) + distance(depot, nodes)
        self.by_way_of_depot = distance(nodes, depot) + distance(depot, self.walk[2:]) - self.legs[1:]

        price = pricer.route(route.stops, route.vehicle_type, route.waits)
        self.waits = price.waits
        leaves, self.shift_end = price.leaves, self.problem.shift(self.vehicle)[1]
        self.due_back = min(self.shift_end, leaves + (self.vehicle.max_duration or math.inf))
        has_windows = any(self.problem.stop(stop).closes is not None for stop in route.stops)
        self.is_timed = has_windows or self.time_model == "soft" or self.due_back < math.inf

        shape = (days.readings, days.count)
        self.clock = np.full(shape, leaves)
        self.load, self.extra, self.overflows, self.late_stops, self.missed_cost, self.window_penalty = (
            np.zeros((6, *shape))
        )
        self.via_depot = np.zeros(shape, dtype=bool)

    def outcome(self) -> Outcome:
        by_stop, demands = {}, []
        for position, stop in enumerate(self.route.stops):
            late = self._arrive(position) if self.is_timed else np.zeros((1, 1), dtype=bool)
            demand = self.days.demand(stop)
            trips = self._collect(position, demand * ~late if self.time_model == "skip" else demand)
            by_stop[stop] = int(np.count_nonzero(trips[0])), int(np.count_nonzero(late[0]))
            demands.append(demand)
        overtime = np.zeros_like(self.clock)
        if self.is_timed:
            self._travel(len(self.route.stops))
            overtime = np.where(_after(self.clock, self.due_back), self.clock - self.due_back, 0.0)
            if self.time_model == "skip":
                self.missed_cost += self.vehicle.fixed_cost * _after(self.clock, self.shift_end)
        return Outcome(
            float(self.legs.sum()),
            self.extra,
            self._extra_bounds(demands),
            self.missed_cost,
            self.window_penalty,
            self.overflows,
            self.late_stops,
            overtime,
            by_stop,
        )

    def _travel(self, leg: int) -> None:
        origin, end = self.walk[leg : leg + 2]
        time = self.days.travel((origin, end))[0]
        if self.via_depot.any():
            there, on = self.days.travel((origin, self.walk[0], end), outing=1)
            time = np.where(self.via_depot, there + on, time)
        self.clock += time

    def _arrive(self, position: int) -> np.ndarray:
        """Moves the clock to the end of this stop's service, and gives the days on which it came too late."""
        stop = self.problem.stop(self.route.stops[position])
        opens = -math.inf if stop.opens is None else stop.opens
        closes = math.inf if stop.closes is None else stop.closes
        self._travel(position)
        if self.time_model == "soft":
            self.clock += self.waits[position] if self.waits and position else 0.0
            self.window_penalty += (self.clock - np.clip(self.clock, opens, closes)) ** 2
        else:
            np.maximum(self.clock, opens, out=self.clock)
        if self.time_model == "skip" and position == 0:
            closes = math.inf  # the model counts a first stop as never missed
        late = _after(self.clock, closes)
        self.late_stops += late
        if self.time_model == "skip":
            penalty = self.vehicle.fixed_cost + self.vehicle.cost_per_distance * self.round_trips[position]
            self.missed_cost += penalty * late
            self.clock += self.days.service(stop.id) * ~late
        else:
            self.clock += self.days.service(stop.id)
        return late

    def _collect(self, position: int, demand: Floats) -> Floats:
        capacity = self.vehicle.capacity
        if capacity is None:
            return np.zeros((1, 1))
        self.load += demand
        trips = trips_needed(self.load, capacity)
        if trips.any():
            self.load -= trips * capacity
            self.overflows += trips
            self.extra += trips * self.round_trips[position]
            if self.is_timed:
                node = self.walk[position + 1]
                there, back = self.days.travel((node, self.walk[0], node), outing=1)
                self.clock += trips * (there + back)
        if self.returns_when_full:
            self.via_depot = (self.load >= capacity * (1 - SLACK)) & (position + 1 < len(self.route.stops))
            self.load[self.via_depot] = 0.0
            self.extra += self.via_depot * self.by_way_of_depot[position]
        return trips

    def _extra_bounds(self, demands: list[Floats]) -> tuple[Floats, Floats]:
        """The largest demands need not cost most: smaller ones can overflow later, farther from the depot.

        So each filling of the vehicle is placed at the cheapest and the dearest stop where it can happen. That is
        exact where the vehicle can fill up only once, and a bound otherwise.
        """
        least, most = self.extra.min(axis=0), self.extra.max(axis=0)
        capacity = self.vehicle.capacity
        if capacity is None or all(len(demand) == 1 for demand in demands):
            return least, most
        for case in range(1, self.days.readings, 2):
            lows, highs = (
                np.cumsum(
                    [np.zeros(self.days.count), *(rows[min(row, len(rows) - 1)] for rows in demands)], axis=0
                )
                / capacity
                for row in (case, case + 1)
            )
            cheapest, dearest = np.zeros((2, self.days.count))
            for filling in range(1, int(highs[-1].max() + SLACK) + 1):
                options = [((lows[:-1] <= filling + SLACK) & (highs[1:] > filling + SLACK), self.round_trips)]
                if self.returns_when_full:
                    can_be_full = (lows[1:] <= filling + SLACK) & (highs[1:] >= filling - SLACK)
                    options[0] = (options[0][0] & (lows[:-1] < filling - SLACK), self.round_trips)
                    options.append((can_be_full & (lows[:-1] < filling - SLACK), self.by_way_of_depot))
                lowest = np.min(
                    [np.where(can, cost[:, None], np.inf).min(axis=0) for can, cost in options], axis=0
                )
                cheapest += np.where(lows[-1] > filling + SLACK, lowest, 0.0)
                dearest += np.max([(can * cost[:, None]).max(axis=0) for can, cost in options], axis=0)
            least, most = np.minimum(least, cheapest), np.maximum(most, dearest)
        return least, most


def _after(clock: Floats, deadline: float) -> np.ndarray:
    return clock > deadline + SLACK * max(1.0, abs(deadline))
