"""A vehicle's working day in plain sentences."""

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted, listed


def working_day(problem: Problem, vehicle: VehicleType, who: str = "It", then: str = "It") -> str:
    """Its trips, end, break, pay, limits, speed and skills. Empty for one plain round trip.

    `who` is the subject of the first sentence, and `then` of the others.
    """
    doings = [_trips(problem, vehicle), _end(problem, vehicle)]
    if vehicle.break_length:
        doings.append(f"takes {break_words(problem, vehicle)}.")
    if vehicle.is_paid_by_time:
        doings.append(_pay(problem, vehicle))
    if vehicle.max_stops is not None:
        doings.append(f"makes at most {counted(vehicle.max_stops, 'stop')}.")
    if vehicle.max_distance is not None:
        doings.append(f"drives at most {formats.distance(vehicle.max_distance, problem)}.")
    if vehicle.speed_factor != 1:
        doings.append(f"drives at {vehicle.speed_factor * 100:g}% of the usual speed.")
    if vehicle.skills:
        noun = "skills" if vehicle.skills[1:] else "skill"
        doings.append(f"has the {noun} {listed(list(vehicle.skills), most=20)}.")
    return " ".join(f"{then if at else who} {own}" for at, own in enumerate(filter(None, doings)))


def break_words(problem: Problem, vehicle: VehicleType) -> str:
    """Such as "a break of 45 min, starting 11:30 to 13:00"."""
    when = formats.hours(vehicle.break_from, vehicle.break_to, problem).replace("until", "by")
    length = formats.duration(vehicle.break_length or 0, problem)
    return f"a break of {length}, starting {when}" if when else f"a break of {length}"


def reload_names(problem: Problem, vehicle: VehicleType) -> str:
    nodes = problem.reload_nodes(vehicle)
    if nodes == (problem.depot_node(vehicle),):
        return "its depot"
    return " or ".join(problem.places[node].label for node in nodes)


def rate(amount: float, problem: Problem) -> str:
    """A price with all its decimals."""
    if problem.currency and round(amount, 2) == amount:
        return formats.money(amount, problem)
    return f"{amount:g} {problem.currency}".strip()


def _trips(problem: Problem, vehicle: VehicleType) -> str:
    where = reload_names(problem, vehicle)
    if vehicle.trips == 1:
        return f"unloads at {where} after its last stop." if vehicle.ends_empty else ""
    most = "as many trips as it needs" if vehicle.trips == "any" else f"up to {vehicle.trips} trips"
    return f"makes {most}, by way of {where}{', and ends empty' * vehicle.ends_empty}."


def _end(problem: Problem, vehicle: VehicleType) -> str:
    end = problem.end_node(vehicle)
    if end is None:
        return "ends its day at its last call."
    return f"ends its day at {problem.places[end].label}." if end != problem.depot_node(vehicle) else ""


def _pay(problem: Problem, vehicle: VehicleType) -> str:
    parts = [f"{rate(vehicle.cost_per_hour, problem)} an hour"] if vehicle.cost_per_hour else []
    if vehicle.overtime_per_hour and vehicle.overtime_after is not None:
        after = formats.duration(vehicle.overtime_after, problem)
        more = " more" if parts else ""
        parts.append(f"{rate(vehicle.overtime_per_hour, problem)} an hour{more} after {after}")
    return f"pays its driver {', and '.join(parts)}, waiting and breaks included."
