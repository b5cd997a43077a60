"""What a route costs and how far it is over its limits, and the bookkeeping that lets an iteration be undone."""

from typing import Any, NamedTuple

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.search.kernel.segments import Span, join_spans, read_span, write_span
from hedgeroute.search.week.layout import NONE, Routes, WeekInstance, WeekPlan
from hedgeroute.search.week.reloads import Reloads, place_reloads, read

_TOLERANCE = 1e-7
# A trip too many counts as at least this overload, in usual stops.
_SPARE_TRIP = 0.5


class Figures(NamedTuple):
    cost: float
    work: float
    overload: float
    lateness: float


class Trial(NamedTuple):
    """A route without its reloads. `minutes` include the waits."""

    length: float
    minutes: float
    load: float
    bulk: float
    warp: float


@kernel_inline
def figures_of(instance: WeekInstance, route: Any, trial: Trial, reloads: Reloads) -> Figures:
    """Too long a distance counts as lateness."""
    length, minutes, load, bulk, warp = trial
    vehicle, room = instance.vehicles[route.kind], instance.days[route.day].room
    length, minutes = length + reloads.length, minutes + reloads.minutes
    minutes += vehicle.break_length if minutes > vehicle.break_after else 0.0
    cost = vehicle.fixed_cost + vehicle.distance_cost * length + vehicle.minute_cost * minutes
    cost += vehicle.overtime_cost * max(minutes - vehicle.overtime_after, 0.0)
    trips = room * vehicle.max_trips
    overload = max(load - trips * vehicle.capacity, 0.0) + max(bulk - trips * vehicle.bulk_capacity, 0.0)
    overload += _SPARE_TRIP if reloads.number >= vehicle.max_trips else 0.0
    lateness = warp + max(minutes - room * vehicle.max_duration, 0.0)
    lateness += instance.mode[0].pace * max(length - room * vehicle.max_distance, 0.0)
    return Figures(cost, minutes, overload, lateness if lateness > _TOLERANCE else 0.0)


@kernel_inline
def strain(day: Any, work: float) -> float:
    return day.strain * max(work - day.fair_work, 0.0) ** 2


@kernel_inline
def leg_minutes(link: Any) -> float:
    return link.minutes + (link.reload.minutes if link.is_made else 0.0)


@kernel_inline
def _count(now: Routes, route: Any, sign: float) -> None:
    totals = now.totals[0]
    totals.cost += sign * route.cost
    totals.overload += sign * route.overload
    totals.lateness += sign * route.lateness
    totals.broken += sign * (route.overload + route.lateness > 0)
    now.work[route.day] += sign * route.work


@kernel_part
def survey(instance: WeekInstance, plan: WeekPlan, number: int) -> None:
    """Works out all else from the route's `size` and the `visit` of each link."""
    route, links = plan.now.routes[number], plan.now.links[number]
    vehicle, size = instance.vehicles[route.kind], route.size
    links[0].node, links[size + 1].node = vehicle.depot, vehicle.finish
    for position in range(1, size + 1):
        link, visit = links[position], instance.visits[links[position].visit]
        link.node = visit.customer
        link.load, link.bulk = links[position - 1].load + visit.load, links[position - 1].bulk + visit.bulk
        spot = plan.spots[route.day, visit.customer]
        spot.route, spot.position = number, position
    length, minutes, warp = 0.0, 0.0, 0.0
    for position in range(size + 1):
        link = links[position]
        leg = instance.legs[vehicle.way, link.node, links[position + 1].node]
        link.length, link.minutes = leg.length, leg.minutes
        length += leg.length
        minutes += instance.nodes[link.node].span.busy + leg.minutes
    place_reloads(instance, links, size, route.kind, instance.days[route.day].room)
    route.length, route.minutes = length, minutes
    if instance.mode[0].windowed:
        whole = _set_times(instance, vehicle, links, plan.now.times[number], size)
        minutes, warp = minutes + whole.duration - whole.busy, whole.warp

    _count(plan.now, route, -1.0)
    figures = Figures(0.0, 0.0, 0.0, 0.0)
    if size:
        trial = Trial(length, minutes, links[size].load, links[size].bulk, warp)
        figures = figures_of(instance, route, trial, read(links[0].behind))
    route.cost, route.work, route.overload, route.lateness = figures
    _count(plan.now, route, 1.0)


@kernel_part
def _set_times(instance: WeekInstance, vehicle: Any, links: Any, times: Any, size: int) -> Span:
    loading = instance.nodes[vehicle.depot].span.busy
    head = Span(loading, loading, 0.0, vehicle.start, vehicle.end)
    rest = Span(0.0, 0.0, 0.0, vehicle.start, vehicle.end)
    write_span(times[0].head, head)
    write_span(times[size].rest, rest)
    for position in range(1, size + 1):
        own = read_span(instance.nodes[links[position].node].span)
        head = join_spans(head, leg_minutes(links[position - 1]), own)
        write_span(times[position].head, head)
    for position in range(size, 0, -1):
        own = read_span(instance.nodes[links[position].node].span)
        rest = join_spans(own, leg_minutes(links[position]), rest)
        write_span(times[position - 1].rest, rest)
    return join_spans(head, leg_minutes(links[size]), read_span(times[size].rest))


@kernel_inline
def touch(plan: WeekPlan, number: int) -> None:
    if not plan.is_touched[number]:
        plan.is_touched[number], plan.touched[plan.run[0].touched] = True, number
        plan.run[0].touched += 1


@kernel_inline
def visit_of(instance: WeekInstance, pattern: int, nth: int) -> int:
    return instance.pattern_visits[instance.patterns[pattern].first + nth]


@kernel_part
def set_pattern(instance: WeekInstance, plan: WeekPlan, customer: int, pattern: int) -> None:
    """Its visits are then due, and on no route."""
    old = plan.patterns[customer]
    for nth in range(instance.patterns[old].size if old != NONE else 0):
        spot = plan.spots[instance.visits[visit_of(instance, old, nth)].day, customer]
        spot.visit = spot.route = NONE
    plan.patterns[customer] = pattern
    for nth in range(instance.patterns[pattern].size if pattern != NONE else 0):
        visit = visit_of(instance, pattern, nth)
        plan.spots[instance.visits[visit].day, customer].visit = visit


@kernel_part
def copy_touched(instance: WeekInstance, plan: WeekPlan, source: Routes, target: Routes) -> None:
    """Ends an iteration."""
    for index in range(plan.run[0].touched):
        number = plan.touched[index]
        route, links, copies = source.routes[number], source.links[number], target.links[number]
        target.routes[number], plan.is_touched[number] = route, False
        for position in range(route.size + 2):
            copies[position] = links[position]
        for position in range(1, route.size + 1):
            spot = plan.spots[route.day, links[position].node]
            spot.route, spot.position = number, position
        for position in range(route.size + 1 if instance.mode[0].windowed else 0):
            target.times[number, position] = source.times[number, position]
    target.totals[0] = source.totals[0]
    for day in range(len(instance.days)):
        target.work[day] = source.work[day]
    plan.run[0].touched = plan.run[0].lifted = 0


@kernel_inline
def trip_around(plan: WeekPlan, number: int, position: int) -> tuple[int, int]:
    """The gaps at its two ends."""
    links, size = plan.now.links[number], plan.now.routes[number].size
    begin, end = max(position - 1, 0), min(position, size)
    while begin and not links[begin].is_made:
        begin -= 1
    while end < size and not links[end].is_made:
        end += 1
    return begin, end


@kernel_inline
def value_at(instance: WeekInstance, plan: WeekPlan, overload_price: float, lateness_price: float) -> float:
    totals = plan.now.totals[0]
    value = totals.cost + (overload_price * totals.overload + lateness_price * totals.lateness) * (
        totals.broken > 0
    )
    for day in range(len(instance.days)):
        value += strain(instance.days[day], plan.now.work[day])
    return value


@kernel_inline
def current_value(instance: WeekInstance, plan: WeekPlan) -> float:
    return value_at(instance, plan, plan.run[0].overload_price, plan.run[0].lateness_price)
