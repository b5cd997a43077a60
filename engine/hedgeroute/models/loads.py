"""Prices a route's load under the chosen demand model."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hedgeroute.models.belief import RouteDay, fit_through_each_stop
from hedgeroute.models.choice import all_demands
from hedgeroute.models.credibility import LOAD_TOLERANCE, credibility
from hedgeroute.models.figure import Figure
from hedgeroute.models.grid import Floats, Grid
from hedgeroute.models.recourse import Detours, recourse
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.settings import Level, Settings

CHANCE_TOLERANCE = 1e-9


class LoadModel:
    """Routes are given as positions in `problem.stops`."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.model = settings.demand_model
        self.typical = np.array(problem.typical_demands)

    @cached_property
    def corners(self) -> Floats:
        return np.array([demand.corners for demand in self.problem.demands])

    @cached_property
    def grid(self) -> Grid:
        capacities = [vehicle.capacity for vehicle in self.problem.fleet if vehicle.capacity is not None]
        return Grid.for_loads(all_demands(self.problem), capacities)

    def capacity_steps(self, vehicle: VehicleType) -> int:
        return 2**60 if vehicle.capacity is None else max(1, int(self.grid.steps(vehicle.capacity)))

    def load_limit(self, vehicle: VehicleType) -> float:
        """The most typical load that a route may have, where the model limits that."""
        if self.model == "typical":
            return vehicle.room
        if self.model == "recourse" and self.settings.max_load is not None:
            return vehicle.room * self.settings.max_load
        return np.inf

    def figures(self, route: Sequence[int], vehicle: VehicleType) -> dict[str, Figure]:
        """Recourse comes as distance, not yet as money."""
        figures = {"load": Figure(float(self.typical[route].sum()))}
        if self.model == "credibility":
            figures["credibility"] = Figure(round(credibility(self.corners[route].sum(0), vehicle.room), 12))
        if self.model in ("belief", "recourse"):
            days, capacity = self._days(route), self.capacity_steps(vehicle)
            belief, plausibility = fit_through_each_stop(days, capacity)
            figures["belief"] = Figure.within(*belief[:, -1])
            figures["plausibility"] = Figure.within(*plausibility[:, -1])
        if self.model == "recourse":
            lower, upper = recourse(days, capacity, self._detours(route, vehicle))
            chosen = upper if self.settings.attitude == "pessimistic" else lower
            figures |= {"recourse": chosen, "recourse_lower": lower, "recourse_upper": upper}
        return figures

    def broken_limit(self, metrics: dict[str, float], vehicle: VehicleType, level: Level) -> str | None:
        """What is wrong with a route's load at this level, as the rest of a sentence."""
        limit = self.load_limit(vehicle)
        if metrics["load"] > limit * (1 + LOAD_TOLERANCE):
            return f"has a load of {metrics['load']:g}, above the limit of {limit:g}"
        for name, least in level._asdict().items():
            if least and metrics[name] < least - CHANCE_TOLERANCE:
                return f"fits a capacity of {vehicle.room:g} with {name} {metrics[name]:.4g}, below {least:g}"
        return None

    def chances_of_overflow(self, route: Sequence[int], vehicle: VehicleType) -> list[tuple[float, float]]:
        """The least and the most chance that the load has passed the capacity by each stop."""
        if self.model in ("belief", "recourse"):
            belief, plausibility = fit_through_each_stop(self._days(route), self.capacity_steps(vehicle))
            return list(zip((1 - plausibility[1]).tolist(), (1 - belief[0]).tolist(), strict=True))
        corners = (
            self.corners[route] if self.model == "credibility" else np.outer(self.typical[route], np.ones(4))
        )
        return [(1 - credibility(load, vehicle.room),) * 2 for load in corners.cumsum(0)]

    def _days(self, route: Sequence[int]) -> list[RouteDay]:
        return [
            (day.mass, [[self.grid.sets(case[stop]) for stop in route] for case in day.cases])
            for day in self.problem.days
        ]

    def _detours(self, route: Sequence[int], vehicle: VehicleType) -> Detours:
        distance, depot = self.problem.network.distance, self.problem.depot_node(vehicle)
        nodes = np.add(route, len(self.problem.depots))
        home, out = distance(nodes, depot), distance(depot, nodes)
        if self.settings.when_full == "continue":
            return Detours(home + out)
        return Detours(home + out, np.append(home[:-1] + out[1:] - distance(nodes[:-1], nodes[1:]), 0.0))
