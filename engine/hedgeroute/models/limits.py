"""What a route's calls may not do, whatever the model. Each is the rest of a sentence about the route."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.route.calls import Call
from hedgeroute.problem.route.driving import SLACK
from hedgeroute.problem.route.sequence import may_follow, may_go_on_to
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.problem.underway import served_stops
from hedgeroute.problem.wording.formats import distance_unit
from hedgeroute.util.text import counted, listed


def missing_roads(problem: Problem, calls: Sequence[Call]) -> list[str]:
    return [
        f"has no road from {problem.places[call.origin].label} to {problem.places[call.node].label}"
        for call in calls
        if call.distance >= NO_ROAD and call.fact is None
    ]


def forgotten_facts(calls: Sequence[Call], vehicle: VehicleType) -> list[str]:
    facts = vehicle.underway.facts if vehicle.underway else ()
    if sum(call.fact is not None for call in calls[1:]) == len(facts):
        return []
    return [f"does not begin with what '{vehicle.name}' has done: {listed([fact.place for fact in facts])}"]


def broken_limits(
    problem: Problem, calls: Sequence[Call], vehicle: VehicleType, metrics: dict[str, float], trips: int
) -> Iterator[str]:
    for call in calls:
        place = problem.places[call.node]
        if call.fact:
            continue
        if call.kind == "reload" and call.node not in problem.reload_nodes(vehicle):
            yield f"reloads at {place.label}, where '{vehicle.name}' may not"
        if call.kind == "visit" and not vehicle.may_serve(stop := problem.stop(place.id)):
            lacks = [skill for skill in stop.skills if skill not in vehicle.skills]
            why = f"lacks {listed(lacks)} for" if lacks else "may not serve"
            yield f"is driven by '{vehicle.name}', which {why} {stop.label}"
    yield from _beyond_what_it_carries(problem, calls, vehicle)
    kinds = [call.kind for call in calls if call.kind in ("visit", "reload")]
    if trips > vehicle.most_trips:
        yield f"makes {trips} trips, above the limit of {vehicle.trips}"
    if vehicle.ends_empty and kinds[-1] != "reload":
        yield "does not unload after its last stop"
    if vehicle.max_stops is not None and kinds.count("visit") > vehicle.max_stops:
        yield f"has {counted(kinds.count('visit'), 'stop')}, above the limit of {vehicle.max_stops}"
    if vehicle.max_distance is not None and metrics["distance"] > vehicle.max_distance * (1 + SLACK):
        unit = f" {distance_unit(problem)}".rstrip()
        yield f"drives {metrics['distance']:.5g}{unit}, above the limit of {vehicle.max_distance:g}"


def out_of_sequence(problem: Problem, calls: Sequence[Call], vehicle: VehicleType) -> list[str]:
    stops = [problem.stop(problem.places[c.node].id) for c in calls if c.kind == "visit" and not c.fact]
    barred = [stop for stop in stops if not may_go_on_to(problem, vehicle, stop)]
    misplaced = [stop for stop in barred if stop.sequence == "first"]
    for earlier, later in pairwise(stops):
        if not may_follow(earlier, later):
            misplaced += [stop for stop, end in ((earlier, "last"), (later, "first")) if stop.sequence == end]
    faults = [f"does not serve {stop.label} {stop.sequence}" for stop in misplaced]
    if beyond := [stop.label for stop in barred if stop.sequence != "first"]:
        faults.append(f"serves {listed(beyond)} after the stop that was to be its last")
    return list(dict.fromkeys(faults))


def parted_pairs(problem: Problem, calls: Sequence[Call]) -> Iterator[str]:
    """A pair's ends are in one trip, the collection first. An end that has been served breaks no rule."""
    at = {problem.places[call.node].id: n for n, call in enumerate(calls) if call.kind == "visit"}
    reloads = [n for n, call in enumerate(calls) if call.kind == "reload" and call.fact is None]
    served = served_stops(problem)
    for stop in (stop for stop, position in at.items() if calls[position].fact is None):
        label, other = problem.stop(stop).label, problem.other_end.get(stop)
        if stop in problem.broken_pair_of:
            yield f"serves {label}, whose pair is broken"
        if other is None:
            continue
        other_label, is_delivery = problem.stop(other).label, stop in problem.collection_of
        if other not in at and other not in served:
            does, lacks = ("delivers to", "collect at") if is_delivery else ("collects at", "deliver to")
            yield f"{does} {label} and does not {lacks} {other_label}"
        elif is_delivery and at[stop] < at.get(other, 0):
            yield f"delivers to {label} before it collects at {other_label}"
        elif is_delivery and any(at.get(other, reload) < reload < at[stop] for reload in reloads):
            yield f"reloads between collecting at {other_label} and delivering to {label}"


def _beyond_what_it_carries(problem: Problem, calls: Sequence[Call], vehicle: VehicleType) -> Iterator[str]:
    """On a day under way: a vehicle that broke down serves nobody, and goods that are tied stay where they are."""
    if not any(other.underway for other in problem.fleet):
        return
    underway = vehicle.underway
    if underway and underway.broken_down:
        yield f"is driven on by '{vehicle.name}', which has broken down"
        return
    carriers = problem.carriers
    can_load = not underway or underway.on_board is None
    for call in (call for call in calls if call.fact is None):
        can_load |= call.kind == "reload"
        if call.kind == "visit":
            stop = problem.stop(problem.places[call.node].id)
            if carriers.get(stop.id, vehicle.name) != vehicle.name:
                yield f"serves {stop.label}, whose goods are on '{carriers[stop.id]}'"
            elif stop.id not in carriers and problem.is_loaded_at_depot(stop) and not can_load:
                yield f"serves {stop.label} before it has loaded its goods"
