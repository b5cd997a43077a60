"""Whom to call first: what it is worth to learn one customer's demand before the vehicles leave."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from hedgeroute.analysis.simulation.days import Days, Floats
from hedgeroute.analysis.simulation.playing import Simulator
from hedgeroute.decide.edit.placing import shortest_ways_in
from hedgeroute.models import reloading
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.requests import Request, may_take, requests_of
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.settings import Settings

_DAYS = 4000
_ANSWERS = 5
_MOST_MOVERS = 300
_ROUTES_TRIED = 2
# An effect must be this many standard errors large, or chance alone would put customers on the list.
_SIGNIFICANT = 3.0


class Move(NamedTuple):
    """`route` is None for a spare vehicle."""

    stop: str
    home: int
    route: int | None


class Enquiry(NamedTuple):
    """Estimates from simulated days. The risks are the chance that the customer's vehicle overflows.

    `saving` is the mean cost saved by choosing, after the answer and not before, which one stop to move, if
    any. `if_high` is that move for a high answer. `risk_shift` is how far the answer moves the risk, on average.
    """

    stop: str
    route: int
    risk: float
    risk_if_low: float
    risk_if_high: float
    risk_shift: float
    saving: float
    if_high: Move | None


def whom_to_call(
    problem: Problem,
    plan: Plan,
    settings: Settings | None = None,
    *,
    by: Literal["risk", "cost"] = "risk",
    count: int | None = 10,
    seed: int = 0,
) -> list[Enquiry]:
    """The customers whose exact demand matters most to this plan; none if no answer would change anything."""
    study = _Study(problem, plan, Pricer(problem, settings), seed)
    calls = [call for index in range(len(plan.routes)) for call in study.calls(index)]
    return ranked([call for call in calls if call.risk_shift or call.saving], by)[:count]


def ranked(calls: Sequence[Enquiry], by: Literal["risk", "cost"]) -> list[Enquiry]:
    return sorted(
        calls, key=lambda call: (-call.saving if by == "cost" else 0, -call.risk_shift, -call.saving)
    )


class _Study:
    def __init__(self, problem: Problem, plan: Plan, pricer: Pricer, seed: int) -> None:
        self.problem, self.routes = problem, plan.routes
        self.vehicles = [problem.vehicle_type(route.vehicle_type) for route in plan.routes]
        self.days = Days(problem, pricer.settings, _DAYS, seed, with_bounds=False)
        self.simulator = Simulator(pricer, self.days)
        # Loads are judged on the simulated days, so this pricer checks only the other limits.
        unloaded = problem.replace(
            fleet=[vehicle.replace(capacity=None, capacities={}) for vehicle in problem.fleet]
        )
        self.limits = Pricer(unloaded, Settings(demand_model="typical", time_model="typical"))

        played = [
            self._play(route.path, vehicle) for route, vehicle in zip(self.routes, self.vehicles, strict=True)
        ]
        self.costs, self.overflows = [cost for cost, _ in played], [overflows for _, overflows in played]
        riskiest = sorted(range(len(self.routes)), key=lambda index: -self.overflows[index].mean())
        movers = [(own, index) for index in riskiest for own in requests_of(problem, self._to_come(index))]
        self.moves = {move: change for mover in movers[:_MOST_MOVERS] for move, change in self._moves(*mover)}

    def calls(self, index: int) -> list[Enquiry]:
        moves = [None, *(move for move in self.moves if index in (move.home, move.route))]
        cost_changes = np.array([self.moves[move] if move else np.zeros(_DAYS) for move in moves])
        uncertain = (stop for stop in self._to_come(index) if np.ptp(self.days.demand(stop)[0]))
        return [self._call(stop, index, moves, cost_changes) for stop in uncertain]

    def _to_come(self, index: int) -> list[str]:
        underway = self.vehicles[index].underway
        served = {fact.place for fact in underway.facts} if underway else set()
        return [stop for stop in self.routes[index].stops if stop not in served]

    def _call(self, stop: str, index: int, moves: list[Move | None], cost_changes: Floats) -> Enquiry:
        demand, overflows = self.days.demand(stop)[0], self.overflows[index]
        edges = np.quantile(demand, np.arange(1, _ANSWERS) / _ANSWERS, method="lower")
        # A value that is common enough to be an edge twice, or the likeliest by far, is an answer of its own.
        common = np.array([edge for edge in np.unique(edges) if (demand == edge).mean() > 1 / _ANSWERS])
        bands = np.searchsorted(np.unique(edges), demand) + np.searchsorted(common, demand, side="right")
        _, answers, sizes = np.unique(bands, return_inverse=True, return_counts=True)

        risk = float(overflows.mean())
        risks = np.bincount(answers, overflows) / sizes
        scatter = float(sizes @ (risks - risk) ** 2)
        tells = scatter > risk * (1 - risk) * (len(sizes) + _SIGNIFICANT**2) + 1e-9
        shift = float(sizes @ np.abs(risks - risk)) / _DAYS if tells else 0.0

        # Moves are chosen on one half of the days and judged on the other, so that luck is not counted.
        half = _DAYS // 2
        totals = cost_changes[:, :half] @ (answers[:half, None] == np.arange(len(sizes)))
        blind, informed = totals.sum(axis=1).argmin(), totals.argmin(axis=0)
        saved = cost_changes[blind, half:] - cost_changes[informed[answers[half:]], np.arange(half, _DAYS)]
        saving = (
            float(saved.mean()) if saved.mean() > _SIGNIFICANT * saved.std() / np.sqrt(half) + 1e-9 else 0.0
        )
        if_high = moves[informed[-1]] if saving else None
        return Enquiry(stop, index, risk, float(risks[0]), float(risks[-1]), shift, saving, if_high)

    def _moves(self, request: Request, home: int) -> list[tuple[Move, Floats]]:
        """Its nearest places on other routes and on a spare vehicle, with each day's change in cost."""
        places = [
            (further, index, path)
            for index, route in enumerate(self.routes)
            if index != home
            for further, path in shortest_ways_in(self.problem, route, request, 1)
        ]
        options: list[tuple[int | None, tuple[str, ...], VehicleType]] = [
            (index, path, self.vehicles[index]) for _, index, path in sorted(places)[:_ROUTES_TRIED]
        ]
        spares = [v for v in self.problem.fleet if v.count is None or self.vehicles.count(v) < v.count]
        able = [vehicle for vehicle in spares if may_take(self.problem, vehicle, request)]
        options += [
            (None, reloading.completed(self.limits, request, vehicle.name), vehicle) for vehicle in able[:1]
        ]

        rest = reloading.completed(
            self.limits, [p for p in self.routes[home].path if p not in request], self.vehicles[home].name
        )
        relief = self._play(rest, self.vehicles[home])[0] - self.costs[home]
        return [
            (
                Move(request[0], home, to),
                relief + self._play(stops, vehicle)[0] - (0 if to is None else self.costs[to]),
            )
            for to, stops, vehicle in options
            if not self.limits.route(stops, vehicle.name).violations
        ]

    def _play(self, path: Sequence[str], vehicle: VehicleType) -> tuple[Floats, Floats]:
        """Each day's cost, and whether the vehicle overflows."""
        route = Route.along(self.problem, path, vehicle.name)
        if not route.stops:
            return np.zeros(_DAYS), np.zeros(_DAYS)
        outcome = self.simulator.route(route)
        return outcome.cost[0], np.minimum(outcome.overflows[0], 1.0)
