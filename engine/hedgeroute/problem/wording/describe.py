"""A problem in a line or two, as plain text."""

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import ROUNDING_WORDS
from hedgeroute.problem.wording import formats, roads
from hedgeroute.util.text import counted


def summary(problem: Problem) -> str:
    demand = formats.load(sum(problem.typical_demands), problem)
    places = f"{counted(len(problem.stops), 'customer')} with a typical demand of {demand} in all"
    if filling := [stop.fills.typical for stop in problem.stops if stop.fills is not None]:
        which = "which" if len(filling) == len(problem.stops) else f"{len(filling):,} of which"
        a_day = formats.load(sum(filling), problem)
        places = f"{counted(len(problem.stops), 'customer')}, {which} fill by about {a_day} a day in all"
    if problem.pairs:
        places += f"; {counted(len(problem.pairs), 'pair')} to collect and deliver"
    tips = f" and {counted(len(problem.reloads), 'reload place')}" if problem.reloads else ""
    return f"{places}; {counted(len(problem.depots), 'depot')}{tips}; {_fleet(problem)}"


def _fleet(problem: Problem) -> str:
    if len(problem.fleet) > 1:
        if all(vehicle.count in (0, 1) for vehicle in problem.fleet):
            return counted(sum(vehicle.count or 0 for vehicle in problem.fleet), "vehicle")
        return f"{len(problem.fleet)} kinds of vehicle"
    vehicle = problem.fleet[0]
    how_many = "any number of vehicles" if vehicle.count is None else counted(vehicle.count, "vehicle")
    holds = formats.loads(problem.capacities(vehicle), problem)
    trips = "several trips" if vehicle.trips == "any" else f"up to {vehicle.trips} trips"
    vehicles = f"{how_many} of {holds}" if holds else f"{how_many} with no load limit"
    return vehicles if vehicle.trips == 1 else f"{vehicles}, {trips} a day"


def travel_source(problem: Problem) -> str:
    """Where distances and times come from, and the rush hours."""
    return " ".join(filter(None, (_roads(problem), roads.own_travel(problem), roads.rush_hours(problem))))


def guess_note(problem: Problem, remedy: str = "") -> str:
    """For beside a cost. Empty unless the roads are guessed. Give a `remedy` only to a reader who can apply it."""
    if not problem.network.is_estimated:
        return ""
    note = "The roads are guessed from straight lines, so real distances and costs can be far higher."
    return f"{note} For real streets, {remedy}." if remedy else note


def _roads(problem: Problem) -> str:
    travel = problem.travel
    if travel.streets:
        return roads.streets_source(travel.streets)
    if travel.osrm:
        return f"Distances and times follow the roads, from {travel.osrm}."
    if travel.counts_minutes:
        return "Times come from your own table, and stand in for the distances."
    if travel.distances is not None:
        return "Distances come from your own table" + (
            ", and so do times." if travel.times is not None else "."
        )
    text = "Distances are straight lines" + (", and time equals distance." if travel.times is None else ".")
    if problem.geographic:
        pace = f", at {travel.speed:g} km/h" if travel.times is None else ""
        text = f"Distances are an estimate: the straight line times {travel.detour:g}{pace}."
    text += " Times come from a table." if travel.times is not None else ""
    own = sum(arc.distance is not None or arc.time is not None for arc in travel.arcs)
    return text + (f" Your own values hold on {counted(own, 'arc')}." if own else "")


def rounding(problem: Problem) -> str:
    """Empty where distances are exact."""
    words = ROUNDING_WORDS.get(problem.travel.rounding)
    return f"Each distance is {words}." if words else ""
