"""Small problems for tests."""

import itertools
import socket

from hedgeroute import Plan, Problem, Settings
from hedgeroute.models.pricer import Pricer


def problem_of(points, demands=None, capacity=None, *, stops=None, vehicle=None, depot=None, **fields):
    """The depot "0" is at the first point; stops "1", "2", ... follow, with extra fields from `stops`."""
    count = len(points) - 1
    rows = zip(points[1:], demands or [0] * count, stops or [{}] * count, strict=True)
    fields.setdefault("fleet", [{"capacity": capacity, **(vehicle or {})}])
    return Problem(
        depots=[{"id": "0", "x": points[0][0], "y": points[0][1], **(depot or {})}],
        stops=[
            {"id": str(number), "x": x, "y": y, "demand": demand, **extra}
            for number, ((x, y), demand, extra) in enumerate(rows, 1)
        ],
        **fields,
    )


def random_points(rng, stops):
    return [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(stops + 1)]


def random_masses(rng, most, focal_sets=3, holes=False, least=0):
    """A mass function over whole numbers, in the notation."""
    weights = [rng.randint(1, 5) for _ in range(rng.randint(1, focal_sets))]
    parts = []
    for weight in weights:
        low = rng.randint(least, most)
        high = min(most, low + rng.randint(0, 3))
        values = f"{{{low}, {high}}}" if holes and rng.random() < 0.4 else f"{low}..{high}"
        parts.append(f"{values}: {weight / sum(weights)!r}")
    return " | ".join(parts)


def plan_of(*routes):
    return Plan(routes=[{"stops": [str(stop) for stop in route]} for route in routes])


def whole_route(problem, **settings):
    """The price of one route through all stops in their order."""
    return Pricer(problem, Settings(**settings)).route([stop.id for stop in problem.stops])


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for number in range(len(rest)):
            yield [*rest[:number], [items[0], *rest[number]], *rest[number + 1 :]]


def cheapest_by_enumeration(problem, **settings):
    """The optimal cost with one vehicle type, or infinity."""
    pricer, best = Pricer(problem, Settings(**settings)), {}

    def cheapest(group):
        if tuple(group) not in best:
            prices = (pricer.route(order) for order in itertools.permutations(group))
            best[tuple(group)] = min(
                (p.metrics["cost"] for p in prices if not p.violations), default=float("inf")
            )
        return best[tuple(group)]

    count = problem.fleet[0].count or len(problem.stops)
    splits = partitions([stop.id for stop in problem.stops])
    return min(sum(map(cheapest, groups)) for groups in splits if len(groups) <= count)


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"
