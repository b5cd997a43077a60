"""Moves within one day that keep whole stretches: trips and tails, traded between routes or turned round."""

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.week.layout import NONE, WeekInstance, WeekPlan
from hedgeroute.search.week.routes import survey, touch, trip_around

_NEAR_STOPS = 10


@kernel_part
def trade(instance: WeekInstance, plan: WeekPlan, seed: int, day: int) -> None:
    """Turns the seed's trip round, moves it, swaps it for another, or swaps the tails of two routes."""
    random, spot, seats = plan.random, plan.spots[day, seed], instance.seats[day]
    one, move = spot.route, below(random, 5)
    if one == NONE:
        return
    begin, end = trip_around(plan, one, spot.position)
    near = plan.spots[
        day, instance.neighbours[seed, below(random, min(_NEAR_STOPS, instance.neighbours.shape[1]))]
    ]
    other, position = near.route, near.position
    if other == NONE or (move < 3 and uniform(random) < 0.5):
        other = seats[0] + below(random, seats[len(seats) - 1] - seats[0])
        position = 1 + below(random, plan.now.routes[other].size)
    size, other_size = plan.now.routes[one].size, plan.now.routes[other].size
    other_begin, other_end = trip_around(plan, other, position)
    if move == 0 or (one == other and (move > 2 or begin == other_begin)):
        if move and one == other and position != spot.position:
            begin, end = min(position, spot.position), max(position, spot.position)
        _reverse(plan, one, begin, end)
        _changed(instance, plan, one)
        return
    if move == 1:
        other_begin = other_end = other_begin if uniform(random) < 0.5 else other_end
    elif move > 2:
        begin, end, other_begin, other_end = spot.position, size, min(position - 1, other_size), other_size
    if one == other:
        _swap_within(plan, one, (begin, end), (other_begin, other_end))
    elif not _swap_between(instance, plan, (one, begin, end), (other, other_begin, other_end)):
        return
    _changed(instance, plan, one)
    _changed(instance, plan, other)


@kernel_inline
def _changed(instance: WeekInstance, plan: WeekPlan, number: int) -> None:
    touch(plan, number)
    survey(instance, plan, number)


@kernel_part
def _reverse(plan: WeekPlan, number: int, begin: int, end: int) -> None:
    """The stops between two gaps."""
    links = plan.now.links[number]
    for step in range((end - begin) // 2):
        first, last = links[begin + 1 + step], links[end - step]
        first.visit, last.visit = last.visit, first.visit


@kernel_inline
def _swap_within(plan: WeekPlan, number: int, one: tuple[int, int], other: tuple[int, int]) -> None:
    first, last = (one, other) if one[0] + one[1] < other[0] + other[1] else (other, one)
    _reverse(plan, number, first[0], first[1])
    _reverse(plan, number, first[1], last[0])
    _reverse(plan, number, last[0], last[1])
    _reverse(plan, number, first[0], last[1])


@kernel_inline
def _swap_between(
    instance: WeekInstance, plan: WeekPlan, one: tuple[int, int, int], other: tuple[int, int, int]
) -> bool:
    """Each is a route and two of its gaps. False, with nothing changed, if a vehicle may not take the other's stops."""
    now, carried = plan.now, plan.carried
    for side in range(2):
        (number, begin, end), (giver, first, last) = (other, one) if side else (one, other)
        route = now.routes[number]
        size = route.size - (end - begin) + (last - first)
        if size > instance.vehicles[route.kind].max_stops:
            return False
        carried[side, 0] = size
        for position in range(1, size + 1):
            if begin < position <= begin + last - first:
                visit = now.links[giver, first + position - begin].visit
                if not instance.admits[visit, route.kind]:
                    return False
            else:
                visit = now.links[
                    number, position if position <= begin else position - size + route.size
                ].visit
            carried[side, position] = visit
    for side in range(2):
        number = other[0] if side else one[0]
        now.routes[number].size = carried[side, 0]
        for position in range(1, carried[side, 0] + 1):
            now.links[number, position].visit = carried[side, position]
    return True
