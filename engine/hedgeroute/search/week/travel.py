"""The legs and the times of the week's kernel. Where a rule of time is too fine for it, it takes a rough mean."""

import math
from typing import Any

import numpy as np

from hedgeroute.problem.network import Network
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import Settings
from hedgeroute.search.kernel.layout import Records
from hedgeroute.search.kernel.segments import Span, join_spans
from hedgeroute.search.running.matrices import by_blocks
from hedgeroute.search.week.layout import LEG
from hedgeroute.search.week.loads import counted_minutes

_MOST_NEIGHBOURS = 100
_SINGLE_ROUNDING = 1e-4
_USUAL_LEG_MINUTES, _WORKING_MINUTES = 10.0, 480.0


def legs_of(problem: Problem, settings: Settings) -> tuple[Records, list[int]]:
    """The legs for each way of travelling, and the way of each vehicle type."""
    networks, size = problem.networks, len(problem.places)
    legs = np.zeros((len(networks), size + 1, size + 1), LEG)
    for own, network in zip(legs, networks, strict=True):
        own["length"] = by_blocks(network.distance, size, np.float32, 1)
        own["minutes"] = by_blocks(network.plain_time, size, np.float32, 1)
        own["minutes"] *= _slowness(problem, settings, network)
        for pair in problem.pairs:
            collection, delivery = (problem.node_of[end] for end in pair)
            between = own[collection, delivery].copy()
            own[collection] = own[delivery]
            own["length"][collection] += between["length"]
            # The minutes between the two ends are part of the call, and `spans_of` finds them here.
            own[collection, collection] = between
    return legs, [networks.index(problem.network_of(vehicle)) for vehicle in problem.fleet]


def _slowness(problem: Problem, settings: Settings, network: Network) -> float:
    factor = 1.0
    if settings.travel_gamma:
        shape, scale, shift = settings.travel_gamma
        factor = shape * scale + shift
    elif network.template:
        factor = counted_minutes(network.template.apply(_USUAL_LEG_MINUTES)) / _USUAL_LEG_MINUTES
    if changes := sorted(problem.travel.traffic):
        begins, ends = problem.shift(problem.fleet[0])
        clocks = np.linspace(begins, min(ends, begins + _WORKING_MINUTES))
        factors = np.array([1.0, *(own for _, own in changes)])
        factor *= factors[np.searchsorted([clock for clock, _ in changes], clocks, "right")].mean()
    return factor


def spans_of(problem: Problem, legs: Records, spans: Records) -> None:
    """Fills in each place's call. Several windows count as one from the first to the last."""
    own = []
    for node, place in enumerate(problem.places):
        minutes, release = counted_minutes(problem.service_at(node)), getattr(place, "release", None)
        opens = max(place.windows[0][0], -math.inf if release is None else release)
        own.append(Span(minutes, minutes, 0.0, min(opens, place.windows[-1][1]), place.windows[-1][1]))
    for pair in problem.pairs:
        collection, delivery = (problem.node_of[end] for end in pair)
        between = float(legs["minutes"][collection, collection])
        own[collection] = join_spans.py_func(own[collection], between, own[delivery])
    spans[: len(own)] = [tuple(span) for span in own]


def nearest_customers(lengths: Any, customers: Any) -> Any:
    """By node, the nearest other customers. A lone one is its own neighbour."""
    count = max(1, min(_MOST_NEIGHBOURS, len(customers) - 1))
    neighbours = np.zeros((len(lengths), count), np.int32)
    for index, node in enumerate(customers):
        apart = np.minimum(lengths[node, customers], lengths[customers, node])
        apart[index] = np.inf
        neighbours[node] = customers[np.argsort(apart, kind="stable")[:count]]
    return neighbours


def can_reach(legs: Records, spans: Records, vehicles: Records) -> Any:
    """By node and kind, whether a route to it alone keeps the limits of time and distance.

    One customer that never can would hold the price of lateness at its ceiling for all.
    """
    columns = []
    for vehicle in vehicles:
        there, back = legs[vehicle["way"], vehicle["depot"]], legs[vehicle["way"], :, vehicle["finish"]]
        outward = spans["busy"][vehicle["depot"]] + there["minutes"]
        starts = np.maximum(vehicle["start"] + outward, spans["earliest"])
        homeward = spans["duration"] + back["minutes"]
        excess = [
            starts - spans["latest"],
            starts + homeward - vehicle["end"],
            outward + homeward - vehicle["max_duration"],
            there["length"] + back["length"] - vehicle["max_distance"],
        ]
        columns.append(np.max(excess, axis=0) <= _SINGLE_ROUNDING)
    return np.column_stack(columns)
