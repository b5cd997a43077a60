"""Finds routes that are longer than they need be, which `range` rewards (Matl, Hartl and Vidal 2018)."""

from collections.abc import Callable, Iterator

import numpy as np

from hedgeroute.models.pricer import Pricer, RoutePrice
from hedgeroute.problem.metrics import LEVEL_METRICS
from hedgeroute.problem.result import Route

Path = tuple[str, ...]

_TRIED = 4
_LEAST_SHARE = 1e-3


def padding(pricer: Pricer, route: Route) -> float:
    """The distance saved by reversing one stretch or moving one stop, where that makes nothing worse."""
    for _, price in _shorter_orders(pricer, route.path, route.vehicle_type, route.metrics):
        return route.metrics["distance"] - price.metrics["distance"]
    return 0.0


def unpadded(pricer: Pricer, path: Path, vehicle_type: str, is_allowed: Callable[[Path], bool]) -> Path:
    """The same stops with such changes made until none is left. No change may make the route less sure."""
    while True:
        now = pricer.route(path, vehicle_type).metrics
        shorter = (
            order
            for order, price in _shorter_orders(pricer, path, vehicle_type, now)
            if is_allowed(order) and all(price.metrics[m] >= now[m] - 1e-9 for m in LEVEL_METRICS if m in now)
        )
        if (order := next(shorter, None)) is None:
            return path
        path = order


def _shorter_orders(
    pricer: Pricer, stops: Path, vehicle_type: str | None, metrics: dict[str, float]
) -> Iterator[tuple[Path, RoutePrice]]:
    vehicle = pricer.problem.vehicle_type(vehicle_type)
    walk = np.array(pricer.problem.walk(stops, vehicle))
    between = pricer.problem.network_of(vehicle).distance(walk[:, None], walk)
    legs = between.diagonal(1)
    reversals = np.triu(legs[:, None] + legs - between[:-1, :-1] - between[1:, 1:], 2)
    taken_out = legs[:-1] + legs[1:] - between.diagonal(2)
    moves = taken_out[:, None] + legs - between[:-1, 1:-1].T - between[1:-1, 1:]
    each = np.arange(len(stops))
    moves[each, each] = moves[each, each + 1] = 0

    least = _LEAST_SHARE * legs.sum()
    orders = [stops[:a] + stops[a:b][::-1] + stops[b:] for a, b in _largest(reversals, least)]
    for stop, leg in _largest(moves, least):
        rest, place = stops[:stop] + stops[stop + 1 :], leg - (leg > stop)
        orders.append((*rest[:place], stops[stop], *rest[place:]))
    for order in orders:
        price = pricer.route(order, vehicle_type)
        no_worse = all(price.metrics.get(m, 0) <= metrics.get(m, 0) for m in ("cost", "window_penalty"))
        if no_worse and not price.violations and price.metrics["distance"] < legs.sum() - least:
            yield order, price


def _largest(gains: np.ndarray, least: float) -> list[tuple[int, int]]:
    best = np.argsort(-gains, axis=None)[:_TRIED]
    return [divmod(int(place), gains.shape[1]) for place in best if gains.flat[place] > least]
