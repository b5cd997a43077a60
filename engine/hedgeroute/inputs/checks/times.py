"""Finds the stops and the reload places that no route can call at, at typical times."""

import math
from collections.abc import Iterator

from hedgeroute.inputs.checks.findings import (
    Finding,
    Fix,
    longer_day,
    place_fix,
    removal,
    servers,
    vehicle_fix,
)
from hedgeroute.inputs.tables.times import DAY
from hedgeroute.models.reachability import Hurdle, Outing, Reachability
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.formats import clock, distance, duration


def time_findings(problem: Problem, fleet: list[VehicleType]) -> Iterator[Finding]:
    reach, shut = Reachability(problem), set()
    for place in problem.reloads:
        node = problem.node_of[place.id]
        users = [v for v in fleet if v.may_reload and node in problem.reload_nodes(v)]
        if (outing := reach.best(node, users)) and (finding := _shut_tip(problem, place, outing)):
            shut.add(node)
            yield finding
    # A tip that is shut is one cause, and not to be blamed on every stop before it.
    fleet = [_past_shut_tips(problem, vehicle, shut) for vehicle in fleet] if shut else fleet
    for node, stop in enumerate(problem.stops, len(problem.depots)):
        able = [] if stop.id in problem.collection_of else servers(problem, fleet, stop.id)
        outing = reach.best(node, able)
        if outing and outing.hurdle != Hurdle.NONE:
            kind, text, fixes = _explained(problem, stop, outing)
            if kind == "no_road" and (others := reach.best(node, fleet)) and others.hurdle != Hurdle.ROAD:
                text = f"No vehicle that may serve {stop.label} has a road to it, though '{others.vehicle.name}' has."
            by_hand = "add its roads" if kind == "no_road" else ""
            fixes = _this_morning(problem, stop, outing) + fixes + removal(problem, stop.id)
            yield Finding(kind, text, (stop.id,), fixes, by_hand)
        elif stop.deliver_to and (
            finding := _of_pair(reach, stop, problem.stop(stop.deliver_to), able) if able else None
        ):
            yield finding


def _of_pair(
    reach: Reachability, collection: Stop, delivery: Stop, able: list[VehicleType]
) -> Finding | None:
    """Where the collection alone is within reach."""
    problem, pair = reach.problem, (collection.id, delivery.id)
    start, end = (problem.node_of[stop] for stop in pair)
    outing, remove = reach.best(start, able, [end]), removal(problem, collection.id)
    if not outing or outing.hurdle == Hurdle.NONE:
        return None
    if outing.hurdle == Hurdle.ROAD:
        text = f"No one vehicle has a road to {collection.label}, on to {delivery.label} and back."
        return Finding("no_road", text, pair, remove, "add its roads")
    if outing.hurdle != Hurdle.WINDOW:
        kind, text, fixes = _explained(problem, collection, outing, delivery)
        return Finding(kind, text, pair, fixes + remove)
    # With no tip to come, the last arrival of an outing is that at the delivery.
    direct = (reach.best(start, [vehicle.replace(ends_empty=False)], [end]) for vehicle in able)
    arrives = min(
        (own.at_tip for own in direct if own and own.arrives <= collection.windows[-1][1]),
        default=outing.at_tip,
    )
    opens, closes = collection.windows[0][0], delivery.windows[-1][1]
    why = f"and its goods from {collection.label} cannot be there before {clock(arrives, problem)}"
    if closes < opens:
        why = f"before {collection.label}, where its goods are collected, opens at {clock(opens, problem)}"
    later = _open_until(problem, delivery.label, delivery, arrives)
    text = f"{delivery.label} closes at {clock(closes, problem)}, {why}."
    return Finding("pair_window", text, pair, (later, *remove), "correct their hours")


def _this_morning(problem: Problem, stop: Stop, outing: Outing) -> tuple[Fix, ...]:
    """For hours that run overnight and were typed in, or read before the shift was known."""
    (opens, _), closes = stop.windows[0], stop.windows[-1][1] - DAY
    if not problem.geographic or outing.hurdle != Hurdle.SHIFT or not outing.arrives <= closes < opens < DAY:
        return ()
    label = f"It is also open this morning, until {clock(closes, problem)}"
    return (place_fix(label, stop, more_windows=[*stop.more_windows, (0.0, closes)]),)


def _past_shut_tips(problem: Problem, vehicle: VehicleType, shut: set[int]) -> VehicleType:
    places = [problem.places[node].id for node in problem.reload_nodes(vehicle) if node not in shut]
    return vehicle.replace(reload_at=places) if places else vehicle.replace(ends_empty=False)


def _shut_tip(problem: Problem, place: Place, outing: Outing) -> Finding | None:
    if outing.hurdle == Hurdle.ROAD:
        text = f"No road leads from a depot to {place.label} and back, so no vehicle can reload there."
        return Finding("no_road", text, (place.id,), removal(problem, place.id), "add its roads")
    if outing.hurdle == Hurdle.WINDOW:
        why = f"none can be there before {clock(outing.arrives, problem)}"
    elif outing.hurdle == Hurdle.SHIFT and outing.arrives < place.windows[-1][0]:
        ends = clock(problem.shift(outing.vehicle)[1], problem)
        why = f"one that waits for that is still out when its day ends at {ends}"
    else:
        return None
    always = place_fix("Keep it open all day", place, opens=None, closes=None, more_windows=())
    return Finding(
        "tip_shut",
        f"{place.label} is never open to a vehicle. Its hours are {formats.window(place, problem)}, and {why}.",
        (place.id,),
        (always, *removal(problem, place.id)),
        "correct its hours",
    )


def _explained(
    problem: Problem, stop: Stop, outing: Outing, then: Stop | None = None
) -> tuple[str, str, tuple[Fix, ...]]:
    vehicle = outing.vehicle
    if outing.hurdle == Hurdle.ROAD:
        back = (
            "back" if problem.end_node(vehicle) == problem.depot_node(vehicle) else "on to where the day ends"
        )
        return (
            "no_road",
            f"No road leads from a depot to {stop.label} and {back}, even through other stops.",
            (),
        )
    if outing.hurdle == Hurdle.WINDOW:
        way = "driving straight there" if outing.is_direct else "the quickest way there"
        ready = "" if stop.release is None else f"its goods are ready at {clock(stop.release, problem)}, and "
        text = (
            f"{stop.label} closes at {clock(stop.windows[-1][1], problem)}, before anyone can arrive: "
            f"{ready}{way} takes until {clock(outing.arrives, problem)}."
        )
        return "window", text, (_open_until(problem, "it", stop, outing.arrives),)
    unloads = "" if outing.tip is None else f" and unloads at {problem.places[outing.tip].label}"
    who = f"A vehicle that serves {'only ' if outing.is_direct else ''}{stop.label}"
    who += f" and {then.label}" if then else ""
    at_best = "" if outing.is_direct else " at best"
    if outing.hurdle == Hurdle.TIP:
        tip = problem.places[outing.tip or 0]
        text = (
            f"{who} reaches {tip.label} at {clock(outing.at_tip, problem)}{at_best}, after it closes at "
            f"{clock(tip.windows[-1][1], problem)}, and it must end empty."
        )
        return "tip_shut", text, (_open_until(problem, tip.label, tip, outing.at_tip),)
    if outing.hurdle == Hurdle.SHIFT:
        verb = "is back" if problem.end_node(vehicle) == problem.depot_node(vehicle) else "finishes"
        text = (
            f"{who}{unloads} {verb} at {clock(outing.returns, problem)}{at_best}, "
            f"but its day ends at {clock(problem.shift(vehicle)[1], problem)}."
        )
        return "shift", text, (longer_day(problem, vehicle, math.ceil(outing.returns)),)
    if outing.hurdle == Hurdle.DURATION:
        longest = math.ceil(outing.lasts)
        text = (
            f"{who}{unloads} is out for {duration(outing.lasts, problem)}{at_best}, "
            f"but a route may last {duration(vehicle.max_duration or 0, problem)}."
        )
        longer = vehicle_fix(f"Allow routes of {duration(longest, problem)}", vehicle, max_duration=longest)
        return "duration", text, (longer,)
    furthest = math.ceil(outing.distance)
    text = (
        f"{who}{unloads} drives {distance(outing.distance, problem)}{at_best}, "
        f"but a route may be {distance(vehicle.max_distance or 0, problem)} long."
    )
    further = vehicle_fix(f"Allow routes of {distance(furthest, problem)}", vehicle, max_distance=furthest)
    return "distance", text, (further,)


def _open_until(problem: Problem, name: str, place: Place, time: float) -> Fix:
    last, closes = place.windows[-1][1], math.ceil(time)
    later = {
        "closes": closes if place.closes == last else place.closes,
        "more_windows": [(start, closes if end == last else end) for start, end in place.more_windows],
    }
    return place_fix(f"Keep {name} open until {clock(closes, problem)}", place, **later)
