"""A printable sheet for each driver, in one HTML file."""

from markupsafe import Markup

from hedgeroute.present.handover.navigation import directions, route_links
from hedgeroute.present.handover.sheet_words import imprint, sheets_of
from hedgeroute.present.itinerary import Itinerary, itineraries
from hedgeroute.present.maps.close_ups import close_ups
from hedgeroute.present.maps.positions import has_coordinates
from hedgeroute.present.maps.scene import Scene, route_scene
from hedgeroute.present.maps.sketch import sketch
from hedgeroute.present.templating import render
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats
from hedgeroute.util.stages import in_turn

_MAP_SIZE, _STREET_MAP_SIZE = (700, 250), (700, 320)


def driver_sheets(result: Result, plan: Plan, only: list[Itinerary] | None = None) -> bytes:
    return sheets_page(result, plan, only).encode()


def sheets_page(result: Result, plan: Plan, only: list[Itinerary] | None = None, day: str = "") -> Markup:
    """With the name of a `day`, only the sheets, for a page that holds several days."""
    problem = result.problem
    tours = itineraries(result, plan) if only is None else only
    maps = {
        tour.number: _maps(route_scene(problem, tour.route, tour.number - 1))
        for tour in in_turn(tours, "Drawing sheet")
    }
    return render(
        "sheets.html",
        problem=problem,
        plan=plan,
        day=day,
        imprint=imprint(problem, plan),
        sheets=sheets_of(problem, tours),
        is_for_all=only is None,
        maps=maps,
        navigable=problem.geographic and has_coordinates(problem),
        directions=directions,
        formats=formats,
        route_links=route_links,
    )


def _maps(scene: Scene) -> list[str]:
    """The whole route, then the parts where its stops are crowded."""
    size = _STREET_MAP_SIZE if scene.streets else _MAP_SIZE
    return [sketch(view, *size) for view in (scene, *close_ups(scene, *size))]
