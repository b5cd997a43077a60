"""All that a driver's sheet says. The printed sheet and the phone's only lay it out, so they cannot differ."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import zip_longest
from typing import NamedTuple

from hedgeroute.inputs.customers.notes import is_address, km_from_address
from hedgeroute.inputs.tables.columns import key_of
from hedgeroute.present.colours import route_colour
from hedgeroute.present.handover.naming import route_title
from hedgeroute.present.handover.navigation import caution, profile_of
from hedgeroute.present.handover.version import plan_version
from hedgeroute.present.itinerary import Entry, Itinerary, arrival, call_title
from hedgeroute.problem.places import Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.wording import formats

WHOSE = "(?:customer|delivery|drivers?|site|contact)?"
PHONE_HEADING = re.compile(rf"{WHOSE}(?:phone|telephone|tel|mobile|telefon)(?:number|no)?")
_DRIVERS_HEADING = re.compile(
    rf"{PHONE_HEADING.pattern}|{WHOSE}(?:address|street|housenumber|postcode|zip|city|town|contact|notes?|instructions)"
)
_SHORTEST_WAIT = 0.5


class Card(NamedTuple):
    label: str
    value: str
    detail: str


class Line(NamedTuple):
    """A stop, a reload or the break. `details` are the customer's own words, and `load` is that after the stop."""

    entry: Entry
    time: str
    hours: str
    amounts: list[str]
    load: str
    details: list[str]
    instructions: list[str]


class Sheet(NamedTuple):
    """`all_clear` stands where no warning of an overflow does. `caution` goes with the navigation links."""

    tour: Itinerary
    title: str
    colour: str
    cards: list[Card]
    warnings: list[str]
    all_clear: str
    profile: str | None
    caution: str
    load_heading: str
    lines: list[Line]
    end_title: str
    end_time: str


def sheets_of(problem: Problem, tours: list[Itinerary]) -> list[Sheet]:
    has_pickups = not rules_of(problem).keys().isdisjoint(("pickups", "pairs"))
    return [_sheet(problem, tour, has_pickups) for tour in tours]


def imprint(problem: Problem, plan: Plan) -> str:
    """Which project, plan and version a paper is of."""
    version = f"Version {plan_version(problem, plan)}, made {datetime.now():%Y-%m-%d %H:%M}"
    return " · ".join(filter(None, (problem.name, formats.plan_title(plan), version)))


def details(place: Place, headings: re.Pattern[str] = _DRIVERS_HEADING) -> list[str]:
    """What the customer's own columns say; by default those that a driver needs."""
    own = {name: value for name, value in place.attributes.items() if headings.fullmatch(key_of(name))}
    if km_from_address(place) and any(map(is_address, own)):
        others = {name: value for name, value in own.items() if not is_address(name)}
        own = {"": f"Moved to {place.y:.5f}, {place.x:.5f}", **others}
    return [value if isinstance(value, str) else f"{value:.15g}" for value in own.values()]


def needs(place: Place) -> str:
    return f"Needs {', '.join(place.skills)}" if isinstance(place, Stop) and place.skills else ""


def _sheet(problem: Problem, tour: Itinerary, has_pickups: bool) -> Sheet:
    warnings, all_clear = [f"This route {broken}." for broken in tour.violations], ""
    if full := tour.likeliest_return:
        warnings.append(_overflow_warning(tour, full))
    elif tour.route.reloads:
        all_clear = "No reload is expected beyond those listed."
    else:
        all_clear = "No return to the depot is expected before the end of the route."
    return Sheet(
        tour,
        route_title(problem, tour.number, tour.route),
        route_colour(tour.number - 1),
        _cards(problem, tour, has_pickups),
        warnings,
        all_clear,
        profile_of(problem, tour.vehicle),
        caution(problem, tour.vehicle),
        "On board" if has_pickups else "Load so far",
        [_line(problem, tour, entry, has_pickups) for entry in tour.entries],
        call_title(tour.home, problem, tour.vehicle) if tour.end else "Finish",
        formats.clock_range(tour.home.earliest, tour.home.latest, problem),
    )


def _cards(problem: Problem, tour: Itinerary, has_pickups: bool) -> list[Card]:
    start = [f"from {tour.depot.name or 'the depot'}"]
    if not tour.leaves:
        start.append("times count from the start")
    if tour.leaves > tour.starts:
        start.append(f"load from {formats.clock(tour.starts, problem)}")
    is_home = tour.end is tour.depot
    end = "" if is_home else f"at {tour.end.label if tour.end else 'the last call'}, "
    trips = f"in {tour.trips} trips, " if tour.trips > 1 else ""
    distance = formats.distance(tour.route.metrics["distance"], problem)
    holds = formats.loads(problem.capacities(tour.vehicle), problem)
    return [
        Card("Leave", formats.clock(tour.leaves, problem), "; ".join(start)),
        Card(
            "Back" if is_home else "Finish",
            formats.clock_range(tour.home.earliest, tour.home.latest, problem),
            f"{end}if no extra trip is needed",
        ),
        Card("Stops", str(len(tour.stops)), f"{trips}distance {distance}"),
        Card(
            "Fullest load" if tour.trips > 1 or has_pickups else "Expected load",
            formats.loads(tour.fullest, problem),
            f"of {holds}" if holds else "",
        ),
    ]


def _overflow_warning(tour: Itinerary, full: Entry) -> str:
    trip = f" of trip {full.visit.trip}" if tour.trips > 1 else ""
    if tour.is_simulated:
        risk = f"it does not on {formats.percent(tour.overflow[1])} of simulated days"
    else:
        risk = f"risk: {formats.percent_range(*tour.overflow)}"
    run = "A return to the depot" if full.refuge == "the depot" else f"An extra run to {full.refuge}"
    # A bare id would be mistaken for the number of the stop.
    customer = f"Customer {full.place.id}" if full.place.label == full.place.id else full.place.label
    return (
        f"The load{trip} may not fit ({risk}). {run} is most likely at stop {full.order}, {customer}. "
        "Come back to that stop afterwards and carry on."
    )


def _line(problem: Problem, tour: Itinerary, entry: Entry, has_pickups: bool) -> Line:
    visit = entry.visit
    if visit.kind == "break":
        due = tour.vehicle.break_to
        hours = "" if due is None else f"start by {formats.clock(due, problem)}"
        return Line(entry, formats.clock_range(visit.start, visit.departure, problem), hours, [], "", [], [])
    amounts, drops, collects = [], entry.demands, entry.pickups
    if entry.goods and entry.place.id in problem.collection_of:
        drops = _together(drops, entry.goods)
    elif entry.goods:
        collects = _together(collects, entry.goods)
    if entry.is_stop and (any(drops) or not entry.goods or not collects):
        amounts.append(f"{'drop ' if has_pickups else ''}{formats.loads(drops, problem)}")
    if collects:
        amounts.append(f"collect {formats.loads(collects, problem)}")
    hours = formats.window(entry.place, problem)
    return Line(
        entry,
        formats.clock_range(visit.earliest, visit.latest, problem) if visit.done else arrival(problem, visit),
        f"open {hours}" if hours else "",
        amounts,
        formats.loads(visit.loads, problem) if entry.is_stop else "",
        details(entry.place),
        list(_instructions(problem, entry)),
    )


def _together(own: tuple[float, ...], of_pair: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(map(sum, zip_longest(own, of_pair, fillvalue=0.0)))


def _instructions(problem: Problem, entry: Entry) -> Iterator[str]:
    if skills := needs(entry.place):
        yield skills
    if entry.visit.kind == "reload" and entry.visit.wait >= _SHORTEST_WAIT:
        yield f"Wait until {formats.clock(entry.visit.start, problem)}"
    if entry.order > 1 and entry.wait and entry.wait >= _SHORTEST_WAIT:
        yield f"Wait {formats.duration(entry.wait, problem)} before you drive here"
