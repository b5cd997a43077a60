"""How full a route gets, at least, typically and at most."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.route.calls import calls_along
from hedgeroute.problem.route.driving import on_board
from hedgeroute.problem.route.trips import Cargo, Floats, Trip


class Fullest(NamedTuple):
    measure: str
    least: float
    typical: float
    most: float
    capacity: float


class LoadRanges:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.cargo = problem, Cargo(problem)
        cargo, collects = self.cargo, self.cargo.collects[:, None]
        cases = [case for day in problem.days for case in day.cases]
        self.ends = []
        for case, end in product(cases, ("least", "most")):
            further = zip(cargo.deliveries, cargo.collections, cargo.collects, strict=True)
            rows = (collected if is_one else delivered for delivered, collected, is_one in further)
            own = _ends(((one, *row[1:]) for one, row in zip(case, rows, strict=True)), end)
            self.ends.append((own * ~collects, _ends(cargo.pickups, end), own * collects))

    def fullest(self, path: Sequence[str], vehicle: VehicleType, any_measure: bool) -> Fullest:
        """The trip, and with `any_measure` the measure, that typically comes nearest to its capacity."""
        loads = self.of_each_trip(path, vehicle, any_measure)
        return max(loads, key=lambda load: load.typical / load.capacity if any_measure else load.typical)

    def of_each_trip(
        self, path: Sequence[str], vehicle: VehicleType, any_measure: bool = True
    ) -> list[Fullest]:
        capacities = np.maximum(self.problem.capacities(vehicle), 1e-9)
        loads: list[Fullest] = []
        for trip in self.cargo.trips(calls_along(self.problem, path, vehicle), vehicle):
            if trip.is_a_load or not loads:
                peaks = self._peak(trip, self.cargo.delivered, self.cargo.picked, self.cargo.collected)
                measure = int((peaks / capacities).argmax()) if any_measure else 0
                ends = [float(self._peak(trip, *amounts)[measure]) for amounts in self.ends]
                name, capacity = self.problem.measures[measure], float(capacities[measure])
                loads.append(Fullest(name, min(ends), float(peaks[measure]), max(ends), capacity))
        return loads

    def _peak(self, trip: Trip, delivered: Floats, picked: Floats, collected: Floats) -> Floats:
        exchanged = self.cargo.exchanged(trip, picked, collected)
        return on_board(trip.hold, delivered[trip.stops], exchanged).max(axis=0)


def _ends(table: Iterable[Iterable[Quantity]], end: str) -> Floats:
    """A law's far tails say nothing useful, so only ranges and triangles have ends."""
    return np.array(
        [[one.typical if one.is_probabilistic else getattr(one, end) for one in row] for row in table]
    )
