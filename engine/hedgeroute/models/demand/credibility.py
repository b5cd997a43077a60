"""Credibility that a fuzzy load fits (Carmona et al., equation 15), for triangles and flat ranges."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hedgeroute.models.demand.grid import Floats
from hedgeroute.models.demand.loads import LOAD_TOLERANCE, LoadModel
from hedgeroute.models.figure import Figure
from hedgeroute.models.model import USUAL_LEVEL
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.route.driving import Hold, on_board
from hedgeroute.problem.route.trips import Trip
from hedgeroute.problem.settings import Level, Settings
from hedgeroute.problem.uncertainty import kinds_set_demands
from hedgeroute.util.errors import InputError

TENTHS = tuple(tenth / 10 for tenth in range(1, 11))


def credibility(corners: Any, capacity: float) -> float:
    least, first_peak, last_peak, most = (float(corner) for corner in corners)
    room = capacity * (1 + LOAD_TOLERANCE)
    if room >= most:
        return 1.0
    if room >= last_peak:
        return 0.5 + max(0.0, capacity - last_peak) / (most - last_peak) / 2
    if room >= first_peak:
        return 0.5
    return (capacity - least) / (first_peak - least) / 2 if capacity > least else 0.0


def demand_at(corners: Any, level: float) -> Any:
    """The plain demands whose sum fits exactly when the fuzzy load has this credibility. One row a stop."""
    least, first_peak, last_peak, most = np.asarray(corners, dtype=np.float64).T
    if level == 0:
        return np.zeros_like(least)
    if level <= 0.5:
        return least + 2 * level * (first_peak - least)
    return most - (2 - 2 * level) * (most - last_peak)


class CredibleLoads(LoadModel):
    """Every measure and pickup may be fuzzy. A route is as credible as the weakest moment of its weakest trip."""

    description = "each load must fit with the credibility asked"
    weakest = objectives = ("credibility",)

    @staticmethod
    def defaults(problem: Problem, settings: Settings) -> dict[str, Any]:
        return {} if settings.levels else {"levels": (USUAL_LEVEL,) if settings.sweeps_another else TENTHS}

    @staticmethod
    def check(problem: Problem, settings: Settings) -> list[str]:
        if kinds_set_demands(problem):
            raise InputError("Kinds of day are joint focal sets: use the belief or the recourse model.")
        for stop, demand in zip(problem.stops, problem.demands, strict=True):
            amounts = [
                ("demand", demand),
                ("pickup", stop.pickup),
                *stop.loads.items(),
                *stop.pickups.items(),
            ]
            for what, amount in amounts:
                if amount is not None and not amount.corners:
                    raise InputError(
                        f"The credibility model needs values, ranges or triangles, but the {what} of {stop.label} "
                        f"is {amount}. Use the belief or the recourse model."
                    )
        return []

    @cached_property
    def fuzzy(self) -> tuple[Floats, Floats]:
        """What is delivered and what is picked up: stops by measures by four corners."""
        delivered, picked = (
            np.array([[amount.corners for amount in row] for row in table])
            for table in (self.cargo.deliveries, self.cargo.pickups)
        )
        return delivered, picked

    @cached_property
    def _collected(self) -> Floats:
        return np.array([[amount.corners for amount in row] for row in self.cargo.collections])

    def load_limit(self, vehicle: VehicleType) -> float:
        return np.inf

    def load_limits(self, vehicle: VehicleType) -> tuple[float, ...]:
        return (np.inf,) * len(self.problem.measures)

    def counted_demands(self, level: Level) -> Floats:
        return demand_at(self.fuzzy[0][:, 0], level.credibility)

    def counted_collections(self, level: Level) -> Floats:
        return demand_at(self._collected.reshape(-1, 4), level.credibility).reshape(self._collected.shape[:2])

    def figures(self, trips: Sequence[Trip], vehicle: VehicleType) -> dict[str, Figure]:
        weakest = min((self._credibility(trip, vehicle) for trip in trips), default=1.0)
        return super().figures(trips, vehicle) | {"credibility": Figure(round(weakest, 12))}

    def chances_of_overflow(self, trip: Trip, vehicle: VehicleType) -> list[tuple[float, float]]:
        return [(1 - self._credibility(part, vehicle),) * 2 for part in trip.beginnings()]

    def _credibility(self, trip: Trip, vehicle: VehicleType) -> float:
        hold = Hold(trip.hold.peak[:, None], trip.hold.picked[:, None])
        exchanged = self.cargo.exchanged(trip, self.fuzzy[1], self._collected)
        moments = on_board(hold, self.fuzzy[0][trip.stops], exchanged)
        return min(
            credibility(load, capacity)
            for moment in (moments if self.cargo.has_pickups else moments[:1]).tolist()
            for load, capacity in zip(moment, self.problem.capacities(vehicle), strict=True)
        )
