"""How different two plans are, from 0 to 1: the attribute-based Tversky distance of Løkketangen, Oppen, Oyola
and Woodruff (paper 1 of Oyola 2016, sections 4 and 5)."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from hedgeroute.decide.attributes import Table, Weights, arc_table, shares, stop_table
from hedgeroute.decide.tversky_kernel import Floats, Integers, Routes, Sets, add_terms
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Route

_CELLS_AT_ONCE = 2_000_000


def distances(problem: Problem, plans: Iterable[Plan], weights: Weights | None = None) -> Floats:
    """The symmetric matrix of distances between the plans. Stops that the problem lacks are ignored."""
    lower = _terms(_Layout(problem, list(plans)), weights or Weights(), by_stop=False)[:, :, 0]
    return np.clip((lower + lower.T) / len(problem.stops), 0.0, 1.0)


def distance(problem: Problem, one: Plan, other: Plan, weights: Weights | None = None) -> float:
    return float(distances(problem, (one, other), weights)[0, 1])


def stop_distances(
    problem: Problem, one: Plan, other: Plan, weights: Weights | None = None
) -> dict[str, float]:
    """How much each stop's route differs between two plans, from 0 to 1. Their mean is the distance."""
    # Equally good matchings of vehicles can blame different stops, so the pair is always taken in one order.
    pair = sorted((one, other), key=lambda plan: sorted(route.stops for route in plan.routes))
    terms = _terms(_Layout(problem, pair), weights or Weights(), by_stop=True)[1, 0]
    return dict(zip(problem.index_of, np.clip(terms, 0.0, 1.0).tolist(), strict=True))


def match_routes(one: Plan, other: Plan) -> list[int | None]:
    """For each route of `other`, the route of `one` that the same vehicle drives, so that most stops stay."""
    route_of = {stop: index for index, route in enumerate(one.routes) for stop in route.stops}
    overlap = np.zeros((len(other.routes), len(one.routes)))
    for index, route in enumerate(other.routes):
        for match in (route_of[stop] for stop in route.stops if stop in route_of):
            types = {route.vehicle_type, one.routes[match].vehicle_type} - {None}
            overlap[index, match] += len(types) < 2
    matches: list[int | None] = [None] * len(other.routes)
    for index, match in zip(*linear_sum_assignment(overlap, maximize=True), strict=True):
        if overlap[index, match]:
            matches[index] = int(match)
    return matches


def warm_up() -> None:
    """Compiles the kernel, or loads it from the cache."""
    problem = Problem(depots=(Depot(id="depot", x=0, y=0),), stops=(Stop(id="stop", x=1, y=0),))
    distances(problem, [Plan(routes=(Route(stops=("stop",)),))])


def _sets(groups: Sequence[Sequence[int]]) -> Sets:
    starts = np.cumsum([0, *map(len, groups)], dtype=np.int64)
    return Sets(starts, np.array([item for group in groups for item in group], dtype=np.int64))


class _Layout:
    """The plans as arrays, each with its routes in an order that renumbering does not change."""

    def __init__(self, problem: Problem, plans: list[Plan]) -> None:
        self.problem = problem
        index_of = problem.index_of
        type_of = {vehicle.name: index for index, vehicle in enumerate(problem.fleet)}
        self.walks: list[list[int]] = []
        members: list[list[int]] = []
        types, first = [], [0]
        of_stop = np.full((len(plans), len(problem.stops)), -1, dtype=np.int64)
        for row, plan in zip(of_stop, plans, strict=True):
            seen: set[int] = set()
            for route in sorted(plan.routes, key=lambda route: min(route.stops, default="")):
                visits = [index_of[stop] for stop in route.stops if stop in index_of]
                if not (stops := sorted(set(visits) - seen)):
                    continue
                seen.update(stops)
                row[stops] = len(members)
                members.append(stops)
                types.append(type_of.get(route.vehicle_type or "", 0))
                depot = problem.depot_node(problem.fleet[types[-1]])
                self.walks.append([depot, *(visit + len(problem.depots) for visit in visits), depot])
            first.append(len(members))
        self.routes = Routes(np.array(first, dtype=np.int64), of_stop, _sets(members))
        # Each ends in a spare cell, which the -1 of an unserved stop picks.
        self.types: Integers = np.array([*types, 0])
        self.sizes: Integers = np.array([*map(len, members), 0])

    def arcs(self, weights: Weights) -> tuple[Sets, Table]:
        size, symmetric = len(self.problem.places), self.problem.network.is_symmetric
        legs = _sets(
            [
                sorted({b * size + a if symmetric and b < a else a * size + b for a, b in pairwise(walk)})
                for walk in self.walks
            ]
        )
        distinct, items = np.unique(legs.items, return_inverse=True)
        table = arc_table(self.problem, weights, distinct // size, distinct % size)
        return Sets(legs.starts, items.astype(np.int64)), table


def _terms(layout: _Layout, weights: Weights, by_stop: bool) -> Floats:
    """Below the diagonal, the mixed terms of each two plans: by stop, or summed in a single cell."""
    routes, problem = layout.routes, layout.problem
    plan_count, stop_count = routes.of_stop.shape
    shape = (plan_count, plan_count, stop_count if by_stop else 1)
    stop_share, arc_share, tour_share = np.array(weights.mix) / sum(weights.mix)
    stop_terms, arc_terms, tour_terms = np.zeros((3, *shape))
    if stop_share:
        add_terms(routes, routes.stops, stop_table(problem, weights), True, stop_terms)
    if arc_share:
        add_terms(routes, *layout.arcs(weights), False, arc_terms)
    if tour_share:
        _add_tour_terms(layout, weights, tour_terms)
    terms = stop_share * stop_terms + arc_share * arc_terms + tour_share * tour_terms

    served = routes.of_stop >= 0
    if not served.all():
        # An unserved stop has no arcs, no tour and, like a stop served alone, no company.
        cost_of_leaving = stop_share * (layout.sizes[routes.of_stop] > 1) + (1 - stop_share) * served
        for plan in range(plan_count):
            left = (served[plan] != served[:plan]) * (cost_of_leaving[plan] + cost_of_leaving[:plan])
            terms[plan, :plan] += _cells(left, terms)
    return terms


def _cells(by_stop: Floats, terms: Floats) -> Floats:
    return by_stop if terms.shape[2] > 1 else by_stop.sum(axis=1, keepdims=True)


def _add_tour_terms(layout: _Layout, weights: Weights, terms: Floats) -> None:
    routes, problem = layout.routes, layout.problem
    weight = {attribute.name: share for attribute, share in shares(problem, weights, "tour").items()}
    served = routes.of_stop >= 0
    width = int(np.diff(routes.first).max(initial=0)) + 1
    numbers = np.where(served, routes.of_stop - routes.first[:-1, None], width - 1)
    sizes, types = layout.sizes[routes.of_stop], layout.types[routes.of_stop]
    depots = np.array([problem.depot_node(vehicle) for vehicle in problem.fleet])[types]
    step = max(1, _CELLS_AT_ONCE // width**2)
    for plan in range(len(numbers)):
        for start in range(0, plan, step):
            others = slice(start, min(start + step, plan))
            both = served[plan] & served[others]
            same_type = types[plan] == types[others]
            rows = np.arange(len(both))[:, None] * width + numbers[others]
            cells = rows * width + numbers[plan]
            overlap = np.bincount(cells.ravel(), minlength=len(both) * width**2)[cells]
            gaps = weight.get("stops", 0.0) * (
                1 - overlap / np.maximum(sizes[plan] + sizes[others] - overlap, 1)
            )
            if "vehicle" in weight:
                partners = _partners(cells[both & same_type], len(both), width)
                gaps += weight["vehicle"] * ((partners[rows] != numbers[plan]) | ~same_type)
            if "type" in weight:
                gaps += weight["type"] * ~same_type
            if "depot" in weight:
                gaps += weight["depot"] * (depots[plan] != depots[others])
            terms[plan, others] += _cells(gaps * both, terms)


def _partners(cells: Integers, pairs: int, width: int) -> NDArray[np.intp]:
    """For each pair of plans in turn, the route matched to each route, so that most stops keep their vehicle."""
    losses = np.bincount(cells, np.full(len(cells), -1.0), pairs * width**2).reshape(pairs, width, width)
    return np.concatenate([linear_sum_assignment(loss)[1] for loss in losses])
