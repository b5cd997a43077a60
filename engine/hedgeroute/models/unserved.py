"""Why a stop is left out. A reason is given only where it is proven."""

import math

import numpy as np

from hedgeroute.models.credibility import LOAD_TOLERANCE, demand_at
from hedgeroute.models.grid import Floats
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.schedule import TIME_TOLERANCE, drive
from hedgeroute.models.times import TimedRoute, time_text
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.result import Plan
from hedgeroute.settings import Level

NONE_FOUND = "The search found no place for it. More time or another vehicle may find one."


def level_text(level: Level) -> str:
    asked = [f"{name} {least:g}" for name, least in level._asdict().items() if least]
    return f" at {' and '.join(asked)}" if asked else ""


def counted_demands(pricer: Pricer, level: Level) -> Floats:
    """Demands whose sum on a route must keep within `counted_capacity`. Under `belief` that is not enough."""
    if pricer.settings.demand_model == "credibility":
        return demand_at(pricer.loads.corners, level.credibility)
    if pricer.settings.demand_model != "belief":
        return pricer.loads.typical
    if not (level.belief or level.plausibility):
        return np.zeros(len(pricer.problem.stops))
    cases = [case for day in pricer.problem.days for case in day.cases]
    return np.min([[demand.least for demand in case] for case in cases], axis=0)


def counted_capacity(pricer: Pricer, vehicle: VehicleType) -> float:
    by_level = pricer.settings.demand_model in ("credibility", "belief")
    return vehicle.room if by_level else pricer.loads.load_limit(vehicle)


def reason_alone(pricer: Pricer, stop_id: str, level: Level) -> str | None:
    """Why no vehicle can serve the stop, even on a route of its own."""
    stop = pricer.problem.stop(stop_id)
    fleet = [vehicle for vehicle in pricer.problem.fleet if vehicle.count != 0 and stop.admits(vehicle.name)]
    if not fleet:
        return "The fleet has no vehicle that may serve it."
    prices = {vehicle: pricer.route([stop_id], vehicle.name) for vehicle in fleet}
    roomy = [v for v, price in prices.items() if not pricer.loads.broken_limit(price.metrics, v, level)]
    if not roomy:
        demand = pricer.problem.demands[pricer.problem.index_of[stop_id]]
        what = "Its demand" if pricer.problem.day_kinds else f"Its demand of {demand}"
        largest = max(counted_capacity(pricer, vehicle) for vehicle in fleet)
        which = "vehicle that may serve it" if stop.vehicle_types else "vehicle"
        return f"{what} is too big for any {which}{level_text(level)}: the largest takes {largest:g}."
    broken = [prices[v].violations[:1] or _surely_late(pricer, stop_id, v) for v in roomy]
    if not all(broken):
        return None
    which = "vehicle" if len(roomy) == len(pricer.problem.fleet) else "vehicle that can take it"
    return f"No {which} can make the trip, even with no other stop: the route {broken[0][0]}."


def _surely_late(pricer: Pricer, stop_id: str, vehicle: VehicleType) -> tuple[str, ...]:
    """Under `skip` lateness breaks no limit, but a visit that cannot be on time is not planned."""
    if pricer.settings.time_model != "skip":
        return ()
    timed = TimedRoute(pricer.problem, pricer.problem.walk([stop_id], vehicle), vehicle)
    arrivals = drive(timed.calls, timed.shift_start, "least").arrivals
    problem = pricer.problem
    return tuple(
        f"{verb} at {time_text(problem, arrival)} at best, after {limit} at {time_text(problem, call.closes)}"
        for (verb, limit), arrival, call in zip(
            (("arrives", "it closes"), ("is back", "its day ends")), arrivals, timed.calls, strict=True
        )
        if arrival > call.closes + TIME_TOLERANCE
    )


def fleet_shortfall(pricer: Pricer, level: Level, without: frozenset[str] = frozenset()) -> str | None:
    """Says so if the required stops, leaving out `without`, need more room than the whole fleet has."""
    problem = pricer.problem
    room = math.fsum(
        counted_capacity(pricer, v) * (v.count or math.inf) for v in problem.fleet if v.count != 0
    )
    wanted = [not stop.priority and stop.id not in without for stop in problem.stops]
    demand = float(counted_demands(pricer, level)[wanted].sum())
    if demand <= room * (1 + LOAD_TOLERANCE):
        return None
    least = "at least " * (pricer.settings.demand_model == "belief")
    return (
        f"The fleet is too small{level_text(level)}: the demand is {least}{demand:g} and the vehicles take "
        f"{room:g} in all, {demand - room:g} short."
    )


def explained(pricer: Pricer, plan: Plan, level: Level) -> Plan:
    """A searched plan with the reason for each stop that it leaves out."""
    if not plan.unserved:
        return plan
    alone = {left.stop: reason_alone(pricer, left.stop, level) for left in plan.unserved}
    shortfall = fleet_shortfall(pricer, level, frozenset(stop for stop, reason in alone.items() if reason))
    optional = "It is optional, and the search found no room for it."
    return plan.replace(
        unserved=[
            left.replace(reason=alone[left.stop] or (optional if left.optional else shortfall or NONE_FOUND))
            for left in plan.unserved
        ]
    )
