"""Orders, cancellations, breakdowns and repairs on the road. Each is checked, and becomes an event of the day."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from hedgeroute.decide.day.day import Day
from hedgeroute.inputs.orders import accepted, measured, with_orders
from hedgeroute.inputs.tables.source import Notify, ignore
from hedgeroute.problem.day_log import BrokeDown, Cancelled, Ordered, Repaired
from hedgeroute.problem.places import Stop
from hedgeroute.problem.roster import Roster
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed


def ordered(day: Day, orders: Sequence[Stop], osrm: str | None = None, notify: Notify = ignore) -> Day:
    """A new customer's ways are measured once, here."""
    known, orders = day.known, accepted(day.known, orders, day.served, notify)
    if new := [order for order in orders if order.id not in known.index_of]:
        known = measured(with_orders(known, new), osrm, notify)
    stops = [order if order.id in day.known.index_of else known.stop(order.id) for order in orders]
    grown = replace(day, known=known, joined=day.joined + len(known.stops) - len(day.known.stops))
    return grown.after(Ordered(stops=stops)) if stops else day


def cancelled(day: Day, stops: Collection[str], notify: Notify = ignore, told: Sequence[str] = ()) -> Day:
    known = day.known
    if strangers := [f"'{stop[:40]}'" for stop in stops if stop not in known.index_of]:
        notify(f"Not cancelled, as no customer has that id: {listed(strangers)}.")
    if too_late := [known.stop(stop).label for stop in stops if stop in day.served]:
        notify(f"Not cancelled, as already served: {listed(too_late)}.")
    waiting = known.index_of.keys() - day.served - day.cancelled
    fresh = [stop for stop in dict.fromkeys(stops) if stop in waiting]
    if done := [stop for stop in fresh if known.delivery_of.get(stop) in day.served]:
        labels = listed([known.stop(stop).label for stop in done])
        notify(f"Not cancelled, as its goods have been delivered: {labels}.")
    fresh = [stop for stop in known.with_other_ends(s for s in fresh if s not in done) if stop in waiting]
    return day.after(Cancelled(stops=fresh, told=told)) if fresh else day


def broken_down(day: Day, vehicle: str) -> Day:
    if vehicle not in day.courses and not Roster(day.known).may_go_out(vehicle):
        raise InputError(f"The fleet has no vehicle '{vehicle[:60]}' that may go out.")
    return day if vehicle in day.broken else day.after(BrokeDown(vehicle=vehicle))


def repaired(day: Day, vehicle: str) -> Day:
    if vehicle not in day.broken:
        raise InputError(f"'{vehicle[:60]}' has not broken down since the day began.")
    return day.after(Repaired(vehicle=vehicle))
