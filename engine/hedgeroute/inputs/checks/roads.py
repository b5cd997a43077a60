"""What the roads do badly by a problem's places."""

import math
from collections.abc import Iterator

from hedgeroute.inputs.checks.findings import Finding, vehicle_fix
from hedgeroute.inputs.roads.fleet_modes import unmeasured
from hedgeroute.inputs.tables.profiles import profile_in
from hedgeroute.inputs.tables.words import words_of
from hedgeroute.problem.connections import cut_off
from hedgeroute.problem.editing import ESTIMATED
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import USUAL_SIZE
from hedgeroute.problem.wording.roads import rush_hours_without_a_start
from hedgeroute.util.text import listed


def road_findings(problem: Problem) -> Iterator[Finding]:
    yield from _profile_findings(problem)
    far_snaps = _far_from_all(problem)
    if far := [
        place for place in problem.places if place.id in far_snaps and ESTIMATED not in place.attributes
    ]:
        named = listed([f"{place.label} ({far_snaps[place.id]:.1f} km)" for place in far])
        text = f"Far from any street that the vehicle can reach, so the last stretch is an estimate: {named}."
        yield Finding(
            "far_from_streets", text, tuple(place.id for place in far), by_hand="check the position"
        )
    if text := rush_hours_without_a_start(problem):
        yield Finding("no_start", text, by_hand="give the depot an opening time, or the fleet a shift")


def _far_from_all(problem: Problem) -> dict[str, float]:
    """A stop that some vehicle has a street near is left to that one. A depot must suit each."""
    fleet = [vehicle for vehicle in problem.fleet if vehicle.count != 0] or problem.fleet
    networks = dict.fromkeys(map(problem.network_of, fleet))
    each = [streets.far_snaps for network in networks if (streets := network.travel.streets)]
    return {
        place: min(far.get(place, math.inf) for far in each)
        for place in set().union(*each)
        if place not in problem.index_of or all(place in far for far in each)
    }


def _profile_findings(problem: Problem) -> Iterator[Finding]:
    streets, lacking = problem.travel.streets, set(map(tuple, unmeasured(problem)))
    fleet = [vehicle for vehicle in problem.fleet if vehicle.count != 0 and not vehicle.underway]
    if streets and (names := [v.name for v in fleet if tuple(problem.mode_of(v)) in lacking]):
        text = f"The map has not been read for {listed(names)}, so other vehicles' streets stand in."
        yield Finding("no_streets", text, by_hand=f"load {streets.name} again")
    for vehicle in fleet:
        if streets and vehicle.profile not in ("", *USUAL_SIZE):
            text = f"A map knows no profile '{vehicle.profile}', so '{vehicle.name}' travels as a {streets.profile}."
            choices = [meant] if (meant := profile_in(vehicle.profile)) else list(USUAL_SIZE)
            fixes = tuple(vehicle_fix(f"Make it a {own}", vehicle, profile=own) for own in choices)
            yield Finding("profile", text, (), fixes)
        elif _is_only_called_a_bike(problem, vehicle):
            fixes = tuple(vehicle_fix(f"Make it a {own}", vehicle, profile=own) for own in ("bike", "car"))
            yield Finding(
                "profile",
                f"'{vehicle.name}' is only called a bike: it travels as a motor vehicle.",
                (),
                fixes,
            )


def _is_only_called_a_bike(problem: Problem, vehicle: VehicleType) -> bool:
    """In a fleet of bikes alone, the problem's own speed or times may be theirs."""

    def is_bike(own: VehicleType) -> bool:
        return any(profile_in(word) == "bike" for word in words_of(own.name))

    is_usual = not vehicle.says_how_it_travels and problem.travel.usual_mode.profile != "bike"
    return is_usual and problem.geographic and is_bike(vehicle) and not all(map(is_bike, problem.fleet))


def blaming_depots(problem: Problem, findings: list[Finding]) -> list[Finding]:
    """One finding for a depot that is cut off, in place of one for each customer that it cannot reach."""
    found = cut_off(problem)
    stranded = set(found.stranded)
    others = [one for one in findings if one.kind != "no_road" or not stranded.issuperset(one.places)]
    if len(others) == len(findings):  # there may be ways through other stops
        return findings
    by_hand = "move it to a street that vehicles can enter and leave"
    return [
        Finding("no_road", text, (depot,), by_hand=by_hand) for depot, text in found.depots.items()
    ] + others
