"""The rules of a working day beyond one load and one window, and which of them a problem uses."""

from collections.abc import Callable
from typing import NamedTuple

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem


class Rule(NamedTuple):
    words: str
    is_used: Callable[[Problem], object]


def _fleet(has: Callable[[VehicleType], object]) -> Callable[[Problem], bool]:
    return lambda problem: any(map(has, problem.fleet))


def _stops(has: Callable[[Stop], object]) -> Callable[[Problem], bool]:
    return lambda problem: any(map(has, problem.stops))


RULES = {
    "trips": Rule("several trips a day", _fleet(lambda vehicle: vehicle.trips != 1)),
    "tips": Rule("reload places", lambda problem: problem.reloads or any(v.reload_at for v in problem.fleet)),
    "ends_empty": Rule("ending empty", _fleet(lambda vehicle: vehicle.ends_empty)),
    "loading": Rule("loading time", lambda problem: any(depot.service.most for depot in problem.depots)),
    "release": Rule("release times", _stops(lambda stop: stop.release is not None)),
    "measures": Rule("several measures of load", lambda problem: len(problem.measures) > 1),
    "pickups": Rule("pickups", _stops(lambda stop: stop.pickup is not None or stop.pickups)),
    "break": Rule("a break", _fleet(lambda vehicle: vehicle.break_length)),
    "wages": Rule("cost by the hour", _fleet(lambda vehicle: vehicle.is_paid_by_time)),
    "windows": Rule("several windows a stop", lambda problem: any(p.more_windows for p in problem.places)),
    "skills": Rule("skills", _stops(lambda stop: stop.skills)),
    "prizes": Rule("prizes", _stops(lambda stop: stop.prize is not None)),
    "max_stops": Rule("a limit on stops", _fleet(lambda vehicle: vehicle.max_stops is not None)),
    "max_distance": Rule("a limit on distance", _fleet(lambda vehicle: vehicle.max_distance is not None)),
    "end": Rule("ending away from the depot", _fleet(lambda vehicle: vehicle.end is not None)),
    "traffic": Rule("rush hours", lambda problem: problem.travel.traffic),
    "time_kinds": Rule("kinds of day for times", lambda problem: any(k.has_times for k in problem.day_kinds)),
    "sequence": Rule("first and last stops", lambda problem: problem.has_sequences),
    "underway": Rule("vehicles already on the road", _fleet(lambda v: v.carrying or v.underway)),
    "pairs": Rule("collections for another stop", _stops(lambda stop: stop.deliver_to)),
    "own_travel": Rule("each vehicle's own travel", lambda problem: problem.networks != (problem.network,)),
}


def rules_of(problem: Problem) -> dict[str, str]:
    """The name and the words of each rule that the problem uses."""
    return {name: rule.words for name, rule in RULES.items() if rule.is_used(problem)}
