"""Simulated annealing, after Helal et al. 2018, section 4.1 and Appendix G."""

import math
from typing import Any

import numpy as np

from hedgeroute.compiling import kernel, kernel_inline, kernel_part
from hedgeroute.random_bits import below, uniform
from hedgeroute.search.papers.kit import (
    LOOSE,
    NONE,
    OTHER_TRIAL,
    TRIAL,
    Kit,
    commit,
    offer,
    price,
    reverse,
    settle,
    splice,
    worth,
)
from hedgeroute.search.papers.lane import Lane
from hedgeroute.search.papers.moves import stop_at, try_insertion

HOT, COOLING, FREEZING, TRIALS, STEPS_PER_TEMPERATURE = 5000.0, 0.82, 1.0, 5, 30_000
MOVED, FIX_CHANCE, FLIP_CHANCE = 5, 0.8, 0.25
# The temperatures were tuned on instances whose farthest stop is about this far from the depot.
_TUNED_REACH = 100.0
_BATCH = 250


@kernel_inline
def _lowest(keys: Any, stops: Any) -> int:
    best = stops[0]
    for stop in stops:
        if keys[stop] < keys[best]:
            best = stop
    return best


@kernel_part
def _remove(kit: Kit, stops: Any, keys: Any, fixing: int) -> None:
    """Loosens random stops other than those nearest to the next (fix-minimum), or those farthest from both
    their neighbours (replace-highest-average).
    """
    state, loose = kit.state[0], kit.routes[LOOSE]
    for row in range(state.slots):
        for index in range(kit.routes[row].size):
            stop = kit.stops[row, index]
            onward = kit.distance[stop, stop_at(kit, row, index + 1)]
            keys[stop] = onward if fixing else -onward - kit.distance[stop_at(kit, row, index - 1), stop]
    fixed = min(MOVED, len(stops) // 3) * fixing
    loose.size = 1 + below(kit.random, min(MOVED, len(stops) - fixed))
    for number in range(-fixed, loose.size):
        stop = stops[below(kit.random, len(stops))] if fixing and number >= 0 else _lowest(keys, stops)
        while math.isinf(keys[stop]):
            stop = stops[below(kit.random, len(stops))]
        keys[stop] = math.inf
        if number >= 0:
            kit.stops[LOOSE, number] = stop
    for number in range(loose.size):
        keys[kit.stops[LOOSE, number]] = math.nan
    for row in range(state.slots):
        size = 0
        for stop in kit.stops[row, : kit.routes[row].size]:
            kit.stops[row, size] = stop
            size += not math.isnan(keys[stop])
        if size < kit.routes[row].size:
            kit.routes[row].size = size
            price(kit, row, math.inf)
    settle(state, kit.routes)


@kernel
def scatter(kit: Kit, in_turn: int) -> None:
    """Puts each loose stop on a random route that can take it, or `in_turn` on the first."""
    state = kit.state[0]
    for index in range(kit.routes[LOOSE].size):
        start, demand = (
            0 if in_turn else below(kit.random, state.slots),
            kit.nodes[kit.stops[LOOSE, index]].demand,
        )
        if math.isinf(state.capacity) and not in_turn:
            # With no limit on the load, lighter routes are likelier.
            rival = below(kit.random, state.slots)
            if (
                uniform(kit.random) * (kit.routes[start].load + kit.routes[rival].load)
                > kit.routes[rival].load
            ):
                start = rival
        for turn in range(state.slots + 1):
            row = (start + turn) % state.slots
            if kit.routes[row].load + demand <= state.capacity or turn == state.slots:
                try_insertion(kit, row, LOOSE, index)
                if not kit.routes[OTHER_TRIAL].excess or turn == state.slots:
                    commit(state, kit.stops, kit.routes, NONE, row)
                    break


@kernel_part
def _copy(stops: Any, routes: Any, to_stops: Any, to_routes: Any, rows: int) -> None:
    for row in range(rows):
        to_routes[row] = routes[row]
        for index in range(routes[row].size):
            to_stops[row, index] = stops[row, index]


@kernel
def anneal(kit: Kit, stops: Any, keys: Any, saved_stops: Any, saved_routes: Any, temperature: float) -> None:
    state = kit.state[0]
    for _ in range(_BATCH):
        for operator in range(3):
            if state.work >= state.limit:
                return
            if uniform(kit.random) >= (FIX_CHANCE, 1.0, FLIP_CHANCE)[operator]:
                continue
            if operator == 2:
                row = below(kit.random, state.slots)
                splice(kit.stops, kit.routes, TRIAL, row, 0, 0, row, 0, 0)
                reverse(kit.stops[TRIAL], 0, kit.routes[row].size - 1)
                price(kit, TRIAL, math.inf)
                if worth(state, kit.routes[TRIAL]) < worth(state, kit.routes[row]):
                    commit(state, kit.stops, kit.routes, row, NONE)
            else:
                slots, cost, excess = state.slots, state.first, state.excess
                rows = min(slots + MOVED, len(kit.routes) + NONE)
                _copy(kit.stops, kit.routes, saved_stops, saved_routes, rows)
                _remove(kit, stops, keys, 1 - operator)
                scatter(kit, 0)
                rise = state.first - cost + state.breach * (state.excess - excess)
                if rise > -temperature * math.log(1 - uniform(kit.random)):
                    _copy(saved_stops, saved_routes, kit.stops, kit.routes, rows)
                    state.slots, state.first, state.second, state.excess = slots, cost, cost, excess
            offer(kit)


def search(lane: Lane) -> None:
    keys, saved = (
        np.zeros(len(lane.kit.nodes)),
        (np.zeros_like(lane.kit.stops), np.zeros_like(lane.kit.routes)),
    )
    scale = lane.encoding.farthest * lane.state["distance_cost"] / _TUNED_REACH
    temperatures = scale * HOT * COOLING ** np.arange(math.ceil(math.log(FREEZING / HOT, COOLING)))
    for until in lane.levels():
        trial = 0
        while not trial or lane.has_room(until):
            lane.activity = f"Annealing, trial {trial + 1}"
            lane.loosen(lane.random.permutation(lane.stops) if trial else lane.stops)
            scatter(lane.kit, int(not trial))
            lane.keep()
            end = lane.step(until, max(1, TRIALS - trial))
            for stage, temperature in enumerate(temperatures):
                cooler = lane.step(end, len(temperatures) - stage)
                for _ in range(STEPS_PER_TEMPERATURE // _BATCH):
                    if not lane.has_room(cooler):
                        break
                    anneal(lane.kit, lane.stops, keys, *saved, temperature)
            trial += 1
