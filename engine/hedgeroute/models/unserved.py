"""Why a stop is left out. A reason is given only where it is proven."""

import math

from hedgeroute.models import reloading
from hedgeroute.models.demand.loads import LOAD_TOLERANCE, load_metric
from hedgeroute.models.pricer import Pricer, RoutePrice
from hedgeroute.models.reachability import Hurdle, Reachability
from hedgeroute.models.time.times import time_text
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.route.driving import drive, is_after
from hedgeroute.problem.settings import Level
from hedgeroute.problem.underway import is_under_way, served_stops
from hedgeroute.problem.wording.formats import level_percent, load
from hedgeroute.problem.wording.pairs import broken_pair_text
from hedgeroute.util.text import listed

NONE_FOUND = "The search found no place for it. More time or another vehicle may find one."


def level_text(level: Level) -> str:
    asked = [
        f"{name.replace('_', ' ')} {level_percent(least)}" for name, least in level._asdict().items() if least
    ]
    return f" at {' and '.join(asked)}" if asked else ""


def reason_alone(
    pricer: Pricer, stop_id: str, level: Level, reachability: Reachability | None = None
) -> str | None:
    """Why no vehicle can serve the stop, even on a route of its own. A pair's ends share that route."""
    problem = pricer.problem
    if broken := problem.broken_pair_of.get(stop_id):
        return broken_pair_text(problem, broken)
    reachability = reachability or Reachability(problem)
    stops = _still_to_serve(problem, stop_id)
    fleet = _allowed(problem, stops)
    if not fleet:
        return _nobody_may(problem, stop_id, stops)
    only, fleet = _those_that_reach(pricer, stops, fleet, reachability)
    ids = [stop.id for stop in stops]
    paths = {v: reloading.completed(pricer, [*_done(v), *ids], v.name, level) for v in fleet}
    prices = {vehicle: pricer.route(path, vehicle.name) for vehicle, path in paths.items()}
    roomy = [v for v, price in prices.items() if not pricer.loads.broken_limit(price.metrics, v, level)]
    if not roomy:
        which = "vehicle that may serve it" if any(s.vehicle_types or s.skills for s in stops) else "vehicle"
        return only + _too_big(pricer, stop_id, stops, prices, level, "vehicle that can" if only else which)
    faults = [
        prices[v].violations[:1]
        or _surely_late(pricer, stop_id, v)
        or (pricer.missed_level(prices[v], v, level),)
        for v in roomy
    ]
    nodes = [problem.node_of[stop] for stop in ids]
    if not all(own[0] for own in faults) or any(reachability.has_way_round(nodes, v) for v in roomy):
        return None
    if not set(ids).isdisjoint(reachability.cut_off.stranded):
        return " ".join(reachability.cut_off.depots.values())
    which = "vehicle" if len(roomy) == len(problem.fleet) else "vehicle that can take it"
    alone = "with no other stop" if len(stops) == 1 else f"for {_pair_text(stops, stop_id)} alone"
    return f"{only}No {which} can make the trip, even {alone}: the route {faults[0][0]}."


def _still_to_serve(problem: Problem, stop_id: str) -> list[Stop]:
    """The stop, and the other end of its pair unless that has been served."""
    served = served_stops(problem) if stop_id in problem.other_end else {}
    return [
        problem.stop(own) for own in problem.with_other_ends([stop_id]) if own == stop_id or own not in served
    ]


def _allowed(problem: Problem, stops: list[Stop]) -> list[VehicleType]:
    """Once one end of a pair is served, only that vehicle may serve the other."""
    carrier = problem.carriers.get(stops[0].id) if stops[0].id in problem.other_end else None
    fleet = [vehicle for vehicle in problem.fleet if vehicle.count != 0 and carrier in (None, vehicle.name)]
    return [vehicle for vehicle in fleet if all(map(vehicle.may_serve, stops))]


def _pair_text(stops: list[Stop], stop_id: str) -> str:
    collection, delivery = stops
    if stop_id == collection.id:
        return f"it and its delivery to {delivery.label}"
    return f"it and its collection at {collection.label}"


def _nobody_may(problem: Problem, stop_id: str, stops: list[Stop]) -> str:
    out = [vehicle for vehicle in problem.fleet if vehicle.count != 0]
    skills = dict.fromkeys(skill for stop in stops for skill in stop.skills)
    lacking = [skill for skill in skills if not any(skill in vehicle.skills for vehicle in out)]
    if len(stops) > 1:
        why = f": none has {listed(lacking)}" if lacking else ""
        return f"No vehicle may serve both {_pair_text(stops, stop_id)}{why}."
    if stop_id in problem.other_end and stop_id in problem.carriers:
        return f"Its goods are on '{problem.carriers[stop_id]}', which may not serve it."
    return f"No vehicle has {listed(lacking)}." if lacking else "The fleet has no vehicle that may serve it."


def _those_that_reach(
    pricer: Pricer, stops: list[Stop], fleet: list[VehicleType], reachability: Reachability
) -> tuple[str, list[VehicleType]]:
    """Where their ways of travelling part these vehicles, a sentence that says so, and those that get there."""
    problem = pricer.problem
    if len(set(map(problem.network_of, fleet))) == 1 or is_under_way(problem):
        return "", fleet
    first, *then = (problem.node_of[stop.id] for stop in stops)
    hurdles = {v: outing.hurdle for v in fleet if (outing := reachability.best(first, [v], then))}
    windows = [(Hurdle.WINDOW, " in time")] if pricer.settings.time_model == "typical" else []
    for hurdle, when in (*windows, (Hurdle.ROAD, "")):
        able = [vehicle for vehicle in fleet if hurdles[vehicle] > hurdle]
        if 0 < len(able) < len(fleet) and hurdle in hurdles.values():
            what = "it" if len(stops) == 1 else f"both {stops[0].label} and {stops[1].label}"
            others = (
                ""
                if len(fleet) == sum(v.count != 0 for v in problem.fleet)
                else "Of those that may serve it, "
            )
            names = listed([f"'{vehicle.name}'" for vehicle in able])
            return f"{others}{'only' if others else 'Only'} {names} can reach {what}{when}. ", able
    return "", fleet


def _done(vehicle: VehicleType) -> list[str]:
    return [fact.place for fact in vehicle.underway.facts] if vehicle.underway else []


def _too_big(
    pricer: Pricer,
    stop_id: str,
    stops: list[Stop],
    prices: dict[VehicleType, RoutePrice],
    level: Level,
    which: str,
) -> str:
    problem, stop = pricer.problem, stops[0]
    if any(vehicle.underway or vehicle.carrying for vehicle in prices):
        return f"No {which} has room left for it{level_text(level)}."
    for position, name in enumerate(problem.measures[1:], 1):
        largest = max(problem.capacities(vehicle)[position] for vehicle in prices)
        if (load := min(price.metrics[load_metric(name)] for price in prices.values())) > largest:
            return f"Its {name} of {load:g} is too big for any {which}: the largest takes {largest:g}."
    has_more = any(own.pickup is not None or own.loads or own.pickups for own in stops)
    if has_more or any(own.demand.most for own in stops[1:]):
        both = "Its load" if len(stops) == 1 else f"The load of {_pair_text(stops, stop_id)}"
        return f"{both} is too big for any {which}{level_text(level)}."
    what = (
        "Its demand" if problem.day_kinds else f"Its demand of {problem.demands[problem.index_of[stop.id]]}"
    )
    what += "" if stop.id == stop_id else f", from {stop.label},"
    largest = max(pricer.loads.counted_capacity(vehicle) for vehicle in prices)
    return f"{what} is too big for any {which}{level_text(level)}: the largest takes {largest:g}."


def _surely_late(pricer: Pricer, stop_id: str, vehicle: VehicleType) -> tuple[str, ...]:
    """Under `skip` lateness breaks no limit, but a visit that cannot be on time is not planned."""
    if not pricer.time_model.skips_when_late:
        return ()
    problem, calls = pricer.problem, pricer.calls([stop_id], vehicle)
    quickest = drive(calls, calls[0].not_before, pricer.traffic, "least")
    return tuple(
        f"{verb} at {time_text(problem, times.arrives)} at best, after {limit} at {time_text(problem, call.closes)}"
        for (verb, limit), times, call in zip(
            (("arrives", "it closes"), ("is back", "its day ends")), quickest[1:], calls[1:], strict=True
        )
        if is_after(times.arrives, call.closes)
    )


def fleet_shortfall(pricer: Pricer, level: Level, without: frozenset[str] = frozenset()) -> str | None:
    """Says so if the required stops, leaving out `without`, need more room than the whole fleet has."""
    problem = pricer.problem
    room = math.fsum(
        pricer.loads.counted_capacity(v) * (v.count or math.inf) * v.most_trips
        for v in problem.fleet
        if v.count != 0
    )
    wanted = [not problem.is_optional(stop) and stop.id not in without for stop in problem.stops]
    demand = float(pricer.loads.counted_demands(level)[wanted].sum())
    if "underway" in pricer.rules or demand <= room * (1 + LOAD_TOLERANCE):
        return None
    least = "at least " if pricer.settings.demand_model == "belief" else ""
    return (
        f"The fleet is too small{level_text(level)}: the demand is {least}{load(demand, problem)} and the vehicles "
        f"take {load(room, problem)} in all, {load(demand - room, problem)} short."
    )


def _passed_over(pricer: Pricer, stop_id: str) -> str | None:
    stop = pricer.problem.stop(stop_id)
    ends = _still_to_serve(pricer.problem, stop_id)
    if pricer.problem.is_optional(stop):
        what = "it" if len(ends) == 1 else _pair_text(ends, stop_id)
        if any(end.priority for end in ends):
            return f"It is optional, and the search found no room for {what}."
        prize = f"{'its' if len(ends) == 1 else 'their'} prize of {sum(end.prize or 0 for end in ends):g}"
        return f"It is optional, and the search found no way to serve {what} for less than {prize}."
    if stop.sequence:
        return f"It is to be {stop.sequence} on its route, and the search found no such place for it."
    return None


def _not_found(pricer: Pricer, stop_id: str, reachability: Reachability) -> str:
    stops = _still_to_serve(pricer.problem, stop_id)
    only, _ = _those_that_reach(pricer, stops, _allowed(pricer.problem, stops), reachability)
    others = "".join(f"It goes with {stop.label}. " for stop in stops if stop.id != stop_id)
    return others + only + NONE_FOUND


def explained(pricer: Pricer, plan: Plan, level: Level) -> Plan:
    """A searched plan with the reason for each stop that it leaves out."""
    if not plan.unserved:
        return plan
    reachability = Reachability(pricer.problem)
    alone = {left.stop: reason_alone(pricer, left.stop, level, reachability) for left in plan.unserved}
    shortfall = fleet_shortfall(pricer, level, frozenset(stop for stop, reason in alone.items() if reason))
    return plan.replace(
        unserved=[
            left.replace(
                reason=alone[left.stop]
                or _passed_over(pricer, left.stop)
                or shortfall
                or _not_found(pricer, left.stop, reachability)
            )
            for left in plan.unserved
        ]
    )
