"""Edits of a draft that name vehicles and take many stops, as a dispatcher makes them on the board.

Her own hand may move a pinned stop, whose pin then goes with it. A locked route refuses every change.
The other end of a pair follows the one in her hand.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import islice

from hedgeroute.decide.advice.criteria import label
from hedgeroute.decide.edit.draft import LEFT_OUT, Draft
from hedgeroute.decide.edit.placing import added_distances
from hedgeroute.problem.requests import may_take, misplaced, movers, request_of, requests_of
from hedgeroute.problem.result import Route
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import capital, counted

NO_ROOM = "No other vehicle that goes out can take it within its limits."
_MOST_IDLE_OF_A_TYPE = 8
_NEIGHBOURS = 4


def routes_by_vehicle(draft: Draft) -> dict[str, Route]:
    """By number, with an empty route for each idle vehicle. A type without a count has one to spare."""
    roster, routes = draft.pricer.roster, {str(route.vehicle): route for route in draft.plan.routes}
    for own in draft.problem.fleet:
        idle = (vehicle for vehicle in roster.ids(own.name) if vehicle not in routes)
        for vehicle in list(islice(idle, 1 if own.count is None else _MOST_IDLE_OF_A_TYPE)):
            routes[vehicle] = Route(stops=(), vehicle_type=own.name, vehicle=vehicle)
    return {
        vehicle: routes[vehicle] for _, vehicle in sorted(zip(roster.numbers(routes), routes, strict=True))
    }


def position_of(draft: Draft, vehicle: str) -> int:
    """That of the vehicle's route in the plan, which the draft's own methods take."""
    for position, route in enumerate(draft.plan.routes):
        if route.vehicle == vehicle:
            return position
    raise InputError(f"'{vehicle[:60]}' has no stops.")


def moved(draft: Draft, stops: Sequence[str], vehicle: str) -> Draft:
    """Each to its best place on that vehicle."""
    stops, routes = _lifted(draft, stops, vehicle)
    for stop, *_ in requests_of(draft.problem, stops):
        routes[vehicle] = draft.fitter.at_its_best(routes[vehicle], stop, tries=6 if len(stops) < 5 else 1)
    return _with(draft, routes, f"Moved {named(draft, stops)} to {title(draft, vehicle)}", stops)


def placed(
    draft: Draft, stops: Sequence[str], vehicle: str, after: str | None, past_reload: bool = False
) -> Draft:
    """In their present order, straight after that stop or else first. With `past_reload`, in the trip that follows."""
    served = route_of(draft, vehicle).stops
    if after is not None and after not in served:
        raise InputError(
            f"{named(draft, [after])} is no longer on {title(draft, vehicle)}, so nothing was moved."
        )
    earlier = served[: served.index(after) + 1] if after else ()
    stops, routes = _lifted(draft, stops, vehicle, staying=served)
    path, staying = routes[vehicle].path, [stop for stop in earlier if stop not in stops]
    slot = path.index(staying[-1]) + 1 if staying else 0
    if past_reload and slot < len(path) and path[slot] not in draft.problem.index_of:
        slot += 1
    had = len(routes[vehicle].reloads) if path else None
    newcomer = stops[0] if len(stops) == 1 else None
    asked = (*path[:slot], *stops, *path[slot:])
    path = draft.fitter.joined(routes[vehicle], asked, stops)
    new = routes[vehicle] = draft.fitter.best_of(routes[vehicle], [path], newcomer)
    if new.path == route_of(draft, vehicle).path:
        _check_order(draft, new, asked, stops)
    edit = f"Moved {named(draft, stops)} to {title(draft, vehicle)}, stop {new.stops.index(stops[0]) + 1}"
    edit += ", with another reload" if had is not None and len(new.reloads) > had else ""
    return _with(draft, routes, edit, stops)


def stepped(draft: Draft, stop: str, later: bool) -> Draft:
    """One call earlier or later, which may be past a reload. It pushes the other end of its pair along."""
    route = route_of(draft, _vehicle_of(draft, stop))
    path, at, step = list(route.path), route.path.index(stop), 1 if later else -1
    path.insert(max(at + step, 0), path.pop(at))
    if path[at] == draft.problem.other_end.get(stop) and later == (stop in draft.problem.delivery_of):
        underway = draft.problem.vehicle_type(route.vehicle_type).underway
        if not (len(underway.facts) if underway else 0) <= at + 2 * step < len(path):
            _check_order(draft, route, path, [stop])
        else:
            path = list(route.path)
            path.insert(at, path.pop(at + 2 * step))
    _, routes = _lifted(draft, [stop], staying=route.stops)
    routes[str(route.vehicle)] = draft.fitter.best_of(route, [draft.fitter.joined(route, path, [stop])])
    return _with(draft, routes, f"Moved {named(draft, [stop])} {'later' if later else 'earlier'}", [stop])


def _check_order(draft: Draft, route: Route, asked: Sequence[str], stops: Iterable[str]) -> None:
    """Says why a stop stays where it is, if the path that was asked for has its pair the wrong way round."""
    for collection, delivery in draft.problem.pairs:
        is_held = not {collection, delivery}.isdisjoint(stops) and {collection, delivery} <= {*route.stops}
        if is_held and asked.index(delivery) < asked.index(collection):
            raise InputError(
                f"The goods for {named(draft, [delivery])} must first be collected at {named(draft, [collection])}."
            )


def left_out(draft: Draft, stops: Sequence[str]) -> Draft:
    stops, routes = _lifted(draft, stops)
    return _with(draft, routes, f"Left out {named(draft, stops)}", stops)


def swapped(draft: Draft, one: str, other: str) -> Draft:
    """On one route they trade places. Else each takes the other's place, or a better one on that route."""
    problem, fitter, partner = draft.problem, draft.fitter, {one: other, other: one}
    if problem.other_end.get(one) == other:
        raise InputError(
            "Those two cannot be swapped: the goods must be collected before they are delivered."
        )
    homes = {stop: _vehicle_of(draft, stop) for stop in partner}
    is_one_route = homes[one] == homes[other]
    staying = route_of(draft, homes[one]).stops if is_one_route else ()
    _, routes = _lifted(draft, partner, staying=staying)
    for vehicle, leaver in {vehicle: stop for stop, vehicle in homes.items()}.items():
        route, comers = route_of(draft, vehicle), [one, other] if is_one_route else [partner[leaver]]
        gone = set(movers(problem, partner)).difference(partner, staying)
        path = [partner.get(place, place) for place in route.path if place not in gone]
        paths = [fitter.joined(route, path, comers)]
        if not is_one_route:
            paths.append(fitter.at_its_best(routes[vehicle], partner[leaver], 4).path)
        routes[vehicle] = fitter.best_of(route, paths)
    return _with(draft, routes, f"Swapped {named(draft, [one])} and {named(draft, [other])}", partner)


def reversed_route(draft: Draft, vehicle: str) -> Draft:
    """Of its pairs, either the collections or the deliveries then go to their best places."""
    problem, edit = draft.problem, f"Reversed {title(draft, vehicle)}"
    edited = draft.reorder(position_of(draft, vehicle), route_of(draft, vehicle).stops[::-1])
    route = route_of(edited, vehicle)
    if not (ends := misplaced(problem, problem.vehicle_type(route.vehicle_type), route.path)):
        return replace(edited, last_edit=edit)
    sides = ([stop for stop in ends if stop in side] for side in (problem.delivery_of, problem.collection_of))
    new = draft.fitter.best_of(route, [draft.fitter.joined(route, route.path, held) for held in sides])
    return _with(draft, {vehicle: new}, f"{edit}, but each collection still comes before its delivery")


def given(draft: Draft, vehicle: str, taker: str) -> Draft:
    """The route goes to another vehicle, and that one's route, if it has any, comes back."""
    mine, theirs = draft.plan.routes[position_of(draft, vehicle)], route_of(draft, taker)
    _check_unlocked(draft, mine, theirs)
    routes = {taker: _driven_by(draft, theirs, mine.path), vehicle: _driven_by(draft, mine, theirs.path)}
    first, second = title(draft, vehicle), title(draft, taker)
    return _with(
        draft,
        routes,
        f"Swapped {first} and {second}" if theirs.stops else f"Gave the stops of {first} to {second}",
    )


def split(draft: Draft, vehicle: str, first: str | None = None) -> Draft:
    """From that stop on, or from the middle, it goes to the spare vehicle that suits it best."""
    route = draft.plan.routes[position_of(draft, vehicle)]
    _check_unlocked(draft, route)
    spares = [own for own in routes_by_vehicle(draft).values() if not own.stops]
    if not spares:
        raise InputError("No vehicle is spare. Add one to the fleet, on the Customers page.")
    cuts = [served for served, _ in route.reloads if 0 < served < len(route.stops)] or range(len(route.stops))
    cut = (
        route.stops.index(first)
        if first in route.stops
        else min(cuts, key=lambda at: abs(2 * at - len(route.stops)))
    )
    leavers = movers(draft.problem, route.stops[cut:])
    if set(route.stops) <= set(leavers):
        raise InputError("That would leave the route empty. Give it to another vehicle instead.")
    slot = route.path.index(route.stops[cut])
    head = [place for place in route.path[:slot] if place not in leavers]
    rest = [place for place in route.path[:slot] if place in leavers] + list(route.path[slot:])
    tail = min(
        (_driven_by(draft, spare, rest) for spare in spares),
        key=lambda own: draft.fitter.standing(own.vehicle_type, own.path),
    )
    routes = {vehicle: _driven_by(draft, route, head), str(tail.vehicle): tail}
    edit = f"Split {counted(len(tail.stops), 'stop')} off {title(draft, vehicle)}"
    return _with(draft, routes, f"{edit} onto {title(draft, str(tail.vehicle))}")


def shared_out(draft: Draft, vehicle: str) -> Draft:
    """Among the others that go out. A stop that would break a limit on each of its neighbours is left out."""
    stops, routes = _lifted(draft, draft.plan.routes[position_of(draft, vehicle)].stops)
    takers = [own for own, route in routes.items() if route.stops and route.stops not in draft.locked]
    if not takers:
        raise InputError("No other vehicle goes out that could take these stops.")
    requests = requests_of(draft.problem, stops)
    left = sum(len(own) for own in requests if not _taken(draft, routes, takers, own[0]))
    edit = f"Shared out {title(draft, vehicle)}"
    return _with(draft, routes, f"{edit}, but for {counted(left, 'stop')}" if left else edit, reason=NO_ROOM)


def pinned(draft: Draft, stops: Collection[str], is_on: bool) -> Draft:
    for stop in stops:
        _vehicle_of(draft, stop)
    edit = f"{'Pinned' if is_on else 'Unpinned'} {named(draft, stops)}"
    ends = movers(draft.problem, stops)
    edit += along_with(draft, set(ends).difference(stops))
    marks = draft.pinned.union(ends) if is_on else draft.pinned.difference(ends)
    return replace(draft, pinned=marks, last_edit=edit, previous=draft, undone=None)


def nearest(draft: Draft, routes: Iterable[Route], stop: str) -> list[Route]:
    """Those that may take the stop's request, by their least detour for it."""
    problem, request = draft.problem, request_of(draft.problem, stop)
    able = (own for own in routes if may_take(problem, problem.vehicle_type(own.vehicle_type), request))
    return sorted(able, key=lambda route: added_distances(problem, route, request).min())


def _taken(draft: Draft, routes: dict[str, Route], takers: Sequence[str], stop: str) -> bool:
    options = []
    for route in nearest(draft, map(routes.__getitem__, takers), stop)[:_NEIGHBOURS]:
        new = draft.fitter.at_its_best(route, stop, tries=2)
        before, after = (draft.fitter.standing(own.vehicle_type, own.path) for own in (route, new))
        if after[0] <= before[0]:
            options.append((after[1], after[2] - before[2], str(new.vehicle), new))
    if options:
        *_, vehicle, routes[vehicle] = min(options)
    return bool(options)


def _lifted(
    draft: Draft, stops: Iterable[str], taker: str | None = None, staying: Collection[str] = ()
) -> tuple[list[str], dict[str, Route]]:
    """The stops in the order driven, and every vehicle's route without them and their other ends, unless `staying`."""
    wanted, routes = dict.fromkeys(stops), routes_by_vehicle(draft)
    if strangers := wanted.keys() - draft.problem.index_of.keys():
        raise InputError(f"There is no customer '{min(strangers)[:60]}'.")
    if not wanted:
        raise InputError("Pick a stop first.")
    if taker is not None:
        _check_unlocked(draft, route_of(draft, taker))
    in_order, ends = [], movers(draft.problem, wanted)
    leavers = wanted.keys() | set(ends).difference(staying)
    for vehicle, route in routes.items():
        if own := [stop for stop in route.stops if stop in leavers]:
            _check_unlocked(draft, route)
            routes[vehicle] = draft.fitter.without(route, *own)
            in_order += own
    return [stop for stop in dict.fromkeys([*in_order, *ends]) if stop in wanted], routes


def _with(
    draft: Draft, changed: dict[str, Route], edit: str, held: Collection[str] = (), reason: str = LEFT_OUT
) -> Draft:
    """The words also name the other ends that followed the `held` stops."""
    before = routes_by_vehicle(draft)
    after, ends = before | changed, set(movers(draft.problem, held))
    was, now = (_whereabouts(routes, ends.difference(held), ends) for routes in (before, after))
    followers = {stop for stop, _ in was.items() ^ now.items()}
    edit += along_with(draft, followers)
    if len(followers) == 1 and (follower := min(followers)) in now:
        order = after[now[follower][0]].stops.index(follower) + 1
        side = "before" if follower in draft.problem.delivery_of else "after"
        edit += f", which must come {side} it and is now stop {order}"
    edited = draft.with_routes(list(after.values()), edit, reason)
    return replace(edited, pinned=draft.pinned.difference(left.stop for left in edited.plan.unserved))


def _whereabouts(routes: dict[str, Route], stops: set[str], ignored: set[str]) -> dict[str, tuple[str, int]]:
    """Each one's vehicle, and how many stops come before it there."""
    return {
        stop: (vehicle, len(set(route.stops[:at]) - ignored))
        for vehicle, route in routes.items()
        for at, stop in enumerate(route.stops)
        if stop in stops
    }


def along_with(draft: Draft, other_ends: Collection[str]) -> str:
    """To end a sentence with."""
    if len(other_ends) != 1:
        return f", along with the other ends of {len(other_ends):,} pairs" if other_ends else ""
    (stop,) = other_ends
    role = "collection at" if stop in draft.problem.delivery_of else "delivery to"
    return f", along with the {role} {named(draft, other_ends)}"


def _driven_by(draft: Draft, seat: Route, path: Sequence[str]) -> Route:
    """Without the reloads that this vehicle cannot make."""
    problem, vehicle = draft.problem, draft.problem.vehicle_type(seat.vehicle_type)
    allowed = problem.reload_nodes(vehicle) if vehicle.may_reload else ()
    own = [place for place in path if place in problem.index_of or problem.node_of[place] in allowed]
    return draft.fitter.best_of(seat, [own]) if own else seat.over(problem, ())


def route_of(draft: Draft, vehicle: str) -> Route:
    if route := routes_by_vehicle(draft).get(vehicle):
        return route
    raise InputError(f"The fleet has no vehicle '{vehicle[:60]}' that may go out.")


def _vehicle_of(draft: Draft, stop: str) -> str:
    if (home := draft.route_of(stop)) is None:
        raise InputError(f"{label(draft.problem, stop)} is not served. Move it to a route first.")
    return str(draft.plan.routes[home].vehicle)


def _check_unlocked(draft: Draft, *routes: Route) -> None:
    for route in routes:
        if route.stops in draft.locked:
            raise InputError(f"{capital(title(draft, str(route.vehicle)))} is locked. Unlock it first.")


def title(draft: Draft, vehicle: str) -> str:
    vehicles = list(routes_by_vehicle(draft))
    roster = draft.pricer.roster
    number, name = roster.numbers(vehicles)[vehicles.index(vehicle)], roster.known_as(vehicle)
    return f"route {number} ({name})" if name else f"route {number}"


def named(draft: Draft, stops: Collection[str]) -> str:
    if len(stops) != 1:
        return counted(len(stops), "stop")
    (stop,) = stops
    return (draft.problem.stop(stop).name if stop in draft.problem.index_of else "") or f"stop {stop}"
