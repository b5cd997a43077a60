"""A vehicle's working day in plain sentences."""

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted, listed


def working_day(problem: Problem, vehicle: VehicleType, who: str = "It") -> str:
    """Its trips, end, break, pay, limits, speed and skills, said of `who`. Empty for one plain round trip."""
    sentences = [_trips(problem, vehicle), _end(problem, vehicle)]
    if vehicle.break_length:
        sentences.append(f"It takes {break_words(problem, vehicle)}.")
    if vehicle.is_paid_by_time:
        sentences.append(_pay(problem, vehicle))
    if vehicle.max_stops is not None:
        sentences.append(f"It makes at most {counted(vehicle.max_stops, 'stop')}.")
    if vehicle.max_distance is not None:
        sentences.append(f"It drives at most {formats.distance(vehicle.max_distance, problem)}.")
    if vehicle.speed_factor != 1:
        sentences.append(f"It drives at {vehicle.speed_factor * 100:g}% of the usual speed.")
    if vehicle.skills:
        noun = "skills" if vehicle.skills[1:] else "skill"
        sentences.append(f"It has the {noun} {listed(list(vehicle.skills), most=20)}.")
    return " ".join(filter(None, sentences)).replace("It", who, 1)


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
        return f"It unloads at {where} after its last stop." if vehicle.ends_empty else ""
    most = "as many trips as it needs" if vehicle.trips == "any" else f"up to {vehicle.trips} trips"
    return f"It makes {most}, by way of {where}{', and ends empty' * vehicle.ends_empty}."


def _end(problem: Problem, vehicle: VehicleType) -> str:
    end = problem.end_node(vehicle)
    if end is None:
        return "It ends its day at its last call."
    return f"It ends its day at {problem.places[end].label}." if end != problem.depot_node(vehicle) else ""


def _pay(problem: Problem, vehicle: VehicleType) -> str:
    parts = [f"{rate(vehicle.cost_per_hour, problem)} an hour"] if vehicle.cost_per_hour else []
    if vehicle.overtime_per_hour and vehicle.overtime_after is not None:
        after = formats.duration(vehicle.overtime_after, problem)
        more = " more" if parts else ""
        parts.append(f"{rate(vehicle.overtime_per_hour, problem)} an hour{more} after {after}")
    return f"It pays its driver {', and '.join(parts)}, waiting and breaks included."
