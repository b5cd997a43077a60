"""Puts customers back, each on the pattern whose insertions cost least together."""

import math
from typing import Any

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.kernel.segments import join_spans, read_span
from hedgeroute.search.week.layout import NONE, WeekInstance, WeekPlan
from hedgeroute.search.week.reloads import reloads_beside, reloads_with
from hedgeroute.search.week.routes import (
    Figures,
    Trial,
    current_value,
    figures_of,
    set_pattern,
    strain,
    survey,
    touch,
    visit_of,
)

# With up to so many routes a day, all are tried.
_FEW_ROUTES = 5
_DRAWS = 8


@kernel_part
def _try_route(instance: WeekInstance, plan: WeekPlan, number: int, visit_number: int) -> bool:
    """Lowers the visit's quote if it can. True if it did so with no new excess."""
    route, visit, quote = plan.now.routes[number], instance.visits[visit_number], plan.quotes[visit_number]
    vehicle, day, mode, run = (
        instance.vehicles[route.kind],
        instance.days[route.day],
        instance.mode[0],
        plan.run[0],
    )
    if route.size >= vehicle.max_stops or not instance.admits[visit_number, route.kind]:
        return False
    links, size, span = plan.now.links[number], route.size, instance.nodes[visit.customer].span
    onward, hither = instance.legs[vehicle.way, visit.customer], instance.legs_to[vehicle.way, visit.customer]
    is_free = size == 0 and route.day == run.opening_day
    floor = (
        -math.inf
        if is_free
        else _least_price(instance, plan, route, links[size].load + visit.load, span.busy)
    )
    if floor >= quote.price:
        return False
    # Under windows a detour may use up a wait, and so cost no wages.
    minute_cost, holds = 0.0 if mode.windowed else vehicle.minute_cost, False
    for gap in range(size + 1):
        link = links[gap]
        there, back = hither[link.node], onward[links[gap + 1].node]
        detour = 0.0 + there.length + back.length - link.length
        delay = 0.0 + there.minutes + back.minutes - link.minutes
        least = floor + vehicle.distance_cost * detour + minute_cost * delay - link.slack
        if least >= quote.price or (size > 1 and uniform(plan.random) < mode.blink_chance):
            continue
        minutes, warp = route.minutes + delay + span.busy, 0.0
        if mode.windowed:
            times, aside = plan.now.times[number, gap], link.reload.minutes if link.is_made else 0.0
            whole = join_spans(read_span(times.head), 0.0 + there.minutes, read_span(span))
            whole = join_spans(whole, aside + back.minutes, read_span(times.rest))
            minutes, warp = minutes + whole.duration - whole.busy, whole.warp
        trial = Trial(
            route.length + detour, minutes, links[size].load + visit.load, links[size].bulk + visit.bulk, warp
        )
        ahead, after, reloads = reloads_beside(instance, links, size, route.kind, gap, visit.customer)
        price, is_within = _added(instance, plan, route, figures_of(instance, route, trial, reloads), is_free)
        if price < quote.price and vehicle.max_trips > 1:
            reloads = reloads_with(vehicle, links, size, day.room, gap, visit, ahead, after)
            price, is_within = _added(
                instance, plan, route, figures_of(instance, route, trial, reloads), is_free
            )
        if price < quote.price:
            quote.price, quote.route, quote.position, holds = price, number, gap + 1, is_within
    return holds


@kernel_inline
def _least_price(instance: WeekInstance, plan: WeekPlan, route: Any, load: float, service: float) -> float:
    """What a visit adds to the route with no detour at all."""
    vehicle, room, run = instance.vehicles[route.kind], instance.days[route.day].room, plan.run[0]
    overload = load - room * vehicle.max_trips * vehicle.capacity - route.overload
    price = run.overload_price * max(overload, 0.0) + (0.0 if route.size else vehicle.fixed_cost)
    if instance.mode[0].windowed:
        return price
    lateness = route.work + service - room * vehicle.max_duration - route.lateness
    return price + vehicle.minute_cost * service + run.lateness_price * max(lateness, 0.0)


@kernel_inline
def _added(
    instance: WeekInstance, plan: WeekPlan, route: Any, new: Figures, is_free: bool
) -> tuple[float, bool]:
    """The price of the route's new figures over its old ones, and whether they have no new excess."""
    run, day, work = plan.run[0], instance.days[route.day], plan.now.work[route.day]
    overload, lateness = new.overload - route.overload, new.lateness - route.lateness
    price = run.overload_price * overload + run.lateness_price * lateness
    if not is_free:
        price += new.cost - route.cost + strain(day, work + new.work - route.work) - strain(day, work)
    return price, overload <= 0 and lateness <= 0


@kernel_inline
def _try_near_routes(instance: WeekInstance, plan: WeekPlan, visit_number: int) -> bool:
    """Those of its nearest neighbours on that day. True if the best of them takes it with no new excess."""
    quote, visit, stamp = plan.quotes[visit_number], instance.visits[visit_number], plan.run[0].stamp
    met, is_placed = 0, False
    for neighbour in instance.neighbours[visit.customer]:
        number = plan.spots[visit.day, neighbour].route
        if number != NONE:
            if plan.route_marks[number] != stamp:
                plan.route_marks[number], before = stamp, quote.price
                holds = _try_route(instance, plan, number, visit_number)
                is_placed = holds if quote.price < before else is_placed
            met += 1
            if met == instance.mode[0].near_count:
                break
    return is_placed


@kernel_part
def quoted(instance: WeekInstance, plan: WeekPlan, visit_number: int, stamp: int) -> float:
    """What the visit adds at its best place. The routes of its neighbours are tried first, and may be enough."""
    quote, visit, run = plan.quotes[visit_number], instance.visits[visit_number], plan.run[0]
    if quote.stamp == stamp:
        return quote.price
    quote.price, quote.route, quote.stamp = instance.nodes[visit.customer].forgone, NONE, stamp
    seats, is_placed = instance.seats[visit.day], False
    run.stamp += 1
    if seats[len(seats) - 1] - seats[0] > _FEW_ROUTES and visit.day != run.opening_day:
        is_placed = _try_near_routes(instance, plan, visit_number)
    for kind in range(len(seats) - 1):
        is_new_tried = False
        for number in range(seats[kind], seats[kind + 1]):
            is_empty = plan.now.routes[number].size == 0
            if not (is_new_tried if is_empty else is_placed or plan.route_marks[number] == run.stamp):
                _try_route(instance, plan, number, visit_number)
            is_new_tried |= is_empty
            if is_new_tried and is_placed:
                break
    return quote.price


@kernel_part
def _make(instance: WeekInstance, plan: WeekPlan, visit_number: int, stamp: int) -> None:
    price, quote = quoted(instance, plan, visit_number, stamp), plan.quotes[visit_number]
    if quote.route == NONE:
        plan.now.totals[0].cost += price
        return
    touch(plan, quote.route)
    route, links = plan.now.routes[quote.route], plan.now.links[quote.route]
    for position in range(route.size, quote.position - 1, -1):
        links[position + 1].visit = links[position].visit
    links[quote.position].visit = visit_number
    route.size += 1
    survey(instance, plan, quote.route)


@kernel_inline
def _price_below(instance: WeekInstance, plan: WeekPlan, pattern: int, stamp: int, bound: float) -> float:
    """The pattern's price, or something no less than the bound. A day's lightest visit is a floor for its others."""
    price, size = instance.patterns[pattern].price, instance.patterns[pattern].size
    for nth in range(size):
        price += quoted(instance, plan, instance.visits[visit_of(instance, pattern, nth)].lightest, stamp)
        if price >= bound:
            return price
    for nth in range(size):
        visit = visit_of(instance, pattern, nth)
        price += quoted(instance, plan, visit, stamp) - plan.quotes[instance.visits[visit].lightest].price
        if price >= bound:
            break
    return price


@kernel_inline
def _cheapest_pattern(instance: WeekInstance, plan: WeekPlan, customer: int, toward: int, stamp: int) -> int:
    """Of those with the day that it is sent `toward`. NONE if there is no such one."""
    node, best, least = instance.nodes[customer], NONE, math.inf
    offset = below(plan.random, node.patterns)
    for count in range(node.patterns):
        pattern = node.first_pattern + (offset + count) % node.patterns
        if toward != NONE and not instance.patterns[pattern].days >> toward & 1:
            continue
        if best == NONE or uniform(plan.random) >= instance.mode[0].pattern_blink_chance:
            price = _price_below(instance, plan, pattern, stamp, least)
            if price < least or best == NONE:
                best, least = pattern, price
    return best


@kernel_inline
def _other_pattern(instance: WeekInstance, plan: WeekPlan, customer: int, old: int) -> int:
    """At random, with no more visits than the old one; NONE if a few draws find none."""
    node = instance.nodes[customer]
    for _ in range(_DRAWS):
        pattern = node.first_pattern + below(plan.random, node.patterns)
        if pattern != old and instance.patterns[pattern].size <= instance.patterns[old].size:
            return pattern
    return NONE


@kernel_part
def put_back(
    instance: WeekInstance, plan: WeekPlan, customer: int, visit: int, pattern: int, toward: int
) -> None:
    """That one visit, or else the whole customer: on that pattern, or else on its cheapest."""
    plan.run[0].stamp += 1
    stamp = plan.run[0].stamp
    if visit != NONE:
        _make(instance, plan, visit, stamp)
        return
    while pattern == NONE:
        pattern, toward = _cheapest_pattern(instance, plan, customer, toward, stamp), NONE
    set_pattern(instance, plan, customer, pattern)
    plan.now.totals[0].cost += instance.patterns[pattern].price
    for nth in range(instance.patterns[pattern].size):
        _make(instance, plan, visit_of(instance, pattern, nth), stamp)


@kernel_part
def recreate(instance: WeekInstance, plan: WeekPlan, bar: float) -> bool:
    """False, with some still out, as soon as the week is worth more than the `bar`.

    Now and then the first customer is sent to other days, or to a new route, so that the rest may follow it.
    """
    run, mode, lifted = plan.run[0], instance.mode[0], plan.lifted
    _sort(instance, plan)
    is_shifting = uniform(plan.random) < mode.shift_chance
    if uniform(plan.random) < mode.opening_chance:
        run.opening_day = below(plan.random, len(instance.days))
    for index in range(run.lifted):
        entry, pattern = lifted[index], NONE
        if is_shifting and entry.visit == NONE:
            pattern = _other_pattern(instance, plan, entry.customer, entry.pattern)
            is_shifting = pattern == NONE
        put_back(instance, plan, entry.customer, entry.visit, pattern, entry.toward)
        run.opening_day = NONE
        if current_value(instance, plan) > bar:
            return False
    run.opening_day = NONE
    return True


@kernel_inline
def _sort(instance: WeekInstance, plan: WeekPlan) -> None:
    """At random, the heaviest first, the farthest or the nearest, at odds of 4:4:2:1."""
    lifted, count, order = plan.lifted, plan.run[0].lifted, below(plan.random, 11)
    for index in range(count):
        node = instance.nodes[lifted[index].customer]
        if order < 4:
            lifted[index].key = uniform(plan.random)
        else:
            lifted[index].key = -node.bother if order < 8 else node.remoteness * (-1.0 if order < 10 else 1.0)
        lifted[count], place = lifted[index], index
        while place and lifted[place - 1].key > lifted[count].key:
            lifted[place] = lifted[place - 1]
            place -= 1
        lifted[place] = lifted[count]
