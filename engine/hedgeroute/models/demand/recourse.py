"""Expected cost of unplanned reloads (Helal et al. 2017 and 2018; Oyola 2016, paper 4)."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.models.demand import one_overflow
from hedgeroute.models.demand.belief import BeliefLoads, RouteDay
from hedgeroute.models.demand.grid import Floats, Sets
from hedgeroute.models.demand.sums import running_sums
from hedgeroute.models.figure import Figure, extreme, total
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.route.trips import Trip, detours
from hedgeroute.problem.settings import Level, Settings


class RecourseLoads(BeliefLoads):
    """Its figures for recourse are money, but for `extra_distance`."""

    description = "overflows are paid for as extra trips to reload"
    summed = ("recourse", "recourse_lower", "recourse_upper")
    objectives = ("recourse", "recourse_lower")
    refuses, instead = ("pickups", "pairs", "uncertain_pairs"), "belief"

    @staticmethod
    def defaults(problem: Problem, settings: Settings) -> dict[str, Any]:
        return {}

    def load_limit(self, vehicle: VehicleType) -> float:
        return np.inf if self.settings.max_load is None else vehicle.room * self.settings.max_load

    def counted_demands(self, level: Level) -> Floats:
        return self.typical

    def counted_capacity(self, vehicle: VehicleType) -> float:
        return self.load_limit(vehicle)

    def figures(self, trips: Sequence[Trip], vehicle: VehicleType) -> dict[str, Figure]:
        prices = [self._extra_distance(trip, vehicle) for trip in trips]
        lower, upper = (total(price[end] for price in prices) for end in (0, 1))
        chosen = upper if self.settings.attitude == "pessimistic" else lower
        costs = {
            n: f.times(vehicle.cost_per_distance)
            for n, f in zip(self.summed, (chosen, lower, upper), strict=True)
        }
        return super().figures(trips, vehicle) | costs | {"extra_distance": chosen}

    def _extra_distance(self, trip: Trip, vehicle: VehicleType) -> tuple[Figure, Figure]:
        _, there_and_back, on_the_way = detours(self.problem, trip.stops, vehicle)
        aboard = [0.0] if trip.hold.peak[0] else []
        full = np.append(aboard, on_the_way) if self.settings.when_full == "return" else None
        prices = ExtraWays(np.append(aboard, there_and_back), full)
        return recourse(self.trip_days(trip), self.capacity_steps(vehicle), prices)


class ExtraWays(NamedTuple):
    """The extra distance at each stop for an overflow, and for being exactly full (None: drive on)."""

    overflow: Floats
    full: Floats | None = None


def recourse(days: Sequence[RouteDay], capacity: int, ways: ExtraWays) -> tuple[Figure, Figure]:
    """The lower and the upper expected extra distance."""
    lowers, uppers = [], []
    for mass, cases in days:
        prices = [_independent(route, capacity, ways) for route in cases]
        lowers.append(extreme((lower for lower, _ in prices), highest=False).times(mass))
        uppers.append(extreme((upper for _, upper in prices), highest=True).times(mass))
    return total(lowers), total(uppers)


def _independent(route: Sequence[Sets], capacity: int, ways: ExtraWays) -> tuple[Figure, Figure]:
    most = np.array([sets.highs.max() for sets in route])
    roomy = capacity - (ways.full is not None)
    if most.sum() <= roomy:
        return Figure(0.0), Figure(0.0)
    if all(sets.is_probabilistic for sets in route):
        price = _expected(route, capacity, ways)
        return price, price

    # Only now is Numba needed.
    from hedgeroute.models.focal_states import CONTINUE_WHEN_FULL, RETURN_WHEN_FULL, STEP
    from hedgeroute.models.worst_case import WorstCase

    steps = np.zeros(len(route), STEP)
    steps["limit"], steps["floor"] = capacity, np.maximum(0, roomy - (most.sum() - most.cumsum()))
    walk = WorstCase(route, steps, CONTINUE_WHEN_FULL if ways.full is None else RETURN_WHEN_FULL)
    loading = [sets for sets in route if sets.highs.max() > 0]
    bounds = None
    prices = []
    for sign in (1, -1):
        steps["penalty"] = sign * ways.overflow
        steps["full_penalty"] = 0 if ways.full is None else sign * ways.full
        figure = None if bounds else walk.exact()
        if figure is None and ways.full is None and one_overflow.applies(loading, capacity):
            bounds = bounds or one_overflow.OneOverflow(loading, capacity)
            figure = bounds.expected_worst(steps["penalty"][most > 0])
        figure = figure or walk.sampled()
        if figure is None:
            dearest = max(ways.overflow.max(), 0 if ways.full is None else ways.full.max())
            figure = Figure.within(0, sign * dearest * math.ceil(most.sum() / capacity))
        prices.append(figure._replace(value=sign * figure.value + 0.0))
    return prices[1], prices[0]


def _expected(route: Sequence[Sets], capacity: int, ways: ExtraWays) -> Figure:
    """With probability laws, the trips made by each stop follow from the law of the load so far."""
    smooth = np.logical_or.accumulate([sets.continuous for sets in route])
    passed, reached, on_edge = list[Floats](), list[Floats](), list[Floats]()
    for sums in running_sums([(sets.lows, sets.masses) for sets in route]):
        counts = [
            (
                masses @ (np.maximum(loads - 1, 0) // capacity),
                masses @ (loads // capacity),
                masses @ (loads % capacity == 0),
            )
            for loads, masses in sums
        ]
        for rows, column in zip((passed, reached, on_edge), np.array(counts).T, strict=True):
            rows.append(column)
    # What one more trip by each stop adds, given that it is then not made at the next.
    worth = ways.overflow - np.append(ways.overflow[1:], 0.0)
    saved = np.zeros(len(route)) if ways.full is None else ways.overflow - ways.full
    if len(passed) > 1:
        undecided = reached[1] - passed[0]
        error = np.abs(worth) @ undecided / 2 + np.abs(saved) @ undecided
        return Figure(float(worth @ (reached[1] + passed[0]) / 2), float(error))
    trips = np.where(smooth, (passed[0] + reached[0]) / 2, passed[0] if ways.full is None else reached[0])
    empty = np.array([sets.masses[sets.lows == 0].sum() for sets in route])
    exactly_full = np.where(smooth, 0.0, on_edge[0] - empty * np.append(1.0, on_edge[0][:-1]))
    return Figure(float(worth @ trips - saved @ exactly_full))
