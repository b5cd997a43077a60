"""Finds links that make no pair, and pairs that no one vehicle may serve. `times` finds those that take too long."""

from collections.abc import Iterator
from difflib import get_close_matches
from functools import partial

from hedgeroute.inputs.checks.findings import Finding, Fix, place_fix, removal, servers, vehicle_fix
from hedgeroute.inputs.customers.paired_stops import as_pickup, with_links, without_load
from hedgeroute.problem.editing import change_places, free_ids, rebuilt
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.pairs import BrokenPair
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.pairs import broken_pair_text
from hedgeroute.util.text import listed


def link_findings(problem: Problem) -> Iterator[Finding]:
    for broken in problem.broken_pairs:
        text = f"{broken_pair_text(problem, broken)} No plan serves {'them' if broken.stops[1:] else 'it'}."
        by_hand = (
            "name the stop that it delivers to"
            if len(broken.stops) == 1
            else "give each end a row of its own"
        )
        yield Finding("broken_pair", text, broken.stops, _mendings(problem, broken), by_hand)
    for pair in problem.pairs:
        collection, delivery = map(problem.stop, pair)
        if delivery.demand.most and delivery.demand == collection.demand:
            amount = formats.load(delivery.demand.typical, problem)
            text = (
                f"{delivery.label} gets {amount} from {collection.label}, and as much again from the depot."
            )
            once = place_fix("They are the same goods", delivery, **dict(without_load(delivery)))
            yield Finding("pair_amount", text, pair, (once,))


def _mendings(problem: Problem, broken: BrokenPair) -> tuple[Fix, ...]:
    stop, *others = map(problem.stop, broken.stops)
    if others:
        return (Fix("Make a further stop for each", partial(_untangled, broken=broken)),)
    free = {
        other.id.lower(): other
        for other in problem.stops
        if other.id not in problem.other_end and other.id not in problem.broken_pair_of
    }
    meant = [free[key] for key in get_close_matches((stop.deliver_to or "").lower(), free, 1, 0.8)]
    return (
        *(Fix(f"Deliver it to {to.label}", partial(_linked, links={stop.id: to.id})) for to in meant),
        place_fix("Carry it to the depot", stop, **dict(as_pickup(stop))),
        place_fix("Deliver it from the depot", stop, deliver_to=None),
        *removal(problem, stop.id),
    )


def _linked(problem: Problem, links: dict[str, str]) -> Problem:
    return problem.replace(stops=with_links(problem.stops, links))


def _untangled(problem: Problem, broken: BrokenPair) -> Problem:
    """A stop that sends goods, or gets some already, has a copy that takes the further delivery."""
    senders = [stop for stop in map(problem.stop, broken.stops) if stop.deliver_to in problem.index_of]
    taken = {stop for stop in broken.stops if problem.stop(stop).deliver_to}
    for sender in senders:
        delivery = problem.stop(sender.deliver_to or "")
        if delivery.id in taken:
            (own,) = free_ids(problem, f"{delivery.id}-", 1, start=2)
            prize = None if delivery.prize is None else 0
            copy = without_load(delivery).replace(
                id=own, deliver_to=None, pickup=None, pickups={}, prize=prize
            )
            stands_at = {place.id: place.id for place in problem.places} | {own: delivery.id}
            problem = rebuilt(problem, [*problem.depots, *problem.stops, copy, *problem.reloads], stands_at)
            problem = change_places(problem, {sender.id: {"deliver_to": own}})
        taken.add(delivery.id)
    return problem


def pair_findings(problem: Problem, fleet: list[VehicleType]) -> Iterator[Finding]:
    for pair in problem.pairs:
        collection, delivery = ends = [problem.stop(end) for end in pair]
        for stop, sequence, why in (
            (collection, "last", f"its goods go on to {delivery.label}"),
            (delivery, "first", f"its goods must be collected at {collection.label}"),
        ):
            if stop.sequence == sequence:
                anywhere = place_fix("Let it be anywhere on the route", stop, sequence=None)
                text = f"{stop.label} is to be {sequence} on its route, but {why}."
                yield Finding("pair_order", text, pair, (anywhere, *removal(problem, stop.id)))
        able = [[vehicle.name for vehicle in fleet if vehicle.may_serve(end)] for end in ends]
        if all(able) and not servers(problem, fleet, collection.id):
            text = (
                f"No one vehicle may serve both {collection.label} ({listed(able[0], 3)}) "
                f"and {delivery.label} ({listed(able[1], 3)})."
            )
            fixes = (
                _admitting(problem.vehicle_type(own[0]), other)
                for own, other in zip(able, ends[::-1], strict=True)
            )
            yield Finding("pair_vehicle", text, pair, (*fixes, *removal(problem, collection.id)))


def _admitting(vehicle: VehicleType, stop: Stop) -> Fix:
    types = (*stop.vehicle_types, vehicle.name) if not stop.admits(vehicle.name) else stop.vehicle_types
    new = [skill for skill in stop.skills if skill not in vehicle.skills]
    admitted = place_fix("", stop, vehicle_types=types).apply
    skilled = vehicle_fix("", vehicle, skills=(*vehicle.skills, *new)).apply
    label = f"Let '{vehicle.name}' serve {stop.label}" + (f", with {listed(new)}" if new else "")
    return Fix(label, lambda problem: skilled(admitted(problem)))
