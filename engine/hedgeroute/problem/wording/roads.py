"""Where a problem's roads come from, and its rush hours, as plain text."""

from collections import defaultdict
from itertools import zip_longest

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import USUAL_SIZE, Mode, Streets
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import listed

CREDIT = "© OpenStreetMap contributors"


def mode_words(mode: Mode) -> str:
    """Such as "a truck of 18 t and 3.8 m"."""
    if mode.profile not in USUAL_SIZE:
        return f"the profile '{mode.profile}'"
    is_sized = mode.tonnes and (mode.profile == "truck" or mode[1:] != USUAL_SIZE[mode.profile])
    return f"a {mode.profile} of {mode.tonnes:g} t and {mode.metres:g} m" if is_sized else f"a {mode.profile}"


def own_travel(problem: Problem) -> str:
    """What the fleet's profiles and sizes come to on these roads. Empty where it has none."""
    travel, groups = problem.travel, defaultdict(list)
    own = {way.mode: way for way in travel.modes}
    for vehicle in problem.fleet:
        name = f"'{vehicle.name}'"
        if (mode := problem.mode_of(vehicle)) in own:
            source = f", on the roads of {own[mode].osrm}" if own[mode].osrm else ""
            groups[f"as {mode_words(mode)}{source}"].append(name)
        elif travel.streets and mode != travel.usual_mode and mode.profile != "bike":
            groups[f"as {mode_words(travel.usual_mode)} for now"].append(name)
        elif (speed := _bike_speed(problem, vehicle)) is not None:
            groups[f"as a bike, on the same roads at {speed:g} km/h"].append(name)
        elif not travel.streets and _is_idle(problem, vehicle):
            groups["like any other vehicle, as these roads know no profile or size"].append(name)
    return " ".join(
        f"{listed(names, 4)} {'travel' if names[1:] else 'travels'} {words}."
        for words, names in groups.items()
    )


def _bike_speed(problem: Problem, vehicle: VehicleType) -> float | None:
    """None unless its times are worked out from a bike's usual speed."""
    travel = problem.network_of(vehicle).travel
    is_guessed = vehicle.profile == "bike" and problem.geographic and travel.times is None
    return round(travel.speed * vehicle.speed_factor, 1) if is_guessed else None


def _is_idle(problem: Problem, vehicle: VehicleType) -> bool:
    """Away from a map: whether it says how it travels, and the roads know no difference."""
    travel = problem.travel
    # Where a file has a table for each profile, the usual table is that of the profile that has no other.
    is_usual = vehicle.profile in ("", "car") or (travel.modes and not travel.osrm)
    return not is_usual or bool(vehicle.tonnes or vehicle.metres)


def streets_source(streets: Streets) -> str:
    source = "a made-up town" if streets.made_up else f"{streets.name} ({CREDIT})"
    vehicle = mode_words(Mode(streets.profile, streets.tonnes, streets.metres))
    return f"Distances and times follow the streets of {source}, for {vehicle}."


def credit(problem: Problem) -> str:
    """For wherever the problem's streets are drawn. Empty where none is due."""
    streets = problem.travel.streets
    return CREDIT if (not streets.made_up if streets else problem.travel.osrm) else ""


def rush_hours(problem: Problem) -> str:
    """Empty where driving takes as long all day."""
    rows, spans = problem.travel.traffic, []
    for (start, factor), after in zip_longest(rows, rows[1:]):
        if factor != 1:
            until = f"to {formats.clock(after[0], problem)}" if after else "on"
            spans.append(f"{factor:g} times as long from {formats.clock(start, problem)} {until}")
    return f"Rush hours: driving takes {listed(spans)}." if spans else ""


def rush_hours_without_a_start(problem: Problem) -> str:
    """Empty unless nothing says when the day begins, so that it would be driven by night."""
    has_hours = any(stop.opens or stop.more_windows or stop.release for stop in problem.stops)
    has_start = any(problem.shift(vehicle)[0] for vehicle in problem.fleet)
    first = min((start for start, _ in problem.travel.traffic), default=0)
    if not problem.geographic or not first or has_hours or has_start:
        return ""
    return "Nothing says when the day starts, so vehicles leave at 00:00, before the rush hours."
