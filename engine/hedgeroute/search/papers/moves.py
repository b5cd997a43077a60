"""The moves that the solvers share: cheapest insertion, and descent by Or-opt, swap and 2-opt."""

import math
from typing import Any

from hedgeroute.compiling import kernel, kernel_inline, kernel_part
from hedgeroute.search.layout import DISTANCE, TIME_PENALTY
from hedgeroute.search.papers.kit import (
    LOOSE,
    NOISE,
    NONE,
    OTHER_TRIAL,
    TRIAL,
    Kit,
    commit,
    measure,
    price,
    reverse,
    splice,
    worth,
)

# Moves within a route, and from 1 up the shift of so many stops in a row.
TWO_OPT, SWAP = -1, 0
# A move is taken if it improves the weighted blend; if it dominates; or if it gains a larger share than it loses,
# with the second measure's share weighted.
BLENDS, DOMINATES, TRADES = range(3)
UNLIMITED = 2**62


@kernel_inline
def stop_at(kit: Kit, row: int, index: int) -> int:
    """The depot lies beyond both ends of a route."""
    return kit.stops[row, index] if 0 <= index < kit.routes[row].size else kit.state[0].depot


@kernel_part
def try_insertion(kit: Kit, row: int, donor: int, index: int) -> None:
    """Makes the other trial this route with the donor's stop at its best place. Without windows, the nearest."""
    state, stop, before = kit.state[0], kit.stops[donor, index], kit.state[0].depot
    best, least = 0, math.inf
    for place in range(kit.routes[row].size + 1):
        if state.timed or state.soft:
            splice(kit.stops, kit.routes, OTHER_TRIAL, row, place, place, donor, index, index + 1)
            price(kit, OTHER_TRIAL, math.inf)
            value = worth(state, kit.routes[OTHER_TRIAL])
        else:
            after = stop_at(kit, row, place)
            value = (
                float(kit.distance[before, stop]) + kit.distance[stop, after] - kit.distance[before, after]
            )
            before = after
        if value < least:
            best, least = place, value
    splice(kit.stops, kit.routes, OTHER_TRIAL, row, best, best, donor, index, index + 1)
    price(kit, OTHER_TRIAL, math.inf)


@kernel
def fill(kit: Kit) -> None:
    """Inserts the loose stops in their order, each where it adds least."""
    state = kit.state[0]
    for index in range(kit.routes[LOOSE].size):
        best, least, demand = 0, math.inf, kit.nodes[kit.stops[LOOSE, index]].demand
        for row in range(state.slots):
            if kit.routes[row].load + demand <= state.capacity or least > state.breach:
                try_insertion(kit, row, LOOSE, index)
                added = worth(state, kit.routes[OTHER_TRIAL]) - worth(state, kit.routes[row])
                if added < least:
                    best, least = row, added
        try_insertion(kit, best, LOOSE, index)
        commit(state, kit.stops, kit.routes, NONE, best)


@kernel_inline
def is_better(rule: int, weight: float, new: Any, old: Any) -> bool:
    """Each is (first measure, second measure, excess). Less excess outweighs the rest."""
    if abs(new[2] - old[2]) > NOISE or (new[2] > 0) != (old[2] > 0):
        return new[2] < old[2]
    first, second = old[0] - new[0], old[1] - new[1]
    if rule == BLENDS:
        return weight * first + (1 - weight) * second > NOISE
    if rule == DOMINATES:
        return min(first, second) >= -NOISE / 100 and max(first, second) > NOISE
    return first / (old[0] + 1e-3) + weight * second / (old[1] + 1e-3) > NOISE


@kernel_inline
def _allowance(state: Any, one: Any, other: Any, rule: int) -> float:
    """How much longer these two routes can grow in a move that the rule could still take."""
    if state.excess or state.first_measure > DISTANCE or (rule == BLENDS and state.weight < 1):
        return math.inf
    penalty, rate = one.penalty + other.penalty, max(min(state.distance_cost, 1.0), NOISE)
    allowance = one.recourse + other.recourse + penalty * (not state.soft) / rate
    if rule == TRADES and state.second_measure != state.first_measure:
        gain = penalty / (state.second + NOISE) if state.second_measure == TIME_PENALTY else 1.0
        allowance += state.weight * gain * state.first / rate
    return allowance + NOISE


@kernel_part
def try_move(kit: Kit, one: int, index: int, other: int, place: int, move: int, allowance: float) -> bool:
    """Builds the trials for a move of the stop at `index` to `place`. False if there is none worth measuring."""
    stops, routes, end = kit.stops, kit.routes, index + max(move, 1)
    state, alone = kit.state[0], other == NONE
    if end > routes[one].size or (alone and (place == index or (move <= SWAP and place < index))):
        return False
    if alone and move > SWAP:
        if place > routes[one].size - move:
            return False
        splice(stops, routes, OTHER_TRIAL, one, index, end, one, 0, 0)
        splice(stops, routes, TRIAL, OTHER_TRIAL, place, place, one, index, end)
    elif alone:
        splice(stops, routes, TRIAL, one, 0, 0, one, 0, 0)
        if move == TWO_OPT:
            reverse(stops[TRIAL], index, place)
        else:
            stops[TRIAL, index], stops[TRIAL, place] = stops[one, place], stops[one, index]
    else:
        resume = place + (move == SWAP)
        if resume > routes[other].size:
            return False
        splice(stops, routes, OTHER_TRIAL, other, place, resume, one, index, end)
        splice(stops, routes, TRIAL, one, index, end, other, place, resume)
    longest = routes[one].distance + routes[other].distance + allowance
    if not alone:
        price(kit, OTHER_TRIAL, longest)
        if routes[OTHER_TRIAL].excess and not state.excess:
            return False
        longest -= routes[OTHER_TRIAL].distance
    price(kit, TRIAL, longest)
    return True


@kernel_inline
def _growth(kit: Kit, one: int, index: int, other: int, place: int, move: int) -> float:
    """The distance that a swap or a shift between two routes adds, in constant time."""
    legs, end = kit.distance, index + max(move, 1)
    head, tail = kit.stops[one, index], kit.stops[one, end - 1]
    before, after = stop_at(kit, one, index - 1), stop_at(kit, one, end)
    left, right = stop_at(kit, other, place - 1), stop_at(kit, other, place + (move == SWAP))
    growth = float(legs[left, head]) + legs[tail, right] - legs[before, head] - legs[tail, after]
    if move > SWAP:
        return growth + legs[before, after] - legs[left, right]
    stop = stop_at(kit, other, place)
    return growth + legs[before, stop] + legs[stop, after] - legs[left, stop] - legs[stop, right]


@kernel_part
def _improve(kit: Kit, one: int, other: int, move: int, rule: int) -> int:
    """Takes each improving move of one kind from one route to another, or within it, and counts them."""
    state, route, target, taken = kit.state[0], kit.routes[one], kit.routes[other], 0
    for index in range(route.size - max(move, 1) + 1):
        if index + max(move, 1) > route.size or state.work >= state.limit:
            break
        # Emptying a route may save a vehicle, whatever the distance.
        allowance = math.inf if move == route.size else _allowance(state, route, target, rule)
        load = target.load
        for offset in range(max(move, 0)):
            load += kit.nodes[kit.stops[one, index + offset]].demand
        if other != NONE and load > state.capacity and not state.excess:
            continue
        for place in range(route.size if other == NONE else target.size + 1):
            if other != NONE and _growth(kit, one, index, other, place, move) > allowance:
                continue
            if try_move(kit, one, index, other, place, move, allowance) and is_better(
                rule,
                state.weight,
                measure(state, kit.routes, one, other),
                (state.first, state.second, state.excess),
            ):
                commit(state, kit.stops, kit.routes, one, other)
                taken += 1
                break
    return taken


@kernel
def descend(kit: Kit, first_move: int, last_move: int, rule: int, most: int) -> None:
    """First improvement, by a range of moves, around the fresh routes. It ends after about `most` moves."""
    state, one = kit.state[0], 0
    while one < state.slots and most > 0 and state.work < state.limit:
        if not kit.routes[one].fresh:
            one += 1
            continue
        kit.routes[one].fresh = False
        for move in range(first_move, last_move + 1):
            for turn in range(1 if move == TWO_OPT else state.slots * (1 if move == SWAP else 2)):
                other = one if move == TWO_OPT else turn if move == SWAP else turn // 2
                source, target = (other, one) if move > SWAP and turn % 2 else (one, other)
                if max(one, other) < state.slots and (source != target or move <= SWAP or turn % 2):
                    most -= _improve(kit, source, NONE if source == target else target, move, rule)
        one = 0
