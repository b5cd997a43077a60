"""What a map shows, apart from how it is drawn: `maps` makes it interactive and `sketch` a still picture."""

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from hedgeroute.inputs.roads.fetching import street_legs
from hedgeroute.present import colours as palette
from hedgeroute.present.maps.positions import Point, fanned_out, has_coordinates, positions
from hedgeroute.present.words.transfers import ticked_amounts, transfer
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.travel import Streets
from hedgeroute.problem.wording import formats, roads
from hedgeroute.util.text import counted

_MOST_BADGES = 24


class Dot(NamedTuple):
    """A place. `shift` is in dot widths, `label` is drawn on it, and `hint` is the lines of its tooltip."""

    id: str
    kind: Literal["depot", "reload", "stop", "unserved"]
    at: Point
    shift: Point
    fill: str
    edge: str
    ring: str
    label: str
    hint: tuple[str, ...]


class Line(NamedTuple):
    """Legs of one route in one style. The way home is dashed, which shows the direction."""

    route: int
    style: Literal["route", "home", "muted"]
    points: tuple[Point, ...]
    colour: str
    hint: tuple[str, ...]


class Badge(NamedTuple):
    """A route's number, since colours repeat and print in grey."""

    at: Point
    text: str
    colour: str


class Scene(NamedTuple):
    """`sketched` positions come from the distances, not from coordinates. `streets` are drawn behind the rest.

    `credit` is owed for them, or for the streets that the routes follow.
    """

    geographic: bool
    sketched: bool
    dots: tuple[Dot, ...]
    lines: tuple[Line, ...] = ()
    badges: tuple[Badge, ...] = ()
    streets: Streets | None = None
    credit: str = ""
    view: tuple[Point, Point] | None = None

    @property
    def bounds(self) -> tuple[Point, Point]:
        """Of the places alone, unless there is a `view`."""
        return self.view or _corners([dot.at for dot in self.dots])

    @property
    def full_bounds(self) -> tuple[Point, Point]:
        """With the routes, which streets may lead beyond the places."""
        if self.view:
            return self.view
        return _corners(
            [*(dot.at for dot in self.dots), *(point for line in self.lines for point in line.points)]
        )

    @property
    def dot_radius(self) -> float:
        """In pixels on a full-size map."""
        count = len(self.dots)
        return 6.0 if count <= 120 else 5.0 if count <= 400 else 3.5 if count <= 2000 else 2.0


def customer_scene(
    problem: Problem,
    *,
    selected: Collection[str] = (),
    flagged: Collection[str] = (),
    shades: Mapping[str, float] | None = None,
    notes: Mapping[str, str] | None = None,
) -> Scene:
    """The places alone. By id: `selected` and `flagged` get rings, `shades` run from 0 to 1, `notes` are hints."""
    dots = []
    for dot in _dots(problem, range(len(problem.places))):
        if shades is not None and dot.kind == "stop":
            dot = dot._replace(fill=palette.shade(shades.get(dot.id, 0.0)), edge=palette.INK)
        ring = palette.INK if dot.id in selected else palette.ALERT if dot.id in flagged else ""
        dots.append(dot._replace(ring=ring, hint=_filled((*dot.hint, (notes or {}).get(dot.id, "")))))
    return _scene(problem, dots)


def plan_scene(
    problem: Problem,
    plan: Plan,
    *,
    focus: int | None = None,
    muted_arcs: Collection[tuple[str, str]] = (),
    server: str | None = None,
    selected: Collection[str] = (),
    flagged: Collection[str] = (),
    shades: Mapping[str, float] | None = None,
    notes: Mapping[str, str] | None = None,
) -> Scene:
    """A plan's routes over `customer_scene`.

    `focus` is a route's number, less one: its stops are numbered and the others
    fade. `muted_arcs` are pairs of ids, depots included, and hold in both directions. Routes follow
    the streets that are in the cache; `server`, an OSRM address that the user named, is asked for the rest.
    """
    scene = customer_scene(problem, selected=selected, flagged=flagged, shades=shades, notes=notes)
    dots, lines, badges = list(scene.dots), [], []
    muted = {frozenset(arc) for arc in muted_arcs}
    reasons = {left.stop: left.reason for left in plan.unserved}
    visited = {stop for route in plan.routes for stop in route.stops}
    for stop in problem.index_of.keys() - visited:
        dot = dots[problem.node_of[stop]]
        hint = (*dot.hint, f"Not served. {reasons.get(stop, '')}".strip())
        dots[problem.node_of[stop]] = dot._replace(kind="unserved", edge=palette.ALERT, hint=hint)

    for number, route in numbered(problem, plan).items():
        if not route.stops:
            continue
        index = number - 1
        faded = focus not in (None, index)
        colour = palette.MUTED if faded else palette.route_colour(index)
        for order, stop in enumerate(route.stops, start=1):
            node = problem.node_of[stop]
            dot = _on_route(dots[node], route, index, order, is_numbered=focus == index)
            dots[node] = dot._replace(fill=colour) if shades is None else dot._replace(edge=colour)
        walk = _walk(problem, route)
        visits = [dots[node] for node in walk]
        legs = street_legs(problem, walk, server, problem.vehicle_type(route.vehicle_type))
        if legs and server:
            scene = scene._replace(credit=roads.CREDIT)
        server = server if legs else None  # one failure is enough: each may take a time-out
        whole = Line(index, "muted" if faded else "route", (), colour, _route_hint(problem, route, index))
        lines += _lines(whole, visits, legs, muted)
        if focus is None and len(plan.routes) <= _MOST_BADGES:
            badges.append(Badge(_farthest(visits), str(index + 1), colour))
    lines.sort(key=lambda line: line.style != "muted")
    return scene._replace(dots=tuple(dots), lines=tuple(lines), badges=tuple(badges))


def route_scene(problem: Problem, route: Route, index: int) -> Scene:
    """One route alone, with its stops numbered. It costs no more for a large problem."""
    colour = palette.route_colour(index)
    walk = _walk(problem, route)
    nodes = sorted(set(walk))
    dots = dict(zip(nodes, _dots(problem, nodes), strict=True))
    for order, stop in enumerate(route.stops, start=1):
        node = problem.node_of[stop]
        dots[node] = _on_route(dots[node], route, index, order, is_numbered=True)._replace(fill=colour)
    whole = Line(index, "route", (), colour, _route_hint(problem, route, index))
    legs = street_legs(problem, walk, vehicle=problem.vehicle_type(route.vehicle_type))
    lines = _lines(whole, [dots[node] for node in walk], legs, set())
    return _scene(problem, [dots[node] for node in dict.fromkeys(walk)])._replace(lines=tuple(lines))


def _scene(problem: Problem, dots: Sequence[Dot]) -> Scene:
    placed = has_coordinates(problem)
    streets = problem.travel.streets if placed else None
    return Scene(
        problem.geographic and placed, not placed, tuple(dots), (), (), streets, roads.credit(problem)
    )


def _dots(problem: Problem, nodes: Sequence[int]) -> list[Dot]:
    """`nodes` are in order, so that depots come first."""
    points = positions(problem, nodes)
    shifts = fanned_out(points, sum(node < len(problem.depots) for node in nodes))
    dots = []
    for node, at, shift in zip(nodes, points, shifts, strict=True):
        place = problem.places[node]
        hours, index = formats.window(place, problem), problem.index_of.get(place.id)
        dot = Dot(place.id, "depot", at, shift, palette.INK, "#ffffff", "", "", (place.label, "Depot"))
        if index is not None:
            dot = dot._replace(
                kind="stop",
                fill=palette.ACCENT,
                hint=(place.label, *_amount_lines(problem, problem.stops[index])),
            )
        elif node >= len(problem.depots):
            dot = dot._replace(kind="reload", hint=(place.label, "Reload place"))
        dots.append(dot._replace(hint=_filled((*dot.hint, hours and f"Open {hours}"))))
    return dots


def _on_route(dot: Dot, route: Route, index: int, order: int, is_numbered: bool) -> Dot:
    hint = (dot.hint[0], f"Route {index + 1}, stop {order} of {len(route.stops)}", *dot.hint[1:])
    return dot._replace(label=str(order) if is_numbered else "", hint=hint)


def _walk(problem: Problem, route: Route) -> list[int]:
    return problem.walk(route.path, problem.vehicle_type(route.vehicle_type))


def _lines(
    whole: Line, visits: list[Dot], streets: Sequence[Sequence[Point]] | None, muted: set[frozenset[str]]
) -> list[Line]:
    legs = streets or list(pairwise(dot.at for dot in visits))

    def style(leg: int) -> Literal["route", "home", "muted"]:
        if whole.style == "muted" or frozenset((visits[leg].id, visits[leg + 1].id)) in muted:
            return "muted"
        return "home" if leg == len(legs) - 1 else "route"

    lines = []
    for name, run in groupby(range(len(legs)), style):
        points = tuple(point for point, _ in groupby((x, y) for leg in run for x, y in legs[leg]))
        colour = palette.MUTED if name == "muted" else whole.colour
        lines.append(whole._replace(style=name, points=points, colour=colour))
    return lines


def _farthest(visits: list[Dot]) -> Point:
    home_x, home_y = visits[0].at
    stops = (dot.at for dot in visits if dot.kind == "stop")
    return max(stops, key=lambda at: (at[0] - home_x) ** 2 + (at[1] - home_y) ** 2)


def _corners(points: Sequence[Point]) -> tuple[Point, Point]:
    across, up = zip(*points, strict=True)
    return (min(across), min(up)), (max(across), max(up))


def _filled(lines: Sequence[str]) -> tuple[str, ...]:
    return tuple(line for line in lines if line)


def _amount_lines(problem: Problem, stop: Stop) -> tuple[str, ...]:
    own = f"Demand {_demand_text(problem, stop.id)}"
    if not stop.deliver_to and stop.id not in problem.collection_of:
        return (own,)
    collection = problem.collection_of.get(stop.id, stop.id)
    ticked = ticked_amounts(problem, collection)
    amount = formats.loads(ticked, problem) if ticked else _demand_text(problem, collection)
    of_pair = transfer(problem, stop, amount)
    return (of_pair, own) if problem.is_loaded_at_depot(stop) else (of_pair,)


def _demand_text(problem: Problem, stop: str) -> str:
    index = problem.index_of[stop]
    demand, typical = problem.demands[index], formats.load(problem.typical_demands[index], problem)
    if problem.day_kinds or (demand.is_probabilistic and not demand.is_known):
        return f"about {typical}"
    if demand.is_known:
        return typical
    return f"about {typical} ({formats.number(demand.least)} to {formats.number(demand.most)})"


def _route_hint(problem: Problem, route: Route, index: int) -> tuple[str, ...]:
    facts = [counted(len(route.stops), "stop")]
    if "distance" in route.metrics:
        facts.append(formats.distance(route.metrics["distance"], problem))
    if "load" in route.metrics:
        facts.append(f"load {formats.load(route.metrics['load'], problem)}")
    vehicle = f" ({route.vehicle})" if len(problem.fleet) > 1 and route.vehicle else ""
    sure = formats.sureness(route.metrics)
    return _filled((f"Route {index + 1}{vehicle}", ", ".join(facts), " ".join(sure or ())))
