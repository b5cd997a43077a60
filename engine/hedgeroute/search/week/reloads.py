"""The cheapest reloads for a given order of stops: a shortest path over its gaps, as in Split (Prins 2004).

With that path known from both ends, a stop can be priced in any gap together with the best reloads around it.
"""

import math
from typing import Any, NamedTuple

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.search.week.layout import NONE, WeekInstance


class Reloads(NamedTuple):
    price: float
    length: float
    minutes: float
    number: float


@kernel_inline
def no_reloads() -> Reloads:
    return Reloads(0.0, 0.0, 0.0, 0.0)


@kernel_inline
def read(row: Any) -> Reloads:
    return Reloads(row.price, row.length, row.minutes, row.number)


@kernel_inline
def write(row: Any, reloads: Reloads) -> None:
    row.price, row.length, row.minutes, row.number = reloads


@kernel_inline
def both(one: Reloads, other: Reloads) -> Reloads:
    return Reloads(
        one.price + other.price,
        one.length + other.length,
        one.minutes + other.minutes,
        one.number + other.number,
    )


@kernel_inline
def reload_between(instance: WeekInstance, kind: int, a: int, b: int, is_last: bool) -> tuple[Reloads, int]:
    """The best one and its place. After the last stop it opens no trip, and only a vehicle that ends empty makes it."""
    vehicle, best, where = instance.vehicles[kind], no_reloads(), NONE
    if is_last and not vehicle.ends_empty:
        return best, where
    direct, surcharge = instance.legs[vehicle.way, a, b], 0.0 if is_last else vehicle.surcharge
    for column in range(instance.reloads.shape[1]):
        place = instance.reloads[kind, column]
        if place == NONE:
            break
        there, back = instance.legs_to[vehicle.way, place, a], instance.legs[vehicle.way, place, b]
        length = 0.0 + there.length + back.length - direct.length
        minutes = instance.nodes[place].span.busy + there.minutes + back.minutes - direct.minutes
        price = vehicle.distance_cost * length + vehicle.minute_cost * minutes + surcharge
        if where == NONE or price < best.price:
            best, where = Reloads(price, length, minutes, 0.0 if is_last else 1.0), place
    return best, where


@kernel_inline
def _fits(first: Any, last: Any, capacity: float, bulk_capacity: float) -> bool:
    """The stops after one link, up to another."""
    return last.load - first.load <= capacity and last.bulk - first.bulk <= bulk_capacity


@kernel_inline
def _up_to(link: Any) -> float:
    return link.before.price + link.reload.price


@kernel_inline
def _from(link: Any) -> float:
    return link.behind.price + link.reload.price


@kernel_part
def place_reloads(instance: WeekInstance, links: Any, size: int, kind: int, room: float) -> None:
    """Fills in the reloads of each link. Those of the whole route are the first link's `behind`."""
    vehicle = instance.vehicles[kind]
    write(links[0].reload, no_reloads())
    write(links[0].before, no_reloads())
    write(links[size].behind, no_reloads())
    links[0].is_made, links[0].slack = False, 0.0
    for gap in range(1, size + 1):
        link = links[gap]
        link.is_made, link.slack = False, 0.0
        if gap == size or vehicle.max_trips > 1:
            reload, link.place = reload_between(instance, kind, link.node, links[gap + 1].node, gap == size)
            write(link.reload, reload)
    if size == 0:
        return
    if vehicle.max_trips > 1:
        _shortest_paths(links, size, room * vehicle.capacity, room * vehicle.bulk_capacity)
        for gap in range(1, size):
            link = links[gap]
            least = link.before.price + link.behind.price + vehicle.surcharge
            link.slack = max(0.0, links[0].behind.price - least)
        gap = links[size].previous
        while gap:
            links[gap].is_made = True
            gap = links[gap].previous
    else:
        write(links[0].behind, read(links[size].reload))
    links[size].is_made, links[size].slack = vehicle.ends_empty, links[size].reload.price


@kernel_inline
def _shortest_paths(links: Any, size: int, capacity: float, bulk_capacity: float) -> None:
    """The best gap within a trip's reach stays so until it falls out of reach. A lone stop always fits."""
    best = 0
    for gap in range(1, size + 1):
        link = links[gap]
        if not _fits(links[best], link, capacity, bulk_capacity):
            best, other = gap - 1, gap - 2
            while other >= 0 and _fits(links[other], link, capacity, bulk_capacity):
                best = other if _up_to(links[other]) <= _up_to(links[best]) else best
                other -= 1
        elif _up_to(links[gap - 1]) < _up_to(links[best]):
            best = gap - 1
        link.previous = best
        write(link.before, both(read(links[best].before), read(links[best].reload)))
    best = size
    for gap in range(size - 1, -1, -1):
        link = links[gap]
        if not _fits(link, links[best], capacity, bulk_capacity):
            best, other = gap + 1, gap + 2
            while other <= size and _fits(link, links[other], capacity, bulk_capacity):
                best = other if _from(links[other]) <= _from(links[best]) else best
                other += 1
        elif _from(links[gap + 1]) < _from(links[best]):
            best = gap + 1
        write(link.behind, both(read(links[best].behind), read(links[best].reload)))


@kernel_inline
def reloads_beside(
    instance: WeekInstance, links: Any, size: int, kind: int, gap: int, customer: int
) -> tuple[Reloads, Reloads, Reloads]:
    """For a customer put in this gap: all the reloads before it, given one just there, and likewise all after it.

    Third come the route's best reloads if its load took no room. No others are cheaper.
    """
    link, whole = links[gap], read(links[0].behind)
    if instance.vehicles[kind].max_trips == 1 and gap < size:
        return whole, whole, whole
    after = reload_between(instance, kind, customer, links[gap + 1].node, gap == size)[0]
    if instance.vehicles[kind].max_trips == 1:
        return after, after, after
    after = both(after, read(link.behind))
    if gap == 0:
        return no_reloads(), after, whole if size else after
    ahead = both(read(link.before), reload_between(instance, kind, link.node, customer, False)[0])
    least = both(read(link.before), after)
    if gap < size:
        other = both(ahead, read(link.behind))
        least = other if other.price < least.price else least
        least = whole if whole.price < least.price else least
    return ahead, after, least


@kernel_inline
def reloads_with(
    vehicle: Any, links: Any, size: int, room: float, gap: int, visit: Any, ahead: Reloads, after: Reloads
) -> Reloads:
    """The best reloads of a route that may make several trips, were the visit put in this gap."""
    capacity = max(room * vehicle.capacity - visit.load, 0.0)
    bulk_capacity = max(room * vehicle.bulk_capacity - visit.bulk, 0.0)

    begin, end = _best_trip(links, size, gap, (ahead.price, after.price), capacity, bulk_capacity)
    if begin != gap:
        ahead = both(read(links[begin].before), read(links[begin].reload))
    if end != gap:
        after = both(read(links[end].behind), read(links[end].reload))
    return both(ahead, after)


@kernel_inline
def _best_trip(
    links: Any, size: int, gap: int, beside: tuple[float, float], capacity: float, bulk_capacity: float
) -> tuple[int, int]:
    """The gaps at the ends of a newcomer's trip. The later it begins, the farther it can reach.

    `beside` are the prices of all reloads on each side, if the trip begins or ends right at the newcomer.
    """
    link, first = links[gap], gap
    while first and _fits(links[first - 1], link, capacity, bulk_capacity):
        first -= 1
    reach, end, end_price = gap, gap, beside[1]
    least, best_begin, best_end = math.inf, gap, gap
    for begin in range(first, gap + 1):
        while reach < size and _fits(links[begin], links[reach + 1], capacity, bulk_capacity):
            reach += 1
            if _from(links[reach]) < end_price:
                end, end_price = reach, _from(links[reach])
        price = end_price + (beside[0] if begin == gap else _up_to(links[begin]))
        if price < least:
            least, best_begin, best_end = price, begin, end
    return best_begin, best_end
