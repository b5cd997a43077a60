"""What to put on each vehicle before each trip. The last stop's goods go in first."""

from collections.abc import Iterator
from typing import NamedTuple

from hedgeroute.decide.day.loading import delivers
from hedgeroute.present.colours import route_colour
from hedgeroute.present.handover.naming import route_title
from hedgeroute.present.handover.sheet_words import imprint, needs
from hedgeroute.present.itinerary import Entry, Itinerary, itineraries
from hedgeroute.present.templating import render
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.uncertainty import has_uncertain_demands
from hedgeroute.problem.wording import formats


class Loading(NamedTuple):
    """One trip's deliveries, in the order in which they are loaded at `place` before the vehicle `leaves`.

    Nothing is loaded for its `transfers`, which are the ends of its pairs in driving order.
    """

    trip: int
    place: Place
    leaves: float
    deliveries: list[Entry]
    transfers: list[Entry]

    @property
    def totals(self) -> list[float]:
        """For each measure."""
        return [sum(amounts) for amounts in zip(*(entry.demands for entry in self.deliveries), strict=True)]


def loadings(problem: Problem, tour: Itinerary) -> list[Loading]:
    """Only of the trips that still have something to deliver."""
    if not delivers(problem, tour.vehicle):
        return []
    found = []
    for place, leaves, stops in _trips(tour):
        ahead = [entry for entry in stops if not entry.visit.done]
        if due := [entry for entry in ahead if problem.is_loaded_at_depot(problem.stop(entry.place.id))]:
            transfers = [entry for entry in ahead if entry.transfer]
            found.append(Loading(due[0].visit.trip, place, leaves, due[::-1], transfers))
    return found


def loading_lists(result: Result, plan: Plan, only: list[Itinerary] | None = None) -> bytes:
    problem = result.problem
    tours = itineraries(result, plan) if only is None else only
    page = render(
        "loading.html",
        problem=problem,
        imprint=imprint(problem, plan),
        lists=[(tour, loadings(problem, tour)) for tour in tours],
        is_typical=has_uncertain_demands(problem),
        colour=route_colour,
        formats=formats,
        needs=needs,
        route_title=route_title,
    )
    return page.encode()


def _trips(tour: Itinerary) -> Iterator[tuple[Place, float, list[Entry]]]:
    place: Place = tour.depot
    leaves = tour.leaves
    stops: list[Entry] = []
    for entry in tour.entries:
        if entry.visit.kind == "reload":
            yield place, leaves, stops
            place, leaves, stops = entry.place, entry.visit.departure, []
        elif entry.is_stop:
            stops.append(entry)
    yield place, leaves, stops
