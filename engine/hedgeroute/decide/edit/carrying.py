"""On a day under way, the moves that the goods on board rule out."""

from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from hedgeroute.decide.edit import by_hand
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.problem.requests import misplaced
from hedgeroute.problem.result import Route

_UNTIE = "If any vehicle can serve it, untie the goods under Re-plan."


class Refusal(NamedTuple):
    in_short: str
    sentence: str


def on_another(draft: Draft, stops: Iterable[str], vehicle: str) -> Refusal | None:
    """If another vehicle has the goods for one of the stops."""
    problem, roster = draft.problem, draft.pricer.roster
    for stop in stops:
        if (carrier := problem.carriers.get(stop, vehicle)) != vehicle:
            route, name = f"route {roster.numbers([carrier])[0]}", roster.known_as(carrier)
            why = "which collected them." if stop in problem.collection_of else f"and tied to it. {_UNTIE}"
            where = f"{route} ({name})" if name else route
            return Refusal(
                f"Goods are with {name or route}",
                f"The goods for {by_hand.named(draft, [stop])} are on {where}, {why}",
            )
    return None


def refusal(edited: Draft, route: Route) -> Refusal | None:
    """Why a route of the edited draft cannot be driven."""
    problem = edited.problem
    underway = problem.vehicle_type(route.vehicle_type).underway
    made: Sequence[str] = tuple(fact.place for fact in underway.facts) if underway else ()
    if route.path[: len(made)] != made:
        return Refusal("Already driven", "What has been driven cannot be changed. Untick it first.")
    if elsewhere := on_another(edited, route.stops, str(route.vehicle)):
        return elsewhere
    if parted := _parted(edited, route) - _parted(edited.previous or edited, route):
        name = by_hand.named(edited, [min(parted)])
        return Refusal(
            "Not past a reload", f"The goods for {name} are on board, and must be delivered before a reload."
        )
    if underway and underway.on_board is not None:
        for stop in takewhile(problem.index_of.__contains__, route.path[len(made) :]):
            if problem.is_loaded_at_depot(problem.stop(stop)) and stop not in underway.on_board:
                name = by_hand.named(edited, [stop])
                return Refusal(
                    "Goods not on board", f"The goods for {name} must be loaded first, at a reload. {_UNTIE}"
                )
    return None


def _parted(draft: Draft, like: Route) -> set[str]:
    """The deliveries that are misplaced on that vehicle."""
    problem, route = draft.problem, by_hand.route_of(draft, str(like.vehicle))
    ends = misplaced(problem, problem.vehicle_type(route.vehicle_type), route.path)
    return problem.collection_of.keys() & ends
