"""What each customer costs in a plan. Every figure is an estimate from simulated days, unless nothing is uncertain."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hedgeroute.analysis.simulation.days import Floats
from hedgeroute.analysis.simulation.playing import Simulator
from hedgeroute.analysis.simulation.rating import Rater, is_uncertain
from hedgeroute.inputs.tables.words import pieces_of
from hedgeroute.models import reloading
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.requests import request_of
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.wording import formats
from hedgeroute.util.stages import in_turn

# A route is played again for each of its stops, so on fewer days than a plan is.
_DAYS_A_STOP = 1_000
_REVENUE = {"revenue", "revenues", "income", "turnover", "umsatz", "erlos", "erloes", "ingresos", "omzet"}


class Served(NamedTuple):
    """The `cost`s add up to the plan's average day, and the shares of `trouble` to 1 where there is any.

    `saving` is what the stop's route would cost less without it, with nothing else re-planned. For either end
    of a pair, that is without both.
    """

    stop: str
    is_served: bool
    cost: float
    saving: float
    trouble: float
    revenue: float | None


def cost_to_serve(rater: Rater, plan: Plan) -> list[Served]:
    """In the order of the stops. One that is left out costs its prize, if it has one, and earns nothing."""
    pricer, problem = rater.pricer, rater.pricer.problem
    days = min(rater.days, _DAYS_A_STOP) if is_uncertain(problem, pricer.settings) else 2
    trials = Rater(pricer, days, seed=rater.seed).simulator
    figures: dict[str, tuple[float, float, float]] = {}
    for route in in_turn([route for route in plan.routes if route.stops], "Sharing out route"):
        outcome = rater.simulator.route(route)
        costs = _shares(pricer, route, float(outcome.cost[0].mean()))
        savings, reliefs = np.array(list(_without_each(trials, route))).T
        troubles = (1 - float(outcome.is_clean[0].mean())) * _in_proportion(np.maximum(reliefs, 0))
        figures |= zip(
            route.stops, zip(costs.tolist(), savings.tolist(), troubles.tolist(), strict=True), strict=True
        )
    all_trouble, column = sum(own[2] for own in figures.values()) or 1.0, revenue_column(problem)
    found = []
    for stop in problem.stops:
        cost, saving, trouble = figures.get(stop.id, (stop.prize or 0.0, 0.0, 0.0))
        earns = stop.attributes.get(column or "")
        revenue = (earns if stop.id in figures else 0.0) if isinstance(earns, float) else None
        found.append(Served(stop.id, stop.id in figures, cost, saving, trouble / all_trouble, revenue))
    return found


def revenue_column(problem: Problem) -> str | None:
    """None also where the fleet has no prices, as a distance cannot be taken from money."""
    if formats.cost_unit(problem) == formats.distance_unit(problem) != "":
        return None
    numbers = (
        name for stop in problem.stops for name, own in stop.attributes.items() if isinstance(own, float)
    )
    return next((name for name in dict.fromkeys(numbers) if _REVENUE.intersection(pieces_of(name))), None)


def shapley_distances(distances: Floats) -> Floats:
    """What each stop between a trip's two ends adds to its length, averaged over every order of signing up.

    That is the Shapley value of the routing game of Potters, Curiel and Tijs (1992), where stops keep their order.
    A leg is driven once its two ends have signed up, and until one of the q stops between them does. With p of its
    ends being stops, each pays (p-1)! q! / (p+q)! of it, and the stops between them are paid the same sum back.
    """
    count = len(distances) - 2
    first, last = np.triu_indices(count + 2, 1)
    ends, between = (first > 0).astype(int) + (last <= count), last - first - 1
    paid = distances[first, last] / np.where(ends == 2, (between + 1) * (between + 2), between + 1)
    shares, refunds = np.zeros((2, count + 3))
    for end in (first, last):
        np.add.at(shares, end, paid)
    refund = np.where(ends == 0, distances[first, last], ends * paid) / np.maximum(between, 1)
    np.add.at(refunds, first + 1, refund)
    np.add.at(refunds, last, -refund)
    return (shares - np.cumsum(refunds))[1 : count + 1]


def _shares(pricer: Pricer, route: Route, total: float) -> Floats:
    """Each stop pays for its driving and its own time. The vehicle, waiting, reloading and trouble go by load."""
    problem = pricer.problem
    vehicle, calls = problem.vehicle_type(route.vehicle_type), pricer.timed(route).calls
    calls = [call for call in calls if call.kind != "break"]
    figures = pricer.route(route.path, vehicle.name, route.waits).metrics
    wage = figures.get("wages", 0.0) / (figures.get("duration") or np.inf)
    pace = sum(call.travel.typical for call in calls[1:]) / (figures["distance"] or np.inf)
    lengths: list[float] = []
    ends = [at for at, call in enumerate(calls) if call.kind != "visit"]
    for start, end in pairwise(ends):
        trip = calls[start : end + 1]
        nodes = np.array([call.node for call in trip])
        distances = np.array(problem.network_of(vehicle).distance(nodes[:, None], nodes), float)
        if trip[-1].kind == "end" and problem.end_node(vehicle) is None:
            distances[:, -1] = 0.0
        lengths += shapley_distances(distances).tolist()
    minutes = np.array([call.service.typical for call in calls if call.kind == "visit"])
    own = np.maximum(lengths, 0) * (vehicle.cost_per_distance + wage * pace) + wage * minutes
    if own.sum() > total:
        return total * _in_proportion(own)
    stops = [problem.index_of[stop] for stop in route.stops]
    pickups = [pickup.typical if (pickup := problem.stops[at].pickup) else 0.0 for at in stops]
    loads = np.asarray(problem.typical_demands)[stops] + pickups
    for at, stop in enumerate(route.stops):
        if (delivery := problem.delivery_of.get(stop)) in route.stops:
            half = problem.typical_demands[stops[at]] / 2
            loads[[at, route.stops.index(delivery)]] += -half, half
    return own + (total - own.sum()) * _in_proportion(loads)


def _without_each(simulator: Simulator, route: Route) -> Iterator[tuple[float, float]]:
    """For each stop, how much less the route costs without it, and on what share of days less it has trouble."""
    pricer, problem = simulator.pricer, simulator.pricer.problem

    def played(path: tuple[str, ...]) -> Floats:
        outcome = simulator.route(route.over(problem, path))
        return np.array([outcome.cost[0].mean(), 1 - outcome.is_clean[0].mean()])

    whole, vehicle = played(route.path), problem.vehicle_type(route.vehicle_type)
    for stop in route.stops:
        request = request_of(problem, stop)
        rest = [place for place in route.path if place not in request]
        is_all = set(route.stops) <= set(request)
        less = whole if is_all else whole - played(reloading.tidied(pricer, rest, vehicle))
        yield less[0], less[1] / len(request)


def _in_proportion(weights: Floats) -> Floats:
    return weights / weights.sum() if weights.sum() > 0 else np.full(len(weights), 1 / len(weights))
