"""Orders that come in during the day."""

from collections.abc import Collection, Sequence

from hedgeroute.inputs.carrying import Carrying, stands_still
from hedgeroute.inputs.customers.paired_stops import relinked
from hedgeroute.inputs.formats.progress import holds_ticks
from hedgeroute.inputs.options import ReadOptions
from hedgeroute.inputs.read import problem_in
from hedgeroute.inputs.streets import with_streets
from hedgeroute.inputs.tables.columns import Choices
from hedgeroute.inputs.tables.source import File, Notify, ignore, open_source
from hedgeroute.problem import editing
from hedgeroute.problem.journal import Past
from hedgeroute.problem.pairs import linked
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.underway import before_leaving
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed


def read_orders(path: File, problem: Problem, columns: Choices = None, notify: Notify = ignore) -> list[Stop]:
    """A customer table, read as the morning's was. A known customer needs only its id and its demand."""
    morning = before_leaving(problem)
    morning = morning.replace(past=Past(absent=morning.past.absent))
    source, carrying = open_source(path), Carrying(morning)
    if holds_ticks(source):
        raise InputError(f"{source.name} holds ticks, not orders. Load it as a driver's file.")
    options = ReadOptions(columns=columns, skip_bad_rows=True, carry_over=morning, on_notice=notify)
    return list(problem_in(source, carrying.options(options, source), carrying).stops)


def order_at(problem: Problem, x: float, y: float) -> Stop:
    """A new customer with the others' usual demand and service time."""
    stop = editing.add_stop(problem, x, y).stops[-1]
    return stop.replace(attributes={})


def accepted(problem: Problem, orders: Sequence[Stop], served: Collection[str], notify: Notify) -> list[Stop]:
    """The orders that can be taken. One that has the id of another place gets a free one. A pair is taken whole."""
    taken, renamed, done = {}, {}, set()
    for order in orders:
        holder = problem.places[problem.node_of[order.id]] if order.id in problem.node_of else None
        if holder and not (isinstance(holder, Stop) and stands_still(holder, order)):
            free = editing.free_ids(problem, f"{order.id}-", 1, start=2)[0]
            notify(f"The id of the order {order.label} is that of another place, so it is called {free}.")
            renamed[order.id], order = free, order.replace(id=free)
        elif order.id in served:
            notify(f"Left out: {order.label} has been served. For a second visit, give the order another id.")
            done.add(order.id)
            continue
        names = [name for name in order.vehicle_types if any(own.name == name for own in problem.fleet)]
        taken[order.id] = order.replace(vehicle_types=names)
    for pair in linked(orders)[0]:
        for end, other in (pair, pair[::-1]):
            if end in done and (left := taken.pop(renamed.get(other, other), None)):
                notify(f"Left out: {left.label}, as the other end of its pair has been served.")
    return relinked(taken.values(), renamed)


def with_orders(problem: Problem, orders: Sequence[Stop]) -> Problem:
    """An order from a known customer replaces theirs. Any other is a further stop."""
    stops = {stop.id: stop for stop in (*problem.stops, *orders)}
    same = {place.id: place.id for place in problem.places}
    grown = editing.rebuilt(problem, [*problem.depots, *stops.values(), *problem.reloads], same)
    return on_every_day(grown, {order.id for order in orders})


def on_every_day(problem: Problem, orders: Collection[str]) -> Problem:
    """An order holds on every kind of day."""
    kinds = [
        kind.replace(
            cases=[{stop: own for stop, own in case.items() if stop not in orders} for case in kind.cases]
        )
        for kind in problem.day_kinds
    ]
    return problem.replace(day_kinds=kinds)


def measured(problem: Problem, osrm: str | None = None, notify: Notify = ignore) -> Problem:
    """With roads for the new places: from the problem's own streets, or from a server that is named."""
    problem = with_streets(problem, ReadOptions(osrm=osrm, on_notice=notify))
    if guessed := [stop.label for stop in problem.stops if editing.ESTIMATED in stop.attributes]:
        notify(f"The ways to and from {listed(guessed)} are estimates, from the straight line.")
    return problem
