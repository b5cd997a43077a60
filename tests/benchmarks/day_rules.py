"""A working day's rules as plain arrays, and a checker of plans. Nothing here comes from the engine."""

import json
import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np
import vrplib

from tests.benchmarks.peers import straight_lines

SLACK = 1e-6
ALWAYS = [(0, math.inf)]


@dataclass
class Truck:
    """`lunch` is its length, and the first and last time at which it may start.

    A truck may have `roads` of its own, as a matrix of distances, and cover `speed` units of distance in one of time.
    """

    count: int
    capacity: list
    fixed: float = 0
    skills: frozenset = frozenset()
    longest: float = math.inf
    reload_at: tuple = ()
    ends_empty: bool = False
    goes_home: bool = True
    lunch: tuple | None = None
    depot: int = 0
    rate: float = 1
    roads: np.ndarray | None = None
    speed: float = 1


@dataclass
class Rules:
    """The `depots` come first, and the `tips` last.

    Loads have a row for each node and a column for each measure. `scale` makes every figure nearly whole,
    for solvers that need it. `pairs` has each collection's delivery, whose pickup is the negative of its own.
    """

    points: np.ndarray
    distance: np.ndarray
    deliveries: np.ndarray
    trucks: list
    scale: int = 1
    tips: int = 0
    depots: int = 1
    pickups: np.ndarray | None = None
    windows: dict = field(default_factory=dict)
    service: dict = field(default_factory=dict)
    release: dict = field(default_factory=dict)
    prizes: dict = field(default_factory=dict)
    skills: dict = field(default_factory=dict)
    pairs: dict = field(default_factory=dict)

    def __post_init__(self):
        self.stops = range(self.depots, len(self.points) - self.tips)
        if self.pickups is None:
            self.pickups = np.zeros_like(self.deliveries)

    def hours(self, node):
        return self.windows.get(node, ALWAYS)

    def roads(self, truck):
        return self.distance if truck.roads is None else truck.roads


def checked_cost(rules, routes):
    """The cost of (kind of truck, nodes with reloads) routes, or infinity if they break any rule."""
    visits = Counter(node for _, nodes in routes for node in nodes if node in rules.stops)
    left = [node for node in rules.stops if node not in visits]
    used = Counter(kind for kind, _ in routes)
    if max(visits.values(), default=1) > 1 or any(n > rules.trucks[kind].count for kind, n in used.items()):
        return math.inf
    lost = sum(rules.prizes.get(node, math.inf) for node in left)
    return float(lost + sum(_route_cost(rules, rules.trucks[kind], nodes) for kind, nodes in routes))


def _route_cost(rules, truck, nodes):
    trips = [list(run) for visits, run in groupby(nodes, rules.stops.__contains__) if visits]
    walk = [truck.depot, *nodes, *[truck.depot] * truck.goes_home]
    allowed = (
        all(node in rules.stops or node in truck.reload_at for node in nodes)
        and not (truck.ends_empty and nodes[-1] in rules.stops)
        and all(rules.skills.get(node, set()) <= truck.skills for node in nodes)
        and all(_fits(rules, truck, trip) and _keeps_pairs(rules, trip) for trip in trips)
        and _can_be_timed(rules, truck, walk)
    )
    length = sum(rules.roads(truck)[leg] for leg in pairwise(walk))
    return truck.fixed + truck.rate * length if allowed else math.inf


def _keeps_pairs(rules, trip):
    place = {node: at for at, node in enumerate(trip)}
    met = [pair for pair in rules.pairs.items() if place.keys() & pair]
    return all(place.get(collection, math.inf) < place.get(delivery, -1) for collection, delivery in met)


def _fits(rules, truck, trip):
    changes = np.cumsum(rules.pickups[trip] - rules.deliveries[trip], axis=0)
    fullest = rules.deliveries[trip].sum(axis=0) + np.maximum(changes.max(axis=0), 0)
    return (fullest <= np.array(truck.capacity) + SLACK).all()


def _can_be_timed(rules, truck, walk):
    """Tries the break before and after every call. No instance here has both a break and a longest duration."""
    opens = rules.hours(truck.depot)[0][0]
    ends = _ends(rules, truck, walk, opens)
    if truck.longest < ends - opens < math.inf:
        opens = _latest_start(rules, truck, walk, opens, ends)
        ends = _ends(rules, truck, walk, opens)
    if truck.lunch and ends > truck.lunch[2] + SLACK:
        ends = min(
            _ends(rules, truck, walk, truck.lunch[1] + SLACK / 2),
            *(_ends(rules, truck, walk, opens, (at, side)) for at in range(len(walk)) for side in "<>"),
        )
    return ends < math.inf and ends - opens <= truck.longest + SLACK


def _latest_start(rules, truck, walk, early, late):
    for _ in range(50):
        middle = (early + late) / 2
        early, late = (middle, late) if _ends(rules, truck, walk, middle) < math.inf else (early, middle)
    return early


def _ends(rules, truck, walk, clock, lunch_at=None):
    def after_lunch(clock):
        length, first, last = truck.lunch
        return max(clock, first) + length if clock <= last + SLACK else math.inf

    for at, node in enumerate(walk):
        clock += rules.roads(truck)[walk[at - 1], node] / truck.speed if at else 0
        if lunch_at == (at, "<"):
            clock = after_lunch(clock)
        if node not in rules.stops:
            for later in walk[at + 1 :]:
                if later not in rules.stops:
                    break
                clock = max(clock, rules.release.get(later, 0))
        starts = (max(clock, opens) for opens, closes in rules.hours(node) if clock <= closes + SLACK)
        clock = min(starts, default=math.inf) + rules.service.get(node, 0)
        if lunch_at == (at, ">") and at < len(walk) - 1:
            clock = after_lunch(clock)
    return clock


def read_li_and_lim(path, fixed_cost):
    (count, capacity, _), *rows = (
        [float(word) for word in line.split()]
        for line in path.read_text("utf-8").splitlines()
        if line.strip()
    )
    _, x, y, load, opens, closes, service, _, delivery = np.array(rows).T
    points = np.column_stack([x, y])
    return Rules(
        points,
        straight_lines(points),
        np.zeros((len(rows), 1)),
        [Truck(int(count), [capacity], fixed_cost)],
        scale=1000,
        pickups=load[:, None],
        windows={node: [window] for node, window in enumerate(zip(opens, closes, strict=True))},
        service=dict(enumerate(service)),
        pairs={node: int(other) for node, other in enumerate(delivery) if other},
    )


def read_vrplib(path):
    """The folders `multi-trip`, `open`, `prize-collecting` and `simultaneous`."""
    file = vrplib.read_instance(path, compute_edge_weights=False)
    size = file["dimension"]
    points = np.array(file.get("node_coord", np.zeros((size, 2))), float)
    if "edge_weight" in file:
        distance, scale = np.array(file["edge_weight"], float), 1
    elif file["edge_weight_type"] == "EXACT_2D":
        distance, scale = straight_lines(points), 1000
    else:
        distance, scale = np.floor(straight_lines(points) * 10 + 1e-9) / 10, 10
    truck = Truck(
        file["vehicles"],
        [file["capacity"]],
        reload_at=(0,) * ("vehicles_reload_depot" in file),
        goes_home=file["type"] != "OVRP",
    )
    both = file.get("pickup_and_delivery")
    pickups, deliveries = (None, file["demand"][:, None]) if both is None else (both[:, -2:-1], both[:, -1:])
    return Rules(
        points,
        distance,
        deliveries,
        [truck],
        scale,
        pickups=pickups,
        windows={node: [tuple(window)] for node, window in enumerate(file.get("time_window", ()))},
        service=dict.fromkeys(range(1, size), file.get("service_time", 0)),
        release=dict(enumerate(file.get("release_time", ()))),
        prizes=dict(enumerate(file.get("prize", ()))),
    )


def read_fleet(path):
    """The folders `mixed-fleet`, `multi-depot` and `site-dependent`, which list every vehicle.

    A stop that only some may serve needs a skill of its own. Costs are stored times 100.
    """
    file = vrplib.read_instance(path, compute_edge_weights=False)
    points, count = np.array(file["node_coord"], float), file["vehicles"]
    is_timed, allowed = "time_window" in file, file.get("vehicles_allowed_clients")
    columns = (
        np.broadcast_to(file["capacity"], count).tolist(),
        np.broadcast_to(file.get("vehicles_fixed_cost", 0) / 100, count).tolist(),
        [frozenset(int(n) - 1 for n in row) for row in ([()] * count if allowed is None else allowed)],
        np.broadcast_to(file.get("vehicles_depot", 1) - 1, count).tolist(),
        np.broadcast_to(file.get("vehicles_unit_distance_cost", 100) / 100, count).tolist(),
    )
    longest = file.get("vehicles_max_duration", math.inf)
    trucks = [
        Truck(alike, [capacity], fixed, skills, longest, depot=depot, rate=rate)
        for (capacity, fixed, skills, depot, rate), alike in Counter(zip(*columns, strict=True)).items()
    ]
    return Rules(
        points,
        straight_lines(points).round(3) if is_timed else straight_lines(points),
        file["demand"][:, None],
        trucks,
        1000 if is_timed else 100,
        depots=1 + max(truck.depot for truck in trucks),
        windows={node: [tuple(window)] for node, window in enumerate(file.get("time_window", ()))},
        service=dict(enumerate(file.get("service_time", ()))),
        skills={node: {node} for node in range(1, len(points)) if allowed is not None},
    )


def waste_days(path):
    """For each day of the published solution, its cost and the path of each vehicle."""
    days = {}
    text = path.with_suffix(".sol").read_text("utf-8")
    for day, cost, nodes in re.findall(r"(?s)Day: (\d+):.*?cost:([\d.]+).*?path([ \d.]+)", text):
        so_far, paths = days.get(int(day), (0.0, []))
        days[int(day)] = so_far + float(cost), [*paths, [int(float(node)) for node in nodes.split()[1:-1]]]
    return days


def read_waste_day(path, day):
    """The rules for one day's stops, and the file's number for each node."""
    file = json.loads(path.read_text("utf-8"))
    info, facts = file["info"], [feature["properties"] for feature in file["features"]]
    tips = [place["id"] for place in facts if place["type"] == "intermediateFacility"]
    visited = {node for nodes in waste_days(path)[day][1] for node in nodes}
    numbers = [0, *sorted(visited - set(tips)), *tips]
    truck = Truck(
        info["numVehicles"],
        [info["maxCapacity"]],
        longest=info["maxDuration"],
        reload_at=tuple(map(numbers.index, tips)),
        ends_empty=True,
    )
    rules = Rules(
        np.array([file["features"][number]["geometry"]["coordinates"] for number in numbers]),
        np.array(file["duration"])[np.ix_(numbers, numbers)],
        np.array([[facts[number]["demand"]] for number in numbers]),
        [truck],
        tips=len(tips),
        service={node: facts[number]["service"] for node, number in enumerate(numbers)},
    )
    return rules, numbers
