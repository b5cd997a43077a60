"""A printable sheet for each driver, all in one HTML file."""

from collections.abc import Sequence
from datetime import datetime
from urllib.parse import urlencode

from hedgeroute.present.colours import route_colour
from hedgeroute.present.itinerary import Itinerary, itineraries
from hedgeroute.present.positions import has_coordinates
from hedgeroute.present.scene import route_scene
from hedgeroute.present.sketch import sketch
from hedgeroute.present.templating import render
from hedgeroute.present.version import plan_version
from hedgeroute.problem.places import Place
from hedgeroute.problem.rules import rules_of
from hedgeroute.result import Plan, Result
from hedgeroute.wording import formats

_DIRECTIONS = "https://www.google.com/maps/dir/?"
# In a phone's browser, Google Maps takes a destination and only three waypoints.
_STOPS_A_LINK = 4
_DRIVERS_COLUMNS = (
    "address",
    "street",
    "postcode",
    "city",
    "phone",
    "contact",
    "note",
    "notes",
    "instructions",
)


def driver_sheets(result: Result, plan: Plan) -> bytes:
    problem = result.problem
    navigable = problem.geographic and has_coordinates(problem)
    sheets = [
        {
            "tour": tour,
            "colour": route_colour(tour.number - 1),
            "map": sketch(route_scene(problem, plan, tour.number - 1), 700, 250),
            "links": _route_links(tour) if navigable else [],
        }
        for tour in itineraries(result, plan)
    ]
    page = render(
        "sheets.html",
        problem=problem,
        plan=plan,
        version=f"Version {plan_version(problem, plan)}, made {datetime.now():%Y-%m-%d %H:%M}",
        sheets=sheets,
        formats=formats,
        navigable=navigable,
        directions=directions,
        details=_details,
        has_pickups="pickups" in rules_of(problem),
    )
    return page.encode()


def directions(places: Sequence[Place]) -> str:
    """A link that navigates from where the driver is through these places."""
    *waypoints, destination = (f"{place.y:.6f},{place.x:.6f}" for place in places)
    query = {"api": "1", "destination": destination, "travelmode": "driving"}
    return _DIRECTIONS + urlencode(query | ({"waypoints": "|".join(waypoints)} if waypoints else {}))


def _route_links(tour: Itinerary) -> list[tuple[str, str]]:
    places, links = tour.places, []
    names = [
        f"stop {e.order}" if e.is_stop else e.place.label for e in tour.entries if e.visit.kind != "break"
    ]
    names += ["the depot" if tour.end is tour.depot else tour.end.label] if tour.end else []
    for first in range(0, len(places), _STOPS_A_LINK):
        start, *rest = names[first : first + _STOPS_A_LINK]
        text = (
            f"{start} to {rest[-1]}"
            if rest
            else "back to the depot"
            if start == "the depot"
            else f"to {start}"
        )
        links.append((text, directions(places[first : first + _STOPS_A_LINK])))
    return links


def _details(place: Place) -> str:
    """What the customer's own columns say that a driver needs."""
    values = (value for name, value in place.attributes.items() if name.lower() in _DRIVERS_COLUMNS)
    return " · ".join(value if isinstance(value, str) else f"{value:.15g}" for value in values)
