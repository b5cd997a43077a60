"""What the board can say of stops for good: whose they usually are, and which come first or last."""

from collections.abc import Mapping, Sequence

from hedgeroute.decide.edit import by_hand
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.decide.edit.mishaps import on_problem
from hedgeroute.problem import editing
from hedgeroute.util.errors import InputError


def as_zone(draft: Draft, stops: Sequence[str], vehicle: str) -> Draft:
    """They become that vehicle's usual stops, and stay where they are for now."""
    whose = draft.pricer.roster.driver(vehicle) or by_hand.title(draft, vehicle)
    stops = draft.problem.with_other_ends(stops)
    return _usually_on(
        draft, dict.fromkeys(stops, vehicle), f"Made {whose} the usual one for {by_hand.named(draft, stops)}"
    )


def as_planned(draft: Draft) -> Draft:
    vehicles = {stop: str(route.vehicle) for route in draft.plan.routes for stop in route.stops}
    return _usually_on(draft, vehicles, "Made these the usual routes")


def sequenced(draft: Draft, stop: str, sequence: str) -> Draft:
    """`sequence` is first, last or empty. A stop that is served moves there."""
    position, placed = draft.route_of(stop), draft
    if sequence == "first" and stop in draft.problem.collection_of:
        raise InputError("A delivery cannot be the first stop: its goods must be collected before it.")
    if sequence == "last" and stop in draft.problem.delivery_of:
        raise InputError("A collection cannot be the last stop: its goods must be delivered after it.")
    if sequence and position is not None:
        route = draft.plan.routes[position]
        placed = by_hand.placed(
            draft, [stop], str(route.vehicle), route.stops[-1] if sequence == "last" else None
        )
    problem = editing.change_places(draft.problem, {stop: {"sequence": sequence or None}})
    name = by_hand.named(draft, [stop])
    edit = f"Made {name} the {sequence} stop" if sequence else f"Let {name} come in any order"
    return on_problem(placed, problem, placed.plan, edit)


def _usually_on(draft: Draft, vehicles: Mapping[str, str], edit: str) -> Draft:
    roster = draft.pricer.roster
    # A driver of several vehicles would not say which.
    names = {
        own: name if len(roster.called(name := roster.driver(own))) == 1 else own
        for own in set(vehicles.values())
    }
    changes = {stop: {"driver": names[vehicle]} for stop, vehicle in vehicles.items()}
    return on_problem(draft, editing.change_places(draft.problem, changes), draft.plan, edit)
