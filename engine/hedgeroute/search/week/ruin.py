"""Takes strings of customers out (Christiaens and Vanden Berghe 2020), and trades trips and tails between routes."""

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.week.layout import NONE, WeekInstance, WeekPlan
from hedgeroute.search.week.routes import set_pattern, survey, touch, visit_of

_NEAR_STOPS = 10


@kernel_inline
def day_of(instance: WeekInstance, plan: WeekPlan, customer: int) -> int:
    """One of its days, at random."""
    pattern = plan.patterns[customer]
    return instance.visits[
        visit_of(instance, pattern, below(plan.random, instance.patterns[pattern].size))
    ].day


@kernel_inline
def _take_out(instance: WeekInstance, plan: WeekPlan, customer: int, day: int) -> None:
    """Leaves a hole in its route."""
    spot = plan.spots[day, customer]
    if spot.route == NONE:
        plan.now.totals[0].cost -= instance.nodes[customer].forgone
    else:
        touch(plan, spot.route)
        plan.now.links[spot.route, spot.position].visit, spot.route = NONE, NONE


@kernel_part
def _lift(instance: WeekInstance, plan: WeekPlan, customer: int, only_day: int) -> None:
    run, pattern = plan.run[0], plan.patterns[customer]
    if plan.node_marks[customer] == run.stamp:
        return
    entry, plan.node_marks[customer] = plan.lifted[run.lifted], run.stamp
    entry.customer, entry.pattern, entry.visit = customer, pattern, NONE
    run.lifted += 1
    if only_day != NONE:
        entry.visit = plan.spots[only_day, customer].visit
        _take_out(instance, plan, customer, only_day)
        return
    for nth in range(instance.patterns[pattern].size):
        _take_out(instance, plan, customer, instance.visits[visit_of(instance, pattern, nth)].day)
    plan.now.totals[0].cost -= instance.patterns[pattern].price
    set_pattern(instance, plan, customer, NONE)


@kernel_part
def ruin(instance: WeekInstance, plan: WeekPlan, seed: int, day: int) -> None:
    """Strings around the seed, from its routes of that day or of any day.

    Their customers leave all their days, or only that one. To close a route, the first string is the whole of it.
    """
    run, mode, random = plan.run[0], instance.mode[0], plan.random
    run.stamp += 1
    only_day = day if uniform(random) < mode.one_day_chance else NONE
    is_any_day = only_day == NONE and uniform(random) < mode.any_day_chance
    is_closing, cuts_once = uniform(random) < mode.closing_chance, uniform(random) < 0.5
    quota = 1 + below(random, mode.removals)
    for index in range(-1, instance.neighbours.shape[1]):
        customer = seed if index < 0 else instance.neighbours[seed, index]
        if run.lifted >= quota:
            break
        if plan.node_marks[customer] == run.stamp:
            continue
        spot = plan.spots[day_of(instance, plan, customer) if is_any_day else day, customer]
        if spot.route == NONE:
            if spot.visit != NONE:
                _lift(instance, plan, customer, only_day)
        elif not (cuts_once and plan.route_marks[spot.route] == run.stamp):
            number, size = spot.route, plan.now.routes[spot.route].size
            plan.route_marks[number] = run.stamp
            length = 1 + below(random, min(size, mode.longest_string, quota - run.lifted))
            length = size if is_closing else length
            lowest, highest = max(1, spot.position - length + 1), min(spot.position, size - length + 1)
            first = lowest + below(random, highest - lowest + 1)
            for position in range(first, first + length):
                _lift(instance, plan, plan.now.links[number, position].node, only_day)
    for index in range(run.touched):
        _close_holes(instance, plan, plan.touched[index])


@kernel_inline
def _close_holes(instance: WeekInstance, plan: WeekPlan, number: int) -> None:
    route, links, size = plan.now.routes[number], plan.now.links[number], 0
    for position in range(1, route.size + 1):
        if links[position].visit != NONE:
            size += 1
            links[size].visit = links[position].visit
    if size < route.size:
        route.size = size
        survey(instance, plan, number)


@kernel_inline
def _trip_around(plan: WeekPlan, number: int, position: int) -> tuple[int, int]:
    """The gaps at its two ends."""
    links, size = plan.now.links[number], plan.now.routes[number].size
    begin, end = max(position - 1, 0), min(position, size)
    while begin and not links[begin].is_made:
        begin -= 1
    while end < size and not links[end].is_made:
        end += 1
    return begin, end


@kernel_part
def trade(instance: WeekInstance, plan: WeekPlan, seed: int, day: int) -> None:
    """Turns the seed's trip round, moves it, swaps it for another, or swaps the tails of two routes."""
    random, spot, seats = plan.random, plan.spots[day, seed], instance.seats[day]
    one, move = spot.route, below(random, 5)
    if one == NONE:
        return
    begin, end = _trip_around(plan, one, spot.position)
    near = plan.spots[
        day, instance.neighbours[seed, below(random, min(_NEAR_STOPS, instance.neighbours.shape[1]))]
    ]
    other, position = near.route, near.position
    if other == NONE or (move < 3 and uniform(random) < 0.5):
        other = seats[0] + below(random, seats[len(seats) - 1] - seats[0])
        position = 1 + below(random, plan.now.routes[other].size)
    size, other_size = plan.now.routes[one].size, plan.now.routes[other].size
    other_begin, other_end = _trip_around(plan, other, position)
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
