"""Builds what the rules of a working day need, for the problems that have any."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hedgeroute.models.demand.credibility import CredibleLoads, demand_at
from hedgeroute.models.demand.loads import LOAD_TOLERANCE
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import Level, Settings
from hedgeroute.search.kernel.layout import DIRECT, PLACING, Instance
from hedgeroute.search.kernel.segments import LOAD
from hedgeroute.search.kernel.timetable import TIMED_CALL
from hedgeroute.search.kernel.workday.layout import (
    GAP,
    HOLD,
    NEAREST_RELOAD,
    SURVEY,
    WORKDAY_MODE,
    Workday,
)
from hedgeroute.search.running.requests import pair_nodes

# The search keeps these rules with no more than `kernel.layout`, or leaves them to a model.
_PLAIN_RULES = {"skills", "prizes", "end", "time_kinds", "sequence", "own_travel", "pairs", "uncertain_pairs"}
NO_WORKDAY: Any = None


def has_workday(problem: Problem, settings: Settings) -> bool:
    """`skip`, `soft` and the papers' solvers keep the longest duration themselves. Settings must be resolved."""
    own_clock = settings.time_model in ("skip", "soft") or settings.solver != "auto"
    limited = not own_clock and any(vehicle.max_duration for vehicle in problem.fleet)
    if limited or settings.weighs_hours or len(problem.networks) > 1 or _mixes_loads(problem):
        return True
    return bool(rules_of(problem).keys() - _PLAIN_RULES)


def _mixes_loads(problem: Problem) -> bool:
    """Whether there are pairs, and also goods from the depot or plain stops."""
    return bool(problem.pairs) and any(
        stop.id not in problem.other_end or (demand.most and not stop.deliver_to)
        for stop, demand in zip(problem.stops, problem.demands, strict=True)
    )


def workday_at(pricer: Pricer, kinds: Sequence[VehicleType], instance: Instance, level: Level) -> Workday:
    """The parts that never change. `with_own_scratch` adds the rest."""
    problem, nodes = pricer.problem, len(instance.nodes)
    mode = np.zeros(1, WORKDAY_MODE)
    is_uneven = instance.vehicles["break_length"].any() or len(instance.windows) or len(instance.traffic)
    mode["walked"] = instance.mode["timed"][0] and is_uneven
    mode["least_factor"] = instance.traffic["factor"].min(initial=1.0)

    loads = np.zeros((nodes, len(problem.measures)), LOAD)
    stops = loads[len(problem.depots) :][: len(problem.stops)]
    stops["delivery"], stops["pickup"] = _amounts(pricer, level)
    if problem.pairs:
        collected = pricer.loads.counted_collections(level)
        collections, deliveries = pair_nodes(problem) - len(problem.depots)
        stops["pickup"][collections] += collected[collections]
        stops["pickup"][deliveries] -= collected[collections]
    loads["delivery"][:, 0] = instance.nodes["demand"]
    loads["peak"] = np.maximum(loads["delivery"], loads["pickup"])

    holds = np.zeros((len(kinds), len(problem.measures)), HOLD)
    capacities = np.array([problem.capacities(kind) for kind in kinds])
    carried = [[kind.carrying.get(name, 0.0) for name in problem.measures] for kind in kinds]
    holds["capacity"], holds["carrying"] = (
        capacities * (1 + LOAD_TOLERANCE / 2),
        np.minimum(carried, capacities),
    )
    holds["capacity"][:, 0] = instance.vehicles["capacity"]
    holds["carrying"] = np.minimum(holds["carrying"], holds["capacity"])
    usual = stops["peak"].mean(axis=0)
    holds["weight"] = 1 / np.where(usual > 0, usual, 1.0)

    places = [problem.reload_nodes(kind) for kind in kinds]
    reloads = np.full((len(kinds), max(map(len, places)) + 1), DIRECT, np.int32)
    nearest = np.zeros((len(kinds), nodes), NEAREST_RELOAD)
    for kind, own in enumerate(map(list, places)):
        reloads[kind, : len(own)] = own
        driven = instance.variant(instance.vehicles["way"][kind])
        nearest["to_reload"][kind] = driven.distance_to[own].min(axis=0, initial=math.inf)
        nearest["from_reload"][kind] = driven.distance[own].min(axis=0, initial=math.inf)
    return Workday(mode, loads, holds, reloads, nearest, *[NO_WORKDAY] * 5)


def with_own_scratch(workday: Workday, slots: int, longest_walk: int, tries: int) -> Workday:
    nodes, measures = workday.loads.shape
    return workday.replace(
        gaps=np.zeros(nodes + slots, GAP),
        gap_loads=np.zeros((nodes + slots, measures, 2), LOAD),
        surveys=np.zeros(slots, SURVEY),
        placings=np.zeros(tries + 2, PLACING),
        calls=np.zeros(longest_walk + 2, TIMED_CALL),
    )


def _amounts(pricer: Pricer, level: Level) -> tuple[Any, Any]:
    """What each stop delivers and picks up in each measure, as it counts at the level."""
    loads = pricer.loads
    if not isinstance(loads, CredibleLoads):
        return loads.cargo.delivered, loads.cargo.picked
    delivered, picked = (
        demand_at(c.reshape(-1, 4), level.credibility).reshape(c.shape[:2]) for c in loads.fuzzy
    )
    return delivered, picked
