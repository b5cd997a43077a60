"""Loads at their typical values. The other demand models refine this."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hedgeroute.models.demand.grid import Floats, Grid
from hedgeroute.models.figure import Figure
from hedgeroute.models.model import Model
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.route.driving import on_board
from hedgeroute.problem.route.trips import Cargo, Trip
from hedgeroute.problem.settings import Level, Settings
from hedgeroute.problem.uncertainty import all_demands
from hedgeroute.problem.wording.formats import level_percent

CHANCE_TOLERANCE = 1e-9
# Sums of decimals such as 0.1 + 0.2 must still fit a capacity of 0.3.
LOAD_TOLERANCE = 1e-11


def load_metric(measure: str) -> str:
    """The name of a route's figure for its fullest moment in one measure."""
    return f"load:{measure}" if measure else "load"


class LoadModel(Model):
    description = "every demand at its typical value"

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings, self.cargo = problem, settings, Cargo(problem)
        self.typical = self.cargo.delivered[:, 0]

    @cached_property
    def grid(self) -> Grid:
        capacities = [vehicle.capacity for vehicle in self.problem.fleet if vehicle.capacity is not None]
        return Grid.for_loads([*all_demands(self.problem), *self.cargo.given_amounts()], capacities)

    def capacity_steps(self, vehicle: VehicleType) -> int:
        return 2**60 if vehicle.capacity is None else max(1, int(self.grid.steps(vehicle.capacity)))

    def load_limit(self, vehicle: VehicleType) -> float:
        """The most typical load of the first measure that a trip may have, where the model limits that."""
        return vehicle.room

    def load_limits(self, vehicle: VehicleType) -> tuple[float, ...]:
        """The same for each measure."""
        return self.load_limit(vehicle), *self.problem.capacities(vehicle)[1:]

    def counted_demands(self, level: Level) -> Floats:
        """Demands whose sum on a trip must keep within `counted_capacity`. Under `belief` that is not enough."""
        return self.typical

    def counted_collections(self, level: Level) -> Floats:
        """The same for the amounts of pairs, with a column for each measure."""
        return self.cargo.collected

    def counted_capacity(self, vehicle: VehicleType) -> float:
        return vehicle.room

    def typical_loads(self, trip: Trip) -> Floats:
        """A row for leaving and for each stop, and a column for each measure."""
        cargo = self.cargo
        return on_board(
            trip.hold, cargo.delivered[trip.stops], cargo.exchanged(trip, cargo.picked, cargo.collected)
        )

    def figures(self, trips: Sequence[Trip], vehicle: VehicleType) -> dict[str, Figure]:
        """Of the trips that have stops to come."""
        peaks = np.max(
            [self.typical_loads(trip).max(axis=0) for trip in trips] or [0 * self.cargo.picked[0]], 0
        )
        return {
            load_metric(name): Figure(float(peak))
            for name, peak in zip(self.problem.measures, peaks, strict=True)
        }

    def plan_figures(self, routes: Sequence[dict[str, Figure]]) -> dict[str, Figure]:
        """What is neither a sum nor the weakest of the routes' figures."""
        return {}

    def broken_limit(self, metrics: dict[str, float], vehicle: VehicleType, level: Level) -> str | None:
        """What is wrong with a route's load at this level, as the rest of a sentence."""
        for name, limit in zip(self.problem.measures, self.load_limits(vehicle), strict=True):
            if (load := metrics[load_metric(name)]) > limit * (1 + LOAD_TOLERANCE):
                return f"has a load of {load:g}{f' in {name}' if name else ''}, above the limit of {limit:g}"
        alone = len(self.problem.measures) == 1
        for name, least in level._asdict().items():
            if name != "on_time" and least and metrics[name] < least - CHANCE_TOLERANCE:
                what = f"a capacity of {vehicle.room:g}" if alone else "its capacities"
                reached = f"{name.replace('_', ' ')} {level_percent(metrics[name], 4)}"
                return f"fits {what} with {reached}, below {level_percent(least)}"
        return None

    def chances_of_overflow(self, trip: Trip, vehicle: VehicleType) -> list[tuple[float, float]]:
        """The least and the most chance that the trip's stops up to each one do not fit."""
        limits = np.array(self.problem.capacities(vehicle)) * (1 + LOAD_TOLERANCE)
        return [(float((self.typical_loads(part) > limits).any()),) * 2 for part in trip.beginnings()]
