"""Links that open a route in a phone's map, and their QR codes for paper."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import urlencode

import segno
from markupsafe import Markup

from hedgeroute.inputs.tables.profiles import profile_in
from hedgeroute.present.itinerary import Itinerary
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem

_DIRECTIONS = "https://www.google.com/maps/dir/?"
# In a phone's browser, Google Maps takes a destination and only three waypoints.
_STOPS_A_LINK = 4


class Link(NamedTuple):
    text: str
    url: str

    @property
    def qr_code(self) -> Markup:
        """As SVG. Trying all eight masks would take five times as long."""
        return Markup(segno.make_qr(self.url, error="l", mask=2).svg_inline(omitsize=True))


def directions(places: Sequence[Place], profile: str | None) -> str:
    """A link that navigates from where the driver is through these places."""
    *waypoints, destination = (f"{place.y:.6f},{place.x:.6f}" for place in places)
    query = {
        "api": "1",
        "destination": destination,
        "travelmode": "bicycling" if profile == "bike" else "driving",
    }
    return _DIRECTIONS + urlencode(query | ({"waypoints": "|".join(waypoints)} if waypoints else {}))


def profile_of(problem: Problem, vehicle: VehicleType) -> str | None:
    """Known only where the vehicle says it, or the roads were measured on a map."""
    return profile_in(problem.mode_of(vehicle).profile)


def caution(problem: Problem, vehicle: VehicleType) -> str:
    """Google Maps has no mode for trucks."""
    profile, mode = profile_of(problem, vehicle), problem.mode_of(vehicle)
    if profile not in (None, "truck"):
        return ""
    if not mode.tonnes:
        return "The navigation links are for a car. They know nothing of a truck's height and weight."
    return (
        "The navigation links are for a car. They know nothing of this truck's height and weight "
        f"(planned for {mode.metres:g} m and {mode.tonnes:g} t). Follow the road signs."
    )


def route_links(tour: Itinerary, profile: str | None) -> list[Link]:
    """Through the calls that are still to be made."""
    ahead = [entry for entry in tour.entries if entry.visit.kind != "break" and not entry.visit.done]
    calls = [(f"stop {entry.order}" if entry.is_stop else entry.place.label, entry.place) for entry in ahead]
    calls += [("the depot" if tour.end is tour.depot else tour.end.label, tour.end)] if tour.end else []
    links = []
    for first in range(0, len(calls), _STOPS_A_LINK):
        (start, *rest), places = zip(*calls[first : first + _STOPS_A_LINK], strict=True)
        alone = "back to the depot" if start == "the depot" else f"to {start}"
        links.append(Link(f"{start} to {rest[-1]}" if rest else alone, directions(places, profile)))
    return links
